"""The one place where a file is opened."""

import os
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import chardet

from pymoo_ipps.formats.faults import notice, within
from pymoo_ipps.formats.file_limits import MAX_LINES, RESULT_FILE, SHOP_FILE, Size
from pymoo_ipps.formats.inputs import note_input
from pymoo_ipps.formats.json_text import parse_json
from pymoo_ipps.formats.mapping import TableMapping
from pymoo_ipps.shop import InputError

_HEAD = 65_536
_MOST_NOTES = 30
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF": "a PDF, which cannot be read",
}
_OVERRIDE = "save it as UTF-8, or name its encoding after the format, as in --format csv:cp1250"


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
    mapping: TableMapping = field(default_factory=TableMapping)
    uses: list[tuple[str, str, str]] = field(default_factory=list)  # sheet, column, how it was read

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
        for kind in (kind for start, kind in _OTHER_KINDS.items() if self.data.startswith(start)):
            raise InputError(f"the file is {kind}")
        usual: Any = {"encoding_era": chardet.EncodingEra.MODERN_WEB, "max_bytes": self.size.bytes}
        encoding = self.encoding or chardet.detect(self.data, **usual)["encoding"]
        try:
            text = self.data.decode(encoding or "utf-8")
        except LookupError:
            raise InputError(f"unknown encoding {encoding!r}; try cp1252, cp1251 or gbk") from None
        except UnicodeDecodeError as error:
            if error.end >= len(self.data):
                raise InputError("the file ends within a character (truncated?)") from None
            line = self.data.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line} is not {error.encoding} text; {_OVERRIDE}") from None
        if "\0" in text:
            raise InputError("the file is not text: it has NUL bytes")
        if not (self.encoding or str(encoding).lower().startswith("utf") or text.isascii()):
            self.notes.append(f"the text is read as {encoding}; if names look wrong, {_OVERRIDE}")
        # Old Windows programs end a file with Ctrl-Z; joined files have marks in the middle.
        text = text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def lines(self) -> list[tuple[int, str]]:
        """The lines that hold more than a ``#`` comment, trimmed, each with its number."""
        within(self.text.count("\n"), MAX_LINES, "lines")
        bare = (line.partition("#")[0].strip() for line in self.text.split("\n"))
        return [(number, line) for number, line in enumerate(bare, 1) if line]

    @property
    def toml(self) -> dict[str, Any]:
        """The content as TOML."""
        try:
            return tomllib.loads(self.text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"bad TOML: {error}") from None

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
    mapping: TableMapping | None = None,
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
        yield (source := Source(name, data, encoding, size, mapping=mapping or TableMapping()))
    for note in source.warnings():
        notice(name, note)
