"""flitloom schedule, against a checker that knows only the graph."""
import json

import pytest
from command import ENGINES, EXAMPLES, HAS_MPI, SANITIZED, flitloom, results

CUBE = EXAMPLES / "schedules/hypercube.toml"
AMP = EXAMPLES / "schedules/amp8.toml"
COLLECTIVES = ["scatter", "gather", "broadcast", "all-gather", "all-to-all"]
TABLE_5_2 = [{1, 2, 3, 4}, {5, 0, 6, 4}, {0, 6, 3, 5}, {5, 2, 7, 0}, {1, 6, 0}, {7, 1, 3, 2},
             {2, 7, 1, 4}, {5, 6, 3}]


def cube(nodes):
    return [{node ^ 1 << bit for bit in range(nodes.bit_length() - 1)} for node in range(nodes)]


def grid(width, height, wraps):
    return [{(x + dx) % width + (y + dy) % height * width
             for dx, dy in [(1, 0), (-1, 0), (0, 1), (0, -1)]
             if wraps or (0 <= x + dx < width and 0 <= y + dy < height)}
            for y in range(height) for x in range(width)]


def schedule(collective, *arguments, ranks=1):
    done = flitloom("schedule", *arguments, "--collective", collective, "--json", ranks=ranks)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)["results"]
    assert found["lower_bound"] <= found["steps"] == found["replayed_steps"]
    return found


def checked_steps(neighbours, collective, *arguments, ranks=1):
    found = schedule(collective, *arguments, ranks=ranks)
    nodes = range(len(neighbours))
    pairs = [(a, b) for a in nodes for b in nodes if a != b and {
        "scatter": a == 0, "broadcast": a == 0, "gather": b == 0}.get(collective, True)]
    copies = collective in ("broadcast", "all-gather")
    held_from = {(a, a, -1 if copies else b): 1 for a, b in pairs}
    moves = sorted((step, int(node), *rest) for node, table in found["tables"].items()
                   for step, *rest in zip(*table.values()))
    assert len({move[:3] for move in moves}) == len(moves)
    for step, node, to, *message in moves:
        assert to in neighbours[node] and held_from[(node, *message)] <= step <= found["steps"]
        if not copies:
            del held_from[(node, *message)]
        held_from.setdefault((to, *message), step + 1)
    assert all((b, a, -1 if copies else b) in held_from for a, b in pairs)
    return found["steps"]


@pytest.mark.parametrize("nodes, scatter, all_to_all", [
    (8, 3, 4), (16, 4, 8), (32, 7, 16), (64, 11, 32),
][:2 if SANITIZED else 4])
def test_hypercubes_reach_their_optima(nodes, scatter, all_to_all):
    case = [CUBE, f"network.routers={nodes}", "schedule.seconds=300"]
    assert [checked_steps(cube(nodes), name, *case) for name in COLLECTIVES] == [
        scatter, scatter, nodes.bit_length() - 1, scatter, all_to_all]


@pytest.mark.threads
@pytest.mark.parametrize("search", ["repair", "genetic"])
@pytest.mark.parametrize("ranks", [1, 2] if HAS_MPI else [1])
def test_the_amp(search, ranks):
    case = [AMP, f"schedule.search={search}", "schedule.seconds=300", "--threads", 2]
    assert [checked_steps(TABLE_5_2, name, *case, ranks=ranks)
            for name in ("scatter", "all-to-all")] == [2, 4]


@pytest.mark.parametrize("collective", COLLECTIVES)
@pytest.mark.parametrize("topology", ["mesh", "torus"])
def test_grids(collective, topology):
    assert checked_steps(grid(5, 3, topology == "torus"), collective, CUBE, "network.size=5x3",
                         f"network.topology={topology}", "schedule.seconds=0.2") > 2


@pytest.mark.parametrize("collective", COLLECTIVES)
@pytest.mark.parametrize("topology", ["fat-tree", "omega", "crossbar", "dragonfly"])
def test_networks_with_switches_replay(collective, topology):
    found = schedule(collective, CUBE, f"network.topology={topology}", "network.radix=2",
                     "network.router_nodes=1", "schedule.seconds=0.1")
    assert (found["steps"] == 0) == (topology == "crossbar")
    assert found["routed_steps"] >= found["lower_bound"]


def test_a_schedule_is_a_workload_for_real_routers(tmp_path):
    found = schedule("all-to-all", CUBE, f"schedule.packets={tmp_path}/hops.csv")
    run = results(CUBE, f"traffic.trace={tmp_path}/hops.csv")
    assert (run["hops"], run["packets"]["delivered"]) == (1, 8 * 12)
    assert run["completion_cycles"] // 100 + 1 == found["steps"] < found["routed_steps"]


def test_refusals(tmp_path):
    (tmp_path / "apart").write_text("router 0 node 0\nrouter 1 node 1\n")
    for arguments, words in [([AMP, f"network.file={tmp_path}/apart"], "node 0"),
                             ([CUBE, "network.routers=512"], "256 nodes")]:
        done = flitloom("schedule", *arguments, "--collective", "all-to-all")
        assert done.returncode == 2 and words in done.stderr


@pytest.mark.threads
@pytest.mark.parametrize("collective, case", [
    ("all-to-all", [AMP]), ("all-to-all", [AMP, "schedule.search=genetic"]),
    ("all-gather", [CUBE, "network.routers=16"]),
])
def test_engines_threads_and_ranks_change_no_schedule(collective, case):
    case = [*case, "schedule.islands=3", "schedule.seconds=300"]
    expected = schedule(collective, *case, *ENGINES[0])
    for engine, ranks in [(engine, 1) for engine in ENGINES[1:]] + [([], 2), ([], 4)] * HAS_MPI:
        assert schedule(collective, *case, *engine, ranks=ranks) == expected, engine
    assert schedule(collective, *case, "run.seed=2")["digest"] != expected["digest"]
