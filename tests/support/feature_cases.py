"""Random combinations of all that a network of virtual-channel routers and its traffic can have.

A case lists the rows of the table of abilities that it was drawn to need, by their names.
"""
from dataclasses import dataclass, field

from command import EXAMPLES
from router_cases import BASE, draw_router, draw_traffic
from tasks import COLUMNS

# With their nodes. Those of 16 nodes can stand beside each other as subnetworks.
SHAPES = [
    (16, "topology=mesh size=4x4 routing=dor"),
    (16, "topology=mesh size=4x4 routing=dor"),
    (16, "topology=torus size=4x4 routing=dor"),
    (16, "topology=torus size=4x4 directions=[1,-1] routing=dor"),
    (16, "topology=mesh size=2x2 concentration=2x2 routing=dor"),
    (16, "topology=mesh size=4x4 routing=west-first"),
    (16, "topology=mesh size=4x4 routing=o1turn"),
    (16, "topology=mesh size=4x4 routing=minimal-adaptive"),
    (16, "topology=flattened-butterfly size=4x4 routing=dor"),
    (16, "topology=fat-tree radix=2 stages=4 routing=adaptive-nca"),
    (16, "topology=omega radix=2 stages=4 routing=destination-tag"),
    (16, "topology=crossbar radix=16 routing=destination-tag"),
    (14, "topology=mesh size=4x3 extra_nodes=[0,7] routing=dor"),
    (24, "topology=mesh size=3x2 dies=[2,2] routing=dor"),
    (20, "topology=dragonfly router_nodes=1 groups=5 routing=ugal ugal_threshold=0"),
    (10, f"topology=graph file={EXAMPLES}/petersen.anynet routing=up-down"),
    (144, "topology=mesh size=6x6 dies=[2,2] gateways=[7,10,25,28] routing=dor"),
    (90, "topology=mesh size=10x9 routing=dor"),
    (132, "topology=torus size=12x11 routing=dor"),
]
# What only modules have, with the key that tiles must name as the reason.
ONLY_MODULES = [
    ("router.hold_switch=true", "router.hold_switch"),
    ("router.internal_speedup=1.5", "router.internal_speedup"),
    ("router.buffer_policy=dynamic router.flow_control=wormhole", "router.buffer_policy"),
    ("router.output_speedup=2 router.output_buffer_flits=2", "router.output_buffer_flits"),
    ("router.vc_allocator=wavefront", "router.vc_allocator"),
    ("router.pipelined=false router.routing_cycles=2", "router.pipelined"),
    ("router.flow_control=store-and-forward router.vc_depth=20", "router.flow_control"),
    ("router.speculative=true router.vc_allocation_cycles=2", "router.vc_allocation_cycles"),
    ("router.switch_allocation_cycles=17", "router.switch_allocation_cycles"),
]


@dataclass
class Case:
    keys: dict = field(default_factory=dict)
    features: set = field(default_factory=set)
    obstacle: str = ""  # The key for which it cannot run on tiles.

    def add(self, text, feature=None):
        self.keys.update(word.split("=", 1) for word in text.split())
        self.features |= {feature} if feature else set()

    def words(self):
        return [*BASE, *(f"{key}={value}" for key, value in self.keys.items())]


