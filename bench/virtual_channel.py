"""The targets for networks of virtual-channel routers."""
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measure import EXAMPLES, Bench
from peers import booksim_us_per_cycle, cnsim_ns_per_flit_hop

BASE = (EXAMPLES / "mesh8.booksim", "sim_type=throughput", "warmup_periods=1", "max_samples=3",
        "sample_period=1000")
SMALL = (*BASE, "k=8", "injection_rate=0.25", "sample_period=10000")
LARGE = (*BASE, "k=32", "injection_rate=0.0625")
ONE_THREAD = ("--threads", "1")
MODULES = ("engine.routers=modules", *ONE_THREAD)
ISLIP = "vc_allocator=islip sw_allocator=islip credit_delay=0"
NO_SLOWER = 0.95


@dataclass
class Case:
    """The speed that a network must reach, over BookSim's and over the release's."""

    name: str
    arguments: tuple[str | Path, ...]
    over_booksim: float | None = None
    over_release: float = NO_SLOWER
    threads: int = 1

    def us_per_cycle(self, bench: Bench) -> float:
        return bench.us_per_cycle(*self.arguments, "--threads", str(self.threads))


def based(overrides: str) -> tuple[str | Path, ...]:
    return (*BASE, *overrides.split())


CASES = [
    Case("large", LARGE, 380, 1.15),
    Case("large, two threads", LARGE, 670, 1.3, threads=2),
    Case("torus", based("topology=torus routing_function=dim_order k=16 injection_rate=0.2"), 90),
    Case("dragonfly", based("topology=dragonflynew k=4 n=1 routing_function=min num_vcs=2 "
                            "vc_buf_size=64 injection_rate=0.3"), 70),
    Case("one flit", based("k=16 packet_size=1 injection_rate=0.125"), 55),
    Case("small", SMALL, 50),
    Case("adaptive", based("routing_function=min_adapt k=16 injection_rate=0.125"), 50),
    Case("defaults", based(f"k=16 injection_rate=0.125 num_vcs=16 routing_delay=1 {ISLIP}"), 45),
    Case("subnetworks", based("k=16 subnets=2 injection_rate=0.2"), 60, 2.7),
    Case("speed-up", based("k=16 injection_rate=0.125 input_speedup=2"), 40, 2.6),
    Case("speculation", based("k=16 injection_rate=0.125 speculative=1"), 40, 2.8),
    Case("classes", based("k=16 classes=2 injection_rate=0.0625 priority=class "
                          "class_priority={0,1}"), 40, 2.8),
    Case("crossbar", based("topology=fly k=64 n=1 routing_function=dest_tag num_vcs=1 "
                           f"vc_buf_size=64 {ISLIP} internal_speedup=2.0 injection_rate=0.4 "
                           "sample_period=10000"), 23, 1.25),
    Case("128x128 mesh", based("k=128 injection_rate=0.015 sample_period=400")),
]

# No code is tuned to these.
BETWEEN = [
    "k=11 injection_rate=0.2", "k=23 injection_rate=0.08 num_vcs=3 vc_buf_size=5",
    "k=45 injection_rate=0.04 packet_size=7", "k=7 n=3 injection_rate=0.25",
    "topology=torus routing_function=dim_order k=9 n=3 injection_rate=0.25 num_vcs=6",
    "k=2 n=9 injection_rate=0.3 num_vcs=2", "k=19 routing_function=romm injection_rate=0.08",
    "k=16 injection_rate=0.6", "k=13 injection_rate=0.12 vc_alloc_delay=2 sw_alloc_delay=2",
    "topology=fattree k=4 n=4 routing_function=nca injection_rate=0.3",
    "topology=fly k=4 n=5 routing_function=dest_tag injection_rate=0.3",
    f"k=12 injection_rate=0.15 num_vcs=16 routing_delay=1 {ISLIP} internal_speedup=2.0",
]


def booksim(bench: Bench) -> None:
    """Whole processes against BookSim, per simulated cycle."""
    if binary := bench.peer("booksim"):
        for arguments in dict.fromkeys(case.arguments for case in CASES if case.over_booksim):
            cases = [case for case in CASES if case.arguments == arguments]
            found = bench.medians({
                "BookSim": partial(booksim_us_per_cycle, binary, *arguments),
                **{case.name: partial(case.us_per_cycle, bench) for case in cases},
            }, "us")
            for case in cases:
                bench.at_least(f"{case.name}, speed over BookSim",
                               found["BookSim"] / found[case.name], case.over_booksim or 0)


