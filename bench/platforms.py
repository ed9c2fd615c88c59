"""The targets for the TLM interconnect and for predictions."""
import json
from functools import partial

from measure import EXAMPLES, Bench, run_process

READS = 2000


def tlm(bench: Bench) -> None:
    """A 16x16 mesh behind TLM sockets, against the same traffic without them."""
    def behind_sockets(kind: str, idle_seconds: int) -> float:
        program = bench.flitloom.parent / "tlm_load"
        output = run_process(program, kind, str(READS), str(idle_seconds)).output
        hops, seconds = output.split()[-2:]
        return 1e9 * float(seconds) / int(hops)

    for kind in ("cut-through", "virtual-channel"):
        found = bench.medians({
            "without": partial(
                bench.ns_per_flit_hop, EXAMPLES / "torus16.toml", "network.topology=mesh",
                f"router.kind={kind}", "traffic.request_reply=true", "traffic.write_fraction=0",
                "traffic.message_flits=1,1,5,1", "traffic.max_outstanding=1",
                "traffic.process=batch", f"traffic.batch_packets={2 * READS}", "--threads", "1"),
            "with": partial(behind_sockets, kind, 0),
            "with a pause of 10^11 cycles": partial(behind_sockets, kind, 100),
        }, "ns a flit-hop")
        bench.at_most(f"{kind}, cost behind sockets", found["with"] / found["without"], 2)
        bench.at_most(f"{kind}, cost with the pause",
                      found["with a pause of 10^11 cycles"] / found["with"], 1.1)


def predicted(bench: Bench, example: str, processors: int, *overrides: str) -> float:
    output = run_process(bench.flitloom, "predict", EXAMPLES / example, *overrides,
                         f"predict.processors={processors}", "--json").output
    return float(json.loads(output)["results"]["processors"][str(processors)]["speedup"])


def predictions(bench: Bench) -> None:
    """Predicted speed-ups against Miguel Alonso's, and against two threads of this machine."""
    for host, side, processors, published in [
        ("paragon", 24, 16, 10), ("paragon", 24, 36, 21), ("paragon", 90, 36, 24.3),
        ("paragon", 90, 100, 70), ("supernode", 24, 16, 4.55), ("ethernet", 24, 16, None),
        ("ethernet", 90, 4, None),
    ]:
        found = predicted(bench, f"torus{side}.toml", processors, f"predict.host={host}",
                          "predict.protocol=conservative")
        case = f"{host}, {side}x{side} on {processors}: {found:.3g}"
        if published is None:
            print("       " + case)
        else:
            bench.at_most(f"{case} against {published}, error", abs(found / published - 1), 0.25)
    for side in (32, 90):
        run = partial(bench.seconds, EXAMPLES / f"torus{side}.toml",
                      f"run.cycles={30_000_000 // side**2}")
        times = bench.medians({"1": partial(run, "--threads", "1"),
                               "2": partial(run, "--threads", "2")}, "s")
        found, measured = predicted(bench, f"torus{side}.toml", 2), times["1"] / times["2"]
        bench.at_most(f"{side}x{side} on two threads: {found:.3g} against {measured:.3g}, error",
                      abs(found / measured - 1), 0.2)
