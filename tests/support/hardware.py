"""What the tests of the RTL share."""
import json
import shutil

import pytest
from command import ROOT, TORUS, flitloom

RTL = ROOT / "rtl/sv"
SOURCES = sorted(RTL.glob("*.sv"), key=lambda path: "_pkg" not in path.name)
needs_verilator = pytest.mark.skipif(not shutil.which("verilator"), reason="no Verilator")
needs_yosys = pytest.mark.skipif(not shutil.which("yosys"), reason="no Yosys")

FST_START = (329).to_bytes(9, "big")  # The type of the header block, 0, and its length.
CT = [TORUS, "network.size=4x4", "run.warmup=100", "run.cycles=600"]
VC = [*CT, "router.kind=virtual-channel"]
SMALL_CT = [*CT, "router.transit_queue=3", "rtl.flit_bits=16"]
SMALL_VC = [*VC, "router.vcs=2", "router.vc_depth=3", "rtl.flit_bits=16"]


def checked(command, *arguments, **options):
    done = flitloom(command, *arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["results"]


def mutant(folder, file, old, new):
    """The override that runs the RTL with one piece of text replaced."""
    text = (RTL / file).read_text()
    assert text.count(old) == 1
    (folder / file).write_text(text.replace(old, new))
    return f"rtl.sources={folder}"
