"""Programs on networks, machine models and shared memory, against formulas and Staroba's thesis."""
import pytest
from command import HAS_MPI, SANITIZED, assert_engines_agree, refusal, report, results
from programs import PROGRAMS, printed

MESSAGE = """
    INTC hops = 1, bytes = 16:
    CHAN OF ANY c:
    INT x:
    c ! 0 | bytes
    c ? x
    NODE a
    NODE b : PORT = hops"""
QUICK = [PROGRAMS / "pipeline.tsm", "items=4", "cycles=20", "bytes=40"]
MESH = ["network.topology=mesh", "network.size=2x2"]


@pytest.mark.threads
@pytest.mark.parametrize("case", [
    QUICK, [*QUICK, *MESH], [*QUICK, *MESH, "router.kind=virtual-channel"],
    [*QUICK, *MESH, "program.channels=circuits"], [*QUICK, "machine.kind=paragon"],
    [*QUICK, "items=1", "P=3", "bytes=4", "machine.kind=supernode"],
    [*QUICK, "items=1", "P=2", "machine.kind=ethernet"],
    [PROGRAMS / "locks.tsm", "P=3", "bus.arbitration=2"],
    [PROGRAMS / "sort.tsm", "P=4", "keys=32"], [PROGRAMS / "smp-cluster.toml", "constants.n=12"],
])
def test_every_exact_engine_agrees(case):
    found = assert_engines_agree(*case)
    assert found["status"] == "ok" and found["speedup"] > 0
    if HAS_MPI and case[0] == QUICK[0]:
        assert report(*case, ranks=2)["results"] == found


# Many messages arrive in one cycle, and the order in which they are heard decides who serves how
# long.
CROWD = """
    [16] CHAN OF ANY c:
    INT turn:
    PLACED PAR i = 0 FOR 16
      INT x:
      SEQ k = 0 FOR 3
        PAR
          c[i] ! 0 | 100
          SEQ
            c[(i + 8) REM 16] ? x
            turn := turn + 1
            SERV(turn)"""


@pytest.mark.parametrize("network", [
    ["network.size=4x4", "router.routing=minimal-adaptive"],
    ["network.size=2x2", "network.concentration=[2,2]", "router.speculative=true"],
    ["network.size=4x4", "network.subnetworks=2"],
])
def test_tiles_and_modules_agree(network, program):
    case = [program(CROWD), "network.topology=mesh", "router.kind=virtual-channel", *network]
    modules = report(*case, "engine.routers=modules")
    tiles = report(*case, "engine.routers=tiles", "engine.tile_routers=3")
    assert (modules["engine"]["routers"], tiles["engine"]["routers"]) == ("modules", "tiles")
    assert tiles["results"] == modules["results"]


def test_a_message_takes_the_width_of_its_subnetwork_and_of_its_link(program):
    def ns(*words):
        return round(1000 * results(program(MESSAGE), "bytes=64", *MESH, "router.vc_depth=16",
                                    "traffic.packet_flits=16", *words)["time_us"])
    two = ["subnetwork.0.flit_bytes=16", "subnetwork.1.flit_bytes=8"]
    wide = ns(*two, "traffic.message_subnetworks=[1,0,1,1]")
    assert ns(*two, "traffic.message_subnetworks=[0,1,0,0]") == wide + 4
    assert ns("link.all.bytes=8") == wide + 4


def test_tiles_are_refused_without_routers():
    assert "program.channels" in refusal(*QUICK, "engine.routers=tiles")


@pytest.mark.parametrize("switching, stores", [
    ("router.flow_control=store-and-forward", 1), ("router.flow_control=wormhole", 0),
    ("program.channels=circuits", 0),
])
def test_equations_5_1_and_5_2(switching, stores, program):
    def ns(hops, flits):
        return round(1000 * results(
            program(MESSAGE), f"hops={hops}", f"bytes={16 * (flits - 1)}", "network.topology=mesh",
            "network.size=8x2", "router.kind=virtual-channel", "router.vc_depth=64",
            "traffic.packet_flits=64", switching)["time_us"])
    # T = t_s + d (t_r + m t_1), or t_s + d t_r + m t_1. Entering and leaving add to d.
    t_r = ns(2, 10) - ns(1, 10) - stores * 10
    assert 0 < t_r <= 6
    for hops, flits in [(7, 10), (3, 40), (5, 64)]:
        assert ns(hops, flits) - ns(1, flits) == (hops - 1) * (t_r + stores * flits)
        assert ns(hops, flits) - ns(hops, 2) == (flits - 2) * (1 + stores * (hops + 1))


def test_a_circuit_keeps_its_links(program):
    path = program("""
        [2] CHAN OF ANY c:
        PLACED PAR i = 0 FOR 2
          c[i] ! 0 | 16000
        PLACED PAR i = 0 FOR 2
          INT x:
          c[i] ? x""")
    times = [results(path, "program.channels=circuits", "network.topology=mesh",
                     f"network.size={size}")["time_us"] for size in ("2x2", "4x2")]
    assert times == pytest.approx([1, 2], rel=0.03)


