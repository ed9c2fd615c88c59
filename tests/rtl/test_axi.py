"""RTL with AXI ports: its description, and what run measures."""
import csv
import json
import shutil
from pathlib import Path

import pytest
from command import EXAMPLES, assert_engines_agree, flitloom, results
from hardware import checked, needs_verilator

pytestmark = needs_verilator

CROSSBAR = EXAMPLES / "axi/crossbar.toml"
PARTS = Path(__file__).with_name("designs") / "axi_parts.toml"
AGENT = [CROSSBAR, "traffic.flit_rate=", "agent.a.nodes=0", "agent.a.targets=first",
         "group.first.nodes=2"]


def refused(*arguments):
    done = flitloom(*arguments)
    assert done.returncode == 2, done.stderr
    return done.stderr


def test_verify_reaches_every_point_of_the_example():
    found = checked("verify", CROSSBAR)
    assert found["status"] == "ok" and found["transactions"] > 5000
    points = found["coverage"]
    assert min(min(part.values()) for part in points.values() if isinstance(part, dict)) > 0
    assert points["reset_in_traffic"] > 0 and points["write"]["wrap_narrow_aligned"] > 0


@pytest.mark.parametrize("design", ["bridge", "merger", "memory", "wires", "late"])
def test_other_styles_of_ports_pass(design):
    found = checked("verify", PARTS, f"rtl.router={design}")
    assert found["status"] == "ok" and found["transactions"] > 300
    measured = results(PARTS, f"rtl.router={design}", "traffic.flit_rate=0.02")
    assert measured["transfers"]["count"] > 0


@pytest.mark.parametrize("design, fault, rules", [
    ("merger", "mixes", {"data", "length"}), ("memory", "forgets", {"data"}),
    ("memory", "aliases", {"data"}), ("wires", "repeats", {"attributes"}),
    ("wires", "halves", {"response"}), ("late", "shifts", {"attributes"})])
def test_their_faults_are_caught(design, fault, rules, tmp_path):
    done = flitloom("verify", PARTS, f"rtl.router={design}", f"axi.{design}.plusargs=+{fault}",
                    "--json", cwd=tmp_path)
    assert done.returncode == 3 and json.loads(done.stdout)["results"]["fault_kind"] in rules


def test_a_run_that_compares_nothing_fails():
    done = flitloom("verify", PARTS, "rtl.router=wires", "axi.wires.unconnected=[[0,0]]")
    assert done.returncode == 3 and "no byte could be compared" in done.stderr


def test_a_slower_clock_carries_less():
    """A beat's handshake takes three edges of the receiver and three of the sender, less phases."""
    found = results(PARTS, "rtl.router=merger", "traffic.flit_rate=1", "traffic.request_bytes=48")
    cycles_of_a_beat = 3 / found["transfers"]["bytes_per_cycle"]
    assert found["status"] == "saturated" and 2 * 2.5 + 2 <= cycles_of_a_beat <= 3 * 2.5 + 3.1


@pytest.mark.parametrize("writes", [0, 1])
@pytest.mark.parametrize("latency", [0, 10, 2000])
def test_a_round_trip_in_an_empty_crossbar(writes, latency):
    """A cycle to the pins, one for each switch, one to answer, and 8 beats. W is a cycle late."""
    found = results(*AGENT, f"agent.a.write_fraction={writes}", "agent.a.outstanding=1",
                    f"group.subordinates.service_cycles={latency}", "run.cycles=20000")
    trip = 3 + 8 + max(latency, 1) + writes
    assert found["round_trip"]["min"] == found["round_trip"]["max"] == trip
    assert found["managers"]["0"]["round_trip"]["mean"] == trip
    assert found["managers"]["1"]["requests"] == 0


