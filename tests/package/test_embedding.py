"""Hosts in C++ and in Python, against an installed Flitloom."""
import re
import sys

from command import BUILD, EXAMPLES, ROOT
from projects import SWEEP_IN_PYTHON, build_example, git_url, run


def test_a_host_links_statically_and_to_the_shared_library(prefix, tmp_path):
    build_example("embedded-host", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    static, shared = (run(tmp_path / name, EXAMPLES / "mesh8-vc.toml", "network.size=4x4")
                      for name in ("host", "shared_host"))
    # 15 cores make 100 reads each, of two messages.
    assert static == shared and static.startswith("3000 messages in ")
    assert "libmpi" not in run("ldd", tmp_path / "shared_host")


def test_an_adapter_serves_a_host_with_the_old_abi(prefix, saved, tmp_path):
    [library] = prefix.glob("lib*/libflitloom_embed.so")
    run("g++", "-std=c++17", "-D_GLIBCXX_USE_CXX11_ABI=0", ROOT / "bench/onnxim_load.cpp",
        f"-I{prefix}/include/flitloom/embed/onnxim", library, f"-Wl,-rpath,{library.parent}",
        "-o", tmp_path / "host")
    case = [saved("own.icnt", "[config]\ntopology=fly\nk=4\nn=1\nrouting_function=dest_tag\n"),
            2, 2, 0.1, 4, 1, 500, 1]
    found, expected = (run(program, *case).split()[:2]
                       for program in (tmp_path / "host", BUILD / "bin/onnxim_load"))
    assert found == expected and float(found[1]) > 0


def test_pip_installs_from_a_git_url_without_an_index(tmp_path):
    # With the options of this build, ccache has most of the work done.
    strict = re.search(r"FLITLOOM_WARNINGS_AS_ERRORS:BOOL=(\w+)",
                       (BUILD / "CMakeCache.txt").read_text())[1]
    run(sys.executable, "-m", "venv", tmp_path / "env")
    run("env", f"CMAKE_ARGS=-DFLITLOOM_WARNINGS_AS_ERRORS={strict}", tmp_path / "env/bin/pip",
        "install", "--no-index", "--no-cache-dir", "git+" + git_url(tmp_path / "origin"))
    assert run(tmp_path / "env/bin/python", *SWEEP_IN_PYTHON, cwd=tmp_path) == "[1, 2] 64\n"
    assert list(tmp_path.glob("env/lib/*/site-packages/flitloom/py.typed"))
