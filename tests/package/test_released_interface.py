"""What was written against a release still builds. test_package.py builds and runs the examples."""
import collections
import hashlib

import pytest
from command import ROOT
from projects import run

RELEASED = ROOT / "tests/released"


@pytest.mark.parametrize("sums", sorted(RELEASED.glob("*/examples.sha256")))
def test_the_outside_projects_are_those_of_the_release(sums):
    expected = {name: digest for digest, name in map(str.split, sums.read_text().splitlines())}
    assert {name: hashlib.sha256((ROOT / name).read_bytes()).hexdigest()
            for name in expected} == expected


@pytest.mark.parametrize("listing", sorted(RELEASED.glob("*/headers.txt")))
def test_every_released_header_name_and_target_is_installed(listing, prefix, tmp_path):
    rows = [line.split() for line in listing.read_text().splitlines()]
    sources = collections.defaultdict(str)
    for number, (header, *names) in enumerate(rows):
        # A header that moved is compiled alone, so that no other supplies its names.
        file = f"moved{number}" if (ROOT / "compat/include" / header).exists() else "user"
        sources[file] += f"#include <{header}>\nnamespace user{number} {{\n"
        sources[file] += "".join(f"using flitloom::{name};\n" for name in names) + "}\n"
    for file, text in sources.items():
        (tmp_path / f"{file}.cpp").write_text(text)
    (tmp_path / "CMakeLists.txt").write_text("""
        cmake_minimum_required(VERSION 3.25)
        project(user LANGUAGES CXX)
        find_package(flitloom 0.1 REQUIRED)
        file(GLOB sources *.cpp)
        add_library(user OBJECT ${sources})
        target_link_libraries(user PRIVATE flitloom::kernel flitloom::hw flitloom::tlm flitloom::rtl
          flitloom::testbench flitloom::platforms flitloom::cli)""")
    run("cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    run("cmake", "--build", "build", cwd=tmp_path)
