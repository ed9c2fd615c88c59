"""What the package raises, and what it warns of."""
from collections.abc import Sequence


class Error(RuntimeError):
    """A wrong configuration or a wrong call. A Network is as it was before that call."""


class Deadlock(Error):
    """Some packets of a Network can never move again.

    `cycle` names queues of which each waits for the next, and the last for the first.
    """

    def __init__(self, message: str, cycle: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.cycle = list(cycle)


class Notice(UserWarning):
    """What the command prints as a note, such as a key that has no effect."""
