"""The models that are built from DEVS models."""
import pytest
from command import EXAMPLES, HAS_MPI, SANITIZED, assert_engines_agree, refusal, report, results

DEVS = EXAMPLES / "devs"
WATERSHED = DEVS / "watershed.toml"
GRID = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 30\nNODATA_value -1\n9 8 -1\n8 7.5 6\n"


def grid(tmp_path, text, encoding="utf-8"):
    (tmp_path / "grid.asc").write_bytes(text.encode(encoding))
    return f"watershed.grid={tmp_path}/grid.asc"


@pytest.mark.parametrize("service, solved", [(25, 100), (10, 300), (0, 300), (20, 150)])
def test_the_processor_takes_the_jobs_that_find_it_free(service, solved):
    found = results(DEVS / "frame.toml", f"frame.service_ticks={service}")
    assert (found["generated"], found["solved"], found["lost"]) == (300, solved, 300 - solved)
    assert found["turnaround"] == service


def test_throughput_counts_only_what_is_solved_while_observing():
    found = results(DEVS / "frame.toml", "frame.service_ticks=1000", "run.cycles=10")
    assert (found["solved"], found["throughput"]) == (1, 0)


def test_the_banyan_by_formula():
    # Without buffers to spare, each stage passes 1 - (1 - p / 2)^2 of a line's capacity (Patel).
    load = 1
    for _ in range(3):
        load = 1 - (1 - load / 2) ** 2
    case = [DEVS / "banyan.toml", "banyan.blocks=1", "run.cycles=5000"]
    found = results(*case, "banyan.buffer=1", "banyan.load=1")
    assert (found["throughput"] / 8, found["turnaround"]) == (pytest.approx(load, rel=0.02), 3)
    # One output-buffered stage waits p / (4 (1 - p)) ticks (Karol, Hluchyj and Morgan).
    found = results(*case, "banyan.stages=1", "banyan.buffer=99", "run.cycles=40000")
    assert (found["lost"], found["turnaround"]) == (0, pytest.approx(1 + 0.6 / 1.6, rel=0.03))


@pytest.mark.threads
def test_the_mapping_changes_no_result():
    case = [DEVS / "banyan.toml", "banyan.blocks=5", "run.cycles=200", "--threads", 3]
    found = [results(*case, f"banyan.blocks_per_partition={count}") for count in (1, 2, 5)]
    assert found[0] == found[1] == found[2]
    assert found[0]["generated"] == found[0]["solved"] + found[0]["lost"]


@pytest.mark.threads
@pytest.mark.parametrize("case", [
    [DEVS / "frame.toml"], [DEVS / "banyan.toml", "banyan.blocks=4", "run.cycles=100"],
    [WATERSHED, "watershed.step_seconds=10", "watershed.quantum_mm=1", "statistics.details=true"],
    [WATERSHED, "watershed.step_seconds=10", "watershed.hours=0.2", "watershed.form=discrete"],
])
def test_every_exact_engine_agrees(case):
    found = assert_engines_agree(*case)
    if HAS_MPI and "frame" not in case[0].name:
        assert report(*case, ranks=3)["results"] == found


@pytest.mark.parametrize("form", ["discrete", "quantised"])
@pytest.mark.parametrize("hours", [0.3, 1.5])
def test_water_is_conserved(form, hours):
    found = results(WATERSHED, f"watershed.form={form}", f"watershed.hours={hours}",
                    "watershed.step_seconds=3.6")
    assert found["rain_m3"] == pytest.approx(found["cells"] * 900 * 0.03 * min(hours, 1))
    assert found["runoff_m3"] + found["stored_m3"] == pytest.approx(found["rain_m3"], rel=1e-14)
    assert found["runoff_m3"] > 0


def test_a_lone_cell_settles_at_mannings_depth(tmp_path):
    found = results(WATERSHED, grid(tmp_path, "ncols 1\nnrows 1\ncellsize 30\n5"),
                    "watershed.rain_hours=9", "watershed.hours=9", "watershed.quantum_mm=0.01")
    depth = (0.03 / 3600 * 30 * 0.05 / 0.001 ** 0.5) ** 0.6
    assert found["stored_m3"] == pytest.approx(900 * depth, rel=0.005)


@pytest.mark.skipif(SANITIZED, reason="it is slow there")
def test_quantising_saves_transitions_and_keeps_the_runoff():
    discrete, quantised = results(WATERSHED, "watershed.form=discrete"), results(WATERSHED)
    assert quantised["runoff_m3"] == pytest.approx(discrete["runoff_m3"], rel=0.001)
    assert discrete["transitions"] > 100 * quantised["transitions"]


def test_grids_from_other_programs(tmp_path):
    expected = results(WATERSHED, grid(tmp_path, GRID))
    other = GRID.upper().replace(".", ",").replace("\n", " \r\n\r\n").replace(" 8", "\t8")
    assert expected["cells"] == 5
    assert results(WATERSHED, grid(tmp_path, other, "utf-16")) == expected


@pytest.mark.parametrize("text, words", [
    (GRID.replace(" 6", ""), ":8: row 2 has 2 values"), (GRID + "1 2 3", "row 3"),
    (GRID[:-8], "ends after 1 rows"), (GRID.replace("7.5", "x"), "not 'x'"),
    (GRID.replace("ncols 3", "ncols 1e12"), "2^24 cells"), ("", "ends after 0 rows"),
])
def test_bad_grids(text, words, tmp_path):
    assert words in refusal(WATERSHED, grid(tmp_path, text))
