"""A run names its limit, and following its advice helps."""
import os
import random
import re
import signal
import subprocess

import pytest
from command import ENGINES, EXAMPLES, FLITLOOM, HAS_MPI, SANITIZED, flitloom, notices, report
from feature_cases import draw_combination
from overloaded import try_advice

MESH = [EXAMPLES / "mesh8-vc.toml", "run.precision=0", "run.drain=0", "run.warmup=500",
        "run.cycles=1500", "traffic.flit_rate=0.6"]
SLOW_LINK = ["link.slow.between=27-28", "link.slow.clock_ratio=0.1", "traffic.flit_rate=0.3"]
CLOSED = ["traffic.request_reply=true", "traffic.max_outstanding=1"]


def limit_of(*case):
    return report(*case).get("explanation", {}).get("limit")


@pytest.mark.parametrize("planted, cause, key", [
    (["traffic.pattern=transpose", "traffic.flit_rate=0.3"], "channel", "router.routing"),
    (["router.vc_depth=2"], "credits", "router.vc_depth"),
    (["router.vc_depth=2", "router.vcs=1"], "credits", "router.vc_depth"),
    (["link.long.dimension=0", "link.long.cycles=40"], "credits", "router.vc_depth"),
    (["router.vcs=1"], "virtual channels", "router.vcs"),
    (["traffic.pattern=hot-spot", "traffic.hot_spot_nodes=27", "traffic.hot_spot_fraction=0.2"],
     "ejection", "network.subnetworks"),
    (SLOW_LINK, "slow link", "link.slow.clock_ratio"),
    (["network.topology=crossbar", "network.radix=16", "router.routing=destination-tag",
      "router.vcs=8", "traffic.flit_rate=0.95"], "allocator", "router.input_speedup"),
    (["traffic.pattern=bit-complement"], "channel", "network.subnetworks"),
    (["network.topology=dragonfly", "network.router_nodes=2", "network.group_routers=4",
      "network.global_links=2", "router.routing=dragonfly-minimal", "traffic.pattern=tornado"],
     "channel", "router.routing"),
    (["router.buffer_flits=4"], "credits", "router.buffer_flits"),
    (["router.buffer_policy=shared", "router.max_vc_flits=1"], "credits", "router.max_vc_flits"),
    (["group.memory.nodes=[0,1]", "traffic.targets=memory", "traffic.request_bytes=256",
      "endpoint.bytes_per_cycle=4", "traffic.flit_rate=0.02"], "endpoints",
     "endpoint.bytes_per_cycle"),
    (["router.buffer_policy=shared", "router.buffer_flits=6"], "credits", "router.buffer_flits"),
    (["traffic.pattern=bit-complement", "traffic.request_reply=true"], "channel",
     "network.subnetworks"),
    (["router.kind=cut-through", "router.injection_queue=1", "traffic.flit_rate=0.4"],
     "injection queue", "router.injection_queue"),
    (CLOSED, "outstanding", "traffic.max_outstanding"),
])
def test_a_planted_cause_is_named_and_its_advice_helps(planted, cause, key):
    before = report(*MESH, *planted)
    limit = before["explanation"]["limit"]
    assert (limit["cause"], limit["key"]) == (cause, key)
    assert limit["advice"].endswith(" with " + limit["changes"][0])
    after = report(*MESH, *planted, *limit["changes"][0].split())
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
    assert [name for name in limit["channels"] if "from node" in name] == ["the link from node 0"]


@pytest.mark.parametrize("row, keys, cause, key, use", [
    # The work takes so many cycles of the resource, in a run that is hardly longer.
    (",0,read,5,16384", ["endpoint.read_bytes_per_cycle=1"], "endpoints",
     "endpoint.read_bytes_per_cycle", 16384),
    (",0,read,5,16384", ["group.far.nodes=5", "group.far.bytes_per_cycle=2",
                         "endpoint.bytes_per_cycle=8"], "endpoints", "group.far.bytes_per_cycle",
     8192),
    (",0,write,5,16384", ["endpoint.transfer_bytes=64", "endpoint.transfer_cycles=50"], "endpoints",
     "endpoint.transfer_cycles", 256 * 50),
    (",0,read,5,16384", ["endpoint.transfer_bytes=16", "endpoint.queue=2",
                         "endpoint.service_cycles=98"], "endpoints", "endpoint.queue", 512 * 100),
    (",0,read,5,16384", [], "injection", "traffic.flit_bytes", 1024),
])
def test_the_key_that_bounds_a_task_is_named_and_doubles_its_speed(tasks, row, keys, cause, key,
                                                                   use):
    found = report(*tasks.case([row], *keys), "--what-if")
    limit = found["explanation"]["limit"]
    assert (limit["cause"], limit["key"]) == (cause, key)
    busiest = [use for name, use in zip(limit["resources"], limit["resource_use"])
               if "node" in name][0]
    assert busiest == pytest.approx(use / found["results"]["completion_cycles"], abs=0.02)
    assert found["explanation"]["what_if"]["gain"][0] == pytest.approx(1, abs=0.1)


