"""Flitloom, a cycle-level simulator of interconnection networks.

`run`, `check`, `sweep` and `search` do what the commands of the same names do, and return plain
dicts and lists. `Network` is a network that you send messages through and step yourself.

    >>> import flitloom
    >>> answer = flitloom.run("mesh.toml", {"traffic.flit_rate": 0.3})
    >>> answer["results"]["latency"]["mean"]
"""
from . import _core
from ._commands import check, run, search, sweep
from ._errors import Deadlock, Error, Notice
from ._network import Kind, Message, Network

__all__ = ["Deadlock", "Error", "Kind", "Message", "Network", "Notice", "check", "run", "search",
           "sweep"]
__version__: str = _core.version
