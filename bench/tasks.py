"""The targets for task files and large collectives."""
import json
import signal
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

from measure import EXAMPLES, Bench

MESH: list[str | Path] = [EXAMPLES / "mesh8-vc.toml", "--engine", "sequential"]


def write_pipeline(path: Path, count: int, cycles: int) -> str:
    """Each of 64 nodes computes and writes in turn, and waits for another node's write."""
    with path.open("w") as file:
        file.write("id,node,operation,peers,bytes,cycles,after\n")
        for number in range(count // 2):
            step, node = divmod(number, 64)
            after = f"w{64 * (step - 1) + (node - 9) % 64}" if step > 0 else ""
            file.write(f"c{number},{node},compute,,,{cycles},{after}\n"
                       f"w{number},{node},write,{(node + 9) % 64},64,,c{number}\n")
    return f"traffic.tasks={path}"


def scaling(bench: Bench) -> None:
    """A million tasks against 100,000, and computations that are a billion cycles long."""
    def seconds(tasks: str) -> float:
        return bench.run(*MESH, tasks).process.seconds

    def mebibytes(tasks: str) -> float:
        return bench.run(*MESH, tasks).process.peak_bytes / 2**20

    with tempfile.TemporaryDirectory() as folder:
        files = {name: write_pipeline(Path(folder, f"{name}.csv"), count, cycles)
                 for name, count, cycles in [("few", 100_000, 100), ("many", 1_000_000, 100),
                                             ("long", 100_000, 10**9)]}
        times = bench.medians({name: partial(seconds, files[name]) for name in files}, "s")
        sizes = bench.medians({name: partial(mebibytes, files[name]) for name in ("few", "many")},
                              "MiB")
    bench.at_most("ten times the tasks, time", times["many"] / times["few"], 12)
    bench.at_most("ten times the tasks, memory", sizes["many"] / sizes["few"], 11)
    bench.at_most("long computations, time", times["long"] / times["few"], 1.5)


def all_to_all(bench: Bench) -> None:
    """The start of an all-to-all on 102,400 nodes, as packets and as tasks."""
    def setup_seconds(source: str) -> float:
        """The run would take days, so Ctrl-C ends it."""
        with subprocess.Popen([bench.flitloom, "run", *MESH, "network.size=320x320", source,
                               "--json"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
            time.sleep(15)
            run.send_signal(signal.SIGINT)
            report = json.loads(run.communicate()[0])
        if report["results"]["flit_hops"] == 0:
            raise SystemExit(f"nothing moved under {source}")
        return float(report["engine"]["setup_seconds"])

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "all.csv")
        file.write_text("node,operation,peers,bytes\n" + "".join(
            f"{node},all-to-all,0..102399,6553600\n" for node in range(102_400)))
        bench.at_most("packets, seconds", setup_seconds("traffic.collective=all-to-all"), 10)
        bench.at_most("tasks, seconds", setup_seconds(f"traffic.tasks={file}"), 10)
