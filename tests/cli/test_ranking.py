"""The order in which a sweep puts its designs."""
import pytest
from command import EXAMPLES, TORUS
from sweeps import rows_of, sweep

ROUTERS = [EXAMPLES / "three-routers.toml", "run.warmup=500", "run.cycles=1500"]


def table(folder, *arguments):
    lines = sweep(folder, *arguments)[1].splitlines()
    return [line for line in lines if line[:4].strip(" =").isdigit() and " points (" not in line]


@pytest.mark.long
def test_a_design_that_deadlocks_at_any_load_comes_last(tmp_path):
    best, worst = table(tmp_path, EXAMPLES / "deadlock.toml", "router.bubble=false,true")
    assert best.endswith("=true") and worst.endswith("=false (deadlock)")


@pytest.mark.long
def test_designs_that_cannot_be_told_apart_are_a_tie(tmp_path):
    """Beyond the credit loop, a deeper buffer gains nothing against a full channel."""
    ranks = table(tmp_path, *ROUTERS, "router.routing=dor", "router.vc_depth=1,8,9", "--seeds", 2)
    assert [line.split()[0] for line in ranks] == ["=1", "=1", "3"]
    row = next(row for row in rows_of(tmp_path, "summary.csv") if row["router.vc_depth"] == "8")
    low, middle, high = (float(row["saturation" + end]) for end in (".low", "", ".high"))
    assert low < middle < high and 0.11 < middle < 0.143
    assert "cannot tell the best 2 designs apart" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("loads", ["0.05,0.3,0.9", "0.05,0.9"])
def test_coarse_loads_make_no_tie_of_designs_that_differ(loads, tmp_path):
    ranks = table(tmp_path, EXAMPLES / "mesh8-vc.toml", "run.precision=0", "run.cycles=2000",
                  "router.vc_depth=1,8", f"traffic.flit_rate={loads}")
    assert [line.split()[0] for line in ranks] == ["1", "2"] and ranks[0].endswith("=8")


def test_a_deadlock_with_any_seed_counts(tmp_path):
    ranks = table(tmp_path, EXAMPLES / "deadlock.toml", "network.size=8x8", "run.cycles=5000",
                  "router.bubble=false,true", "router.transit_queue=2", "traffic.load_percent=35",
                  "--seeds", 6)
    assert rows_of(tmp_path)[0]["status"] != "deadlock"
    assert ranks[1].endswith("=false (deadlock)")
    assert [row["status"] for row in rows_of(tmp_path, "summary.csv")] == ["deadlock", "saturated"]


@pytest.mark.repetitive(2)
@pytest.mark.parametrize("loads", ["0.5", "0.5,0.6"])
def test_saturated_designs_go_by_what_they_accept(loads, tmp_path):
    ranks = table(tmp_path, *ROUTERS, f"traffic.flit_rate={loads}")
    accepted = [float(row.split("(saturated, accepts ")[1][:-1]) for row in ranks]
    assert accepted == sorted(accepted, reverse=True) and "=dor" in ranks[2]


def test_a_saturation_that_was_not_reached_is_only_a_bound(tmp_path):
    ranks = table(tmp_path, *ROUTERS, "traffic.flit_rate=0.05,0.2")
    assert [" > " in row for row in ranks] == [True, True, False] and "=dor" in ranks[2]


def test_a_bound_does_not_beat_a_higher_saturation(tmp_path):
    best, worst = table(tmp_path, TORUS, "run.cycles=2000", "network.size=16x16,4x4",
                        "traffic.load_percent=10,30,45")
    assert best.endswith("=4x4") and " > " in worst


def test_curves_need_no_details_and_no_packet_at_the_lowest_load(tmp_path):
    ranks = table(tmp_path, *ROUTERS, "network.size=4x4", "statistics.details=false",
                  "router.routing=dor", "traffic.packet_flits=4,256")
    saturations = [float(row.split()[1]) for row in ranks]
    assert saturations[0] > 0.2 and saturations == sorted(saturations, reverse=True)


def test_traffic_that_ends_has_no_saturation(tmp_path):
    _, text = sweep(tmp_path, TORUS, "network.size=4x4", "traffic.collective=halo",
                    "traffic.flit_rate=0.1,0.2", "router.transit_queue=0,4")
    assert "completion" in text and "saturation" not in text


def test_an_open_queueing_network_goes_by_its_response_time(tmp_path):
    ranks = table(tmp_path, EXAMPLES / "tandem.toml", "station.second.mean=1.5,0.5,1")
    # The three other servers take 2 each, and this one 1 / (1 / mean - 0.5).
    assert [float(row.split()[1]) for row in ranks] == pytest.approx([6.67, 8, 12], rel=0.05)


def test_a_long_ranking_says_what_it_leaves_out(tmp_path):
    _, text = sweep(tmp_path, TORUS, "network.size=2x2", "traffic.flit_rate=0.1",
                    "router.transit_queue=2:24:1")
    assert "the other 3." in text
