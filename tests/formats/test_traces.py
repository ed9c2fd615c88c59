"""Traffic from netrace files, packet lists, Noxim's tables and collectives."""
import bz2
import collections
import csv
import gzip
import random
import struct

import pytest
from command import (ENGINES, EXAMPLES, HAS_MPI, ROOT, SANITIZED, assert_engines_agree, flitloom,
                     refusal, report, results)

NETRACE = ROOT.parent / "shared/netrace"
MESH = [EXAMPLES / "mesh8-vc.toml", "run.precision=0"]
QUEUES = [*MESH, "router.kind=cut-through"]
LIST = "cycle,source,destination,flits\n0,0,63,4\n5,3,4,2\n5,3,9,1\n900,7,7,3\n"


def netrace(records):
    """Each is a cycle, a type, a source, a destination and the dependants."""
    data = struct.pack("<If30sBxQQII8x", 0x484A5455, 1, b"own", 64, 0, len(records), 0, 0)
    for index, (cycle, kind, source, destination, later) in enumerate(records):
        data += struct.pack(f"<QIIBBBBB{len(later)}I", cycle, index, 0, kind, source, destination,
                            0, len(later), *later)
    return data


def records_of(data):
    """By id: the cycle, the source, the destination, the flits of 16 bytes, and the dependants."""
    notes, regions = struct.unpack_from("<II", data, 56)
    at = 72 + notes + 24 * regions
    records = {}
    while at < len(data):
        cycle, name, _, kind, source, to, _, count = struct.unpack_from("<QIIBBBBB", data, at)
        records[name] = (cycle, source, to, 5 if kind in (2, 3, 4, 6, 16, 30) else 1,
                         struct.unpack_from(f"<{count}I", data, at + 21))
        at += 21 + 4 * count
    return records


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()[1:]))


def count_waits(data, log):
    """Checks when each packet left. Returns the dependencies, and the packets that they held."""
    records = records_of(data)
    rows = rows_of(log)
    assert sorted(int(row["id"]) for row in rows) == sorted(records)
    rows = {int(row["id"]): row for row in rows}
    arrivals = collections.defaultdict(list)
    for name, (*_, dependants) in records.items():
        for dependant in dependants:
            arrivals[dependant].append(int(rows[name]["delivered"]))
    held = 0
    for name, (cycle, *packet, _) in records.items():
        row = rows[name]
        assert [int(row[column]) for column in ("source", "destination", "flits")] == packet
        own = max(cycle, 1 if arrivals else 0)
        assert int(row["generated"]) == max([own, *(one + 2 for one in arrivals.get(name, []))])
        held += int(row["generated"]) > own
    return sum(map(len, arrivals.values())), held


def recorded(path):
    return [(int(row["cycle"]), int(row["source"]), int(row["destination"]))
            for row in rows_of(path)]


def trace(tmp_path, content, key="trace"):
    (tmp_path / "input").write_bytes(content if isinstance(content, bytes) else content.encode())
    return f"traffic.{key}={tmp_path / 'input'}"


@pytest.mark.skipif(not NETRACE.exists(), reason="the netrace files are absent")
@pytest.mark.parametrize("name, packets, dependencies", [
    ("shrtex", 12, 9), ("example", 175, 136), ("multiregion", 22968, 13168),
    ("lngrex", 81749, 52672),
][:2 if SANITIZED else 4])
def test_the_netrace_files(name, packets, dependencies, tmp_path):
    path = NETRACE / f"{name}.tra.bz2"
    case = [*MESH, f"traffic.trace={path}"]
    found = results(*case, f"traffic.deliveries={tmp_path}/log.csv")
    assert (found["packets"]["delivered"], found["packets"]["in_flight"]) == (packets, 0)
    checked, held = count_waits(bz2.decompress(path.read_bytes()), tmp_path / "log.csv")
    assert checked == dependencies and held > 0
    for engine in ENGINES:
        # It is slow on the longest, where bench/ runs it.
        if (name, engine[1]) != ("lngrex", "time-driven"):
            assert results(*case, *engine) == found, engine


