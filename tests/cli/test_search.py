"""flitloom search. The expected fronts come from full sweeps of the same designs."""
import os
import pty
import re
import shlex
import signal
import subprocess
import time
from operator import itemgetter

import pytest
from command import EXAMPLES, FLITLOOM, HAS_MPI, ROOT, flitloom
from sweeps import files_of, high, low, report_data, rows_of, sweep, unbeaten

MESH = [EXAMPLES / "mesh8-vc.toml", "network.size=3x3", "run.precision=0", "traffic.flit_rate=0.3"]
SPACE = [*MESH, "router.vcs=1:4:1", "router.vc_depth=1,2,3,4,6,8", "router.routing_cycles=0,2"]
GOALS = ["--minimize", "latency.mean", "--minimize", "buffer_bits"]
FIGURES = itemgetter("router.vcs", "router.vc_depth", "router.routing_cycles", "digest")


def search(folder, *arguments, status=0, **options):
    done = flitloom("search", *arguments, "--out", folder, **options)
    assert done.returncode == status, done.stderr
    return rows_of(folder, "front.csv"), done


def count(fate, done):
    found = re.search(rf"^ *(\d+)  {fate}$", done.stdout, re.M)
    return int(found[1]) if found else 0


def test_it_finds_the_front_of_the_grid_with_fewer_full_runs(tmp_path):
    grid, _ = sweep(tmp_path / "grid", *SPACE)
    allowed = [row for row in grid if row["status"] == "ok" and int(row["buffer_bits"]) <= 40_000]
    front, done = search(tmp_path / "own", *GOALS, "--require", "buffer_bits <= 4e4", *SPACE,
                         "--budget", len(grid))
    assert len(front) > 2
    assert sorted(map(FIGURES, front)) == sorted(
        map(FIGURES, unbeaten(allowed, low("latency.mean"), low("buffer_bits"))))
    assert len(rows_of(tmp_path / "own")) < len(grid) / 2
    too_large = [row for row in grid if int(row["buffer_bits"]) > 40_000]
    assert count("left without a run", done) == len(too_large)
    shown = report_data(tmp_path / "own")["front"]["designs"]
    assert sum(design["on_front"] for design in shown) == len(front)
    assert sum(design["excluded"] == "short run only" for design in shown) >= count(
        "left after a short run", done) > 0


@pytest.mark.parametrize("budget", [1, 2, 7])
def test_it_keeps_to_its_budget_in_a_space_that_cannot_be_listed(tmp_path, budget):
    front, done = search(tmp_path, *MESH, "router.vc_depth=16:4000:1", "router.vcs=2:9:1",
                         "traffic.permutation_seed=1:90000:1", "router.ugal_threshold=1:90000:1",
                         "--minimize", "buffer_bits", "--budget", budget)
    short_runs = sum('"cycles": 500' in path.read_text() for path in tmp_path.glob("probes/*"))
    assert front and len(list(tmp_path.glob("points/*"))) + short_runs / 8 <= budget
    assert f"of {3985 * 8 * 90000**2} designs" in done.stdout


def test_it_learns_where_the_best_designs_are(tmp_path):
    """One design in 4,096 meets the first two limits, and one in 128 of those the third."""
    keys = ["router.vc_depth", "router.credit_cycles", "router.routing_cycles"]
    [row, *_], _ = search(
        tmp_path, *MESH, "network.size=2x2", "traffic.flit_rate=0.01", "traffic.packet_flits=1",
        "run.cycles=1600", *(f"{key}=1:128:1" for key in keys), "--require", f"{keys[0]}>126",
        "--require", f"{keys[1]}<3", "--require", "latency.mean<15", "--minimize", "hops",
        "--budget", 16)
    assert row["router.routing_cycles"] == "1"


def test_overloads_that_pass_a_short_run_do_not_take_the_budget(tmp_path):
    front, _ = search(tmp_path, ROOT / "bench/spaces/memory.toml", "--minimize",
                      "round_trip.mean,buffer_bits", "--budget", 32, "--seed", 2)
    statuses = [row["status"] for row in rows_of(tmp_path)]
    assert len(statuses) / 2 < statuses.count("ok") < len(statuses) and len(front) >= 4


def test_the_answer_depends_on_the_seed_alone(tmp_path):
    def rows(name, *arguments, **options):
        search(tmp_path / name, *SPACE, *GOALS, "--budget", 6, *arguments, **options)
        return rows_of(tmp_path / name)

    first = rows("one", "--jobs", 1)
    assert rows("three", "--jobs", 3) == first != rows("other", "--seed", 2)
    assert not HAS_MPI or files_of(rows("ranks", ranks=2)) == files_of(first)


