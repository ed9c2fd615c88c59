"""The RTL in a network, beside the model and in its place."""
import collections
import os
import re
import subprocess

import pytest
from command import ENGINES, EXAMPLES, HAS_MPI, SANITIZED, flitloom, refusal, results
from hardware import CT, SMALL_CT, SMALL_VC, VC, checked, mutant, needs_verilator
from tasks import crowd

pytestmark = needs_verilator

DESIGNS = {
    "ct": CT,
    "ct-small": [*SMALL_CT, "traffic.packet_mix=1-1,2-1,3-1,4-1"],
    "ct-wide": [*CT, "router.transit_queue=2", "rtl.flit_bits=130", "traffic.packet_flits=9"],
    "vc": VC,
    "vc-small": [*SMALL_VC, "traffic.request_reply=true", "network.link_cycles=3"],
    "vc-output-first": [*VC, "router.vcs=3", "router.vc_depth=1", "rtl.flit_bits=7",
                        "router.vc_allocator=output-first", "router.switch_allocator=output-first"],
}


@pytest.mark.repetitive(3)
@pytest.mark.parametrize("shape", ["network.topology=mesh", "network.size=5x2"])
@pytest.mark.parametrize("design", DESIGNS)
def test_every_pin_agrees_from_idle_to_overload(design, shape):
    for rate in (0.02, 1.2) if SANITIZED else (0.02, 0.3, 1.2):
        found = checked("cosim", *DESIGNS[design], shape, f"traffic.flit_rate={rate}")
        assert found["mismatches"] == 0
        assert found["compared_flits"] > found["flit_hops"] > 0


@pytest.mark.threads
@pytest.mark.parametrize("design", [SMALL_CT, SMALL_VC], ids=["ct", "vc"])
def test_rtl_at_any_nodes_on_any_engine_gives_the_models_results(design):
    case = [*design, "traffic.flit_rate=0.6", "run.cycles=200"]
    expected = results(*case)
    for nodes in ("5", "0,1,6,15", "all"):
        assert results(*case, f"rtl.nodes={nodes}") == expected
    speculating = ["--engine", "optimistic", "--threads", "2", "engine.window_ticks=5",
                   "engine.grain=4"]
    for engine in [*ENGINES, speculating]:
        assert results(*case, "rtl.nodes=0,1,6,15", *engine) == expected, engine
    if HAS_MPI:
        assert checked("run", *case, "rtl.nodes=all", ranks=2) == expected
    without_model = results(*case, "rtl.nodes=all", "rtl.check=scoreboard", "--threads", "2")
    assert {**without_model, "queues": None} == {**expected, "queues": None}


@pytest.mark.parametrize("design", [SMALL_CT, SMALL_VC], ids=["ct", "vc"])
def test_the_bench_covers_every_point_and_nearly_every_line(design, tmp_path):
    found = checked("verify", *design, "run.cycles=60000", f"rtl.line_coverage={tmp_path}")
    assert found["mismatches"] == 0 and found["compared_flits"] > 20_000
    assert len(found["coverage"]) == 27 and min(found["coverage"].values()) > 0
    lines = collections.Counter()
    for file in tmp_path.glob("*.dat"):
        for point, count in re.findall(r"^C '(.*)\x01h\x02.*' (\d+)$", file.read_text(), re.M):
            if "v_toggle" not in point:
                lines[point] += int(count)
    share = sum(count > 0 for count in lines.values()) / len(lines)
    print(f"line coverage: {share:.3f} of {len(lines)} points")
    assert len(lines) > 30 and share >= 0.95


def test_a_mismatch_comes_with_a_waveform_and_a_command_that_repeats_it(tmp_path):
    folder = tmp_path / "my rtl"
    folder.mkdir()
    late = mutant(folder, "ct_output.sv", "unread <= 8'd2", "unread <= 8'd1")
    done = flitloom("cosim", *SMALL_CT, late, cwd=tmp_path)
    fault = re.search(r"cycle (\d+), (router_\d_\d), port \w+: step_o is 0x0 in the RTL and 0x1 in",
                      done.stderr)
    assert done.returncode == 3 and fault, done.stderr
    wave = (tmp_path / "flitloom-fault.vcd").read_text()
    assert f"#{fault[1]}\n" in wave and fault[2] in wave and "step_o_model" in wave
    again = subprocess.run(done.stderr.split("repeat: ")[1].strip() + " --threads 3", shell=True,
                           cwd=tmp_path, capture_output=True, text=True)
    assert again.returncode == 3 and fault[0] in again.stderr


def test_rtl_that_does_not_compile_shows_verilators_message(tmp_path):
    broken = mutant(tmp_path, "rr_arbiter.sv", "assign later =", "assign later ==")
    assert re.search(r"%Error: \S*rr_arbiter.sv:\d+", refusal(*SMALL_CT, "rtl.nodes=0", broken))


