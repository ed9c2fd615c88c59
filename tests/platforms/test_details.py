"""Statistics for each link, channel, router and source, and energy."""
import csv
import json

import pytest
from command import EXAMPLES, assert_engines_agree, flitloom, results

MESH = [EXAMPLES / "mesh8-vc.toml", "network.size=4x4", "run.precision=0", "run.cycles=600"]


def total(path, column):
    return sum(int(row[column]) for row in csv.DictReader(path.open()))


@pytest.mark.parametrize("kind", ["virtual-channel", "cut-through"])
def test_the_files_add_up(kind, tmp_path):
    case = [*MESH, f"router.kind={kind}", "traffic.collective=all-to-all"]
    found = results(*case, f"statistics.csv={tmp_path}")
    flits = 16 * 15 * 256
    assert total(tmp_path / "links.csv", "flits") == found["flit_hops"] + flits
    assert total(tmp_path / "routers.csv", "flits") == found["activity"]["switch_flits"]
    assert total(tmp_path / "sources.csv", "delivered_packets") == flits // 4
    assert (found["fairness"], found["activity"]["link_flits"]) == (
        pytest.approx(1), found["flit_hops"])
    if kind == "virtual-channel":
        assert total(tmp_path / "channels.csv", "flits") == found["flit_hops"] + flits


@pytest.mark.parametrize("phases", ["run.drain=0", "run.drain=5000", "run.precision=0.01"])
def test_the_sources_cover_only_the_measurement(phases, tmp_path):
    found = results(*MESH, "run.warmup=3000", phases, f"statistics.csv={tmp_path}")
    rates = [float(row["accepted_flit_rate"])
             for row in csv.DictReader((tmp_path / "sources.csv").open())]
    assert sum(rates) / 16 == pytest.approx(found["accepted_flit_rate"])


@pytest.mark.parametrize("network, rows", [
    (["network.topology=fat-tree"], 3), (["network.topology=butterfly"], 3),
    (["network.size=4x4x4"], 8), (["network.topology=dragonfly"], None),
    (["network.topology=graph", f"network.file={EXAMPLES}/petersen.anynet"], 6),
])
def test_every_router_has_a_place_of_its_own_in_a_heat_map(network, rows, tmp_path):
    flitloom("run", *MESH[:1], *MESH[2:], "router.routing=shortest-paths", *network,
             "traffic.flit_rate=0.01", "--report", tmp_path / "run.html")
    page = (tmp_path / "run.html").read_text()
    drawn = json.JSONDecoder().raw_decode(page[page.index('"routers":{') + 10:])[0]
    assert len(set(zip(drawn["x"], drawn["y"]))) == len(drawn["occupancy"])
    assert rows in (None, len(set(drawn["y"])))


def test_details_change_nothing_and_are_exact():
    found = assert_engines_agree(*MESH, "statistics.details=true")
    assert results(*MESH).items() <= found.items()


def test_a_hot_spot_is_the_bottleneck_and_is_unfair():
    found = results(*MESH, "statistics.details=true", "traffic.pattern=hot-spot",
                    "traffic.hot_spot_nodes=5", "traffic.hot_spot_fraction=0.8")
    assert found["bottleneck"]["channel"].startswith("router_1_1.")
    assert found["bottleneck"]["load"] > 0.95 and found["fairness"] < 0.9


def test_energies_can_be_replaced():
    free = [f"energy.{name}_pj=0" for name in ("buffer_write", "buffer_read", "switch", "routing")]
    found = results(*MESH, "statistics.details=true", *free, "energy.link_pj=2")
    assert found["energy"]["pj"] == 2 * found["activity"]["link_flits"] > 0
    assert found["buffer_bits"] == (48 + 16) * 4 * 8 * 64
