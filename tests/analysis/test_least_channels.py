"""Each routing algorithm is free of deadlock with as few virtual channels as the manual gives."""
import re

import pytest
from command import ROOT, check

MESHES = ["mesh size=3x3", "mesh size=5x4"]
CUBES = [*MESHES, "mesh size=3x2x3"]
TORI = ["torus size=4x4", "torus size=5x3", "torus size=7"]
FLATTENED = ["flattened-butterfly size=3x3", "flattened-butterfly size=4x2x2"]
DRAGONFLIES = ["dragonfly router_nodes=1 group_routers=2 global_links=1",
               "dragonfly router_nodes=1 group_routers=4 global_links=2",
               "dragonfly router_nodes=1 group_routers=4 global_links=2 groups=6"]
TREES = ["fat-tree radix=2 stages=3", "fat-tree radix=4 stages=2"]
# By the words of the manual's second column.
NETWORKS = {"two-dimensional meshes": MESHES, "meshes": CUBES, "tori": TORI,
            "flattened butterflies": FLATTENED, "dragonfly": DRAGONFLIES, "fat tree": TREES,
            "express mesh": ["express-mesh size=4x4", "express-mesh size=6x6"],
            "butterflies": ["butterfly radix=2 stages=3", "butterfly radix=3 stages=2"],
            "crossbar": ["crossbar radix=5"],
            "any whose links lead both ways": [*MESHES, *TORI, *DRAGONFLIES],
            "any": [*MESHES, *TORI, *TREES, *DRAGONFLIES],
            "any other": ["slim-fly radix=3", *TREES]}


def documented_cases():
    table = (ROOT / "docs/routing.md").read_text().split("| least VCs |")[1].split("\n\n")[0]
    for row in table.splitlines()[2:]:
        names, kinds, least, path = (cell.strip() for cell in row.strip("|").split("|"))
        if "can deadlock" in path or names == "`table`":
            continue
        counts = re.findall(r"\d+", least)
        for name in re.findall("`(.+?)`", names):
            for kind in kinds.split(", "):
                yield pytest.param(name, NETWORKS[kind], counts[-1 if kind == "tori" else 0],
                                   id=f"{name} on {kind}")


@pytest.mark.repetitive(4)
@pytest.mark.parametrize("routing, networks, vcs", documented_cases())
def test_the_documented_least_number_has_a_proof(routing, networks, vcs, saved):
    design = saved("net.toml", "[router]\nkind = 'virtual-channel'\n[traffic]\nflit_rate = 0.1\n")
    for network in networks:
        keys = [f"network.{word}" for word in f"topology={network}".split()]
        assert check(design, *keys, f"router.routing={routing}", f"router.vcs={vcs}")["proof"]
