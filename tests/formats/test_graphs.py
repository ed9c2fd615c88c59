"""Graphs in DOT and GraphML. Graphviz 2.42 and NetworkX 2.8 wrote the files in graphs/."""
import csv
from pathlib import Path

import pytest
from command import EXAMPLES, TORUS, check, flitloom, notices, refusal, results
from pytest import approx

SAMPLES = Path(__file__).parent / "graphs"
GRAPH = [TORUS, "network.topology=graph", "router.kind=virtual-channel", "router.routing=up-down"]
KEYS = '<key id="l" for="edge" attr.name="latency"/>'


def graphml(body, keys=KEYS, kind="undirected"):
    return (f'<graphml>{keys}<graph edgedefault="{kind}"><node id="a"/><node id="b"/>\n'
            f"{body}</graph></graphml>")


@pytest.fixture
def graph(saved):
    """The arguments for a sample, or for a text in a file whose name tells nothing."""
    def arguments(text):
        path = text if isinstance(text, Path) else saved("net", text)
        return [*GRAPH, f"network.file={path}"]
    return arguments


@pytest.fixture
def links(graph, tmp_path):
    """The names of the routers at the ends of each link."""
    def read(text, *overrides):
        results(*graph(text), *overrides, "run.cycles=20", f"statistics.csv={tmp_path}")
        rows = list(csv.reader((tmp_path / "links.csv").read_text().splitlines()))[1:]
        return sorted((row[0][7:], row[2][7:]) for row in rows
                      if row[2].startswith("router") and row[0] < row[2])
    return read


@pytest.fixture
def latency(graph, saved):
    """What a packet takes more than with links of one cycle, in an empty network."""
    def measure(text, source, destination, hops, *overrides):
        trace = saved("one.csv", f"cycle,source,destination,flits\n0,{source},{destination},1\n")
        found = results(*graph(text), f"traffic.trace={trace}", *overrides)
        assert found["hops"] == hops
        return found["latency"]["max"] - (4 * (hops + 1) + 2)
    return measure


# NetworkX's average_shortest_path_length gives 5/3 for a grid of 2x3, whose routers here have two
# nodes each.
@pytest.mark.parametrize("name, diameter, mean", [
    ("grid.graphml", 3, 5 / 3 * 10 / 11), ("grid-pydot.dot", 3, 5 / 3 * 10 / 11),
    ("grid-agraph.dot", 3, 5 / 3 * 10 / 11), ("petersen.graphml", 2, 5 / 3),
    ("cube-dot.dot", 3, 12 / 7), ("rack-canon.dot", 2, 4 / 3), ("multi.graphml", 2, 4 / 3),
    ("multi-pydot.dot", 2, 4 / 3), ("multi-agraph.dot", 2, 4 / 3),
])
def test_what_graphviz_and_networkx_write(graph, name, diameter, mean):
    found = check(*graph(SAMPLES / name))
    assert (found["diameter"], found["mean_distance"]) == (diameter, approx(mean))
    assert "ignored" not in notices(*graph(SAMPLES / name))


def test_the_writer_of_a_graph_does_not_change_the_results(graph):
    one, *others = (results(*graph(path), "run.cycles=300") for path in SAMPLES.glob("grid*"))
    assert others == [one, one]


@pytest.mark.parametrize("name, source, destination, hops, more", [
    ("grid.graphml", 0, 11, 3, 3), ("grid-pydot.dot", 0, 11, 3, 3),
    ("multi.graphml", 0, 1, 1, 1), ("multi.graphml", 1, 0, 1, 4), ("multi.graphml", 1, 2, 1, 2),
    ("multi-agraph.dot", 2, 0, 2, 4), ("multi-pydot.dot", 0, 2, 2, 1),
    ("rack-canon.dot", 0, 2, 2, 3 + 2 * 2),
])
def test_latencies_are_attributes(latency, name, source, destination, hops, more):
    assert latency(SAMPLES / name, source, destination, hops) == more


