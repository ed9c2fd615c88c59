"""Runs clang-tidy on all cores: tidy.py BUILD_FOLDER FILE ...

Most of clang-tidy's time goes into the system headers, so the sources that the build compiles as
one batch are checked as one. What a batch would hide is then looked for in each source alone.

A check that passed is skipped until the sources, a header that they include, their compiler
options, the checks or clang-tidy change.
"""
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PASSED = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "flitloom-tidy"
GCC_ONLY = {"-Wno-subobject-linkage", "-fno-version-loops-for-strides"}
QUOTED_INCLUDE = re.compile(r'^#include "(.+?)"', re.MULTILINE)

# These checks find a declaration that nothing uses, so a use in another source would silence them.
# Each comes with a pattern that a source must match to hold such a declaration. The first
# check looks only outside classes and functions, where nothing is indented.
CHECKS_OF_USE = {
    "misc-unused-using-decls": r"(?m)^using\s+(?!namespace\b|enum\b)[^=;]*;",
    "bugprone-forward-declaration-namespace": r"\b(class|struct|union)\s+\w+\s*;",
}


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@functools.cache
def content_hash(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


@dataclass
class Unit:
    """What the build compiles in one go: a source, or a batch of them."""

    folder: str
    sources: list[Path]
    compiler: str
    options: list[str]
    outputs: list[str]  # The object file, and the precompiled header if it has one.

    @staticmethod
    def of(entry: dict[str, str]) -> "Unit":
        file = Path(entry["file"])
        names = [file.name]
        if file.name.endswith(".batch.cpp"):
            names = QUOTED_INCLUDE.findall(file.read_text())
        compiler, *words = shlex.split(entry["command"])
        end = words.index("-o")
        options, outputs = words[:end], [words[end + 1]]
        # Clang cannot read GCC's precompiled header, which would also hide a missing #include.
        for header in [word for word in options if word.endswith("/cmake_pch.hxx")]:
            place = options.index(header)
            del options[place - 1:place + 1]
            outputs.append(os.path.relpath(header + ".gch", entry["directory"]))
        options = [word for word in options
                   if word not in GCC_ONLY and not word.startswith("--param=")]
        sources = [(file.parent / name).resolve() for name in names]
        return Unit(entry["directory"], sources, compiler, options, outputs)

    def inputs(self) -> list[Path]:
        paths = []
        for output in self.outputs:
            listing = output_of("ninja", "-C", self.folder, "-t", "deps", output).splitlines()
            if not (names := [line.strip() for line in listing if line.startswith(" ")]):
                sys.exit(f"tidy.py: {self.sources[0]} was not built; run scripts/test.sh first")
            paths += [Path(self.folder, name).resolve() for name in names]
        # CMake's wrapper of the precompiled header names the clone's folder.
        return [path for path in paths if not path.name.startswith("cmake_pch.")]

    def fingerprint(self) -> bytes:
        """A hash of all that decides the verdicts."""
        digest = hashlib.sha256(content_hash(Path(__file__)))
        digest.update(shlex.join([self.compiler, *self.options]).replace(str(ROOT), "").encode())
        digest.update(output_of("clang-tidy", "--version").encode())
        digest.update(content_hash(ROOT / ".clang-tidy"))
        for path in self.inputs():
            digest.update(content_hash(path))
        return digest.digest()

    def findings(self, *command: str) -> str:
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if done.returncode == 0:
            return ""
        return done.stdout or done.stderr or f"{command[0]} ended with status {done.returncode}"

    def tidy(self, file: Path, *options: str) -> str:
        return self.findings("clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}",
                             *options, str(file), "--", *self.options)

    def check_together(self) -> str:
        """Joins the texts and does not include them, as some checks see only the main file."""
        if len(self.sources) == 1:
            return self.tidy(self.sources[0])
        lines, origins = [], []
        for source in self.sources:
            for number, line in enumerate(source.read_text().split("\n"), start=1):
                if (name := QUOTED_INCLUDE.match(line)) and (source.parent / name[1]).exists():
                    line = line.replace(name[1], str(source.parent / name[1]), 1)
                lines.append(line)
                origins.append(f"{source}:{number}")
        with tempfile.TemporaryDirectory() as folder:
            joined = Path(folder, "joined.cpp")
            joined.write_text("\n".join(lines) + "\n")
            return re.sub(re.escape(str(joined)) + r":(\d+)",
                          lambda place: origins[int(place[1]) - 1], self.tidy(joined))

    def check_alone(self, source: Path) -> str:
        """For a missing #include, the compiler's warnings about main files, and CHECKS_OF_USE."""
        found = self.findings(self.compiler, *self.options, "-fsyntax-only", str(source))
        text = source.read_text()
        checks = [name for name, pattern in CHECKS_OF_USE.items() if re.search(pattern, text)]
        return found + (self.tidy(source, "--checks=-*," + ",".join(checks)) if checks else "")


@dataclass
class Job:
    sources: list[Path]
    stamp: Path
    check: Callable[[], str]

    def passes(self) -> bool:
        if not self.stamp.exists():
            if found := self.check():
                print(found, flush=True)
                return False
            self.stamp.touch()
        return True


def jobs_of(unit: Unit, wanted: set[Path]) -> list[Job]:
    fingerprint = unit.fingerprint()

    def stamp(name: str) -> Path:
        return PASSED / hashlib.sha256(fingerprint + name.encode()).hexdigest()

    jobs = [Job(unit.sources, stamp(""), unit.check_together)]
    if len(unit.sources) > 1:
        jobs += [Job([source], stamp(str(place)), functools.partial(unit.check_alone, source))
                 for place, source in enumerate(unit.sources) if source in wanted]
    return jobs


def main() -> int:
    build, *files = sys.argv[1:]
    wanted = {Path(file).resolve() for file in files}
    database = json.loads(Path(build, "compile_commands.json").read_text())
    units = [unit for unit in map(Unit.of, database) if wanted.intersection(unit.sources)]
    if unbuilt := wanted.difference(*(unit.sources for unit in units)):
        sys.exit(f"tidy.py: no target compiles {', '.join(sorted(map(str, unbuilt)))}")
    PASSED.mkdir(parents=True, exist_ok=True)
    # The large jobs start first, so that no core waits for one at the end.
    jobs = sorted((job for unit in units for job in jobs_of(unit, wanted)),
                  key=lambda job: -len(job.sources))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        verdicts = list(pool.map(Job.passes, jobs))
    print(f"clang-tidy: {sum(verdicts)} of {len(verdicts)} checks of {len(wanted)} files pass")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