@pytest.mark.skipif(not NETRACE.exists() or SANITIZED, reason="the netrace files are absent")
def test_the_regions_make_up_the_whole():
    case = [*MESH, f"traffic.trace={NETRACE}/multiregion.tra.bz2"]
    data = bz2.decompress((NETRACE / "multiregion.tra.bz2").read_bytes())
    counts = struct.unpack_from("<" + "16xQ" * 5, data, 72 + struct.unpack_from("<I", data, 56)[0])
    for region, count in enumerate(counts):
        if count > 0:
            assert results(*case, f"traffic.region={region}")["packets"]["delivered"] == count
        else:
            assert f"region {region} holds no" in refusal(*case, f"traffic.region={region}")
    assert "must be below 5" in refusal(*case, "traffic.region=5")


@pytest.mark.parametrize("case", [MESH, QUEUES])
def test_a_chain_of_dependants_is_sent_one_by_one(case, tmp_path):
    chain = [(0, 2, 63 * (step % 2), 63 - 63 * (step % 2), [step + 1]) for step in range(10)]
    found = assert_engines_agree(*case, trace(tmp_path, bz2.compress(netrace(chain))))
    results(*case, trace(tmp_path, netrace(chain)), f"traffic.record={tmp_path}/log.csv")
    latency = found["latency"]["min"]
    assert [row[0] for row in recorded(tmp_path / "log.csv")] == [
        1 + step * (latency + 2) for step in range(10)]


@pytest.mark.parametrize("case, most_dependants", [(MESH, 2), (QUEUES, 2), (MESH, 0)])
def test_no_packet_leaves_before_those_it_waits_for(case, most_dependants, tmp_path):
    draw = random.Random(7)
    data = netrace([
        (index // 4, draw.choice([1, 2]), draw.randrange(4), draw.randrange(64),
         draw.sample(range(index + 1, index + 40), draw.randint(0, most_dependants)))
        for index in range(600)])
    results(*case, trace(tmp_path, data), f"traffic.deliveries={tmp_path}/log.csv")
    _, held = count_waits(data, tmp_path / "log.csv")
    assert held > 200 if most_dependants else held == 0


@pytest.mark.parametrize("case", [MESH, QUEUES, [*MESH, "traffic.request_reply=true"]])
def test_the_deliveries_add_up_to_the_results(case, tmp_path):
    log = tmp_path / "log.csv"
    case = [*case, "run.warmup=0", "run.cycles=300", "run.drain=0", f"traffic.deliveries={log}"]
    found = results(*case)
    rows, text = rows_of(log), log.read_text()
    assert len(rows) == found["packets"]["delivered"] > 100
    latencies = [int(row["delivered"]) - int(row["generated"]) for row in rows]
    for mean, total in [(found["latency"]["mean"], sum(latencies)),
                        (found["hops"], sum(int(row["hops"]) for row in rows)),
                        (found["latency"]["mean"] - found["network_latency"]["mean"],
                         sum(int(row["queued"]) for row in rows))]:
        assert total / len(rows) == pytest.approx(mean)
    for engine, ranks in [(engine, 1) for engine in ENGINES] + [([], 2)] * HAS_MPI:
        log.unlink()
        report(*case, *engine, ranks=ranks)
        assert log.read_text() == text, engine


@pytest.mark.parametrize("case", [
    [*MESH, "run.cycles=600"],
    [*MESH, "run.cycles=300", "traffic.flit_rate=0.7", "traffic.packet_mix=1-3,9-1"],
    [*MESH, "run.cycles=300", "traffic.request_reply=true", "traffic.max_outstanding=2"],
    [*MESH, "traffic.process=batch", "traffic.batch_packets=20"],
    [*MESH, "traffic.collective=ring-all-reduce"],
    [*QUEUES, "run.cycles=300", "traffic.flit_rate=0.9"],
])
def test_a_recording_replays_to_the_same_result(case, tmp_path):
    case = [*case, "run.warmup=100"]
    expected = results(*case)
    assert results(*case, f"traffic.record={tmp_path}/log.csv", "--threads", 2) == expected
    case = [word for word in case if "collective" not in str(word)]
    assert results(*case, f"traffic.trace={tmp_path}/log.csv") == expected


