"""When tasks start: earliest cycles, receives of multicasts, and the order within collectives."""
import math
import random

import pytest
from command import assert_engines_agree, notices, refusal, results


def at(row, cycle):
    return row + "," * (9 - row.count(",")) + str(cycle)


def collective(operation, size, nodes, name="", after=""):
    peers = " ".join(map(str, nodes))
    return [f"{name and name + str(node)},{node},{operation},{peers},{size},,{after}"
            for node in nodes]


def test_a_task_waits_for_its_earliest_cycle_and_holds_up_no_other(tasks):
    found = tasks.run([at("late,0,compute,,,10", 500), "soon,0,compute,,,20",
                       at("past,1,compute,,,5,soon", 7), at("s,0,send,1,16,,soon", 10**12)])
    assert tasks.times() == {"late": (500, 510), "soon": (0, 20), "past": (20, 25),
                             "s": (10**12, 10**12 + 12)}
    assert found["critical_path"] == {"length": 1, "computing_cycles": 0, "transfer_cycles": 12,
                                      "waiting_cycles": 10**12, "tasks": ["s"]}


def test_the_earliest_cycle_may_be_spelled_in_words(tasks):
    case = tasks.case([])
    tasks.file.write_text("Node,Operation,Earliest Cycle\n0,fence,70\n")
    assert results(*case)["completion_cycles"] == 70


@pytest.mark.parametrize("cycle", [-1, 1.5, "soon", 10**16 + 1])
def test_a_bad_earliest_cycle_is_refused(tasks, cycle):
    said = refusal(*tasks.case([at(",0,fence", cycle)]))
    assert "t.csv:2" in said and "earliest_cycle" in said


@pytest.mark.parametrize("overrides",
                         [[], ["endpoint.transfer_bytes=32"], ["router.reserved_vcs=1"]])
def test_a_receive_ends_when_the_multicast_reaches_its_node(tasks, overrides):
    found = tasks.run(["m,0,multicast,1 3,64", "near,1,receive,0", "far,3,receive,0,64",
                       "use,1,compute,,,900,near"], *overrides)
    times = tasks.times()
    assert times["far"][1] - times["near"][1] == 2 * 4
    assert times["far"][1] < times["m"][1]
    assert found["critical_path"] == {
        "length": 3, "computing_cycles": 900, "transfer_cycles": times["near"][1],
        "waiting_cycles": 0, "tasks": ["m", "near", "use"]}


def test_a_multicast_to_one_peer_arrives_as_a_send_does(tasks):
    tasks.run([",0,multicast,3,64", "r,3,receive,0"])
    assert tasks.times()["r"][1] == 4 * 3 + 4 + 5 + 2


def test_multicasts_match_only_where_the_sends_are_too_few(tasks):
    rows = ["m,0,multicast,1 2,16", at("s,0,send,1,16", 300), "first,1,receive,0"]
    tasks.run(rows)
    assert tasks.times()["first"][1] == 312
    tasks.run([*rows, "second,1,receive,0"])
    assert tasks.times()["first"][1] < 30 and tasks.times()["second"][1] == 312


@pytest.mark.parametrize("rows, words", [
    ([",0,multicast,1 2,8,,r", "r,1,receive,0"], "form a cycle"),
    ([",0,multicast,1 2,8", ",1,receive,0,4"], "has 4 bytes, but its multicast has 8"),
    ([",0,multicast,1 2,8", ",3,receive,0"], "no send is left"),
])
def test_a_receive_that_no_multicast_can_serve_is_refused(tasks, rows, words):
    assert words in refusal(*tasks.case(rows))


def test_an_all_reduce_by_dimension_takes_the_sum_of_its_steps(tasks):
    size = 2**20
    steps = 2 * (7 / 8 * size / 400) + 2 * (size / 8 / 2 / 50)
    found = tasks.cycles(
        collective("all-reduce", size, range(16)), "network.topology=flattened-butterfly",
        "network.size=8x2", "router.vcs=8", "router.vc_depth=16", "traffic.flit_bytes=400",
        "link.slow.dimension=1", "link.slow.bytes=50", "traffic.by_dimension=true")
    assert steps < found < steps + 16 * 20


