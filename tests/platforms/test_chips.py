"""The models of real chips against samples of Tenstorrent's measurements, in tests/chips."""
import re
import subprocess

import pytest
from command import EXAMPLES, FLITLOOM, ROOT, results
from tasks import WORMHOLE


@pytest.mark.parametrize("chip, table, bounds", [
    ("wormhole", "cases", {"one initiator": 4, "one initiator, multicast": 4, "many initiators": 25,
                           "many initiators, multicast": 10}),
    ("wormhole", "kernels", {"kernels that read workers": 5, "kernels that read DRAM": 5}),
    ("blackhole", "cases", {"one initiator": 4, "one initiator, multicast": 5})])
def test_no_case_is_further_off_than_so_many_percent(chip, table, bounds):
    done = subprocess.run([ROOT / "bench/silicon.py", EXAMPLES / f"chips/{chip}.toml",
                           ROOT / f"tests/chips/{chip}-{table}.csv", "--flitloom", FLITLOOM],
                          capture_output=True, text=True, check=True)
    worst = {kind: max(int(one), int(other)) for kind, one, other in re.findall(
        r"^(\w[a-zA-Z, ]+?) +\d+ +\S+ +.(\d+)% +.(\d+)%$", done.stdout, re.MULTILINE)}
    assert worst.keys() == bounds.keys()
    assert {kind: off for kind, off in worst.items() if off > bounds[kind]} == {}


@pytest.mark.parametrize("tiles, channels", [("10", 1), ("0 10", 1), ("0 10 110", 2)])
def test_a_channel_of_dram_has_its_published_rate_through_any_of_its_tiles(tasks, tiles, channels):
    tasks.case([f",{int(tile) + 1},read,{tile},500000" for tile in tiles.split()]
               + [",112,read,110,500000"] * (channels - 1))
    found = results(WORMHOLE, f"traffic.tasks={tasks.file}")["transfers"]["gb_per_s"]
    assert found == pytest.approx(22.3 * channels, rel=0.03)
