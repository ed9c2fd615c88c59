"""The Python package, from the build folder."""
import contextlib
import copy
import csv
import itertools
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from command import BUILD, EXAMPLES, TORUS, check, report, results
from projects import run

sys.path.insert(0, str(BUILD / "python"))
import flitloom  # noqa: E402

MESH = EXAMPLES / "mesh8-vc.toml"
SMALL = {"network.size": [4, 4]}
SHORT = {**SMALL, "run.precision": 0, "run.cycles": 500}
pytestmark = pytest.mark.filterwarnings("ignore::flitloom.Notice")


@pytest.fixture(autouse=True)
def package_path(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(BUILD / "python"))


def test_run_and_check_give_what_the_commands_print():
    words = ["network.size=4x4", "run.precision=0", "run.cycles=500", "router.speculative=true"]
    own = flitloom.run(MESH, {**SHORT, "router.speculative": True})
    printed = report(MESH, *words)
    assert (own["config"], own["results"]) == (printed["config"], printed["results"])
    assert flitloom.check(MESH, SMALL)["results"] == check(MESH, words[0])
    assert flitloom.run(EXAMPLES / "deadlock.toml")["results"]["status"] == "deadlock"
    classes = flitloom.run(EXAMPLES / "mesh8.booksim", {"k": 2, "classes": 2, "speculative": True,
                                                        "injection_rate": [0.1, 0.2]})
    assert classes["config"]["class"]["1"]["flit_rate"] == 0.2
    with pytest.warns(flitloom.Notice, match="network.radix"):
        flitloom.run(MESH, {**SHORT, "network.radix": 3})
    with pytest.raises(flitloom.Error, match="did you mean 'router.vcs'"):
        flitloom.run(MESH, {"router.vc": 2})


def test_a_sweep_with_a_failed_check_warns_and_gives_its_rows(saved):
    with pytest.warns(flitloom.Notice, match="n=2 failed a check"):
        rows = flitloom.sweep(saved("own.tsm", "INTC n = 1:\nASSERT(n < 2)\n"), {"n": [1, 2]})
    assert [row["status"] for row in rows] == ["ok", "failed"]


def test_a_search_gives_its_front_or_the_nearest_designs():
    values = {**SHORT, "network.size": [[3, 3]], "router.vcs": [1, 2], "router.vc_depth": [4, 8]}
    [row] = flitloom.search(MESH, values, minimize="buffer_bits", require=["router.vcs>1"], seed=3)
    assert (row["network.size"], row["router.vcs"], row["router.vc_depth"]) == ([3, 3], 2, 4)
    with pytest.raises(flitloom.Error, match=r"(?s)^Of the 4 designs.*nearest.*router.vcs=1"):
        flitloom.search(MESH, values, minimize=["buffer_bits"], require="latency.mean<1")
    with pytest.raises(TypeError):
        flitloom.search(MESH, values, minimize=[1])


def test_a_sweep_gives_rows_of_plain_values(tmp_path):
    rows = flitloom.sweep(MESH, {"network.size": [[2, 2], [3, 3]], "router.vcs": range(0, 3, 2),
                                 "traffic.flit_rate": 0.1, "run.precision": 0}, out=tmp_path)
    assert [(row["network.size"], row["router.vcs"], row["status"]) for row in rows] == [
        ([2, 2], 0, "invalid"), ([2, 2], 2, "ok"), ([3, 3], 0, "invalid"), ([3, 3], 2, "ok")]
    alone = results(MESH, "network.size=3x3", "router.vcs=2", "traffic.flit_rate=0.1",
                    "run.precision=0")
    assert (rows[3]["latency.mean"], rows[3]["digest"]) == (alone["latency"]["mean"],
                                                            alone["digest"])
    assert rows[0]["latency.mean"] is None and (tmp_path / "report.html").exists()
    with pytest.raises(flitloom.Error, match=r"\[\[4, 4\]\]"):
        flitloom.sweep(MESH, SMALL)
    with pytest.raises(flitloom.Error, match="empty"):
        flitloom.sweep(MESH, {"traffic.flit_rate": []})


def deliveries(network, messages, steps):
    """Steps as far as `steps` says, but never past a message."""
    found = []
    for cycle, group in itertools.groupby([*messages, (5000,)], lambda message: message[0]):
        while network.now < cycle:
            network.advance(min(next(steps), cycle - network.now))
            for node in range(network.nodes):
                found += iter(lambda: network.receive(node), None)
        for message in group if cycle < 5000 else []:
            network.send(*message[1:])
    return sorted((one.sent, one.source, one.destination, one.delivered) for one in found)


