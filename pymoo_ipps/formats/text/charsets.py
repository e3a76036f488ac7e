"""Turn bytes into text: Unicode where the file shows it, else the likeliest code page."""

import codecs
import re
from collections.abc import Callable
from itertools import islice

from pymoo_ipps.formats.text.code_pages import likeliest_code_page
from pymoo_ipps.shop import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark begins alike
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF": "a PDF, which cannot be read",
}
# Bytes below the digits are never part of a longer character, in any code page.
_RUN = re.compile(rb"[\x30-\x3a\x3c-\xff]+")
_HIGH = re.compile(rb"[\x80-\xff]")
_OVERRIDE = "name its encoding after the format, as in --format csv:cp1250"


def decode(data: bytes, encoding: str | None, note: Callable[[str], None]) -> str:
    """The file's text. ``note`` hears of a code page that had to be guessed."""
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise InputError(f"the file is {kind}")
    encoding = encoding or _unicode_form(data) or _code_page(data, note)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try cp1252, cp1251 or gbk") from None
    except UnicodeDecodeError as error:
        if error.end >= len(data):
            raise InputError("the file ends within a character (truncated?)") from None
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not {encoding} text; save the file as UTF-8") from None
    if "\0" in text:
        raise InputError("the file is not text: it has NUL bytes")
    # Old Windows programs end a file with Ctrl-Z; joined files have marks in the middle.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(data[:4096]) // 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if b"\0" in data or _is_utf8(data) else None


def _code_page(data: bytes, note: Callable[[str], None]) -> str:
    start = data.rfind(b"\n", 0, next(_HIGH.finditer(data)).start()) + 1
    runs = (run[0] for run in islice(_RUN.finditer(data, start), 200_000))
    words = list(dict.fromkeys(run for run in runs if not run.isascii() and len(run) < 200))[:200]
    if 2 * sum(map(_is_utf8, words)) >= len(words):
        return "utf-8"  # damaged or mixed, and decoding will say where
    page = likeliest_code_page(words)
    if page is None:
        raise InputError(f"the file is neither Unicode nor of a usual code page; {_OVERRIDE}")
    samples = ", ".join(repr(word.decode(page)) for word in words[:3])
    note(
        f"the file does not tell its encoding, and was read as {page}: {samples}. "
        f"If that is wrong, save it as UTF-8 or {_OVERRIDE}"
    )
    return page
