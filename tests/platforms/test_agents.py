"""Agents ask as their tables say, and their deadlines are judged."""
import re

import pytest
from command import EXAMPLES, assert_engines_agree, flitloom, notices, refusal, report, results
from sweeps import sweep
from systems import System

PHONE = [EXAMPLES / "chips/phone.toml", "run.cycles=20000"]
MENDED = ["class.realtime.priority=1", "class.realtime.vcs=0,1"]
# A head takes 4 cycles for each of 4 routers and 2 more to enter, and 64 bytes are 4 flits.
ROUND_TRIP = 2 * (4 * 4 + 2) + 3


@pytest.fixture
def system(tmp_path):
    return System(tmp_path)


def test_a_periodic_agent_takes_the_round_trip_of_an_empty_network(system):
    found = system.run("group.memory.service_cycles=30", a="period_cycles=200")["agents"]["a"]
    assert (found["requests"], found["bytes_per_cycle"]) == (100, 0.32)
    assert (found["round_trip"]["min"], found["round_trip"]["max"]) == (ROUND_TRIP + 30,) * 2


@pytest.mark.parametrize("keys, tolerance", [("", 0.002), ("burst_requests=5", 0.005),
                                             ("process=poisson", 0.1), ("write_fraction=1", 0.002)])
def test_each_node_of_an_agent_keeps_its_rate(system, keys, tolerance):
    [rate] = system.rates(a=f"nodes=0,1 bytes_per_cycle=2.3 {keys}")
    assert rate == pytest.approx(4.6, rel=tolerance)


def test_the_requests_of_a_burst_wait_for_each_other(system):
    found = system.run(a="period_cycles=500 burst_requests=10")["agents"]["a"]["round_trip"]
    assert (found["min"], found["max"]) == (ROUND_TRIP, ROUND_TRIP + 9 * 4)


@pytest.mark.parametrize("keys, agent", [("", "outstanding=2"), ("endpoint.outstanding=2", "")])
def test_a_greedy_agent_follows_littles_law(system, keys, agent):
    [rate] = system.rates(keys, "group.memory.service_cycles=100", a=agent)
    assert rate == pytest.approx(2 * 64 / (ROUND_TRIP + 100), rel=0.01)


def test_a_greedy_agent_rests_after_each_burst(system):
    [rate] = system.rates(a="burst_requests=3 pause_cycles=100")
    assert rate == pytest.approx(3 * 64 / (ROUND_TRIP + 2 * 4 + 100), rel=0.01)


def test_an_agent_starts_in_its_cycle(system):
    assert system.rates(a="period_cycles=100 start_cycle=12000") == [0.32]


def test_a_deadline_is_missed_by_one_cycle(system):
    def missed(cycles):
        found = system.run(a=f"period_cycles=200 deadline_cycles={cycles}")
        assert found["missed_deadlines"] == found["agents"]["a"]["missed_deadlines"]
        return found["missed_deadlines"]
    assert (missed(ROUND_TRIP), missed(ROUND_TRIP - 1)) == (0, 100)


def test_a_request_that_is_never_answered_misses_its_deadline_too(system):
    found = system.run("run.warmup=0 run.cycles=1000 group.memory.service_cycles=5000",
                       a="period_cycles=100 deadline_cycles=250 outstanding=2")
    assert (found["agents"]["a"]["requests"], found["missed_deadlines"]) == (0, 8)


def test_an_agent_that_cannot_keep_its_rate_saturates(system):
    found = system.run("group.memory.bytes_per_cycle=4", a="bytes_per_cycle=5")
    assert found["status"] == "saturated"
    assert system.run("group.memory.bytes_per_cycle=4", a="")["status"] == "ok"


@pytest.mark.parametrize("keys, shares", [
    ("", [1 / 3] * 3), ("addresses=random", [1 / 3] * 3),
    ("base_address=0 stride_bytes=768 range_bytes=76800", [1, 0, 0]),
    ("base_address=256 range_bytes=512", [0, 0.5, 0.5])])