@pytest.mark.parametrize("file, words", [
    (MESH, ["engine.routers=tiles"]), (MESH, ["engine.routers=modules", "router.routing=valiant"]),
    (MESH, ["router.priority=age", "router.buffer_policy=shared", "router.internal_speedup=2"]),
    (TORUS, []), (TORUS, ["router.kind=virtual-channel", "router.routing=minimal-adaptive"]),
])
def test_messages_arrive_as_in_a_trace_whatever_the_steps(file, words, saved, tmp_path):
    draw = random.Random(16)
    messages = sorted(((draw.choice([0, 0, 2000]) + draw.randrange(150), draw.randrange(16),
                        draw.randrange(16), draw.randrange(130)) for _ in range(500)),
                      key=lambda message: message[0])
    trace = saved("trace.csv", "cycle,source,destination,flits\n" + "".join(
        f"{cycle},{source},{to},{max(1, -(-size // 16))}\n"
        for cycle, source, to, size in messages))
    traced = results(file, "network.size=4x4", *words, f"traffic.trace={trace}",
                     f"traffic.deliveries={tmp_path / 'log.csv'}")
    expected = sorted(
        tuple(int(row[name]) for name in ("generated", "source", "destination", "delivered"))
        for row in csv.DictReader((tmp_path / "log.csv").read_text().splitlines()[1:]))
    for steps in (itertools.repeat(1), itertools.repeat(10**6), itertools.cycle([3, 50, 7])):
        network = flitloom.Network(file, {**SMALL, **dict(word.split("=") for word in words)})
        assert deliveries(network, messages, steps) == expected
        assert network.results()["digest"] == traced["digest"]


def test_a_chips_subnetworks_have_flits_of_their_own():
    network = flitloom.Network(EXAMPLES / "chips/wide-narrow.toml")
    for subnetwork in (0, 2):
        network.send(0, 3, bytes=64, subnetwork=subnetwork)
    network.advance(100)
    # Four routers of 4 cycles, the flits, and one more.
    assert [network.receive(3).delivered for _ in range(2)] == [16 + 1 + 1, 16 + 8 + 1]


def test_no_argument_does_more_than_raise():
    network = flitloom.Network(MESH, SMALL)
    endless = []
    endless.append(endless)
    odd = [None, -1, 2**64, 10**5000, 1.5, float("nan"), "x", "\0", "\udcff", b"\xff", endless,
           itertools.count(), {}, object(), network]
    for value in odd:
        for call in (network.advance, network.receive, network.peek,
                     lambda one: network.can_send(0, one), lambda one: network.send(one, 0, 8),
                     lambda one: network.send(0, 1, 8, one), flitloom.Network, flitloom.run,
                     lambda one: network.send(0, 1, 8, kind=one),
                     lambda one: flitloom.Network(MESH, {"router.vcs": one}),
                     lambda one: flitloom.Network(MESH, [one])):
            with pytest.raises((flitloom.Error, TypeError)):
                call(value)
    with pytest.raises(AttributeError):
        flitloom.Network.__new__(flitloom.Network).advance()
    network.send(0, 15, bytes=64, tag=2**64 - 1)
    network.advance(10)
    with pytest.raises(flitloom.Error, match="past the limit"):
        network.advance(2**56 - 1)
    assert network.now == 10
    network.advance(90)
    assert network.receive(15) == (0, 15, 64, 2**64 - 1, 0, 0, flitloom.Kind.DATA, 0, 33)


def test_a_deadlock_names_its_cycle():
    ring = flitloom.Network(MESH, {"network.topology": "ring", "network.routers": 5,
                                   "router.datelines": False, "router.vcs": 1})
    for node in range(5):
        ring.send(node, (node + 2) % 5, 1600)
    with pytest.raises(flitloom.Deadlock) as raised:
        ring.advance(10**9)
    assert raised.value.cycle == ring.results()["blocked_cycle"]
    assert {f"router_{index}.input_x_down.vc_0" for index in range(5)} <= set(raised.value.cycle)


