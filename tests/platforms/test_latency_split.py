"""The parts of latency, their tables, and the timeline."""
import csv
import json
from collections import defaultdict

import pytest
from command import EXAMPLES, refusal, report
from tasks import CROWDED, RESERVING, crowd

MESH = [EXAMPLES / "mesh8-vc.toml", "network.size=4x4", "run.precision=0", "run.drain=0",
        "run.warmup=200", "run.cycles=600", "traffic.flit_rate=0.5"]
PARTS = ["source", "pipeline", "links", "serialisation", "channel", "credit", "switch"]
DESIGNS = [
    [], ["run.drain=5000", "traffic.flit_rate=0.3"], ["router.vcs=1", "router.vc_depth=2"],
    ["router.kind=cut-through"], ["router.speculative=true", "router.routing_cycles=2"],
    ["router.flow_control=store-and-forward"], ["router.internal_speedup=2", "router.vcs=1"],
    ["router.switch_allocation_cycles=2", "router.vc_allocation_cycles=3"],
    ["network.subnetworks=2", "traffic.request_reply=true"],
    ["link.slow.dimension=0", "link.slow.clock_ratio=0.5", "link.slow.cycles=3"],
    ["network.topology=torus", "router.routing=valiant"],
    ["network.topology=butterfly", "router.routing="],
]


def table(path):
    return list(csv.DictReader(path.open()))


def split_of(*case):
    found = report(*case, "statistics.split=true")["explanation"]["latency"]
    return {part: found[part + "_cycles"] for part in PARTS}


def assert_adds_up(case, folder):
    found = report(*case, f"statistics.csv={folder}")
    split = found["explanation"]["latency"]
    assert split["total_cycles"] / split["packets"] == pytest.approx(
        found["results"]["latency"]["mean"], rel=1e-12)
    assert all(0 <= split[part + "_cycles"] <= split["total_cycles"] for part in PARTS)
    assert sum(split[part + "_cycles"] for part in PARTS) == split["total_cycles"]
    flows, routers = table(folder / "flows.csv"), table(folder / "router_latency.csv")
    for part in PARTS:
        for rows in (flows, routers):
            assert sum(int(row[part + "_cycles"]) for row in rows) == split[part + "_cycles"]
    for row in flows:
        assert sum(int(row[part + "_cycles"]) for part in PARTS) == int(row["latency_cycles"])
    return found


@pytest.mark.parametrize("design", DESIGNS, ids=" ".join)
def test_the_parts_add_up_and_change_no_result(design, tmp_path):
    found = assert_adds_up([*MESH, *design], tmp_path)
    assert found["results"] == report(*MESH, *design, "statistics.details=true")["results"]


def test_they_add_up_with_endpoints(tmp_path):
    assert_adds_up([EXAMPLES / "chips/wide-narrow.toml", "run.warmup=100", "run.cycles=500"],
                   tmp_path)


@pytest.mark.parametrize("design, expected", [
    ([], [0, 13, 5, 3, 0, 0, 0]),
    (["router.flow_control=store-and-forward"], [0, 13, 5, 15, 0, 0, 0]),
    (["router.routing_cycles=2", "router.vc_allocation_cycles=2"], [0, 25, 5, 3, 0, 0, 0]),
    (["router.vc_depth=2"], [0, 13, 5, 3, 0, 4, 0]),
    (["router.kind=cut-through"], [0, 5, 5, 3, 0, 0, 0]),
])
def test_a_lone_packet_waits_only_for_its_own_credits(design, expected, saved):
    """It passes four routers. With two slots, its third flit is four cycles late."""
    alone = saved("one.csv", "cycle,source,destination,flits\n3,0,3,4\n")
    assert list(split_of(*MESH, *design, f"traffic.trace={alone}").values()) == expected


@pytest.mark.parametrize("vcs, part, cycles", [(1, "channel", 5), (2, "switch", 7)])
def test_two_packets_for_one_node_wait_for_the_channel_or_the_switch(vcs, part, cycles, saved):
    both = saved("two.csv", "cycle,source,destination,flits\n0,4,5,4\n0,6,5,4\n")
    split = split_of(*MESH, f"router.vcs={vcs}", f"traffic.trace={both}")
    assert split[part] >= cycles - 1 and split["credit"] == 0
    assert split["channel"] + split["switch"] == cycles


def test_tiles_and_modules_write_the_same_files(tmp_path):
    texts = []
    for engine in (["engine.routers=modules", "--engine", "optimistic", "--threads", 2],
                   ["engine.routers=tiles", "--engine", "conservative", "--threads", 2]):
        report(*MESH, "router.vc_depth=3", *engine, f"statistics.csv={tmp_path}",
               f"statistics.timeline={tmp_path / 'timeline.json'}")
        texts.append({path.name: path.read_text() for path in tmp_path.iterdir()})
    assert len(texts[0]) == 8 and texts[0] == texts[1]


def test_periods_cover_the_run(tmp_path):
    found = report(*MESH, f"statistics.csv={tmp_path}")["results"]
    rows = table(tmp_path / "time.csv")
    assert [row["from_cycle"] for row in rows] == ["0", *(row["to_cycle"] for row in rows[:-1])]
    assert int(rows[-1]["to_cycle"]) == found["cycles"]
    assert sum(int(row["delivered_packets"]) for row in rows) == found["packets"]["delivered"]


