"""One-way rings, classes of links, chiplets, and subnetworks that differ."""
import pytest
from command import EXAMPLES, HAS_MPI, assert_engines_agree, check, refusal, report, results

CHIPLETS = EXAMPLES / "chips/chiplets.toml"
STREAMS = ["network.size=2", "network.concentration=2", "router.vc_depth=32"]
DESIGNS = {
    "one-way ring": ["network.topology=ring", "network.routers=7", "network.directions=[-1]"],
    "one-way torus": ["network.topology=torus", "network.size=4x5", "network.directions=[1,0]",
                      "router.dimension_order=[1,0]"],
    "slow rows": ["link.x.dimension=0", "link.x.bytes=6", "link.x.cycles=3"],
    "parallel": ["network.topology=torus", "link.y.dimension=1", "link.y.parallel=3"],
    "extra nodes": ["network.extra_nodes=[0,0,9]", "router.routing=minimal-adaptive"],
    "chiplets": ["network.size=3x2", "network.dies=2x2", "network.gateways=[0,5]",
                 "link.d.dies=true", "link.d.clock_ratio=0.3"],
    "tori on a ring": ["network.topology=torus", "network.size=3x3", "network.dies=4",
                       "network.die_topology=torus"],
    "adaptive dies": ["network.size=3x3", "network.dies=3", "router.routing=minimal-adaptive",
                      "network.die_topology=flattened-butterfly"],
    "mesh beside ring": ["subnetwork.1.topology=ring", "subnetwork.1.routers=16",
                         "subnetwork.0.routing=odd-even"],
}


def rate(tasks, *overrides):
    """The flits a cycle that two nodes get across one link."""
    return 8000 / tasks.cycles([",0,send,2,64000", ",1,send,3,64000"], *STREAMS, *overrides)


@pytest.mark.parametrize("overrides, expected", [
    ([], 1), (["link.a.bytes=8"], 0.5), (["link.a.clock_ratio=0.5"], 0.5),
    (["link.a.bytes=8", "link.a.clock_ratio=2"], 1),
    (["link.a.bytes=5", "link.a.clock_ratio=0.7"], 3.5 / 16),
    (["link.a.parallel=2"], 2), (["link.a.parallel=2", "link.a.bytes=8"], 1),
    (["link.a.between=[[1,0]]", "link.a.bytes=8"], 0.5),
    (["link.a.between=[[1,0]]", "link.a.one_way=true", "link.a.bytes=8"], 1),
    (["link.a.bytes=2", "link.b.between=[[0,1]]", "link.b.bytes=8"], 0.5),
    (["link.a.gbit_per_s=100", "network.clock_ghz=1"], 12.5 / 16),
    (["link.a.clock_ratio=0.1", "link.b.dimension=0", "link.b.gbit_per_s=100",
      "network.clock_ghz=2.5"], 5 / 16),
])
def test_a_links_throughput(tasks, overrides, expected):
    assert rate(tasks, *overrides) == pytest.approx(expected, rel=0.04)


def test_a_links_latency(tasks):
    rows = [",0,send,15,16"]
    base = tasks.cycles(rows)
    assert tasks.cycles(rows, "link.y.dimension=1", "link.y.cycles=11") == base + 3 * 10
    assert tasks.cycles(rows, "link.y.between=[[0,1]]", "link.y.bytes=4") == base + 3
    for ns, ghz, cycles in [(5.5, 2, 11), (5.01, 2, 11), (10, 1.1, 11), (0.1, 1, 1)]:
        assert tasks.cycles(rows, "link.y.dimension=1", f"link.y.ns={ns}",
                            f"network.clock_ghz={ghz}") == base + 3 * (cycles - 1)


@pytest.mark.parametrize("keys, words", [
    ("link.a.ns=3", "needs the routers' clock rate"),
    ("link.a.gbit_per_s=3", "needs the routers' clock rate"),
    ("link.a.ns=3 link.a.cycles=3 network.clock_ghz=1", "either this or link.a.cycles"),
    ("link.a.gbit_per_s=8 link.a.clock_ratio=1 network.clock_ghz=1", "or link.a.clock_ratio"),
    ("link.a.ns=6000 network.clock_ghz=2", "12000 cycles at 2 GHz, and the limit is 10000"),
    ("link.a.gbit_per_s=256 network.clock_ghz=1", "would carry 2 flits in a cycle"),
])
def test_physical_units_that_cannot_be_met_are_refused(tasks, keys, words):
    said = refusal(*tasks.case([",0,send,15,16"], *keys.split()))
    assert words in said and keys.split("=")[0] in said