@pytest.mark.parametrize("writes", [0, 1])
@pytest.mark.parametrize("rate", [0.3, 1.5, 2.5])
def test_a_subordinate_keeps_to_its_bandwidth(writes, rate):
    found = results(*AGENT, f"agent.a.write_fraction={writes}", "run.cycles=20000",
                    f"group.subordinates.bytes_per_cycle={rate}")
    assert found["agents"]["a"]["bytes_per_cycle"] == pytest.approx(rate, rel=0.01)
    assert found["model"]["agents"]["a"]["bytes_per_cycle"] == pytest.approx(rate, rel=0.02)


def test_a_subordinate_with_banks_pays_for_each_row():
    """With one bank and a new row for each request, 32 bytes take 30 cycles more than their 16."""
    found = results(*AGENT, "agent.a.stride_bytes=2048", "agent.a.outstanding=4",
                    "run.cycles=20000", "group.subordinates.bytes_per_cycle=2",
                    "group.subordinates.banks=1", "group.subordinates.row_miss_cycles=30")
    assert found["agents"]["a"]["bytes_per_cycle"] == pytest.approx(32 / 46, rel=0.01)


def test_an_agent_misses_a_deadline_that_is_too_short():
    case = [*AGENT, "agent.a.period_cycles=100"]
    assert results(*case, "agent.a.deadline_cycles=21")["missed_deadlines"] == 0
    assert results(*case, "agent.a.deadline_cycles=20")["missed_deadlines"] == 40
    assert checked("verify", *case, "run.cycles=20000")["status"] == "ok"


def test_tasks_run_one_after_the_other(saved):
    tasks = saved("tasks.csv", "id,node,operation,peers,bytes,cycles,after\n"
                  "load,0,read,2,32,,\nwork,0,compute,,,100,load\nstore,1,write,3,32,,work\n")
    case = [CROSSBAR, "traffic.flit_rate=", "traffic.request_bytes=", f"traffic.tasks={tasks}"]
    found = results(*case)
    assert found["completion_cycles"] == (21 + 1) + 100 + (22 + 1)
    assert found["model"]["completion_cycles"] > 100
    assert checked("verify", *case)["cycles"] >= 100_000
    saved("tasks.csv", "id,node,operation,peers,bytes\nback,2,write,0,32\n")
    assert "AXI leads from a manager (nodes 0 to 1)" in refused("run", *case)


def test_every_engine_gives_the_same_results_for_the_rtl_and_its_model():
    assert_engines_agree(CROSSBAR, "run.warmup=100", "run.cycles=500")


def test_a_sweep_draws_the_rtl_beside_the_model(tmp_path):
    done = flitloom("sweep", CROSSBAR, "rtl.router=crossbar,model", "traffic.flit_rate=0.1,4",
                    "--out", tmp_path)
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert done.returncode == 0 and [row["status"] for row in rows] == ["ok", "saturated"] * 2


def test_what_needs_pins_in_the_model_is_refused():
    assert "'flitloom run' measures it" in refused("cosim", CROSSBAR)
    assert "'flitloom verify' tests the RTL" in refused("verify", CROSSBAR, "rtl.router=model")


def test_stalls_are_refused_where_the_ports_cannot_stall():
    assert "can_stall is false" in refused("verify", CROSSBAR, "rtl.stalls=0.2",
                                           "axi.crossbar.can_stall=false")


def test_a_waveform_has_the_format_of_its_name(tmp_path):
    checked("run", CROSSBAR, f"wave.file={tmp_path / 'some.vcd'}", "wave.from=100",
            "wave.cycles=10")
    text = (tmp_path / "some.vcd").read_text()
    times = [int(line[1:]) for line in text.splitlines() if line.startswith("#")]
    assert "preferred" in text and 100_000 <= times[0] and times[-1] <= 110_000 and len(times) == 20
    assert "must end in .fst or in .vcd" in refused("run", CROSSBAR, "wave.file=some.ghw")


