"""What `flitloom generate` writes, and what it refuses."""
import json
import re

import pytest
from command import EXAMPLES, flitloom
from generated import MESH, generate

GRAPH = f"network.topology=graph network.size= network.file={EXAMPLES / 'petersen.anynet'}"


@pytest.mark.repetitive(4)
@pytest.mark.parametrize("keys, shows", [
    ("router.vcs=3", ".Vcs(3)"),
    ("router.switch_allocator=output-first", ".SwitchAllocator(1)"),
    ("traffic.request_reply=true router.message_vcs=0-1,0-1,2-3,2-3", "in_kind_i"),
    ("router.switch_traversal_cycles=2 network.link_cycles=3 router.credit_cycles=2",
     ".FlitRegisters(4), .CreditRegisters(5)"),
    (f"{GRAPH} router.routing=up-down", ".Digits(1)"),
    ("network.topology=ring network.size= network.routers=5", ".Ports(3)"),
    ("network.size=2x2x3", ".Digits(3)"),
    ("network.topology=torus network.directions=1,1", "of 9 nodes"),
    ("network.concentration=2", "of 18 nodes"),
    ("network.subnetworks=2", "sub1_out_data_o"),
    ("router.routing=west-first", ".ByChance(1)"),
    ("router.routing=o1turn", ".Lots(2)"),
    ("network.topology=fat-tree network.size= network.radix=3 router.routing=", ".Lots(3)"),
    ("router.dimension_order=1,0", ".RuleCount(5)"),
    ("network.topology=torus router.datelines=false", ".RuleCount(5)"),
    ("router.routing_cycles=1", ".RoutingCycles(1)"),
    ("router.vc_allocator=islip router.vc_allocator_iterations=2", ".VcRounds(2)"),
    ("router.switch_allocator=wavefront", ".SwitchAllocator(3)"),
    ("router.speculative=true", ".Speculative(1)"),
    ("router.priority=age", "in_cycle_i"),
    ("router.input_speedup=2", ".Speedup(2)"),
    ("router.hold_switch=true", ".HoldsSwitch(1)"),
    ("router.buffer_policy=shared", ".SharedFlits(32)"),
    ("router.flow_control=virtual-cut-through", "in_flits_i"),
    ("router.wait_for_tail_credit=true", ".Needs(2)"),
])
def test_a_variation_reaches_the_rtl(keys, shows, tmp_path):
    generate(tmp_path, "network.size=3x3", *keys.split())
    assert shows in " ".join((tmp_path / "noc_top.sv").read_text().split())


def test_a_mesh_has_five_rules_however_large_it_is(tmp_path):
    generate(tmp_path, "network.size=7x11", "generate.test_packets=1")
    assert max(re.findall(r"RuleCount\((\d+)\)", (tmp_path / "noc_top.sv").read_text())) == "5"


def test_the_results_list_the_files_and_the_list_the_design(tmp_path):
    done = generate(tmp_path / "a/b", "network.size=2x2", "--json")
    found = json.loads(done.stdout)["results"]
    assert sorted(found["files"]) == sorted(path.name for path in (tmp_path / "a/b").iterdir())
    listed = set((tmp_path / "a/b/noc.f").read_text().split())
    assert set(found["files"]) - listed == {"noc.f", "noc.toml", "noc_tb.sv"}
    assert (found["top"], found["header_bits"], found["test_packets"]) == ("noc_top", 2, 64)


@pytest.mark.parametrize("keys, bits", [("", 64), ("traffic.flit_bytes=4", 32),
                                        ("energy.flit_bits=48", 48),
                                        ("energy.flit_bits=48 rtl.flit_bits=20", 20)])
def test_a_flit_is_as_wide_as_the_configuration_says(keys, bits, tmp_path):
    done = generate(tmp_path, "network.size=2x2", *keys.split(), "--json")
    assert json.loads(done.stdout)["results"]["data_bits"] == bits


def test_the_description_finds_the_users_files_from_its_own_folder(tmp_path):
    generate(tmp_path / "deep/er", file=EXAMPLES / "graph.toml")
    done = flitloom("run", "er/noc.toml", "rtl.router=model", "--json", cwd=tmp_path / "deep")
    original = flitloom("run", EXAMPLES / "graph.toml", "--json")
    assert json.loads(done.stdout)["results"] == json.loads(original.stdout)["results"]


