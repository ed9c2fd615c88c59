"""Routing from a table in a file."""
import pytest
from command import EXAMPLES, assert_engines_agree, check, notices, refusal, results

MESH = [EXAMPLES / "mesh8-vc.toml", "network.size=3x3", "run.precision=0", "run.cycles=500"]
RING = EXAMPLES / "ring-table.toml"
HEADER = "router,destination,outputs\n"


def minimal_table(most_outputs):
    rows = []
    for router in range(9):
        for node in range(9):
            steps = [("x", node % 3 - router % 3), ("y", node // 3 - router // 3)]
            ways = [f"{axis}_{'up' if step > 0 else 'down'}" for axis, step in steps if step]
            if ways:
                rows.append(f"{router},{node},{' '.join(ways[:most_outputs])}\n")
    return HEADER + "".join(rows)


XY = minimal_table(1)


@pytest.mark.parametrize("kind", ["virtual-channel", "cut-through"])
@pytest.mark.parametrize("outputs, name", [(1, "dor"), (2, "unrestricted-adaptive")])
def test_a_table_runs_as_the_algorithm_that_it_spells_out(outputs, name, kind, saved):
    case = [*MESH, f"router.kind={kind}", f"router.table={saved('t.csv', minimal_table(outputs))}"]
    assert assert_engines_agree(*case) == results(*case, f"router.routing={name}")


@pytest.mark.parametrize("content", [
    XY.replace(",", ";").upper().encode("utf-16"), XY.replace(",", "   "),
    "My routes\n\n" + XY.replace("\n", "\r\n\r\n"), XY.replace(",", "\u00a0\t"),
    XY.replace("\n0,1,x_up", "\nrouter_0_0,1,router_1_0").replace("0,2,x_up", "0,2,router_1"),
    XY.replace("x_up", "0") + "4,4,node\n",
], ids=range(6))
def test_tables_as_people_save_them(content, saved):
    assert (results(*MESH, f"router.table={saved('own.csv', content)}") ==
            results(*MESH, "router.routing=dor"))


def test_a_table_displaces_the_routing_of_a_booksim_file(small_mesh, saved):
    table = saved("t.csv", minimal_table(2))
    assert check(small_mesh, "k=3", f"router.table={table}", status=3)["cycle"]


def test_check_proves_or_refutes_it(saved):
    found = check(RING)
    # Each flow crosses two of the four links on average.
    assert (found["proof"], found["throughput_bound"]) == ("acyclic", pytest.approx(0.5, rel=0.01))
    one_class = saved("t.csv", HEADER + "".join(f"{router},*,x_up\n" for router in range(4)))
    assert len(check(RING, f"router.table={one_class}", status=3)["cycle"]) == 4


def test_any_graph_by_its_neighbours(saved):
    graph = saved("net", "router 0 node 0 router 1\nrouter 1 node 1 router 2\nrouter 2 node 2")
    table = saved("t.csv", HEADER + "0,*,router_1\n1,0,router_0\n1,2,router_2\n2,0 1,router_1\n")
    case = [RING, "network.topology=graph", f"network.file={graph}", f"router.table={table}"]
    assert results(*case) == results(*case, "router.routing=shortest-paths")


def test_a_failed_link_leaves_the_other_outputs(saved):
    table = saved("t.csv", HEADER + "0,*,x_up x_down\n1,*,x_up\n2,1,x_down\n2,*,x_up\n"
                  "3,0,x_up\n3,*,x_down\n")
    assert "have no link, such as in line 2" in notices(
        RING, f"router.table={table}", "network.failed_links=0-1")


@pytest.mark.parametrize("content, words", [
    (XY.replace("4,8,x_up\n", ""), "router 4 (router_1_1) has no entry for destination 8"),
    (XY.replace("1,2,x_up", "1,2,x_down"),
     "loop: router 0 (router_0_0) in line 3 -> router 1 (router_1_0) in line 11 -> router 0"),
    (XY.replace("1,2,x_up", "1,2,x_up x_down"), "can go round in a loop"),
    (XY.replace("1,2,x_up", "1,2,node"), ":11: router 1 (router_1_0) hands packets for node 2"),
    (XY.replace("0,1,x_up", "0,1,x_down"), ":2: router 0 (router_0_0) has no working output"),
    (XY.replace("0,1,x_up", "0,1,öst"), "no output 'öst'; it has x_up to router_1_0"),
    (XY + "0,1,y_up\n", "already has an entry for destination 1 in line 2"),
    (XY + "9,1,y_up\n", "router must be a number from 0 to 8"),
    (XY + "0,9,y_up\n", "destination must be a number from 0 to 8"),
    (XY + "0,0,\n", "names no output"),
    (XY[len(HEADER):], "needs the header"),
], ids=range(11))
def test_a_fault_is_named_before_the_run(content, words, saved):
    assert words in refusal(*MESH, f"router.table={saved('own.csv', content)}")