@pytest.mark.threads
@pytest.mark.parametrize("routers", [
    ["router.bubble=false", "router.transit_queue=1"],
    ["router.kind=virtual-channel", "router.vcs=1", "router.datelines=false", "router.vc_depth=2"],
])
def test_a_deadlock_of_the_routers_ends_the_program(routers, program):
    path = program("""
        [8] CHAN OF ANY c:
        PLACED PAR i = 0 FOR 8
          INT x:
          PAR
            c[i] ! 0 | 16000
            c[(i + 5) REM 8] ? x""")
    ring = [path, "network.topology=torus", "network.size=8x2"]
    assert results(*ring)["status"] == "ok"
    found = assert_engines_agree(*ring, *routers, status=3)
    assert found["status"] == "deadlock"
    assert {name.split(".")[0] for name in found["blocked_cycle"]} == {
        f"router_{x}_0" for x in range(8)}


def test_the_pram_takes_a_cycle_and_is_exclusive(program):
    path = program("""
        INTC stride = 1:
        INCLUDE "pram"
        PLACED PAR i = 0 FOR 2
          INT x:
          SEQ
            pram.store(stride * i, i + 5)
            pram.load(1 - i, x)
            OUTSTRM ! x""")
    found = results(path)
    assert (found["time_us"], printed(found)) == (0.1, ["6", "5"])
    assert results(path, "stride=0", status=3)["status"] == "failed"


def test_the_apram_needs_a_barrier_between_write_and_read(program):
    path = program("""
        INTC P = 2, meets = 1, apram.latency = 10, apram.barrier.cycles = 20:
        INCLUDE "apram"
        PLACED PAR i = 0 FOR P
          INT x:
          SEQ
            apram.store(i, 8 + 4 * i, i)
            SEQ n = 0 FOR meets
              apram.barrier(i)
            apram.load(i, 12 - 4 * i, x)""")
    assert results(path)["time_us"] == 2
    assert results(path, "meets=0", status=3)["status"] == "failed"


def test_a_bsp_superstep(program):
    assert results(program("""
        INTC P = 4, bsp.g = 5, bsp.l = 100:
        INCLUDE "bsp"
        PLACED PAR i = 0 FOR P
          SEQ n = 0 FOR 2
            SERV(20 * i)
            bsp.put(i, 0, 3)
            bsp.sync(i)"""))["time_us"] == 2 * (60 + 5 * 12 + 100) / 20


@pytest.mark.parametrize("mesi, cycles", [(1, "20 40 44"), (0, "24 44 48")])
def test_coherence(mesi, cycles, program):
    found = results(program("""
        INTC P = 2:
        INCLUDE "bus"
        INT a, b:
        SEQ
          bus.read(0, 1); bus.write(0, 1); bus.write(0, 1); a := bus.busy.cycles[0]
          bus.read(1, 1); bus.read(0, 1); b := bus.busy.cycles[0]
          bus.write(1, 1)
          OUTSTRM ! a, b, bus.busy.cycles[0]"""), f"bus.mesi={mesi}")
    assert printed(found) == [cycles]


def test_arbitration(program):
    path = program("""
        INTC P = 3:
        INCLUDE "bus"
        PLACED PAR i = 0 FOR P
          SEQ n = 0 FOR 4
            bus.use(i, 10)
            OUTSTRM ! i""")
    fair, priority, drawn = ("".join(printed(results(path, f"bus.arbitration={policy}")))
                             for policy in range(3))
    assert (fair, priority) == ("012" * 4, "000011112222")
    assert drawn not in (fair, priority) and sorted(drawn) == list(priority)


@pytest.mark.parametrize("processors", [8, 16])
def test_figures_3_8_and_3_9(processors):
    tas, ttas, ticket, array = (
        int(printed(results(PROGRAMS / "locks.tsm", f"P={processors}", f"kind={kind}"))[0])
        for kind in range(4))
    assert array < min(ticket, ttas) and max(ticket, ttas) < tas
    central, butterfly, dissemination = (
        results(PROGRAMS / "barriers.tsm", f"P={processors}", f"kind={kind}")["time_us"]
        for kind in range(3))
    assert max(butterfly, dissemination) < central


@pytest.mark.parametrize("kind, processors", [(0, 5), (1, 4), (2, 5)])
def test_barriers_hold_under_uneven_work(kind, processors):
    case = [f"kind={kind}", f"P={processors}", "spread=2000", "rounds=10"]
    assert results(PROGRAMS / "barriers.tsm", *case)["status"] == "ok"


def test_guided_scheduling_balances_a_loop():
    found = results(PROGRAMS / "guided.tsm")
    assert sum(map(int, printed(found))) == 1000 and found["efficiency"] > 0.97


def test_the_bitonic_sorts_sort():
    plain, halved, local = (results(PROGRAMS / "bitonic.tsm", f"variant={variant}")["time_us"]
                            for variant in range(3))
    assert max(halved, local) < plain