@pytest.mark.parametrize("keys, words", [
    ("router.kind=cut-through", "router.kind=virtual-channel"),
    ("router.internal_speedup=2", "router.internal_speedup: generated RTL cannot have an internal"),
    ("router.output_speedup=2", "router.output_speedup: generated RTL cannot have an output"),
    ("router.bypass=smart", "router.bypass: generated RTL cannot have SMART"),
    ("router.vc_allocator=select router.vc_allocator_iterations=2", "an iterated select"),
    ("router.switch_allocator=wavefront router.priority=age", "a wavefront that goes by age"),
    ("router.routing=odd-even router.selection=regional", "router.selection: generated RTL"),
    ("class.a.max_bytes_per_cycle=1 class.b.priority=0", "classes with a regulator"),
    ("class.a.weight=2 class.b.weight=1", "class.a.weight: generated RTL"),
    ("link.a.between=0-1 link.a.clock_ratio=0.5", "less than a flit in a cycle"),
    ("router.routing=all-shortest-paths failure.a.between=0-1 failure.a.from_cycle=9",
     "links that fail"),
    ("router.routing=valiant", "router.routing: generated RTL cannot have routing by the load or"),
    ("router.routing=valiant network.size=2x2", "through a random router"),
    ("router.routing=adaptive-o1turn", "by the load"),
    ("router.routing=minimal-adaptive network.topology=torus network.size=4x4", "selection=first"),
    ("rtl.flit_bits=3", "rtl.flit_bits: a flit of 3 bits cannot hold this network's header of 4"),
    ("rtl.flit_bits=12 generate.interface=axi4-stream", "whole bytes"),
    ("router.backpressure=ready router.vc_depth=1", "router.vc_depth: generated RTL cannot have"),
    ("router.backpressure=ready router.vc_depth=2 router.hold_switch=true", "with a held switch"),
    ("traffic.request_bytes=64 rtl.flit_bits=32", "endpoints put 16 bytes into a flit"),
    ("network.size=64x64", "at most 1024 nodes"),
    ("router.vcs=32", "at most 128 channels"),
    ("generate.name=a,b", "give one name"),
])
def test_what_has_no_rtl_is_named_and_nothing_is_written(keys, words, tmp_path):
    done = flitloom("generate", MESH, "network.size=3x3", *keys.split(), "--out", tmp_path / "out")
    assert (done.returncode, done.stdout) == (2, "") and words in done.stderr, done.stderr
    assert not (tmp_path / "out").exists()


def test_the_output_must_be_a_folder(saved):
    for path in (saved("file", "mine"), saved("file", "mine") / "below"):
        done = flitloom("generate", MESH, "--out", path)
        assert done.returncode == 2 and "needs a folder" in done.stderr


@pytest.mark.parametrize("keys", [
    "network.topology=crossbar network.size= network.radix=4 router.routing=",
    "network.size=2x2 traffic.packet_flits=200 router.vc_depth=1"])
def test_the_testbench_waits_for_every_packet(keys, tmp_path):
    assert "deadlock" not in generate(tmp_path, *keys.split()).stderr
    assert "PASS: 64 packets" in (tmp_path / "noc_tb.sv").read_text()


def test_generating_from_the_description_gives_the_same_files(tmp_path):
    generate(tmp_path, "network.size=2x2", "generate.interface=axi4-stream", "rtl.flit_bits=16",
             "generate.name=mine", "generate.test_packets=3")
    before = {path: path.read_text() for path in tmp_path.iterdir()}
    generate(tmp_path, file=tmp_path / "mine.toml")
    assert {path: path.read_text() for path in tmp_path.iterdir()} == before


def test_a_description_without_the_model_says_so_and_is_not_compared(tmp_path):
    done = generate(tmp_path, "network.size=2x2", "class.model.flit_rate=0.1",
                    "class.b.flit_rate=0.1")
    assert "cannot have several classes" in done.stderr
    compared = flitloom("cosim", tmp_path / "noc.toml")
    assert compared.returncode == 2 and "run the testbench" in compared.stderr


def test_heads_with_few_free_bits_get_a_note(tmp_path):
    assert "only 4 bits of data" in generate(tmp_path, "network.size=2x2", "rtl.flit_bits=6").stderr


def test_the_users_own_configuration_is_never_overwritten(saved):
    file = saved("noc.toml", MESH.read_text())
    done = flitloom("generate", file, "--out", file.parent)
    assert done.returncode == 2 and "noc.toml" in done.stderr
    assert file.read_text() == MESH.read_text()
