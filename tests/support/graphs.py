"""Graphs as lists of links, their files, and what a search of their own says about them."""
import collections
import random


def random_regular(seed):
    """Its routers lie on some rings that share no link."""
    draw = random.Random(seed)
    routers, links = draw.choice([14, 24, 40]), set()
    for _ in range(draw.choice([2, 2, 3])):
        while True:
            order = draw.sample(range(routers), routers)
            ring = {frozenset(pair) for pair in zip(order, order[1:] + order[:1])}
            if not ring & links:
                break
        links |= ring
    return sorted(sorted(link) for link in links)


def as_keys(saved, links, nodes=1):
    routers = 1 + max(map(max, links))
    lines = [f"router {router} node {router * nodes + node}"
             for router in range(routers) for node in range(nodes)]
    lines += [f"router {one} router {other}" for one, other in links]
    return ["network.topology=graph", f"network.file={saved('graph.anynet', chr(10).join(lines))}"]


def mean_distance(links):
    neighbours = collections.defaultdict(set)
    for one, other in links:
        neighbours[one].add(other)
        neighbours[other].add(one)
    total = 0
    for start in neighbours:
        seen, front, hops = {start}, {start}, 0
        while front := set().union(*(neighbours[router] for router in front)) - seen:
            hops += 1
            total += hops * len(front)
            seen |= front
    return total / len(neighbours) / (len(neighbours) - 1)
