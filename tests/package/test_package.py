"""Flitloom as others get it: installed, as a Debian package, or fetched by their CMake."""
import json
import re
import sys

from command import BUILD, EXAMPLES
from hardware import needs_verilator
from projects import SWEEP_IN_PYTHON, build_example, git_url, run


def check_token_ring(folder):
    # A lap of 8 stations takes 8 * (3 + 2) ticks, so 4,000 ticks hold 100 laps.
    assert run(folder / "token_ring").splitlines()[-3:] == [
        f"{engine}: 800 passes" for engine in ("systemc", "sequential", "synchronous")
    ]


def test_the_installed_command_runs_an_installed_example(prefix):
    example = prefix / "share/flitloom/examples/torus16.toml"
    assert "ok after 5000 cycles" in run(prefix / "bin/flitloom", "run", example)


def test_a_project_finds_the_installed_package(prefix, tmp_path):
    build_example("own-component", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    check_token_ring(tmp_path)


def test_a_project_adds_a_topology_an_algorithm_and_a_pattern(prefix, tmp_path):
    build_example("own-network", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    command = [tmp_path / "my-flitloom", "run", EXAMPLES / "own-network/spidergon.toml", "--json"]
    # Seven further round a ring of 16 is across and one back.
    assert json.loads(run(*command))["results"]["hops"] == 2
    overload = [*command, "traffic.pattern=uniform", "traffic.process=batch", "router.vcs=2"]
    one, two = (json.loads(run(*overload, "--threads", count))["results"] for count in "12")
    assert one == two and one["packets"]["delivered"] == 16 * 1000
    for way in ("tiles", "modules"):
        forced = json.loads(run(*overload, f"engine.routers={way}"))
        assert (forced["engine"]["routers"], forced["results"]) == (way, one)
    checked = run(tmp_path / "my-flitloom", "check", *command[2:])
    assert json.loads(checked)["results"]["proof"] == "acyclic"
    assert "traffic.stride" in run(tmp_path / "my-flitloom", "keys")


def test_a_project_adds_a_selection_that_signals_and_keeps_state(prefix, tmp_path):
    build_example("own-selection", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    command = [tmp_path / "my-flitloom", "run", EXAMPLES / "mesh8-vc.toml", "run.precision=0",
               "router.routing=odd-even", "router.selection=calm-neighbors", "--json"]
    ways = ["engine.routers=tiles", "engine.routers=modules",
            "engine.tile_routers=16 --engine optimistic --threads 2", "router.selection=credits"]
    tiles, modules, threads, usual = (json.loads(run(*command, *way.split()))["results"]
                                      for way in ways)
    assert tiles == modules == threads != usual


def test_a_virtual_platform_copies_memory_across_the_network(prefix, tmp_path):
    build_example("tlm-platform", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert run(tmp_path / "platform").count(" is done at ") == 2


def test_a_project_wires_the_parts_of_machines_by_hand(prefix, tmp_path):
    build_example("hand-wired", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    arrivals = re.findall(r"(\w+): 100 bytes at tick (\d+)", run(tmp_path / "hand_wired"))
    # Two co-processors, four routers, the flits, and the last link.
    paragon = 2 * 393 + 4 * 2 + 14 + 1
    # The links from and to the processors add a tick each.
    assert {name: int(tick) - 2 for name, tick in arrivals} == {
        "transputers": (100 + 4) * 11 * 5,  # Bytes with the header, their bits, a bit's ticks.
        "paragon_routers": paragon, "paragon_mesh": paragon,
        "ethernet": (8 + 18 + 100) * 80 + 250,  # The preamble and the frame, and 500 m of cable.
    }


@needs_verilator
def test_a_project_checks_its_own_rtl_and_drives_pins(prefix, tmp_path):
    build_example("own-rtl", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert "0 tests failed out of 5" in run("ctest", "--output-on-failure", cwd=tmp_path)


def test_a_project_fetches_a_git_url(tmp_path):
    url = git_url(tmp_path / "origin")
    build_example("own-component", tmp_path / "build", f"-DFLITLOOM_GIT_URL={url}",
                  "-DFLITLOOM_MPI=OFF")
    check_token_ring(tmp_path / "build")


def test_the_debian_package_holds_a_working_command_and_python_package(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    (package,) = tmp_path.glob("flitloom_*.deb")
    assert "libsystemc" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    assert run(tmp_path / "root/usr/bin/flitloom", "--version").startswith("flitloom ")
    assert run("env", f"PYTHONPATH={tmp_path}/root/usr/lib/python3/dist-packages", sys.executable,
               *SWEEP_IN_PYTHON, cwd=tmp_path) == "[1, 2] 64\n"
