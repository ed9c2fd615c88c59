"""Generated networks under Verilator, Icarus Verilog and Yosys, beside the model."""
import json
import os
import re

import pytest
from command import EXAMPLES, flitloom
from generated import (assert_has_no_latch, assert_lints, generate, generate_random, needs_icarus,
                       tool, under_icarus, yosys)
from hardware import needs_verilator, needs_yosys

pytestmark = [needs_icarus, needs_verilator, needs_yosys]

SMALL = ["network.size=2x2", "router.vcs=2", "router.vc_depth=4", "rtl.flit_bits=32"]
# FLITLOOM_DESIGNS=200 draws so many, which takes about half an hour.
DESIGNS = int(os.environ.get("FLITLOOM_DESIGNS", "8"))


def passed_packets(text):
    found = re.match(r"PASS: (\d+) packets", text)
    assert found, text
    return int(found[1])


@pytest.mark.parametrize("seed", range(DESIGNS))
def test_a_random_design_is_clean_and_keeps_the_models_cycles(seed, tmp_path):
    print(*generate_random(tmp_path, seed))
    assert_lints(tmp_path)
    assert_has_no_latch(tmp_path)
    assert passed_packets(under_icarus(tmp_path)) > 0


@pytest.mark.parametrize("file, old, new, finding", [
    ("noc_top.sv", ".CreditRegisters(2)", ".CreditRegisters(3)", "the model has no packet"),
    ("noc_turn.sv", "winner_i ^ -winner_i", "'0", "the model has no packet|other flits"),
    ("noc_crossbar.sv", "flit_q  <= flit_i;", "flit_q  <= flit_i ^ 1 << 20;", "other flits"),
    ("noc_receiver.sv", "assign valid_o = shown != '0;", "assign valid_o = 0;", "only 0 of 64"),
])
def test_the_testbench_fails_on_faulty_rtl(file, old, new, finding, tmp_path):
    generate(tmp_path, *SMALL)
    text = (tmp_path / file).read_text()
    assert old in text
    (tmp_path / file).write_text(text.replace(old, new))
    assert re.search(f"FAIL: .*({finding})", under_icarus(tmp_path))


def test_the_testbench_passes_under_verilator_as_its_first_lines_say(tmp_path):
    generate(tmp_path, *SMALL)
    command = (tmp_path / "noc_tb.sv").read_text().splitlines()[1].removeprefix("// $")
    done = tool(tmp_path, "bash", "-c", command)
    assert done.returncode == 0 and "PASS: 64 packets" in done.stdout, done.stdout + done.stderr


def test_a_netlist_of_gates_keeps_the_models_cycles(tmp_path):
    generate(tmp_path, "network.size=2x1", "router.vcs=2", "router.vc_depth=2", "rtl.flit_bits=8")
    yosys(tmp_path, "synth -flatten -top noc_top; setundef -zero -init; splitnets; "
                    "select -assert-none t:* t:$_* %d; write_verilog -noattr gates.v")
    assert passed_packets(under_icarus(tmp_path, files=["gates.v"])) == 32


def test_a_network_that_deadlocks_does_so_as_the_model_does(tmp_path):
    done = generate(tmp_path, "network.topology=ring", "network.size=", "network.routers=8",
                    "router.vcs=1", "router.vc_depth=2", "router.datelines=false",
                    "traffic.packet_flits=8", "generate.test_packets=32")
    stuck = int(re.search(r"deadlocks.* (\d+) packets never arrive", done.stderr)[1])
    assert passed_packets(under_icarus(tmp_path)) == 8 * 32 - stuck


def results_of(verb, folder, *keys):
    done = flitloom(verb, folder / "noc.toml", *keys, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["results"]


@pytest.mark.parametrize("keys", [
    "router.message_vcs=0-0,0-0,1-1,1-1 router.priority=age generate.interface=axi4-stream "
    "router.routing=west-first",
    "router.vcs=1 router.vc_allocation_cycles=0 router.switch_allocation_cycles=0 "
    "router.switch_traversal_cycles=0 network.node_link_cycles=0 router.backpressure=ready",
], ids=["axi", "one cycle"])
def test_the_description_gives_the_models_results_and_passes_verify(keys, tmp_path):
    generate(tmp_path, *SMALL, "traffic.request_reply=true", "run.precision=0", *keys.split())
    compared = results_of("cosim", tmp_path)
    assert compared["first_difference_cycle"] is None and compared["equal_deliveries"] > 1000
    assert compared["latency"] == results_of("run", tmp_path, "rtl.router=model")["latency"]
    assert results_of("verify", tmp_path, "run.cycles=10000")["packets"]["delivered"] > 1000


def test_each_class_and_subnetwork_has_a_description(tmp_path):
    generate(tmp_path, *SMALL, "network.subnetworks=2", file=EXAMPLES / "two-classes.toml")
    found = results_of("verify", tmp_path, "rtl.router=in_sub1_control", "run.cycles=5000")
    assert found["status"] == "ok" and found["packets"]["delivered"] > 100


def test_users_names_become_identifiers(tmp_path, saved):
    graph = saved("graph.dot", 'graph { "2 x" -- "2-x" -- module -- "ü\\"*/" -- "2 x"; }\n')
    file = saved("named.toml", f"""
        network = {{topology = "graph", file = "{graph.name}"}}
        router = {{kind = "virtual-channel", vcs = 2, vc_depth = 2}}
        generate.name = "3rd try/.."
        [class.a-b]
        flit_rate = 0.1
        [class.2nd]
        flit_rate = 0.1
        """)
    generate(tmp_path / "out", file=file)
    assert_lints(tmp_path / "out", "n3rd_try___")
    assert passed_packets(under_icarus(tmp_path / "out", "n3rd_try___")) == 4 * 2 * 16


def test_a_router_has_little_storage_beside_its_buffers(tmp_path):
    generate(tmp_path, "network.size=3x3", "rtl.flit_bits=64")
    # The module of the middle router, with its parameters.
    yosys(tmp_path, "proc; setattr -mod -unset top; "
                    "setattr -mod -set top 1 noc_top/u_router_1_1_router %M; hierarchy; flatten; "
                    "memory; opt_clean; tee -o cells stat -width")
    cells = re.findall(r"\$dff_(\d+) +(\d+)", (tmp_path / "cells").read_text())
    assert 1 < sum(int(bits) * int(count) for bits, count in cells) / (5 * 4 * 8 * 64) < 1.5
