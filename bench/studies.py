"""The publications' studies of the engines, as tables of speed-ups."""
import statistics
from collections.abc import Mapping
from pathlib import Path

from measure import EXAMPLES, Bench

TWO = "--threads 2 --engine "
ENGINES = {name: TWO + name for name in ("synchronous", "conservative", "optimistic")}
TORUS = EXAMPLES / "torus32.toml"


def table(bench: Bench, title: str, rows: Mapping[str, tuple[Path, str]],
          columns: Mapping[str, str]) -> None:
    """Speed-ups over the sequential engine."""
    print(f"\n| {title} | {' | '.join(columns)} |\n{'| --- ' * (len(columns) + 1)}|")
    for name, (file, overrides) in rows.items():
        rounds = [
            [bench.seconds(file, *overrides.split(), *options.split())
             for options in ["--engine sequential", *columns.values()]]
            for _ in range(bench.rounds)
        ]
        base, *others = (float(statistics.median(times)) for times in zip(*rounds))
        print(f"| {name} | {' | '.join(f'{base / other:.2f}' for other in others)} |", flush=True)


def torus(side: int, load: int, flits: int) -> tuple[Path, str]:
    return TORUS, (f"network.size={side}x{side} traffic.load_percent={load} "
                   f"traffic.packet_flits={flits} run.cycles={max(2000, 4_000_000 // side**2)}")


def studies(bench: Bench) -> None:
    """Speed-ups by engine, load, packet length, size, grain and assignment."""
    table(bench, "routers: side, load, flits", {
        f"{side}, {load}, {flits}": torus(side, load, flits)
        for side, load, flits in [(32, 5, 4), (32, 50, 4), (32, 90, 4), (32, 50, 32),
                                  (8, 50, 4), (16, 50, 4), (90, 50, 4)]
    }, ENGINES | {"auto": ""})
    table(bench, "routers in a partition", {"16, 50, 4": torus(16, 50, 4),
                                            "16, 50, 32": torus(16, 50, 32)}, {
        name: f"engine.grain={grain} engine.promises={promises} {TWO}conservative"
        for name, grain, promises in [("128", 0, True), ("32", 64, True), ("4", 8, True),
                                      ("1", 2, True), ("1, no promises", 2, False)]
    })
    table(bench, "servers", {
        name: (EXAMPLES / "server-torus.toml",
               f"servers.jobs={jobs} servers.least_cycles={least} servers.work={work} "
               f"run.cycles={5000 if work else 100_000}")
        for name, jobs, least, work in [("A", 1, 1, 0), ("B", 6, 6, 0), ("C", 10, 10, 0),
                                        ("D", 1, 1, 10_000), ("E", 6, 1, 10_000)]
    }, ENGINES | {"auto": ""})
    for deadlock in ("avoidance", "recovery"):
        table(bench, deadlock, {
            name: (EXAMPLES / f"{name}.toml", "run.time=20000")
            for name in ("tandem", "feed-forward", "cyclic", "central-server", "cluster")
        }, {
            way: f"engine.grain=1 engine.deadlock={deadlock} engine.assignment={way} "
                 f"{TWO}conservative"
            for way in ("static", "dynamic", "dynamic-waiting")
        })
