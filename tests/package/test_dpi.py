"""The model as the reference in a SystemVerilog testbench, against an installed Flitloom."""
import ctypes
import re
import subprocess

import pytest
from command import EXAMPLES
from hardware import needs_verilator
from projects import build_example

pytestmark = needs_verilator
CONFIG = EXAMPLES / "dpi/mesh.toml"


@pytest.fixture(scope="module")
def built(prefix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dpi")
    build_example("dpi", folder, f"-DCMAKE_PREFIX_PATH={prefix}")
    return folder


def simulate(built, *plusargs, config=CONFIG):
    """Whether it passed, and what it printed. Verilator aborts at $fatal, so cores are off."""
    done = subprocess.run(["sh", "-c", 'ulimit -c 0; exec "$@"', "sh", built / "mesh_tb",
                           f"+config={config}", *plusargs], capture_output=True, text=True,
                          timeout=60)
    assert "terminate called" not in done.stderr
    assert (done.returncode == 0) == ("PASS" in done.stdout), done.stdout + done.stderr
    return done.returncode == 0, done.stdout


@pytest.mark.parametrize("plusargs", [[], ["+seed=2", "+percent=2"], ["+seed=3", "+percent=100"]])
def test_the_design_matches_the_model_in_every_cycle(built, plusargs):
    passed, printed = simulate(built, *plusargs)
    assert passed and "PASS: 2000 packets matched" in printed


@pytest.mark.parametrize("plusarg", ["+fault", "+set=router.vcs=1 router.vc_depth=5"])
def test_a_difference_in_timing_alone_is_found(built, plusarg):
    passed, printed = simulate(built, plusarg)
    assert not passed and re.search(r"MISMATCH in cycle \d+ at node \d: the model", printed)


@pytest.mark.parametrize("plusarg, message", [
    ("+set=router.vc_dept=4", "did you mean 'router.vc_depth'"),
    ("+set=network.size=4x4", "the model has 16 nodes, and the design 9"),
    ("+set=host.send_flits=2", "host.send_flits"),
])
def test_a_mistake_ends_the_simulation_with_its_message(built, plusarg, message):
    passed, printed = simulate(built, plusarg)
    assert not passed and message in printed


def test_a_missing_file_is_named(built):
    passed, printed = simulate(built, config="absent.toml")
    assert not passed and re.search("flitloom: .*absent.toml", printed)


def test_a_wrong_call_returns_an_error_and_leaves_the_network_usable(built):
    glue = ctypes.CDLL(str(built / "libflitloom_dpi.so"))
    glue.flitloom_dpi_open.restype = ctypes.c_void_p
    glue.flitloom_dpi_error.restype = ctypes.c_char_p
    assert glue.flitloom_dpi_advance(None, 1) == -1
    assert glue.flitloom_dpi_error() == b"the network is not open"
    network = ctypes.c_void_p(glue.flitloom_dpi_open(bytes(CONFIG), b""))
    assert glue.flitloom_dpi_send(network, 0, 77, 4, ctypes.c_uint64(0)) == -1
    assert b"77" in glue.flitloom_dpi_error()
    assert glue.flitloom_dpi_send(network, 0, 8, 4, ctypes.c_uint64(0)) == 0
    glue.flitloom_dpi_close(network)
