"""The targets for the conservative and optimistic engines and for MPI."""
import statistics
from functools import partial
from pathlib import Path

from measure import EXAMPLES, Bench
from peers import ross_events_per_second

PHOLD = EXAMPLES / "phold.toml"


def engine(name: str, threads: int = 2) -> tuple[str, ...]:
    return ("--engine", name, "--threads", str(1 if name == "sequential" else threads))


def protocols(bench: Bench) -> None:
    """The 90x90 torus on two threads or ranks."""
    case = partial(bench.seconds, EXAMPLES / "torus90.toml", "run.cycles=4000")
    found = bench.medians({
        **{name: partial(case, *engine(name))
           for name in ("sequential", "conservative", "optimistic")},
        "2 ranks": partial(case, *engine("conservative", 1), ranks=2),
    }, "s")
    for name, target in [("conservative", 1.7), ("2 ranks", 1.5), ("optimistic", 1.0)]:
        bench.at_least(f"90x90, speed-up of {name}", found["sequential"] / found[name], target)


def time_warp(bench: Bench) -> None:
    """Time Warp on routers, with the window that it chooses and with speculation forced."""
    cases = {
        "sequential": engine("sequential"),
        "own window": engine("optimistic"),
        **{f"{ticks} ticks": (*engine("optimistic"), f"engine.window_ticks={ticks}")
           for ticks in (0, 4, 16)},
    }

    def seconds(example: str, name: str) -> float:
        run = bench.run(EXAMPLES / example, "run.warmup=0", "run.cycles=1000", *cases[name])
        rollbacks[name].append(int(run.engine.get("rollbacks", 0)))
        return run.run_seconds

    for example in ("torus32.toml", "torus90.toml"):
        rollbacks: dict[str, list[int]] = {name: [] for name in cases}
        found = bench.medians({name: partial(seconds, example, name) for name in cases}, "s")
        for name in list(cases)[1:]:
            print(f"       {example}, {name}: {found[name] / found['sequential']:.2f} times the "
                  f"time of sequential, {statistics.median(rollbacks[name]):.0f} rollbacks")


def ross(bench: Bench) -> None:
    """PHOLD against ROSS, on equal cores."""
    def ours(name: str) -> float:
        run = bench.run(PHOLD, *engine(name))
        return int(run.results["events"]) / run.run_seconds / 1e6

    def theirs(binary: Path, mode: int) -> float:
        return ross_events_per_second(binary, mode) / 1e6

    if binary := bench.peer("ross"):
        for mode, name in enumerate(["sequential", "conservative", "optimistic"], 1):
            found = bench.medians({"Flitloom": partial(ours, name),
                                   "ROSS": partial(theirs, binary, mode)}, "million events/s")
            bench.at_least(f"PHOLD, {name}, speed over ROSS", found["Flitloom"] / found["ROSS"], 5)


def central(bench: Bench) -> None:
    """The automatic choice on a model that threads can only slow down."""
    case = partial(bench.seconds, EXAMPLES / "central-server.toml", "run.time=1e6")
    found = bench.medians({"auto": case, "sequential": partial(case, *engine("sequential"))}, "s")
    bench.at_most("central server, time of auto over sequential",
                  found["auto"] / found["sequential"], 1.1)


def fossils(bench: Bench) -> None:
    """The optimistic engine's memory over a run ten times as long."""
    for example, key, length, window in [("phold.toml", "run.time", 400, 1500),
                                         ("torus32.toml", "run.cycles", 2000, 4)]:
        short, long = (
            bench.run(EXAMPLES / example, f"{key}={length * factor}",
                      f"engine.window_ticks={window}", *engine("optimistic"))
            for factor in (1, 10)
        )
        bench.at_most(f"{example} with {long.engine['rollbacks']} rollbacks, memory of a run 10 "
                      "times as long", long.process.peak_bytes / short.process.peak_bytes, 1.05)