# The other thread can send the signal only if the call has released the interpreter's lock.
@pytest.mark.parametrize("call", [
    "net.advance(10**15)", "flitloom.run(mesh, {'run.cycles': 10**11})",
    "flitloom.sweep(mesh, {'run.cycles': 10**11, 'traffic.flit_rate': 0.1})",
])
def test_a_long_call_lets_other_threads_run_and_obeys_ctrl_c(call):
    script = f"""
import flitloom, os, signal, sys, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
mesh = sys.argv[1]
net = flitloom.Network(mesh, {{"host.receive_flits": 1}})
for _ in range(20):
    net.send(0, 1, 16)
threading.Timer(0.3, lambda: (net.now, os.kill(os.getpid(), {signal.SIGINT:d}))).start()
try:
    {call}
except KeyboardInterrupt:
    print(net.receive(1) is not None or net.now == 0)
"""
    done = subprocess.run([sys.executable, "-c", script, MESH], capture_output=True, timeout=120)
    assert done.stdout == b"True\n", done.stderr


def test_threads_may_share_a_network():
    network = flitloom.Network(MESH, SMALL)

    def work(node):
        for _ in range(200):
            network.send(node, node + 1, 16)
            network.advance(20)
            assert network.receive(node + 1)

    threads = [threading.Thread(target=work, args=[node]) for node in (0, 4, 8)]
    for act in (threading.Thread.start, threading.Thread.join):
        list(map(act, threads))
    assert (network.now, network.results()["packets"]["delivered"]) == (12_000, 600)


BUSY = """
import flitloom, os, signal, sys, threading, time, warnings
warnings.simplefilter("ignore")
mesh = sys.argv[1]
net = flitloom.Network(mesh, {"network.size": [4, 4]})
def step():
    if net.can_send(0, 64):
        net.send(0, 15, 64)
    net.advance(100)
    net.receive(15)
def build():
    flitloom.Network(mesh, {"engine.routers": "modules"})
def fail():
    try:
        flitloom.Network(mesh, {"router.vcs": 0})
    except flitloom.Error:
        pass
def repeat(call):
    while True:
        call()
for name in sys.argv[2:]:
    threading.Thread(target=repeat, args=[globals()[name]], daemon=True).start()
"""


def busy(script, calls):
    """Runs it while a daemon thread repeats each call."""
    done = subprocess.run([sys.executable, "-c", BUSY + script, MESH, *calls.split()],
                          capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("calls", ["step", "step step step", "build build", "fail fail"])
def test_python_exits_while_threads_use_the_package(calls):
    # This object's end keeps the interpreter shutting down until the threads have asked for it.
    assert busy("""
class Last:
    def __del__(self, sleep=time.sleep, write=os.write, now=net._core.now):
        sleep(0.1)
        write(1, b"%d" % (now() % 100))
sys.modules["last"] = Last()
time.sleep(0.1)
""", calls).isdigit()


def test_a_threads_command_ends_with_python():
    command = busy("""
threading.Thread(target=flitloom.run, args=[mesh, {"run.cycles": 10**7, "run.precision": 0}],
                 daemon=True).start()
while not flitloom._commands._running:
    time.sleep(0.01)
print(next(iter(flitloom._commands._running)).pid, end="")
""", "")
    # A process that has ended has no command line, even before it is reaped.
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        for _ in range(500):
            if not Path("/proc", command, "cmdline").read_bytes():
                return
            time.sleep(0.01)
        pytest.fail("the command is still running")


@pytest.mark.parametrize("calls", ["step step", "build"])
def test_a_fork_may_use_old_and_new_networks_while_threads_do(calls):
    assert busy("""
for _ in range(8):
    time.sleep(0.01)
    if not (child := os.fork()):
        signal.alarm(20)
        step()
        build()
        os._exit(0)
    print(os.waitpid(child, 0)[1], end="")
""", calls) == "0" * 8


def test_the_examples(tmp_path):
    # Each of the 30 links of the lap is crossed by 4 flits.
    assert "120 flit-hops" in run(sys.executable, EXAMPLES / "python/host.py")
    os.environ["MPLCONFIGDIR"] = str(tmp_path)
    run(sys.executable, EXAMPLES / "python/curve.py", tmp_path / "curve.svg")
    assert "latency (cycles)" in (tmp_path / "curve.svg").read_text()


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda one: pickle.dumps(one, 0)])
def test_a_network_cannot_be_copied(duplicate):
    with pytest.raises(TypeError, match="cannot be copied"):
        duplicate(flitloom.Network(MESH, SMALL))


def test_an_option_that_needs_a_value_does_not_take_the_file_for_it():
    with pytest.raises(TypeError, match="engine takes a value"):
        flitloom.run(MESH, SHORT, engine=True)
