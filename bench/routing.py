"""What routing on any graph and the selections cost."""
import random
import tempfile
from functools import partial
from pathlib import Path

from measure import EXAMPLES, Bench

BASE = (EXAMPLES / "mesh8-vc.toml", "run.precision=0", "run.drain=0", "--engine", "sequential")
# With their flit rates.
NETWORKS = {
    "8x8 mesh": ("run.cycles=20000", 0.2),
    "16x16 mesh": ("network.size=16x16 run.cycles=5000", 0.1),
    "8x8 flattened butterfly": ("network.topology=flattened-butterfly run.cycles=15000", 0.3),
}
ALL = "router.routing=all-shortest-paths"
OPTIONS = {
    "all-shortest-paths": ALL,
    # A failure that never comes asks for the forms that serve any topology.
    **{name: f"router.routing={name} failure.a.between=[[0,1]] failure.a.from_cycle=1000000"
       for name in ("valiant", "ugal")},
    "flow": "router.selection=flow",
    **{name: f"{ALL} router.selection={name}" for name in ("neighbors-on-path", "regional")},
}


def costs(bench: Bench) -> None:
    """A flit-hop under each routing and selection, against one under dor."""
    for way in ("tiles", "modules"):
        for network, (keys, rate) in NETWORKS.items():
            cost = partial(bench.ns_per_flit_hop, *BASE, *keys.split(), f"engine.routers={way}")
            # Valiant's paths are twice as long, so half the rate gives the links the same load.
            found = bench.medians({
                name: partial(cost, *option.split(),
                              f"traffic.flit_rate={rate / 2 if name == 'valiant' else rate}")
                for name, option in {"dor": "", **OPTIONS}.items()
            }, "ns")
            for name in OPTIONS:
                bench.at_most(f"{name} on {way}, {network}", found[name] / found["dor"], 1.5)


def tables(bench: Bench) -> None:
    """The set-up of graphs of 4,096 routers, each of which lies on some random rings."""
    routers = 4096
    draw = random.Random(1)
    for rings in (2, 8, 30):
        lines = [f"router {router} node {router}" for router in range(routers)]
        for _ in range(rings):
            order = draw.sample(range(routers), routers)
            lines += [f"router {one} router {other}"
                      for one, other in zip(order, order[1:] + order[:1])]
        with tempfile.TemporaryDirectory() as folder:
            (graph := Path(folder) / "graph.anynet").write_text("\n".join(lines))
            run = bench.run(*BASE, ALL, "network.topology=graph", f"network.file={graph}",
                            "traffic.flit_rate=0.001", "run.warmup=0", "run.cycles=1")
        bench.at_most(f"{2 * rings} links a router, seconds", run.process.seconds, 5)
        bench.at_most(f"{2 * rings} links a router, GiB", run.process.peak_bytes / 2**30, 1)
