"""The Supernode, the Paragon and the Ethernet, against formulas and Miguel Alonso's thesis."""
import pytest
from command import EXAMPLES, HAS_MPI, SANITIZED, assert_engines_agree, refusal, report

RING = {name: EXAMPLES / f"{name}-ring.toml" for name in ("supernode", "paragon", "ethernet")}
FREE = ["machine.send_us=0", "machine.receive_us=0"]
BARE = [*FREE, "ethernet.tcp=false", "workload.kind=random", "workload.gap_us=0"]


def run(machine, *overrides, status=0):
    return report(RING[machine], *overrides, status=status)["results"]


@pytest.mark.long
@pytest.mark.parametrize("machine, short, link", [
    ("supernode", 4, 80 / 11), ("paragon", 4, 1400), ("ethernet", 0.06, 10),
])
def test_the_ring_gives_table_6_7_and_nears_the_links_rate(machine, short, link):
    rates = run(machine)["series"]["mbps"]
    assert rates[2] == pytest.approx(short, rel=0.02)
    assert rates == sorted(rates) and 0.85 * link < rates[-1] < link


def byte_bits(*overrides):
    """The bit times that each of 10,000 bytes takes on a transputer link of 10 Mb/s."""
    found = run("supernode", *FREE, "machine.nodes=2", "supernode.wiring=mesh", *overrides)
    return found["latency_us"]["max"] * 10 / 10_004


ONE_WAY = ["workload.kind=script", "script.0=send 1 10000", "script.1=receive 0"]


@pytest.mark.parametrize("overrides, bits", [
    (ONE_WAY, 11),
    ([*ONE_WAY, "supernode.link_mbps=20"], 5.5),
    ([*ONE_WAY, "supernode.link_mbps=5"], 22),
    ([*ONE_WAY, "supernode.overlapped=false"], 13),
    (["workload.kind=script", "script.others=post next 10000,receive any"], 13),
])
def test_a_transputer_link_takes_11_bits_a_byte_and_2_more_for_an_acknowledge(overrides, bits):
    assert byte_bits(*overrides) == pytest.approx(bits, rel=1e-4)


def test_forwarding_is_store_and_forward_and_costs_the_processor_between():
    found = run("supernode", *FREE, "machine.nodes=3", "supernode.links=0.e-1.w,1.S-2.north",
                "machine.rendezvous=false", "workload.kind=script", "script.0=send 2 96",
                "script.1=compute 1000", "script.2=receive 0")
    assert found["latency_us"]["max"] == pytest.approx(110 + 24 + 110, abs=0.1)
    assert (found["time_us"], found["forwarded_messages"]) == (1024, 1)


def test_a_rendezvous_holds_the_sender_and_a_buffered_send_does_not():
    script = ["workload.kind=script", "script.0=send 1 8,compute 5000",
              "script.1=compute 3000,receive 0"]
    assert run("supernode", *script)["time_us"] > 8000
    assert run("paragon", *script)["time_us"] < 5020


def test_nobody_leaves_a_barrier_before_the_last_has_come():
    found = run("paragon", "machine.nodes=6", "workload.kind=script",
                "script.2=compute 900,barrier", "script.others=barrier,compute 500")
    assert 1400 < found["time_us"] < 1700 and found["messages"] == 6 * 3


def test_paragon_messages_share_a_link():
    # Both cross from node 1 to node 2 of a row, and together exceed the link's 200 MB/s.
    found = run("paragon", *FREE, "paragon.width=4", "workload.kind=script", "script.2=receive 0",
                "script.0=send 2 1000000", "script.1=send 3 1000000", "script.3=receive 1")
    assert found["time_us"] == pytest.approx(2e6 / 200, rel=0.04)


def frames_per_second(*overrides):
    found = run("ethernet", *BARE, *overrides)
    return found["frames"] / found["time_us"] * 1e6


def test_a_lone_station_sends_14881_minimum_frames_a_second():
    lone = ["workload.senders=1", "workload.messages=20000", "workload.bytes=1"]
    assert round(frames_per_second(*lone)) == 14_881
    assert round(frames_per_second(*lone, "workload.bytes=1500", "workload.messages=2000")) == 813
    switched = frames_per_second(*lone, "ethernet.switched=true", "ethernet.mbps=1000")
    assert switched == pytest.approx(1_488_095, rel=1e-3)


