"""The one place where a file is opened."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pymoo_ipps.formats.faults import notice, within
from pymoo_ipps.formats.file_limits import MAX_LINES, RESULT_FILE, SHOP_FILE, Size
from pymoo_ipps.formats.inputs import note_input
from pymoo_ipps.formats.json_text import parse_json
from pymoo_ipps.formats.read_options import ReadOptions
from pymoo_ipps.formats.text.charsets import decode
from pymoo_ipps.shop import InputError

_HEAD = 65_536
_MOST_NOTES = 30


class ColumnUse(NamedTuple):
    """How one column of a table was read."""

    sheet: str
    heading: str
    use: str


@dataclass(frozen=True)
class Source:
    """A file's bytes, and its text, lines or JSON once asked for.

    A reader adds to ``notes`` whatever it assumed or left out, for the user to see.
    """

    name: str
    data: bytes
    encoding: str | None = None
    size: Size = SHOP_FILE
    notes: list[str] = field(default_factory=list)
    title: str | None = None  # of one shop among several in the file
    options: ReadOptions = field(default_factory=ReadOptions)
    uses: list[ColumnUse] = field(default_factory=list)

    @property
    def stem(self) -> str:
        """The name of a shop whose file gives none."""
        return self.title or Path(self.name).stem.encode("utf-8", "replace").decode()

    def warnings(self) -> list[str]:
        """The notes, each once, and no more than can be taken in."""
        notes = list(dict.fromkeys(self.notes))
        more = len(notes) - _MOST_NOTES
        return notes[:_MOST_NOTES] + [f"and {more} more notes"] * (more > 0)

    @cached_property
    def text(self) -> str:
        """The decoded content, with every line ending in a line feed."""
        text = decode(self.data, self.encoding, self.notes.append)
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def lines(self) -> list[tuple[int, str]]:
        """The lines that hold more than a ``#`` comment, trimmed, each with its number."""
        within(self.text.count("\n"), MAX_LINES, "lines")
        bare = (line.partition("#")[0].strip() for line in self.text.split("\n"))
        return [(number, line) for number, line in enumerate(bare, 1) if line]

    @cached_property
    def json(self) -> Any:
        """The content as JSON."""
        return parse_json(self.text, self.size)


@contextmanager
def blaming(source: str | None) -> Iterator[None]:
    """Name the file in any InputError that names none."""
    try:
        yield
    except InputError as error:
        error.source = error.source or source
        raise


@contextmanager
def opened(
    path: str | os.PathLike[str],
    encoding: str | None = None,
    size: Size = SHOP_FILE,
    options: ReadOptions | None = None,
) -> Iterator[Source]:
    """Yield a file's content. A file that says that it is a result may be as large as one."""
    name = os.fspath(path)
    with blaming(name):
        try:
            with Path(name).open("rb") as file:
                note_input(name)
                data = file.read(_HEAD)
                size = RESULT_FILE if b'"pymoo-ipps/result"' in data else size
                within(os.fstat(file.fileno()).st_size, size.bytes, "bytes")
                # A pipe tells no size, so read it piece by piece.
                pieces = [data]
                while piece := file.read(_HEAD):
                    pieces.append(piece)
                    within((len(pieces) - 1) * _HEAD, size.bytes, "bytes")
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read: {getattr(error, 'strerror', error)}") from None
        data = b"".join(pieces)
        del pieces
        yield (source := Source(name, data, encoding, size, options=options or ReadOptions()))
    for note in source.warnings():
        notice(name, note)
