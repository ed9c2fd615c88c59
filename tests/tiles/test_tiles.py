"""Tiles give the results of router modules, and the command chooses between them.

FLITLOOM_SOAK=5000 runs that many random cases in place of the few that are quick. With
FLITLOOM_REFERENCE naming the command of an earlier release, that gives the expected results.
"""
import collections
import functools
import json
import os
import random
import re
import resource
import signal
import subprocess
import time

import pytest
from command import (ENGINES, EXAMPLES, FLITLOOM, HAS_MPI, SANITIZED, TORUS, flitloom, refusal,
                     report)
from feature_cases import draw_combination
from router_cases import draw_case

CASES = int(os.environ.get("FLITLOOM_SOAK", 40 if SANITIZED else 250))
REFERENCE = os.environ.get("FLITLOOM_REFERENCE")
MESH = [EXAMPLES / "mesh8-vc.toml", "run.precision=0", "run.warmup=100", "run.cycles=200"]
TILES = "engine.routers=tiles"
MODULES = "engine.routers=modules"


@functools.cache
def widths():
    message = refusal(*MESH, "engine.vector_bits=65")
    return [int(bits) for bits in re.findall(r"\d+", message.split("choose from")[1])]


def answer(done):
    """All of a report that must not depend on how the run was simulated, and the rest."""
    assert done.returncode in (0, 3), f"{' '.join(map(str, done.args))}\n{done.stderr}"
    found = json.loads(done.stdout)
    return (done.returncode, found["results"], found.get("details")), found["engine"]


def run(*arguments, ranks=1):
    return answer(flitloom("run", *arguments, "--json", ranks=ranks))


def draw_engine(draw):
    name = draw.choice(["sequential", "sequential", "auto", "synchronous", "synchronous",
                        "conservative", "optimistic", "time-driven", "systemc"])
    words = ["--engine", name, f"engine.vector_bits={draw.choice(widths())}"]
    words += draw.choice([[], [], [f"engine.tile_routers={draw.choice([3, 10, 70])}"]])
    if name == "optimistic":
        words += draw.choice([["engine.window_ticks=12", "engine.checkpoint_ticks=5"],
                              ["engine.window_ticks=9", "engine.lazy_reevaluation=true"], []])
    parallel = name in ("synchronous", "conservative", "optimistic")
    ranks = draw.choice([1] * 12 + [2, 3]) if parallel and HAS_MPI else 1
    return words + ["--threads", draw.choice([1, 2, 2, 3, 5])] * parallel, ranks


