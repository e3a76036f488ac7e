"""What the tables of one file share while it is read."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from pymoo_ipps.formats.dates import SECONDS, UNIT_NAMES, converted
from pymoo_ipps.formats.faults import Faults
from pymoo_ipps.formats.mapping import TableMapping
from pymoo_ipps.formats.questions import Questions, flag
from pymoo_ipps.shop import Clock
from pymoo_ipps.shop.clock import SECONDS_IN
from pymoo_ipps.shop.rules.workers import all_workers

_LITERAL = {"spelling": "apart", "order": "rows", "repeat": "option", "plans": "alternatives"}
_LITERAL |= {"zero": "time", "zero-step": "keep", "nines": "time", "digits": "number"}
_LITERAL |= {"way-back": "none", "days": "working-hours"}


class Reading:
    """The mapping of one file, and its faults, questions, notes and clock so far."""

    def __init__(self, mapping: TableMapping, questions: Questions, notes: list[str]) -> None:
        self.mapping, self.questions, self.notes = mapping, questions, notes
        self.faults, self.choose, self.answers = Faults(), questions.choose, questions.answers
        self.grids: list[Any] = []  # each one that is read
        self.start, self.unit = mapping.start, mapping.unit
        self.is_literal = False
        self._unitless: list[str] = []
        self._spellings: dict[tuple[str, str], str] = {}
        if shop := mapping.joins:
            for noun, parts in (("machine", shop.machines), ("worker", all_workers(shop))):
                self._spellings |= {(noun, spelled(one.id)): one.id for one in parts}

    @property
    def clock(self) -> Clock | None:
        """The shop's clock, if anything is known of it."""
        unit = self.unit if self.unit in SECONDS_IN else None
        return Clock(self.start, unit) if self.start or unit else None

    def take_literally(self) -> None:
        """For a whole shop in the package's own terms: each name and number is meant as it is."""
        self.is_literal = True
        self.answers |= _LITERAL | self.answers

    def settle_unit(self, units: Iterable[str], unitless: Iterable[str]) -> None:
        """Take the finest unit of the routing's times, unless one is given."""
        if self.unit is None:
            self._unitless = list(unitless)
            if finest := min(units, key=SECONDS.__getitem__, default=None):
                self._adopt(finest)

    def _adopt(self, unit: str) -> None:
        self.unit = unit
        likely = dict.fromkeys(one for one in (unit, "min", "h") if one in SECONDS_IN)
        readings = [(flag("unit", one), f"it is in {UNIT_NAMES[one]}") for one in likely]
        for column in self._unitless[:1]:
            self.questions.ask(column, "it names no unit, though other times do", *readings)

    def in_unit(self, amount: float, unit: str | None) -> float:
        """An amount of time in the shop's unit."""
        if unit is not None and self.unit is None:
            self._adopt(unit)
        return amount if unit is None else converted(amount, unit, self.unit or unit)

    def spelling(self, name: str, noun: str, place: str = "") -> str:
        """The first spelling of a machine's name, or the like, whatever its case and spacing."""
        if noun not in _FOLDED or self.answers.get("spelling") == "apart":
            return self._spellings.setdefault(("", unicodedata.normalize("NFC", name)), name)
        first = self._spellings.setdefault((noun, spelled(name).rstrip(".") or name), name)
        is_letter = len(name) == 1 and first.isascii()  # some letter them a, b and A, B
        if first != name and (is_letter or first.endswith(".") != name.endswith(".")):
            self.choose("spelling", place or f"{noun} {name!r}", f"there is also {first!r}")
        return first


_FOLDED = ("job", "machine", "worker", "tool", "family", "calendar", "plan")


@lru_cache(maxsize=2**16)
def spelled(name: str) -> str:
    """What is left of a name without its case and spacing. A space between digits stays."""
    plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return re.sub(r"(?<!\d) | (?!\d)", "", plain)
