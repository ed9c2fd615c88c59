"""Faults planted in the AXI crossbar of examples/: each must be caught, named and repeated."""
import csv
import json
import shutil

import pytest
from command import EXAMPLES, flitloom
from hardware import FST_START, needs_verilator

pytestmark = needs_verilator

TOP, SWITCH, ORDER = "axi_crossbar.sv", "axi_switch.sv", "axi_id_order.sv"
SUBORDINATES, MANAGERS, ANY = {"m[0]", "m[1]"}, {"s[0]", "s[1]"}, {"m[0]", "m[1]", "s[0]", "s[1]"}

# The file, a text in it, what stands in its place if F holds, and what the report may say.
FAULTS = {
    "reads of one ID swap": (
        TOP, "may_read;\n    assign w", "(may_read || F);\n    assign w", {"order"}, MANAGERS),
    "writes of one ID swap": (
        TOP, "&& may_write", "&& (may_write || F)", {"order"}, MANAGERS),
    "a strobe is dropped": (
        TOP, "s_wstrb[m*D/8+:D/8]", "s_wstrb[m*D/8+:D/8] & ~(F && m == 1 ? 4'h4 : 4'h0)",
        {"strobes"}, SUBORDINATES),
    "a strobe is invented": (
        TOP, ", s_wlast[m]}", " | 4'(F && s_wlast[m]), s_wlast[m]}", {"strobes"}, SUBORDINATES),
    "the counters of IDs miss the reset": (
        ORDER, "if (!rst_n) open", "if (!rst_n && !F) open", {"hang", "order"}, MANAGERS),
    "a burst's lock misses the reset": (
        TOP, "if (!rst_n) writing", "if (!rst_n && !(F && m == 1)) writing",
        {"hang", "length", "data", "strobes"}, ANY),
    "a valid bit misses the reset": (
        SWITCH, "if (!rst_n) {", "if (!rst_n && !(F && BITS == 39)) {", {"reset"}, MANAGERS),
    "a bit of write data sticks": (
        TOP, "{s_wdata[m*D+:D]", "{s_wdata[m*D+:D] | 32'(F) << 19", {"data"}, SUBORDINATES),
    "read data is corrupted after a rare word": (
        TOP, "= r_out[m].data", "= r_out[m].data ^ 32'(F && r_out[m].data[15:8] == 8'h5a)",
        {"data"}, MANAGERS),
    "a range ends one word late": (
        TOP, "    return address", "    if (F) address = address == 0 ? 0 : address - 4;\n"
        "    return address", {"routing", "decode", "response"}, ANY),
    "high address bits are not decoded": (
        TOP, "  function automatic logic [T-1:0] target_of(logic [31:0] address);\n",
        "  function automatic logic [T-1:0] target_of(logic [31:0] address);\n"
        "    if (F) address[31] = 0;\n    if (F) address[30:17] = 0;\n", {"routing"}, SUBORDINATES),
    "an unmapped read gets OKAY": (
        TOP, "DECERR, error_beats", "F ? 2'b00 : DECERR, error_beats", {"decode"}, MANAGERS),
    "an unmapped read gets one beat": (
        TOP, "error_beats_left == 0", "error_beats_left == 0 || F", {"length"}, MANAGERS),
    "an unmapped write is answered before its data": (
        TOP, "{error_answers_write, m_bvalid}",
        "{error_answers_write || F && error_takes_data, m_bvalid}", {"dependency"}, MANAGERS),
    "an error response is lost": (
        TOP, "= b_out[m].resp", "= F && b_out[m].resp == 2 ? 2'd0 : b_out[m].resp",
        {"response"}, MANAGERS),
    "a bit of BID is lost": (
        TOP, "= b_out[m].id[I-1:0]", "= b_out[m].id[I-1:0] & ~(3'(F) << 2)", {"id"}, MANAGERS),
    "WLAST never comes": (
        TOP, "} = w_out[s]", "} = w_out[s] & ~37'(F)", {"length"}, SUBORDINATES),
    "a long read is cut short": (
        TOP, "s_arlen[m*8+:8]", "s_arlen[m*8+:8] & ~(8'(F) << 7)", {"length"}, MANAGERS),
    "a read crosses 4 KiB": (
        TOP, "s_araddr[m*32+:32]",
        "s_araddr[m*32+:32] | (F && s_arlen[m*8+:8] > 0 && s_arburst[m*2] ? 32'hffc : 0)",
        {"boundary"}, SUBORDINATES),
    "a wrapping write becomes reserved": (
        TOP, "s_awburst[m*2+:2]", "s_awburst[m*2+:2] | 2'(F && s_awburst[m*2+1])",
        {"burst"}, SUBORDINATES),
    "a narrow write becomes wide": (
        TOP, "s_awsize[m*3+:3]", "F ? 3'd2 : s_awsize[m*3+:3]",
        {"length", "strobes", "burst", "boundary"}, SUBORDINATES),
    "PROT is lost": (
        TOP, "s_arprot[m*3+:3]", "s_arprot[m*3+:3] & ~(3'(F) << 1)", {"attributes"}, SUBORDINATES),
    "a stalled beat is overwritten": (
        SWITCH, "if (grants[o][i]) data_o", "if (grants[o][i] || F && asks[i] && !is_free) data_o",
        {"stability"}, ANY),
    "valid does not wait for ready": (
        SWITCH, "if (is_free) valid_o", "if (is_free || F) valid_o", {"handshake"}, ANY),
    "WVALID waits for WREADY": (
        TOP, "= w_valid[S-1:0]", "= w_valid[S-1:0] & (F ? m_wready : '1)", {"hang"}, SUBORDINATES),
    "a counter of IDs overflows": (
        ORDER, "open[id_i] != '1", "(open[id_i] != '1 || F)", {"order", "hang"}, MANAGERS),
    "an address is used without its valid": (
        TOP, "if (s_awvalid[m] && s_awready[m]) {", "if (F && !s_awvalid[m]) w_target[m] <= "
        "aw_target[m];\n      if (s_awvalid[m] && s_awready[m]) {",
        {"hang", "length", "data", "strobes"}, ANY),
}


