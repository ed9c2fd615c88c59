"""The task files of the workloads in bench/workloads."""
from collections.abc import Iterable, Iterator

HEADER = "id,node,operation,peers,bytes,cycles,network,after"


def task(name: str, node: int, operation: str, peers: Iterable[int] = (), size: int | str = "",
         cycles: int | str = "", after: Iterable[str] = (), network: int = 0) -> str:
    cells = [name, node, operation, " ".join(map(str, peers)), size, cycles, network,
             " ".join(after)]
    return ",".join(map(str, cells))


def layer(side: int = 16, width: int = 2048, tokens: int = 128) -> Iterator[str]:
    """Four matrix products of a transformer layer, in 16 bits.

    Weights come from the eight nodes after the mesh's, activations are multicast along rows, and
    partial sums are reduced along columns.
    """
    inputs: dict[int, list[str]] = {y: [] for y in range(side)}
    for name, inner, outer in [("qkv", 1, 3), ("project", 1, 1), ("up", 1, 4), ("down", 4, 1)]:
        weights = inner * outer * width**2 // side**2
        for y in range(side):
            row = [x + side * y for x in range(side)]
            yield task(f"{name}.in.{y}", row[y], "multicast", row[:y] + row[y + 1:],
                       2 * tokens * inner * width // side, after=inputs[y])
            for x, node in enumerate(row):
                memory = side**2 + 4 * (2 * x // side) + 4 * y // side
                yield task(f"{name}.load.{node}", node, "read", [memory], 2 * weights)
                yield task(f"{name}.multiply.{node}", node, "compute",
                           cycles=tokens * weights // 4096,
                           after=[f"{name}.load.{node}", f"{name}.in.{y}"])
        for x in range(side):
            column = [x + side * y for y in range(side)]
            yield task(f"{name}.out.{x}", column[x], "reduce", column[:x] + column[x + 1:],
                       2 * tokens * outer * width // side,
                       after=[f"{name}.multiply.{node}" for node in column])
            inputs[x] = [f"{name}.out.{x}"]


def all_reduce(side: int = 32, size: int = 1 << 19) -> Iterator[str]:
    """A ring all-reduce in each row of a torus, and then in each column."""
    for node in range(side**2):
        x, y = node % side, node // side
        yield task(f"row.{node}", node, "all-reduce", range(side * y, side * y + side), size)
        yield task("", node, "all-reduce", range(x, side**2, side), size, after=[f"row.{node}"])


def scale_out(nodes: int = 512, size: int = 1 << 19) -> Iterator[str]:
    """Each node sends to the one 1, 8 and 64 places on, in turn."""
    for node in range(nodes):
        for before, step in ((0, 1), (1, 8), (8, 64)):
            yield task(f"{step}.{node}", node, "send", [(node + step) % nodes], size,
                       after=[f"{before}.{node}"] if before else [])


def exchange(size: int = 16384) -> Iterator[str]:
    """Each of the Wormhole's 64 workers writes to all, on both networks."""
    workers = [x + 10 * y for y in (1, 2, 3, 4, 5, 7, 8, 9) for x in (1, 2, 3, 4, 6, 7, 8, 9)]
    for node in workers:
        for place, peer in enumerate(workers):
            yield task("", node, "write", [peer], size, network=place % 2)
