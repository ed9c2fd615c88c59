"""Queueing networks against queueing theory."""
import pytest
from command import EXAMPLES, SANITIZED, flitloom, refusal, report

FINE = ["run.ticks_per_unit=1000000", f"run.time={100_000 if SANITIZED else 400_000}"]
CENTRAL = EXAMPLES / "central-server.toml"


def stations(example, *overrides):
    return report(EXAMPLES / example, *FINE, *overrides)["results"]["stations"]


def assert_matches(station, response, throughput):
    # Twice the 95% interval, since dozens of figures are compared.
    assert abs(station["response"]["mean"] - response) <= 2 * station["response"]["ci95"]
    assert station["response"]["ci95"] < 0.06 * response
    assert station["throughput"] == pytest.approx(throughput, rel=0.03)


def mean_value_analysis(visits, means, jobs):
    """The response time and throughput of each server of a closed network."""
    queues = [0] * len(visits)
    for population in range(1, jobs + 1):
        responses = [mean * (1 + queue) for mean, queue in zip(means, queues)]
        cycles = population / sum(v * r for v, r in zip(visits, responses))
        queues = [cycles * v * r for v, r in zip(visits, responses)]
    return [(response, cycles * v) for response, v in zip(responses, visits)]


def test_each_server_of_a_tandem_is_an_m_m_1_queue():
    found = stations("tandem.toml")
    for name in ("first", "second", "third", "fourth"):
        assert_matches(found[name], 1 / (1 - 0.5), 0.5)
        assert found[name]["utilisation"] == pytest.approx(0.5, rel=0.02)
    assert_matches(found["done"], 4 * 2, 0.5)


def test_a_fixed_service_follows_pollaczek_and_khinchine():
    assert_matches(stations("tandem.toml", "station.first.exponential=false")["first"], 1.5, 0.5)


def test_a_feed_forward_network_follows_jackson():
    found = stations("feed-forward.toml")
    fast, slow = 1 / (1 / 0.8 - 0.7), 1 / (1 / 2 - 0.3)
    assert_matches(found["fast"], fast, 0.7)
    assert_matches(found["slow"], slow, 0.3)
    assert_matches(found["done"], 0.7 * fast + 0.3 * slow, 1)


@pytest.mark.parametrize("example, names, visits, means, jobs", [
    ("cyclic.toml", ["first", "second", "third", "fourth"], [1] * 4, [1] * 4, 10),
    ("central-server.toml", ["cpu", "disk1", "disk2"], [1, 0.45, 0.45], [1, 2, 2], 4),
    ("cluster.toml", [f"{c}_{s}" for c in "abc" for s in ("front", "back")], [1] * 6, [1] * 6, 9),
])
def test_closed_networks_follow_mean_value_analysis(example, names, visits, means, jobs):
    found = stations(example)
    for name, expected in zip(names, mean_value_analysis(visits, means, jobs)):
        assert_matches(found[name], *expected)


def test_the_torus_of_servers_follows_little_and_mean_value_analysis():
    found = report(EXAMPLES / "server-torus.toml", "servers.least_cycles=1", "run.warmup=5000",
                   "servers.mean_cycles=199", "servers.jobs=1", "run.cycles=200000")["results"]
    assert found["throughput"] * found["response"]["mean"] == pytest.approx(144, rel=0.01)
    response, _ = mean_value_analysis([1] * 144, [200] * 144, 144)[0]
    assert found["response"]["mean"] == pytest.approx(response, rel=0.02)


def test_phold_has_the_events_that_renewal_theory_gives():
    found = report(EXAMPLES / "phold.toml", "run.time=100")["results"]
    # A chain with delays of mean 2 and variance 1 has t / 2 + (1 - 4) / 8 events by time t.
    assert found["events"] == pytest.approx(2048 * 16 * (50 - 3 / 8), rel=0.002)
    assert found["remote_events"] / found["events"] == pytest.approx(0.25 * 0.98, rel=0.01)


def test_an_overloaded_server_saturates():
    found = report(EXAMPLES / "tandem.toml", "station.second.mean=4", "run.time=5000")["results"]
    assert found["status"] == "saturated"
    assert found["stations"]["second"]["utilisation"] == pytest.approx(1, abs=0.01)


def test_a_converted_file_and_another_letter_case_give_the_same(tmp_path):
    expected = report(CENTRAL, "run.time=500")["results"]
    for text in (flitloom("convert", CENTRAL).stdout, CENTRAL.read_text().upper()):
        (tmp_path / "copy.toml").write_text(text)
        assert report(tmp_path / "copy.toml", "run.time=500")["results"] == expected


@pytest.mark.parametrize("overrides, words", [
    ("station.split.probabilities=0.1,0.4,0.4", "split.probabilities: they must sum to 1, not 0.9"),
    ("station.split.probabilities=0.5,0.5", "one for each of the 3 targets"),
    ("station.cpu.to=spilt", "no station 'spilt'; did you mean 'split'?"),
    ("station.cpu.to=[]", "station.cpu.kind: the station dangles"),
    ("station.cpu.to=disk1,disk2", "only a fork"),
    ("station.tape.kind=server station.tape.to=join", "station.tape.kind: the station dangles"),
    ("station.tape.to=join", "station.tape.kind: must be given"),
    ("station.cpu.jobs=0", "no job can reach it"),
    ("station.disk1.kind=source", "a source takes no jobs in"),
    ("station.disk1.kind=sink", "a sink passes nothing on"),
    ("station.cpu.mean=0", "less than a tick"),
    ("station.cpu.maen=2", "did you mean 'station.cpu.mean'"),
    ("station.c/u.mean=2", "letters, digits and underscores"),
])
def test_bad_stations_are_refused_by_name(overrides, words):
    assert words in refusal(CENTRAL, *overrides.split())


@pytest.mark.parametrize("gap, status", [(0.96, "saturated"), (1.04, "ok")])
def test_one_server_that_cannot_keep_up_saturates_the_network(gap, status):
    done = flitloom("run", EXAMPLES / "tandem.toml", f"station.arrivals.mean={gap}")
    assert f" {status} at time" in done.stdout
    assert ("first gets more jobs" in done.stderr) == (status == "saturated")