@pytest.mark.parametrize("text, more", [
    ("graph { edge [latency=5] a -- b }", 4),
    ("graph { { edge [latency=5] } a -- b }", 0),
    ("graph { subgraph s { edge [latency=5] } subgraph s { a -- b } }", 4),
    ('graph { a -- b [color=red Latency="1" + "0"; style=bold][x] }', 9),
    ("strict graph { a -- b [latency=2]; b -- a [latency=3]; a -- b }", 2),
    (graphml('<edge source="a" target="b"/>',
             '<key id="l" attr.name="latency"><default>7</default></key>'), 6),
])
def test_defaults_and_repeats_set_a_latency(latency, text, more):
    assert latency(text, 0, 1, 1) == more


def test_the_keys_give_the_latencies_that_a_file_leaves_open(latency):
    assert latency("graph { a -- b -- c [latency=2]; c -- d }", 0, 3, 3,
                   "network.link_cycles=6", "network.node_link_cycles=3") == 1 + 1 + 5 + 2 * 2


@pytest.mark.parametrize("text, expected", [
    ("graph { 2 -- 0 -- 1 }", [("0", "1"), ("0", "2")]),
    ("graph { r10 -- r9 -- r2 }", [("0_r2", "1_r9"), ("1_r9", "2_r10")]),
    ("graph { 0 -- {1 2} }", [("0", "1"), ("0", "2")]),
    ("graph { {0 -- 1} -- 2 }", [("0", "1"), ("0", "2"), ("1", "2")]),
    ("graph { subgraph s {0 1} 2 -- subgraph s {} }", [("0", "2"), ("1", "2")]),
    ("graph { 0 -- 1 -- 0 -- 0 }", [("0", "1")] * 2),
    ("STRICT Graph { 0 -- 1 -- 0 }", [("0", "1")]),
    ("# 1\n/* { */ digraph { 0 -> 1 // }\n 1 -> 0 }", [("0", "1")]),
    ('graph { "=<b>.\\"x" -- Zürich }', [("0_b_x", "1_Z_rich")]),
])
def test_the_links_of_a_text(links, text, expected):
    assert links(text) == expected


def test_parallel_edges_all_carry_packets(graph):
    both = graph("graph { node [nodes=4] a -- b -- a }")
    kept, merged = (results(*both, "traffic.flit_rate=1", "run.cycles=2000", *keys)
                    for keys in ([], ["network.parallel_links=false"]))
    # Four of a node's seven partners are across the link.
    assert merged["accepted_flit_rate"] < 7 / 16 * 1.05 < kept["accepted_flit_rate"]


@pytest.mark.parametrize("text, words", [
    ("graph { a -- b [latancy=3] }", "'latancy' is ignored; did you mean 'latency'?"),
    (graphml('<edge source="a" target="b"/>', '<key id="n" for="node" attr.name="node"/>'),
     "did you mean 'nodes'?"),
    ("graph { a [latency=3] a -- b }", "'latency' is ignored on a vertex"),
    ("graph { a -- b [nodes=3] }", "ignored on an edge"),
    ("graph { a -- b -- b }", "to itself is ignored"),
    ("graph { 1 -- 2 }", "vertex '1' is router 0"),
    ("graph { a [nodes=4] a -- b }", "such as 'b', has one node"),
])
def test_a_surprise_gets_a_notice(graph, text, words):
    assert words in notices(*graph(text))