def test_addresses_are_interleaved_over_the_targets(system, keys, shares):
    groups = "group.memory.nodes=1,2,3 group.memory.interleave_bytes=256 " + " ".join(
        f"group.n{node}.nodes={node}" for node in (1, 2, 3))
    found = report(*system.case(groups, a=f"period_cycles=8 {keys}"))["explanation"]["groups"]
    assert [found[f"n{node}"]["read_bytes_per_cycle"] / 8
            for node in (1, 2, 3)] == pytest.approx(shares, abs=0.03)


MAP = ("group.memory.base_address=4096 group.memory.range_bytes=3072 group.rom.nodes=1 "
       "group.rom.base_address=0 group.rom.range_bytes=1024")


@pytest.mark.parametrize("keys, rom", [("", 0.25), ("base_address=4096", 0)])
def test_groups_hold_their_ranges_of_addresses(system, keys, rom):
    case = system.case(MAP, a=f"period_cycles=8 targets=memory,rom {keys}")
    found = report(*case)["explanation"]["groups"]
    assert found["rom"]["read_bytes_per_cycle"] / 8 == pytest.approx(rom, abs=0.01)


@pytest.mark.parametrize("keys, agent, words", [
    ("", "targets= period_cycles=5", "name a [group.NAME] in agent.a.targets"),
    ("", "targets=memroy", "agent.a.targets: there is no group 'memroy'; the groups are memory"),
    ("", "nodes=4", "agent.a.nodes: there is no node 4"),
    ("", "nodes=", "list the agent's nodes in agent.a.nodes"),
    ("", "period_cycles=5 bytes_per_cycle=1", "not both"),
    ("", "class=fast", "agent.a.class: there is no class 'fast'"),
    ("", "addresses=strided", "need agent.a.stride_bytes"),
    ("", "range_bytes=10", "agent.a.range_bytes: 10 bytes of addresses are less than one request"),
    ("", "bytes_per_cycle=100000", "more than 64 requests in a cycle"),
    ("group.memory.interleave_bytes=32", "", "group.memory.interleave_bytes: a request goes to"),
    ("endpoint.transfer_bytes=32", "request_bytes=64", "agent.a.request_bytes: a request is one"),
    (MAP + " group.rom.range_bytes=4097", "", "group.rom.base_address: the addresses 0x0 to 0x1000 "
                                              "overlap those of the group memory"),
    (MAP, "base_address=6144 range_bytes=2048", "holds the address 0x1c00"),
    ("group.memory.base_address=0", "", "give group.memory.range_bytes too"),
    ("traffic.collective=all-to-all", "", "not beside the plain packets of traffic.collective")])
def test_a_mistake_is_refused_with_its_key(system, keys, agent, words):
    assert words in refusal(*system.case(keys, a=agent))


@pytest.mark.parametrize("keys, agent", [
    ("", ""), ("group.memory.service_cycles=25 endpoint.transfer_cycles=7", "write_fraction=1"),
    ("endpoint.startup_cycles=100", "burst_requests=8"),
    ("group.memory.banks=4 group.memory.row_miss_cycles=100", ""),
    ("group.memory.bytes_per_cycle=2 group.memory.read_bytes_per_cycle=16", "write_fraction=0.9"),
    ("traffic.header_flits=1 network.link_cycles=3", "request_bytes=128"),
    ("group.memory.bytes_per_cycle=2", ""), ("group.memory.bytes_per_cycle=2", "write_fraction=1")])
def test_a_deadline_that_an_empty_network_misses_is_said_before_the_run(system, keys, agent):
    case = system.case(keys, a=f"period_cycles=500 {agent}")
    least = results(*case)["agents"]["a"]["round_trip"]["max"]
    assert notices(*case, f"agent.a.deadline_cycles={least}") == ""
    said = notices(*case, f"agent.a.deadline_cycles={least - 8}")
    assert least - 7 <= int(re.search(r"node 3 \(memory\) can take about (\d+)", said)[1]) <= least


def test_a_run_that_is_too_short_for_a_deadline_says_so(system):
    assert "raise run.cycles" in notices(*system.case(a="period_cycles=100 deadline_cycles=30000"))
    assert "agent.a.start_cycle is past" in notices(*system.case(a="start_cycle=30000"))


