"""The manual's whole C++ programs build against an installed Flitloom, and do what it says."""
import re

from command import ROOT, TORUS
from projects import run


def block(page, language, containing):
    blocks = re.findall(r"^```(\w*)\n(.*?)^```$", (ROOT / "docs" / page).read_text(), re.M | re.S)
    return next(text for kind, text in blocks if kind == language and containing in text)


def test_the_programs_of_the_manual(prefix, tmp_path):
    for file, page, containing in [
        ("rotating.hpp", "own-routers.md", "class RotatingRouter"),
        ("rotating.cpp", "own-routers.md", "sc_main"),
        ("message.cpp", "messages.md", "sc_main"),
        ("transputers.cpp", "transputer-link.md", "sc_main"),
    ]:
        (tmp_path / file).write_text(block(page, "cpp", containing))
    (tmp_path / "CMakeLists.txt").write_text("""
        cmake_minimum_required(VERSION 3.25)
        project(manual LANGUAGES CXX)
        find_package(flitloom REQUIRED)
        foreach(name rotating message transputers)
          add_executable(${name} ${name}.cpp)
          target_link_libraries(${name} PRIVATE flitloom::hw)
        endforeach()
        target_link_libraries(rotating PRIVATE flitloom::cli)""")
    run("cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    run("cmake", "--build", "build", cwd=tmp_path)

    assert "rotating routers" in run(tmp_path / "build/rotating", "run", TORUS, "network.size=4x4",
                                     "router.kind=rotating", "run.cycles=500")
    for program, page in [("message", "messages.md"), ("transputers", "transputer-link.md")]:
        last_line = run(tmp_path / "build" / program).splitlines()[-1]
        assert re.search(r"\d", last_line) and last_line in (ROOT / "docs" / page).read_text()