@pytest.mark.parametrize("content", [
    LIST.replace(",", ";"), "\ufeff" + LIST, LIST.encode("utf-16"), LIST.encode("utf-16-be"),
    "My packets,,,\n\n" + LIST.replace("\n", "\r\n,,,\r\n"), LIST.upper().replace(",", "\t"),
    bz2.compress(LIST.encode()), LIST.replace("63", '"63.0"').strip(),
    LIST.replace("900", "9.0E+02") + "# a comment\n",
    LIST.replace("\n", ',"\n').replace('flits,"', "flits,note"),
    LIST.replace("flits", "flits,note").replace("63,4", '63,4,"a ""b\nc"').replace("4,2", '4,2,5"'),
])
def test_lists_as_spreadsheets_save_them(content, tmp_path):
    expected = results(*MESH, trace(tmp_path, LIST))
    assert expected["packets"]["delivered"] == 4
    assert results(*MESH, trace(tmp_path, content)) == expected


TWO = [(0, 1, 0, 1, []), (9, 1, 2, 3, [])]


@pytest.mark.parametrize("content, words", [
    (netrace(TWO)[:-3], "record 2: the file is cut off"),
    (netrace(TWO)[:40], "header"),
    (netrace(TWO) + b"x", "further data"),
    (netrace([*TWO, (9, 1, 64, 0, [])]), "record 3: it names node 64"),
    (netrace([*TWO, (9, 99, 0, 0, [])]), "record 3: there is no packet type 99"),
    (netrace([*TWO, (3, 1, 0, 0, [])]), "record 3: its cycle"),
    (bz2.compress(LIST.encode())[:-20], "cut off or corrupt"),
    (LIST + "901,64,0,1\n", ":6: source must be a whole number from 0 to 63"),
    (LIST + "#REF!,1,0,1\n", ":6: cycle must be"),
    (LIST + '901,64,0,"1\n902,1,0,1\n', ":6: source must be"),
    (bz2.compress(netrace(TWO))[:-30], "input: the file is cut off"),
    (LIST + "1,1,0,1\n", "sort the rows"),
    (LIST.split()[0], "no packets"),
    ("# flitloom packets format 2\n" + LIST, "format"),
    ("", "no CSV with the columns"),
], ids=range(15))
def test_a_bad_trace_names_its_record(content, words, tmp_path):
    assert words in refusal(*MESH, trace(tmp_path, content))


