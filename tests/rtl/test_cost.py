"""flitloom cost. Expected values come from the Liberty file, Yosys's own sums and geometry."""
import gzip
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from command import EXAMPLES, FLITLOOM, TORUS, flitloom, results
from hardware import SMALL_CT, SMALL_VC, checked, mutant, needs_verilator, needs_yosys

OSU = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")
PINS = EXAMPLES / "own-pins"
PLAIN = [PINS / "plain.toml", "run.cycles=1000"]
TINY = [TORUS, "network.topology=mesh", "network.size=3", "router.kind=virtual-channel",
        "router.vcs=1", "router.vc_depth=2", "rtl.flit_bits=16", "traffic.flit_rate=0.1",
        "run.cycles=1000"]
# Five queues of two flits with two pointers of two bits, and two registers of 5 bits an output.
PLAIN_FLIP_FLOPS = 5 * (2 * 16 + 2 * 2) + 5 * 2 * 5
PLAIN_WIRES = 16 + 2
# DFFPOSX1: its two edges inside, and its clock pin at 1.8 V.
CLOCK_PJ = 0.006865 + 0.11034 + 0.0279235 * 1.8**2

pytestmark = [needs_yosys, needs_verilator,
              pytest.mark.skipif(not shutil.which("sta") or not OSU.exists(),
                                 reason="no OpenSTA or no cells")]


def costed(*arguments, **options):
    return checked("cost", *arguments, **options)


def refused(*arguments, **options):
    done = flitloom("cost", *arguments, **options)
    assert (done.returncode, done.stdout) == (2, ""), done.stderr
    return done.stderr


def osu_with(*changes):
    text = OSU.read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def plain_with(folder, old, new):
    text = (PINS / "plain_router.v").read_text()
    assert text.count(old) == 1
    (folder / "plain_router.v").write_text(text.replace(old, new))
    return shutil.copy(PINS / "plain.toml", folder)


@pytest.fixture(scope="module")
def plain():
    return costed(*PLAIN)


def test_the_run_is_the_same_and_the_summary_says_what_the_cells_are_for(plain):
    ordinary = results(*PLAIN)
    assert {name: plain[name] for name in ordinary} == ordinary
    assert set(plain) - set(ordinary) == {"area_um2", "clock_ghz", "power_mw", "latency_ns",
                                          "gb_per_s", "energy_pj_per_byte", "cost"}
    done = flitloom("cost", *PLAIN)
    assert "serves only to compare designs" in done.stdout and done.stderr == ""
    assert flitloom("run", *PLAIN).stderr == ""


def test_areas_are_those_that_yosys_adds_up(tmp_path):
    found = costed(*PLAIN, f"cost.folder={tmp_path}")
    netlist, = tmp_path.glob("*/netlist.v")
    stated = subprocess.run(
        ["yosys", "-p", f"read_liberty -lib {OSU}; read_verilog netlist.v; "
         f"hierarchy -top flitloom_top; stat -liberty {OSU}"],
        cwd=netlist.parent, capture_output=True, text=True, check=True).stdout

    def area(module):
        return float(re.search(rf"Chip area for {module}.*: ([\d.]+)", stated)[1])

    router, = found["cost"]["routers"].values()
    assert (router["count"], router["flip_flops"]) == (16, PLAIN_FLIP_FLOPS)
    assert router["area_um2"] == area("top module")
    assert router["buffers_um2"] == 5 * area("module .*plain_queue")
    assert router["switch_um2"] == 5 * area("module .*plain_select")
    assert found["area_um2"] == 16 * router["area_um2"] + 48 * PLAIN_WIRES * 0.5 * 1000


def test_a_path_goes_from_one_router_over_the_wire_into_the_next(plain):
    paths = [costed(*PLAIN, f"cost.tile_mm={mm}")["cost"]["critical_path"] for mm in (20, 30)]
    assert paths[1]["ns"] - paths[0]["ns"] == pytest.approx(10 * 0.1)
    assert paths[0]["wire_ns"] == pytest.approx(20 * 0.1)
    assert re.fullmatch(r"plain_router: rtl\..*\[\d+\]", paths[0]["start"])
    # About twelve gates of 0.1 ns, and a flip-flop. Without buffers it would be far slower.
    assert 1 < 1 / plain["clock_ghz"] == pytest.approx(plain["cost"]["critical_path"]["ns"])
    assert 1 / plain["clock_ghz"] < 3


