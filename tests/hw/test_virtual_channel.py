"""The virtual-channel router and the traffic sources against what theory says of them."""
import random

import pytest
from command import EXAMPLES, SANITIZED, assert_engines_agree, flitloom, results
from pytest import approx

MESH = [EXAMPLES / "mesh8-vc.toml", "run.precision=0", "run.drain=0"]
PAIR = [*MESH, "network.size=[2]"]
ONE_PACKET = ["traffic.process=batch", "traffic.batch_packets=1"]


def router(**keys):
    return [f"router.{key}={str(value).lower()}" for key, value in keys.items()]


# Two routers and three links. Each link takes its latency and a cycle into the next buffer.
@pytest.mark.parametrize(
    "overrides, cycles",
    [
        ([], 3 * 2 + 2 * 2 + 3),
        (router(routing_cycles=2), 3 * 2 + 2 * 4 + 3),
        (router(vc_allocation_cycles=3), 3 * 2 + 2 * 4 + 3),
        (router(switch_traversal_cycles=3), 3 * 2 + 2 * 4 + 3),
        (router(speculative=True), 3 * 2 + 2 * 1 + 3),
        (router(internal_speedup=2), 3 * 2 + 2 * 1 + 3),
        (router(hold_switch=True, input_speedup=2, output_speedup=2), 3 * 2 + 2 * 2 + 3),
        (router(flow_control="virtual-cut-through"), 3 * 2 + 2 * 2 + 3),
        (router(flow_control="store-and-forward"), 3 * 2 + 2 * 2 + 3 * 3),
        (["network.link_cycles=300", "network.node_link_cycles=5"], 301 + 2 * 6 + 2 * 2 + 3),
        (router(switch_allocation_cycles=2) + ["traffic.packet_flits=1"], 3 * 2 + 2 * 3),
    ],
)
def test_one_packet_takes_the_sum_of_its_stages(overrides, cycles):
    found = results(*PAIR, *ONE_PACKET, *overrides)
    assert (found["latency"]["min"], found["latency"]["max"]) == (cycles, cycles)
    assert found["delay"]["max"] == 0


# A slot is reused after the switch, the link and its register, and the credit's way back.
@pytest.mark.parametrize("depth, link, credit", [(1, 1, 1), (3, 1, 0), (4, 10, 2), (8, 1, 1)])
def test_the_credit_loop_bounds_a_channel(depth, link, credit):
    found = results(
        *PAIR,
        *router(vcs=1, vc_depth=depth, credit_cycles=credit),
        f"network.link_cycles={link}",
        "traffic.packet_flits=2000",
        "traffic.process=batch",
        "traffic.batch_packets=5",
    )
    loop = 1 + 2 * (link + 1) + credit
    assert found["accepted_flit_rate"] == approx(min(1, depth / loop), rel=0.01)


def test_a_crossbar_with_one_queue_a_port_meets_head_of_line_blocking():
    # Karol, Hluchyj and Morgan give 0.618 for 8 ports. Speculation leaves no cycle idle.
    found = results(
        *MESH,
        "network.topology=crossbar",
        "network.radix=8",
        "router.routing=destination-tag",
        *router(vcs=1, vc_depth=32, speculative=True),
        "traffic.packet_flits=1",
        "traffic.include_source=true",
        "traffic.flit_rate=1.5",
        "run.cycles=30000",
    )
    assert found["accepted_flit_rate"] == approx(0.618, abs=0.005)


@pytest.mark.parametrize("vcs", [2, 14])
def test_the_plain_and_the_full_router_agree(vcs):
    # The two flow controls are the same for packets of one flit, but take different code.
    one, other = (
        results(
            *MESH,
            "network.size=4x4",
            "traffic.packet_flits=1",
            "traffic.flit_rate=0.7",
            *router(vcs=vcs, vc_depth=3, flow_control=flow),
            "run.cycles=1000",
        )
        for flow in ("virtual-cut-through", "store-and-forward")
    )
    assert one == other


