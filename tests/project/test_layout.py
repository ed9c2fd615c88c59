"""The rules of the layout in docs/architecture.md."""
import json
import re
import shlex
import subprocess
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from command import BUILD, ROOT

# What each folder may use, besides what those use.
USES = {
    "kernel": [], "hw": ["kernel"], "tiles": ["hw"], "tlm": ["tiles"], "rtl": ["hw"],
    "testbench": ["tiles", "tlm", "rtl"], "config": ["kernel"], "formats": ["config", "testbench"],
    "platforms": ["formats"], "programs": ["platforms"], "analysis": ["platforms"],
    "embed": ["platforms"], "cli": ["programs", "analysis"],
}
INCLUDE = re.compile(r'^#include (?:<flitloom/(.+)>|"(.+)")', re.MULTILINE)


def visible(folder):
    return {folder}.union(*map(visible, USES[folder]))


def sources(folder, suffixes=(".cpp", ".hpp", ".h", ".sv", ".js", ".tsm", ".py")):
    return sorted(path for path in (ROOT / folder).rglob("*") if path.suffix in suffixes)


def test_no_folder_holds_more_than_a_quarter_of_the_source():
    lines = {folder: sum(path.read_text().count("\n") for path in sources(folder))
             for folder in USES}
    assert max(lines.values()) <= sum(lines.values()) / 4, lines


def test_every_library_is_in_the_table_and_has_a_folder_of_tests():
    assert {path.parent.name for path in ROOT.glob("*/src")} == set(USES)
    assert [folder for folder in USES if not (ROOT / "tests" / folder).is_dir()] == []


@pytest.mark.parametrize("folder", USES)
def test_the_compiler_finds_only_the_headers_that_a_folder_may_use(folder):
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    entry = next(entry for entry in entries if f"/flitloom_{folder}.dir/" in entry["command"])
    compiler, *words = shlex.split(entry["command"])
    headers = {other: next((ROOT / other / "include").rglob("*.hpp"))
               for other in [*USES, "compat"]}
    probe = "".join(
        f"#if __has_include(<{header.relative_to(ROOT / other / 'include')}>)\n{other}\n#endif\n"
        for other, header in headers.items())
    # Without the system's folders, where another Flitloom may be installed.
    found = subprocess.run(
        [compiler, *(word for word in words if word.startswith("-I")), "-nostdinc", "-E", "-P",
         "-x", "c++", "-"], input=probe, cwd=entry["directory"], capture_output=True, text=True)
    assert set(found.stdout.split()) == visible(folder), found.stderr


def inner_path(path, folder):
    """The same for include/flitloom/hw/a/detail/b.hpp and src/a/b.cpp: ("a", "b.hpp")."""
    parts = path.relative_to(ROOT / folder).with_suffix(".hpp").parts
    return tuple(part for part in parts[3 if parts[0] == "include" else 1:] if part != "detail")


def includes_within(folder):
    for path in sources(folder, (".cpp", ".hpp")):
        for public, private in INCLUDE.findall(path.read_text()):
            places = [Path("include/flitloom", public)] if public else [
                path.parent / private, Path("src", private)]
            for place in places:
                if (ROOT / folder / place).exists():
                    yield path, (ROOT / folder / place).resolve()
                    break


@pytest.mark.parametrize("folder", USES)
def test_includes_run_one_way_between_headers_and_between_subfolders(folder):
    headers, subfolders = defaultdict(set), defaultdict(set)
    for path, included in includes_within(folder):
        headers[path].add(included)
        user, used = inner_path(path, folder), inner_path(included, folder)
        # Nothing includes a source, so one outside the subfolders may use them all.
        if user[0] != used[0] and (len(user) > 1 or path.suffix == ".hpp"):
            subfolders[user[0]].add(used[0])
    assert headers
    for graph in (headers, subfolders):
        TopologicalSorter(graph).prepare()  # Raises an error that names the cycle.
