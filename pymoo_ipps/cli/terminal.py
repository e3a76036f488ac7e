"""Print to the terminal so that users' text is neither markup nor a control sequence."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

from rich.box import SIMPLE_HEAD
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class _Forgiving:
    """A stream whose reader may go, be it `head` or a terminal, while files are still to write."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        """Write at once, or else to nowhere from now on."""
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        return len(text)


@contextmanager
def outliving_the_terminal() -> Iterator[None]:
    """Let nothing that is printed in a block fail, whoever prints it."""
    out, errors = (cast(TextIO, _Forgiving(stream)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(errors):
        yield


def _printable(text: str, stream: TextIO) -> str:
    visible = _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)
    encoding = stream.encoding or "utf-8"
    return visible.encode(encoding, "backslashreplace").decode(encoding)


def say(text: str) -> None:
    """Print to standard output."""
    print(_printable(text, sys.stdout))


def complain(text: str) -> None:
    """Print to standard error."""
    print(_printable(text, sys.stderr), file=sys.stderr)


def _cell(value: object) -> Text:
    if isinstance(value, float):
        value = f"{value:.4g}" if abs(value) < 0.1 else f"{value:.4f}".rstrip("0").rstrip(".")
    return Text(_printable("" if value is None else str(value), sys.stdout))


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, its numbers to the right."""
    rows = list(rows)
    table = Table(box=SIMPLE_HEAD, show_edge=False)
    for column, name in enumerate(header):
        numeric = any(isinstance(row[column], int | float) for row in rows)
        table.add_column(_cell(name), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_cell, row))
    console = Console(width=None if sys.stdout.isatty() else 200)
    lines = console.render_lines(table, pad=False)
    print("\n".join("".join(part.text for part in line) for line in lines))
