"""Subnetworks, classes, priorities, shared and output buffers, wide routers and repeated runs."""
import pytest
from command import (EXAMPLES, SANITIZED, TORUS, assert_engines_agree, check, flitloom, notices,
                     refusal, results)
from pytest import approx

CLASSES = EXAMPLES / "two-classes.toml"
MESH = [EXAMPLES / "mesh8-vc.toml", "run.precision=0", "run.warmup=300", "run.cycles=1500"]
SMALL = [*MESH, "network.size=4x4"]
# Every node of a row of four sends across its middle, where two flows share each link.
ROW = [*MESH, "network.size=4", "traffic.pattern=bit-complement", "traffic.process=bernoulli"]
REPLIES = ["traffic.request_reply=true", "traffic.write_fraction=0",
           "traffic.message_flits=1,1,3,1"]


@pytest.mark.threads
@pytest.mark.parametrize("words", [
    "network.subnetworks=3 traffic.flit_rate=0.9",
    "network.subnetworks=2 traffic.request_reply=true network.concentration=2,1",
    "class.a.request_reply=true class.b.priority=2 router.priority=class router.hold_switch=true",
    "router.priority=age router.vc_allocator=wavefront router.switch_allocator=wavefront",
    "router.buffer_policy=dynamic router.buffer_flits=12 router.speculative=true",
    "router.output_buffer_flits=2 router.internal_speedup=1.5 router.switch_traversal_cycles=2",
    "network.topology=crossbar network.radix=130 router.routing=destination-tag router.vcs=2",
    "network.topology=flattened-butterfly router.routing=ugal network.floor_columns=8",
][::3 if SANITIZED else 1])
def test_every_engine_agrees(words):
    found = assert_engines_agree(*SMALL, "run.cycles=200", "traffic.flit_rate=0.4", *words.split())
    assert found["packets"]["delivered"] > 500


@pytest.mark.long
def test_subnetworks_add_their_links():
    case = [*ROW, "network.size=8", "traffic.packet_flits=1"]
    for count in (1, 2, 3):
        own = [*case, f"network.subnetworks={count}"]
        assert check(*own)["throughput_bound"] == approx(count / 4)
        assert results(*own, f"traffic.flit_rate={0.2 * count}")["status"] == "ok"
        assert results(*own, f"traffic.flit_rate={0.27 * count}")["status"] == "saturated"


def test_replies_have_their_own_subnetwork():
    # The replies, three quarters of all flits, then have the middle link to themselves.
    two = [*ROW, *REPLIES, "network.subnetworks=2"]
    assert check(*two)["throughput_bound"] == approx(1 / 2 / 0.75)
    assert check(*two, "traffic.message_subnetworks=1,1,1,1")["throughput_bound"] == approx(1 / 2)
    assert results(*two, "traffic.flit_rate=0.55")["status"] == "ok"


def test_the_higher_class_takes_what_it_needs_of_a_full_link():
    case = [*ROW, "router.priority=class", "router.vcs=16", "router.vc_depth=2",
            "traffic.packet_flits=1", "class.low.flit_rate=0.9", "class.high.flit_rate=0.3"]
    found = results(*case, "class.high.priority=1", "run.cycles=6000")
    high, low = found["classes"]["high"], found["classes"]["low"]
    assert high["accepted_flit_rate"] == approx(0.3, rel=0.05)
    assert high["accepted_flit_rate"] + low["accepted_flit_rate"] == approx(0.5, rel=0.02)
    assert (high["offered_flit_rate"], low["offered_flit_rate"]) == approx((0.3, 0.9), rel=0.05)
    assert results(*case)["classes"]["high"]["accepted_flit_rate"] < 0.27


def test_each_class_has_its_own_traffic_and_figures():
    found = results(CLASSES, "class.control.pattern=bit-complement", "run.drain=1000")
    control, bulk = found["classes"]["control"], found["classes"]["bulk"]
    assert (control["hops"], bulk["hops"]) == approx((4, 8 / 3), rel=0.03)
    assert sum(own["packets"] * own["latency"]["mean"] for own in (control, bulk)) == approx(
        (control["packets"] + bulk["packets"]) * found["latency"]["mean"])


def test_age_shares_a_hot_spot_fairly(tmp_path):
    # In turn, each router halves what comes from further away.
    def farthest_over_nearest(priority):
        results(*ROW, "network.size=5", "traffic.pattern=hot-spot", "traffic.hot_spot_fraction=1",
                "traffic.flit_rate=0.8", "router.vcs=1", f"router.priority={priority}",
                "run.warmup=2000", "run.cycles=4000", f"statistics.csv={tmp_path}")
        rows = [line.split(",") for line in (tmp_path / "sources.csv").read_text().splitlines()]
        column = next(index for index, name in enumerate(rows[0]) if "delivered" in name)
        return float(rows[5][column]) / float(rows[2][column])

    assert farthest_over_nearest("none") == approx(1 / 4, rel=0.1)
    assert farthest_over_nearest("age") == approx(1, rel=0.15)


