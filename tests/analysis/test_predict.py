"""flitloom predict, on hosts whose figures do not depend on this machine."""
import json

import pytest
from command import EXAMPLES, TORUS, flitloom


def predict(file, *overrides):
    done = flitloom("predict", file, *overrides, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["results"]["processors"]


@pytest.mark.long
def test_the_calibration_gives_the_sequential_time_of_table_6_7():
    found = predict(EXAMPLES / "torus32.toml", "traffic.load_percent=90", "predict.host=paragon",
                    "predict.processors=2", "predict.from=0", "predict.windows=4000",
                    "predict.batches=true")["2"]
    assert found["sequential_seconds"] == pytest.approx(904, rel=0.01)


def test_equal_work_and_free_messages_give_a_speed_up_of_p():
    # With so many events, each process reacts in every tick.
    found = predict(EXAMPLES / "phold.toml", "phold.processes=16", "phold.events=2000",
                    "run.ticks_per_unit=5", "run.time=12", "predict.from=20", "predict.windows=4",
                    "predict.reaction_us=1e6", "predict.processors=2,8")
    assert [found[p]["speedup"] for p in "28"] == pytest.approx([2, 8], rel=0.001)


@pytest.mark.parametrize("protocol", ["synchronous", "conservative"])
def test_miguel_alonsos_hosts_come_in_his_order(protocol):
    found = {host: predict(EXAMPLES / "torus24.toml", f"predict.host={host}", "predict.windows=20",
                           "predict.processors=16", f"predict.protocol={protocol}")["16"]
             for host in ("paragon", "supernode", "ethernet")}
    assert 16 > found["paragon"]["speedup"] > found["supernode"]["speedup"]
    assert found["supernode"]["speedup"] > 3 * found["ethernet"]["speedup"]
    assert found["ethernet"]["share"]["computing"] < 0.2
    assert sum(found["paragon"]["share"].values()) == pytest.approx(1)


@pytest.mark.parametrize("host", ["multicore", "cluster"])
def test_a_local_host_is_measured(host):
    found = predict(TORUS, f"predict.host={host}", "predict.windows=20", "predict.processors=2,64")
    assert found["2"]["share"]["computing"] > found["64"]["share"]["computing"] > 0


@pytest.mark.parametrize("override, words", [
    ("predict.processors=1000", "only 512 pieces"), ("predict.from=99999", "before predict.from"),
])
def test_a_prediction_without_a_basis_is_refused(override, words):
    done = flitloom("predict", TORUS, "network.size=16x16", override, "predict.host=paragon",
                    "run.cycles=10", "engine.name=auto")
    assert done.returncode == 2 and words in done.stderr