@pytest.mark.parametrize("key, message", [
    ("ports=s_axi_", "the nearest names are 's_awvalid'"),
    ("ports=s_", "nothing drives m_awready"),
    ("ports=m_", "no port leads into the design"),
    ("clock=clock", "the nearest names are 'clk'"),
    ("reset=", "nothing drives rst_n"),
    ("unused=rlas", "the nearest names are 'rlast'"),
    ("avoids=warp", "'warp' is none of fixed, wrap"),
    ("unconnected=[[0,2]]", "the subordinates to 1"),
    ('address_map=["0..0xffff"]', "m[1] has no addresses"),
    ('address_map=["0..0xffff","0x8000..0x1ffff"]', "0x8000..0x1ffff of m[1] overlaps 0x0..0xffff"),
    ('address_map=["0..0x10000","0x20000..0x2ffff"]', "its last address belongs to it"),
    ('address_map=["0..0xffff","0x10000"]', "its first and its last address"),
    ('address_map=["0..0xffff","m[2] = 0x10000..0x1ffff"]', "the nearest names are 'm["),
    ('address_map=["0..0xffff","0x10000..0x1ffffffff"]', "ends past 0xffffffff"),
])
def test_a_mistake_in_the_description_is_named(key, message):
    assert message in refused("verify", CROSSBAR, "axi.crossbar." + key)


@pytest.mark.parametrize("old, new, message", [
    ("s_wvalid", "s_wvalld", "lacks the signal wvalid; the nearest names are 's_wvalld'"),
    ("[M*D/8-1:0] s_wstrb", "[M*D/4-1:0] s_wstrb", "wstrb has 8 bits, which does not fit the 32"),
    ("[M*I-1:0]   s_bid", "[M*I+1:0]   s_bid", "bid has 4 bits, which does not fit the 3 of awid"),
    ("[M*8-1:0]   s_awlen", "[M*8:0]   s_awlen", "17 bits of s_awlen cannot be divided among 2"),
    ("s_wstrb", "s_wstrobe", "nothing drives s_wstrobe"),
    ("s_rresp", "s_rrsp", "s_rrsp is no signal of AXI, and its port lacks rresp"),
])
def test_a_mistake_in_the_pins_is_named(old, new, message, tmp_path):
    folder = shutil.copytree(CROSSBAR.parent, tmp_path / "axi")
    top = folder / "axi_crossbar.sv"
    top.write_text(top.read_text().replace(old, new))
    assert message in refused("verify", folder / CROSSBAR.name)


@pytest.mark.parametrize("row, message", [
    ("0,read,2,0x0,1,4,incr", "manager"),
    ("0,read,0,0xffc,2,4,incr", "within a page of 4 KiB"),
    ("0,read,0,0x0,3,4,wrap", "2, 4, 8 or 16 beats"),
    ("0,read,0,0x0,1,8,incr", "cannot make a burst of that type, size and length"),
    ("0,fetch,0,0x0,1,4,incr", "'fetch' is none of read, write, reset, drain"),
])
def test_a_stimulus_that_is_not_legal_is_refused(row, message, saved):
    path = saved("bursts.csv", f"cycle,action,manager,address,beats,beat_bytes,burst\n{row}\n")
    error = refused("verify", CROSSBAR, f"axi.crossbar.stimulus={path}")
    assert "bursts.csv:2" in error and message in error


def test_a_stimulus_of_version_1_plays_and_a_later_one_is_refused(saved):
    rows = "cycle,action,manager,address,beats\n0,write,0,0x100,4\n40,read,1,0x108,2\n"
    path = saved("one.csv", "# flitloom bursts 1\n" + rows)
    case = [CROSSBAR, f"axi.crossbar.stimulus={path}"]
    found = checked("verify", *case)
    assert (found["transactions"], found["compared_bytes"]) == (2, 16 + 8)
    saved("one.csv", "# flitloom bursts 2\n" + rows)
    assert "only version 1" in refused("verify", *case)
