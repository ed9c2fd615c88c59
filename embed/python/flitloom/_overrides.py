"""Python's values as the text of overrides."""
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, Optional, Union

from ._errors import Error

File = Union[str, "os.PathLike[str]"]
Overrides = Optional[Mapping[str, Any]]


def without_nul(text: str) -> str:
    if "\0" in text:
        raise Error(f"{text!r} holds a null character")
    return text


def path_of(file: File) -> str:
    return without_nul(os.fsdecode(file))


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))


def items_of(key: str, values: Iterable[Any]) -> list[Any]:
    """It refuses an endless iterator, too."""
    most = 100_000
    items = [item for _, item in zip(range(most + 1), values)]
    if len(items) > most:
        raise Error(f"{key}: a list has at most {most} values")
    return items


def text_of(key: str, value: Any, depth: int = 0) -> str:
    """A key without a dot is BookSim's, which has braces for lists and numbers for flags."""
    own = "." in key
    if getattr(value, "ndim", None) == 0:  # A scalar of NumPy's.
        value = value.item()
    if isinstance(value, bool):
        return str(value).lower() if own else str(int(value))
    if isinstance(value, numbers.Integral):
        if abs(int(value)) >= 2**64:
            raise Error(f"{key}: the number is out of range")
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, (str, os.PathLike)):
        return path_of(value)
    if is_list(value) and depth < 3:
        inner = ",".join(text_of(key, item, depth + 1) for item in items_of(key, value))
        return f"[{inner}]" if own else f"{{{inner}}}"
    raise TypeError(f"{key}: give a number, a flag, a text or a list of those, "
                    f"not {type(value).__name__}")


def entries_of(overrides: Overrides) -> list[tuple[str, Any]]:
    if overrides is None:
        return []
    if not isinstance(overrides, Mapping) or not all(isinstance(key, str) for key in overrides):
        raise TypeError("give the overrides as a dict, such as {'router.vcs': 4}")
    for key in overrides:
        if "=" in without_nul(key) or key.startswith("-") or not key.strip():
            raise Error(f"{key!r} is no key")
    return list(overrides.items())


def assignments(overrides: Overrides) -> list[str]:
    return [f"{key}={text_of(key, value)}" for key, value in entries_of(overrides)]
