"""Files as people type them: with titles, comments of another language, and headers."""
import pytest
from command import EXAMPLES, notices, refusal, results

MESH = EXAMPLES / "mesh8-vc.toml"
SHORT = ["run.warmup=0", "run.cycles=200", "run.precision=0"]
STATEMENTS = "topology = mesh;\nk = 3;\nrouting_function = dor;\n"


@pytest.mark.parametrize("text", [
    "# My mesh\n" + STATEMENTS + "# k = 5;\n", STATEMENTS.replace("3;", "3; # the radix"),
    "/* k = 5;\n n = 3; */" + STATEMENTS, "My 3x3 mesh\n\n" + STATEMENTS,
    STATEMENTS.replace("mesh", '"mesh"'), "Topology study\n" + STATEMENTS,
    "Mesh, k=3\n" + STATEMENTS,
], ids=range(7))
def test_a_booksim_file(text, saved):
    assert results(saved("typed", text), *SHORT) == results(saved("plain", STATEMENTS), *SHORT)


def test_a_title_above_a_graph_or_a_noxim_file(saved, small_mesh):
    graph = saved("net", "Chip 2, as built\nrouter 0 node 0 node 1\n")
    case = [small_mesh, "topology=anynet", "routing_function=min", f"network_file={graph}"]
    assert "net:1: this text was skipped" in notices(*case)
    saved("net", "Router graph of my chip\nrouter 0 node 0 node 1\n")
    assert "net:1: this text was skipped" in notices(*case)
    saved("net", "routr 0 node 0\nrouter 0 node 0 node 1\n")
    assert "not 'routr'" in refusal(*case)
    assert "line 1 was skipped" in notices(saved("n.yaml", "My mesh\nmesh_dim_x: 3\n"))


@pytest.mark.parametrize("text", [
    "# cycle,source,destination\n3,0,9\n", "cycle,source,destination\n#first\n3,0,9 # one\n",
    "| cycle | source | destination |\n|---|---|---|\n| 3 | 0 | 9 |\n",
    "cycle source destination remark\n3 0 9 7\n",
    "cycle source destination list\ncycle,source,destination\n3,0,9\n",
], ids=range(5))
def test_a_packet_list(text, saved):
    plain = saved("plain.csv", "cycle,source,destination\n3,0,9\n")
    assert results(MESH, f"traffic.trace={saved('typed.csv', text)}") == results(
        MESH, f"traffic.trace={plain}")


@pytest.mark.parametrize("key, text, words", [
    ("table", "0 1 0.5%\n", "write a rate as a fraction"),
    ("table", "dst src pir\n0 1 0.1\n", "must be in the order source, destination, pir"),
    ("table", "dst,src,rate\n0,1,0.1\n", "must be in the order source, destination, pir"),
    ("table", "0,5,#DIV/0!,0.03\n", "the spreadsheet's error #DIV/0!"),
    ("table", "#REF!,5,0.02\n0,5,0.02\n", "the spreadsheet's error #REF!"),
    ("table", "0 5 0.02 0.02 0 2,000 4,000\n", "t_off must be a whole number"),
    ("trace", "0 1\n-1 2 3\n", "a source and a destination, or -1"),
    ("trace", "destination,source\n1,0\n", "must be in the order source, destination"),
])
def test_rows_that_would_be_misread(key, text, words, saved):
    assert words in refusal(MESH, f"traffic.{key}={saved('rows', text)}")


def test_what_would_be_lost(saved):
    assert "a second YAML document" in refusal(saved("n.yaml", "mesh_dim_x: 3\n---\nflit_size: 8"))
    bursty = saved("b.yaml", "packet_injection_rate: 0.01\nprobability_of_retransmission: 0.5\n")
    assert "no bursts" in notices(bursty, "packet_injection_rate=0.02")
    table = f"traffic.table={saved('rows', '0 1 0.01')}"
    assert "the load that was given has no effect" in notices(MESH, table, "traffic.flit_rate=0.9")


def test_one_row_for_all_routers_and_a_pasted_size(saved):
    table = saved("routes.csv", "router,destination,outputs\n*,*,x_up\n")
    found = results(EXAMPLES / "ring-table.toml", f"router.table={table}", "traffic.flit_rate=0.01",
                    "traffic.pattern=neighbor")
    assert found["hops"] == 1
    assert results(MESH, "network.size=3\u00d73", *SHORT) == results(
        MESH, "network.size=3x3", *SHORT)


def test_a_rate_in_quotes_or_below_zero(saved):
    def table(text):
        return [MESH, f"traffic.table={saved('rows', text)}", *SHORT]

    assert results(*table('0,5,"0,1"\n')) == results(*table("0 5 0.1\n"))
    assert "below 0 or above 1" in notices(*table("0 5 -0.02\n"))


@pytest.mark.parametrize("text, words", [
    ("0.000 5.000 0.100 0.100 0.000 90.000\n", "line 1: the point in a number such as 2.000"),
    ("0,5,0.1,0.1,0,90.000\n", "is a decimal mark"),
    ("0 5 0.1 0.1%hot flow\n%", "line 1: the % after the rate starts a comment"),
    ("0 5 0.1 0.1 0 90%\n", None),
])
def test_rows_that_could_be_misread_run_with_a_notice(text, words, saved):
    typed = [MESH, f"traffic.table={saved('typed', text)}", *SHORT]
    plain = saved("plain", "0 5 0.1 0.1" + " 0 90" * ("90" in text))
    assert results(*typed) == results(MESH, f"traffic.table={plain}", *SHORT)
    assert words in notices(*typed) if words else "line 1" not in notices(*typed)