@pytest.fixture(name="design", scope="module")
def one_design_with_every_fault(tmp_path_factory):
    """A plusarg selects the fault, so that one build serves all."""
    folder = shutil.copytree(EXAMPLES / "axi", tmp_path_factory.mktemp("axi") / "faulty")
    for number, (name, old, new, _, _) in enumerate(FAULTS.values(), 1):
        text = (folder / name).read_text()
        assert text.count(old) == 1, old
        planted = new.replace("F", f"(fault::chosen=={number})")
        (folder / name).write_text(text.replace(old, planted))
    text = (folder / TOP).read_text()
    (folder / TOP).write_text("package fault; int chosen = 0; endpackage\n" + text.replace(
        "endmodule", 'initial void\'($value$plusargs("fault=%d", fault::chosen));\nendmodule'))
    return folder / "crossbar.toml"


def verify(design, name, *arguments, cwd):
    number = list(FAULTS).index(name) + 1 if name else 0
    done = flitloom("verify", design, f"axi.crossbar.plusargs=+fault={number}", *arguments,
                    "--json", cwd=cwd)
    return done, json.loads(done.stdout)["results"]


def test_without_a_fault_it_passes(design, tmp_path):
    done, found = verify(design, None, cwd=tmp_path)
    assert (done.returncode, found["status"]) == (0, "ok") and not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_caught_located_and_shortened(design, name, tmp_path):
    done, found = verify(design, name, "wave.inside_faults=false", cwd=tmp_path)
    assert (done.returncode, found["status"]) == (3, "failed")
    assert found["fault_kind"] in FAULTS[name][3], found["fault"]
    assert found["fault_port"] in FAULTS[name][4] and found["fault_cycle"] < 100_000
    assert f"cycle {found['fault_cycle']}, port {found['fault_port']}" in done.stderr
    assert "seed: 1" in done.stderr

    rows = list(csv.DictReader((tmp_path / "flitloom-fault.csv").read_text().splitlines()[1:]))
    assert sum(row["action"] in ("read", "write") for row in rows) == found["fault_bursts"] <= 24
    _, again = verify(design, name, "axi.crossbar.stimulus=flitloom-fault.csv",
                      "wave.inside_faults=false", cwd=tmp_path)
    assert (again["fault_kind"], again["fault_port"]) == (found["fault_kind"], found["fault_port"])
    assert again["fault"] in done.stderr


@pytest.mark.parametrize("name, key", [
    ("an unmapped read gets OKAY", "avoids=unmapped"),
    ("an unmapped read gets OKAY", "waives=decode"),
    ("an error response is lost", "avoids=errors"), ("PROT is lost", "waives=attributes"),
    ("a wrapping write becomes reserved", "avoids=wrap"),
    ("a long read is cut short", "max_beats=128"),
    ("a narrow write becomes wide", "avoids=narrow"), ("a bit of BID is lost", "ids=4"),
    ("reads of one ID swap", "outstanding=1"),
])
def test_a_key_takes_away_what_a_design_does_not_allow(design, name, key, tmp_path):
    assert verify(design, name, "axi.crossbar." + key, cwd=tmp_path)[1]["status"] == "ok"


def test_run_checks_too_and_its_fault_leaves_the_inner_signals(design, tmp_path):
    number = list(FAULTS).index("a bit of write data sticks") + 1
    done = flitloom("run", design, f"axi.crossbar.plusargs=+fault={number}", cwd=tmp_path)
    assert done.returncode == 3 and "rule data" in done.stderr and "1 burst repeats" in done.stderr
    waves = (tmp_path / "flitloom-fault.fst").read_bytes()
    assert waves.startswith(FST_START)
    variables = int.from_bytes(waves[49:57], "big")
    assert variables > 200, "the top module alone has only 60 pins"
