"""Precompiled headers that shorten the parsing of single sources, and hide no missing #include.

A source is given only those headers that it reaches through its own includes anyway.
"""
import subprocess
import threading
from collections import Counter
from pathlib import Path

STANDARD = ["algorithm", "array", "optional", "stdexcept", "string", "vector"]
LIBRARY = [*STANDARD, "cmath", "functional", "memory", "span"]
KERNEL = [*LIBRARY, "flitloom/kernel/reaction.hpp"]
COMPONENT = [*KERNEL, "flitloom/kernel/component.hpp"]
SIMULATION = [*COMPONENT, "flitloom/kernel/simulation.hpp"]

# A source takes the first of these whose headers it all reaches.
CHOICES = [[*SIMULATION, "filesystem", "fmt/core.h"], SIMULATION, COMPONENT, KERNEL,
           [*STANDARD, "systemc"], [*LIBRARY, "filesystem"], LIBRARY, STANDARD]


class Preambles:
    """Precompiles each choice into `folder` when it is first needed."""

    def __init__(self, folder: Path, commands: list[list[str]]) -> None:
        # Where a source's options do not fit these, GCC reads the header's text instead.
        counts = Counter(word for command in commands for word in dict.fromkeys(command))
        self.command = [word for word, count in counts.items() if 2 * count > len(commands)]
        self.folder = folder
        self.locks = [threading.Lock() for _ in CHOICES]

    def options_for(self, command: list[str], source: Path) -> list[str]:
        """The options that give `source` its preamble, if it has one."""
        reached = subprocess.run([*command, "-M", str(source)], capture_output=True,
                                 text=True).stdout.split()
        for place, headers in enumerate(CHOICES):
            if all(any(path.endswith("/" + name) for path in reached) for name in headers):
                # A header that was precompiled with optimisation fits no command without.
                return ["-O1", "-Wno-invalid-pch", "-include", str(self.precompiled(place))]
        return []

    def precompiled(self, place: int) -> Path:
        header = self.folder / f"preamble{place}.hpp"
        with self.locks[place]:
            if not header.exists():
                header.write_text("".join(f"#include <{name}>\n" for name in CHOICES[place]))
                subprocess.run([*self.command, "-x", "c++-header", str(header)], check=True)
        return header
