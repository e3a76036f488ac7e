"""Stream the XML parts of a workbook, within limits that a crafted archive cannot get around."""

import io
import zipfile
import zlib
from collections.abc import Callable
from xml.parsers import expat

from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_CELL_CHARACTERS, MAX_CELLS, MAX_UNPACKED_BYTES
from pymoo_ipps.shop import InputError

_MOST_PARTS, _MOST_DEPTH, _MOST_ATTRIBUTE_BYTES, _MOST_RATIO = 10_000, 50, 2_000_000, 200
_CHUNK = 65_536
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError),
    *(LookupError, ValueError, RuntimeError, OverflowError),
)

# Hears of each element as it ends: its name, its attributes, its text and its parent's name.
Listener = Callable[[str, dict[str, str], str, str], None]


def damaged(cause: object) -> InputError:
    """The error for a workbook that cannot be opened."""
    return InputError(f"the workbook is damaged or truncated ({str(cause)[:100]})")


class Archive:
    """The zip archive that a workbook is."""

    def __init__(self, data: bytes) -> None:
        within(data.count(b"PK\x01\x02"), _MOST_PARTS, "parts in the workbook")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE as error:
            raise damaged(error) from None
        self._parts = {
            part.filename.replace("\\", "/").lower(): part for part in self._zip.filelist
        }
        self._bytes = self._elements = 0
        if (size := sum(part.file_size for part in self._zip.filelist)) > MAX_UNPACKED_BYTES:
            limit = f"the limit is {MAX_UNPACKED_BYTES:,}"
            raise InputError(f"the workbook unpacks to {size:,} bytes; {limit}")

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def scan(self, name: str, listen: Listener) -> None:
        """Tell the listener of every element of a part."""
        if (part := self._parts.get(name.lower())) is None:
            raise damaged(f"it has no part {name}")
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged("unusual compression")
        if part.file_size > max(5_000_000, _MOST_RATIO * part.compress_size):
            raise InputError(
                f"the workbook unpacks beyond the limit of {_MOST_RATIO} times its size"
            )
        self._bytes += part.file_size  # many sheets may point at one part
        within(self._bytes, MAX_UNPACKED_BYTES, "bytes in the workbook, once unpacked")
        parser = self._parser(listen)
        try:
            with self._zip.open(part) as file:
                fed = 0
                while chunk := file.read(_CHUNK):
                    parser.Parse(chunk)
                    fed += len(chunk)
                    within(fed - parser.CurrentByteIndex, _MOST_ATTRIBUTE_BYTES, "bytes in a tag")
                    within(self._elements, 3 * MAX_CELLS, "XML elements in the workbook")
                parser.Parse(b"", True)
        except InputError:
            raise
        except _DAMAGE as error:
            raise damaged(error) from None

    def _parser(self, listen: Listener) -> expat.XMLParserType:
        stack: list[tuple[str, dict[str, str]]] = [("", {})]
        text = ""

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal text
            stack.append((tag.rpartition(":")[2], attributes))
            text = ""
            self._elements += 1 + len(attributes) // 8
            if len(stack) > _MOST_DEPTH:
                raise InputError(f"the workbook nests deeper than the limit of {_MOST_DEPTH}")

        def characters(more: str) -> None:
            nonlocal text
            text += more
            if len(text) > MAX_CELL_CHARACTERS:
                within(len(text), MAX_CELL_CHARACTERS, "characters in a cell")

        def end(_: str) -> None:
            nonlocal text
            tag, attributes = stack.pop()
            listen(tag, attributes, text, stack[-1][0])
            text = ""

        def doctype(*_: object) -> None:
            raise InputError("the workbook declares XML entities, which no spreadsheet does")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, doctype
        return parser
