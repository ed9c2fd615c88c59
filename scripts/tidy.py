"""Runs clang-tidy on all cores: tidy.py BUILD_FOLDER FILE ...

Most of the time goes into parsing headers, so the sources that the build compiles as one batch are
checked as one. A batch could hide a missing #include, so tidy_plugin.cpp names the files that use
something which they do not include, and the compiler then parses each of those alone.

A check that passed is skipped until the sources, a header that they include, their compiler
options, the checks or clang-tidy change.
"""
import functools
import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PASSED = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "flitloom-tidy"
PLUGIN = ROOT / "scripts/tidy_plugin.cpp"
GCC_ONLY = {"-Wno-subobject-linkage", "-fno-version-loops-for-strides"}
QUOTED_INCLUDE = re.compile(r'^#include "(.+?)"', re.MULTILINE)
SUSPECT = re.compile(r"^suspect: (.+) uses .+\n", re.MULTILINE)
USING = re.compile(r"^using (namespace |enum )?[\w:]*?(\w+);", re.MULTILINE)
FORWARD_DECLARATION = re.compile(r"\b(class|struct|union)\s+\w+\s*;")
NOT_CODE = re.compile(r'//.*|/\*[\s\S]*?\*/|"(?:\\.|[^"\\\n])*"|#include.*')

PARSED: dict[Path, str] = {}  # Many batches suspect the same header.


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@functools.cache
def content_hash(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def names_plainly(text: str, name: str) -> bool:
    """Whether the code has this name other than after a namespace, a class or an object."""
    return bool(re.search(rf"(?<!::)(?<!->)(?<!\.)\b{name}\b", NOT_CODE.sub("", text)))


def checks_of_use(text: str) -> list[str]:
    """Those that may find an unused declaration here, which a use in another source would hide."""
    checks = []
    if any(not using[1] and not names_plainly(text, using[2]) for using in USING.finditer(text)):
        checks.append("misc-unused-using-decls")
    if FORWARD_DECLARATION.search(text):
        checks.append("bugprone-forward-declaration-namespace")
    return checks


@functools.cache
def tools_hash() -> bytes:
    files = [Path(__file__), PLUGIN, ROOT / ".clang-tidy"]
    return b"".join(map(content_hash, files)) + output_of("clang-tidy", "--version").encode()


def plugin_options() -> list[str]:
    """A plugin needs the headers of the very clang-tidy that loads it."""
    headers = Path(shutil.which("clang-tidy") or "").resolve().parents[1] / "include"
    return ["-std=c++17", "-fno-rtti", "-isystem", str(headers)]


@functools.cache
def built_plugin() -> Path:
    library = PASSED / f"{hashlib.sha256(tools_hash()).hexdigest()}.so"
    if not library.exists():
        draft = library.with_suffix(f".{os.getpid()}")
        subprocess.run(["g++", *plugin_options(), "-shared", "-fPIC", PLUGIN, "-o", draft],
                       check=True)
        draft.rename(library)
    return library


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

    def stamp(self) -> Path:
        """Named after all that decides the verdict."""
        digest = hashlib.sha256(tools_hash())
        digest.update(shlex.join([self.compiler, *self.options]).replace(str(ROOT), "").encode())
        for path in self.inputs():
            digest.update(content_hash(path))
        return PASSED / digest.hexdigest()

    def run(self, *command: str) -> tuple[str, set[Path]]:
        """Gives the findings and the plugin's suspects."""
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if done.returncode == 0:
            return "", {Path(self.folder, name).resolve() for name in SUSPECT.findall(done.stdout)}
        return (SUSPECT.sub("", done.stdout) or done.stderr
                or f"{command[0]} ended with status {done.returncode}"), set()

    def tidy(self, file: Path, option: str) -> tuple[str, set[Path]]:
        return self.run("clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", option,
                        str(file), "--", *self.options)

    def check_together(self) -> tuple[str, set[Path]]:
        """Joins the texts and does not include them, as some checks see only the main file."""
        load = f"--load={built_plugin()}"
        if len(self.sources) == 1:
            return self.tidy(self.sources[0], load)
        lines, origins = [], []
        for source in self.sources:
            lines.append(f'#line 1 "{source}"')
            origins.append(f"{source}:1")
            for number, line in enumerate(source.read_text().split("\n"), start=1):
                if (name := QUOTED_INCLUDE.match(line)) and (source.parent / name[1]).exists():
                    line = line.replace(name[1], str(source.parent / name[1]), 1)
                lines.append(line)
                origins.append(f"{source}:{number}")
        with tempfile.TemporaryDirectory() as folder:
            joined = Path(folder, "joined.cpp")
            joined.write_text("\n".join(lines) + "\n")
            found, suspects = self.tidy(joined, load)
            return re.sub(re.escape(str(joined)) + r":(\d+)",
                          lambda place: origins[int(place[1]) - 1], found), suspects

    def borrowers(self) -> set[Path]:
        """The sources that may rely on a `using` in an earlier one, which the plugin cannot see."""
        found = set()
        earlier: list[re.Match[str]] = []
        for source in self.sources:
            text = source.read_text()
            if any(using[0] not in text and (using[1] or names_plainly(text, using[2]))
                   for using in earlier):
                found.add(source)
            earlier += USING.finditer(text)
        return found

    def parse_alone(self, file: Path) -> str:
        if file not in PARSED:
            PARSED[file] = self.run(self.compiler, *self.options, "-fsyntax-only", "-w",
                                    "-x", "c++", str(file))[0]
        return PARSED[file]

    def check(self) -> str:
        found, suspects = self.check_together()
        if len(self.sources) > 1:
            found += "".join(map(self.parse_alone, sorted(suspects | self.borrowers())))
        for source in self.sources:
            if checks := checks_of_use(source.read_text()):
                found += self.tidy(source, "--checks=-*," + ",".join(checks))[0]
        return found

    def passes(self) -> bool:
        stamp = self.stamp()
        if not stamp.exists():
            if found := self.check():
                print(found, flush=True)
                return False
            stamp.touch()
        return True


def try_plugin() -> None:
    """A plugin that hid all code or suspected nothing would let everything pass."""
    with tempfile.TemporaryDirectory() as folder:
        first, second = Path(folder, "first.cpp").resolve(), Path(folder, "second.cpp").resolve()
        unit = Unit(folder, [first, second], "g++", [], [])
        first.write_text("#include <cstdlib>\n")
        second.write_text("int one() { return std::abs(-1); }\n")
        suspects = unit.check_together()[1]
        second.write_text("int* none() { return 0; }\n")
        if suspects != {second} or "modernize-use-nullptr" not in unit.check_together()[0]:
            sys.exit(f"tidy.py: {PLUGIN} does not work with this clang-tidy")


def main() -> int:
    build, *files = sys.argv[1:]
    wanted = {Path(file).resolve() for file in files}
    database = json.loads(Path(build, "compile_commands.json").read_text())
    units = [*map(Unit.of, database), Unit(str(ROOT), [PLUGIN], "g++", plugin_options(), [])]
    units = [unit for unit in units if wanted.intersection(unit.sources)]
    if unbuilt := wanted.difference(*(unit.sources for unit in units)):
        sys.exit(f"tidy.py: no target compiles {', '.join(sorted(map(str, unbuilt)))}")
    PASSED.mkdir(parents=True, exist_ok=True)
    try_plugin()
    # The large units start first, so that no core waits for one at the end.
    units.sort(key=lambda unit: -len(unit.sources))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        verdicts = list(pool.map(Unit.passes, units))
    print(f"clang-tidy: {sum(verdicts)} of {len(verdicts)} units with {len(wanted)} files pass")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
