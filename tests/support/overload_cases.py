"""Random overloads of small networks that have no channel or buffer to spare.

The command itself says which features go together, and how many virtual channels they need.
"""
import re

from command import EXAMPLES, flitloom
from feature_cases import Case, draw_classes
from router_cases import ROUTER_KEYS, draw_router
from tasks import COLUMNS

# With their nodes, and their routings. Those of 16 nodes can stand beside each other.
SHAPES = [
    (16, "topology=mesh size=4x4", "dor dor o1turn adaptive-o1turn romm valiant minimal-adaptive "
     "booksim-min-adapt west-first north-last odd-even negative-first unrestricted-adaptive"),
    (16, "topology=mesh size=4x4", "dor minimal-adaptive unrestricted-adaptive"),
    (4, "topology=mesh size=2x2", "dor o1turn minimal-adaptive unrestricted-adaptive"),
    (18, "topology=mesh size=3x2x3", "dor negative-first romm minimal-adaptive"),
    (16, "topology=mesh size=2x2 concentration=2x2", "dor valiant odd-even"),
    (14, "topology=mesh size=4x3 extra_nodes=[0,7]", "dor west-first"),
    (16, "topology=mesh size=4x4 failed_links=5-6,9-13,0-1", "up-down shortest-paths"),
    (16, "topology=torus size=4x4", "dor dor valiant minimal-adaptive booksim-min-adapt up-down"),
    (15, "topology=torus size=5x3 random_half_way=true", "dor"),
    (16, "topology=torus size=4x4 directions=[1,-1]", "dor"),
    (16, "topology=ring routers=16", "dor minimal-adaptive shortest-paths"),
    (12, "topology=torus size=6x2 datelines=false bubble=false", "dor"),
    (16, "topology=hypercube routers=16", "dor"),
    (16, "topology=express-mesh size=4x4", "express"),
    (16, "topology=flattened-butterfly size=4x4", "dor o1turn valiant ugal"),
    (16, "topology=fat-tree radix=2 stages=4", "nca adaptive-nca"),
    (16, "topology=omega radix=2 stages=4", "destination-tag"),
    (16, "topology=crossbar radix=16", "destination-tag"),
    (20, "topology=dragonfly router_nodes=1 groups=5 ugal_threshold=0",
     "dragonfly-minimal ugal ugal-via-router"),
    (10, f"topology=graph file={EXAMPLES}/petersen.anynet", "up-down shortest-paths"),
    (24, "topology=mesh size=3x2 dies=[2,2]", "dor west-first o1turn minimal-adaptive"),
    (16, "topology=mesh size=2x2 dies=[4] die_topology=torus", "dor"),
    (27, "topology=mesh size=3x3 dies=[3] gateways=[0,8] die_topology=flattened-butterfly", "dor"),
]
BUFFERS = ["router.buffer_policy=shared", "router.buffer_policy=dynamic",
           "router.buffer_policy=shifting", "router.buffer_policy=shared router.max_vc_flits=3"]
COLLECTIVES = ["all-reduce", "reduce-scatter", "all-gather", "all-to-all", "broadcast", "gather",
               "scatter", "barrier"]


def shape_words(draw, shape):
    return [*shape[1].split(), f"routing={draw.choice(shape[2].split())}"]


