"""Runs task files, and writes Chakra traces."""
import csv

from command import EXAMPLES, results

COLUMNS = "id,node,operation,peers,bytes,cycles,after,network,class"
WORMHOLE = EXAMPLES / "chips/wormhole.toml"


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


def record(number, kind, after=(), us=0, **attributes):
    """A Node of Chakra's et_def.proto."""
    kinds = {"compute": 4, "send": 5, "receive": 6, "collective": 7}
    tags = {bool: 27, int: 9, str: 29}
    return b"".join([
        field(1, number), field(2, kind), field(3, kinds[kind]),
        field(5, b"".join(map(varint, after))), field(7, us),
        *(field(10, field(1, name) + field(tags[type(value)], value))
          for name, value in attributes.items())])


def write_chakra(folder, ranks):
    for rank, records in enumerate(ranks):
        messages = [field(1, "0.0.4"), *records]
        (folder / f"job.{rank}.et").write_bytes(b"".join(varint(len(m)) + m for m in messages))
    return f"traffic.chakra={folder}/job"
