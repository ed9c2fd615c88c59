"""Helpers for tests of sweeps."""
import csv

from command import flitloom


def rows_of(folder, name="results.csv"):
    rows = list(csv.DictReader((folder / name).open()))
    return [{key: value for key, value in row.items() if key != "run_seconds"} for row in rows]


def sweep(folder, *arguments, ranks=1):
    done = flitloom("sweep", *arguments, "--out", folder, ranks=ranks)
    assert done.returncode == 0, done.stderr
    return rows_of(folder), done.stdout
