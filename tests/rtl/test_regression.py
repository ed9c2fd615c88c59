"""verify with many seeds."""
import collections
import json
import shlex
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from command import EXAMPLES, flitloom
from hardware import FST_START, SMALL_VC, checked, needs_verilator

pytestmark = needs_verilator

CROSSBAR = [EXAMPLES / "axi/crossbar.toml", "run.cycles=3000"]
STREAM = Path(__file__).with_name("designs") / "stream.toml"


def test_the_counts_are_the_sums_of_the_seeds():
    single = [checked("verify", *CROSSBAR, f"run.seed={seed}") for seed in (5, 6, 7)]
    found = checked("verify", *CROSSBAR, "run.seed=5", "--seeds", "3")
    assert (found["status"], found["seeds"], found["failed_seeds"]) == ("ok", 3, [])
    assert found["transactions"] == sum(own["transactions"] for own in single)
    reads = {name: sum(own["coverage"]["read"][name] for own in single)
             for name in single[0]["coverage"]["read"]}
    assert found["coverage"]["read"] == reads
    assert {f"read.{name}" for name, hits in reads.items() if hits == 0} == {
        name for name in found["coverage_holes"] if name.startswith("read.")}


def test_the_built_in_router_has_seeds_too():
    found = checked("verify", *SMALL_VC, "--seeds", "2", "--jobs", "1")
    assert found["passed_seeds"] == 2 and found["compared_flits"] > 0


def test_code_coverage_lists_what_the_stimulus_never_reaches(tmp_path):
    def holes(*keys):
        found = checked("verify", *CROSSBAR, "run.cycles=20000", *keys, "--seeds", "2",
                        "--coverage", tmp_path)["code_coverage"]
        lines = (tmp_path / "holes.txt").read_text().splitlines()
        kinds = collections.Counter(line.split()[0] for line in lines)
        assert all(kinds[kind] == own["points"] - own["hit"] for kind, own in found.items())
        assert found["cover"] == {"hit": 1, "points": 1} and found["toggle"]["points"] > 1000
        assert sum("b_in[0]" in line for line in lines) > 0, "its data is tied to 0"
        return lines

    source = (EXAMPLES / "axi/axi_crossbar.sv").read_text().splitlines()
    line = next(number for number, text in enumerate(source, 1) if "if (aw_valid[S] &&" in text)
    hole = f"branch axi_crossbar.sv:{line}: if"
    assert hole not in holes() and hole in holes("axi.crossbar.avoids=unmapped")
    subprocess.run(["verilator_coverage", "--write-info", "all.info", "coverage.dat"], check=True,
                   cwd=tmp_path)


def test_a_router_has_turns_stalls_and_code_coverage(tmp_path):
    found = checked("verify", EXAMPLES / "own-pins/credit.toml", "run.cycles=3000",
                    "--coverage", tmp_path)
    turns = found["coverage"]["turn"]
    assert turns["x_up_to_y_up"] > 0 and turns["y_up_to_x_up"] == 0, "it routes along x first"
    assert "turn.y_up_to_x_up" in found["coverage_holes"] and "x_up_to_x_up" not in turns
    assert min(found["coverage"]["stalled"].values()) > 0
    assert 0 < found["code_coverage"]["toggle"]["hit"] <= found["code_coverage"]["toggle"]["points"]


def test_one_failed_seed_fails_the_run_and_is_a_failure_in_junit(tmp_path):
    case = [STREAM, "verilog.stream.plusargs=+fault=pause", "run.warmup=0", "run.cycles=8",
            "wave.inside_faults=true"]
    failing = [str(seed) for seed in range(1, 9) if flitloom(
        "verify", *case, f"run.seed={seed}", cwd=tmp_path).returncode == 3]
    assert 0 < len(failing) < 8

    done = flitloom("verify", *case, "--seeds", "8", "--junit", "a&b.xml", "--json", cwd=tmp_path)
    assert done.returncode == 3 and json.loads(done.stdout)["results"]["failed_seeds"] == failing
    suite = ElementTree.parse(tmp_path / "a&b.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("8", str(len(failing)))
    failures = {test.get("name"): test.findtext("failure") for test in suite if len(test) > 0}
    assert list(failures) == [f"seed {seed}" for seed in failing]

    text = failures[f"seed {failing[0]}"]
    waves = f"flitloom-seed-{failing[0]}/flitloom-fault.fst"
    assert waves in text and (tmp_path / waves).read_bytes().startswith(FST_START)
    again = subprocess.run(shlex.split(text.partition("repeat: ")[2]), cwd=tmp_path, text=True,
                           capture_output=True, check=False)
    assert again.returncode == 3 and text.splitlines()[0] in again.stderr


def test_a_file_that_cannot_be_written_is_refused_before_the_run(tmp_path):
    done = flitloom("verify", *CROSSBAR, "--junit", tmp_path / "missing/out.xml")
    assert done.returncode != 0 and "out.xml" in done.stderr and done.stdout == ""
    assert "--junit must name a file other" in flitloom(
        "verify", *CROSSBAR, "--junit", CROSSBAR[0]).stderr
