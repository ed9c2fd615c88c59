"""Plots latency against load for two numbers of virtual channels.

    PYTHONPATH=build/python /usr/bin/python3 examples/python/curve.py curve.svg

It needs Matplotlib, which is python3-matplotlib on Debian.
"""
import sys
from pathlib import Path

import flitloom
from matplotlib.figure import Figure  # type: ignore

MESH = Path(__file__).resolve().parents[1] / "mesh8-vc.toml"
VCS = [1, 4]

rows = flitloom.sweep(MESH, {"router.vcs": VCS, "run.precision": 0,
                             "traffic.flit_rate": [load / 100 for load in range(4, 41, 4)]})
figure = Figure()
axes = figure.subplots()
for vcs in VCS:
    stable = [row for row in rows if row["router.vcs"] == vcs and row["status"] == "ok"]
    axes.plot([row["accepted_flit_rate"] for row in stable],
              [row["latency.mean"] for row in stable], marker="o", label=f"router.vcs={vcs}")
axes.set(xlabel="load (flits per node and cycle)", ylabel="latency (cycles)")
axes.legend()
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "curve.svg")
