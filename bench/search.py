"""The targets for a search: its front against those of the full grid and of random samples."""
import csv
import random
import resource
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

from measure import ROOT, Bench, run_process

Row = dict[str, str]
Score = tuple[float, ...]


@dataclass
class Space:
    name: str
    minimize: tuple[str, ...]
    limits: dict[str, float]
    budget: int

    @property
    def file(self) -> Path:
        return ROOT / f"bench/spaces/{self.name}.toml"

    def scores(self, rows: list[Row]) -> list[Score]:
        """Of the designs that are sound and within the limits."""
        return [tuple(float(row[field]) for field in self.minimize) for row in rows
                if row["status"] == "ok" and row["can_deadlock"] != "true"
                and all(float(row[field]) <= most for field, most in self.limits.items())]


SPACES = [
    Space("buffers", ("latency.mean", "buffer_bits"), {}, 80),
    Space("topologies", ("latency.mean", "buffer_bits", "energy.pj_per_byte"),
          {"latency.p99": 80}, 80),
    Space("exchange", ("completion_cycles", "buffer_bits"), {}, 120),
    Space("memory", ("round_trip.mean", "buffer_bits"), {}, 80),
    Space("bursts", ("latency.p99", "buffer_bits"), {}, 80),
]


def front_of(scores: list[Score]) -> list[Score]:
    front: list[Score] = []
    for score in sorted(set(scores)):
        if not any(all(a <= b for a, b in zip(other, score)) for other in front):
            front.append(score)
    return front


def volume(scores: list[Score], corner: Score) -> float:
    """Of all that the scores dominate, up to the corner, slice by slice."""
    front = front_of([own for own in scores if all(a < b for a, b in zip(own, corner))])
    if not front or not corner:
        return float(bool(front))
    ends = [score[0] for score in front[1:]] + [corner[0]]
    return sum((end - score[0]) * volume([own[1:] for own in front[:index + 1]], corner[1:])
               for index, (score, end) in enumerate(zip(front, ends)))


def corner_of(scores: list[Score]) -> Score:
    """A tenth of the front's extent beyond its worst value in each goal."""
    return tuple(max(goal) + (max(goal) - min(goal)) / 10 for goal in zip(*front_of(scores)))


def timed(bench: Bench, table: str, *arguments: str | Path) -> tuple[list[Row], float]:
    """A table of a sweep or a search, and the processor time of all its processes."""
    def seconds() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    with tempfile.TemporaryDirectory() as folder:
        start = seconds()
        run_process(bench.flitloom, *arguments, "--jobs", "1", "--out", folder)
        spent = seconds() - start
        # A search has no trials, so the grid is not charged for its own.
        points, trials = (len(list(Path(folder, name).iterdir())) for name in ("points", "trials"))
        with open(Path(folder, table), newline="") as rows:
            return list(csv.DictReader(rows)), spent * points / (points + trials)


def compare(bench: Bench, space: Space, grid: list[Row], grid_seconds: float) -> None:
    corner = corner_of(space.scores(grid))
    whole = volume(space.scores(grid), corner)
    question = [f"--minimize={field}" for field in space.minimize]
    question += [f"--require={field}<={most}" for field, most in space.limits.items()]
    shares, times = [], []
    for seed in range(1, bench.rounds + 1):
        rows, seconds = timed(bench, "front.csv", "search", space.file, *question,
                              f"--budget={space.budget}", f"--seed={seed}")
        shares.append(volume(space.scores(rows), corner) / whole)
        times.append(seconds / grid_seconds)
    draws = random.Random(1)
    chance = statistics.median(
        volume(space.scores(draws.sample(grid, len(grid) // 10)), corner) / whole
        for _ in range(1000))
    print(f"       {space.name}: {len(grid)} designs in {grid_seconds:.0f} s, "
          f"{len(front_of(space.scores(grid)))} on the front; a random tenth reaches {chance:.3f}, "
          f"and the searches {' '.join(f'{share:.3f}' for share in shares)}")
    bench.at_most(f"{space.name}, processor time over the grid's", statistics.median(times), 0.1)
    bench.at_least(f"{space.name}, hypervolume over the grid's", statistics.median(shares), 0.95)
    bench.check(f"{space.name}, the search beats a random tenth",
                statistics.median(shares) > chance)


def hypervolume(bench: Bench) -> None:
    """A search with a tenth of the processor time against full grids."""
    for space in SPACES:
        compare(bench, space, *timed(bench, "results.csv", "sweep", space.file))