def test_an_interrupted_search_goes_on_and_shows_its_progress(tmp_path):
    words = [*SPACE, *GOALS, "run.cycles=80000", "--budget", "12", "--jobs", "1"]
    folder = tmp_path / "resumed"
    screen, terminal = pty.openpty()
    with subprocess.Popen([FLITLOOM, "search", *words, "--out", folder], stderr=terminal) as child:
        os.close(terminal)
        shown = b""
        while not re.search(rb"\[#* +\] +\d+%  run \d", shown):
            shown += os.read(screen, 1000)
        while not list(folder.glob("points/*.json")):
            time.sleep(0.001)
        child.send_signal(signal.SIGINT)
    os.close(screen)
    assert child.returncode == 130 and not (folder / "front.csv").exists()
    stored = {path: path.stat().st_mtime_ns for path in folder.glob("*/*.json")}
    assert search(folder, *words)[0] == search(tmp_path / "whole", *words)[0]
    assert stored == {path: path.stat().st_mtime_ns for path in stored}


def test_unsound_and_invalid_designs_are_counted_and_kept_off_the_front(tmp_path):
    (tmp_path / "own.toml").write_text("""
        network.size = [4, 4]
        router.kind = "virtual-channel"
        traffic.flit_rate = 0.3
        [sweep.design]
        risky = {network.topology = "torus", router.datelines = false}
        refused = {network.topology = "torus", router.vcs = 1}
        narrow = {network.topology = "mesh", network.size = [16, 1]}
        starved = {network.topology = "mesh", router.vcs = 1, router.vc_depth = 1}
        '=plain, "mesh" <b>' = {network.topology = "mesh"}""")
    [row], done = search(tmp_path / "out", tmp_path / "own.toml", *GOALS)
    assert row["design"] == "'=plain, \"mesh\" <b>" and len(rows_of(tmp_path / "out")) == 1
    for fate in ("refused", "not sound: can deadlock", "not sound: has a load above its bound",
                 "not sound: does not sustain the load"):
        assert count(fate, done) == 1, fate
    assert "note: skipped 1 design: " in done.stderr
    assert shlex.split(done.stdout.splitlines()[-1])[1:] == [
        "generate", str(tmp_path / "own.toml"), "network.topology=mesh", "--out",
        str(tmp_path / "out/rtl")]


def test_an_overloaded_design_counts_only_if_no_latency_is_asked(tmp_path):
    words = [*MESH, "traffic.flit_rate=0.2,1", "router.vcs=1", "--maximize", "accepted_flit_rate"]
    [row], done = search(tmp_path, *words)
    assert row["traffic.flit_rate"] == "1" and "(saturated)" in done.stdout
    [row], _ = search(tmp_path, *words, "--require", "latency.mean<1e9")
    assert row["traffic.flit_rate"] == "0.2"


def test_saturation_comes_from_curves_and_the_bound_spares_them(tmp_path):
    words = [*MESH, "network.size=3x3,16x1", "router.vcs=1,2", "router.vc_depth=2,8",
             "run.cycles=2000", "traffic.flit_rate=0.1"]
    [row], done = search(tmp_path, *words, "--minimize", "buffer_bits", "--require",
                         "saturation>=0.45")
    assert (row["network.size"], row["router.vcs"], row["router.vc_depth"]) == ("3x3", "1", "8")
    assert row["traffic.flit_rate"] == "0.1" and 0.45 <= float(row["saturation"]) < 1
    assert count("left without a run", done) >= 4  # A line of 16 nodes carries at most 0.25.


def test_finite_work_and_other_models_run_to_their_end(tmp_path):
    words = [*MESH[:2], "traffic.collective=all-to-all", "traffic.collective_flits=8",
             "router.vcs=1,2", "router.vc_depth=1,2,8"]
    grid, _ = sweep(tmp_path / "grid", *words)
    front, _ = search(tmp_path / "own", *words, "--minimize", "Completion-Cycles,buffer_bits")
    assert files_of(front) == files_of(unbeaten(grid, low("completion_cycles"), low("buffer_bits")))
    words = [EXAMPLES / "server-torus.toml", "run.cycles=100,200,300"]
    front, done = search(tmp_path / "own", *words, "--maximize", "run.cycles", "--seeds", 2)
    assert files_of(front) == files_of(unbeaten(rows_of(tmp_path / "own"), high("run.cycles")))
    assert len(front) == 2 and " run " in done.stdout.splitlines()[-1]


