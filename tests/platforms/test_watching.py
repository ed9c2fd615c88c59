"""Monitors and waveforms beside endpoints, classes, subnetworks, slow links and trees."""
import re

import pytest
from command import EXAMPLES, flitloom, results
from tasks import CROWDED, RESERVING, crowd

SHORT = ["run.warmup=0", "run.cycles=400", "run.precision=0"]
UNEQUAL = ["subnetwork.0.size=4x4", "subnetwork.1.size=2x2", "subnetwork.1.concentration=2x2"]


@pytest.mark.parametrize("rows, design", [
    (crowd(), []), (crowd(), RESERVING), (crowd(), [*RESERVING, "router.output_speedup=2"]),
    (crowd(crowded=True), CROWDED), (crowd(trees=False), ["router.kind=cut-through"]),
    (crowd(), ["link.slow.dimension=0", "link.slow.bytes=3"]),
], ids=["trees", "reserved", "speed-up", "crowded", "cut-through", "slow links"])
def test_watching_tasks_changes_no_result(tasks, rows, design):
    assert (tasks.run(rows, *design, "monitor.nodes=all", f"wave.file={tasks.folder}/w.vcd",
                      "wave.cycles=50") == tasks.run(rows, *design))


@pytest.mark.parametrize("example", ["two-classes.toml", "chips/wide-narrow.toml"])
def test_watching_synthetic_traffic_changes_no_result(example):
    case = [EXAMPLES / example, *SHORT]
    assert results(*case, "monitor.nodes=all") == results(*case)


@pytest.mark.parametrize("slow", [
    ["endpoint.queue=1", "endpoint.service_cycles=500"], ["endpoint.bytes_per_cycle=0.05"],
    ["endpoint.queue=1", "endpoint.service_cycles=500", "router.buffer_policy=shared"],
    ["link.slow.dimension=0", "link.slow.clock_ratio=0.004"],
], ids=" ".join)
def test_waiting_for_a_slow_neighbour_is_no_hang_and_no_starvation(tasks, slow):
    rows = [f",{node},write,0,64" for node in (1, 1, 2, 2, 4)]
    found = tasks.run(rows, *slow, "router.vcs=2", "router.vc_depth=2", "monitor.nodes=0,1",
                      "monitor.starvation_cycles=300")
    assert found["status"] == "ok" and found["latency"]["max"] > 1000


def test_a_fault_names_the_subnetwork_and_the_multicast(tasks):
    rows = [f",{node},multicast,0 1,2000,,,1" for node in range(2, 16)]
    done = flitloom("run", *tasks.case(rows, "network.subnetworks=2", "monitor.nodes=all",
                                       "monitor.starvation_cycles=20"), cwd=tasks.folder)
    name = re.search(r"(subnetwork_1\.\w+), port \S+: starvation: multicast", done.stderr)
    assert done.returncode == 3 and name
    assert f"$scope module {name[1]} " in (tasks.folder / "flitloom-fault.vcd").read_text()


def heads(text):
    """The heads that left each router, from a VCD in which none follows another at once."""
    codes, router, counts = {}, "", {}
    for words in map(str.split, text.splitlines()):
        if words[0] == "$scope" and not words[2].startswith("port_"):
            router = words[2]
            counts[router] = 0
        elif words[0] == "$var" and words[4] == "head_o":
            codes["1" + words[3]] = router
        elif words[0] in codes:
            counts[codes[words[0]]] += 1
    return counts


def test_a_waveform_has_the_routers_of_every_subnetwork(tasks):
    """Nodes 0 and 1 share the first router of subnetwork 1, which has no router 5."""
    wave = tasks.folder / "w.vcd"
    tasks.run([",0,send,1,64,,,1"], *UNEQUAL, f"wave.file={wave}", "wave.nodes=0,5")
    assert heads(wave.read_text()) == {
        "subnetwork_0.router_0_0": 0, "subnetwork_0.router_1_1": 0, "subnetwork_1.router_0_0": 1}


def test_a_class_that_never_wins_starves_beside_slow_endpoints_too(tasks):
    """Node 1 keeps the link to node 0 busy, and the packet of node 2 is longer than a buffer."""
    rows = [",1,send,0,16000,,,,high", "wait,2,compute,,,50", ",2,send,0,320,,wait,,low"]
    done = flitloom("run", *tasks.case(
        rows, "class.high.priority=1", "class.low.priority=0", "router.priority=class",
        "traffic.packet_flits=1000", "router.vc_depth=16", "endpoint.bytes_per_cycle=99",
        "monitor.nodes=1", "monitor.starvation_cycles=300"), cwd=tasks.folder)
    assert done.returncode == 3 and "starvation" in done.stderr