def against_release(bench: Bench, cases: list[Case]) -> None:
    if release := bench.release():
        for case in cases:
            found = bench.medians({"release": partial(case.us_per_cycle, release),
                                   "now": partial(case.us_per_cycle, bench)}, "us")
            bench.at_least(f"{case.name}, speed over the release", found["release"] / found["now"],
                           case.over_release)


def tiles(bench: Bench) -> None:
    """The same cases against the release."""
    against_release(bench, CASES)


def between(bench: Bench) -> None:
    """Odd sizes, three dimensions and other designs against the release."""
    against_release(bench, [Case(words, based(words)) for words in BETWEEN])


def cnsim(bench: Bench) -> None:
    """The large case against CNSim with the same buffers."""
    if binary := bench.peer("cnsim"):
        def whole_process() -> float:
            run = bench.run(*LARGE, *ONE_THREAD)
            return 1e9 * run.process.seconds / int(run.results["flit_hops"])

        found = bench.medians({"Flitloom": whole_process,
                               "CNSim": partial(cnsim_ns_per_flit_hop, binary, 4, 8)}, "ns")
        bench.at_least("large, speed over CNSim", found["CNSim"] / found["Flitloom"], 6)


def widths(bench: Bench) -> None:
    """The large case at each width of vector, and on router modules."""
    ways = {"modules": "engine.routers=modules"}
    widest = int(bench.run(*LARGE, *ONE_THREAD).engine["vector_bits"])
    ways |= {f"{bits} bits": f"engine.vector_bits={bits}" for bits in (64, 128, 256, 512)
             if bits <= widest}
    found = bench.medians({name: partial(bench.ns_per_flit_hop, *LARGE, key, *ONE_THREAD)
                           for name, key in ways.items()}, "ns")
    modules = found.pop("modules")
    bench.at_least("the slowest width, speed over modules", modules / max(found.values()), 1)


def choice(bench: Bench) -> None:
    """The automatic choice against the better of tiles and modules, from idle to loaded."""
    for design in ["k=4", "k=8", "k=32", "k=8 num_vcs=16", "k=4 n=3 packet_size=1",
                   "topology=fly k=16 n=2 routing_function=dest_tag"]:
        for rate in (0.001, 0.01, 0.05):
            arguments = based(f"{design} injection_rate={rate} sample_period=4000")
            found = bench.medians({
                way: partial(bench.us_per_cycle, *arguments, f"engine.routers={way}", *ONE_THREAD)
                for way in ("auto", "tiles", "modules")
            }, "us")
            bench.at_most(f"{design} at {rate}, time of auto over the best",
                          found["auto"] / min(found["tiles"], found["modules"]), 1.25)


def million(bench: Bench) -> None:
    """The memory and the set-up of a 1024x1024 mesh."""
    run = bench.run(*based("k=1024 injection_rate=0.002 sample_period=100"))
    bench.at_most("1024x1024, GiB", run.process.peak_bytes / 2**30, 2)
    bench.at_most("1024x1024, seconds outside the run", run.process.seconds - run.run_seconds, 5)


def idle(bench: Bench) -> None:
    """What a nearly idle network of router modules saves."""
    busy = partial(bench.us_per_cycle, *LARGE, *MODULES)
    found = bench.medians({"busy": busy, "idle": partial(busy, "injection_rate=0.005")}, "us")
    bench.at_least("large, speed at a flit rate of 0.005", found["busy"] / found["idle"], 4)


def designs(bench: Bench) -> None:
    """Other buffers and topologies against the tuned case, on router modules."""
    found = bench.medians({
        overrides: partial(bench.ns_per_flit_hop, *SMALL, *overrides.split(), *MODULES)
        for overrides in [
            "num_vcs=4", "num_vcs=2", "num_vcs=8", "num_vcs=16", "vc_buf_size=4", "vc_buf_size=64",
            "topology=torus", "k=4 n=3", "topology=fattree k=2 n=6 routing_function=nca",
            "topology=fly k=4 n=4 routing_function=dest_tag",
        ]
    }, "ns")
    tuned = found.pop("num_vcs=4")
    for overrides, cost in found.items():
        bench.at_most(f"{overrides}, cost of a flit-hop", cost / tuned, 2)
