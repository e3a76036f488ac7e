"""Print to the terminal so that users' text is neither markup nor a control sequence."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TextIO

from rich.box import SIMPLE_HEAD
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def _printable(text: str, stream: TextIO) -> str:
    visible = _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)
    encoding = stream.encoding or "utf-8"
    return visible.encode(encoding, "backslashreplace").decode(encoding)


def _print(text: str, stream: TextIO) -> None:
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:  # `head` has seen enough, but the files are still to be written
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(text: str) -> None:
    """Print to standard output."""
    _print(_printable(text, sys.stdout), sys.stdout)


def complain(text: str) -> None:
    """Print to standard error."""
    _print(_printable(text, sys.stderr), sys.stderr)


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
    _print("\n".join("".join(part.text for part in line) for line in lines), sys.stdout)
