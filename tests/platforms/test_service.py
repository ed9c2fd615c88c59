"""What classes are guaranteed, against closed forms."""
import csv

import pytest
from command import EXAMPLES, check, notices, refusal, report, results
from systems import System

MESH = [EXAMPLES / "mesh8-vc.toml", "network.size=4x4", "run.precision=0", "run.cycles=5000"]
WEIGHTS = "class.a.weight=1 class.b.weight=3"


@pytest.fixture
def system(tmp_path):
    return System(tmp_path)


@pytest.mark.parametrize("keys, agent, other, total", [
    ("", "", "nodes=1", 16),                                       # The memory's link.
    ("", "write_fraction=1", "nodes=1", 16),                       # A link between routers.
    ("", "write_fraction=1", "", 16),                              # The node's own link.
    ("group.memory.bytes_per_cycle=5", "", "nodes=1", 5),          # The memory's rate.
    ("group.memory.bytes_per_cycle=5", "write_fraction=0.5", "nodes=1 request_bytes=256", 5),
    ("group.memory.bytes_per_cycle=5 group.memory.queue=2", "write_fraction=1", "nodes=1", 5),
    ("group.memory.queue=2 group.memory.service_cycles=20", "", "nodes=1", None),  # Its queue.
    ("group.core.nodes=0 group.core.bytes_per_cycle=4 group.core.limits_reads=true", "", "", 4),
    ("group.memory.bytes_per_cycle=4 group.memory.interface_per_subnetwork=true "
     "network.subnetworks=2", "write_fraction=1", "nodes=1", 4),
    ("endpoint.transfer_cycles=10", "", "", 6.4)])                 # The initiator.
def test_weights_share_whatever_is_overloaded(system, keys, agent, other, total):
    light, heavy = system.rates(WEIGHTS, keys, a=f"class=a outstanding=64 {agent}",
                                b=f"class=b outstanding=64 {agent} {other}")
    assert heavy / light == pytest.approx(3, rel=0.02)
    assert total is None or light + heavy == pytest.approx(total, rel=0.02)


def test_weights_hold_among_three_classes_below_a_priority(system):
    rates = system.rates(
        "class.a.weight=2 class.b.weight=3 class.c.weight=5 class.top.priority=1 router.vcs=16",
        top="class=top bytes_per_cycle=6 write_fraction=1 nodes=2",
        **{name: f"class={name} outstanding=64 write_fraction=1 nodes={node}"
           for node, name in enumerate("abc")})
    assert rates == pytest.approx([6, 2, 3, 5], rel=0.02)


def test_a_class_leaves_what_it_does_not_need_to_the_others(system):
    assert system.rates(WEIGHTS, a="class=a outstanding=64",
                        b="class=b bytes_per_cycle=2") == pytest.approx([14, 2], rel=0.01)


def test_weights_count_the_bytes_of_a_tasks_long_transfers(system, tasks):
    keys = system.case("class.a.weight=1 class.b.weight=1 group.memory.nodes=3",
                       "group.memory.bytes_per_cycle=8", b="class=b outstanding=64 nodes=2")[1:]
    found = tasks.run([",0,read,3,200000,,,,a"] * 8, *keys)
    assert found["agents"]["b"]["bytes_per_cycle"] == pytest.approx(4, rel=0.1)


def test_weights_hold_for_plain_packets():
    found = results(*MESH, *WEIGHTS.split(), "router.vcs=8", "traffic.flit_rate=0.9",
                    "traffic.pattern=hot-spot", "traffic.hot_spot_nodes=5",
                    "traffic.hot_spot_fraction=1", "traffic.include_source=true")["classes"]
    assert [16 * found[name]["accepted_flit_rate"]
            for name in "ab"] == pytest.approx([0.25, 0.75], rel=0.02)


@pytest.mark.parametrize("agent", ["", "write_fraction=1", "bytes_per_cycle=9", "nodes=0,1"])
def test_a_regulator_holds_each_node_to_its_rate(system, agent):
    [rate] = system.rates("class.slow.max_bytes_per_cycle=2.7", a=f"class=slow {agent}")
    assert rate == pytest.approx(5.4 if "nodes" in agent else 2.7, rel=0.005)