@pytest.mark.parametrize("file, old, new, words", [
    ("ct_consumption.sv", "busy_q == '0 ? request_i", "busy_q == 8'd200 ? request_i", "it hangs"),
    ("ct_consumption.sv", "      step_o <= take;",
     "      step_o <= take;\n while (take) "
     "if ($c1(\"Verilated::threadContextp()->gotError()\")) break;",
     "has not ended after"),
])
def test_rtl_that_hangs_ends_in_a_report(file, old, new, words, tmp_path):
    done = flitloom("cosim", *SMALL_CT, mutant(tmp_path, file, old, new), "rtl.check=scoreboard",
                    "traffic.flit_rate=0.002", "run.cycles=3000", cwd=tmp_path)
    assert done.returncode == 3 and words in done.stderr, done.stderr


def test_without_verilator_prebuilt_rtl_runs_and_other_rtl_says_what_to_install(tmp_path):
    bare = {**os.environ, "PATH": str(tmp_path), "FLITLOOM_CACHE": str(tmp_path)}
    assert checked("cosim", *CT, "run.cycles=50", env=bare)["mismatches"] == 0
    done = flitloom("cosim", *SMALL_CT, env=bare)
    assert done.returncode == 2 and "install verilator" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("override", [
    "network.size=3x3x3", "network.topology=flattened-butterfly", "network.concentration=2",
    "router.routing=valiant", "router.random_half_way=true", "traffic.packet_flits=300",
    "router.speculative=true", "router.routing_cycles=1", "router.vc_allocator=islip",
    "router.flow_control=store-and-forward", "router.vcs=9", "rtl.nodes=16", "rtl.top=a;b",
])
def test_what_the_rtl_lacks_is_refused_by_key(override):
    assert override.split("=")[0] + ":" in refusal(*VC, "rtl.nodes=all", override)


@pytest.mark.parametrize("design", [
    ["router.kind=cut-through"],
    ["network.subnetworks=2", "class.a.priority=0", "class.b.priority=0"],
], ids=["ct", "vc"])
def test_the_rtl_carries_tasks(tasks, design):
    case = tasks.case(crowd(crowded=len(design) > 1, trees=False), *design)
    expected = results(*case)
    assert results(*case, "rtl.nodes=all") == expected
    assert results(*case, "rtl.nodes=0,5,6", "rtl.check=scoreboard")["digest"] == expected["digest"]


@pytest.mark.parametrize("trees, override", [
    (True, "traffic.tasks"), (False, "endpoint.queue=1"), (False, "router.priority=age"),
    (False, "subnetwork.1.flit_bytes=8"),
])
def test_traffic_that_the_rtl_cannot_carry_is_refused_by_both_keys(tasks, trees, override):
    said = refusal(*tasks.case(crowd(trees=trees), "rtl.nodes=0", *([] if trees else [override])))
    assert override.split("=")[0] + ":" in said and "rtl.nodes" in said


def test_cosim_needs_routers():
    assert flitloom("cosim", EXAMPLES / "phold.toml").returncode == 2


def test_monitors_attach_to_any_run_and_change_nothing():
    for case in [
        [EXAMPLES / "dragonfly.toml"], [EXAMPLES / "graph.toml"], [*CT, "network.size=3x3x3"],
        [*CT, "network.topology=mesh", "router.routing=odd-even", "traffic.flit_rate=1"],
        [*VC, "router.speculative=true", "router.internal_speedup=1.5", "router.input_speedup=2",
         "router.routing=minimal-adaptive", "traffic.flit_rate=0.9"],
        [*VC, "router.flow_control=store-and-forward", "router.routing_cycles=3",
         "router.output_speedup=2", "traffic.flit_rate=0.9"],
    ]:
        case += ["run.warmup=0", "run.cycles=300", "run.precision=0"]
        assert results(*case, "monitor.nodes=all") == results(*case)


def test_the_starvation_monitor_names_the_packet(tmp_path):
    done = flitloom("run", *CT, "traffic.flit_rate=2", "monitor.nodes=all",
                    "monitor.starvation_cycles=30", cwd=tmp_path)
    assert done.returncode == 3 and re.search(r"starvation: packet \d+ from node", done.stderr)


@pytest.mark.threads
@pytest.mark.parametrize("design", [SMALL_CT, SMALL_VC], ids=["ct", "vc"])
def test_a_waveform_is_the_same_from_model_and_rtl_on_every_engine(design, tmp_path):
    def wave(*more):
        results(*design, "run.cycles=50", f"wave.file={tmp_path}/w.vcd", "wave.nodes=2,13",
                "wave.from=20", "wave.cycles=80", *more)
        return (tmp_path / "w.vcd").read_text()

    expected = wave()
    assert re.findall(r"^#(\d+)$", expected, re.M) == [str(cycle) for cycle in range(20, 101)]
    assert "router_1_3" in expected and expected.count("\n1") > 20
    assert wave("rtl.nodes=all") == expected
    for engine in ENGINES:
        assert wave(*engine) == expected, engine
