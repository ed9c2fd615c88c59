"""Every model gives the results of `sequential` on every protocol, option, grain and rank count.

FLITLOOM_SOAK=1000 runs that many random cases in place of the few that are quick.
"""
import collections
import json
import os
import random

import pytest
from command import EXAMPLES, HAS_MPI, SANITIZED, TORUS, flitloom, refusal, report, results

CASES = int(os.environ.get("FLITLOOM_SOAK", 40 if SANITIZED else 90))
QUEUES = ["tandem", "feed-forward", "cyclic", "central-server", "cluster"]
NETWORKS = [
    "network.size=4x4", "network.size=5x3 network.topology=mesh router.routing=odd-even",
    "network.topology=butterfly network.radix=2 router.routing=destination-tag",
    "network.size=4x4 traffic.request_reply=true",
]


def draw_model(draw):
    kind = draw.randrange(6)
    if kind < 2:
        router = "cut-through" if kind == 0 else "virtual-channel"
        speculative = [f"router.speculative={draw.random() < 0.3}"] * kind
        return [TORUS, *draw.choice(NETWORKS).split(), f"router.kind={router}", *speculative,
                f"traffic.flit_rate={draw.choice([0.02, 0.2, 0.7])}", "run.warmup=30",
                f"traffic.packet_flits={draw.choice([1, 4, 9])}", "run.cycles=250"]
    if kind < 4:
        return [EXAMPLES / f"{draw.choice(QUEUES)}.toml", "run.warmup=10", "run.time=150",
                f"queueing.link_ticks={draw.choice([0, 1, 1, 8])}", "run.ticks_per_unit=20"]
    if kind == 4:
        return [EXAMPLES / "server-torus.toml", f"servers.side={draw.choice([2, 3, 5])}",
                f"servers.jobs={draw.choice([1, 6])}", "run.cycles=500",
                f"servers.least_cycles={draw.choice([1, 6])}"]
    return [EXAMPLES / "phold.toml", f"phold.processes={draw.choice([3, 24])}", "run.time=40",
            f"phold.events={draw.choice([1, 4])}", "run.ticks_per_unit=10",
            f"phold.lookahead={draw.choice([0, 0.1, 1])}"]


def draw_engine(draw):
    name = draw.choice(["synchronous", "conservative", "conservative", "optimistic", "optimistic"])
    options = {"grain": [0, 0, 1, 3, 7], "jitter_us": [0, 100]}
    if name == "conservative":
        options |= {"deadlock": ["avoidance", "recovery"], "promises": [True, False],
                    "assignment": ["static", "dynamic", "dynamic-waiting"]}
    if name == "optimistic":
        options |= {"checkpoint_ticks": [0, 1, 5, 64], "memory_mib": [1000, 1000, 0.01]}
        options |= draw.choice([{}, {"window_ticks": [3, 40, 300]}, {"window_ticks": [20]}])
        options |= draw.choice([
            {"lazy_reevaluation": [True]},
            {"cancellation": ["aggressive", "lazy"], "state_saving": ["incremental", "periodic"]},
            {"check": [False, False, True]},
        ])
    return [f"engine.{key}={draw.choice(values)}" for key, values in options.items()] + [
        "--engine", name, "--threads", draw.choice([1, 2, 2, 3, 4, 5, 8])
    ]


@pytest.mark.threads
def test_random_cases():
    totals = collections.Counter()
    for seed in range(CASES):
        draw = random.Random(seed)
        model = [*draw_model(draw), f"run.seed={seed}"]
        engine = draw_engine(draw)
        ranks = draw.choice([1, 1, 1, 1, 1, 2, 3, 4]) if HAS_MPI else 1
        found = report(*model, *engine, ranks=ranks)
        expected = report(*model, "--engine", "sequential")["results"]
        assert found["results"] == expected, f"-np {ranks} {' '.join(map(str, model + engine))}"
        assert found["engine"]["ranks"] == ranks
        totals.update({key: value for key, value in found["engine"].items()
                       if not isinstance(value, str)})
    for counter in ["rollbacks", "antimessages", "null_messages", "recoveries", "useful_messages"]:
        assert totals[counter] > 0, counter


def engine_of(example, options):
    return report(EXAMPLES / example, *options.split())["engine"]