def test_figures_are_at_the_designs_own_clock(plain):
    ghz = plain["clock_ghz"]
    assert plain["latency_ns"] == pytest.approx(plain["latency"]["mean"] / ghz)
    flit_bytes = 15 / 8  # One of its 16 bits marks the tail.
    assert plain["gb_per_s"] == pytest.approx(plain["accepted_flit_rate"] * 16 * flit_bytes * ghz,
                                              rel=0.01)
    assert plain["energy_pj_per_byte"] == pytest.approx(plain["power_mw"] / plain["gb_per_s"])
    batch = costed(*PLAIN, "traffic.process=batch", "traffic.batch_packets=5")
    assert batch["run_ns"] == pytest.approx(batch["completion_cycles"] / ghz)


@pytest.mark.parametrize("ghz, is_met", [(0.1, True), (3, False)])
def test_a_stated_clock_that_is_not_met_is_told(plain, ghz, is_met):
    done = flitloom("cost", *PLAIN, f"network.clock_ghz={ghz}", "--json")
    found = json.loads(done.stdout)["results"]
    assert (found["cost"]["meets_clock"], found["clock_ghz"]) == (is_met, plain["clock_ghz"])
    assert ("does not meet network.clock_ghz = 3" in done.stderr) != is_met


def test_power_follows_the_traffic(plain):
    light = costed(*PLAIN, "traffic.flit_rate=0.03")
    for found in (plain, light):
        cost, ghz = found["cost"], found["clock_ghz"]
        assert cost["clock_mw"] == pytest.approx(16 * PLAIN_FLIP_FLOPS * CLOCK_PJ * ghz)
        hops = found["accepted_flit_rate"] * 16 * found["hops"]
        assert cost["wires_mw"] == pytest.approx(
            hops * PLAIN_WIRES * 0.5 * 0.2 * 1.8**2 / 2 * ghz, rel=0.03)
        assert found["power_mw"] == pytest.approx(
            sum(cost[f"{name}_mw"] for name in ("leakage", "clock", "logic", "wires")))

    def passes(found):
        return found["accepted_flit_rate"] * 16 * (found["hops"] + 1)

    assert plain["cost"]["logic_mw"] / light["cost"]["logic_mw"] == pytest.approx(
        passes(plain) / passes(light), rel=0.03)
    still = costed(*PLAIN, "cost.toggle_share=0", "cost.gates_buffers=true")["cost"]
    assert 0 == still["wires_mw"] < still["logic_mw"] < plain["cost"]["logic_mw"] / 2
    assert still["clock_mw"] == pytest.approx(
        (16 * 50 + 16 * passes(plain)) * CLOCK_PJ * plain["clock_ghz"], rel=0.01)


def test_the_energy_of_a_flit_follows_from_the_cells(saved, tmp_path):
    """In this library every input has 10 fF, and only a flip-flop's output takes energy inside."""
    text = re.sub(r"(?s)internal_power\(\).*?\n    }", "", OSU.read_text())
    text = re.sub(r" capacitance : 0\.\d+", " capacitance : 0.01", text).replace(
        'function : "DS0000";', 'function : "DS0000"; internal_power () { '
        'rise_power (scalar) { values ("0.1"); } fall_power (scalar) { values ("0.3"); } }')
    found = costed(*PLAIN, f"cost.liberty={saved('even.lib', text)}", f"cost.folder={tmp_path}")
    modules = next(tmp_path.glob("*/netlist.v")).read_text().split("endmodule")
    pin_pj = 0.01 * 1.8**2 / 2

    def gates_pj(name):
        module, = (text for text in modules if re.search(rf"^module \S*{name}", text, re.M))
        return pin_pj * (len(re.findall(r"\.[ABCDS]\(", module)) - module.count(".Q("))

    flip_flop_pj = pin_pj + 0.2
    flit_pj = (0.5 * (gates_pj("plain_queue") + 16 * flip_flop_pj + gates_pj("plain_select"))
               + 0.25 * (gates_pj("flitloom_top") + 50 * flip_flop_pj) / 5)
    flits = found["accepted_flit_rate"] * 16 * (found["hops"] + 1)
    assert found["cost"]["logic_mw"] == pytest.approx(flits * flit_pj * found["clock_ghz"], 0.02)


def test_a_librarys_units_count(plain, saved):
    scaled = saved("scaled.lib", osu_with(('"1ns"', '"100ps"'), ('"1nW"', '"1uW"'),
                                          ("(1,pf)", "(100,ff)")))
    first, second = (costed(*PLAIN, "cost.tile_mm=0", *more)
                     for more in ([], [f"cost.liberty={scaled}"]))
    # ABC sizes gates by absolute delays, so the netlists differ a little.
    assert second["clock_ghz"] == pytest.approx(10 * first["clock_ghz"], rel=0.15)
    assert second["cost"]["leakage_mw"] == pytest.approx(1000 * plain["cost"]["leakage_mw"], 0.15)
    assert second["cost"]["clock_mw"] / second["clock_ghz"] == pytest.approx(
        16 * PLAIN_FLIP_FLOPS * CLOCK_PJ / 10)