MISTAKES = [
    ("graph {\n a -- b\n c -- ;\n}", "net:3: expected a vertex in DOT, not ';'"),
    ("graph {\n a -> b }", "net:2: expected an undirected graph's '--'"),
    ('graph {\n a -- "b }\n', "net:2: this string is not closed"),
    ("graph { a -- b", "not the end of the file"),
    ("graph { a -- b } graph { }", "expected the end of the file"),
    ("digraph { a -> b -> a -> c }", "the edge from 'a' to 'c' has none back"),
    ("graph { a -- b [latency=2.5] }", "from 'a' to 'b' must be a whole number from 1 to 10000"),
    ("graph { a -- b [latency=nan] }", "must be a whole number"),
    ("graph { a [nodes=-1] a -- b }", "'nodes' of vertex 'a' must be"),
    ("graph { a [nodes=64] a -- b }", "vertex 'a' has more nodes and links than the limit of 64"),
    ("graph { }", "needs 2 nodes or more"),
    ("graph { a -- b; c -- d }", "no path leads from node 0 to node 2"),
    ("graph {" + " ".join(map(str, range(8193))) + "}", "limit of 8192 routers"),
    ("graph " + "{" * 100_000, "limit of 64 levels of nesting"),
    ("graph { subgraph s {%s} -- subgraph s {} }" % " ".join(map(str, range(8000))),
     "limit of 524288 edges"),
    (graphml("".join(f'<node id="{id}"/>' for id in range(8191))), "limit of 8192 routers"),
    (graphml("<a>" * 100_000 + "</a>" * 100_000), "limit of 64 levels of nesting"),
    (graphml("<a/>" * 2**21), "limit of 2097152 elements"),
    (graphml("<edge>"), "net:2: this GraphML is no valid XML"),
    (graphml('<edge source="a" target="c"/>'), "net:2: this edge's target 'c' is no vertex"),
    (graphml('<node id="a"/>'), "an id of its own"),
    (graphml('<node id="c"><graph/></node>'), "a graph within another"),
    (graphml('<edge source="a" target="b" directed="true"/>'), "all edges must be directed"),
    (graphml('<edge source="a" target="b"><data/></edge>'), "cannot be read"),
    (graphml('<edge source="a" target="b"/>', kind="directed"), "has none back"),
]


@pytest.mark.parametrize("text, words", MISTAKES, ids=[words for _, words in MISTAKES])
def test_a_mistake_is_named(graph, text, words):
    assert words in refusal(*graph(text))


@pytest.mark.parametrize("text, name", [
    ('graph [\n  node [\n    id 0\n  ]\n]\n', "GML"),
    ('Creator "yFiles"\ngraph\n[\n  node\n  [\n    id 0\n  ]\n]\n', "GML"),
    ('{\n "nodes": [{"id": 0}],\n "links": [{\n  "node": 0\n }]\n}', "JSON"),
    ("0 1 {}\n1 2 {}\n", "an edge list"), ("# made by hand\n0 1\n1 2\n", "an edge list"),
    ("source,target\na,b\n", "an edge list"), ("0,1,1\n1,0,1\n1,1,0\n", "an adjacency matrix"),
    ("*vertices 2\n1 a\n2 b\n*edges\n1 2\n", "Pajek"),
    ("<?xml version='1.0'?>\n<gexf>\n<node id='0'/></gexf>", "GEXF"),
    ("a b\nb c\n", "another kind"),
])
def test_another_format_is_called_that(graph, text, name):
    message = refusal(*graph(text))
    assert name in message and "it reads graphs in DOT, GraphML and BookSim's anynet" in message


def test_an_anynet_file_may_have_any_name_and_title(graph, saved):
    path = saved("net.dot", "graph of Petersen\n" + (EXAMPLES / "petersen.anynet").read_text())
    assert check(*graph(path))["mean_distance"] == approx(5 / 3)


@pytest.mark.parametrize("verb", ["run", "check", "convert"])
@pytest.mark.parametrize("name, text, words", [
    ("ring.yml", "topology: [ Ring ]\nnpus_count: [ 8 ]\nbandwidth: [ 50.0 ]\n", "ASTRA-sim"),
    ("ring.json", '{"topology-name": "Hierarchical", "units-count": [8]}', "ASTRA-sim"),
    ("net.dot", "graph { a -- b; }", "in DOT, and no configuration; name it as network.file"),
    ("net.xml", graphml(""), "a graph in GraphML, and no configuration"),
])
def test_what_is_no_configuration_is_named(saved, verb, name, text, words):
    done = flitloom(verb, saved(name, text))
    assert done.returncode == 2 and words in done.stderr
