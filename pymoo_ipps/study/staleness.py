"""Decide whether stored runs are what today's code and data would give.

Settings and the text of the user's code are in a run's key. The values that this code reads are
hashed into the run's record. A table cannot be told from a counter by looking at it, so any of them
that differs is taken for a change.
"""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from pymoo_ipps.study.store import Record
from pymoo_ipps.study.user_code import file_digest, is_installed

_NO_DATA = (".py", ".pyc", ".nbi", ".nbc")
_watching: list[dict[str, str]] = []


def changes_since(runs: Mapping[int, Record], variables: Mapping[str, str]) -> list[str]:
    """What the runs have read that is now otherwise."""
    changed = set[str]()
    for run in runs.values():
        changed |= {
            name for name, was in run["variables"].items() if variables.get(name, was) != was
        }
    for path, was in {item for run in runs.values() for item in run.get("files", {}).items()}:
        if file_digest(Path(path)) not in (was, None):
            changed.add(f"the file {Path(path).name}")
    return [f"{name} has changed" for name in sorted(changed)]


@contextmanager
def files_read() -> Iterator[dict[str, str]]:
    """Hash the files that a block reads, since code may compute their names."""
    _listen()
    _watching.append(found := dict[str, str]())
    try:
        yield found
    finally:
        _watching.pop()
        for name in [name for name, content in found.items() if not content]:
            del found[name]


@cache
def _listen() -> None:
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _watching or isinstance(arguments[0], int):
        return
    name, found = str(Path(os.fsdecode(arguments[0]))), _watching[-1]
    is_data = not (name.endswith(_NO_DATA) or name.startswith(("/proc/", "/sys/", "/dev/")))
    if is_data and not arguments[2] & (os.O_WRONLY | os.O_RDWR) and name not in found:
        found[name] = ""  # or to hash it would be another such event
        found[name] = "" if is_installed(name) else file_digest(Path(name)) or ""