@pytest.mark.parametrize("words, most", [
    ("", 5), ("router.buffer_policy=shared", 20 - 3), ("router.buffer_policy=dynamic", 20 - 3),
    ("router.buffer_policy=shared router.private_flits=3", 20 - 9),
    ("router.buffer_policy=shared router.max_vc_flits=7", 7),
])
def test_one_channel_fills_what_a_shared_buffer_allows(words, most):
    found = results(*ROW, "traffic.flit_rate=1", "traffic.packet_flits=100",
                    "router.buffer_flits=20", *words.split())
    assert found["queues"]["buffer"]["max"] == most


def test_a_deadlock_in_shared_buffers_or_in_one_subnetwork_is_proved():
    ring = [*MESH, "network.topology=ring", "router.datelines=false", "traffic.pattern=tornado",
            "router.vcs=2", "traffic.flit_rate=1"]
    assert results(*ring, "router.buffer_policy=shared", status=3)["blocked_cycle"]
    for quota in (["router.buffer_policy=shifting"],
                  ["router.buffer_policy=dynamic", "router.buffer_flits=14"]):
        assert results(*ring, "router.vcs=3", "traffic.packet_flits=20", *quota,
                       status=3)["blocked_cycle"]
    blocked = results(*ring, "network.subnetworks=2", status=3)["blocked_cycle"]
    assert blocked[0].startswith("subnetwork_")


@pytest.mark.parametrize("vcs", [1, 16])
def test_a_crossbar_of_256_ports_with_deep_buffers(vcs):
    case = [*MESH, "network.topology=crossbar", "network.radix=256", f"router.vcs={vcs}",
            "router.routing=destination-tag", "router.vc_depth=8192", "traffic.packet_flits=1",
            "traffic.process=bernoulli", "run.warmup=100", "run.cycles=200"]
    alone = results(*case, "traffic.pattern=bit-complement", "traffic.flit_rate=0.02")
    assert alone["latency"]["min"] == 4 + 1 + 1
    if vcs == 1:
        # Head-of-line blocking allows 2 - sqrt(2), by Karol, Hluchyj and Morgan.
        full = results(*case, "traffic.flit_rate=1", "router.speculative=true")
        assert full["accepted_flit_rate"] == approx(2 - 2**0.5, rel=0.02)


@pytest.mark.threads
def test_repeated_runs_count_together():
    once, four = (results(*SMALL, f"run.repeats={count}") for count in (1, 4))
    assert four["measured_cycles"] == 4 * once["measured_cycles"]
    assert four["packets"]["generated"] != 4 * once["packets"]["generated"]
    assert four["packets"]["generated"] == approx(4 * once["packets"]["generated"], rel=0.1)
    assert four["latency"]["ci95"] < once["latency"]["ci95"]
    assert results(*SMALL, "run.repeats=4", "--engine", "optimistic", "--threads", 2) == four


@pytest.mark.parametrize("case, words", [
    ([TORUS, "network.subnetworks=2"], "network.subnetworks: router.kind=cut-through"),
    ([TORUS, "link.a.cycles=4"], "link.a.cycles: router.kind=cut-through"),
    ([*MESH, "run.repeats=2", "wave.file=w.vcd"], "run.repeats: wave.file allows only one run"),
    ([CLASSES, "router.kind=cut-through"], "cannot have several classes"),
    ([CLASSES, "traffic.record=r.csv"], "traffic.record: a recording cannot hold several classes"),
    ([CLASSES, "class.bulk.process=batch"], "class.bulk.process: a batch"),
    ([CLASSES, "class.bulk.process=bernoulli", "class.bulk.flit_rate=9"], "class.bulk.flit_rate"),
    ([CLASSES, "router.buffer_flits=3"], "4 virtual channels need at least 4 flits"),
    ([CLASSES, "engine.routers=tiles", "router.buffer_policy=dynamic"],
     "tiles do not model shared buffers with a quota"),
    ([*MESH, *REPLIES, "network.subnetworks=2", "traffic.message_subnetworks=0,0,1,2"], "0 to 1"),
    ([*MESH, "run.repeats=2", "traffic.collective=broadcast"], "only one run"),
])
def test_refusals(case, words):
    assert words in refusal(*case)


def test_what_has_no_effect_is_named():
    assert "class 'contrl', so check" in notices(CLASSES, "class.contrl.priority=2")
    assert "without router.priority=class" in notices(CLASSES, "router.priority=age")
    assert "router.output_buffer_flits" in notices(CLASSES, "router.output_buffer_flits=2")
    assert "have priority by" in flitloom("cosim", *SMALL, "router.priority=age").stderr