def slices(tmp_path, *case):
    """By category. Those of one row must nest, or Perfetto drops them."""
    report(*case, f"statistics.timeline={tmp_path / 'timeline.json'}")
    found, open_ends = defaultdict(list), defaultdict(list)
    events = [event for event in json.loads((tmp_path / "timeline.json").read_text())["traceEvents"]
              if event["ph"] == "X"]
    for event in sorted(events, key=lambda event: (event["ts"], -event["dur"])):
        ends = open_ends[event["pid"], event["tid"]]
        ends[:] = [end for end in ends if end > event["ts"]]
        assert event["dur"] >= 0 and all(event["ts"] + event["dur"] <= end for end in ends)
        ends.append(event["ts"] + event["dur"])
        found[event["cat"]].append(event)
    return found


@pytest.mark.parametrize("kind", ["virtual-channel", "cut-through"])
def test_a_timeline_holds_the_chosen_packets_and_their_hops(kind, tmp_path):
    case = [*MESH, f"router.kind={kind}", "statistics.timeline_from=300",
            "statistics.timeline_cycles=100", "statistics.timeline_nodes=5,6"]
    found = slices(tmp_path, *case, f"traffic.deliveries={tmp_path / 'all.csv'}")
    chosen = [row for row in csv.DictReader((tmp_path / "all.csv").read_text().splitlines()[1:])
              if 300 <= int(row["generated"]) < 400
              and {row["source"], row["destination"]} & {"5", "6"}]
    latencies = sorted(int(row["delivered"]) - int(row["generated"]) for row in chosen)
    assert sorted(event["dur"] for event in found["packet"]) == latencies
    assert len(found["hop"]) == sum(int(row["hops"]) + 1 for row in chosen) > 50
    slowest = slices(tmp_path, *case, "statistics.timeline_slowest=3")["packet"]
    assert sorted(event["dur"] for event in slowest) == latencies[-3:]


def test_a_timeline_follows_a_measurement_that_grows(tmp_path):
    case = [*MESH, "traffic.flit_rate=0.3", "run.precision=0.005", "run.drain=1000"]
    found = report(*case, "statistics.split=true")
    assert found["results"]["measured_cycles"] > 600
    assert len(slices(tmp_path, *case)["packet"]) == found["explanation"]["latency"]["packets"]


def test_storing_a_packet_after_a_slow_link_is_no_waiting(saved):
    packets = saved("one.csv", "cycle,source,destination,flits\n0,0,3,4\n")
    parts = split_of(*MESH, f"traffic.trace={packets}", "router.flow_control=store-and-forward",
                     "link.slow.dimension=0", "link.slow.bytes=4")
    assert parts["channel"] == parts["credit"] == parts["switch"] == 0


def test_names_of_tasks_stay_text(tmp_path, saved):
    name = '</script>"\\ \u00e9'
    tasks = saved("tasks.csv", 'id,node,operation,peers,bytes\n"' + name.replace('"', '""') +
                  '",0,write,15,256\n')
    found = slices(tmp_path, *MESH, f"traffic.tasks={tasks}")
    assert [event["name"] for event in found["task"]] == [name] and found["hop"]


@pytest.mark.parametrize("mistake, words", [
    (["statistics.timeline_from=800"], "outside the run, which ends in cycle 800"),
    (["statistics.timeline_nodes=16"], "nodes from 0 to 15"),
    (["run.cycles=1e9"], "past the limit of 500"),
    (["run.repeats=2"], "only one run"),
])
def test_a_timeline_that_cannot_be_is_refused_before_the_run(mistake, words, tmp_path):
    assert words in refusal(*MESH, f"statistics.timeline={tmp_path / 't.json'}", *mistake)


def test_a_lone_copy_has_the_parts_of_a_packet_on_its_path(tasks):
    def flow(row, peer, *design):
        report(*tasks.case([row], *design), f"statistics.csv={tasks.folder}")
        return [one for one in table(tasks.folder / "flows.csv") if one["destination"] == peer]

    for design in ([], ["router.routing_cycles=2"], ["router.speculative=true"]):
        for peer in ("3", "9"):
            assert (flow(",0,multicast,3 9,64", peer, *design)
                    == flow(f",0,write,{peer},64", peer, *design))


def test_a_sum_is_its_oldest_contribution_which_waits_for_the_others(tasks):
    """The request reaches node 1 two hops before node 3, whose data then has two more to go."""
    report(*tasks.case([",0,reduce,1 3,16"]), f"statistics.csv={tasks.folder}")
    flows = {(row["source"], row["destination"]): row for row in table(tasks.folder / "flows.csv")}
    assert set(flows) == {("0", "1"), ("0", "3"), ("1", "0")}
    near, far, back = (int(flows[key]["latency_cycles"]) for key in sorted(flows))
    assert int(flows["1", "0"]["channel_cycles"]) == back - near == 2 * (far - near)


@pytest.mark.parametrize("design", [[], RESERVING, ["router.output_speedup=2", *CROWDED]],
                         ids=["copied", "reserved", "crowded"])
def test_trees_have_the_same_parts_on_tiles_and_modules(tasks, design):
    case, tables = tasks.case(crowd(CROWDED[0] in design), *design), []
    for way in ("tiles", "modules"):
        assert_adds_up([*case, f"engine.routers={way}"], tasks.folder / way)
        tables.append([table(tasks.folder / way / name)
                       for name in ("flows.csv", "router_latency.csv")])
    assert tables[0] == tables[1]
