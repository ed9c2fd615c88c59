"""The groups, dimensions and control dependencies of Chakra traces, and unused attributes."""
import random

import pytest
from command import notices, refusal, results
from tasks import record, write_chakra

SIZE = 960


def all_reduce(number=1, **attributes):
    return record(number, "collective", comm_type=0, comm_size=SIZE, **attributes)


def case_of(tasks, ranks, *overrides):
    return [tasks.mesh, "network.size=4x2", write_chakra(tasks.folder, ranks),
            f"traffic.task_log={tasks.log_file}", *overrides]


def assert_rings(tasks, attributes_of, rings, *overrides):
    """Each member sends only to the next of its ring, and n members move 2 (n - 1) vectors."""
    log = tasks.folder / "arrived.csv"
    case = case_of(tasks, [[all_reduce(**attributes_of(rank))] for rank in range(8)], *overrides)
    found = results(*case, f"traffic.deliveries={log}")
    assert found["transfers"]["bytes"] == sum(2 * (len(ring) - 1) * SIZE for ring in rings)
    assert {tuple(map(int, line.split(",")[:2])) for line in log.read_text().splitlines()[2:]} == {
        (ring[place - 1], rank) for ring in rings for place, rank in enumerate(ring)}
    return notices(*case, verb="run")


ROWS = [[0, 1, 2, 3], [4, 5, 6, 7]]
COLUMNS = [[0, 4], [1, 5], [2, 6], [3, 7]]
PAIRS = [[0, 1], [2, 3], [4, 5], [6, 7]]
ALL = [list(range(8))]