def test_requirements_that_nothing_meets_show_the_nearest_designs(tmp_path):
    front, done = search(tmp_path, *MESH, "router.routing_cycles=0:6:1", "traffic.flit_rate=0.05",
                         "--minimize", "buffer_bits", "--require", "latency.mean<5", status=2)
    assert front == [] and "none is sound and meets latency.mean<5" in done.stderr
    assert re.findall(r"routing_cycles=(\d) \(breaks", done.stderr)[:3] == ["0", "1", "2"]


@pytest.mark.parametrize("words, message", [
    ("", "needs a goal"),
    ("--minimize latncy.mean", "did you mean 'latency.mean'"),
    ("--minimize latency", "did you mean 'latency.mean'"),
    ("--minimize hops --require aera_um2<5", "did you mean 'area_um2'"),
    ("--maximize throughput", "or 'saturation'"),
    ("--minimize completion_cycles", "no field 'completion_cycles'"),
    ("--minimize status", "is not a number"),
    ("--minimize a~b", "is no field"),
    ("--minimize hops --maximize hops", "both minimized and maximized"),
    ("--minimize hops --require hops", "keep < and > from the shell"),
    ("--minimize hops --require hops=<3", "--require takes"),
    ("--minimize hops --require hops!=3", "--require takes"),
    ("--minimize hops --require hops<nan", "--require takes"),
    ("--minimize hops --budget 0", "--budget"),
    ("--maximize saturation --budget 12", "up to 13 runs"),
    ("--maximize saturation traffic.flit_rate=0.1,0.2", "chooses its own loads"),
    ("--maximize saturation traffic.process=batch", "whose load can be varied"),
    ("--minimize hops router.vcs=0,65", "none of the 2 designs"),
    ("--minimize hops router.vsc=1,2", "router.vcs"),
])
def test_bad_input_is_refused_before_any_run(tmp_path, words, message):
    done = flitloom("search", *MESH, "run.cycles=100000000000", *words.split(), "--out", tmp_path)
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr, done.stderr


AGENTS = """
    network = {topology = "mesh", size = [2, 2]}
    router.kind = "virtual-channel"
    traffic.flit_bytes = 2
    group.memory.nodes = [3]
    agent.display = {nodes = [0], targets = "memory", request_bytes = 16, period_cycles = 20}
    agent.cpu = {nodes = [1], targets = "memory", request_bytes = 16}
    """
ROUTERS = ["router.vcs=1,2,4", "router.vc_depth=1,2,4,8", "--minimize", "buffer_bits"]


def test_counting_the_deadlines_of_one_agent_excuses_no_other(tmp_path, saved):
    case = [saved("agents.toml", AGENTS), "agent.display.period_cycles=100",
            "agent.display.deadline_cycles=60", "agent.cpu.outstanding=2", *ROUTERS]
    held, _ = search(tmp_path / "cpu", *case, "--require", "agents.cpu.missed_deadlines==0")
    excused, _ = search(tmp_path / "own", *case, "--require", "agents.display.missed_deadlines>=0")
    assert {row["missed_deadlines"] for row in held} == {"0"}
    assert any(row["missed_deadlines"] != "0" for row in excused)


def test_neither_a_greedy_agent_nor_a_floor_on_a_rate_excuses_an_overload(tmp_path, saved):
    front, done = search(tmp_path, saved("agents.toml", AGENTS), *ROUTERS, "--maximize",
                         "greedy_bytes_per_cycle", "--require", "accepted_flit_rate>=0")
    assert {row["status"] for row in front} == {"ok"} and "does not sustain" in done.stdout


def test_the_name_of_a_class_changes_no_answer(tmp_path):
    def depths(name):
        front, _ = search(tmp_path / name, *MESH[:3], "router.vcs=2", "router.vc_depth=1,2,8",
                          f"class.{name}.flit_rate=0.4", "class.other.flit_rate=0.05", "--maximize",
                          f"classes.{name}.accepted_flit_rate", "--minimize", "buffer_bits")
        return [row["router.vc_depth"] for row in front]
    assert depths("response") == depths("rest") and "1" in depths("rest")


def test_a_winner_without_rtl_is_not_offered_to_generate(tmp_path):
    _, done = search(tmp_path, *MESH, "router.internal_speedup=2", "router.vc_depth=2,4", *GOALS)
    assert "flitloom generate" not in done.stdout and "cannot be generated" in done.stdout
    assert "an internal speed-up" in done.stdout and "--cost" in done.stdout


def test_a_budget_that_ran_out_is_not_taken_for_a_proof(tmp_path):
    _, done = search(tmp_path, *MESH, "router.vcs=1,2,4", "router.vc_depth=2,4", "--minimize",
                     "buffer_bits", "--require", "saturation>=0.5", "--budget", 13, status=2)
    assert "The budget ran out" in done.stderr