def test_the_links_of_all_memories_are_named(tasks):
    # Twelve cores read 4,096 flits from four memories, each of which sends a quarter.
    rows = [f",{core},read,{16 + (core + memory) % 4},{16 * 4096 // 48}" for core in range(2, 14)
            for memory in range(4)]
    found = report(*tasks.case(rows, "network.topology=crossbar", "network.radix=20"))
    limit = found["explanation"]["limit"]
    assert (limit["cause"], limit["key"]) == ("injection", "traffic.flit_bytes")
    assert "those of 3 other nodes" in limit["text"]
    assert limit["use"][0] == pytest.approx(12 * 86 / found["results"]["completion_cycles"], 0.01)


def test_two_equally_busy_resources_are_relieved_together(tasks):
    found = report(*tasks.case([",0,write,5,65536"], "endpoint.bytes_per_cycle=16"), "--what-if")
    assert sorted(found["explanation"]["limit"]["changes"][0].split()) == [
        "endpoint.bytes_per_cycle=32", "traffic.flit_bytes=32"]
    assert found["explanation"]["what_if"]["gain"][0] == pytest.approx(1, abs=0.1)


def relay(senders):
    """Eight steps, each in a row of its own, so that no link is busy for long."""
    return [f"t{row}.{one},{4 * row + one},send,{4 * row + 3},4096,,"
            + " ".join(f"t{row - 1}.{other}" for other in range(senders * (row > 0)))
            for row in range(8) for one in range(senders)]


def test_a_bottleneck_that_moves_is_found_along_the_critical_path(tasks):
    limit = limit_of(*tasks.case(relay(1), "network.size=4x8", "link.all.bytes=1"))
    assert (limit["cause"], limit["changes"][0]) == ("transfers", "link.all.bytes=16")


def test_it_says_when_it_cannot_tell(tasks):
    limit = limit_of(*tasks.case(relay(3), "network.size=4x8"))
    assert (limit["cause"], limit["key"]) == ("unknown", None)
    assert limit["text"].startswith("not known") and limit["advice"].startswith("as a guess")


SMALL = [*MESH, "network.size=4x4", "traffic.flit_rate=0.9"]
MEMORY = ["group.m.nodes=0", "traffic.targets=m", "traffic.packet_rate=0.2"]


@pytest.mark.parametrize("keys, first", [
    (["link.far.between=14-15", "link.far.bytes=4", "link.near.between=0-1", "link.near.bytes=4",
      *MEMORY, "traffic.initiators=i", "group.i.nodes=1"],
     {"link.near.bytes=16"}),
    (["link.a.dimension=0", "link.a.clock_ratio=0.25", "link.b.dimension=1", "link.b.bytes=8",
      "link.b.clock_ratio=0.5"], {"link.a.clock_ratio=1", "link.b.bytes=16",
                                  "link.b.clock_ratio=1"}),
    (["link.a.dimension=0", "link.a.gbit_per_s=48", "network.clock_ghz=1.5"],
     {"link.a.gbit_per_s=192"}),
    (["router.vcs=1", "router.vc_depth=3", "router.buffer_policy=shared", "router.max_vc_flits=3"],
     {"router.max_vc_flits=8", "router.buffer_flits=8"}),
    (["router.kind=cut-through", "network.topology=torus", "router.transit_queue=1000"],
     {"router.injection_queue=16"}),
    ([*MEMORY, "endpoint.queue=2", "endpoint.service_cycles=500", "run.warmup=0"],
     {"endpoint.queue=4"}),
    ([*MEMORY, "endpoint.outstanding=1", "endpoint.service_cycles=1000"],
     {"endpoint.outstanding=2"}),
    ([*MEMORY, "subnetwork.1.flit_bytes=4", "traffic.write_fraction=0"],
     {"subnetwork.1.flit_bytes=8", "traffic.flit_bytes=32"}),
])
def test_the_first_advice_reaches_what_is_really_full(keys, first):
    case = [word for word in SMALL if "flit_rate" not in str(word) or MEMORY[0] not in keys]
    found = report(*case, *keys, "--what-if")["explanation"]
    assert set(found["limit"]["changes"][0].split()) == first
    assert found["what_if"]["gain"][0] > 0


def test_another_kind_of_router_is_only_a_guess():
    limit = limit_of(*SMALL, "router.kind=cut-through", "traffic.pattern=bit-complement")
    assert limit["advice"].startswith("as a guess") and limit["key"] is None