def draw_network(draw, case):
    """Returns the nodes and the subnetworks."""
    nodes, text, _ = shape = draw.choice(SHAPES)
    words = [("router." if word.startswith((*ROUTER_KEYS, "bubble")) else "network.") + word
             for word in shape_words(draw, shape)]
    case.add(" ".join(words))
    if draw.random() < 0.15:
        case.add(f"router.kind=cut-through router.transit_queue={draw.choice([1, 2, 2, 3])} "
                 f"router.injection_queue={draw.choice([1, 4])}", "cut-through")
        return nodes, 1
    subnetworks = draw.choice([1, 1, 1, 2])
    case.add(f"network.subnetworks={subnetworks}", "subnetworks" if subnetworks > 1 else None)
    if subnetworks > 1 and text == SHAPES[0][1]:
        other = draw.choice([one for one in SHAPES if one[0] == nodes])
        case.add(" ".join(f"subnetwork.1.{word}" for word in shape_words(draw, other)))
    if "graph" not in text:
        case.add(f"network.link_cycles={draw.choice([1, 1, 1, 2, 9, 150])} "
                 f"network.node_link_cycles={draw.choice([1, 1, 1, 3, 40])}")
    if draw.random() < (0.6 if "dies" in text else 0.15):
        case.add(("link.slow.dies=true " if "dies" in text else "link.slow.dimension=0 ")
                 + draw.choice(["link.slow.bytes=5", "link.slow.clock_ratio=0.02",
                                "link.slow.bytes=6 link.slow.parallel=2"]), "slow links")
    case.features |= {"chiplets"} if "dies" in text else set()
    case.add(" ".join(draw_router(draw, words, 0.06)))
    if "router.flow_control" not in case.keys:
        case.add(f"router.vc_depth={draw.choice([1, 2, 2, 2, 3, 4])}")
        if draw.random() < 0.15:
            case.add(draw.choice(BUFFERS), "shared buffers")
    if draw.random() < 0.1:
        case.add("router.priority=age")
    if draw.random() < 0.05:
        case.add("router.output_speedup=2 router.output_buffer_flits=1")
    case.add(f"engine.routers={draw.choice(['tiles', 'modules'])}")
    return nodes, subnetworks


def draw_endpoints(draw, case, nodes):
    case.add(f"group.far.nodes={draw.sample(range(nodes), 2)}".replace(" ", ""))
    choices = {"service_cycles": [2, 30, 1500], "outstanding": [1, 4], "transfer_cycles": [5]}
    if "cut-through" not in case.features:
        choices |= {"bytes_per_cycle": [0.5, 11.3], "read_bytes_per_cycle": [5.5]}
        if draw.random() < 0.6:
            case.add(f"{draw.choice(['endpoint', 'group.far'])}.queue={draw.choice([1, 1, 2])}",
                     "limited queues")
    for key, values in choices.items():
        if draw.random() < 0.2:
            case.add(f"{draw.choice(['endpoint', 'group.far'])}.{key}={draw.choice(values)}")
    case.add(f"traffic.header_flits={draw.choice([0, 0, 1])}")


def draw_task_rows(draw, nodes, subnetworks, classes, trees):
    """Nearly all start at once."""
    operations = draw.sample(["send", "write", "read", "read", "collective"], draw.choice([1, 3]))
    operations += draw.choice([["multicast"], ["reduce"], ["multicast", "reduce"]]) * 2 * trees
    rows = []
    for number in range(draw.choice([3, 6]) * nodes):
        node, *others = draw.sample(range(nodes), min(nodes, draw.choice([2, 3, 6])))
        operation, members, peers = draw.choice(operations), [node], others
        if operation == "collective":
            operation, members = draw.choice(COLLECTIVES), [node, *others]
            peers = members
        after = f"t{draw.randrange(number)}.0" if number and draw.random() < 0.1 else ""
        rest = [draw.choice([1, 64, 300]), "", after, draw.randrange(subnetworks),
                draw.choice(classes or [""]), ""]
        rows += [[f"t{number}.{place}", member, operation, " ".join(map(str, peers)), *rest]
                 for place, member in enumerate(members)]
    rows += [["", 0, "compute", "", "", 20000, "", "", "", ""]] * (draw.random() < 0.1)
    return [COLUMNS, *(",".join(map(str, row)) for row in rows)]


def draw_tasks(draw, case, nodes, subnetworks, folder):
    draw_endpoints(draw, case, nodes)
    plain = "cut-through" in case.features
    trees = not plain and "shared buffers" not in case.features and draw.random() < 0.7
    if trees:
        case.add(f"router.switch_allocation_cycles=1 router.reduction_flits={draw.choice([4, 64])}",
                 "trees")
        if draw.random() < 0.5:
            case.add(f"router.reserved_vcs={draw.choice([1, 1, 2])} "
                     f"router.backoff_cycles={draw.choice([1, 2, 16])}", "reserved trees")
    classes = [] if plain else draw_classes(draw, case)
    rows = draw_task_rows(draw, nodes, subnetworks, classes, trees)
    (folder / "tasks.csv").write_text("\n".join(rows) + "\n")
    case.add(f"traffic.tasks={folder}/tasks.csv "
             f"traffic.algorithm={draw.choice(['ring', 'tree', 'direct'])}")


