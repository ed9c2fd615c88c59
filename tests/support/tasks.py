"""Runs task files, and writes Chakra traces."""
import csv
import random

from command import EXAMPLES, results

COLUMNS = "id,node,operation,peers,bytes,cycles,after,network,class,earliest_cycle"
WORMHOLE = EXAMPLES / "chips/wormhole.toml"
RESERVING = ["router.vcs=5", "router.reserved_vcs=1", "traffic.packet_flits=12"]
CROWDED = ["network.subnetworks=2", "class.a.priority=1", "class.b.priority=0",
           "router.priority=class", "endpoint.queue=1", "endpoint.bytes_per_cycle=5"]


def crowd(crowded=False, trees=True):
    """Transfers that start at once, with the subnetworks and classes of CROWDED or without."""
    draw, rows = random.Random(1), []
    for _ in range(60):
        operation = draw.choice(["send", "write", "read", *["multicast", "reduce"] * trees])
        node, *peers = draw.sample(range(16), 6 if operation in ("multicast", "reduce") else 2)
        rows.append(f",{node},{operation},{' '.join(map(str, peers))},{draw.randint(1, 400)}"
                    + (f",,,{draw.randrange(2)},{draw.choice('ab')}" if crowded else ""))
    return rows


class Tasks:
    """A 4x4 mesh of virtual-channel routers with flits of 16 bytes, and its files in a folder."""

    def __init__(self, folder):
        self.folder = folder
        self.file, self.log_file, self.mesh = (folder / name
                                               for name in ("t.csv", "log.csv", "m.toml"))
        self.mesh.write_text('[network]\ntopology = "mesh"\nsize = [4, 4]\n'
                             '[router]\nkind = "virtual-channel"\n')

    def case(self, rows, *overrides):
        """A row may leave out its last cells."""
        padded = [row + "," * (COLUMNS.count(",") - row.count(",")) for row in rows]
        self.file.write_text("\n".join([COLUMNS, *padded]) + "\n")
        return [self.mesh, f"traffic.tasks={self.file}", f"traffic.task_log={self.log_file}",
                *overrides]

    def run(self, rows, *overrides, status=0):
        return results(*self.case(rows, *overrides), status=status)

    def cycles(self, rows, *overrides):
        return self.run(rows, *overrides)["completion_cycles"]

    def times(self):
        """When each task of the last run started and finished, by its id."""
        rows = csv.DictReader(self.log_file.read_text().splitlines()[1:])
        return {row["id"]: (int(row["started"]), int(row["finished"])) for row in rows}


def varint(number):
    number &= 2**64 - 1
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varint(number >> 7)


def field(tag, value):
    if isinstance(value, int):
        return varint(tag * 8) + varint(value)
    value = value.encode() if isinstance(value, str) else value
    return varint(tag * 8 + 2) + varint(len(value)) + value


def record(number, kind, after=(), us=0, control=(), **attributes):
    """A Node of Chakra's et_def.proto."""
    kinds = {"load": 2, "compute": 4, "send": 5, "receive": 6, "collective": 7}
    tags = {bool: 27, int: 9, str: 29, list: 28}

    def encoded(value):
        return field(1, bytes(value)) if isinstance(value, list) else value

    return b"".join([
        field(1, number), field(2, kind), field(3, kinds[kind]),
        field(4, b"".join(map(varint, control))), field(5, b"".join(map(varint, after))),
        field(7, us),
        *(field(10, field(1, name) + field(tags[type(value)], encoded(value)))
          for name, value in attributes.items())])


def write_chakra(folder, ranks):
    for rank, records in enumerate(ranks):
        messages = [field(1, "0.0.4"), *records]
        (folder / f"job.{rank}.et").write_bytes(b"".join(varint(len(m)) + m for m in messages))
    return f"traffic.chakra={folder}/job"
