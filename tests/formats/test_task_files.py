"""Reading task files and Chakra traces."""
import bz2
import gzip

import pytest
from command import notices, refusal, results
from tasks import record, write_chakra


@pytest.mark.parametrize("rows, words", [
    (["a,0,compute,,,1,b", "b,1,compute,,,1,a"],
     "t.csv:2: the dependencies form a cycle: 'a' of node 0 waits for 'b' of node 1"),
    (["a,0,compute,,,1,a"], "waits for itself"),
    (["a,0,compute,,,1,b", ",0,fence", "b,0,compute,,,1"], "the fence in line 3"),
    (["a,0,barrier,0 1", ",1,barrier,0 1,,,c", "c,1,compute,,,1,a"], "form a cycle"),
    (["a,0,fence", ",0,compute,,,1,z"], "t.csv:3: after names 'z', but no task has that id"),
    (["a,0,fence", "a,1,fence"], "t.csv:3: the id 'a' is already that of line 2"),
    ([",16,fence"], "t.csv:2"), ([",0,send,16,1"], "t.csv:2: there is no node 16"),
    ([",0,send,1 1,1"], "among the peers twice"), ([",0,send,x,1"], "peers are node numbers"),
    ([",0,sned,1,1"], "did you mean 'send'"), ([",0,send,1"], "needs a value in the column bytes"),
    ([",0,compute"], "needs a value in the column cycles"), ([",0,send,1,-5"], "t.csv:2"),
    ([",0,send,1,1,,,1"], "there is no network '1'"),
    ([",0,send,1,1,,,0,1"], "there is no class '1'"),
    ([",0,send,1,1", ",1,receive,0", ",1,receive,0"],
     "t.csv:4: node 1 receives from node 0, but no send"),
    ([",0,all-reduce,0 1,8"], "node 1 has no task that takes part"),
    ([",0,all-reduce,0 1,8", ",1,all-gather,0 1,8"], "in the same order"),
    ([",0,all-reduce,0 1,8", ",1,all-reduce,0 1,9"], "has 9 bytes, but that of node 0 has 8"),
    ([",0,send,1,8", ",1,receive,0,4"], "t.csv:3: this receive has 4 bytes, but its send has 8"),
    ([",2,all-reduce,0 1,8"], "not among them"), ([f",0,send,1,{2**40 + 1}"], "t.csv:2"),
    ([f",0,compute,,,{10**16}"] * 2, "t.csv:3: the computations together"), ([], "holds no tasks"),
])
def test_a_fault_is_named_with_its_line(tasks, rows, words):
    assert words in refusal(*tasks.case(rows))


@pytest.mark.parametrize("content", [
    "\ufeffID;Node;Operation;Peers;Bytes;Cycles;After\r\na;0;Compute;;;1000;\r\n;;;;;;\r\n"
    'b;0;WRITE;"5 6";64;;a\r\n'.encode(),
    "after\tid\tnode\toperation\tpeers\tbytes\tcycles\r\n\ta\t0\tcompute\t\t0\t1000\r\n"
    "a\tb\t0\twrite\t5 6\t64\t0\r\n".encode("utf-16"),
    bz2.compress(b"# flitloom tasks format 1\nid,node,operation,peers,bytes,cycles,after\n"
                 b"a,0.0,compute,,,1E+03,\nb,0,write,5 6,64.0,,a"),
    gzip.compress(b"id,node,operation,peers,bytes,cycles,after\n"
                  b"a,0,compute,,,1000,\nb,0,write,5 6,64,,a\n"),
], ids=["semicolons", "utf-16", "bzip2", "gzip"])
def test_files_as_spreadsheets_save_them(tasks, content):
    case = tasks.case(["a,0,compute,,,1000", "b,0,write,5 6,64,,a"])
    expected = results(*case)
    tasks.file.write_bytes(content)
    assert results(*case) == expected


def test_nothing_is_ignored_in_silence(tasks):
    case = tasks.case([])
    tasks.file.write_text("node,operation,cycles,bytes,colour\n0,compute,5,64,red\n")
    said = notices(*case, verb="run")
    assert "colour" in said and "the column bytes has no effect on the operation compute" in said
    tasks.file.write_text("# flitloom tasks format 2\nnode,operation\n0,fence\n")
    assert "format 1" in refusal(*case)


def test_a_row_that_is_taken_for_a_comment_gets_a_notice(tasks):
    assert "t.csv:2: this row" in notices(*tasks.case(["#1,0,fence", "x,0,fence"]), verb="run")


def test_chakra_takes_the_chosen_subnetwork(tasks):
    case = [tasks.mesh, write_chakra(tasks.folder, PIPELINE), "subnetwork.1.flit_bytes=160"]
    assert "only subnetwork 0" in notices(*case, verb="run")
    assert [results(*case, f"traffic.chakra_network={n}")["flit_hops"] for n in (0, 1)] == [10, 1]