def test_modules_of_any_design_match_a_reference():
    """Without an earlier release, that is the same command on the `systemc` engine."""
    seen = collections.Counter()
    for seed in range(CASES // 8):
        draw = random.Random(seed)
        case = draw_case(draw, exotic=0.15, crowded=seed % 2 == 0)
        expected, _ = answer(subprocess.run(
            [REFERENCE or FLITLOOM, "run", *case, "--engine", "systemc", "--json"],
            capture_output=True, text=True))
        found, _ = run(*case, MODULES, *draw_engine(draw)[0])
        assert found == expected, " ".join(map(str, case))
        seen.update([found[1]["status"]])
    assert seen["ok"] > 0


@pytest.mark.threads
def test_random_cases(capsys):
    seen = collections.Counter()
    for seed in range(CASES):
        draw = random.Random(seed)
        case = draw_case(draw)
        engine, ranks = draw_engine(draw)
        expected, _ = answer(subprocess.run(
            [REFERENCE or FLITLOOM, "run", *case, *[MODULES] * (not REFERENCE), "--threads", "1",
             "--json"], capture_output=True, text=True))
        found, ran = run(*case, TILES, *engine, ranks=ranks)
        assert found == expected, f"-np {ranks} {' '.join(map(str, case + engine))}"
        seen.update([f"on {ran['routers']}", f"{ran['vector_bits']} bits", found[1]["status"],
                     "one tile" if ran["tiles"] == 1 else "several tiles", ran["name"]])
    with capsys.disabled():
        print(f"\n{CASES} cases: " + ", ".join(f"{n} {what}" for what, n in sorted(seen.items())))
    assert seen["on tiles"] == CASES
    for what in ["ok", "saturated", "one tile", "several tiles", "optimistic",
                 *(f"{bits} bits" for bits in widths())]:
        assert seen[what] > 0, what


@pytest.mark.threads
def test_random_combinations_of_all_features(capsys, tmp_path):
    seen = collections.Counter()
    drawn = set()
    for seed in range(CASES):
        draw = random.Random(seed)
        case = draw_combination(draw, tmp_path)
        # Among few cases, a rare feature may come only with one that tiles lack.
        drawn |= set() if case.obstacle and CASES < 250 else case.features
        done = flitloom("run", *case.words(), MODULES, "--threads", "1", "--json")
        if done.returncode == 2:
            seen.update(["refused"])
            continue
        expected, _ = answer(done)
        engine, ranks = draw_engine(draw)
        found, ran = run(*case.words(), *[TILES] * (not case.obstacle), *engine, ranks=ranks)
        assert found == expected, f"-np {ranks} {' '.join(map(str, case.words() + engine))}"
        assert case.obstacle in ran.get("why_not_tiles", "")
        seen.update([f"on {ran['routers']}", ran["name"]])
        if ran["routers"] == "tiles":
            seen.update(f"with {feature}" for feature in case.features)
    with capsys.disabled():
        print(f"\n{CASES} cases: " + ", ".join(f"{n} {what}" for what, n in sorted(seen.items())))
    assert seen["refused"] <= 0.02 * CASES and seen["on tiles"] >= 0.8 * CASES
    assert [feature for feature in drawn if not seen[f"with {feature}"]] == []


@pytest.mark.threads
@pytest.mark.parametrize("engine", ENGINES, ids=" ".join)
def test_every_engine_runs_them(engine):
    case = [*MESH, "network.size=9x7", "router.routing=odd-even", "statistics.details=true"]
    found, ran = run(*case, TILES, "engine.tile_routers=16", *engine)
    assert (ran["routers"], ran["tiles"]) == ("tiles", 4)
    assert found == run(*case, MODULES)[0]


def test_speculative_flits_queue_for_a_link_in_one_order_at_every_width():
    case = [*MESH, "router.priority=age", "router.speculative=true", "router.output_speedup=2",
            "traffic.packet_flits=1", "traffic.flit_rate=0.3"]
    expected, _ = run(*case, MODULES)
    for bits in widths():
        assert run(*case, TILES, f"engine.vector_bits={bits}")[0] == expected, bits


WIDE_ROUTERS = [
    "network.topology=mesh network.size=4x4 network.dies=[3,3] network.gateways=[0,5,10,15] "
    "link.slow.dies=true link.slow.bytes=5 link.slow.cycles=4 link.slow.parallel=4 "
    "traffic.flit_bytes=16 traffic.flit_rate=0.1",
    "network.topology=fat-tree network.radix=12 network.stages=2 router.routing=adaptive-nca "
    "traffic.flit_rate=0.2",
    "network.topology=crossbar network.radix=37 router.routing=destination-tag "
    "traffic.flit_rate=0.6"]


@pytest.mark.parametrize("design", WIDE_ROUTERS, ids=["chiplets", "fat tree", "crossbar"])
@pytest.mark.parametrize("router", ["vcs=4", "vcs=3 switch_allocator=output-first",
                                    "vcs=2 switch_allocator=islip switch_allocator_iterations=3"])
def test_a_few_wide_routers_give_the_results_of_modules_at_every_width(design, router):
    """Their switches are listed, and a vector holds several of their channels."""
    case = [*MESH, *design.split(), *(f"router.{key}" for key in router.split())]
    for details in ([], ["statistics.details=true"]):
        expected, _ = run(*case, *details, MODULES)
        for bits in widths():
            assert run(*case, *details, TILES, f"engine.vector_bits={bits}")[0] == expected


@pytest.mark.threads
def test_rolling_back_restores_a_tile():
    case = [*MESH, "network.size=4x4", "run.cycles=40", "router.routing=valiant"]
    found, _ = run(*case, TILES, "--engine", "optimistic", "--threads", "2", "engine.check=true")
    assert found == run(*case, MODULES)[0]


@pytest.mark.threads
def test_a_deadlock_names_the_same_channels():
    case = [*MESH, "router.routing=unrestricted-adaptive", "router.vcs=1", "router.vc_depth=2",
            "traffic.flit_rate=0.9", "run.cycles=3000"]
    found, _ = run(*case, TILES, "engine.tile_routers=20")
    assert found[1]["status"] == "deadlock" and len(found[1]["blocked_cycle"]) >= 4
    assert found == run(*case, MODULES)[0]


def test_files_of_statistics_and_packets_are_the_same(tmp_path):
    written = {}
    for way in (TILES, MODULES):
        folder = tmp_path / way
        folder.mkdir()
        run(*MESH, way, f"statistics.csv={folder}", f"traffic.record={folder}/packets.csv",
            f"traffic.deliveries={folder}/deliveries.csv")
        written[way] = {path.name: path.read_text() for path in folder.iterdir()}
    assert len(written[TILES]) == 9
    assert written[TILES] == written[MODULES]
    replay = [*MESH, f"traffic.trace={tmp_path / TILES}/packets.csv"]
    found, ran = run(*replay, "engine.tile_routers=20")
    assert ran["routers"] == "tiles"
    assert found == run(*replay, MODULES)[0]


def test_a_busy_network_gets_tiles_and_an_idle_one_modules():
    busy = report(EXAMPLES / "mesh8.booksim", "k=32", "injection_rate=0.0625", "sample_period=200")
    assert busy["engine"]["routers"] == "tiles"
    assert busy["engine"]["vector_bits"] == max(widths())
    assert "why_not_tiles" not in busy["engine"]
    idle = report(*MESH, "traffic.flit_rate=0.0001", "run.cycles=1000000")["engine"]
    assert idle["routers"] == "modules" and "too few routers are busy" in idle["why_not_tiles"]


def test_tasks_that_mostly_wait_for_one_target_get_modules_and_one_thread(tasks):
    rows = [f",{node},write,0,640" for node in range(1, 64)]
    case = tasks.case(rows, "network.size=8x8", "endpoint.queue=1", "endpoint.service_cycles=100",
                      "endpoint.transfer_bytes=64")
    engine = report(*case)["engine"]
    assert (engine["routers"], engine["threads"]) == ("modules", 1)


@pytest.mark.parametrize("way", [TILES, MODULES])
def test_reserved_multicasts_can_be_undone(tasks, way):
    rows = [f",{node},multicast,8 9 10 15,256" for node in range(6)]
    case = tasks.case(rows, "network.size=4x4", "router.reserved_vcs=1", way)
    assert run(*case, "--engine", "optimistic", "--threads", "1", "engine.check=true")[0] == \
        run(*case)[0]


def test_a_sweep_gives_each_point_one_tile(tmp_path):
    done = flitloom("sweep", *MESH, "traffic.flit_rate=0.2,0.3", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    engines = [json.loads(path.read_text())["engine"] for path in tmp_path.glob("points/*.json")]
    assert [(engine["routers"], engine["tiles"]) for engine in engines] == [("tiles", 1)] * 2


@pytest.mark.parametrize("design, reason", [
    ("router.speculative=true router.vc_allocation_cycles=2", "router.vc_allocation_cycles"),
    ("router.hold_switch=true", "a held switch"),
    ("router.internal_speedup=2", "an internal speed-up"),
    ("router.vc_allocator=wavefront", "(router.vc_allocator)"),
    ("router.internal_speedup=2 router.hold_switch=true", "_speedup) or a held switch"),
    ("router.pipelined=false router.routing_cycles=2", "not pipelined"),
    ("router.flow_control=store-and-forward", "store-and-forward"),
    ("router.switch_allocation_cycles=17", "more than 16 cycles"),
    ("network.link_cycles=2001", "more than 2000 cycles"),
    ("router.kind=cut-through", "only virtual-channel routers"),
    ("wave.file={folder}/wave.vcd", "waveforms"),
])
def test_what_tiles_lack_runs_on_modules_and_cannot_be_forced(design, reason, tmp_path):
    words = design.format(folder=tmp_path).split()
    engine = report(*MESH, *words)["engine"]
    assert engine["routers"] == "modules" and reason in engine["why_not_tiles"]
    message = refusal(*MESH, *words, TILES)
    assert "engine.routers" in message and reason in message


def test_other_models_and_commands_refuse_forced_tiles():
    assert "engine.routers" in refusal(EXAMPLES / "phold.toml", TILES)
    for command in ("predict", "cosim", "verify"):
        done = flitloom(command, *MESH, TILES)
        assert done.returncode == 2 and "engine.routers" in done.stderr, command


def test_a_width_that_the_processor_lacks_is_refused():
    for bits in (32, 100, 2 * max(widths())):
        assert "engine.vector_bits" in refusal(*MESH, f"engine.vector_bits={bits}")


@pytest.mark.parametrize("command, words", [
    ("run", [*MESH, MODULES, "engine.vector_bits=64"]),
    ("run", [*MESH, "router.hold_switch=true", "engine.tile_routers=16"]),
    ("run", [EXAMPLES / "tandem.toml", "run.time=50", MODULES]),
    ("check", [*MESH, TILES]),
])
def test_a_key_of_tiles_without_effect_gets_a_notice(command, words):
    done = flitloom(command, *words)
    assert done.returncode == 0
    assert re.search("without effect here: .*" + words[-1].split("=")[0], done.stderr)


@pytest.mark.threads
def test_tiles_have_the_size_that_was_asked_for():
    engine = report(*MESH, "network.size=5x5", "engine.tile_routers=1", TILES, "engine.grain=1",
                    "--engine", "conservative", "--threads", "2")["engine"]
    assert (engine["tiles"], engine["partitions"]) == (25, 25)
    assert report(*MESH, "engine.tile_routers=2")["engine"]["tiles"] == 32
    assert "only 1 of 2 threads" in flitloom(
        "run", *MESH, "engine.tile_routers=64", "--threads", "2").stderr


def test_a_grain_keeps_its_meaning():
    engine = report(*MESH, "--engine", "synchronous", "--threads", "2", "engine.grain=16")["engine"]
    assert (engine["routers"], engine["partitions"], engine["threads"]) == ("modules", 8, 2)


def test_likely_mistakes_point_to_the_key():
    assert "engine.routers=tiles" in refusal(*MESH, "--engine", "tiles")
    assert "'engine.vector_bits'" in refusal(EXAMPLES / "mesh8.booksim", "vector_bits=128")


@pytest.mark.skipif(SANITIZED, reason="the sanitizers need a large address space")
def test_the_memory_check_knows_that_tiles_are_smaller():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))

    case = ["run", TORUS, "router.kind=virtual-channel", "run.warmup=0", "run.cycles=5",
            "traffic.flit_rate=0.001", "--threads", "1", "--json"]
    fits = flitloom(*case, "network.size=256x256", preexec_fn=limit)
    assert answer(fits)[1]["routers"] == "tiles"
    for larger in (["network.size=256x256", MODULES], ["network.size=1024x1024"],
                   ["network.size=256x256", "engine.tile_routers=2"]):
        done = flitloom(*case, *larger, preexec_fn=limit)
        assert done.returncode == 2 and "GiB of memory" in done.stderr


