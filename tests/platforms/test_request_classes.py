"""Synthetic requests in several classes, and repeats and recordings of endpoints."""
import csv

import pytest
from command import check, flitloom, notices, results
from pytest import approx
from tasks import crowd

# Flits have 16 bytes. A read of the CPUs is 1 + 1 flits, and a write of the DMA engines 16 + 1.
CLASSES = """
network = {topology = "mesh", size = [4, 4]}
router = {kind = "virtual-channel"}
run = {warmup = 500, cycles = 20000, precision = 0}
traffic = {targets = "memory"}
group.memory = {nodes = [0], bytes_per_cycle = 8}
group.cpu = {nodes = [1, 2, 3, 4]}
group.dma = {nodes = [4, 5]}
class.cpu = {initiators = "cpu", request_bytes = 16, write_fraction = 0, packet_rate = 0.02}
class.dma = {initiators = "dma", request_bytes = 256, write_fraction = 1, packet_rate = 0.008}
"""
OFFERED = {"cpu": 0.02 * 2, "dma": 0.008 * 17}  # By each of the class's own initiators.
REQUESTS = ["traffic.request_bytes=64", "traffic.packet_rate=0.02", "run.precision=0"]


@pytest.fixture
def chip(saved):
    return saved("chip.toml", CLASSES)


def test_each_class_has_its_own_initiators_size_and_rate(chip):
    found = results(chip)
    for name, rate in OFFERED.items():
        assert found["classes"][name]["accepted_flit_rate"] == approx(rate, rel=0.12)
    cpu, dma = (found["classes"][name]["offered_flit_rate"] for name in OFFERED)
    assert found["offered_flit_rate"] == approx((4 * cpu + 2 * dma) / 5)
    assert found["classes"]["cpu"]["hops"] == approx((1 + 2 + 3 + 1) / 4, rel=0.05)


def test_the_bound_is_where_the_target_is_busy_in_every_cycle(chip):
    busy = 4 * 0.02 * 16 / 8 + 2 * 0.008 * 256 / 8
    offered = (4 * OFFERED["cpu"] + 2 * OFFERED["dma"]) / 5
    found = check(chip)
    assert found["bound_kind"] == "endpoint"
    assert found["throughput_bound"] == approx(offered / busy, rel=0.01)
    assert results(chip)["status"] == "ok"
    assert results(chip, "class.dma.packet_rate=0.02", "run.cycles=3000")["status"] == "saturated"


def test_priority_shortens_the_wait_of_a_class(chip):
    def latency(*more):
        return results(chip, "class.cpu.initiators=dma", "group.memory.bytes_per_cycle=0",
                       "class.dma.packet_rate=0.025", "router.priority=class",
                       *more)["classes"]["cpu"]["latency"]["mean"]

    assert latency("class.cpu.priority=1") < 0.8 * latency("class.dma.priority=1")


@pytest.mark.parametrize("key", ["packet_flits=3", "max_outstanding=1", "pattern=transpose"])
def test_a_key_of_a_class_that_requests_do_not_heed_is_named(chip, key):
    assert f"class.dma.{key.split('=')[0]}" in notices(chip, f"class.dma.{key}")


def test_repeats_pool_requests(tasks):
    found = results(tasks.mesh, *REQUESTS, "run.cycles=1000", "run.repeats=4")["transfers"]
    assert found["count"] == approx(4 * 1000 * 16 * 0.02, rel=0.1)
    assert found["bytes_per_cycle"] == approx(found["count"] * 64 / 4000)


def test_repeats_of_tasks_keep_the_rate_and_the_tasks_of_one_run(tasks):
    once, thrice = tasks.run(crowd()), tasks.run(crowd(), "run.repeats=3")
    assert thrice["transfers"]["bytes"] == 3 * once["transfers"]["bytes"]
    assert thrice["transfers"]["bytes_per_cycle"] == approx(once["transfers"]["bytes_per_cycle"])
    for field in ("completion_cycles", "tasks", "critical_path", "nodes"):
        assert thrice[field] == once[field]
    assert "first of 3 runs" in flitloom("run", *tasks.case(crowd(), "run.repeats=3")).stderr


@pytest.mark.parametrize("with_tasks", [True, False])
def test_a_recording_of_endpoints_replays_their_packets(tasks, with_tasks):
    case = tasks.case(crowd()) if with_tasks else [
        tasks.mesh, "traffic.request_bytes=64", "traffic.process=batch", "traffic.batch_packets=9"]
    record, deliveries = tasks.folder / "r.csv", tasks.folder / "d.csv"

    def rows(path):
        return list(csv.DictReader(path.read_text().splitlines()[1:]))

    def delivered():
        return sorted((row["destination"], row["flits"]) for row in rows(deliveries))

    assert "plain packets" in notices(*case, f"traffic.record={record}",
                                      f"traffic.deliveries={deliveries}", verb="run")
    cycles, expected = [int(row["cycle"]) for row in rows(record)], delivered()
    assert cycles == sorted(cycles)
    results(tasks.mesh, f"traffic.trace={record}", f"traffic.deliveries={deliveries}")
    assert delivered() == expected
