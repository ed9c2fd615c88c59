"""Leaf-spine networks and Slim Flies, and classes of links by level or by group."""
import pytest
from command import EXAMPLES, TORUS, check, refusal, results
from pytest import approx

VC = [TORUS, "router.kind=virtual-channel", "router.routing=shortest-paths"]
LEAF_SPINE = [*VC, "network.topology=leaf-spine", "network.leaves=4", "network.spines=3"]
SLIM_FLY = [*VC, "network.topology=slim-fly", "network.router_nodes=1"]
DRAGONFLY = [EXAMPLES / "dragonfly.toml", "router.routing=dragonfly-minimal"]
FAT_TREE = [*VC, "network.topology=fat-tree", "network.radix=2", "network.stages=3"]


def alone(saved, source, destination, *network):
    """The latency of one packet in an empty network."""
    trace = saved("one.csv", f"cycle,source,destination,flits\n0,{source},{destination},1\n")
    return results(*network, f"traffic.trace={trace}")["latency"]["max"]


def test_nodes_of_different_leaves_are_two_hops_apart():
    found = check(*LEAF_SPINE, "network.router_nodes=5")
    assert (found["diameter"], found["mean_distance"]) == (2, approx(2 * 15 / 19))


@pytest.mark.parametrize("q, links", [(3, 5), (5, 7), (7, 11), (11, 17), (13, 19)])
def test_all_routers_of_a_slim_fly_but_its_neighbours_are_two_hops_away(q, links):
    found = check(*SLIM_FLY, f"network.radix={q}", "router.routing=up-down")
    assert (found["diameter"], found["mean_distance"]) == (2, approx(2 - links / (2 * q * q - 1)))


def test_a_slim_fly_has_50_routers_by_default():
    assert check(*SLIM_FLY, "router.routing=up-down")["mean_distance"] == approx(2 - 7 / 49)


@pytest.mark.parametrize("network, last, hops", [(LEAF_SPINE, 7, 2), (SLIM_FLY, 1, 1)])
def test_the_latencies_of_links_are_honoured(saved, network, last, hops):
    slow = alone(saved, 0, last, *network, "network.link_cycles=11", "network.node_link_cycles=2")
    assert slow - alone(saved, 0, last, *network) == 10 * hops + 2


def test_a_failed_uplink_makes_a_detour():
    # Leaf 0 keeps only spine 1 (router 5), and leaf 1 only spine 0.
    found = check(*LEAF_SPINE, "network.spines=2", "network.failed_links=[[0,4],[1,5]]",
                  "router.routing=up-down")
    assert found["diameter"] == 4


@pytest.mark.parametrize("network, selector, destination, crossed", [
    (LEAF_SPINE, "level=0", 7, 2),
    (FAT_TREE, "level=0", 1, 0), (FAT_TREE, "level=0", 2, 2), (FAT_TREE, "level=1", 2, 0),
    (FAT_TREE, "level=1", 7, 2), ([*FAT_TREE, "network.topology=omega"], "level=1", 7, 1),
    (DRAGONFLY, "global=false", 2, 1), (DRAGONFLY, "global=true", 2, 0),
    (DRAGONFLY, "global=true", 71, 1),
    ([*FAT_TREE, "router.routing=nca", "network.dies=2", "network.gateways=[0]"], "level=1", 15, 2),
])
def test_a_class_slows_only_its_links(saved, network, selector, destination, crossed):
    slow, fast = (alone(saved, 0, destination, *network, f"link.a.{selector}",
                        f"link.a.cycles={cycles}") for cycles in (11, 1))
    assert slow - fast == 10 * crossed


def test_a_level_outranks_a_table_without_selectors(saved):
    slow = alone(saved, 0, 7, *FAT_TREE, "link.all.cycles=2", "link.top.level=1",
                 "link.top.cycles=11")
    assert slow - alone(saved, 0, 7, *FAT_TREE) == 2 * 1 + 2 * 10


def test_the_two_can_stand_side_by_side():
    found = results(*LEAF_SPINE, "router.routing=up-down", "network.leaves=6",
                    "network.router_nodes=3", "subnetwork.1.topology=slim-fly",
                    "subnetwork.1.radix=3", "subnetwork.1.router_nodes=1", "link.up.level=0",
                    "link.up.subnetwork=[0]", "link.up.parallel=2", "run.cycles=300")
    assert found["packets"]["delivered"] > 0


@pytest.mark.parametrize("network, words", [
    ([*SLIM_FLY, "network.radix=4"], "the nearest are 3 and 5"),
    ([*SLIM_FLY, "network.radix=9"], "the nearest are 7 and 11"),
    ([*SLIM_FLY, "network.radix=2"], "the nearest is 3"),
    ([*SLIM_FLY, "network.radix=43"], "the nearest is 41"),
    ([*SLIM_FLY, "network.radix=41", "network.router_nodes=4"], "room for 3 nodes"),
    ([*LEAF_SPINE, "network.router_nodes=62"], "limit of 64 ports"),
    ([*VC, "link.a.global=true", "link.a.cycles=2"], "only a dragonfly has global"),
    ([*SLIM_FLY, "link.a.level=0", "link.a.cycles=2"], "has no links between stages"),
    ([*FAT_TREE, "link.a.level=2", "link.a.cycles=2"], "with 8 nodes is 1"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_mistake_is_named(network, words):
    assert words in refusal(*network)
