"""Helpers for tests of sweeps."""
import csv
import json
import operator

from command import flitloom


def rows_of(folder, name="results.csv"):
    rows = list(csv.DictReader((folder / name).open()))
    return [{key: value for key, value in row.items() if key != "run_seconds"} for row in rows]


def sweep(folder, *arguments, ranks=1):
    done = flitloom("sweep", *arguments, "--out", folder, ranks=ranks)
    assert done.returncode == 0, done.stderr
    return rows_of(folder), done.stdout


def report_data(folder):
    """What the report's page is given."""
    page = (folder / "report.html").read_text()
    return json.JSONDecoder().raw_decode(page, page.index('{"title":'))[0]


def unbeaten(rows, *costs):
    """The rows that no other matches in all of those functions, and beats in one."""
    scores = [[cost(row) for cost in costs] for row in rows]
    return [row for row, own in zip(rows, scores)
            if not any(other != own and all(map(operator.le, other, own)) for other in scores)]


def low(field):
    return lambda row: float(row[field])


def high(field):
    return lambda row: -float(row[field])


def files_of(rows):
    return sorted(row["file"] for row in rows)
