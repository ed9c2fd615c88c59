"""Every topology and algorithm on each router that takes it."""
import pytest
from command import ROOT, SANITIZED, TORUS, assert_engines_agree, refusal, results
from pytest import approx

ROUTER_KEYS = ("routing", "selection", "random_half_way", "ugal_threshold")


def networks(takes=True):
    for line in (ROOT / "tests/support/networks.txt").read_text().splitlines():
        if line.startswith("#"):
            continue
        _, routers, *words = line.replace("file=", f"file={ROOT}/").split()
        keys = [
            ("router." if word.startswith(ROUTER_KEYS) else "network.") + word for word in words
        ]
        for kind in ("virtual-channel", "cut-through"):
            if takes == (routers == "both" or kind == "virtual-channel"):
                yield pytest.param([f"router.kind={kind}", *keys], id=f"{kind} {line}")


@pytest.mark.parametrize("network", networks())
def test_an_almost_empty_network_has_the_latency_of_the_formula(network):
    found = results(TORUS, *network, "traffic.flit_rate=0.0004", "run.cycles=300000")
    hops = found["hops"]
    formula = 2 * hops + 4 + 3 if "router.kind=cut-through" in network else 4 * (hops + 1) + 2 + 3
    assert found["latency"]["mean"] == approx(formula, abs=0.05)
    assert found["delay"]["mean"] == approx(found["latency"]["mean"] - formula, abs=1e-9)


@pytest.mark.parametrize("network", networks())
@pytest.mark.parametrize("pattern", ["uniform", "tornado"])
def test_an_overload_drains(network, pattern):
    packets = 100 if SANITIZED else 1500
    found = results(
        TORUS,
        *network,
        "router.vc_depth=2",
        "router.transit_queue=2",
        "traffic.process=batch",
        f"traffic.batch_packets={packets}",
        f"traffic.pattern={pattern}",
        "traffic.packet_mix=[[1,1],[6,1]]",
    )
    assert (found["status"], found["packets"]["in_flight"]) == ("ok", 0)
    assert found["packets"]["delivered"] % packets == 0 < found["packets"]["delivered"]


@pytest.mark.threads
@pytest.mark.parametrize("network", list(networks())[:: 5 if SANITIZED else 1])
def test_the_engines_agree(network):
    found = assert_engines_agree(
        TORUS, *network, "traffic.flit_rate=0.45", "run.warmup=50", "run.cycles=200"
    )
    assert found["packets"]["delivered"] > 0


@pytest.mark.parametrize("network", networks(takes=False))
def test_the_cut_through_router_refuses_what_needs_virtual_channels(network):
    assert "set router.kind=virtual-channel" in refusal(TORUS, *network)
