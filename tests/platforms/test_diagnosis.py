"""A run names its limit, and following its advice helps."""
import re

import pytest
from command import ENGINES, EXAMPLES, HAS_MPI, flitloom, report

MESH = [EXAMPLES / "mesh8-vc.toml", "run.precision=0", "run.drain=0", "run.warmup=500",
        "run.cycles=1500", "traffic.flit_rate=0.6"]
SLOW_LINK = ["link.slow.between=27-28", "link.slow.clock_ratio=0.1", "traffic.flit_rate=0.3"]
CLOSED = ["traffic.request_reply=true", "traffic.max_outstanding=1"]


def limit_of(*case):
    return report(*case).get("explanation", {}).get("limit")


@pytest.mark.parametrize("planted, cause, key, remedy", [
    (["traffic.pattern=transpose", "traffic.flit_rate=0.3"], "channel", "router.routing", None),
    (["router.vc_depth=2"], "credits", "router.vc_depth", None),
    (["router.vc_depth=2", "router.vcs=1"], "credits", "router.vc_depth", None),
    (["link.long.dimension=0", "link.long.cycles=40"], "credits", "router.vc_depth", None),
    (["router.vcs=1"], "virtual channels", "router.vcs", None),
    (["traffic.pattern=hot-spot", "traffic.hot_spot_nodes=27", "traffic.hot_spot_fraction=0.2"],
     "ejection", "network.subnetworks", None),
    (SLOW_LINK, "slow link", "link.*.bytes", None),
    (["network.topology=crossbar", "network.radix=16", "router.routing=destination-tag",
      "router.vcs=8", "traffic.flit_rate=0.95"], "allocator", "router.input_speedup", None),
    (["traffic.pattern=bit-complement"], "channel", "network.subnetworks", None),
    (["network.topology=dragonfly", "network.router_nodes=2", "network.group_routers=4",
      "network.global_links=2", "router.routing=dragonfly-minimal", "traffic.pattern=tornado"],
     "channel", "router.routing", None),
    (["router.buffer_flits=4"], "credits", "router.buffer_flits", None),
    (["router.buffer_policy=shared", "router.max_vc_flits=1"], "credits", "router.max_vc_flits",
     None),
    (["group.memory.nodes=[0,1]", "traffic.targets=memory", "traffic.request_bytes=256",
      "endpoint.bytes_per_cycle=4", "traffic.flit_rate=0.02"], "endpoints",
     "endpoint.bytes_per_cycle", "endpoint.bytes_per_cycle=16"),
    (["router.buffer_policy=shared", "router.buffer_flits=6"], "credits", "router.buffer_flits",
     None),
    (["traffic.pattern=bit-complement", "traffic.request_reply=true"], "channel",
     "network.subnetworks", None),
    (["router.kind=cut-through", "router.injection_queue=1", "traffic.flit_rate=0.4"],
     "injection queue", "router.injection_queue", "router.injection_queue=8"),
    (CLOSED, "outstanding", "traffic.max_outstanding", "traffic.max_outstanding=4"),
])
def test_a_planted_cause_is_named_and_its_advice_helps(planted, cause, key, remedy):
    before = report(*MESH, *planted)
    limit = before["explanation"]["limit"]
    assert (limit["cause"], limit["key"]) == (cause, key)
    remedies = [remedy] if remedy else re.findall(r"[\w.]+=[\w.-]*\w", limit["advice"])
    after = report(*MESH, *planted, *remedies)
    assert after["results"]["accepted_flit_rate"] > 1.1 * before["results"]["accepted_flit_rate"]


