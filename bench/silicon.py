#!/usr/bin/env python3
"""Compares a chip's model with a table of times that were measured on the chip.

A table of cases has the columns operation, noc, initiators, peers, self, bytes, repeats and cycles.
Initiators and peers are blocks "x y width height" of the chip's [group.workers], and self says
whether an initiator also addresses itself. Each initiator starts `repeats` transfers to each peer
in row order, or as many multicasts to all. The cycles are the median of the initiators' times.

A table of kernels has a row for each read, with the columns kernel, cycle, node, peer, bytes and
noc. Its column finished is the cycle in which the kernel's last read ended.
"""
import argparse
import csv
import json
import statistics
import subprocess
import sys
import tempfile
import tomllib
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path

Row = dict[str, str]
TASK_COLUMNS = ["id", "node", "operation", "peers", "bytes", "network", "earliest_cycle"]


class Chip:
    def __init__(self, flitloom: Path, design: Path) -> None:
        self.command = [str(flitloom), "run", str(design), "--threads", "1", "--json"]
        tables = tomllib.loads(design.read_text())
        self.width: int = tables["network"]["size"][0]
        self.workers: list[int] = tables["group"]["workers"]["nodes"]

    def block(self, text: str) -> list[int]:
        left, top, width, height = map(int, text.split())
        columns = sorted({node % self.width for node in self.workers})[left:left + width]
        rows = sorted({node // self.width for node in self.workers})[top:top + height]
        return [row * self.width + column for row in rows for column in columns]

    def ends(self, tasks: list[list[object]]) -> dict[str, int]:
        """The cycle in which each node's last task finished."""
        with tempfile.TemporaryDirectory() as folder:
            given, log = Path(folder, "tasks.csv"), Path(folder, "log.csv")
            with given.open("w") as file:
                csv.writer(file).writerows([TASK_COLUMNS, *tasks])
            done = subprocess.run([*self.command, f"traffic.tasks={given}",
                                   f"traffic.task_log={log}"], capture_output=True, text=True)
            if done.returncode != 0 or json.loads(done.stdout)["results"]["status"] != "ok":
                raise SystemExit(done.stderr or "a run did not finish")
            ends: dict[str, int] = defaultdict(int)
            for row in csv.DictReader(log.read_text().splitlines()[1:]):
                ends[row["node"]] = max(ends[row["node"]], int(row["finished"]))
        return ends

    def error_of_case(self, case: Row) -> tuple[str, float]:
        initiators = self.block(case["initiators"])
        copies = case["operation"] == "multicast"
        tasks: list[list[object]] = []
        for node in initiators:
            peers = [str(peer) for peer in self.block(case["peers"])
                     if peer != node or case["self"] == "yes"]
            for addressed in [" ".join(peers)] if copies else peers:
                task = ["", node, case["operation"], addressed, case["bytes"], case["noc"], ""]
                tasks += [task] * int(case["repeats"])
        kind = "one initiator" if len(initiators) == 1 else "many initiators"
        return (kind + ", multicast" * copies,
                statistics.median(self.ends(tasks).values()) / float(case["cycles"]) - 1)

    def error_of_kernel(self, reads: list[Row]) -> tuple[str, float]:
        ends = self.ends([["", read["node"], "read", read["peer"], read["bytes"], read["noc"],
                           read["cycle"]] for read in reads])
        source = "workers" if int(reads[0]["peer"]) in self.workers else "DRAM"
        return f"kernels that read {source}", max(ends.values()) / int(reads[0]["finished"]) - 1

    def errors(self, table: Path) -> dict[str, list[float]]:
        """By kind of case: the model's time over the chip's, less 1."""
        rows = list(csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines()))
        kernels: dict[str, list[Row]] = defaultdict(list)
        for row in rows if rows and "kernel" in rows[0] else []:
            kernels[row["kernel"]].append(row)
        found: dict[str, list[float]] = defaultdict(list)
        with ThreadPoolExecutor(cpu_count()) as pool:
            for kind, error in (pool.map(self.error_of_kernel, kernels.values()) if kernels
                                else pool.map(self.error_of_case, rows)):
                found[kind].append(error)
        return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("chip", type=Path, help="such as examples/chips/wormhole.toml")
    parser.add_argument("tables", type=Path, nargs="+", metavar="table")
    parser.add_argument("--flitloom", type=Path,
                        default=Path(__file__).resolve().parents[1] / "build/bin/flitloom")
    options = parser.parse_args()
    try:
        chip = Chip(options.flitloom, options.chip)
        print(f"{'':<28}cases  median error  fastest  slowest")
        for table in options.tables:
            for kind, errors in sorted(chip.errors(table).items(), reverse=True):
                sizes = [abs(error) for error in errors]
                print(f"{kind:<28}{len(errors):>5}{statistics.median(sizes):>14.1%}"
                      f"{min(errors):>+9.0%}{max(errors):>+9.0%}")
    except KeyError as missing:
        sys.exit(f"the chip or a table lacks {missing}; --help says what they need")
    except (OSError, ValueError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
