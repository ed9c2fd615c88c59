"""The targets for sweeps and traces."""
import tempfile
from functools import partial
from pathlib import Path

from measure import EXAMPLES, ROOT, Bench, run_process
from virtual_channel import SMALL

LONG_TRACE = ROOT.parent / "shared/netrace/lngrex.tra.bz2"


def sweep_seconds(bench: Bench, *arguments: str | Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return run_process(bench.flitloom, "sweep", *arguments, "--out", folder).seconds


def sweeps(bench: Bench) -> None:
    """A sweep on two cores, and a whole curve against one run of BookSim."""
    routers = partial(sweep_seconds, bench, EXAMPLES / "three-routers.toml")
    found = bench.medians({jobs: partial(routers, "--jobs", jobs) for jobs in "12"}, "s")
    bench.at_least("three curves, speed of 2 cores over 1", found["1"] / found["2"], 1.8)
    if binary := bench.peer("booksim"):
        booksim = partial(run_process, binary, *SMALL, statuses=(0, 255))
        curve = partial(sweep_seconds, bench, EXAMPLES / "mesh8.booksim")
        found = bench.medians({"BookSim": lambda: booksim().seconds, "curve": curve}, "s")
        bench.at_most("a whole curve, time over BookSim's small case",
                      found["curve"] / found["BookSim"], 1)


def logs(bench: Bench) -> None:
    """The memory of a run that writes its packets and deliveries, at ten times the length."""
    def mebibytes(cycles: int, process: str) -> float:
        with tempfile.TemporaryDirectory() as folder:
            return bench.run(
                EXAMPLES / "mesh8-vc.toml", "run.precision=0", f"run.cycles={cycles}",
                f"traffic.process={process}", f"traffic.batch_packets={cycles // 16}",
                f"traffic.record={folder}/made.csv", f"traffic.deliveries={folder}/arrived.csv",
            ).process.peak_bytes / 2**20

    for process in ("poisson", "batch"):
        found = bench.medians({"short": partial(mebibytes, 50_000, process),
                               "long": partial(mebibytes, 500_000, process)}, "MiB")
        bench.at_most(f"{process}, memory at ten times the length",
                      found["long"] / found["short"], 1.1)


def trace(bench: Bench) -> None:
    """netrace's long example against the time-driven engine."""
    if not LONG_TRACE.exists():
        print(f"skip   the case that needs {LONG_TRACE}")
        return
    run = partial(bench.seconds, EXAMPLES / "mesh8-vc.toml", f"traffic.trace={LONG_TRACE}")
    found = bench.medians({
        name: partial(run, "--engine", name) for name in ("auto", "time-driven")
    }, "s")
    bench.at_most("the long trace, time over time-driven",
                  found["auto"] / found["time-driven"], 0.1)
