"""Every example against the release: the same results, and no more than 5% slower."""
import csv
from functools import partial
from pathlib import Path

from exploration import LONG_TRACE
from measure import EXAMPLES, ROOT, Bench, keeps

BOOKSIM = ROOT.parent / "shared/booksim"
MESH = EXAMPLES / "mesh8-vc.toml"
# The release cannot run these examples.
LATER = ("leaf-spine", "link-failure", "slim-fly", "wormhole", "blackhole", "phone", "ddr", "hbm")
STATUSES = (0, 3)  # One example deadlocks.


def runs() -> dict[str, tuple[str | Path, ...]]:
    found: dict[str, tuple[str | Path, ...]] = {
        str(path.relative_to(EXAMPLES)): (path,)
        for pattern in ("*.toml", "*.booksim", "chips/*.toml", "devs/*.toml", "programs/*")
        for path in sorted(EXAMPLES.glob(pattern)) if path.stem not in LATER
    }
    idle = ("traffic.flit_rate=0.0005", "run.precision=0")
    found["an almost idle 8x8 mesh"] = (MESH, *idle, "run.cycles=1000000")
    found["an almost idle 32x32 mesh"] = (MESH, *idle, "run.cycles=50000", "network.size=32x32")
    if LONG_TRACE.exists():
        found["the long netrace file"] = (MESH, f"traffic.trace={LONG_TRACE}")
    return found


def examples(bench: Bench) -> None:
    """Every example against the release, in results and in time."""
    if release := bench.release():
        for name, arguments in runs().items():
            results = []

            def seconds(side: Bench, arguments: tuple[str | Path, ...] = arguments) -> float:
                run = side.run(*arguments, statuses=STATUSES)
                results.append(run.results)
                return run.process.seconds

            found = bench.medians({"release": partial(seconds, release),
                                   "now": partial(seconds, bench)}, "s")
            bench.check(f"{name}: the same results",
                        all(keeps(results[0], own) for own in results))
            bench.at_most(f"{name}, time over the release", found["now"] / found["release"],
                          1.05)


def rows(bench: Bench) -> None:
    """Every row of BookSim's reference results gives the `results` of the release."""
    table = BOOKSIM / "results.csv"
    if not table.exists():
        print(f"skip   the cases that need {table}")
    elif release := bench.release():
        same = tiled = 0
        listed = list(csv.DictReader(table.read_text().splitlines()))
        for row in listed:
            arguments = (BOOKSIM / row["config"], *row["overrides"].split())
            old = release.run(*arguments, statuses=STATUSES)
            own = bench.run(*arguments, statuses=STATUSES)
            same += keeps(old.results, own.results)
            tiled += own.engine["routers"] == "tiles"
        bench.check(f"{same} of {len(listed)} rows are the same, and {tiled} ran on tiles",
                    same == len(listed))