@pytest.mark.skipif(SANITIZED, reason="the sanitizers need a large address space")
@pytest.mark.parametrize("mebibytes, status, words", [
    (100, 2, "router.vc_depth=3000 traffic.load_percent=55 traffic.pattern=hot-spot "
             "traffic.hot_spot_fraction=1 run.cycles=20000"),
    (635, 0, "router.vc_depth=1024 traffic.load_percent=70 run.cycles=20"),
    (55, 2, "network.size=32x32 network.link_cycles=2000 network.node_link_cycles=2000 "
            "router.vc_depth=16384 traffic.packet_flits=4096 traffic.flit_rate=0.07 " + TILES),
])
def test_the_memory_check_counts_what_a_run_can_fill(mebibytes, status, words):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20, mebibytes << 20))

    done = flitloom("run", TORUS, "router.kind=virtual-channel", "network.topology=mesh",
                    "run.warmup=0", "traffic.packet_flits=1", *words.split(), "--threads", "1",
                    preexec_fn=limit)
    assert done.returncode == status, done.stderr
    assert ("GiB of memory" in done.stderr) == (status == 2)


def test_an_interrupt_gives_the_results_so_far():
    case = [*MESH, "run.drain=0", "run.warmup=0"]
    with subprocess.Popen([FLITLOOM, "run", *case, TILES, "run.cycles=1000000000", "--json"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as child:
        time.sleep(2 if SANITIZED else 0.4)
        child.send_signal(signal.SIGINT)
        found = json.loads(child.communicate(timeout=60)[0])["results"]
    assert found["partial"] and found["cycles"] > 0
    whole = report(*case, MODULES, f"run.cycles={found['cycles']}")["results"]
    assert (found["digest"], found["packets"]) == (whole["digest"], whole["packets"])
