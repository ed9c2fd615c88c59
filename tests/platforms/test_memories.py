"""The bandwidths of memories and of a node's interfaces, against closed forms."""
import pytest
from command import EXAMPLES, check, refusal, report, results
from systems import System

BUS = "group.memory.bytes_per_cycle=6.4 run.cycles=100000"  # A request of 64 bytes takes 10 cycles.
BANKS = "group.memory.row_bytes=256 group.memory.row_miss_cycles=30"


@pytest.fixture
def system(tmp_path):
    return System(tmp_path)


@pytest.mark.parametrize("keys, agent, cycles", [
    ("group.memory.turnaround_cycles=8", "", 10),
    ("group.memory.turnaround_cycles=8", "write_fraction=1", 10),
    # In order, every second request turns the bus.
    ("group.memory.turnaround_cycles=8 group.memory.reorder_requests=1", "write_fraction=0.5", 14),
    (f"group.memory.banks=1 {BANKS}", "", 10 + 30 / 4),
    (f"group.memory.banks=1 {BANKS}", "addresses=random", 10 + 30),
    (f"group.memory.banks=1 {BANKS}", "base_address=0 range_bytes=256", 10),
    (f"group.memory.banks=2 {BANKS}", "", 10),
    (f"group.memory.banks=2 {BANKS}", "stride_bytes=256", (10 + 30) / 2),
    (f"group.memory.banks=2 {BANKS}", "stride_bytes=512", 10 + 30),
    (f"group.memory.banks=4 {BANKS}", "stride_bytes=256", 10),
    (f"group.memory.banks=4 {BANKS} group.memory.row_gap_cycles=12.5", "stride_bytes=256", 12.5),
    (f"group.memory.banks=1 {BANKS}", "request_bytes=1024", 10 + 30 / 4)])
def test_a_memory_loses_time_to_turns_and_row_misses(system, keys, agent, cycles):
    assert system.rates(BUS, keys, a=agent) == pytest.approx([64 / cycles], rel=0.01)


def test_a_controller_gathers_reads_and_writes_and_starves_neither(system):
    reads, writes = system.rates(BUS, "group.memory.turnaround_cycles=20", a="",
                                 b="nodes=1 write_fraction=1")
    assert reads == pytest.approx(writes, rel=0.1) and 64 / 13 < reads + writes < 64 / 10.5


def test_a_lower_class_uses_the_bus_while_the_top_one_waits_for_its_row(system):
    keys = [BUS, f"group.memory.banks=2 {BANKS} class.top.priority=1 class.top.vcs=0,1"]
    top = "class=top base_address=0 stride_bytes=512"
    assert system.rates(*keys, top=top, low="nodes=1 base_address=256 range_bytes=256"
                        ) == pytest.approx([1.6, 4.8], rel=0.01)


def test_a_class_in_order_is_served_in_order(system):
    keys = [BUS, "group.memory.turnaround_cycles=8 class.default.in_order=true"]
    assert system.rates(*keys, a="write_fraction=0.5") == pytest.approx([64 / 14], rel=0.01)


def test_a_row_miss_adds_to_the_round_trip(system):
    found = system.run(BUS, f"group.memory.banks=4 {BANKS}", a="period_cycles=200")
    trips = found["agents"]["a"]["round_trip"]
    assert (trips["max"] - trips["min"], trips["mean"] - trips["min"]) == (30, 30 / 4)


def test_the_diagnosis_tells_data_from_row_misses(system):
    found = report(*system.case(BUS, f"group.memory.banks=1 {BANKS}", a="addresses=random"))
    memory = found["explanation"]["groups"]["memory"]
    assert [memory["data_share"], memory["row_miss_share"],
            memory["row_hit_rate"]] == pytest.approx([0.25, 0.75, 0], abs=0.01)
    assert found["explanation"]["limit"]["key"] == "group.memory.row_miss_cycles"


@pytest.mark.parametrize("shared, rate", [("true", 6.4), ("false", 12.8)])
def test_nodes_share_one_controller(system, shared, rate):
    keys = [BUS, f"group.memory.nodes=2,3 group.memory.shared_controller={shared}"]
    assert system.rates(*keys, a="write_fraction=0.5") == pytest.approx([rate], rel=0.01)
    synthetic = system.case(*keys, "traffic.targets=memory traffic.packet_rate=0.2")
    assert results(*synthetic)["transfers"]["bytes_per_cycle"] == pytest.approx(rate, rel=0.02)
    assert check(*synthetic)["throughput_bound"] == pytest.approx(rate / 64 / 2 * 5, rel=0.02)


def test_tasks_share_a_controller_too(tasks):
    keys = ["group.m.nodes=3,12", "group.m.bytes_per_cycle=4", "group.m.shared_controller=true"]
    assert tasks.cycles([",0,read,3,20000", ",5,write,12,20000"], *keys,
                        "endpoint.transfer_bytes=500") == pytest.approx(10000, rel=0.01)


@pytest.mark.parametrize("keys, cycles", [
    ("endpoint.bytes_per_cycle=4", 4000), ("endpoint.transfer_cycles=50", 5000),
    ("group.far.queue=1 group.far.nodes=1 endpoint.service_cycles=400", 40000)])
@pytest.mark.parametrize("operation", ["read", "write"])
def test_each_subnetwork_can_have_an_interface_of_its_own(tasks, operation, keys, cycles):
    def time(own):
        return tasks.cycles([f",0,{operation},1,8000,,,{network}" for network in (0, 1)],
                            "network.subnetworks=2", "endpoint.transfer_bytes=160", *keys.split(),
                            f"endpoint.interface_per_subnetwork={own}")
    assert [time("false"), time("true")] == pytest.approx([cycles, cycles / 2], rel=0.05)


def test_an_initiators_bandwidth_can_limit_its_reads(system):
    keys = "group.core.nodes=0 group.core.bytes_per_cycle=3 group.core.limits_reads="
    assert system.rates(keys + "false", a="") == pytest.approx([16], rel=0.01)
    assert system.rates(keys + "true", a="") == pytest.approx([3], rel=0.01)
    rates = system.rates(keys + "true", a="", b="write_fraction=1")
    assert sum(rates) == pytest.approx(3, rel=0.01)


def test_a_read_can_take_longer_to_start(system):
    keys = "endpoint.transfer_cycles=10 endpoint.read_transfer_cycles=16"
    assert system.rates(keys, a="") + system.rates(keys, a="write_fraction=1") == [4, 6.4]


@pytest.mark.parametrize("name, peak", [("ddr", 2 * 25.6), ("hbm", 16 * 28.8)])
def test_an_example_streams_near_its_data_sheets_peak_and_loses_in_one_bank(name, peak):
    case = [EXAMPLES / f"chips/{name}.toml", "run.cycles=5000"]
    streaming = results(*case)["transfers"]["gb_per_s"]
    assert 0.8 * peak < streaming <= 1.005 * peak
    assert results(*case, "agent.cores.stride_bytes=1048576")["transfers"]["gb_per_s"] < peak / 2


@pytest.mark.parametrize("keys, words", [
    ("group.memory.banks=4", "group.memory.banks: give row_miss_cycles too"),
    ("group.memory.row_miss_cycles=4", "group.memory.row_miss_cycles: give banks too")])
def test_half_a_memory_is_refused(system, keys, words):
    assert words in refusal(*system.case(keys, a=""))