def test_a_regulator_lets_its_burst_pass(system):
    def longest(burst):
        found = system.run(f"class.slow.max_bytes_per_cycle=1 class.slow.burst_bytes={burst}",
                           a="class=slow period_cycles=1000 burst_requests=4")["agents"]["a"]
        return found["round_trip"]["max"] - found["round_trip"]["min"]
    assert [longest(256), longest(128), longest(0)] == [3 * 4, 2 * 64, 3 * 64]


def test_a_regulator_holds_plain_packets_and_tasks(tasks):
    found = report(*MESH, "class.slow.max_bytes_per_cycle=1.6", "traffic.flit_rate=0.3")
    assert found["results"]["accepted_flit_rate"] == pytest.approx(0.1, rel=0.02)
    assert found["explanation"]["limit"]["key"] == "class.slow.max_bytes_per_cycle"
    assert tasks.cycles(["t,0,send,1,101024"],
                        "class.slow.max_bytes_per_cycle=2") == pytest.approx(50000, rel=0.01)


@pytest.mark.parametrize("bulk", ["", "write_fraction=1"])
def test_the_top_class_waits_for_at_most_one_request_of_a_memory(system, bulk):
    keys = "class.top.priority=1 class.top.vcs=0,1 group.memory.bytes_per_cycle=2"
    top = "class=top period_cycles=211 request_bytes=16"
    alone = system.run(keys, top=top)["agents"]["top"]["round_trip"]["max"]
    found = system.run(keys, top=top, bulk=f"nodes=1 request_bytes=256 {bulk}")["agents"]
    assert 256 / 2 - 4 <= found["top"]["round_trip"]["max"] - alone <= 256 / 2
    assert found["top"]["bytes_per_cycle"] + found["bulk"]["bytes_per_cycle"] > 1.97


def test_the_top_class_gets_the_next_place_in_a_full_queue(system):
    keys = "class.top.vcs=0,1 group.memory.queue=1 group.memory.service_cycles=50"
    top = "class=top period_cycles=499"

    def longest(priority, **others):
        found = system.run(keys, f"class.top.priority={priority}", top=top, **others)
        return found["agents"]["top"]["round_trip"]["max"]
    bulk = {name: f"nodes={node}" for node, name in enumerate("abc")}
    assert longest(1, **bulk) - longest(1) <= 50 + 4 + 1 < longest(0, **bulk) - longest(0)


def test_the_top_class_waits_for_one_packet_on_a_shared_channel_and_for_none_on_its_own(system):
    def longest(keys, **others):
        found = system.run("class.top.priority=1", keys, **others,
                           top="class=top nodes=2 period_cycles=211 write_fraction=1")
        return found["agents"]["top"]["round_trip"]["max"]
    bulk = "nodes=1 request_bytes=512 write_fraction=1"
    assert 30 <= longest("router.vcs=1", bulk=bulk) - longest("router.vcs=1") <= 32 + 2
    assert longest("class.top.vcs=0", bulk=bulk) == longest("class.top.vcs=0")


def test_priorities_of_synthetic_requests_hold_at_targets_only_on_request(system):
    case = system.case("traffic.targets=memory router.priority=class class.a.priority=1",
                       "class.a.packet_rate=0.001 class.b.packet_rate=0.1",
                       "group.memory.bytes_per_cycle=2 endpoint.outstanding=8")
    assert results(*case) == results(*case, "router.ranks_at_targets=false")
    assert results(*case) != results(*case, "router.ranks_at_targets=true")


@pytest.mark.parametrize("keys", ["class.a.vcs=0,1", "class.a.subnetwork=1 network.subnetworks=2"])
def test_a_class_of_its_own_is_not_blocked_by_a_hot_spot(keys):
    case = [*MESH, "class.a.flit_rate=0.05", "class.b.flit_rate=0.3", "class.b.pattern=hot-spot",
            "class.b.hot_spot_nodes=5", "class.b.hot_spot_fraction=1"]
    shared, own = (results(*case, *more)["classes"]["a"] for more in ([], keys.split()))
    assert shared["accepted_flit_rate"] < 0.04 and own["latency"]["mean"] < 30
    assert own["accepted_flit_rate"] == pytest.approx(0.05, rel=0.1)


