"""Selection by flow, and by the congestion beyond a router."""
import collections
import csv

import pytest
from command import ENGINES, EXAMPLES, HAS_MPI, check, refusal, report, results

BASE = [EXAMPLES / "mesh8-vc.toml", "run.precision=0", "run.drain=0", "run.warmup=300",
        "run.cycles=1200"]
ALL = "router.routing=all-shortest-paths"
SIGNALLING = ["neighbors-on-path", "regional"]


def overtaken(folder, *keys):
    results(*BASE, *keys, "traffic.packet_mix=[[1,1],[8,1]]", "traffic.flit_rate=0.5",
            f"traffic.deliveries={folder}/deliveries.csv")
    latest, count = collections.defaultdict(int), 0
    for row in csv.DictReader((folder / "deliveries.csv").read_text().splitlines()[1:]):
        flow = row["source"], row["destination"]
        count += int(row["generated"]) < latest[flow]
        latest[flow] = max(latest[flow], int(row["generated"]))
    return count


@pytest.mark.parametrize("keys", [
    "network.size=4x4", "network.size=4x4 router.routing=valiant engine.routers=modules",
    "network.size=4x4 network.subnetworks=2", f"network.topology=leaf-spine {ALL}",
    f"network.topology=slim-fly network.radix=3 {ALL}",
    "network.topology=fat-tree network.stages=2 router.routing=nca",
    "network.topology=dragonfly router.routing=valiant",
    "network.topology=torus router.flow_control=bubble router.vc_depth=16",
])
def test_flow_keeps_the_packets_between_two_nodes_in_order(tmp_path, keys):
    assert overtaken(tmp_path, *keys.split()) > 0
    assert overtaken(tmp_path, *keys.split(), "router.selection=flow") == 0


def test_the_bound_knows_that_a_flow_keeps_to_one_subnetwork():
    def bound(*keys):
        return check(*BASE, "network.size=4x4", "traffic.pattern=bit-complement",
                     "network.subnetworks=2", *keys)["throughput_bound"]

    assert (bound(), bound("router.selection=flow")) == pytest.approx((1, 0.5))


@pytest.mark.parametrize("routing", ["ugal", "minimal-adaptive", "adaptive-o1turn"])
def test_flow_is_refused_where_the_load_decides(routing):
    assert "cannot keep packets in order" in refusal(
        *BASE, f"router.routing={routing}", "router.selection=flow", "router.vcs=16")


def detours_past_a_jam(saved, folder, *keys):
    """Node 0 of a 4x4 mesh sends to node 10, while others fill the way on from router 1."""
    rows = [(cycle, source, 2, 4) for cycle in range(0, 2000, 4) for source in (1, 3, 6)]
    rows += [(cycle, 0, 10, 1) for cycle in range(200, 2000, 30)]
    trace = saved("jam.csv", "cycle,source,destination,flits\n"
                  + "".join(",".join(map(str, row)) + "\n" for row in sorted(rows)))
    results(EXAMPLES / "mesh8-vc.toml", "network.size=4x4", "router.routing=west-first",
            f"traffic.trace={trace}", f"statistics.csv={folder}", *keys)
    links = csv.DictReader((folder / "links.csv").open())
    flits = {link["port"]: int(link["flits"]) for link in links if link["router"] == "router_0_0"}
    return flits["y_up"] / (flits["y_up"] + flits["x_up"])


@pytest.mark.parametrize("selection", SIGNALLING)
def test_they_avoid_a_jam_that_their_own_router_cannot_see(saved, tmp_path, selection):
    assert 0.3 < detours_past_a_jam(saved, tmp_path) < 0.7
    assert detours_past_a_jam(saved, tmp_path, f"router.selection={selection}") == 1


@pytest.mark.parametrize("selection", SIGNALLING)
def test_a_signal_takes_its_wire_s_time(saved, tmp_path, selection):
    """A third of the packets leave before the first news of the jam has come."""
    share = detours_past_a_jam(saved, tmp_path, f"router.selection={selection}",
                               "router.signal_cycles=800")
    assert 0.75 < share < 0.92


@pytest.mark.threads
@pytest.mark.parametrize("keys", [
    *(f"network.size=6x5 {ALL} router.selection={name}" for name in SIGNALLING),
    f"network.topology=slim-fly network.radix=5 {ALL} router.selection=regional",
    "network.topology=leaf-spine router.routing=ugal router.selection=neighbors-on-path",
    "network.size=4x4 router.routing=odd-even router.selection=regional router.bypass=lookahead",
])
def test_every_engine_gives_the_same_results(keys):
    case = [*BASE, *keys.split(), "run.cycles=300", "traffic.process=on-off"]
    expected = results(*case, "engine.routers=modules")
    ways = [["engine.routers=modules"]]
    ways += [["engine.routers=tiles", "engine.tile_routers=8"]] * ("bypass" not in keys)
    for way in ways:
        for engine in ENGINES:
            assert results(*case, *way, *engine) == expected, (way, engine)
        if HAS_MPI:
            assert report(*case, *way, ranks=2)["results"] == expected, way


def test_a_kind_of_router_without_the_wires_refuses_them():
    assert "router.kind=virtual-channel" in refusal(
        *BASE, "router.kind=cut-through", "router.routing=west-first", "router.selection=regional")
