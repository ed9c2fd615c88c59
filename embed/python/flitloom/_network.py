"""A network that Python sends messages through."""
import enum
import json
import os
import warnings
from typing import Any, NamedTuple, NoReturn, Optional

from . import _core
from ._errors import Notice
from ._overrides import File, Overrides, assignments, path_of


class Kind(enum.IntEnum):
    """It selects the virtual channels that router.message_vcs gives it. Data may use all."""

    DATA = 0
    READ_REQUEST = 1
    WRITE_REQUEST = 2
    READ_REPLY = 3
    WRITE_REPLY = 4


_KINDS = tuple(Kind)


class Message(NamedTuple):
    """What was sent, with the cycles in which it was sent and in which its last flit arrived."""

    source: int
    destination: int
    bytes: int
    tag: int
    traffic_class: int
    subnetwork: int
    kind: Kind
    sent: int
    delivered: int


class Network:
    """A network whose traffic comes from you.

    `file` is a TOML, BookSim or Noxim configuration, and `overrides` maps keys to values. A wrong
    argument raises Error or TypeError, and leaves the network as it was.
    """

    def __init__(self, file: File, overrides: Overrides = None) -> None:
        self._core = _core.Network(os.fsencode(path_of(file)),
                                   [os.fsencode(word) for word in assignments(overrides)])
        for notice in self.notices:
            warnings.warn(notice, Notice, stacklevel=2)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Network cannot be copied or pickled; make another from the same file")

    @property
    def nodes(self) -> int:
        """The number of nodes, which count from 0."""
        return self._core.nodes()

    @property
    def subnetworks(self) -> int:
        """The number of subnetworks."""
        return self._core.subnetworks()

    @property
    def classes(self) -> int:
        """The number of classes of traffic."""
        return self._core.classes()

    @property
    def flit_bytes(self) -> int:
        """The bytes that one flit carries."""
        return self._core.flit_bytes()

    @property
    def engine(self) -> str:
        """Whether it runs on tiles or on router modules."""
        return self._core.engine()

    @property
    def notices(self) -> list[str]:
        """What the command would print as notes, such as the keys that have no effect."""
        return self._core.notices()

    @property
    def now(self) -> int:
        """The first cycle that has not been simulated."""
        return self._core.now()

    @property
    def outstanding(self) -> int:
        """The messages that were sent and have not been received."""
        return self._core.outstanding()

    def can_send(self, source: int, bytes: int, *, traffic_class: int = 0,
                 subnetwork: int = 0) -> bool:
        """Whether the source's queue has room now. Raises Error if it never could have."""
        return self._core.can_send(source, bytes, traffic_class, subnetwork)

    def send(self, source: int, destination: int, bytes: int, tag: int = 0, *,
             traffic_class: int = 0, subnetwork: int = 0, kind: Kind = Kind.DATA) -> None:
        """Queues a message with a tag of 64 bits. Raises Error unless can_send()."""
        self._core.send(source, destination, bytes, tag, traffic_class, subnetwork, kind)

    def advance(self, cycles: int = 1) -> None:
        """Simulates so many cycles, or raises Deadlock at the cycle in which it finds one.

        Other threads run meanwhile. After Ctrl-C, `now` says how far it came.
        """
        self._core.advance(cycles)

    def peek(self, node: int) -> Optional[Message]:
        """The message that has waited longest at a node, or None."""
        return self._first(node, False)

    def receive(self, node: int) -> Optional[Message]:
        """The same as peek(), but it takes the message. Those left waiting stall the network."""
        return self._first(node, True)

    def results(self) -> dict[str, Any]:
        """The `results` of a run, over all cycles so far."""
        found: dict[str, Any] = json.loads(self._core.results())
        return found

    def _first(self, node: int, takes: bool) -> Optional[Message]:
        if (fields := self._core.receive(node, takes)) is None:
            return None
        return Message(*fields[:6], _KINDS[fields[6]], *fields[7:])
