"""Sweeps and searches with costs. All of them share the few routers that they synthesise."""
import os
import shlex
import shutil

import pytest
from command import TORUS, flitloom
from hardware import checked, needs_yosys
from sweeps import low, report_data, rows_of, sweep, unbeaten

PAIR = [TORUS, "network.topology=mesh", "network.size=2", "router.kind=virtual-channel",
        "router.vcs=1", "rtl.flit_bits=8", "run.cycles=2000"]
LIGHT = [*PAIR, "traffic.flit_rate=0.05"]
DESIGNS = ["router.vc_depth=2,4", "router.internal_speedup=1,2"]

pytestmark = [needs_yosys, pytest.mark.skipif(not shutil.which("sta"), reason="no OpenSTA")]


def test_a_sweep_ranks_each_design_at_its_own_clock_rate(tmp_path):
    """A link of two cycles takes one more of them, but a long wire then allows a faster clock."""
    words = [*LIGHT, "router.vc_depth=4", "network.link_cycles=1,2", "cost.tile_mm=1000"]
    _, plain = sweep(tmp_path, *words)
    rows, costed = sweep(tmp_path, *words, "--cost")
    assert plain.splitlines()[1].endswith("link_cycles=1") and "latency (cycles)" in plain
    assert costed.splitlines()[1].endswith("link_cycles=2") and "latency (ns)" in costed
    alone = checked(*shlex.split(rows[1]["command"])[1:], cwd=tmp_path)
    assert [float(rows[1][name]) for name in ("area_um2", "latency_ns")] == [
        alone["area_um2"], alone["latency"]["mean"] / alone["clock_ghz"]]


def test_curves_are_in_bytes_and_seconds_and_a_design_without_rtl_is_invalid(tmp_path):
    rows, printed = sweep(tmp_path, *PAIR, *DESIGNS, "--cost")
    assert "Saturation is in GB/s" in printed
    assert {row["status"] == "invalid" and "speed-up" in row["message"]
            for row in rows if row["router.internal_speedup"] == "2"} == {True}
    assert [measure["name"] for measure in report_data(tmp_path)["front"]["measures"]
            if measure["goal"]] == [
                "saturation_gb_per_s", "latency_ns", "area_um2", "saturation_pj_per_byte"]


def test_a_search_synthesises_only_what_may_reach_the_front(tmp_path):
    """The link's cycles change no router, and soon add only latency and registers."""
    words = [*LIGHT, *DESIGNS, "network.link_cycles=1:12:1"]
    grid, _ = sweep(tmp_path / "grid", *words, "--cost")
    done = flitloom("search", *words, "--minimize", "latency_ns,area_um2",
                    "--out", tmp_path / "own")
    assert done.returncode == 0 and "  24  refused" in done.stdout, done.stderr
    sound = [row for row in grid if row["status"] == "ok"]
    costs = low("latency_ns"), low("area_um2")
    found = rows_of(tmp_path / "own", "front.csv")
    assert sorted(map(costs[1], found)) == sorted(map(costs[1], unbeaten(sound, *costs)))
    synthesised = [row for row in rows_of(tmp_path / "own") if row["area_um2"]]
    assert len(synthesised) <= 2 / 3 * len(sound)


def test_a_search_names_a_missing_tool_a_broken_library_and_an_unknown_cost(tmp_path):
    def message(*words, **options):
        done = flitloom("search", *LIGHT, *DESIGNS, *words, "--out", tmp_path / "out", **options)
        assert done.returncode == 2, done.stderr
        return done.stderr

    (tmp_path / "broken.lib").write_text("library (own) {")
    assert "broken.lib" in message("--minimize", "area_um2", f"cost.liberty={tmp_path}/broken.lib")
    assert "on Debian, install" in message("--minimize", "area_um2", env={
        **os.environ, "PATH": str(tmp_path), "FLITLOOM_CACHE": str(tmp_path / "cache")})
    assert "did you mean 'cost.switch_um2'" in message("--minimize", "cost.swich_um2")
    assert "no field 'run_ns'" in message("--minimize", "run_ns")
