#!/usr/bin/env python3
"""Measures Flitloom against its speed and memory targets. Run it on an otherwise idle machine."""
import argparse
import sys
from pathlib import Path

import agents
import axi
import bypass
import cut_through
import deflection
import devs
import embedding
import explanation
import exploration
import flow_control
import platforms
import programs
import protocols
import release
import routing
import rtl
import search
import studies
import tasks
import virtual_channel
import workloads
from measure import ROOT, Bench

GROUPS = {
    "threads": cut_through.threads,
    "cnsim": cut_through.cnsim,
    "auto": cut_through.auto,
    "size": cut_through.size,
    "booksim": virtual_channel.booksim,
    "vc-cnsim": virtual_channel.cnsim,
    "tiles": virtual_channel.tiles,
    "between": virtual_channel.between,
    "widths": virtual_channel.widths,
    "choice": virtual_channel.choice,
    "million": virtual_channel.million,
    "idle": virtual_channel.idle,
    "designs": virtual_channel.designs,
    "deflection": deflection.cost,
    "smart": bypass.smart,
    "workloads": workloads.workloads,
    "agents": agents.cost,
    "axi": axi.share_of_the_checks,
    "long-links": workloads.long_links,
    "flow-control": flow_control.costs,
    "routing": routing.costs,
    "routing-tables": routing.tables,
    "release": release.examples,
    "rows": release.rows,
    "protocols": protocols.protocols,
    "time-warp": protocols.time_warp,
    "ross": protocols.ross,
    "central": protocols.central,
    "fossils": protocols.fossils,
    "studies": studies.studies,
    "rtl": rtl.speed,
    "lock-step": rtl.lock_step,
    "tlm": platforms.tlm,
    "adapters": embedding.adapters,
    "lifetimes": embedding.lifetimes,
    "predict": platforms.predictions,
    "sweeps": exploration.sweeps,
    "search": search.hypervolume,
    "logs": exploration.logs,
    "trace": exploration.trace,
    "explanation": explanation.costs,
    "tasks": tasks.scaling,
    "all-to-all": tasks.all_to_all,
    "programs": programs.programs,
    "watershed": devs.watershed,
    "devstone": devs.devstone,
    "banyan": devs.banyan,
    "schedules": devs.schedules,
    "examples": cut_through.examples,
}
PEERS = ["release", "booksim", "bst", "cnsim", "ross", "adevs", "gpgpu-sim", "onnxim"]


def main() -> int:
    groups = "".join(f"\n  {name:<13}{run.__doc__}" for name, run in GROUPS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="groups:" + groups,
    )
    parser.add_argument("groups", nargs="*", metavar="GROUP", help="the default is all of them")
    parser.add_argument("--flitloom", type=Path, default=ROOT / "build/bin/flitloom")
    parser.add_argument("--rounds", type=int, default=7, help="runs of each case (default 7)")
    for peer in PEERS:
        parser.add_argument(f"--{peer}", type=Path, metavar="BINARY",
                            help="the command of release 0.8.1" if peer == "release"
                            else "that peer's program")
    options = parser.parse_args()
    peers = {peer: getattr(options, peer.replace("-", "_")) for peer in PEERS}
    for name in options.groups:
        if name not in GROUPS:
            parser.error(f"unknown group '{name}'; the groups are {', '.join(GROUPS)}")
    for program in [options.flitloom, *peers.values()]:
        if program is not None and not program.is_file():
            parser.error(f"{program} does not exist")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")

    bench = Bench(options.flitloom.resolve(), options.rounds,
                  {name: path and path.resolve() for name, path in peers.items()})
    for name in options.groups or GROUPS:
        GROUPS[name](bench)
    return 1 if bench.misses else 0


if __name__ == "__main__":
    sys.exit(main())
