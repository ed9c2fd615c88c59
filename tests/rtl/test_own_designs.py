"""Styles of RTL that a [verilog] table describes without a wrapper."""
import json
from pathlib import Path

import pytest
from command import flitloom, refusal, results
from hardware import checked, needs_verilator

pytestmark = needs_verilator

DESIGNS = Path(__file__).with_name("designs")
STREAM, SWAP, LINE = (DESIGNS / f"{name}.toml" for name in ("stream", "swap", "line"))


@pytest.fixture
def fault(tmp_path):
    def call(*arguments):
        done = flitloom(*arguments, "--json", cwd=tmp_path)
        assert done.returncode == 3, done.stderr
        return json.loads(done.stdout)["results"]["fault"]
    return call


def test_an_input_without_an_output_steers_packets(fault):
    assert results(STREAM)["packets"]["delivered"] > 300
    assert "to node" in fault(
        "run", STREAM, "verilog.stream.flit_fields=[[15]=tail,dest_in[{port}]=(dest+1)%3]")


def test_flits_may_interleave_once_a_key_allows_it(fault):
    habit = "verilog.stream.plusargs=+interleave"
    assert "set interleaves = true" in fault("run", STREAM, habit)
    allowed = [STREAM, "verilog.stream.interleaves=true", "traffic.flit_rate=0.1"]
    assert checked("verify", *allowed, habit)["packets"]["delivered"] > 200
    assert "is corrupted" in fault("run", *allowed, habit + ",+fault=body")


def test_outputs_that_cannot_be_stalled(fault):
    case = [STREAM, "verilog.stream.plusargs=+ignore_ready"]
    assert "before it was accepted" in fault("verify", *case)
    assert checked("verify", *case, "verilog.stream.can_stall=false")["status"] == "ok"


def test_such_a_design_needs_no_ready_input():
    found = checked("verify", STREAM, "verilog.stream.can_stall=false",
                    "verilog.stream.ready=ready_out[{port}]", "verilog.stream.ties=ready_in=7")
    assert found["status"] == "ok" and found["packets"]["delivered"] > 300


def test_interfaces_without_a_modport_or_any_flow_control(saved):
    """The tail of two flits enters a cycle after the head, and passes one register."""
    trace = saved("packets.csv", "cycle,source,destination,flits\n5,0,1,2\n")
    assert results(SWAP, f"traffic.trace={trace}")["latency"]["max"] == 2
    assert checked("verify", SWAP)["status"] == "ok"


def test_routers_with_interfaces_types_letters_and_side_bands(tmp_path):
    """A flit makes a hop only if the side band has brought the neighbour's place."""
    found = checked("verify", LINE, f"wave.file={tmp_path}/line.vcd")
    assert found["packets"]["delivered"] > 200 and found["hops"] > 1
    assert "x_up_in_side_bands" in (tmp_path / "line.vcd").read_text()


def test_interleaving_between_routers_is_seen(fault):
    assert "set interleaves = true" in fault("run", LINE, "verilog.line.interleaves=false")


@pytest.mark.parametrize("design, change, words", [
    (LINE, "verilog.line.interfaces=", "verilog.line.interfaces: list each port"),
    (SWAP, "verilog.swap.interfaces=left=swap_if", "verilog.swap.interfaces: list each port"),
    (SWAP, "verilog.swap.interfaces=lefty=swap_if,right=swap_if", "interfaces: Verilator refused"),
    (LINE, "verilog.line.interfaces=in[3]=link_if#(word_t),out[3]=link_if#(word_t)",
     "write out[2:0], as the port is declared"),
    (SWAP, "verilog.swap.interfaces=left=swap_if.sink", "without a modport"),
    (LINE, "verilog.line.valid=in[{port}].valid,out[{port}].valid", "{number} is the port's place"),
    (LINE, "verilog.line.valid=in[{number}].vaild,out[{number}].valid", "names are 'valid'"),
    (LINE, "verilog.line.side_bands=place_from_{port}", "side_bands: give an input and its output"),
    (LINE, "verilog.line.side_bands=", "left open: place_from_east, place_from_west"),
    (STREAM, "verilog.stream.side_bands=a,b", "which a whole network wires itself"),
    (STREAM, "verilog.stream.plusargs=show", "plusargs: write 'show' as '+show'"),
    (STREAM, "verilog.stream.plusargs=+verilator+seed+0", "see run.seed"),
    (STREAM, "verilog.stream.ready=ready_out[{port}]", "only the output and can_stall = false"),
    (STREAM, "verilog.stream.ready=", "or can_stall = false"),
    (SWAP, "rtl.stalls=0.1", "rtl.stalls: give 0, since verilog.swap.can_stall is false"),
    (STREAM, "wave.file=links.fst", "wave.file: this waveform is a VCD"),
])
def test_mistakes_are_named(design, change, words):
    assert words in refusal(design, change)