def test_a_library_may_have_any_name_and_be_saved_in_any_way(plain, saved):
    text = "\ufeff// cells\n" + osu_with(("area : 96;", "area : 96"), ("\n", "\r\n"))
    library = saved("my \"cells\" [$x] {a};b's.lib.gz", gzip.compress(text.encode()))
    done = flitloom("cost", *PLAIN, f"cost.liberty={library}", "--json")
    assert (json.loads(done.stdout)["results"], done.stderr) == (plain, "")


def test_cells_that_are_not_to_be_used_are_not(saved, tmp_path):
    library = saved("fewer.lib", osu_with(*((f"({name}) {{", f"({name}) {{ dont_use : true;")
                                            for name in ("DFFPOSX1", "DFFNEGX1"))))
    costed(*PLAIN, f"cost.liberty={library}", f"cost.folder={tmp_path}")
    netlist = next(tmp_path.glob("*/netlist.v")).read_text()
    assert "DFFSR" in netlist and "DFFPOSX1" not in netlist


@pytest.mark.parametrize("change, message", [
    (lambda text: "", "this is no Liberty file"),
    (lambda text: "module cells; endmodule", "cells.lib:1: this is no Liberty file"),
    (lambda text: text[:text.index("cell (DFFSR)")], "'}' is missing in 'library' of line 8"),
    (lambda text: text[:300] + "/* cut", "this comment never ends"),
    (lambda text: text + text, "'library' follows the end of the library"),
    (lambda text: "library (x) {" + "a () {" * 10_000, "more than 32 deep"),
    (lambda text: "library (x) {}", "the library has no cell"),
    (lambda text: "library (x) { include_file (y); }", "only one file is read"),
    (lambda text: text.replace("area : 96", "area : 9,6"), "'}' is missing in 'cell'"),
    (lambda text: text.replace("area : 96", "area : big"), "area must be a number, not 'big'"),
    (lambda text: text.replace("area : 96", "area 96"), "':' or '(' is missing in 'area'"),
    (lambda text: text.replace('"1nW"', '"1nV"'), "cells.lib:18: '1nv' is no leakage_power_unit"),
    (lambda text: text.replace("(BUFX2)", '("B[exit]")'), "a cell's name takes letters"),
    (lambda text: text.replace("  ff (", "  other ("), "the library has no flip-flop"),
    (lambda text: text.replace('function : "A"', 'function : "0"'), "the library has no buffer"),
    (lambda text: text.replace("voltage : 1.8", "other : 1"), "the library has no nom_voltage"),
])
def test_a_broken_library_is_refused(saved, change, message):
    library = saved("cells.lib", change(OSU.read_text()))
    assert message in refused(*SMALL_CT, f"cost.liberty={library}")


@pytest.mark.parametrize("arguments, message", [
    ([*SMALL_CT, "cost.liberty=nowhere.lib"], "nowhere.lib"),
    ([TORUS, "router.transit_queue=1000"], f"a router has {4 * 1000 * 4 * 64} bits of buffers"),
    ([*SMALL_CT, "network.size=4x4x4"], "network.size: the RTL needs two dimensions"),
    ([*SMALL_CT, f"cost.folder={TORUS}"], "is no folder"),
    ([*PLAIN, "cost.buffer_modules=a;b"], "'a;b' is not the name of a module"),
    ([*PLAIN, "cost.switch_modules=plain_selects"], "the RTL has no module 'plain_selects'"),
    ([*TINY, "router.kind=deflection"], "router.kind"),
    ([EXAMPLES / "phold.toml"], "only a network of routers has costs"),
])
def test_what_has_no_costs_is_refused(arguments, message):
    assert message in refused(*arguments)


@pytest.mark.parametrize("present, package", [("sta", "yosys"), ("yosys", "opensta")])
def test_a_missing_tool_names_its_package(tmp_path, present, package):
    (tmp_path / present).symlink_to(shutil.which(present))
    assert f"install {package}" in refused(*SMALL_CT, env={**os.environ, "PATH": str(tmp_path)})


