"""Links that fail, and come back, during a run."""
import csv
import json

import pytest
from command import EXAMPLES, check, flitloom, refusal, results

EXAMPLE = EXAMPLES / "link-failure.toml"
MESH = [EXAMPLE, "network.size=4x4", "failure.cut.between=[[5,6]]", "run.drain=0"]


def window(first, end):
    return [f"failure.cut.from_cycle={first}", f"failure.cut.until_cycle={end}"]


def rows(path):
    return list(csv.DictReader(path.open()))


@pytest.mark.parametrize("cycle, lost, hops", [(50, 0, 1), (98, 1, None), (100, 0, 3), (150, 0, 3),
                                               (200, 0, 1)])
def test_a_packet_on_the_link_is_lost_and_later_ones_go_round(saved, cycle, lost, hops):
    """It is routed 2 cycles after it was generated, and is on the link from 5 cycles after."""
    trace = saved("one.csv", f"cycle,source,destination,flits\n{cycle - 4 * lost},5,6,4\n")
    found = results(*MESH, *window(100, 200), f"traffic.trace={trace}")
    assert (found["status"], found["packets"]["lost"], found["hops"]) == ("ok", lost, hops)


def test_a_packet_is_lost_on_a_long_link_that_comes_back_before_it_is_across(saved):
    trace = saved("one.csv", "cycle,source,destination,flits\n0,5,6,4\n")
    found = results(*MESH, "network.link_cycles=100", *window(20, 90), f"traffic.trace={trace}")
    assert found["packets"]["lost"] == 1


def test_a_failure_changes_nothing_before_it_comes():
    healthy = [EXAMPLES / "mesh8-vc.toml", "router.routing=all-shortest-paths", "run.precision=0",
               "run.cycles=1000", "traffic.flit_rate=0.35"]
    late = ["failure.a.between=[[19,20],[27,28]]", "failure.a.from_cycle=1000000"]
    assert results(*healthy, *late)["digest"] == results(*healthy)["digest"]
    assert "ended before" in flitloom("run", *healthy, *late).stderr


def test_links_that_are_back_before_the_measurement_do_not_make_it_saturated():
    found = results(*MESH, "network.topology=leaf-spine", "network.leaves=4", "network.spines=4",
                    "network.router_nodes=4", "failure.cut.between=[[0,4],[0,5],[0,6]]",
                    *window(0, 10), "traffic.flit_rate=0.5")
    assert found["status"] == "ok"


def test_a_dead_link_carries_nothing_new(tmp_path):
    results(*MESH, *window(0, 10**6), f"statistics.csv={tmp_path}")
    idle = {(link["router"], link["port"]) for link in rows(tmp_path / "links.csv")
            if link["flits"] == "0"}
    assert idle == {("router_1_1", "x_up"), ("router_2_1", "x_down")}


def test_the_curve_over_time_shows_the_dip_and_every_loss(tmp_path):
    found = results(EXAMPLE, f"statistics.csv={tmp_path}")
    periods = rows(tmp_path / "time.csv")

    def carried(first, end):
        own = [float(row["accepted_flit_rate"]) for row in periods
               if first <= int(row["from_cycle"]) and int(row["to_cycle"]) <= end]
        return sum(own) / len(own)

    assert carried(4500, 6000) < 0.85 * carried(1000, 4000) < 0.85 * carried(6000, 7500)
    assert sum(int(row["lost_packets"]) for row in periods) == found["packets"]["lost"] > 0


@pytest.mark.parametrize("routing", ["all-shortest-paths", "valiant", "ugal"])
@pytest.mark.parametrize("network", ["size=3x3", "topology=ring routers=7",
                                     "topology=slim-fly radix=3 router_nodes=1"])
@pytest.mark.parametrize("vcs", [0, 12])
def test_no_packet_vanishes_and_none_deadlocks_while_links_come_and_go(routing, network, vcs):
    keys = [*MESH, *("network." + word for word in network.split()), f"router.routing={routing}",
            "router.vcs=12", "router.vc_depth=2", "failure.cut.between=[[0,1]]", *window(40, 160),
            "failure.b.between=[[1,2]]", "failure.b.from_cycle=170", "failure.b.until_cycle=300",
            "router.ugal_threshold=0"]
    keys.append(f"router.vcs={vcs or check(*keys)['least_vcs']}")
    assert check(*keys)["proof"]
    found = results(*keys, "traffic.process=batch", "traffic.batch_packets=60")
    packets = found["packets"]
    assert found["status"] == "ok"
    assert packets["delivered"] + packets["lost"] == packets["generated"]


def test_a_drain_does_not_wait_for_lost_packets():
    found = results(*MESH, "traffic.flit_rate=0.4", "run.drain=5000")
    assert found["status"] == "ok" and found["packets"]["lost"] > 0


def test_cut_through_routers_lose_packets_too():
    found = results(*MESH, "network.topology=leaf-spine", "failure.cut.between=[[0,8],[1,9]]",
                    "network.spines=3", "router.kind=cut-through", "traffic.flit_rate=0.6")
    assert found["packets"]["lost"] > 0


def test_a_collective_loses_nothing():
    found = results(*MESH, *window(30, 10**6), "traffic.collective=all-to-all")
    assert found["packets"]["delivered"] == found["packets"]["generated"]


def test_tasks_lose_nothing_and_their_trees_avoid_the_link(saved):
    tasks = saved("tasks.csv", "id,node,operation,peers,bytes\nw,5,write,6,4000\n"
                  "m,4,multicast,6 7,400\n")
    done = flitloom("run", *MESH, *window(50, 10**6), f"traffic.tasks={tasks}", "--json")
    found = json.loads(done.stdout)["results"]
    assert found["status"] == "ok" and found["hops"] > 2.5 and "lost" not in found["packets"]
    assert "would wait for ever for a lost packet" in done.stderr


@pytest.mark.parametrize("keys, message", [
    ("failure.cut.between=[[0,5]]", "no link joins routers 0 and 5"),
    ("failure.cut.between=[[0,1],[0,4]]", "4000 on: no path leads from node 1 to node 0"),
    ("failure.cut.until_cycle=4000", "only after it has failed"),
    ("failure.other.from_cycle=3", "needs between"),
    ("router.routing=dor", "use all-shortest-paths"),
    ("router.kind=deflection", "links that fail during the run"),
])
def test_what_cannot_work_is_refused(keys, message):
    assert message in refusal(*MESH, keys)
