"""What each release stored, in tests/released/VERSION, still opens and means the same."""
import json
import shutil
from pathlib import Path

import pytest
from command import ROOT, TORUS, flitloom, report

RELEASED = ROOT / "tests/released"
# The corrections that docs/upgrading.md lists. These two runs are of 500 cycles, near saturation.
CORRECTED = {"0.1.1/crossbar.json": {"status": "undecided"},
             "0.1.1/sixteen-channels.json": {"status": "undecided"}}


def leaves(value, path=""):
    if not isinstance(value, dict):
        return {path[1:]: value}
    return {name: leaf for key, inner in value.items()
            for name, leaf in leaves(inner, f"{path}.{key}").items()}


def assert_repeats(stored, folder, *overrides):
    corrected = CORRECTED.get(str(stored.relative_to(RELEASED)), {})
    stored = json.loads(stored.read_text())
    (folder / "again.toml").write_text("\n".join(
        f"{key} = {json.dumps(value)}" for key, value in leaves(stored["config"]).items()))
    found = leaves(report(folder / "again.toml", *overrides)["results"])
    expected = leaves(stored["results"]) | corrected
    assert {name: found[name] for name in expected} == expected


@pytest.mark.parametrize("stored", sorted(RELEASED.glob("*/*.json")), ids=lambda path: path.stem)
def test_a_stored_configuration_gives_its_stored_results(stored, tmp_path):
    assert_repeats(stored, tmp_path)


@pytest.mark.parametrize("packets", sorted(RELEASED.glob("*/packets.csv")))
def test_a_recording_replays(packets, tmp_path):
    assert_repeats(packets.with_name("virtual-channel.json"), tmp_path, f"traffic.trace={packets}")


@pytest.mark.parametrize("stored", sorted(RELEASED.glob("*/sweep")))
def test_a_sweep_goes_on_in_its_folder(stored, tmp_path):
    folder = Path(shutil.copytree(stored, tmp_path / "sweep"))
    done = flitloom("sweep", TORUS, "network.size=2x2", "traffic.load_percent=10", "--out", folder)
    assert done.returncode == 0, done.stderr
    [point] = stored.glob("points/*.json")
    assert (folder / "points" / point.name).read_text() == point.read_text()
    assert_repeats(point, tmp_path)
