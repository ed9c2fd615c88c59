"""A dragonfly with any number of groups, and with failed links."""
import collections
import csv
import itertools
import random

import pytest
from command import EXAMPLES, SANITIZED, check, refusal, results

FLY = [EXAMPLES / "mesh8-vc.toml", "network.topology=dragonfly", "network.router_nodes=1",
       "router.routing=dragonfly-minimal", "run.precision=0"]


def links_of(folder, *overrides):
    """As pairs of (group, member)."""
    results(*FLY, *overrides, "run.warmup=0", "run.cycles=1", f"statistics.csv={folder}")
    return [tuple(tuple(map(int, row[end].split("_")[1:])) for end in ("router", "leads_to"))
            for row in csv.DictReader((folder / "links.csv").open())
            if row["leads_to"].startswith("router")]


@pytest.mark.parametrize("routers, links, groups", [
    (routers, links, groups) for routers, links in [(4, 2), (3, 3)]
    for groups in range(2, routers * links + 2)][::4 if SANITIZED else 1])
def test_the_global_links_are_spread_evenly(routers, links, groups, tmp_path):
    found = links_of(tmp_path, f"network.group_routers={routers}", f"network.global_links={links}",
                     f"network.groups={groups}")
    assert sorted(found) == sorted((far, near) for near, far in found)
    between = collections.Counter((near[0], far[0]) for near, far in found if near[0] != far[0])
    assert len(between) == groups * (groups - 1)
    assert max(between.values()) - min(between.values()) <= 1
    assert between.total() == groups * routers * links // 2 * 2


@pytest.mark.repetitive(3)
@pytest.mark.parametrize("groups, links_between", [(9, 1), (5, 2), (3, 4)])
def test_minimal_routing_uses_all_links_between_two_groups(groups, links_between):
    found = check(*FLY, f"network.groups={groups}", "network.router_nodes=4",
                  "traffic.pattern=next-group")
    assert found["throughput_bound"] == pytest.approx(links_between / 16, rel=0.2)


@pytest.mark.repetitive(3)
@pytest.mark.parametrize("routing", ["dragonfly-minimal", "ugal", "ugal-via-router"])
def test_failed_links_leave_every_algorithm_free_of_deadlock(routing, tmp_path):
    draw = random.Random(routing)
    for groups in [9] if SANITIZED else [9, 4]:
        case = [f"network.groups={groups}", f"router.routing={routing}"]
        pairs = sorted({(4 * near[0] + near[1], 4 * far[0] + far[1])
                        for near, far in links_of(tmp_path, *case) if near < far})
        failed = [(0, 1), (1, 2), (0, 3), *draw.sample([one for one in pairs if one[0] > 3], 2),
                  next(one for one in pairs if one[1] > 3)]
        case.append("network.failed_links=" + ",".join(map(str, itertools.chain(*failed))))
        assert check(*FLY, *case)["proof"] == "acyclic"


def test_ugal_spreads_what_a_failed_link_would_have_carried():
    case = [*FLY, "network.router_nodes=2", "network.failed_links=0-4", "traffic.flit_rate=0.2",
            "traffic.pattern=next-group", "router.ugal_threshold=0"]
    assert results(*case, "router.routing=ugal")["status"] == "ok"
    assert results(*case, "router.routing=dragonfly-minimal")["status"] == "saturated"


@pytest.mark.parametrize("overrides, words", [
    ("network.groups=10", "network.groups: the global links of a group can join 2 to 9 groups"),
    ("network.failed_links=0-1,0-2,0-3", "split group 0; try up-down"),
])
def test_refusals(overrides, words):
    assert words in refusal(*FLY, *overrides.split())


def test_patterns_see_a_grid_of_places_and_groups(saved, tmp_path):
    design = saved("net.toml", "[network]\ntopology = 'dragonfly'\nrouter_nodes = 2\n"
                   "group_routers = 4\nglobal_links = 2\n[router]\nkind = 'virtual-channel'\n")
    results(design, "traffic.pattern=neighbor", "traffic.process=batch", "traffic.batch_packets=1",
            f"traffic.deliveries={tmp_path}/all.csv")
    rows = [line.split(",") for line in (tmp_path / "all.csv").read_text().splitlines()]
    assert {int(row[0]): int(row[1]) for row in rows if row[0].isdigit()} == {
        8 * group + place: 8 * ((group + 1) % 9) + (place + 1) % 8
        for group in range(9) for place in range(8)}
