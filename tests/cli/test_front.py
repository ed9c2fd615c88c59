"""A sweep's Pareto front, in front.csv and in the report, and its plan."""
from command import EXAMPLES, flitloom
from sweeps import files_of, high, low, report_data, rows_of, sweep, unbeaten

SMALL = [EXAMPLES / "mesh8-vc.toml", "network.size=3x3", "run.precision=0", "run.cycles=1500"]


def test_the_front_has_the_rows_of_the_sound_designs_that_none_beats(tmp_path):
    rows, _ = sweep(tmp_path, *SMALL, "traffic.flit_rate=0.3", "network.topology=mesh,torus",
                    "network.size=4x4", "router.datelines=false", "router.vcs=0,1,2",
                    "router.vc_depth=1,4,8")
    ran = [row for row in rows if row["status"] != "invalid"]
    sound = [row for row in ran if (row["status"], row["can_deadlock"]) == ("ok", "false")]
    goals = low("latency.mean"), low("buffer_bits")
    front = rows_of(tmp_path, "front.csv")
    assert files_of(front) == files_of(unbeaten(sound, *goals)) != files_of(unbeaten(ran, *goals))
    assert all(row in rows for row in front)
    shown = report_data(tmp_path)["front"]
    assert [measure["name"] for measure in shown["measures"] if measure["goal"] == "min"] == [
        "latency.mean", "buffer_bits"]
    assert sorted(design["values"][0] for design in shown["designs"] if design["on_front"]) == [
        float(row["latency.mean"]) for row in front]
    assert {design["unsound"] for design in shown["designs"]} >= {
        "", "invalid", "can deadlock", "does not sustain the load"}


def test_curves_also_trade_saturation_and_the_plan_counts_their_runs(tmp_path):
    done = flitloom("sweep", *SMALL, "router.vcs=1,2", "router.vc_depth=2,8", "--out", tmp_path)
    rows = rows_of(tmp_path)
    assert done.stderr.startswith("flitloom: this sweep plans up to 48 runs of 4 designs")
    assert 40 < len(rows) <= 48
    lightest = [row for row in rows if row["traffic.flit_rate"] == "0.01"]
    assert files_of(rows_of(tmp_path, "front.csv")) == files_of(
        unbeaten(lightest, high("saturation"), low("latency.mean"), low("buffer_bits")))


def test_loads_that_all_sustain_are_judged_at_the_highest_with_every_seed(tmp_path):
    done = flitloom("sweep", *SMALL, "router.speculative=false,true", "traffic.flit_rate=0.1,0.2",
                    "--seeds", 2, "--out", tmp_path)
    assert "this sweep plans 8 runs of 2 designs\n" in done.stderr
    front = rows_of(tmp_path, "front.csv")
    assert [(row["router.speculative"], row["traffic.flit_rate"], row["run.seed"])
            for row in front] == [("true", "0.2", "1"), ("true", "0.2", "2")]


def test_under_an_overload_the_front_is_of_what_designs_carry(tmp_path):
    rows, _ = sweep(tmp_path, *SMALL, "traffic.flit_rate=1", "router.vcs=1,2",
                    "router.vc_depth=2,4")
    assert files_of(rows_of(tmp_path, "front.csv")) == files_of(
        unbeaten(rows, high("accepted_flit_rate"), low("buffer_bits")))


def test_the_report_lists_every_design_but_holds_the_points_of_300(tmp_path):
    sweep(tmp_path, *SMALL, "network.size=2", "traffic.flit_rate=0.2", "router.vc_depth=1:310:1",
          "router.vcs=1")
    data = report_data(tmp_path)
    assert (len(data["front"]["designs"]), len(data["designs"])) == (310, 300)
    assert {design["label"] for design in data["front"]["designs"] if design["on_front"]} < {
        design["label"] for design in data["designs"]}


def test_designs_that_sustain_the_same_load_are_equal_in_saturation(tmp_path):
    sweep(tmp_path, *SMALL, "router.vcs=1,2,4", "router.vc_depth=2,4", "traffic.flit_rate=0.1,0.5")
    shown = report_data(tmp_path)["front"]
    assert shown["measures"][0]["name"] == "saturation"
    highest = [design["values"][0] for design in shown["designs"] if design["values"][0] > 0.45]
    assert len(highest) > 1 and len(set(highest)) == 1
