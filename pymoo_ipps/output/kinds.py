"""Tell by its content whether a file is one that the product writes, and which."""

import csv
import io
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Literal, TypeAlias

from pymoo_ipps.formats.file_limits import SHOP_FILE
from pymoo_ipps.formats.mapping_file import MARK
from pymoo_ipps.formats.registry import FORMATS
from pymoo_ipps.formats.schedule_table import HEADER
from pymoo_ipps.formats.source import Source

Kind: TypeAlias = Literal["result", "study", "report", "hand-out", "schedule", "shop", "mapping"]

HANDOUT_SHEETS = ["Summary", "Orders", "Utilisation"]
_MARKS: dict[Kind, bytes] = {
    "result": b'"pymoo-ipps/result"',
    "study": b'"pymoo-ipps/study"',
    "mapping": MARK.encode(),
    "report": b"<title>pymoo-ipps report</title>",
}


def head_of(path: Path) -> bytes:
    """How a file begins; nothing if it cannot be read."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(1000).removeprefix(b"\xef\xbb\xbf")
    return b""


def is_kind(path: Path, kind: Kind) -> bool:
    """Whether the product wrote the file, as that kind of thing."""
    if not path.is_file():
        return False
    if kind in _MARKS:
        return _MARKS[kind] in head_of(path)
    with suppress(Exception):  # whatever else it is, it is the user's
        if kind == "shop":
            return _is_only_a_shop(path)
        sheets, header = _sheets_and_header(path)
        if kind == "hand-out":
            return sheets[:3] == HANDOUT_SHEETS
        return len(sheets) < 2 and tuple(header[: len(HEADER)]) == HEADER
    return False


def _sheets_and_header(path: Path) -> tuple[list[str], list[object]]:
    if not zipfile.is_zipfile(path):
        line = head_of(path).decode("ascii", "replace").replace("\t", ",").splitlines()[:1]
        return [], [*next(csv.reader(line))]
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(path.read_bytes()), read_only=True)
    return book.sheetnames, [*next(book.worksheets[0].values)]


def _is_only_a_shop(path: Path) -> bool:
    """Whether it is what writing its shop would give, so that it holds no work of the user's."""
    if path.stat().st_size > SHOP_FILE.bytes:
        return False
    source = Source(str(path), path.read_bytes())
    for format in FORMATS.values():
        with suppress(Exception):
            if format.write and format.recognises(source):
                shop = format.read(source)
                again = format.write(format.number(shop)[0] if format.number else shop)
                if _content(again) == _content(source.data):
                    return True
    return False


def _content(data: bytes) -> list[bytes]:
    """Of a workbook only the sheets and their list, since another part has the time of day."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return [data]
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        return [book.read(name) for name in sorted(book.namelist()) if name.startswith("xl/work")]