def long_traces():
    """The same packets as a list and as a netrace, each of several of the reader's blocks."""
    draw = random.Random(3)
    rows = [(cycle // 4, draw.randrange(64), draw.randrange(64)) for cycle in range(2000)]
    text = "cycle,source,destination,flits\n" + "".join(f"{a},{b},{c},1\n" for a, b, c in rows)
    return [text.encode(), netrace([(a, 1, b, c, []) for a, b, c in rows])]


@pytest.mark.parametrize("packer", [bz2, gzip], ids=["bzip2", "gzip"])
@pytest.mark.parametrize("data", long_traces(), ids=["list", "netrace"])
class TestACompressedTrace:
    def test_may_have_several_members(self, packer, data, tmp_path):
        expected = results(*MESH, trace(tmp_path, data))
        assert expected["packets"]["delivered"] == 2000
        for members in ([data], [data[:2], data[2:4096], b"", data[4096:9001], data[9001:], b""]):
            packed = b"".join(map(packer.compress, members))
            assert results(*MESH, trace(tmp_path, packed)) == expected

    def test_is_refused_if_it_is_cut_off(self, packer, data, tmp_path):
        first, second = packer.compress(data[:9000]), packer.compress(data[9000:])
        for content in (first[:5], first[:len(first) // 2], first + second[:1],
                        first + second[:len(second) // 2], first + second[:-1]):
            assert "cut off or corrupt" in refusal(*MESH, trace(tmp_path, content))

    def test_is_refused_if_it_is_corrupt(self, packer, data, tmp_path):
        whole = packer.compress(data)
        wrong_checksum = whole[:-5] + bytes([whole[-5] ^ 0xff]) + whole[-4:]
        for content in (wrong_checksum, whole[:10] + b"\xff" * 8 + whole[18:], whole + b"more"):
            assert "corrupt" in refusal(*MESH, trace(tmp_path, content))


@pytest.mark.parametrize("key", ["record", "deliveries"])
def test_a_log_does_not_replace_the_trace(key, tmp_path):
    done = flitloom("run", *MESH, trace(tmp_path, LIST), f"traffic.{key}={tmp_path}/input")
    assert (done.returncode, (tmp_path / "input").read_text()) == (2, LIST)


def test_a_noxim_table(tmp_path):
    table = trace(tmp_path, "% a comment\n0 9 0.1\n1 2 0.2 0.2 10 51 100\n", "table")
    found = results(*MESH, table, "run.cycles=20000", f"traffic.record={tmp_path}/log.csv")
    rows = recorded(tmp_path / "log.csv")
    assert found["offered_flit_rate"] == pytest.approx(4 * (0.1 + 0.2 * 0.4) / 64, rel=0.06)
    assert {row[1:] for row in rows} == {(0, 9), (1, 2)}
    assert {cycle % 100 for cycle, source, _ in rows if source == 1} == set(range(11, 51))
    assert ":1: destination" in refusal(*MESH, trace(tmp_path, "0 64 0.1\n", "table"))


@pytest.mark.parametrize("name, packets, least_cycles", [
    ("ring-all-reduce", 2 * 15 * 16, 30 * 8), ("tree-all-reduce", 2 * 15 * 16, 4 * 64),
    ("broadcast", 15 * 16, 4 * 64), ("all-to-all", 16 * 15 * 16, 15 * 64),
    ("halo", 64 * 16, 4 * 64),
])
def test_collectives(name, packets, least_cycles):
    case = [*MESH, "network.size=4x4", f"traffic.collective={name}", "traffic.collective_flits=64"]
    found = assert_engines_agree(*case)
    assert found["packets"]["delivered"] == packets
    assert least_cycles < found["completion_cycles"] < 4 * least_cycles


@pytest.mark.parametrize("name, messages", [
    ("ring-all-reduce", 2 * 5), ("tree-all-reduce", 2 * 5), ("broadcast", 5),
    ("all-to-all", 6 * 5), ("halo", 6 * 4),
])
@pytest.mark.parametrize("flits, packet_flits", [(7, 1), (2, 4), (53, 4)])
def test_a_collective_moves_the_flits_of_its_closed_form(name, messages, flits, packet_flits,
                                                         tmp_path):
    results(*MESH, "network.size=3x2", f"traffic.collective={name}",
            f"traffic.collective_flits={flits}", f"traffic.packet_flits={packet_flits}",
            f"traffic.deliveries={tmp_path}/log.csv")
    assert sum(int(row["flits"]) for row in rows_of(tmp_path / "log.csv")) == messages * flits


# Under a batch, a slow source logs packets long after a quick one has logged later ones.
@pytest.mark.parametrize("process", ["poisson", "batch"])
def test_long_logs_are_whole_and_sorted(process, tmp_path):
    found = results(*MESH, f"traffic.process={process}", "traffic.batch_packets=300",
                    "run.cycles=3000", f"traffic.record={tmp_path}/made.csv",
                    f"traffic.deliveries={tmp_path}/arrived.csv")["packets"]
    made = [row[:2] for row in recorded(tmp_path / "made.csv")]
    arrived = [(int(row["delivered"]), int(row["source"]))
               for row in rows_of(tmp_path / "arrived.csv")]
    assert (len(made), len(arrived)) == (found["generated"], found["delivered"])
    assert made == sorted(made) and arrived == sorted(arrived) and len(arrived) > 15000
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.skipif(not HAS_MPI, reason="this build has no MPI")
@pytest.mark.parametrize("case", [MESH, QUEUES])
def test_a_trace_over_ranks(case):
    case = [*case, "traffic.collective=tree-all-reduce", "statistics.details=true"]
    assert report(*case, ranks=2)["results"] == report(*case)["results"]
