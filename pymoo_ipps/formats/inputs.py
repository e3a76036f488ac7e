"""The files that a command has read. Nothing that it writes may take their place."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from pymoo_ipps.shop import InputError

TABLE_SUFFIXES = (".csv", ".tsv")  # of the files that a folder stands for

_read: ContextVar[list[os.stat_result] | None] = ContextVar("read", default=None)


@contextmanager
def sparing_inputs() -> Iterator[None]:
    """Make a block one command. Within another, it is a part of that one."""
    token = _read.set([] if (outer := _read.get()) is None else outer)
    try:
        yield
    finally:
        _read.reset(token)


def note_input(path: str | os.PathLike[str]) -> None:
    """Take note of a file that is read, or of a folder whose tables all are."""
    if (read := _read.get()) is not None:
        read.append(Path(path).stat())


def is_input(path: Path) -> bool:
    """Whether the command has read this, under any name or link."""
    with suppress(OSError):
        found = path.stat()
        return any(os.path.samestat(found, one) for one in _read.get() or ())
    return False


def refuse_input(path: Path) -> None:
    """Raise InputError if to write or remove this file would change what the command has read."""
    if is_input(path):
        cause = "this is a file being read, and the output would overwrite it"
    elif path.suffix.lower() in TABLE_SUFFIXES and is_input(path.parent):
        cause = "every table in this folder is read as a part of the shop"
    else:
        return
    raise InputError(f"{cause}; write to another place", source=str(path))
