"""The commands. Each is a process of its own, so that it may use every model and engine, all cores
and Ctrl-C, whatever the interpreter's other threads do."""
import atexit
import contextlib
import csv
import json
import os
import re
import signal
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any, Optional

from ._errors import Error, Notice
from ._overrides import (File, Overrides, assignments, entries_of, is_list, items_of, path_of,
                         text_of)

_FINISHED, _DEADLOCK, _INTERRUPTED = 0, 3, 130
_NOTE = "flitloom: note: "
_PROGRESS = re.compile(r"flitloom: (this \w+ plans |synthesising |\d+ of \d+ runs spent )")
_running: set["subprocess.Popen[str]"] = set()


def _stop_all() -> None:
    """At the exit, since the command of a daemon thread would outlive the interpreter."""
    for process in _running.copy():
        _running.discard(process)
        process.kill()


atexit.register(_stop_all)
os.register_at_fork(after_in_child=_running.clear)


def _program() -> Path:
    """It is in the package under pip, and beside python/ or lib/ in a build or an installation."""
    package = Path(__file__).resolve().parent
    for root in [package, *list(package.parents)[1:4:2]]:
        if (root / "bin/flitloom").is_file():
            return root / "bin/flitloom"
    raise Error(f"the flitloom command that belongs to {package} is missing")


def _call(verb: str, file: File, words: list[str], **options: object) -> tuple[int, str, str]:
    """Returns the exit status, the output and the complaint. Notes become warnings."""
    for name, value in options.items():
        if isinstance(value, bool) and name not in ("json", "strict"):
            raise TypeError(f"{name} takes a value, not {value}")
    flags = [f"--{name}" + ("" if value is True else f"={text_of(name, value)}")
             for name, value in options.items() if value is not None and value is not False]
    name = path_of(file)
    # Under mpirun, the command would otherwise take itself for one of the ranks.
    environment = {**os.environ, "FLITLOOM_ALONE": "1"}
    with subprocess.Popen([_program(), verb, *flags, "./" * name.startswith("-") + name, *words],
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          encoding="utf-8", errors="replace", env=environment) as process:
        try:
            _running.add(process)
            output, errors = process.communicate()
            if process not in _running:
                raise SystemExit  # It ends the thread without a word.
        except BaseException:
            process.kill()  # The points of a sweep end with it.
            process.wait()
            raise
        finally:
            _running.discard(process)
    if process.returncode in (_INTERRUPTED, -signal.SIGINT):
        raise KeyboardInterrupt
    complaint = []
    for line in errors.splitlines():
        if line.startswith(_NOTE):
            warnings.warn(line.removeprefix(_NOTE), Notice, stacklevel=4)
        elif not _PROGRESS.match(line):
            complaint.append(line.removeprefix("flitloom: "))
    return (process.returncode, output,
            "\n".join(complaint) or f"flitloom ended with status {process.returncode}")


def _answer(verb: str, file: File, overrides: Overrides, **options: object) -> dict[str, Any]:
    status, output, complaint = _call(verb, file, assignments(overrides), json=True, **options)
    if status not in (_FINISHED, _DEADLOCK):
        raise Error(complaint)
    answer: dict[str, Any] = json.loads(output)
    return answer


def run(file: File, overrides: Overrides = None, *, engine: Optional[str] = None,
        threads: Optional[int] = None, strict: bool = False) -> dict[str, Any]:
    """Simulates a configuration, and returns the object that `flitloom run --json` prints.

    `overrides` maps keys to values, as in {"network.size": [8, 8]}. Bad input raises Error. A
    deadlock does not: it is the answer's ["results"]["status"].
    """
    return _answer("run", file, overrides, engine=engine, threads=threads, strict=strict)


def check(file: File, overrides: Overrides = None, *, strict: bool = False) -> dict[str, Any]:
    """Proves a network free of deadlock or shows a cycle, as `flitloom check --json` does."""
    return _answer("check", file, overrides, strict=strict)


def _has_bare_comma(text: str) -> bool:
    depth = 0
    for letter in text:
        depth += (letter in "[({") - (letter in "])}")
        if letter == "," and depth == 0:
            return True
    return False


def _axis(key: str, given: Any) -> dict[str, Any]:
    """The values by their texts."""
    several = is_list(given) and getattr(given, "ndim", None) != 0
    values = items_of(key, given) if several else [given]
    axis = {text_of(key, value): value for value in values}
    if not axis:
        raise Error(f"{key}: the list of values is empty")
    if len(axis) < len(values):
        raise Error(f"{key}: a value is listed twice; write one that is a list as [[4, 4]]")
    if any(map(_has_bare_comma, axis)):
        raise Error(f"{key}: a value of a sweep cannot hold a comma; give a list of values")
    return axis


def _leaves(value: Any, name: str = "") -> dict[str, Any]:
    if not isinstance(value, dict):
        return {name[1:]: value}
    return {full: leaf for key, inner in value.items()
            for full, leaf in _leaves(inner, f"{name}.{key}").items()}


def _typed(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text or None


def _rows(folder: Path, axes: dict[str, dict[str, Any]], kept: bool) -> list[dict[str, Any]]:
    rows = []
    with (folder / "results.csv").open(encoding="utf-8-sig", errors="replace", newline="") as table:
        for cells in csv.DictReader(table):
            point = json.loads((folder / cells["file"]).read_text(encoding="utf-8"))
            results = _leaves(point["results"])
            rows.append({name: results[name] if name in results
                         else text if name in ("message", "file", "command")
                         else axes.get(name, {}).get(text, _typed(text))
                         for name, text in cells.items()
                         if kept or name not in ("file", "command")})
    return rows


def _sweep_into(folder: Path, file: File, words: list[str], **options: object) -> None:
    status, output, complaint = _call("sweep", file, words, out=folder, **options)
    if status > _FINISHED and output:
        warnings.warn(complaint, Notice, stacklevel=3)
    elif status != _FINISHED:
        raise Error(complaint)


def sweep(file: File, values: Overrides = None, *, out: Optional[File] = None,
          seeds: Optional[int] = None, jobs: Optional[int] = None,
          strict: bool = False) -> list[dict[str, Any]]:
    """Runs every combination of the values, and returns a dict for each, as pandas.DataFrame takes.

    `values` maps a key to a list of the values to try, or to a single one. Without a load among
    them, each design gets a curve up to its saturation, unless it has classes of traffic. A row has
    the varied keys, and the results under names such as "latency.mean". A combination that is not
    valid has the status "invalid". `seeds` is the number of runs of each. With `out`, that folder
    keeps the tables and the report, and the same call goes on where an interrupted one stopped.
    """
    axes = {key: _axis(key, given) for key, given in entries_of(values)}
    words = [f"{key}={','.join(axis)}" for key, axis in axes.items()]
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None
                      else path_of(out))
        _sweep_into(folder, file, words, seeds=seeds, jobs=jobs, strict=strict)
        rows = _rows(folder, axes, out is not None)
    return rows