def test_the_phone_goes_from_missed_deadlines_to_none():
    summary = flitloom("run", *PHONE).stdout
    assert re.search(r"Missed deadlines +\d+ by camera, \d+ by display", summary)
    assert "class.realtime.priority=1" in summary and re.search(r"node \d+ \(memory\)", summary)
    missed = [results(PHONE[0], *MENDED[:steps])["missed_deadlines"] for steps in range(3)]
    page = PHONE[0].with_suffix(".md").read_text()
    assert missed[0] > missed[1] > missed[2] == 0
    cells = re.findall(r"^\|[a-z ]+\| (\d+) ", page, re.MULTILINE)
    assert missed == [int(cell) for cell in cells[:3]]


def test_a_sweep_ranks_a_design_that_misses_deadlines_last(tmp_path):
    _, printed = sweep(tmp_path, *PHONE, "class.realtime.vcs=[0,1]", "class.realtime.priority=0,1")
    first, second = [line for line in printed.splitlines() if "class.realtime.priority=" in line]
    assert "priority=1" in first and "misses" not in first and "misses" in second
    # Without its deadlines, the other design would win.
    assert float(first.split()[1]) < float(second.split()[1])


def test_agents_run_beside_tasks_until_those_end(system, tasks):
    rows = ["t,1,write,3,16000"]
    alone = tasks.cycles(rows)
    found = tasks.run(rows, *system.case("group.memory.nodes=3", a="nodes=2 write_fraction=1")[1:])
    assert 1.5 * alone < found["completion_cycles"] < 2.5 * alone
    assert found["agents"]["a"]["bytes_per_cycle"] > 6


def test_a_run_ends_if_agents_starve_its_tasks(system, tasks):
    keys = system.case("class.b.priority=1 group.memory.nodes=3",
                       "group.memory.bytes_per_cycle=1", a="class=b")[1:]
    case = tasks.case(["t,1,compute,,,200000", "u,1,read,3,64,,t"], *keys)
    found = results(*case)
    assert (found["status"], found["tasks"]["finished"]) == ("saturated", 1)
    assert "the agents starve the tasks" in flitloom("run", *case).stdout


def test_tasks_change_nothing_else_for_agents(system, tasks):
    def beside(*rows, agent):
        return tasks.run(rows, *system.case("group.memory.nodes=3 traffic.header_flits=1",
                                            "group.memory.banks=1 group.memory.row_bytes=64",
                                            "group.memory.row_miss_cycles=30", a=agent)[1:])
    found = beside("t,1,compute,,,3000", agent="period_cycles=500 request_bytes=256")
    assert found["packets"]["delivered"] == 2 * found["agents"]["a"]["requests"]
    assert beside("t,1,compute,,,3000", agent="bytes_per_cycle=20")["status"] == "saturated"
    assert beside("t,1,read,3,500000", agent="period_cycles=100000")["status"] == "ok"


def test_each_node_keeps_to_its_own_limit(system):
    keys = "group.slow.nodes=0 group.slow.outstanding=1"
    assert system.rates(keys, a="nodes=0,1") == pytest.approx([16], rel=0.01)


def test_a_slip_in_a_name_is_pointed_out(system):
    case = system.case("link.long.between=[[1,2]] link.long.cycles=3", display="")
    assert "did you mean 'display'?" in refusal(*case, "agent.dispaly.deadline_cycles=9")
    assert "did you mean 'agent.gpu.nodes'?" in refusal(*case, "agents.gpu.nodes=1")
    assert "[link.lnog] has no selector" in notices(*case, "link.lnog.cycles=9")
    assert notices(*PHONE, *MENDED, "agent.cpu.base_address=0x8000_0000") == ""


@pytest.mark.parametrize("kind", ["cut-through", "deflection"])
def test_agents_run_on_other_routers(system, kind):
    assert system.rates(f"router.kind={kind}", a="period_cycles=100") == [0.64]


@pytest.mark.threads
@pytest.mark.parametrize("routers", ["engine.routers=modules", "engine.tile_routers=4"])
def test_every_engine_agrees_on_a_system(routers):
    assert_engines_agree(*PHONE, *MENDED, "run.warmup=100", "run.cycles=700", routers,
                         "group.memory.shared_controller=true", "class.default.weight=2")
