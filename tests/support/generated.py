"""Generates networks, draws random designs, and checks their RTL with the usual tools."""
import random
import shutil
import subprocess

import pytest
from command import EXAMPLES, flitloom

MESH = EXAMPLES / "mesh8-vc.toml"
needs_icarus = pytest.mark.skipif(not shutil.which("iverilog"), reason="needs Icarus Verilog")


def tool(folder, *command):
    return subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True,
                          timeout=3000)


def generate(folder, *keys, file=MESH):
    done = flitloom("generate", file, *keys, "--out", folder)
    assert done.returncode == 0, done.stderr
    return done


def under_icarus(folder, name="noc", files=None):
    """What the testbench prints."""
    built = tool(folder, "iverilog", "-g2012", *(files or ["-f", f"{name}.f"]), f"{name}_tb.sv",
                 "-s", f"{name}_tb")
    assert built.returncode == 0, built.stderr
    return tool(folder, "vvp", "a.out").stdout


def assert_lints(folder, name="noc"):
    done = tool(folder, "verilator", "--lint-only", "-Wall", "-f", f"{name}.f")
    assert (done.returncode, done.stderr) == (0, "")


def yosys(folder, script):
    files = " ".join((folder / "noc.f").read_text().split())
    done = tool(folder, "yosys", "-q", "-p",
                f"read_verilog -sv -defer {files}; hierarchy -check -top noc_top; {script}")
    assert done.returncode == 0, done.stdout + done.stderr


def assert_has_no_latch(folder):
    yosys(folder, "proc -noopt; select -assert-none t:$*latch* t:$sr; select -assert-min 1 t:$dff")


# Each topology, and the routings to try on it.
SHAPES = [
    ("topology=mesh size=3x2", "dor west-first north-last odd-even unrestricted-adaptive"),
    ("topology=mesh size=2x3", "minimal-adaptive booksim-min-adapt o1turn"),
    ("topology=mesh size=3x3", "dor odd-even west-first"),
    ("topology=mesh size=2x2x2", "dor negative-first o1turn"),
    ("topology=mesh size=2x2 concentration=2", "dor"),
    ("topology=mesh size=3x2 failed_links=1-4", "up-down all-shortest-paths"),
    ("topology=torus size=4x2", "dor minimal-adaptive"),
    ("topology=torus size=3x2 directions=1,-1", "dor"),
    ("topology=ring routers=6", "dor shortest-paths all-shortest-paths"),
    ("topology=ring routers=4", "dor"),
    ("topology=hypercube routers=4", "dor"),
    ("topology=flattened-butterfly size=3x2", "dor"),
    ("topology=fat-tree radix=2 stages=2", "all-shortest-paths up-down nca"),
    ("topology=fat-tree radix=3 stages=2", "nca"),
    ("topology=omega radix=2 stages=2", "destination-tag"),
    ("topology=crossbar radix=5", "destination-tag"),
    ("topology=leaf-spine leaves=3 spines=2 router_nodes=2", "all-shortest-paths"),
    ("topology=dragonfly router_nodes=1 group_routers=2 global_links=1", "dragonfly-minimal"),
    (f"topology=graph file={EXAMPLES / 'petersen.anynet'}", "up-down"),
]
ALLOCATORS = "input-first output-first islip wavefront"
# How often each option is drawn, and its values. One value may be several keys.
OPTIONS = [
    (1.0, "router.vcs", "1 2 2 3 4"),
    (1.0, "router.vc_depth", "1 2 3 4 6 8 9"),
    (1.0, "rtl.flit_bits", "24 32 40"),
    (0.8, "traffic.packet_mix", "[[1,1],[3,1]] [[2,1]] [[1,1],[2,1],[6,1]]"),
    (0.3, "network.link_cycles", "0 2 3"),
    (0.3, "network.node_link_cycles", "0 0 2"),
    (0.3, "router.routing_cycles", "1 2 3"),
    (0.4, "router.vc_allocation_cycles", "0 0 2 3"),
    (0.4, "router.switch_allocation_cycles", "0 0 2 3"),
    (0.3, "router.switch_traversal_cycles", "0 0 2"),
    (0.2, "router.switch_traversal_cycles",
     "0;router.switch_allocation_cycles=0;router.vc_allocation_cycles=0;"
     "network.node_link_cycles=0"),
    (0.2, "router.credit_cycles", "0 2"),
    (0.1, "router.node_credit_cycles", "1 3"),
    (0.5, "router.vc_allocator", ALLOCATORS),
    (0.5, "router.switch_allocator", ALLOCATORS),
    (0.5, "router.vc_allocator_iterations", "2 3"),
    (0.5, "router.switch_allocator_iterations", "2 3"),
    (0.5, "router.backpressure", "on-off on-off;router.vc_depth=10 ready"),
    (0.4, "router.flow_control",
     "virtual-cut-through store-and-forward bubble bubble;router.vc_depth=12"),
    (0.5, "router.bubble_unit", "flits"),
    (0.35, "router.speculative", "true"),
    (0.2, "router.hold_switch", "true"),
    (0.15, "router.wait_for_tail_credit", "true"),
    (0.2, "router.input_speedup", "2 3"),
    (0.3, "router.buffer_policy", "shared dynamic shifting"),
    (0.5, "router.selection", "random first first flow"),
    (0.1, "router.keeps_vc", "true"),
    (0.2, "router.datelines", "false"),
    (0.3, "router.random_half_way", "true"),
    (0.1, "router.dimension_order", "1,0"),
    (0.15, "router.turn_cycles", "1;router.node_turns=true 2"),
    (0.1, "link.deep.vc_depth", "5;link.deep.between=0-1;link.deep.cycles=2"),
    (0.15, "network.subnetworks", "2 2;subnetwork.1.link_cycles=2"),
    (0.15, "traffic.request_reply", "true true;router.message_vcs=0-0,0-0,1-1,1-1"),
    (0.3, "class.a.priority", "1;class.b.priority=0 0;class.b.priority=5;class.c.priority=5 "
                              "2;class.b.vcs=1 0;class.b.in_order=true"),
    (0.4, "router.priority", "class class age"),
    (0.3, "generate.interface", "axi4-stream"),
]


def generate_random(folder, seed):
    """Draws designs until one is not refused, and gives its keys."""
    draw = random.Random(seed)
    base = folder / "base.toml"
    base.write_text('[router]\nkind = "virtual-channel"\n[traffic]\nflit_rate = 0.2\n')
    while True:
        shape, routings = draw.choice(SHAPES)
        keys = [f"network.{key}" for key in shape.split()]
        keys += [f"router.routing={draw.choice(routings.split())}", f"run.seed={seed}"]
        for chance, key, values in OPTIONS:
            if draw.random() < chance:
                keys += f"{key}={draw.choice(values.split())}".split(";")
        done = flitloom("generate", base, *keys, "--out", folder)
        assert done.returncode in (0, 2), (keys, done.stderr)
        if done.returncode == 0:
            return keys