def draw_requests(draw, case, nodes, _subnetworks, _folder):
    draw_endpoints(draw, case, nodes)
    case.add(f"group.all.nodes={list(range(nodes))}".replace(" ", ""))
    case.add(draw.choice(["traffic.targets=far", "traffic.targets=all traffic.initiators=all"]))
    case.add(f"traffic.request_bytes={draw.choice([8, 100])}")
    draw_load(draw, case)


def draw_load(draw, case):
    """A batch cannot have classes."""
    if "cut-through" in case.features or not draw_classes(draw, case):
        case.add(f"traffic.process=batch traffic.batch_packets={draw.choice([20, 60])}", "batch")
    else:
        case.add("traffic.packet_rate=0.5 run.warmup=0 run.cycles=2500 run.precision=0")


def draw_packets(draw, case, _nodes, _subnetworks, _folder):
    case.add(f"traffic.pattern={draw.choice(['uniform', 'uniform', 'hot-spot', 'tornado'])}")
    if draw.random() < 0.5:
        case.add(f"traffic.request_reply=true traffic.max_outstanding={draw.choice([0, 2])}",
                 "replies")
    elif draw.random() < 0.3:
        del case.keys["traffic.packet_flits"]
        case.add("traffic.packet_mix=[[1,3],[3,1],[8,2]]")
    draw_load(draw, case)


def draw_list(draw, case, nodes, _subnetworks, folder):
    """Two bursts, with silence between them."""
    rows = [f"{cycle},{draw.randrange(nodes)},{draw.randrange(nodes)},{draw.choice([1, 4, 9])},"
            + draw.choice(["data", "read", "write"])
            for cycle in (0, draw.choice([10, 50000])) for _ in range(15 * nodes)]
    (folder / "list.csv").write_text("\n".join(["cycle,source,destination,flits,kind", *rows]))
    case.add(f"traffic.trace={folder}/list.csv")
    if draw.random() < 0.5:
        case.add("traffic.request_reply=true", "replies")


def draw_collective(draw, case, _nodes, _subnetworks, _folder):
    case.add("traffic.collective_flits=40 traffic.collective=" + draw.choice(
        ["all-to-all", "all-to-all", "halo", "ring-all-reduce", "tree-all-reduce", "broadcast"]))


SOURCES = {"tasks": draw_tasks, "requests": draw_requests, "packets": draw_packets,
           "list": draw_list, "collective": draw_collective}


def draw_channels(draw, case, routed):
    """Gives each kind of message the `routed` channels of the routing, which others may share."""
    spare = draw.choice([0, 1, routed])
    firsts = [draw.choice([0, spare]) for _ in range(4)]
    ranges = [[first, draw.choice([first + routed, spare + routed]) - 1] for first in firsts]
    case.add(f"router.message_vcs={ranges}".replace(" ", ""), "message_vcs")
    case.keys["router.vcs"] = spare + routed + int(case.keys.get("router.reserved_vcs", 0))


def fit_channels(draw, case):
    """Takes the fewest channels that the command accepts. Tells whether it accepts the case."""
    shares = case.features & {"tasks", "requests", "replies"} and draw.random() < 0.4
    for vcs in range(1, 11):
        if "cut-through" not in case.features:
            case.keys["router.vcs"] = vcs
            if shares:
                draw_channels(draw, case, vcs)
        done = flitloom("convert", *case.words())
        if "engine.routers: tiles" in done.stderr:
            case.keys["engine.routers"] = "modules"
            return fit_channels(draw, case)
        assert done.returncode in (0, 2), done.stderr
        if not done.returncode or not re.search(r"router\.(message_)?vcs: ", done.stderr):
            break
    return done.returncode == 0


def draw_overload(draw, folder):
    """A case lists its features, and the command accepts it."""
    while True:
        case = Case()
        nodes, subnetworks = draw_network(draw, case)
        source, = draw.choices(list(SOURCES), [9, 4, 4, 2, 1])
        case.add(f"traffic.packet_flits={draw.choice([2, 4, 9])} run.seed={draw.randrange(1000)}",
                 source)
        SOURCES[source](draw, case, nodes, subnetworks, folder)
        if fit_channels(draw, case):
            return case