@pytest.mark.threads
def test_promises_save_null_messages():
    case = "run.warmup=0 run.time=100 engine.grain=1 --engine conservative --threads 1"
    told, silent = (engine_of("cyclic.toml", f"{case} engine.promises={promises}")
                    for promises in (True, False))
    assert told["useful_messages"] == silent["useful_messages"]
    assert told["null_messages"] * 10 < silent["null_messages"]


@pytest.mark.threads
def test_recovery_cuts_a_cycle_without_lookahead_and_avoidance_keeps_it_whole():
    case = "run.time=100 queueing.link_ticks=0 engine.grain=1 --engine conservative --threads 2"
    assert engine_of("central-server.toml", case)["partitions"] == 1
    cut = engine_of("central-server.toml", case + " engine.deadlock=recovery")
    assert (cut["partitions"], cut["null_messages"]) == (5, 0)
    assert cut["recoveries"] > 0


@pytest.mark.threads
def test_the_memory_limit_throttles_speculation():
    case = "run.cycles=300 servers.least_cycles=1 engine.window_ticks=50 engine.grain=36"
    free, bound = (engine_of("server-torus.toml", f"{case} engine.memory_mib={memory} "
                             "--engine optimistic --threads 2") for memory in (100, 0))
    assert free["rollbacks"] > 0 and free["efficiency"] < 1
    assert (bound["rollbacks"], bound["efficiency"]) == (0, 1)


@pytest.mark.threads
def test_the_time_of_the_threads_is_split_three_ways():
    found = engine_of("server-torus.toml", "--engine conservative --threads 2")
    parts = [found[f"{doing}_seconds"] for doing in ("simulating", "waiting", "synchronising")]
    assert min(parts) > 0 and sum(parts) <= 2 * found["run_seconds"]


@pytest.mark.parametrize("arguments, words", [
    ("engine.deadlock=recovery --engine optimistic", "engine.deadlock: the optimistic engine"),
    ("engine.window_ticks=5 --engine conservative", "use --engine optimistic"),
    ("engine.grain=4 --engine sequential", "engine.grain: the sequential engine"),
    ("engine.check=true", "engine.check: the auto engine"),
    ("engine.lazy_reevaluation=true engine.cancellation=aggressive --engine optimistic",
     "engine.cancellation: engine.lazy_reevaluation needs"),
])
def test_an_option_of_another_engine_is_refused(arguments, words):
    assert words in refusal(TORUS, *arguments.split())


@pytest.mark.parametrize("ranks", [1, 2] if HAS_MPI else [1])
@pytest.mark.parametrize("check", ["false", "true"])
def test_time_warp_says_what_it_cannot_roll_back(check, ranks, tmp_path):
    (tmp_path / "packets.csv").write_text("cycle,source,destination,flits\n0,0,63,4\n")
    case = [EXAMPLES / "mesh8-vc.toml", f"traffic.trace={tmp_path}/packets.csv"]
    done = flitloom("run", *case, "--json", "--engine", "optimistic", "--threads", 2,
                    f"engine.check={check}", ranks=ranks)
    found = json.loads(done.stdout)
    engine = found["engine"]
    [note] = [line for line in done.stderr.splitlines() if "cannot be rolled back" in line]
    assert note.startswith("flitloom: note: ") and f"'{engine['irreversible_example']}'" in note
    assert f"in {engine['irreversible_partitions']} of {engine['partitions']} partitions" in note
    assert ("engine.check skipped" in note) == (check == "true")
    assert engine["irreversible_components"] >= engine["irreversible_partitions"] >= 1
    assert found["results"] == results(*case)
    assert "rolled back" not in flitloom("run", *case).stderr


def test_time_warp_is_silent_if_it_can_roll_everything_back():
    done = flitloom("run", EXAMPLES / "phold.toml", "run.time=5", "--json", "--engine",
                    "optimistic", "engine.check=true")
    engine = json.loads(done.stdout)["engine"]
    assert engine["irreversible_components"] == 0 and "irreversible_example" not in engine
    assert "rolled back" not in done.stderr


@pytest.mark.threads
def test_threads_without_cores_leave_the_work_to_one():
    case = [TORUS, "network.size=8x8", "traffic.flit_rate=0.002", "run.cycles=50000"]
    done = flitloom("run", *case, "--json", "--engine", "synchronous", "--threads", 32,
                    preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]))
    found = json.loads(done.stdout)
    assert found["engine"]["solo_windows"] > 0
    assert found["results"] == results(*case, "--engine", "sequential")
