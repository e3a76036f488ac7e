"""Read the numbers of the benchmark formats, which are words between white space."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from reprlib import repr as brief
from typing import TypeAlias, TypeVar

from pymoo_ipps.formats.cells import parse_number
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Machine, limits

Lines: TypeAlias = list[tuple[int, str]]  # each with its number
Step: TypeAlias = list[tuple[int, int, float]]  # each option's line, machine number and time
T = TypeVar("T")

_WORD = re.compile(r"\S+")
_COUNT = re.compile(r"([0-9]{1,18})(?:\.0*)?")
_HEADER = re.compile(r"[0-9]+\s+[0-9]+(\s+[0-9][0-9.,]*)?")
_RULE = re.compile(r"[+=*-]{3,}")
_LIMITS = {"operations": limits.MAX_OPERATIONS, "options": limits.MAX_OPTIONS}


class Words:
    """The words of some lines, taken one by one. Faults name the line."""

    def __init__(self, lines: Iterable[tuple[int, str]] = ()) -> None:
        self.line, self.faults, self._totals = 0, Faults(), Counter[str]()
        self.turn_to(lines)

    def turn_to(self, lines: Iterable[tuple[int, str]]) -> None:
        """Go on with the words of these lines."""
        self.rest: Iterator[str] = chain.from_iterable(map(self._split, lines))

    def _split(self, line: tuple[int, str]) -> Iterable[str]:
        self.line, text = line
        return text.split() if len(text) < 10_000 else (word[0] for word in _WORD.finditer(text))

    def take(self, what: str) -> str:
        """The next word."""
        if (word := next(self.rest, None)) is None:
            raise InputError(f"line {self.line} ends where {what} is due (truncated?)")
        return word

    def count(self, what: str) -> int:
        """The next word as a whole number."""
        return self.as_count(self.take(what), what)

    def as_count(self, word: str, what: str) -> int:
        """A word that was taken, as a whole number."""
        if not (found := _COUNT.fullmatch(word)):
            raise InputError(f"line {self.line}: {what} must be a whole number, not {brief(word)}")
        return int(found[1])

    def time(self, what: str = "a time") -> float:
        """The next word as a time. A bad one is noted, and reading goes on."""
        number = parse_number(word := self.take(what))
        if number is None or not 0 <= number <= limits.MAX_NUMBER:
            cause = "is negative" if number and number < 0 else "must be a finite number"
            self.faults.add(f"line {self.line}: {what} {cause}: {brief(word)}")
            return 0
        return number

    def size(self, noun: str, limit: int) -> int:
        """The next word as the number of such things in a header."""
        size = self.count(f"the number of {noun}")
        within(size, limit, f"{noun} ({size:,} in line {self.line})")
        return size

    def tally(self, noun: str, more: int) -> int:
        """Count so many more operations or options against the shop's limit."""
        self._totals[noun] += more
        within(self._totals[noun], _LIMITS[noun], f"{noun} (line {self.line})")
        return more

    def step(self, times: Callable[["Words"], Iterable[float]] | None = None) -> Step:
        """A count and that many machines, each with its time or with those that ``times`` reads."""
        if not (ways := self.tally("options", self.count("the number of options"))):
            raise InputError(f"line {self.line}: the operation has no options")
        found: Step = []
        for _ in range(ways):
            machine = self.count("a machine")
            found += [(self.line, machine, t) for t in (times(self) if times else [self.time()])]
        return found

    def by_line(self, lines: Lines, read: Callable[[], T], what: str) -> list[T]:
        """What ``read`` makes of each whole line. A faulty one is noted, and reading goes on."""
        found = []
        for line in lines:
            with self.faults.collecting():
                self.turn_to([line])
                found.append(read())
                self.finish(what)
        return found

    def matrix(self, lines: Lines, width: int, noun: str) -> list[list[float]]:
        """A row of times from each line. Faults are raised."""
        what = f"a row of {width} {noun}s"
        rows = self.by_line(lines, lambda: [self.time(f"a {noun}") for _ in range(width)], what)
        self.faults.raise_any()
        return rows

    def finish(self, what: str) -> None:
        """Raise InputError if a word is left."""
        if (word := next(self.rest, None)) is not None:
            raise InputError(f"line {self.line}: {brief(word)} follows the end of {what}")


def from_header(source: Source) -> Lines:
    """The lines from the first that gives jobs and machines, without a title or rules."""
    for index, (_, line) in enumerate(source.lines[:20]):
        if _HEADER.fullmatch(line):
            return [line for line in source.lines[index:] if not _RULE.match(line[1])]
        if all(parse_number(word) is not None for word in line.split(maxsplit=3)[:3]):
            break
    return []


def read_header(lines: Lines) -> tuple[int, list[Machine]]:
    """The number of jobs, and the machines ``M1``…"""
    if not lines:
        raise InputError("the first line must give the numbers of jobs and machines")
    words = Words(lines[:1])
    return words.size("jobs", limits.MAX_OPERATIONS), numbered(
        words.size("machines", limits.MAX_MACHINES)
    )


def numbered(count: int) -> list[Machine]:
    """The machines ``M1``…"""
    return [Machine(f"M{number + 1}") for number in range(count)]


def announced(lines: Lines) -> tuple[int, int, int]:
    """The header's three numbers, with 0 for each that is not there or is no plausible count."""
    words = [*(lines[0][1].split() if lines else ()), "", "", ""]
    a, b, c = (int(word) if word.isdecimal() and len(word) < 10 else 0 for word in words[:3])
    return a, b, c


def miscounted(cause: str, found: int, due: int) -> InputError:
    """The error for too few or too many of something."""
    return InputError(cause + " (truncated?)" * (found < due))


def sample(lines: Lines) -> list[list[str]]:
    """The words of the first lines, which are enough to tell a format."""
    return [line.split() for _, line in lines[:50] if len(line) < 1_000_000]


def mostly(findings: Iterable[bool]) -> bool:
    """Whether at least half hold, so that a faulty line is reported in the right format's terms."""
    found = list(findings)
    return 0 < len(found) <= 2 * sum(found)


def first_number(
    noun: str, used: Sequence[tuple[int, int]], count: int, usual: int, faults: Faults
) -> int:
    """Whether the (line, number) pairs count from 0 or from 1. A number too high is a fault."""
    numbers = {number for _, number in used}
    first = 0 if 0 in numbers else 1 if count in numbers else usual
    for line, number in used:
        if number - first >= count:
            known = f"the {count} {noun}s count from {first}"
            faults.add(f"line {line}: unknown {noun} {number}; {known}")
    return first