def draw_structure(draw, case):
    """Returns the nodes and the subnetworks."""
    nodes, shape = draw.choice(SHAPES)
    subnetworks = draw.choice([1, 1, 1, 2, 2, 3])
    plain = [one for one in SHAPES if one[0] == 16 and "tion" not in one[1].split(" routing")[0]]
    if subnetworks > 1 and (nodes, shape) in plain and draw.random() < 0.7:
        for index in range(subnetworks):
            own = draw.choice([one for count, one in SHAPES if count == 16]) if index else shape
            own += f" link_cycles={draw.choice([1, 3])} flit_bytes={draw.choice([8, 16])}"
            case.add(" ".join(f"subnetwork.{index}.{word}" for word in own.split()), "unequal")
    else:
        case.add(" ".join(("router." if word.startswith(("routing", "ugal")) else "network.") + word
                          for word in shape.split()))
    if subnetworks > 1:
        case.add(f"network.subnetworks={subnetworks}", "subnetworks")
    if "graph" not in shape:
        case.add(f"network.link_cycles={draw.choice([1, 1, 1, 2, 9, 80, 300])} "
                 f"network.node_link_cycles={draw.choice([1, 1, 1, 3, 40])}")
    if "crossbar" not in shape and "4x4" in shape and draw.random() < 0.4:
        case.add(f"link.slow.dimension={draw.randrange(2)} link.slow.subnetwork=0 link.slow."
                 + draw.choice(["bytes=4", "bytes=5", "clock_ratio=0.4"]), "slow links")
    if "dies" in shape:
        case.add(f"link.slow.dies=true link.slow.bytes=6 link.slow.parallel={draw.choice([1, 4])}",
                 "slow links")
    return nodes, subnetworks


def draw_options(draw, case):
    case.add(" ".join(draw_router(draw, [f"{key}={value}" for key, value in case.keys.items()], 0)))
    case.keys["router.vcs"] = draw.choice([4, 4, 5, 7])
    if draw.random() < 0.3:
        case.add("router.speculative=true router.vc_allocation_cycles=1 "
                 "router.switch_allocation_cycles=1", "speculation")
    if draw.random() < 0.2:
        case.add(draw.choice(["router.priority=age", "router.switch_allocator=wavefront",
                              "router.switch_allocator=select"])
                 + " router.switch_allocation_cycles=1", "no gates")
    for side in ("input", "output"):
        if draw.random() < 0.25:
            case.add(f"router.{side}_speedup={draw.choice([2, 2, 3])}", f"{side} speed-up")


def draw_classes(draw, case):
    names = ["a", "b", "c"][:draw.choice([0, 0, 2, 3])]
    for name in names:
        case.add(f"class.{name}.priority={draw.randrange(3)}", "classes")
    if names and draw.random() < 0.7:
        case.add("router.priority=class", "priorities")
    return names


def draw_endpoints(draw, case, nodes):
    choices = {"startup_cycles": [7], "transfer_cycles": [1, 5], "peer_cycles": [3],
               "service_cycles": [2, 30], "outstanding": [1, 4], "queue": [1, 3],
               "bytes_per_cycle": [3, 11.3], "read_bytes_per_cycle": [5.5]}
    case.add(f"group.far.nodes={draw.sample(range(nodes), 3)}".replace(" ", ""))
    for table in ("endpoint", "group.far"):
        for key, values in choices.items():
            if draw.random() < 0.2:
                case.add(f"{table}.{key}={draw.choice(values)}",
                         "limits" if "bytes" in key or key == "queue" else None)
    case.add(f"traffic.header_flits={draw.choice([0, 0, 1])} router.vcs={draw.choice([7, 8])}")