@pytest.mark.parametrize("old, new, message", [
    ("always @(posedge clk) begin\n        turn", "always @* begin\n        turn",
     "the RTL has latches"),
    ("  integer i;\n", "  integer i;\n`ifdef SYNTHESIS\n  ?\n`endif\n",
     r"plain_router.v:\d+.*(ERROR|error)"),
])
def test_rtl_that_cannot_be_synthesised_is_refused(tmp_path, old, new, message):
    assert re.search(message, refused(plain_with(tmp_path, old, new)))


def test_a_combinational_loop_is_told(tmp_path):
    looped = plain_with(tmp_path, "    chosen = 0;\n",
                        "`ifdef SYNTHESIS\n    if (choice[0])\n`endif\n    chosen = 0;\n")
    assert "has a combinational loop" in flitloom("cost", looped, "run.cycles=100").stderr


def test_processes_at_once_synthesise_a_router_once_and_a_damaged_record_is_made_again(tmp_path):
    odd = tmp_path / "a b$c"
    odd.mkdir()
    (tmp_path / "yosys").write_text(
        f'#!/bin/sh\necho "$@" >> {tmp_path}/calls\nexec {shutil.which("yosys")} "$@"\n')
    (tmp_path / "yosys").chmod(0o755)
    environment = {**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}",
                   "FLITLOOM_CACHE": str(odd), "TMPDIR": str(odd)}
    runs = [subprocess.Popen([FLITLOOM, "cost", *TINY, f"run.seed={seed}", "--json"],
                             stdout=subprocess.PIPE, env=environment) for seed in range(3)]
    areas = {json.loads(run.communicate()[0])["results"]["area_um2"] for run in runs}
    records = sorted(odd.glob("*.cost"))
    assert len(areas) == 1 and (tmp_path / "calls").read_text().count("map.ys") == len(records)
    records[0].write_text(records[0].read_text()[:40])
    assert costed(*TINY, env=environment)["area_um2"] in areas


@pytest.mark.parametrize("shape, steps", [
    (["network.topology=mesh", "network.size=3"], 4),
    (["network.topology=torus", "network.size=4", "router.datelines=false"], 8 * 2),
    (["network.topology=flattened-butterfly", "network.size=4"], 2 * (3 * 1 + 2 * 2 + 1 * 3)),
    (["network.size=2", "network.concentration=2"], 2 * 2**0.5),
    (["network.size=3", "network.subnetworks=2"], 8),
])
@pytest.mark.repetitive(5)
def test_links_count_by_their_length(shape, steps):
    found = costed(*TINY, *shape, "cost.tile_mm=1.5", "traffic.flit_rate=0.01")["cost"]
    assert found["links_mm"] == pytest.approx(1.5 * steps)


def test_a_generated_network_is_the_sum_of_its_parts():
    found = costed(*TINY)
    cost = found["cost"]
    # The two ends of the line have two ports, and its middle has three.
    assert sorted((one["ports"], one["count"], one["buffer_bits"])
                  for one in cost["routers"].values()) == [(2, 2, 2 * 32), (3, 1, 3 * 32)]
    parts = [cost[f"{name}_um2"]
             for name in ("buffers", "switch", "control", "links", "wires", "interfaces")]
    assert min(parts) > 0 and found["area_um2"] == pytest.approx(sum(parts))
    assert cost["buffers_um2"] > 96 * cost["buffer_bits"] == 96 * 7 * 32
    assert costed(*TINY, "engine.routers=modules") == found


def test_a_router_of_one_cycle_pays_for_its_wire_and_one_of_three_does_not():
    quick = [f"router.{stage}_cycles=0"
             for stage in ("vc_allocation", "switch_allocation", "switch_traversal")]
    one, three = (costed(*TINY, "network.size=2", "cost.tile_mm=2", *stages)["cost"]
                  for stages in (quick, []))
    assert one["critical_path"]["wire_ns"] == pytest.approx(0.2)
    assert one["critical_path"]["ns"] > one["routers"]["router_0"]["path_ns"] + 0.2
    assert three["critical_path"]["ns"] == three["routers"]["router_0"]["path_ns"]


@pytest.mark.long
@pytest.mark.parametrize("design, bits", [(SMALL_CT, 4 * 3 * (4 * 16 + 64)),
                                          (SMALL_VC, 5 * 2 * 3 * (16 + 65))])
def test_the_released_routers_keep_their_buffers_and_have_no_latch(design, bits, tmp_path):
    own = mutant(tmp_path, "rr_arbiter.sv", "module rr_arbiter", "module  rr_arbiter")
    router, = costed(*design, own)["cost"]["routers"].values()
    assert bits < router["flip_flops"] < 2 * bits and router["buffers_um2"] > 96 * bits
