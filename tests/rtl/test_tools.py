"""Lint, proofs and the unit benches."""
import re
import subprocess

import pytest
from command import ROOT
from hardware import RTL, SOURCES, mutant, needs_verilator, needs_yosys


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)


@needs_verilator
@pytest.mark.parametrize("arguments", [
    "ct_router", "ct_router -GDepth=1 -GMaxFlits=1 -GFlitWidth=128", "ct_router -GDepth=4",
    "vc_router", "vc_router -GDepth=1 -GNumVcs=3 -GVcOutputFirst=1 -GSwitchOutputFirst=1",
])
def test_lint(arguments):
    done = run("verilator", "--lint-only", "-Wall", "--top-module", *arguments.split(), *SOURCES)
    assert (done.returncode, done.stderr) == (0, "")


def proved(top, parameters, folder=None):
    """Whether every assertion holds, by induction from the state after reset."""
    files = [folder / path.name if folder and (folder / path.name).exists() else path
             for path in SOURCES]
    done = run("yosys", "-p",
               f"read_verilog -sv -formal -defer {' '.join(map(str, files))}; "
               f"hierarchy -top {top} {parameters}; prep -flatten -top {top}; "
               "memory_map; opt -keepdc -fast; "
               "select -assert-min 3 t:$assert; "
               "sat -tempinduct -prove-asserts -set-assumes -set-init-zero -maxsteps 12")
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    assert re.search("SUCCESS!|FAIL!", done.stdout), "neither a proof nor a counterexample"
    return "Induction step proven: SUCCESS!" in done.stdout


@needs_yosys
@pytest.mark.parametrize("width", [2, 5, 20])
def test_the_arbiter_provably_grants_at_most_one(width):
    assert proved("rr_arbiter", f"-chparam Width {width}")


def queue(depth):
    return (f"-chparam Depth {depth} -chparam SlotWidth {(depth - 1).bit_length()} "
            "-chparam IndexWidth 1 -chparam FlitWidth 1")


@needs_yosys
@pytest.mark.parametrize("depth", [2, 3, 10])
def test_the_transit_queue_provably_neither_overflows_nor_loses_count(depth):
    assert proved("ct_output", queue(depth))


@needs_yosys
@pytest.mark.parametrize("change", [
    ("ct_transit_queue.sv", "one_free_o = count_q <", "one_free_o = count_q <="),
    ("ct_transit_queue.sv", "if (tail && !push_i)", "if (tail)"),
    ("rr_arbiter.sv", "candidates & -candidates", "candidates"),
])
def test_the_proofs_fail_on_faulty_rtl(change, tmp_path):
    mutant(tmp_path, *change)
    assert not proved("ct_output", queue(2), tmp_path)


@needs_verilator
def test_unit_benches(tmp_path):
    done = run("verilator", "--binary", "--assert", "-j", "2", "--Mdir", ".", "-Wno-WIDTH",
               "-MAKEFLAGS", "OBJCACHE=ccache", "--top-module", "unit_benches", SOURCES[0],
               "-y", RTL, ROOT / "testbench/unit/unit_benches.sv", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    done = run(tmp_path / "Vunit_benches")
    counts = re.search(r"PASS (\d+) grants, (\d+) flits steered, (\d+) flits drained", done.stdout)
    assert counts and min(map(int, counts.groups())) > 5000, done.stdout