def test_a_saturated_run_in_which_nothing_moves_has_a_verdict():
    assert limit_of(*MESH[:-1], *MEMORY, "endpoint.service_cycles=5000", "endpoint.outstanding=1")


def test_the_channel_that_is_blamed_comes_first():
    limit = limit_of(EXAMPLES / "graph.toml", "traffic.flit_rate=0.9")
    assert limit["place"] == limit["channels"][0] and limit["place"].startswith(limit["router"])


def test_routes_that_follow_the_load_give_no_exact_rate():
    summary = flitloom("run", *MESH, "network.topology=dragonfly", "router.routing=ugal",
                       "router.ugal_threshold=2", "traffic.pattern=tornado").stdout
    assert "busiest" in summary and not re.search(r"flit rate of \d", summary)


def test_what_if_gives_the_gain_and_the_cost_of_a_run_by_hand(tmp_path):
    case = [*MESH, "router.vcs=1", f"traffic.deliveries={tmp_path}/deliveries.csv"]
    plain = report(*case)
    deliveries = (tmp_path / "deliveries.csv").read_bytes()
    found = report(*case, "--what-if")
    assert found["results"] == plain["results"]
    assert (tmp_path / "deliveries.csv").read_bytes() == deliveries
    tried = found["explanation"]["what_if"]
    assert tried["changes"] == ["router.vcs=4", "network.subnetworks=2"]
    for change, gain in zip(tried["changes"], tried["gain"]):
        after = report(*case, change)["results"]["accepted_flit_rate"]
        assert gain == pytest.approx(after / plain["results"]["accepted_flit_rate"] - 1)
    # 64 nodes and 224 links lead to buffers of 8 flits of 64 bits.
    assert tried["buffer_bits"] == [3 * 288 * 8 * 64, 288 * 8 * 64]
    assert re.search(r"What if +router.vcs=4: throughput \+\d+\.\d%, for \+442368 bits",
                     flitloom("run", *case, "--what-if").stdout)


def test_what_if_says_when_there_is_nothing_to_try():
    assert "nothing to try" in notices(*MESH, "traffic.flit_rate=0.05", "--what-if", verb="run")


def test_ctrl_c_ends_what_if():
    with subprocess.Popen([FLITLOOM, "run", *MESH, "run.cycles=1000000000", "--what-if"],
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        with pytest.raises(subprocess.TimeoutExpired):
            run.wait(0.3)
        run.send_signal(signal.SIGINT)
        run.communicate(timeout=60)  # It ends only once no process holds the pipes.
    assert run.returncode == 130


def test_no_advice_is_refused(tmp_path):
    advised = 0
    for seed in range(int(os.environ.get("FLITLOOM_SOAK", 10 if SANITIZED else 60))):
        case = draw_combination(random.Random(seed), tmp_path).words()
        done = flitloom("run", *case, "--threads", "1")
        for changes in re.findall(r"^  (?:advice|or) .* with (.*)", done.stdout, re.MULTILINE):
            said = notices(*case, *changes.split())
            assert changes.split("=")[0] not in "".join(re.findall(".*without effect.*", said))
            advised += 1
    assert advised > 0


@pytest.mark.parametrize("pattern", ["uniform", "tornado"])
def test_packets_that_wait_for_room_for_a_bubble_need_deeper_buffers(pattern):
    case = [EXAMPLES / "mesh8-vc.toml", "network.topology=torus", "router.flow_control=bubble",
            "router.vcs=1", "router.vc_depth=8", "traffic.flit_rate=0.6", "run.precision=0",
            "run.warmup=500", "run.cycles=1500", "run.drain=0", f"traffic.pattern={pattern}"]
    found = report(*case)
    limit = found["explanation"]["limit"]
    assert (limit["cause"], limit["changes"][0]) == ("credits", "router.vc_depth=16")
    assert (report(*case, "router.vc_depth=16")["results"]["accepted_flit_rate"]
            > 1.4 * found["results"]["accepted_flit_rate"])


@pytest.mark.skipif(SANITIZED, reason="it takes hundreds of runs")
def test_the_first_advice_mostly_gains_half_as_much_as_the_best_doubling(tmp_path):
    def run(*arguments):
        done = flitloom("run", *arguments, "--json", "--threads", "1")
        return done.stdout if done.returncode == 0 else ""

    designs = int(os.environ.get("FLITLOOM_SOAK", 24))
    trials = try_advice(run, designs, tmp_path)
    unknown = [trial.is_good for trial in trials if trial.cause == "unknown"]
    good = sum(trial.is_good for trial in trials)
    print(f"{good} of {designs}; {sum(unknown)} of the {len(unknown)} whose limit was not known")
    assert good >= 0.9 * designs
