"""Collect a file's faults, so that all are reported together, and tell of what was assumed."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from pymoo_ipps.formats.file_limits import MAX_FAULTS
from pymoo_ipps.shop import InputError


class Faults:
    """The faults found so far. A file that is nothing but faults ends the search early."""

    def __init__(self) -> None:
        self._found: dict[str, None] = {}

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, *faults: str) -> None:
        """Note faults, each with its place and cause."""
        for fault in faults:
            self._found[fault] = None
            if len(self._found) >= MAX_FAULTS:
                raise InputError(*self._found, "the search for faults stopped here")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note the faults of an InputError, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.add(*error.faults)

    def raise_any(self) -> None:
        """Raise InputError if there is a fault."""
        if self._found:
            raise InputError(*self._found)


def within(size: float, limit: int, noun: str) -> None:
    """Raise InputError if a size is beyond its limit."""
    if size > limit:
        raise InputError(f"too many {noun}: the limit is {limit:,}")


def notice(source: str, message: str) -> None:
    """Tell of something assumed or left out. Unless logging is set up, it goes to stderr."""
    text = f"Note: {source}: {message}"
    shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
    logging.getLogger("pymoo_ipps.formats").warning("%s", shown)
