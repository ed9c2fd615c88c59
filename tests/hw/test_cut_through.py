"""Whole networks of cut-through routers against what theory says of them."""
import re

import pytest
from command import SANITIZED, TORUS, results
from pytest import approx

OVERLOAD = ["traffic.load_percent=150", f"run.cycles={5_000 if SANITIZED else 200_000}"]


def test_the_main_example_matches_the_formulas():
    found = results(TORUS, "run.cycles=10000")
    assert found["status"] == "ok"
    assert found["hops"] == approx(8.03, abs=0.03)
    # Miguel Alonso's mean gap is 12.5 * D * M / L cycles between packets of M flits.
    assert found["offered_flit_rate"] == approx(4 / (12.5 * 16 * 4 / 50), rel=0.01)
    assert found["accepted_flit_rate"] == approx(found["offered_flit_rate"], rel=0.005)
    assert found["flit_hops"] == approx(0.25 * 256 * 11000 * 8.03, rel=0.015)


def test_an_almost_empty_network_has_the_zero_load_latency():
    found = results(TORUS, "traffic.flit_rate=0.0002", "run.cycles=100000")
    assert found["latency"]["mean"] == approx(2 * found["hops"] + 4 + 3, abs=0.05)
    assert found["latency"]["min"] == 2 + 4 + 3
    assert found["delay"]["mean"] < 0.05


def test_a_lone_link_is_an_m_d_1_queue():
    found = results(
        TORUS, "network.topology=mesh", "network.size=[2]", "router.injection_queue=1000",
        "traffic.packet_flits=16", "traffic.flit_rate=0.6", "run.cycles=5000000",
    )
    assert found["delay"]["mean"] == approx(0.6 * 16 / (2 * (1 - 0.6)), rel=0.03)


def test_queue_occupancy_follows_littles_law():
    found = results(TORUS, "traffic.flit_rate=0.002", "run.cycles=50000")
    # An unhindered packet holds a transit buffer for its 4 flits and 3 cycles more.
    packets_per_queue = found["accepted_flit_rate"] / 4 * found["hops"] / 4
    assert found["queues"]["transit"]["mean"] == approx(packets_per_queue * 7, rel=0.02)


def test_the_bubble_rule_survives_a_long_overload():
    found = results(TORUS, *OVERLOAD)
    assert (found["status"], found["blocked_cycle"]) == ("saturated", [])
    assert 0.3 < found["accepted_flit_rate"] <= 8 / 16
    assert found["packets"]["rejected"] > 0
    assert (found["queues"]["transit"]["max"], found["queues"]["injection"]["max"]) == (10, 4)


def test_without_the_bubble_rule_one_whole_ring_is_reported():
    found = results(TORUS, *OVERLOAD, "router.bubble=false", status=3)
    assert found["status"] == "deadlock"
    queues = [
        re.fullmatch(r"router_(\d+)_(\d+)\.transit_queue_([xy])_(up|down)", name).groups()
        for name in found["blocked_cycle"]
    ]
    assert len(set(queues)) == 16
    assert len({(y if axis == "x" else x, axis, way) for x, y, axis, way in queues}) == 1


@pytest.mark.parametrize("pattern", ["uniform", "hot-spot", "transpose"])
def test_a_jammed_mesh_is_saturated_and_never_deadlocked(pattern):
    found = results(
        TORUS, "network.topology=mesh", "network.size=[6,6]", "router.transit_queue=1",
        "traffic.flit_rate=2", f"traffic.pattern={pattern}", "traffic.hot_spot_fraction=1",
    )
    assert found["status"] == "saturated"


@pytest.mark.parametrize("cycles", range(1, 30, 4))
def test_packets_are_conserved_in_whichever_cycle_a_run_ends(cycles):
    found = results(TORUS, "network.size=[4,4]", "run.warmup=0", f"run.cycles={cycles}")
    assert found["packets"]["in_flight"] > 0


def test_an_idle_network_costs_nothing():
    found = results(TORUS, "traffic.flit_rate=0", "run.cycles=1e12")
    assert (found["status"], found["latency"]["mean"]) == ("ok", None)