@pytest.mark.parametrize("rate", [0.13, 0.2, 1])
def test_transpose_is_held_to_a_seventh(rate):
    summary = flitloom("run", *MESH, "traffic.pattern=transpose",
                       f"traffic.flit_rate={rate}").stdout
    assert re.search(r"busiest +router_\d_\d\.output_\w+: \d+% busy, allows a flit rate of 0.143",
                     summary)
    flows = re.search(r"7 cross the first: (.*)", summary)[1].split()
    assert all(int(b) == int(a) % 8 * 8 + int(a) // 8 for a, b in (one.split(">") for one in flows))


def test_a_flow_that_has_its_channels_to_itself_is_not_blamed():
    limit = limit_of(*MESH, "traffic.pattern=transpose", "router.vcs=1", "traffic.flit_rate=1")
    assert len(limit["flows"]) == 7


def test_equal_subnetworks_share_the_flows():
    limit = limit_of(*MESH, "traffic.pattern=transpose", "network.subnetworks=2")
    assert limit["flit_rate"][0] == pytest.approx(2 / 7)


def test_the_slow_link_is_the_first_channel():
    limit = limit_of(*MESH, *SLOW_LINK)
    assert limit["channels"][0] in ("router_3_3.output_x_up", "router_4_3.output_x_down")
    assert limit["use"][0] > 0.97


def test_a_light_load_has_no_limit_and_a_nearly_saturated_one_has():
    assert limit_of(*MESH, "traffic.flit_rate=0.1") is None
    assert limit_of(*MESH, "traffic.flit_rate=0.37") is not None


def test_it_can_be_turned_off_and_changes_no_result():
    plain = report(*MESH, "statistics.diagnosis=false")
    assert "explanation" not in plain and plain["results"] == report(*MESH)["results"]


@pytest.mark.parametrize("case, cause", [
    ([EXAMPLES / "chips/wormhole.toml"], "transfers"),
    ([*MESH, "traffic.collective=ring-all-reduce"], "workload"),
    ([*MESH, "traffic.pattern=neighbor", "traffic.flit_rate=0.99"], "injection"),
    ([*MESH, "traffic.process=batch", "traffic.batch_packets=50", "traffic.pattern=hot-spot",
      "traffic.hot_spot_fraction=1"], "ejection"),
    ([*MESH, "router.kind=cut-through", "traffic.pattern=transpose"], "channel"),
])
def test_other_runs_get_a_verdict(case, cause):
    assert limit_of(*case)["cause"] == cause


@pytest.mark.threads
@pytest.mark.parametrize("design", [["router.vc_depth=3"], ["router.routing=minimal-adaptive"]])
def test_engines_tiles_and_ranks_agree(design):
    case = [*MESH, "network.size=6x5", "run.cycles=500", "statistics.split=true", *design]
    expected = report(*case, "engine.routers=modules")["explanation"]
    assert sum(expected["limit"]["idle"].values()) > 0
    for engine in ENGINES:
        for routers in ("modules", "tiles"):
            assert report(*case, *engine, f"engine.routers={routers}")["explanation"] == expected
    for routers in ("modules", "tiles") if HAS_MPI else ():
        assert report(*case, f"engine.routers={routers}", ranks=2)["explanation"] == expected


def test_repeats_leave_a_full_channel_full():
    limit = limit_of(*MESH, "traffic.pattern=transpose", "traffic.flit_rate=0.2", "run.repeats=3")
    assert (limit["cause"], limit["use"][0]) == ("channel", pytest.approx(1, abs=0.02))


def test_sources_that_avoid_a_slow_link_do_not_raise_the_rate_that_it_allows():
    # Four sources of the row each send 32 of 63 packets over it, and it carries 0.25 flits a cycle.
    limit = limit_of(*MESH, "link.thin.between=3-4", "link.thin.bytes=4", "traffic.flit_rate=0.3")
    assert limit["flit_rate"][0] == pytest.approx(0.25 / (4 * 32 / 63), rel=0.25)


def test_slow_links_between_dies_are_named_before_they_are_quite_full():
    case = [EXAMPLES / "chips/chiplets.toml", "traffic.flit_rate=0.15", "run.cycles=2000"]
    limit = limit_of(*case)
    assert limit["cause"] == "slow link" and "link.between_dies.bytes=" in limit["advice"]


def test_copies_of_a_multicast_are_not_taken_for_what_nodes_send(tasks):
    limit = limit_of(*tasks.case([",0,multicast,1..15,16000"]))
    assert not [name for name in limit["channels"] if name.startswith("the link from node")]
