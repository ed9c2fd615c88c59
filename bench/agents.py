"""What agents cost beside synthetic requests of the same size, rate and targets."""
from functools import partial

from measure import EXAMPLES, Bench


def cost(bench: Bench) -> None:
    """A flit-hop of agents against one of synthetic requests."""
    for side, rate, cycles in [(8, 0.012, 200_000), (32, 0.003, 20_000)]:
        memories = [node for node in range(side * side) if node % side in (0, side - 1)]
        common = (EXAMPLES / "mesh8-vc.toml", f"network.size={side}x{side}", "run.precision=0",
                  f"run.cycles={cycles}", f"group.memory.nodes={memories}",
                  f"group.cores.nodes={sorted(set(range(side * side)) - set(memories))}",
                  "group.memory.service_cycles=20", "traffic.packet_flits=")
        synthetic = ("traffic.targets=memory", f"traffic.packet_rate={rate}")
        agents = ("agent.a.initiators=cores", "agent.a.targets=memory", "agent.a.process=poisson",
                  "agent.a.addresses=random", "agent.a.write_fraction=0.5",
                  f"agent.a.bytes_per_cycle={64 * rate}", "agent.a.deadline_cycles=1000")
        for way, options in [("one thread", ("--engine", "sequential")), ("no option", ())]:
            found = bench.medians(
                {name: partial(bench.ns_per_flit_hop, *common, *keys, *options)
                 for name, keys in [("synthetic", synthetic), ("agents", agents)]}, "ns")
            bench.at_most(f"{side}x{side}, {way}, a flit-hop of agents over one of requests",
                          found["agents"] / found["synthetic"], 1.3)