def test_a_log_does_not_replace_its_tasks(tasks):
    mesh, given, _ = tasks.case([",0,fence"])
    assert "a file other than" in refusal(mesh, given, f"traffic.task_log={tasks.file}")
    assert tasks.file.read_text().startswith("id,node,operation,peers")


PIPELINE = [
    [record(1, "compute", us=2), record(2, "send", [1], comm_dst=1, comm_size=160, comm_tag=7),
     record(3, "compute", us=1, is_cpu_op=True)],
    [record(5, "compute", [4], us=1), record(4, "receive", comm_src=0, comm_tag=7)],
]


def test_chakra_computes_sends_and_receives(tasks):
    chakra = write_chakra(tasks.folder, PIPELINE)
    transfer = tasks.cycles([",0,send,1,160"])
    found = results(tasks.mesh, chakra, "network.clock_ghz=0.5")
    assert found["completion_cycles"] == 1000 + transfer + 500
    assert found["critical_path"]["tasks"] == ["compute#1", "send#2", "receive#4", "compute#5"]
    assert found["nodes"]["computing_cycles"][:2] == [1000, 500]
    for path in (tasks.folder, tasks.folder / "job.1.et"):
        assert results(tasks.mesh, f"traffic.chakra={path}", "network.clock_ghz=0.5") == found


@pytest.mark.parametrize("packer", [bz2, gzip], ids=["bzip2", "gzip"])
def test_chakra_traces_may_be_compressed(tasks, packer):
    chakra = write_chakra(tasks.folder, PIPELINE)
    expected = results(tasks.mesh, chakra)
    for path in tasks.folder.glob("*.et"):
        path.write_bytes(packer.compress(path.read_bytes()))
    assert results(tasks.mesh, chakra) == expected


def test_chakra_collectives_span_their_group(tasks):
    ranks = [[record(1, "collective", comm_type=0, comm_size=1000),
              record(2, "collective", [1], comm_type=2, comm_size=10, pg_name=str(rank % 2))]
             for rank in range(6)]
    found = results(tasks.mesh, write_chakra(tasks.folder, ranks), "traffic.algorithm=direct")
    assert found["transfers"]["bytes"] == 2 * 5 * 1000 + 2 * 3 * 2 * 10


@pytest.mark.parametrize("ranks, words", [
    ([[record(1, "compute", [9])]], "job.0.et: record 1: it depends on the id 9"),
    ([[record(1, "compute"), record(1, "compute")]], "record 2: an earlier record has the id 1"),
    ([[record(1, "compute", [2]), record(2, "compute", [1])]], "form a cycle"),
    ([[record(1, "send", comm_size=1, comm_dst=1)]], "comm_dst must be from 0 to 0, but is 1"),
    ([[record(1, "collective", comm_type=0, comm_size=-1)]], "comm_size must be"),
    ([[], PIPELINE[1]], "job.1.et: record 2: node 1 receives from node 0 with tag 7"),
    ([[record(1, "collective", comm_type=0, comm_size=1)], []], "node 1 has no task"),
    ([[]], "hold no records"), ([[]] * 17, "17 ranks, but the network has 16 nodes"),
    ([], "no Chakra traces"),
])
def test_a_faulty_chakra_trace_is_refused(tasks, ranks, words):
    assert words in refusal(tasks.mesh, write_chakra(tasks.folder, ranks))


def test_a_damaged_chakra_file_is_refused(tasks):
    chakra = write_chakra(tasks.folder, PIPELINE)
    first = tasks.folder / "job.0.et"
    whole = first.read_bytes()
    for content, words in [(whole[:-3], "record 3 is cut off"), (b"", "no Chakra trace"),
                           (gzip.compress(whole)[:-9], "cut off or corrupt"),
                           (b'{"nodes": []}', "no Chakra trace")]:
        first.write_bytes(content)
        assert words in refusal(tasks.mesh, chakra)
    first.unlink()
    assert "rank 0 is missing" in refusal(tasks.mesh, chakra)


def test_chakra_ranks_that_are_missing_get_a_notice(tasks):
    whole = [record(1, "compute", us=1),
             record(2, "collective", [1], comm_type=0, comm_size=64, pg_name="0")]

    def said(*ranks):
        return notices(tasks.mesh, write_chakra(tasks.folder, ranks), verb="run")

    assert "only 3 of the 4 ranks use the group '0'" in said(whole, whole, whole[:1], whole)
    assert "rank 2 has no records" in said(whole, whole, [], whole)
    assert "4 ranks, so only so many of the 16 nodes" in said(*[whole] * 4)
    assert said(*[whole] * 16) == ""


def test_peers_with_a_comma_between_them_are_not_one_number(tasks):
    tasks.file.write_text('node,operation,peers,bytes\n2,multicast,"1,0",8\n')
    assert "with blanks between them" in refusal(tasks.mesh, f"traffic.tasks={tasks.file}")