@pytest.mark.parametrize("routing", ["dor", "west-first", "all-shortest-paths"])
def test_a_class_in_order_is_never_overtaken(tmp_path, routing):
    def overtaken(*keys):
        results(*MESH, f"router.routing={routing}", "network.subnetworks=2", *keys,
                "class.a.packet_flits=3", "class.b.packet_flits=5", "traffic.flit_rate=0.4",
                "run.cycles=1500", f"traffic.deliveries={tmp_path}/log.csv")
        lines = (tmp_path / "log.csv").read_text().splitlines()
        rows = sorted(csv.DictReader(line for line in lines if not line.startswith("#")),
                      key=lambda row: (int(row["delivered"]), int(row["generated"])))
        latest, late = {}, set()
        for row in rows:
            flow = row["source"], row["destination"], row["flits"]
            late |= {row["flits"]} if int(row["generated"]) < latest.get(flow, 0) else set()
            latest[flow] = max(int(row["generated"]), latest.get(flow, 0))
        return late
    assert (overtaken(), overtaken("class.a.in_order=true")) == ({"3", "5"}, {"5"})


@pytest.mark.parametrize("keys, words", [
    ("class.a.weight=0", "class.a.weight"),
    ("class.a.vcs=0 network.topology=torus", "class.a.vcs: the class a has 1 virtual channel, and "
                                             "could deadlock: the routing needs 2"),
    ("class.a.vcs=0 endpoint.queue=4", "class.a.vcs: the class a has 1 virtual channel, and could"),
    ("class.a.vcs=0,4", "class.a.vcs: there is no channel 4"),
    ("class.a.vcs=0,3", "class.a.vcs: the class b gets the channels that no class names, and none"),
    ("class.a.vcs=1,2", "those must follow each other"),
    ("class.a.vcs=0,1,3", "class.a.vcs: give the first and the last"),
    ("class.a.subnetwork=1", "class.a.subnetwork: the last subnetwork is 0"),
    ("class.a.max_bytes_per_cycle=0", "class.a.max_bytes_per_cycle: give at least"),
    ("class.a.weight=2 router.switch_allocator=islip", "class.a.weight: the islip allocator"),
    ("class.a.weight=2 router.internal_speedup=2", "cannot hold behind router.internal_speedup"),
    ("class.a.weight=2 router.bypass=lookahead", "classes with weights"),
    ("class.a.vcs=0 router.kind=deflection", "class.a.vcs: router.kind=deflection cannot have"),
    ("class.a.in_order=true router.routing=minimal-adaptive", "class.a.in_order: this cannot keep"),
    ("link.x.vc_depth=4 router.backpressure=ready", "link.x.vc_depth: a link's own depth")])
def test_a_guarantee_that_cannot_hold_is_refused(keys, words):
    assert words in refusal(*MESH, "class.a.priority=0", "class.b.priority=0", *keys.split())


def test_weights_without_enough_channels_get_a_notice():
    assert "raise router.vcs to 2" in notices(*MESH, *WEIGHTS.split(), "router.vcs=1")


def test_check_proves_each_class_on_its_own_channels():
    keys = ["class.a.vcs=0,1", "class.b.priority=0", "network.topology=torus"]
    assert check(*MESH, *keys)["status"] == "ok"
    assert check(*MESH, *keys, "router.datelines=false", status=3)["status"] == "deadlock"


@pytest.mark.parametrize("depth, rate", [(4, 4), (22, 22), (64, 44)])
@pytest.mark.parametrize("routers", ["tiles", "modules"])
def test_a_links_own_depth_sets_its_rate(system, depth, rate, routers):
    # A credit's loop over this link takes 44 cycles.
    found = system.run(f"router.vcs=1 engine.routers={routers} link.long.between=[[1,2]]",
                       f"link.long.cycles=20 link.long.vc_depth={depth}",
                       a="write_fraction=1 request_bytes=16000")
    assert found["accepted_flit_rate"] == pytest.approx(rate / 44, rel=0.11 if depth < 9 else 0.06)