@pytest.mark.parametrize("directions, order, hops, first", [
    ("[1,1]", "[0,1]", 3 + 1, "router_1_1,x_up"), ("[-1,-1]", "[1,0]", 1 + 3, "router_1_1,y_down"),
    ("[0,-1]", "[0,1]", 1 + 3, "router_1_1,x_down"),
])
def test_directions_and_order(tasks, directions, order, hops, first):
    found = tasks.run([",5,send,8,16"], "network.topology=torus",
                      f"network.directions={directions}",
                      f"router.dimension_order={order}", f"statistics.csv={tasks.folder}")
    assert found["flit_hops"] == hops
    links = (tasks.folder / "links.csv").read_text().splitlines()
    assert next(line for line in links if line.startswith(first)).split(",")[3] == "1"


@pytest.mark.repetitive(4)
@pytest.mark.parametrize("design", DESIGNS)
def test_no_deadlock_past_saturation_and_the_bound_holds(tasks, design):
    case = [tasks.mesh, *DESIGNS[design], "router.vc_depth=3", "statistics.details=true"]
    verdict = check(*case)
    assert verdict["proof"] and verdict["unreachable_pairs"] == 0
    found = results(*case, f"traffic.flit_rate={1.5 * verdict['throughput_bound']}")
    assert found["status"] == "saturated"
    assert found["accepted_flit_rate"] > verdict["throughput_bound"] / 10


@pytest.mark.threads
@pytest.mark.parametrize("design", DESIGNS)
def test_engines_agree(tasks, design):
    case = [tasks.mesh, *DESIGNS[design], "traffic.flit_rate=0.15", "run.warmup=100",
            "run.cycles=300"]
    expected = assert_engines_agree(*case, "engine.routers=modules")
    if design not in ("slow rows", "chiplets", "mesh beside ring"):
        assert results(*case, "engine.routers=tiles") == expected
    elif HAS_MPI:
        assert report(*case, ranks=2)["results"] == expected


@pytest.mark.long
def test_slow_links_bound_the_throughput():
    # A quarter of the flits of 64 nodes cross the middle each way, on four links of half a flit.
    assert check(CHIPLETS)["throughput_bound"] == pytest.approx(2 / 16, rel=0.03)
    assert results(CHIPLETS)["status"] == "ok"
    assert results(CHIPLETS, "traffic.flit_rate=0.135")["status"] == "saturated"


def test_each_subnetwork_has_its_own_way_and_width(tasks):
    found = tasks.run(["mesh,0,send,15,640,,,0", "ring,0,send,15,640,,,1"],
                      *DESIGNS["mesh beside ring"],
                      "subnetwork.1.flit_bytes=64", f"statistics.csv={tasks.folder}")
    assert found["flit_hops"] == 6 * 40 + 1 * 10
    assert "subnetwork_1.router_0," in (tasks.folder / "routers.csv").read_text()


def test_two_way_directions_change_nothing(tasks):
    case = [tasks.mesh, "network.topology=torus", "network.failed_links=[[5,6]]"]
    assert check(*case, "network.directions=[0,0]") == check(*case)


def test_check_names_the_subnetwork_that_can_deadlock(tasks):
    found = check(tasks.mesh, "subnetwork.1.routing=unrestricted-adaptive", status=3)
    assert found["cycle"][0].startswith("subnetwork_1.")


@pytest.mark.parametrize("overrides, words", [
    (["link.a.between=[[0,5]]", "link.a.cycles=2"], "selects no link from router 0 to router 5"),
    (["link.a.dimension=2", "link.a.cycles=2"], "selects no link"),
    (["link.a.dies=true", "link.a.cycles=2"], "selects no link"),
    (["link.a.latency=3"], "such a table has the keys between"),
    (["link.a.dimension=0"], "changes nothing"), (["link.a.bytes=32"], "raise traffic.flit_bytes"),
    (["link.a.clock_ratio=0"], "0.001 to 1"),
    (["link.a.cycles=2", "link.b.cycles=3"], "another value"),
    (["link.a.parallel=40"], "more than 64 ports"),
    (["link.a.subnetwork=[1]", "link.a.cycles=2"], "the subnetworks are 0 to 0"),
    (["link.a.bytes=8", "router.kind=cut-through"], "less than a flit in a cycle"),
    (["network.topology=torus", "network.directions=[1]"], "each of the 2 dimensions"),
    (["network.topology=torus", "network.directions=[1,1]", "router.routing=o1turn"],
     "does not fit"),
    (["router.dimension_order=[0,0]"], "router.dimension_order: the order must name each"),
    (["network.dies=2", "network.gateways=[16]"], "no node 16 for a gateway"),
    (["network.dies=2", "router.vcs=1"], "at least 2 virtual channels"),
    (["network.extra_nodes=[16]"], "there is no node 16"),
    (["subnetwork.wide.size=4x4"], "named by their numbers"),
    (["subnetwork.1.size=5x5"], "subnetwork 0 has 16 and subnetwork 1 has 25"),
])
def test_bad_links_are_refused(tasks, overrides, words):
    assert words in refusal(tasks.mesh, *overrides)
