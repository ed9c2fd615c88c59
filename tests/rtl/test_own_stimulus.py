"""What verify does to RTL with pins of its own, beyond what run does."""
import json
import re
from pathlib import Path

import pytest
from command import flitloom
from hardware import checked, needs_verilator

pytestmark = needs_verilator

STREAM = Path(__file__).with_name("designs") / "stream.toml"


def test_a_sound_design_passes_and_loses_no_packet_to_a_reset(saved):
    """Its assertion does not hold before its first reset."""
    rows = "".join(f"{10 * index},{index % 3},{index // 3 % 3},8\n" for index in range(250))
    trace = saved("packets.csv", "cycle,source,destination,flits\n" + rows)
    for seed in range(1, 9):
        found = checked("verify", STREAM, f"traffic.trace={trace}", f"run.seed={seed}")
        assert (found["status"], found["packets"]["delivered"]) == ("ok", 250)
    assert "resets in mid-traffic (8)" in flitloom("verify", STREAM).stdout


@pytest.mark.parametrize("fault, key", [
    ("pause", "pauses_in_packets"), ("reset", "resets_in_traffic"), ("noise", "idle_noise"),
    ("start", "random_registers"),
])
def test_a_fault_names_the_stimulus_that_exposes_it(fault, key, tmp_path):
    case = [STREAM, f"verilog.stream.plusargs=+fault={fault}"]
    key = "verilog.stream." + key
    assert checked("run", *case)["status"] == "ok"
    assert checked("verify", *case, key + "=false")["status"] == "ok"

    done = flitloom("verify", *case, "--json", cwd=tmp_path)
    found = json.loads(done.stdout)["results"]
    assert (done.returncode, found["fault_kind"]) == (3, "corruption")
    assert found["fault_stimuli"] == [key] and f"set {key} = false" in done.stderr

    shortened = re.search(r"(\d+) packets? repeats? it in cycle (\d+)", done.stderr)
    assert int(shortened[1]) <= 10
    (tmp_path / "flitloom-fault.csv").rename(tmp_path / "short.csv")
    again = flitloom("verify", *case, "traffic.trace=short.csv", "--json", cwd=tmp_path)
    assert json.loads(again.stdout)["results"]["fault_cycle"] == int(shortened[2])


def test_a_fault_that_needs_no_such_stimulus_names_none(tmp_path):
    done = flitloom("verify", STREAM, "verilog.stream.plusargs=+fault=body", cwd=tmp_path)
    assert done.returncode == 3 and "is corrupted" in done.stderr
    assert "stimulus:" not in done.stderr


def test_first_values_follow_the_seed():
    def first_value(verb, seed):
        done = flitloom(verb, STREAM, "verilog.stream.plusargs=+show", f"run.seed={seed}",
                        "traffic.flit_rate=0.001", "run.cycles=8")
        return int(re.search(r"it started with (\d+)", done.stderr)[1])

    values = [first_value("verify", seed) for seed in (1, 2, 3, 1)]
    assert values[0] == values[3] and len(set(values)) == 3
    assert first_value("run", 2) == 0
