"""`results` is the same on every engine and thread count."""
import random

import pytest
from command import EXAMPLES, SANITIZED, TORUS, assert_engines_agree, report

LARGE = ["torus90", "mesh64-vc"]
ANY_SIZE = ["uniform", "hot-spot", "local", "tornado"]
POWER_OF_TWO = ["bit-reversal", "perfect-shuffle", "bit-complement"]


@pytest.mark.threads
@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_examples(example):
    if example.stem == "deadlock":
        assert assert_engines_agree(example, status=3)["blocked_cycle"]
    elif example.stem in LARGE and SANITIZED:
        pytest.skip("too large for a sanitizer")
    elif example.stem.endswith("-ring"):
        assert assert_engines_agree(example, "workload.bytes=32")["messages"] == 4
    elif "model = " in example.read_text():
        short = ["run.warmup=5", "run.time=5", "run.cycles=200", "run.ticks_per_unit=20"]
        assert assert_engines_agree(example, *short)["events"] > 0
    else:
        # bench/ compares the engines on the full runs.
        cycles = 100 if SANITIZED or example.stem in LARGE else 400
        found = assert_engines_agree(example, "run.warmup=50", f"run.cycles={cycles}",
                                     "run.precision=0")
        assert found["packets"]["delivered"] > 0


@pytest.mark.repetitive(2)
@pytest.mark.threads
@pytest.mark.parametrize("seed", range(10 if SANITIZED else 40))
def test_random_cut_through_networks(seed):
    draw = random.Random(seed)
    size = [[2, 2], [3, 3], [5, 2], [1, 7], [4, 8], [4, 4], [3, 2, 4], [9, 7]][seed % 8]
    patterns = list(ANY_SIZE)
    if all(side & (side - 1) == 0 for side in size):
        patterns += POWER_OF_TWO
    if size == [size[0]] * 2:
        patterns.append("transpose")
    found = assert_engines_agree(
        TORUS,
        f"network.size={size}",
        f"network.topology={draw.choice(['mesh', 'torus'])}",
        f"router.transit_queue={draw.choice([2, 3, 10])}",
        f"router.injection_queue={draw.choice([1, 4])}",
        f"traffic.pattern={draw.choice(patterns)}",
        f"traffic.packet_flits={draw.choice([1, 2, 3, 4, 7, 32])}",
        f"traffic.flit_rate={draw.choice([0.1, 0.3, 0.6, 1.5])}",
        f"run.warmup={draw.randrange(200)}",
        f"run.cycles={draw.randrange(400, 900)}",
        f"run.seed={seed}",
    )
    assert found["packets"]["delivered"] > 0


@pytest.mark.threads
def test_the_threads_that_were_asked_for_exchange_messages():
    engine = report(TORUS, "run.cycles=10", "--engine", "synchronous", "--threads", "3")["engine"]
    assert (engine["name"], engine["threads"]) == ("synchronous", 3)
    assert engine["useful_messages"] > 0 and engine["barriers"] > 0


def test_the_digest_follows_the_seed():
    runs = [report(TORUS, "run.cycles=10", f"run.seed={seed}") for seed in (1, 2)]
    assert runs[0]["results"]["digest"] != runs[1]["results"]["digest"]
