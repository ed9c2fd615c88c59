"""A kind of router from an outside project works with all that the built-in ones do."""
import csv
import json
import subprocess

import pytest
from command import ENGINES, EXAMPLES
from projects import build_example, run

CONFIGURATION = EXAMPLES / "own-router/oldest-first.toml"
SMALL = [CONFIGURATION, "network.size=4x4", "run.warmup=200", "run.cycles=1000"]


@pytest.fixture(scope="module")
def command(prefix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("own-router")
    build_example("own-router", folder, f"-DCMAKE_PREFIX_PATH={prefix}")
    return folder / "my-flitloom"


def results(command, *arguments):
    return json.loads(run(command, "run", *arguments, "--json"))["results"]


@pytest.mark.parametrize("design", [[], ["network.topology=torus", "traffic.flit_rate=0.9"]])
def test_every_exact_engine_agrees(command, design):
    first, *others = (results(command, *SMALL, *design, *engine) for engine in ENGINES)
    assert first["packets"]["delivered"] > 500
    assert others == [first] * len(others)


@pytest.mark.parametrize("pipeline, hops, flits", [(2, 1, 1), (2, 7, 4), (0, 3, 4), (5, 3, 2)])
def test_a_lone_packet_takes_its_routers_links_and_flits(command, pipeline, hops, flits, tmp_path):
    trace = tmp_path / "one.csv"
    trace.write_text(f"cycle,source,destination,flits\n10,0,{hops},{flits}\n")
    found = results(command, CONFIGURATION, f"traffic.trace={trace}",
                    f"router.pipeline_cycles={pipeline}")
    # The links into and out of the network come on top of the hops.
    assert found["latency"]["mean"] == (hops + 1) * pipeline + (hops + 2) + (flits - 1)


def test_a_sweep_ranks_it_beside_a_built_in_router(command, tmp_path):
    run(command, "sweep", *SMALL, "router.kind=oldest-first,virtual-channel",
        "traffic.flit_rate=0.1,0.3", "--out", tmp_path)
    rows = list(csv.DictReader((tmp_path / "results.csv").open()))
    assert sorted((row["router.kind"], row["status"]) for row in rows) == [
        ("oldest-first", "ok")] * 2 + [("virtual-channel", "ok")] * 2
    assert "oldest-first" in (tmp_path / "report.html").read_text()


def test_the_report_of_a_run_has_its_links(command, tmp_path):
    run(command, "run", *SMALL, "--report", tmp_path / "run.html")
    page = (tmp_path / "run.html").read_text()
    assert "oldest-first" in page and '"links"' in page


def test_a_program_sends_its_messages_through_it(command):
    program = [EXAMPLES / "programs/pipeline.tsm", "items=4", "cycles=20", "bytes=40",
               "network.topology=mesh", "network.size=2x2", "router.kind=oldest-first"]
    quick, slow = (results(command, *program, f"router.pipeline_cycles={cycles}")
                   for cycles in (1, 50))
    assert quick["status"] == slow["status"] == "ok" and quick["time_us"] < slow["time_us"]


@pytest.mark.parametrize("arguments, message", [
    (["cosim"], "router.kind"),
    (["run", "engine.routers=tiles"], "engine.routers"),
    (["run", "network.topology=torus", "router.vcs=1"], "2 virtual channels"),
    (["run", "router.kind=oldest-frist"], "oldest-first"),
])
def test_what_it_cannot_do_is_refused(command, arguments, message):
    done = subprocess.run([command, arguments[0], *SMALL, *arguments[1:]], capture_output=True,
                          text=True)
    assert done.returncode == 2 and message in done.stderr, done.stderr