@pytest.mark.parametrize("stations", [2, 8, 24])
@pytest.mark.parametrize("frame_bytes", [256, 512, 1518])
def test_contention_follows_metcalfe_and_boggs(stations, frame_bytes):
    found = run("ethernet", *BARE, f"machine.nodes={stations}", "ethernet.cable_m=4500",
                f"workload.bytes={frame_bytes - 18}", f"workload.messages={4800 // stations}",
                "ethernet.retransmit_us=100")
    frame_us = (frame_bytes + 20) * 0.8
    alone = (1 - 1 / stations) ** (stations - 1)
    published = frame_us / (frame_us + (1 - alone) / alone * 51.2)
    measured = found["frames"] * frame_us / found["time_us"]
    assert found["collisions"] > 0 and published - 0.03 < measured < 1
    # Their model has no back-off, which lets one station keep the cable for several frames.
    if stations == 24 and frame_bytes >= 512:
        assert measured == pytest.approx(published, rel=0.15)


def test_dropped_frames_are_counted_and_sent_again():
    found = run("ethernet", *BARE, "machine.nodes=24", "workload.messages=400",
                "workload.bytes=1000")
    assert found["dropped_frames"] > 0
    assert (found["status"], found["messages"], found["frames"]) == ("ok", 9600, 9600)


def test_tcp_cuts_a_message_into_segments_and_acknowledges_every_second():
    found = run("ethernet", "workload.kind=ping-pong", "workload.bytes=14568",
                "ethernet.switched=true")
    assert found["frames"] == 2 * (10 + 5)


@pytest.mark.threads
@pytest.mark.parametrize("workload", ["ring", "ping-pong", "all-to-all", "random"])
@pytest.mark.parametrize("machine", ["supernode", "paragon", "ethernet", "switched", "linear"])
def test_every_engine_agrees(machine, workload):
    kind = ["ethernet.switched=true", "ethernet.mbps=100"] if machine == "switched" else []
    case = [RING["ethernet"], f"machine.kind={'ethernet' if kind else machine}", *kind,
            "machine.nodes=6", f"workload.kind={workload}", "workload.bytes=0,40",
            "machine.send_us=2", "machine.receive_us=1", "workload.messages=5", "workload.gap_us=9"]
    if SANITIZED and workload != "random":
        pytest.skip("the others add nothing for a sanitizer")
    found = assert_engines_agree(*case)
    assert found["status"] == "ok" and found["messages"] >= 4
    eager = ["--engine", "optimistic", "--threads", "2", "engine.window_ticks=300"]
    assert report(*case, *eager, ranks=2 if HAS_MPI and workload == "random" else 1)[
        "results"] == found


@pytest.mark.parametrize("machine", RING)
def test_a_receive_that_nobody_answers_is_a_deadlock(machine):
    found = run(machine, "workload.kind=script", "script.0=receive 2", "script.others=barrier",
                status=3)
    assert found["blocked"][0] == "node 0 waits for a message from node 2"
    assert len(found["blocked"]) == 4 and "at a barrier" in found["blocked"][1]


def test_a_ring_of_rendezvous_deadlocks():
    found = run("supernode", "workload.kind=script", "script.others=send next 8,receive previous",
                status=3)
    assert found["blocked"][3] == "node 3 waits for node 0 to receive its message"


@pytest.mark.parametrize("machine, overrides, words", [
    ("supernode", ["supernode.links=0.north-1.east"], "link 0.north-1.east: the switch joins only"),
    ("supernode", ["supernode.links=0.e-1.w,0.e-2.w"], "0.east is already in use"),
    ("supernode", ["supernode.links=0.e-1.w,2.e-3.w"], "no links lead from node 2"),
    ("supernode", ["supernode.links=0.e-4.w"], "nodes 0 to 3"),
    ("supernode", ["supernode.links=0.up-1.down"], "write a link as in"),
    ("supernode", ["supernode.link_mbps=7"], "5, 10 or 20"),
    ("paragon", ["paragon.width=3"], "must divide"),
    ("ethernet", ["ethernet.mbps=100"], "ethernet.switched=true"),
    ("paragon", ["workload.kind=script", "script.0=send 9 1"], "script.0: there is no node 9"),
    ("paragon", ["workload.kind=script", "script.0=sned 1 1"], "a step is"),
    ("paragon", ["workload.kind=script", "script.0=send 1 -4"], "no fitting number"),
    ("paragon", ["workload.kind=script", "script.7=barrier"], "script.7: name a node"),
])
def test_bad_machines_are_refused_by_name(machine, overrides, words):
    assert words in refusal(RING[machine], *overrides)