def draw_task_rows(draw, nodes, subnetworks, classes, trees):
    rows = []
    for number in range(draw.choice([6, 40, 90])):
        node, *others = draw.sample(range(nodes), draw.choice([2, 2, 3, 6]))
        operation = draw.choice(["send", "write", "read", "compute", "all-reduce", "all-to-all",
                                 *["multicast", "multicast", "reduce"] * trees])
        after = " ".join(f"t{draw.randrange(number)}.0" for _ in range(draw.randrange(2) * number
                                                                       // max(number, 1)))
        rest = [after, draw.randrange(subnetworks), draw.choice(classes or [""]),
                draw.choice(["", "", "", 300])]
        size = draw.choice([1, 40, 200, 700])
        if operation == "compute":
            rows.append([f"t{number}.0", node, operation, "", "", size, after, "", "", ""])
            continue
        collective = operation.startswith("all-")
        if collective and draw.random() < 0.2 and nodes <= 16:
            node, *others = range(nodes)
        members = [node, *others] if collective else [node]
        peers = " ".join(map(str, members if collective else others))
        rows += [[f"t{number}.{place}", member, operation, peers, size, "", *rest]
                 for place, member in enumerate(members)]
        if operation == "multicast":
            rows.append(["", others[0], "receive", node, *[""] * 6])
    return [COLUMNS, *(",".join(map(str, row)) for row in rows)]


def draw_tasks(draw, case, nodes, subnetworks, folder):
    """Multicasts are drawn only for the routers in which the manual says that they work."""
    trees = not case.obstacle and draw.random() < 0.7
    if trees:
        case.add(f"router.switch_allocation_cycles=1 router.vc_depth={draw.choice([9, 12])} "
                 f"router.reduction_flits={draw.choice([8, 256])}", "trees")
        if draw.random() < 0.5:
            case.add(f"router.reserved_vcs={draw.choice([1, 2])} router.wait_for_tail_credit=false "
                     f"router.vcs=8 router.backoff_cycles={draw.choice([2, 16])}", "reserved trees")
    rows = draw_task_rows(draw, nodes, subnetworks, draw_classes(draw, case), trees)
    (folder / "tasks.csv").write_text("\n".join(rows) + "\n")
    case.add(f"traffic.tasks={folder}/tasks.csv traffic.packet_flits={draw.choice([2, 4, 9])} "
             f"endpoint.transfer_bytes={draw.choice([0, 100])} "
             f"traffic.by_dimension={draw.choice(['true', 'false'])} "
             f"traffic.one_collective_at_a_time={draw.choice(['true', 'false'])} "
             f"traffic.algorithm={draw.choice(['ring', 'tree', 'direct'])}", "tasks")


def draw_routing(draw, case):
    """Routing on any graph, the selections, and links that fail."""
    keys = case.keys
    is_grid = keys.get("network.topology") in ("mesh", "torus") and "network.directions" not in keys
    if "unequal" not in case.features and "network.directions" not in keys and draw.random() < 0.3:
        general = ["all-shortest-paths"] * 2 + ["ugal"] * ("dragonfly" not in keys.values())
        case.add(f"router.routing={draw.choice(general + ['valiant'] * (not is_grid))}",
                 "any graph")
        keys.pop("router.ugal_threshold", None)
        if is_grid and keys["network.size"] != "2x2" and draw.random() < 0.4:
            start = draw.choice([0, 30, 150])
            case.add(f"failure.a.between=[[0,1]] failure.a.from_cycle={start} "
                     f"failure.a.until_cycle={start + draw.choice([1, 90, 5000])}", "failures")
    if draw.random() < 0.4:
        case.add(f"router.selection={draw.choice(['neighbors-on-path', 'regional'])} "
                 f"router.signal_cycles={draw.choice([1, 1, 4])}", "signals")
    elif keys.get("router.routing") in ("dor", "west-first", "o1turn") and draw.random() < 0.2:
        case.add("router.selection=flow", "flows")


def draw_service(draw, case, subnetworks):
    """Guarantees for the classes that the case has, and buffers of other depths."""
    keys = case.keys
    names = sorted({key.split(".")[1] for key in keys if key.startswith("class.")})
    plain = keys.get("router.backpressure", "credits") == "credits" and not case.obstacle
    if plain and keys.get("router.flow_control", "wormhole") == "wormhole":
        if "crossbar" not in keys.values() and draw.random() < 0.2 and not any(
                key.startswith("link.") for key in keys) and "unequal" not in case.features:
            case.add("link.deep.dimension=0"
                     * (keys.get("network.topology") in ("mesh", "torus"))
                     + f" link.deep.vc_depth={draw.choice([3, 8, 40])}", "link depths")
        elif not {"speculation", "output speed-up"} & case.features and draw.random() < 0.2 and (
                "trees" not in case.features or "reserved trees" in case.features):
            case.add(f"router.buffer_policy=shared router.max_vc_flits={draw.choice([4, 9])} "
                     "router.buffer_flits=40 router.switch_allocation_cycles=1", "shared buffers")
            keys.pop("router.vc_depth", None)
    if not names or case.obstacle or draw.random() < 0.4:
        return
    keys["router.vcs"] = 24
    if draw.random() < 0.5:
        case.add(f"class.{names[0]}.vcs=[0,7]", "class channels")
    if (keys.get("router.priority") != "age" and "output speed-up" not in case.features
            and draw.random() < 0.6):
        case.add(f"class.{names[1]}.weight={draw.choice([2, 7])} router.switch_allocation_cycles=1 "
                 f"router.switch_allocator={draw.choice(['input-first', 'select'])}", "weights")
    if draw.random() < 0.4:
        case.add(f"class.{names[0]}.max_bytes_per_cycle={draw.choice([0.7, 3])} "
                 f"class.{names[0]}.burst_bytes={draw.choice([0, 200])}", "regulators")
    if subnetworks > 1 and draw.random() < 0.5:
        case.add(f"class.{names[1]}.subnetwork=1", "class subnetworks")
    if keys.get("router.routing") in ("dor", "west-first", "o1turn") and draw.random() < 0.4:
        case.add(f"class.{names[0]}.in_order=true", "classes in order")


def draw_agents(draw, case, nodes):
    names = sorted({key.split(".")[1] for key in case.keys if key.startswith("class.")})
    for name in "xyz"[:draw.choice([1, 3])]:
        words = [f"nodes={draw.sample(range(nodes), draw.choice([1, 5]))}".replace(" ", ""),
                 "targets=far", f"request_bytes={draw.choice([8, 50])}",
                 f"write_fraction={draw.choice([0, 0.4])}", "deadline_cycles=90",
                 f"addresses={draw.choice(['sequential', 'random'])}",
                 draw.choice(["period_cycles=37", "bytes_per_cycle=0.9", "outstanding=5",
                              "pause_cycles=20"]),
                 *[f"class={draw.choice(names or [0])}"] * bool(names)]
        case.add(" ".join(f"agent.{name}.{word}" for word in words), "agents")


def draw_memory(draw, case):
    for text in ("turnaround_cycles=5", "banks=2 row_bytes=128 row_miss_cycles=9",
                 "shared_controller=true", "interface_per_subnetwork=true", "limits_reads=true",
                 "read_transfer_cycles=3"):
        if draw.random() < 0.25:
            case.add(" ".join(f"group.far.{word}" for word in text.split()), "memories")


def draw_combination(draw, folder):
    case = Case()
    nodes, subnetworks = draw_structure(draw, case)
    draw_options(draw, case)
    if draw.random() < 0.1:
        keys, case.obstacle = draw.choice(ONLY_MODULES)
    source = draw.choice(["packets", "requests", "tasks", "tasks", "agents"])
    if source == "packets":
        case.add(" ".join(draw_traffic(draw, nodes < 30)).replace("local", "uniform"), "packets")
        if "traffic.flit_rate" in case.keys:
            draw_classes(draw, case)
    else:
        draw_endpoints(draw, case, nodes)
        draw_memory(draw, case)
    if source == "requests":
        case.add(f"traffic.targets=far traffic.request_bytes={draw.choice([8, 50])} "
                 f"traffic.packet_rate={draw.choice([0.002, 0.02, 0.1])}", "requests")
        for name in draw_classes(draw, case):
            case.add(f"class.{name}.request_bytes={draw.choice([8, 30])}")
    if source == "tasks":
        draw_tasks(draw, case, nodes, subnetworks, folder)
    if source == "agents":
        draw_classes(draw, case)
    if source == "agents" or (source == "tasks" and draw.random() < 0.2):
        draw_agents(draw, case, nodes)
    if case.obstacle:
        case.add(keys)
    case.add(f"run.warmup={draw.choice([0, 60])} run.cycles={draw.choice([200, 1100])} "
             f"run.drain={draw.choice([0, 300])} run.seed={draw.randrange(1000)} "
             f"statistics.details={draw.random() < 0.4}")
    draw_routing(draw, case)
    draw_service(draw, case, subnetworks)
    return case