@pytest.mark.parametrize("points, ms", [
    (2048, 1.431), (1024, 0.733), (512, 0.403), (256, 0.242), (128, 0.172), (64, 0.139),
    (32, 0.121),
])
def test_table_3_1(points, ms):
    assert results(PROGRAMS / "fft.tsm", f"N={points}")["time_us"] == pytest.approx(1000 * ms, 0.1)


@pytest.mark.parametrize("n, measured", [
    (400, (1.54, 2.16, 2.58)), (600, (1.70, 2.87, 4.18)), (800, (1.80, 3.17, 5.06)),
    (1000, (1.86, 3.34, 5.53)),
])
def test_table_4_1(n, measured):
    assert [results(PROGRAMS / "gauss-cluster.tsm", f"n={n}", f"dimensions={dimensions}")["speedup"]
            for dimensions in (1, 2, 3)] == pytest.approx(measured, rel=0.1)


@pytest.mark.skipif(SANITIZED, reason="it is slow there")
def test_table_4_2():
    hybrid, single, cluster = (
        results(PROGRAMS / "gauss-smp.tsm", "n=480", f"smps={smps}")["speedup"]
        for smps in (4, 1, 12))
    assert 1.5 * single < cluster < hybrid


@pytest.mark.threads
@pytest.mark.parametrize("name, size", [("sort", "keys"), ("stencil", "cells")])
@pytest.mark.parametrize("threads", [1, 3])
def test_relaxed_gives_the_same_output_and_nearly_the_time(name, size, threads):
    case = [PROGRAMS / f"{name}.tsm", "P=16", f"{size}=512"]
    exact = results(*case, "--engine", "sequential")
    found = report(*case, "--engine", "relaxed", "--threads", threads)
    assert (found["engine"]["name"], found["results"]["estimated"]) == ("relaxed", True)
    assert found["results"]["output"] == exact["output"] != []
    # On several threads the order of the locks, and so the time, is up to the host.
    if threads == 1:
        assert found["results"]["time_us"] == pytest.approx(exact["time_us"], rel=0.05)


@pytest.mark.threads
@pytest.mark.parametrize("engine", ["sequential", "relaxed"])
def test_a_lock_moves_the_clock(engine, program):
    path = program("""
        INTC releases = 1:
        LOCK l:
        PLACED PAR i = 0 FOR 2
          SEQ
            WAIT(20 * i)
            ACQUIRE(l)
            SERV(200)
            SEQ n = 0 FOR releases
              RELEASE(l)""")
    # On several threads the host decides which process takes the lock first.
    case = [path, "memory.hop_ns=500", "--engine", engine, "--threads", 1]
    assert results(*case)["time_us"] == 10 + 0.5 + 10
    assert "waits for a lock" in results(*case, "releases=0", status=3)["blocked"][0]
    assert "does not hold" in refusal(*case, "releases=2")


@pytest.mark.parametrize("name, words", [("pipeline", "channels"), ("guided", "variable taken")])
def test_relaxed_refuses_what_is_unsound(name, words):
    assert words in refusal(PROGRAMS / f"{name}.tsm", "--engine", "relaxed")


@pytest.mark.long
@pytest.mark.parametrize("work, late", [
    ("SERV(2000000)", True), ("WAIT(1999980); SERV(20)", False),
])
def test_forwarding_delays_only_the_work_that_it_interrupts(work, late, program):
    found = assert_engines_agree(program(f"""
        CHAN OF ANY c:
        INT x:
        SEQ i = 0 FOR 10
          c ! 1
        SEQ
          {work}
        SEQ i = 0 FOR 10
          c ? x"""), "machine.kind=supernode", "machine.nodes=5", "supernode.wiring=ring")
    assert (found["time_us"] > 100_100) if late else (found["time_us"] == 100_000)


def test_shared_writes_cross_a_fork_and_its_join(program):
    assert printed(results(program("""
        SHARED [2] INT a:
        SEQ
          a[0] := a[1] + 7
          PLACED PAR
            a[1] := a[0] + 2
          OUTSTRM ! a[1]"""))) == ["9"]


@pytest.mark.parametrize("first", [0, 1, 2])
def test_the_apram_pipelines_only_a_next_cell(first, program):
    assert printed(results(program(f"""
        INTC P = 1, apram.latency = 100:
        INCLUDE "apram"
        INT v:
        SEQ
          apram.load(0, {first}, v)
          apram.load(0, {first + 1}, v)
          OUTSTRM ! CLOCK()"""))) == ["101"]


@pytest.mark.threads
@pytest.mark.parametrize("engine", ["sequential", "relaxed"])
def test_a_run_lasts_until_its_limit(engine, program):
    found = results(program("SERV(2000)"), "program.limit_us=50", "--engine", engine)
    assert (found["status"], found["time_us"], found["speedup"]) == ("limit", 50, 1)