@pytest.mark.parametrize("name", ["comm_group", "pg_name"])
@pytest.mark.parametrize("kind", [int, str])
def test_a_group_has_the_ranks_that_name_it(tasks, name, kind):
    assert assert_rings(tasks, lambda rank: {name: kind(rank // 2)}, PAIRS) == ""


@pytest.mark.parametrize("dimensions, rings, odd", [
    ([True, False], ROWS, False), ([False, True], COLUMNS, False), ([True, True], ALL, False),
    ([True] * 3, ALL, False), ([True], ALL, True), ([False, True, False], COLUMNS, True),
])
def test_involved_dimensions_are_those_of_the_network(tasks, dimensions, rings, odd):
    said = assert_rings(tasks, lambda _: {"involved_dim": dimensions}, rings)
    assert "lie in a grid of 4x2" in said if odd else said == ""


def test_ranks_can_have_a_grid_of_their_own(tasks):
    assert assert_rings(tasks, lambda _: {"involved_dim": [True, False, True]},
                        [[0, 1, 4, 5], [2, 3, 6, 7]], "traffic.chakra_dimensions=[2,2,2]") == ""
    assert "number of ranks, 8" in refusal(
        *case_of(tasks, [[all_reduce()]] * 8, "traffic.chakra_dimensions=[4,4]"))


def test_a_group_overrides_the_dimensions_unless_it_is_the_default(tasks):
    rows = {"involved_dim": [True, False]}
    assert "'involved_dim' of a collective that has a group" in assert_rings(
        tasks, lambda rank: {"comm_group": 1 + rank // 2, **rows}, PAIRS)
    assert assert_rings(tasks, lambda _: {"pg_name": "0", **rows}, ROWS) == ""


def test_pg_name_overrides_comm_group(tasks):
    assert "'comm_group' of a collective" in assert_rings(
        tasks, lambda rank: {"pg_name": str(rank // 4), "comm_group": 9}, ROWS)


def test_a_collective_over_no_dimension_gets_a_notice(tasks):
    case = case_of(tasks, [[all_reduce(involved_dim=[False, False])]] * 8)
    assert "moves nothing" in notices(*case, verb="run")


@pytest.mark.parametrize("attributes, words", [
    ({"involved_dim": "1,0"}, "record 1: involved_dim must be a list of booleans"),
    ({"comm_group": [True]}, "must be a text or a whole number"),
])
def test_members_of_the_wrong_type_are_refused(tasks, attributes, words):
    assert words in refusal(*case_of(tasks, [[all_reduce(**attributes)]] * 8))


def test_a_control_dependency_that_closes_a_cycle_is_left_out(tasks):
    rank = [record(1, "compute", us=5, control=[2], is_cpu_op=True),
            record(2, "compute", [1], us=7)]
    case = case_of(tasks, [rank] * 8)
    assert results(*case)["completion_cycles"] == 12000
    assert ("8 control dependencies close cycles and are left out, such as that of 'compute#1' on "
            "'compute#2' in rank 0") in notices(*case, verb="run")


@pytest.mark.parametrize("first, second", [([], [1]), ([1], [1, 2]), ([2], [1])])
def test_the_other_control_dependencies_hold(tasks, first, second):
    rank = [record(1, "compute", us=5, control=first, is_cpu_op=True),
            record(2, "compute", us=7, control=second)]
    assert results(*case_of(tasks, [rank]))["completion_cycles"] == 12000


def test_a_cycle_may_pass_through_other_ranks(tasks):
    ranks = [[record(1, "send", control=[2], comm_dst=1, comm_size=16),
              record(2, "receive", comm_src=1), all_reduce(3, control=[4]),
              record(4, "compute", [3], us=1)],
             [record(1, "receive", comm_src=0), record(2, "send", [1], comm_dst=0, comm_size=16),
              all_reduce(3)]]
    assert "2 control dependencies close cycles" in notices(*case_of(tasks, ranks), verb="run")


@pytest.mark.parametrize("seed", range(5))
def test_only_control_dependencies_on_a_cycle_are_left_out(tasks, seed):
    draw = random.Random(seed)
    numbers = range(60)
    data = [draw.sample(range(own), min(own, draw.randrange(2))) for own in numbers]
    control = [[draw.randrange(min(own + 12, 60))] for own in numbers]
    rank = [record(own, "compute", data[own], 1, control[own], is_cpu_op=own % 2 == 0)
            for own in numbers]
    draw.shuffle(rank)
    results(*case_of(tasks, [rank]))
    times = [tasks.times()[f"compute#{own}"] for own in numbers]
    awaited = [set(data[own] + control[own]) for own in numbers]
    for middle in numbers:
        awaited = [own | awaited[middle] if middle in own else own for own in awaited]
    for own in numbers:
        for other in data[own] + [other for other in control[own] if own not in awaited[other]]:
            assert times[other][1] <= times[own][0]


@pytest.mark.parametrize("first, second, words", [
    (all_reduce(comm_priority=3), all_reduce(), "'comm_priority' of a collective"),
    (all_reduce(chunks=4), all_reduce(), "'chunks' of a collective"),
    (all_reduce(comm_src=1), all_reduce(), "'comm_src' of a collective"),
    (all_reduce(comm_tag=5), all_reduce(), "'comm_tag' of a collective"),
    (all_reduce(is_cpu_op=True), record(1, "compute"), "'comm_size' of a record with is_cpu_op"),
    (record(1, "load", us=1, tensor_size=8), record(1, "compute"), "'tensor_size' of a memory"),
    (record(1, "send", comm_src=1, comm_dst=1, comm_size=8), record(1, "compute"),
     "'comm_src' of a send"),
    (record(1, "send", comm_dst=1, comm_size=8, comm_tag="x"), record(1, "compute"),
     "'comm_tag' of a send"),
    (record(1, "send", comm_dst=1, comm_size=8), record(1, "receive", comm_src=0, comm_size=9),
     "'comm_size' of a receive"),
], ids=range(9))
def test_an_attribute_that_is_not_followed_is_named(tasks, first, second, words):
    assert words in notices(*case_of(tasks, [[first], [second]]), verb="run")


def test_attributes_that_change_nothing_get_no_notice(tasks):
    ranks = [[all_reduce(comm_priority=0, tid=3, stream=7), record(2, "compute", us=1, num_ops=5),
              record(3, "send", comm_src=rank, comm_dst=rank ^ 1, comm_size=8),
              record(4, "receive", [2], comm_src=rank ^ 1, comm_dst=rank, comm_size=8)]
             for rank in range(8)]
    assert notices(*case_of(tasks, ranks), verb="run") == ""


RATE, MEMORY = "traffic.chakra_tera_ops_per_s=1", "traffic.chakra_memory_gb_per_s=2"


@pytest.mark.parametrize("kind, attributes, overrides, cycles", [
    ("compute", {"num_ops": 10**9, "tensor_size": 1000}, [RATE], 10**6),
    ("compute", {"num_ops": 10**9, "tensor_size": 1000}, [RATE, MEMORY], 10**6),
    ("compute", {"num_ops": 10**9, "tensor_size": 10**7}, [RATE, MEMORY], 5 * 10**6),
    ("compute", {"num_ops": 10**9}, [RATE, "network.clock_ghz=0.5"], 5 * 10**5),
    ("compute", {"num_ops": 10**9}, [], 7000), ("compute", {}, [RATE, MEMORY], 7000),
    ("compute", {"num_ops": 10**9, "is_cpu_op": True}, [RATE], 7000),
    ("load", {"tensor_size": 600}, [MEMORY], 300),
])
def test_the_roofline_times_what_it_applies_to(tasks, kind, attributes, overrides, cycles):
    case = case_of(tasks, [[record(1, kind, us=7, **attributes)]] * 8, *overrides)
    assert results(*case)["completion_cycles"] == cycles
    assert notices(*case, verb="run") == ""


def test_operations_without_a_time_name_the_keys_and_bad_ones_are_refused(tasks):
    assert "traffic.chakra_tera_ops_per_s" in notices(
        *case_of(tasks, [[record(1, "compute", num_ops=5)]]), verb="run")
    for value in (-1, "many"):
        assert "record 1: the attribute num_ops must be a whole number" in refusal(
            *case_of(tasks, [[record(1, "compute", num_ops=value)]], RATE))


def test_steps_by_dimension_follow_the_grid_of_the_ranks(tasks):
    log = tasks.folder / "arrived.csv"
    results(*case_of(tasks, [[all_reduce()]] * 8, "traffic.chakra_dimensions=[2,2,2]",
                     "traffic.by_dimension=true", f"traffic.deliveries={log}"))
    pairs = [line.split(",")[:2] for line in log.read_text().splitlines()[2:]]
    assert {int(source) ^ int(destination) for source, destination in pairs} == {1, 2, 4}