@pytest.mark.parametrize("seed", range(8 if SANITIZED else 40))
def test_random_designs_drain_and_the_engines_agree(seed):
    draw = random.Random(seed)
    allocators = ["input-first", "output-first", "islip", "wavefront"]
    options = {
        "vcs": [2, 3, 16],
        "routing_cycles": [1, 3],
        "vc_allocation_cycles": [2],
        "switch_allocation_cycles": [2, 3],
        "switch_traversal_cycles": [2],
        "credit_cycles": [0, 20],
        "vc_allocator": allocators,
        "switch_allocator": allocators,
        "speculative": [True],
        "switch_allocator_iterations": [3],
        "hold_switch": [True],
        "wait_for_tail_credit": [True],
        "input_speedup": [2],
        "output_speedup": [2],
        "internal_speedup": [1.5, 2, 3.7],
        "flow_control": ["virtual-cut-through", "store-and-forward"],
        "pipelined": [False],
    }
    design = {key: draw.choice(options[key]) for key in draw.sample(sorted(options), seed % 9)}
    found = assert_engines_agree(
        *MESH,
        "network.topology=torus",
        "network.size=4x3",
        *router(**design),
        f"network.link_cycles={draw.choice([1, 2, 17])}",
        "traffic.process=batch",
        "traffic.batch_packets=60",
        f"traffic.request_reply={draw.choice(['true', 'false'])}",
        f"traffic.max_outstanding={draw.choice([0, 2])}",
        f"run.seed={seed}",
    )
    assert found["packets"]["delivered"] >= 12 * 60 and found["packets"]["in_flight"] == 0


def test_a_ring_without_datelines_deadlocks_and_is_shown():
    found = assert_engines_agree(
        *MESH,
        "network.topology=ring",
        "network.routers=8",
        "router.routing=shortest-paths",
        *router(vcs=1, vc_depth=2),
        "traffic.pattern=tornado",
        "traffic.flit_rate=1",
        status=3,
    )
    # A packet may also wait for one from the node, which holds the output channel.
    ring = [name for name in found["blocked_cycle"] if "input_node" not in name]
    assert sorted(ring) == [f"router_{at}.input_x_down.vc_0" for at in range(8)]


def test_an_overloaded_source_queues_and_never_rejects():
    found = results(*MESH, "traffic.flit_rate=1", "run.drain=1000")
    assert (found["status"], found["packets"]["rejected"]) == ("saturated", 0)
    assert found["offered_flit_rate"] == approx(1, rel=0.02)
    assert 0.35 < found["accepted_flit_rate"] < 0.5


def test_a_bernoulli_source_is_a_geo_d_1_queue():
    found = results(
        *PAIR,
        "traffic.process=bernoulli",
        "traffic.packet_flits=8",
        "traffic.flit_rate=0.6",
        "run.cycles=2000000",
    )
    wait = found["latency"]["mean"] - found["network_latency"]["mean"]
    assert wait == approx(0.6 * (8 - 1) / (2 * (1 - 0.6)), rel=0.03)
    assert found["queues"]["source"]["mean"] == approx(wait * 0.6 / 8, rel=0.01)


def test_mixed_lengths_follow_their_weights():
    found = results(
        *PAIR, "traffic.packet_mix=[[1,3],[9,1]]", "traffic.packet_rate=0.1", "run.cycles=300000"
    )
    assert found["accepted_flit_rate"] == approx(0.1 * 3, rel=0.02)


@pytest.mark.parametrize("kind, trip", [("virtual-channel", 10), ("cut-through", 6)])
def test_one_outstanding_request_makes_a_round_trip_at_a_time(kind, trip):
    found = results(
        *PAIR,
        f"router.kind={kind}",
        "traffic.request_reply=true",
        "traffic.max_outstanding=1",
        "traffic.message_flits=[1,1,1,1]",
        "traffic.packet_rate=1",
        "run.cycles=20000",
    )
    # Each end answers in the cycle after an arrival.
    assert found["accepted_flit_rate"] == approx(2 / (2 * (trip + 1)), rel=0.002)


def test_precision_measures_until_the_interval_is_tight():
    found = assert_engines_agree(
        *MESH, "network.size=3x3", "run.cycles=500", "run.precision=0.01", "run.drain=500"
    )
    assert found["latency"]["ci95"] <= 0.0102 * found["latency"]["mean"]
    assert found["measured_cycles"] in [500 * 2**times for times in range(1, 8)]
    done = flitloom("run", *PAIR, "run.precision=1e-6", "run.max_cycles=9000")
    assert "raise run.max_cycles" in done.stderr and "8000 of them measured" in done.stdout


def test_a_drain_waits_for_the_measured_packets():
    slow = [
        *PAIR,
        "network.link_cycles=500",
        "router.vc_depth=500",
        "run.warmup=0",
        "run.cycles=99",
    ]
    assert results(*slow)["latency"]["mean"] is None
    found = results(*slow, "run.drain=5000")
    assert found["latency"]["min"] == 512 and found["cycles"] < 800
    assert results(*slow, "run.drain=100")["status"] == "undecided"
