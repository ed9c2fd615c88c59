"""all-shortest-paths, valiant and ugal on any topology, and what is said of unused paths."""
import csv

import command
import pytest
from command import EXAMPLES, flitloom, refusal, report, results
from graphs import as_keys, mean_distance, random_regular

BASE = [EXAMPLES / "mesh8-vc.toml", "run.precision=0", "run.drain=0", "run.warmup=500",
        "run.cycles=2000"]
ALL = "router.routing=all-shortest-paths"
LEAF_SPINE = ["network.topology=leaf-spine", "network.leaves=3", "network.spines=4",
              "network.router_nodes=12"]
PETERSEN = [(n, (n + 1) % 5) for n in range(5)] + [(n, n + 5) for n in range(5)] + [
    (5 + n, 5 + (n + 2) % 5) for n in range(5)]
DRAGONFLY = ["network.topology=dragonfly", "traffic.pattern=next-group"]


def check(*arguments):
    return command.check(*BASE, *arguments)


def survives_overload(*arguments):
    found = results(*BASE, *arguments, "traffic.process=batch", "traffic.batch_packets=60")
    return found["status"] == "ok" and found["packets"]["in_flight"] == 0


def slim_fly(prime, nodes):
    return ["network.topology=slim-fly", f"network.radix={prime}", f"network.router_nodes={nodes}"]


@pytest.mark.long
@pytest.mark.parametrize("keys, nodes, channels, hops, vcs", [
    (LEAF_SPINE, 36, 24, 2 * 24 / 35, 1),
    (None, 30, 30, 3 * (3 + 6 * 2) / 29, 2),
    (slim_fly(5, 4), 200, 350, 4 * (7 + 42 * 2) / 199, 2),
    (slim_fly(13, 1), 338, 338 * 19, (19 + 318 * 2) / 337, 2),
], ids=["leaf-spine", "Petersen", "Slim Fly 50", "Slim Fly 338"])
def test_it_takes_shortest_paths_and_is_bounded_by_what_the_links_allow(
        saved, keys, nodes, channels, hops, vcs):
    keys = [*(keys or as_keys(saved, PETERSEN, 3)), ALL, f"router.vcs={vcs}"]
    found = check(*keys)
    assert (found["proof"], found["least_vcs"]) == ("acyclic", vcs)
    assert found["hops"] == pytest.approx(hops, rel=0.003)
    assert found["throughput_bound"] == pytest.approx(min(1, channels / nodes / hops), rel=0.02)
    assert survives_overload(*keys)


@pytest.mark.parametrize("seed", range(10))
def test_random_regular_graphs_need_two_channels(saved, seed):
    links = random_regular(seed)
    keys = [*as_keys(saved, links, 2), ALL, f"router.vcs={2 + seed % 3}"]
    found = check(*keys)
    routers = 1 + max(map(max, links))
    assert found["proof"] in ("acyclic", "escape channels") and found["least_vcs"] == 2
    assert found["hops"] == pytest.approx(
        mean_distance(links) * (2 * routers - 2) / (2 * routers - 1), rel=0.003)
    assert survives_overload(*keys)


@pytest.mark.parametrize("routing", ["all-shortest-paths", "valiant", "ugal"])
@pytest.mark.parametrize("network", [
    "topology=torus size=4x3 directions=[1,-1]", "topology=butterfly radix=2 stages=3",
    "topology=fat-tree radix=2 stages=3", "topology=crossbar radix=5",
    "topology=mesh size=4x4 failed_links=[[5,6],[9,13]]", "topology=ring routers=9",
    "topology=mesh size=2x2 dies=[2,2]", "topology=mesh size=3x3 extra_nodes=[4]",
    "topology=dragonfly router_nodes=1 group_routers=3 groups=4 failed_links=[[0,1]]",
])
def test_they_are_free_of_deadlock_on_any_topology(routing, network):
    keys = [*("network." + word for word in network.split()), f"router.routing={routing}",
            "router.vcs=12", "router.vc_depth=2", "router.ugal_threshold=0"]
    least = check(*keys)["least_vcs"]
    assert check(*keys, f"router.vcs={least}")["proof"]
    assert survives_overload(*keys, f"router.vcs={least}")


