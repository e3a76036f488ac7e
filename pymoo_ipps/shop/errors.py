"""The errors that users are meant to see."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from difflib import get_close_matches
from itertools import islice
from numbers import Real
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.shop.limits import MAX_NUMBER

MOST_FAULTS_SHOWN = 50
# Within quotes, and as the source that a message begins with, a folder's name may have spaces.
_FOLDERS = re.compile(
    r"""(?:(?P<quote>['"])|^)(?:/|[A-Za-z]:[\\/])[^'":\n]*[\\/](?=[^'":\n\\/]+['":])"""
    r"""|(?<![^\s(=\[])(?:/|[A-Za-z]:[\\/])[^\s'"]*[\\/](?=[^\s\\/])"""
)


class InputError(ValueError):
    """Bad input: a file, a shop or an argument. It is a ValueError.

    Parameters
    ----------
    *faults
        Every fault found, each a sentence with its place and cause.
    source
        The file that they are in, if any.

    Attributes
    ----------
    faults : tuple of str
        The faults, as a tuple. The message shows the first 50.
    source : str or None
        The file, or None.
    """

    def __init__(self, *faults: str, source: str | None = None) -> None:
        super().__init__(*faults)
        self.faults = faults
        self.source = source

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        if len(self.faults) == 1:
            return prefix + self.faults[0]
        lines = [f"{prefix}{len(self.faults)} faults"]
        lines += [f"  {fault}" for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if len(self.faults) > MOST_FAULTS_SHOWN:
            lines.append(f"  and {len(self.faults) - MOST_FAULTS_SHOWN} more")
        return "\n".join(lines)


class NoFeasibleScheduleError(RuntimeError):
    """A run ended without a schedule that keeps every rule.

    The message names the limit, deadline or constraint in the way. Only an exact solver can prove
    that there is no such schedule; a heuristic may find one with a larger budget.
    """


def without_folders(text: str) -> str:
    """A message that is to be kept or passed on, with each absolute path cut to its last name."""
    return _FOLDERS.sub(lambda found: found["quote"] or "", text)


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return ``"; did you mean 'x'?"`` for a near miss, or nothing."""
    close = get_close_matches(str(word)[:80], list(islice(known, 200)), n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def number_faults(place: str, value: Any, whole: bool = False, least: float = 0) -> Iterator[str]:
    """Yield the fault of a value that should be a finite number from the least."""
    if type(value) not in (int, float) and (isinstance(value, bool) or not isinstance(value, Real)):
        yield f"{place} must be a number, not {brief(value)}"
    elif value != value:
        yield f"{place} is NaN; it must be a finite number"
    elif value < least:
        yield f"{place} is {f'below {least:g}' if least else 'negative'} ({brief(value)})"
    elif value > MAX_NUMBER:
        yield f"{place} must be finite and at most {MAX_NUMBER:g}"
    elif whole and value != int(value):
        yield f"{place} must be a whole number, not {value}"


def unknown_faults(place: str, noun: str, name: Any, known: Collection[str]) -> Iterator[str]:
    """Yield the fault of a value that should be one of the known ids."""
    if not isinstance(name, str):
        yield f"{place}: {noun} ids are text, not {brief(name)}"
    elif name not in known:
        hint = suggestion(name, known) if len(known) <= 30 else ""
        yield f"{place}: unknown {noun} {name!r}{hint}"


def is_id(value: object) -> bool:
    """Whether the value can name something."""
    return isinstance(value, str) and bool(value.strip())


def label_faults(place: str, value: Any) -> Iterator[str]:
    """Yield the fault of a value that should be None or a name."""
    if value is not None and not is_id(value):
        yield f"{place} must be non-empty text, not {brief(value)}"


def window_faults(place: str, windows: Iterable[Sequence[float]]) -> Iterator[str]:
    """Yield the faults of what should be (begin, end) pairs."""
    for number, window in enumerate(windows, 1):
        where = f"{place} {number}"
        if len(window) != 2:
            yield f"{where} must be [begin, end], not {brief(list(window))}"
        elif wrong := [fault for time in window for fault in number_faults(where, time)]:
            yield from wrong
        elif window[0] > window[1]:
            yield f"{where} ends at {window[1]}, before it begins at {window[0]}"