@pytest.mark.parametrize("algorithm", ["ring", "tree", "direct"])
@pytest.mark.parametrize("nodes, sides", [(range(24), [4, 3, 2]), ([13, 15, 1, 3], [2, 2])])
def test_steps_by_dimension_move_their_bytes_along_lines(tasks, algorithm, nodes, sides):
    n, size, log = math.prod(sides), 960, tasks.folder / "arrived.csv"
    for operation, expected in {
        "all-reduce": 2 * (n - 1) * size, "all-gather": n * (n - 1) * size,
        "reduce-scatter": (n - 1) * size,
        "all-to-all": sum(n * size * (side - 1) // side for side in sides),
    }.items():
        found = tasks.run(collective(operation, size, nodes), "network.size=4x3x2",
                          "traffic.by_dimension=true", f"traffic.algorithm={algorithm}",
                          f"traffic.deliveries={log}")
        assert found["transfers"]["bytes"] == expected, operation
        for line in log.read_text().splitlines()[2:]:
            ends = map(int, line.split(",")[:2])
            one, other = ((own % 4, own // 4 % 3, own // 12) for own in ends)
            assert sum(a != b for a, b in zip(one, other)) == 1


@pytest.mark.parametrize("nodes, words", [
    ([0, 1, 4], "do not fill a box"), ([0, 4, 1, 5], "do not fill a box"),
    ([0, 1, 5, 4], "do not fill a box"), ([0, 4, 8], "changes nothing"), ([5], "changes nothing"),
])
def test_members_without_several_dimensions_run_in_one_piece(tasks, nodes, words):
    case = tasks.case(collective("all-reduce", 960, nodes))
    assert words in notices(*case, "traffic.by_dimension=true", verb="run")
    assert results(*case, "traffic.by_dimension=true") == results(*case)


ONE_AT_A_TIME = "traffic.one_collective_at_a_time=true"


def test_collectives_one_at_a_time_go_in_the_order_in_which_they_are_ready(tasks):
    rows = [*collective("all-reduce", 640, [0, 1], "a", "c"), "c,1,compute,,,10",
            *collective("all-reduce", 640, [2, 1], "b"), *collective("barrier", "", [5, 6], "d")]
    alone = tasks.cycles(collective("all-reduce", 640, [0, 1]))
    found = tasks.run(rows, ONE_AT_A_TIME)
    times = tasks.times()
    assert times["b1"] == (0, alone) and times["a0"] == (alone, 2 * alone) and times["d5"][0] == 0
    assert found["critical_path"]["transfer_cycles"] == 2 * alone
    assert tasks.cycles(rows) < 2 * alone


@pytest.mark.parametrize("seed", range(4))
def test_collectives_one_at_a_time_never_overlap_and_all_end(tasks, seed):
    draw, rows = random.Random(seed), []
    for number in range(30):
        nodes = draw.choice([range(16), [0, 1, 4, 5], draw.sample(range(16), draw.randint(1, 5))])
        operation = draw.choice(["all-reduce", "all-gather", "broadcast", "gather", "all-to-all"])
        rows += [at(row, draw.randrange(900))
                 for row in collective(operation, 200, nodes, f"t{number}.")]
    case = tasks.case(rows, ONE_AT_A_TIME, "traffic.by_dimension=true")
    found = results(*case)
    assert found["tasks"]["finished"] == len(rows)
    for node in range(16):
        spans = sorted(span for name, span in tasks.times().items() if name.endswith(f".{node}"))
        assert all(one[1] <= other[0] for one, other in zip(spans, spans[1:]))
    assert_engines_agree(*case)