def test_it_offers_every_shortest_path(saved, tmp_path):
    """From one corner of a 3x3 mesh to the other, each of the 12 links is on one."""
    rows = "".join(f"{3 * cycle},0,8,1\n" for cycle in range(200))
    trace = saved("corner.csv", "cycle,source,destination,flits\n" + rows)
    found = results(EXAMPLES / "mesh8-vc.toml", "network.size=3x3", ALL, "router.selection=random",
                    f"traffic.trace={trace}", f"statistics.csv={tmp_path}")
    links = list(csv.DictReader((tmp_path / "links.csv").open()))
    assert found["hops"] == 4
    assert sum(int(link["flits"]) > 0 for link in links if "node" not in link["port"]) == 12


def test_too_few_channels_are_refused_with_the_least_number():
    assert "at least 2 virtual channels" in refusal(*BASE, ALL, "router.vcs=1")
    assert "needs 1 virtual channel\n" in flitloom("check", *BASE, *LEAF_SPINE, ALL).stdout
    assert "the first is an escape" in flitloom("run", *BASE, ALL).stdout


def test_a_disconnected_graph_names_a_pair_of_nodes(saved):
    assert "from node 2 to node 0" in refusal(*BASE, *as_keys(saved, [(0, 1), (2, 3)]), ALL)


@pytest.mark.parametrize("routing", ["all-shortest-paths", "up-down", "ugal"])
def test_a_network_past_the_limit_is_refused(routing):
    assert "at most 8192 routers" in refusal(*BASE, "network.size=91x91",
                                             f"router.routing={routing}")


@pytest.mark.parametrize("routing", ["all-shortest-paths", "up-down"])
def test_the_bound_counts_parallel_links(saved, routing):
    """A quarter of 16 nodes' packets cross each way, less those that a node would send itself."""
    keys = [*as_keys(saved, [(0, 1)] * 3, 8), "network.parallel_links=true"]
    found = check(*keys, f"router.routing={routing}")
    assert found["throughput_bound"] == pytest.approx(3 / (8 * 8 / 15), rel=0.01)


def test_the_bound_finds_a_leaf_that_has_lost_links():
    found = check(*LEAF_SPINE, "network.leaves=6", "network.failed_links=[[0,6],[0,7]]", ALL)
    assert found["throughput_bound"] == pytest.approx(2 / (12 * 60 / 71), rel=0.02)
    assert found["bound_kind"] == "group of links"


@pytest.mark.parametrize("command", ["run", "check"])
def test_a_routing_that_leaves_paths_unused_gets_a_notice(command):
    def notice(*keys):
        return flitloom(command, *BASE, *LEAF_SPINE, *keys).stderr

    text = notice("router.routing=up-down")
    assert "bounded at 0.12" in text and "all-shortest-paths at 0.48" in text
    assert "unused" not in notice(ALL) + notice("router.routing=up-down", "network.spines=1")


def test_the_diagnosis_advises_all_paths():
    limit = report(*BASE, *LEAF_SPINE, "router.routing=up-down")["explanation"]["limit"]
    assert limit["key"] == "router.routing"


def test_valiant_lifts_a_dragonfly_under_its_worst_traffic():
    """Each group's 8 nodes share one global link to the next, unless they make detours."""
    def carried(routing, *keys):
        return results(*BASE, *DRAGONFLY, f"router.routing={routing}", "traffic.flit_rate=0.45",
                       *keys)["accepted_flit_rate"]

    bound = check(*DRAGONFLY, "router.routing=valiant")["throughput_bound"]
    assert bound == pytest.approx(0.5, rel=0.03)
    assert carried("dragonfly-minimal") <= 1 / 8
    assert carried("valiant") > 0.75 * bound
    assert carried("valiant", "router.switch_allocator=wavefront") > 0.8 * bound


def test_ugal_keeps_to_shortest_paths_until_they_fill():
    def run(routing, *keys):
        return results(*BASE, *slim_fly(5, 4), f"router.routing={routing}", *keys)

    light = "traffic.flit_rate=0.05"
    assert run("ugal", light)["hops"] == pytest.approx(4 * 91 / 199, rel=0.03)
    assert run("valiant", light)["hops"] > 3.3
    adverse = ["traffic.pattern=tornado", "traffic.flit_rate=0.27"]
    assert [run(name, *adverse)["status"] for name in ("ugal", "all-shortest-paths")] == [
        "ok", "saturated"]
