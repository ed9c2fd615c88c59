"""The targets for networks inside other programs."""
import statistics
from collections.abc import Iterator
from pathlib import Path

from measure import EXAMPLES, ROOT, Bench, run_process

HOSTS = ROOT.parent / "shared/booksim/hosts"
MESH = EXAMPLES / "mesh8-vc.toml"

# The cores and memories of each file.
DEVICES = {
    "gpgpu-sim": {"SM2_GTX480": (15, 12), "SM3_KEPLER_TITAN": (14, 24), "SM6_TITANX": (28, 24),
                  "SM75_RTX2060": (28, 24), "SM7_QV100": (80, 64), "SM7_TITANV": (40, 48)},
    "onnxim": {"fly_c4_m8": (4, 8), "fly_c64_m8_sif-age": (64, 8)},
}


def loads(cores: int, memories: int) -> Iterator[tuple[str, list[str]]]:
    """A rate, a window and a service time. The links allow about 0.3 requests for each of the
    scarcer devices in a cycle, and under the last load the memories hold the network up."""
    most = 0.3 * min(1, memories / cores)
    for name, rate, window, service in [("light", 0.1 * most, 32, 1), ("heavy", 0.6 * most, 32, 1),
                                        ("saturating", 1, 64, 4)]:
        yield name, [str(cores), str(memories), str(rate), str(window), str(service)]


def drive(program: Path, arguments: list[str], cycles: int, seed: int) -> list[float]:
    output = run_process(program, *arguments, str(cycles), str(seed)).output
    return [float(word) for word in output.split()[-3:]]


def compare(bench: Bench, case: str, own: Path, peer: Path | None, arguments: list[str]) -> None:
    """Each round has another seed."""
    cycles = 600_000 // (int(arguments[1]) + int(arguments[2]))
    ours, theirs = [], []
    for seed in range(1, bench.rounds + 1):
        ours.append(drive(own, arguments, cycles, seed))
        theirs += [drive(peer, arguments, cycles, seed)] if peer else []
    latency, packets, ns = (statistics.median(run[index] for run in ours) for index in range(3))
    print(f"       {case}: latency {latency:.4g}, {packets:.4g} packets and {ns:.0f} ns a cycle")
    if not theirs:
        return
    for index, name in enumerate(["latency", "throughput"]):
        found, expected = ([run[index] for run in runs] for runs in (ours, theirs))
        off = statistics.mean(found) / statistics.mean(expected) - 1
        spread = (max(expected) - min(expected)) / statistics.mean(expected)
        bench.check(f"{case}, {name}: {off:+.2%}, with a spread of {spread:.2%}",
                    abs(off) <= 0.03 + spread)
    bench.at_least(f"{case}, speed", statistics.median(run[2] for run in theirs) / ns, 15)


def adapters(bench: Bench) -> None:
    """The adapters under requests and replies, against the hosts' own libraries."""
    if not HOSTS.exists():
        print(f"skip   the cases that need {HOSTS}")
        return
    for host, files in DEVICES.items():
        own = bench.flitloom.parent / f"{host.replace('-', '_')}_load"
        peer = bench.peer(host)
        for name, (cores, memories) in files.items():
            for load, words in loads(cores, memories):
                compare(bench, f"{name}, {load}", own, peer,
                        [str(HOSTS / host / f"{name}.icnt"), *words])


def lifetimes(bench: Bench) -> None:
    """Many embedded networks in one process, and empty ones of two sizes."""
    program = bench.flitloom.parent / "embed_life"
    for routers in ("tiles", "modules"):
        few, many = (run_process(program, str(count), MESH, "network.size=4x4",
                                 f"engine.routers={routers}") for count in (1000, 10_000))
        seconds = [float(run.output.split()[0]) for run in (few, many)]
        print(f"       {routers}: {seconds[1] / 10:.3g} ms a network")
        bench.at_most(f"{routers}, time of 10,000 networks over 1,000", seconds[1] / seconds[0], 12)
        bench.at_most(f"{routers}, their memory", many.peak_bytes / few.peak_bytes, 1.1)

    def empty_ns(size: str) -> float:
        return float(run_process(program, "0", MESH, f"network.size={size}").output.split()[1])

    found = bench.medians({"4x4": lambda: empty_ns("4x4"), "128x128": lambda: empty_ns("128x128")},
                          "ns an empty cycle")
    bench.at_most("an empty cycle, 128x128 over 4x4", found["128x128"] / found["4x4"], 1.2)
