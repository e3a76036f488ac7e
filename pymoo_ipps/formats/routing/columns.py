"""Find a table's header, and tell its columns by the names that people give them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Literal, NamedTuple, TypeAlias

from pymoo_ipps.formats.cells import Cell, Row
from pymoo_ipps.formats.dates import folded
from pymoo_ipps.formats.routing.headings import heading_of, key_of

MOST_TITLE_ROWS = 100

# Of two headings for one column, that of the lower rank is taken. What may follow a name without
# changing its meaning, as in "Part No." or "machine_id", adds a little.
TOLD, SYNONYM, GUESS, WEAK_GUESS = -1, 4, 8, 12
_ENDINGS = {"": 0, "s": 0, "id": 1, "ids": 1, "no": 1, "nr": 1, "number": 1, "code": 2, "name": 3}

# A time is a length, and a begin or an end an instant, which may be a date.
Kind: TypeAlias = Literal[
    "id", "time", "begin", "end", "intervals", "count", "amount", "factor", "flag"
]
TIMES = ("time", "begin", "end", "intervals")
Told: TypeAlias = Mapping[str, str]  # by field, the heading that the user names; "" for none
NOTHING_TOLD: Told = MappingProxyType({})


class Column(NamedTuple):
    """A column's other names, parted by commas, and what its cells hold.

    ``guesses`` are names from the vocabulary. They never displace a synonym.
    """

    synonyms: str = ""
    kind: Kind = "id"
    guesses: str = ""
    has_plural: bool = True
    is_guess: bool = False  # whether even its own name is one
    on_request: str = ""  # if it is read only once the user names it: when that is right

    def endings(self) -> dict[str, int]:
        """What may follow its name. "Setup no" is no time, and "Workers" may be a head count."""
        is_measure = self.kind in ("time", "begin", "end", "amount")
        return {
            ending: rank
            for ending, rank in _ENDINGS.items()
            if not (is_measure and rank) and (self.has_plural or ending != "s")
        }


class Claim(NamedTuple):
    """The field that a heading names, and how surely."""

    field: str
    rank: int


class Header(NamedTuple):
    """Which of the rows is the header, where it names each column, and which ones it lacks."""

    position: int
    claims: dict[str, list[int]]
    missing: tuple[str, ...]


class Columns:
    """The columns that a table may have, and those that it must. Of "a|b" either will do."""

    def __init__(self, columns: Mapping[str, Column], *required: str) -> None:
        self.required = tuple(names.partition("|")[0] for names in required)
        self._either = [names.split("|") for names in required]
        self.kinds = {name: column.kind for name, column in columns.items()}
        self._endings = {name: column.endings() for name, column in columns.items()}
        self.on_request = {name: one.on_request for name, one in columns.items() if one.on_request}
        self._columns = columns
        self._by_key: dict[str, Claim] = {}
        self._by_stem: dict[str, Claim] = {}

    def _learn(self) -> None:
        """Index the names, once a table is read."""
        by_key, by_stem = {}, dict[str, Claim]()
        for name, column in self._columns.items():
            strong, _, weak = column.guesses.partition("|")
            for other in filter(None, (*column.synonyms.split(","), name)):
                for ending, rank in ({} if column.is_guess else column.endings()).items():
                    by_key[key_of(other) + ending] = Claim(name, rank + SYNONYM * (other != name))
            for names, rank in ((f"{name},{column.synonyms},{strong}", GUESS), (weak, WEAK_GUESS)):
                for stem in filter(None, names.replace(" ", "").replace("_", "").split(",")):
                    by_stem.setdefault(stem, Claim(name, rank))
        self._by_stem, self._by_key = by_stem, by_key

    def names(self, field: str) -> list[str]:
        """All names of a column, without spaces."""
        if not self._by_stem:
            self._learn()
        return [stem for stem, claim in self._by_stem.items() if claim.field == field]

    def meaning(self, cell: Cell | None) -> str | None:
        """The column that a heading names."""
        return (self.claim(cell) or (None,))[0]

    def claim(self, cell: Cell | None) -> Claim | None:
        """What a heading names. A remark counts where it makes another name: "Deadline (hard)"."""
        if not isinstance(cell, str):
            return None
        if not self._by_stem:
            self._learn()
        heading = heading_of(cell)
        is_measured = heading.unit is not None and len((heading.words or ["rate"])[-1]) > 1
        if (plain := self._by_key.get(heading.key)) is not None:
            whole = self._by_key.get(heading.whole, plain)
            # "Machine hours" names no machine.
            if not (is_measured and heading.stem and self.kinds[plain.field] == "id"):
                return whole if whole.field != plain.field else plain
        stems = [heading.stem, heading.stem.removesuffix("s"), heading.whole]
        if heading.unit and (heading.stem or heading.pieces or heading.unit not in ("d", "week")):
            stems += [heading.stem + "time", "time" + heading.stem]
        for found in filter(None, map(self._by_stem.get, stems)):
            rank = self._endings[found.field].get(heading.ending)
            is_time = self.kinds[found.field] in TIMES
            is_whole = found is self._by_stem.get(heading.whole)  # as "Working days" is
            if rank is not None and (is_time or is_whole or not is_measured or not heading.stem):
                return Claim(found.field, found.rank + rank)
        return self._in_two_languages(cell)

    def _in_two_languages(self, text: str) -> Claim | None:
        """As in "Maschine / machine" or "工序 Operation"."""
        parts = re.split(r" / |\n|(?<=[\u4e00-\u9fff]) ?(?=[A-Za-z]{3})", text[:200])
        found = [self.claim(part) for part in parts] if len(parts) == 2 else [None]
        fields = {claim and claim.field for claim in found}
        return Claim(str(fields.pop()), GUESS) if len(fields) == 1 and None not in fields else None

    def claims_by_column(self, row: Row, told: Told = NOTHING_TOLD) -> list[tuple[int, Claim]]:
        """Each cell's claim. What the user tells replaces those to that field and that cell."""
        named = [
            (column, Claim(field, TOLD))
            for field, heading in told.items()
            if field in self.kinds
            for column in columns_named(row, heading)
        ]
        taken = {column: claim.field for column, claim in named}
        settled = {*taken.values(), *(field for field, heading in told.items() if not heading)}
        for column, cell in row.cells.items():
            if (claim := self.claim(cell)) and claim.field not in settled:
                # An operation's column may also give its place in the order, or its machine.
                shares = claim.field == "operation" and taken.get(column) in ("sequence", "machine")
                named += [(column, claim)] if shares or column not in taken else []
        return named

    def claims(self, row: Row, told: Told = NOTHING_TOLD) -> dict[str, list[int]]:
        """For each column, where the row names it. A column's own name outranks a synonym."""
        found: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for column, (field, rank) in self.claims_by_column(row, told):
            found[field][rank].append(column)
        return {name: _first_ranked(row, ranks) for name, ranks in found.items()}

    def missing(self, found: Mapping[str, object], told: Told = NOTHING_TOLD) -> tuple[str, ...]:
        """The required columns that are not among those. A routing may have one job, or machine."""
        there = {*found, *(name for name in ("job", "machine") if told.get(name) == "")}
        there = there if "setup" in self.kinds else {*found}
        return tuple(names[0] for names in self._either if there.isdisjoint(names))

    def header(self, rows: Sequence[Row], told: Told = NOTHING_TOLD) -> Header:
        """The first row that has all required columns, or else the one that comes closest."""
        widths = [len(row.cells) for row in rows[:MOST_TITLE_ROWS]]
        first = next((n for n, width in enumerate(widths) if 2 * width > max(widths)), 0)
        best, is_found = Header(first, {}, self.required), False
        for position, row in enumerate(rows[:MOST_TITLE_ROWS]):
            claims = self.claims(row, told)
            missing = self.missing(claims, told)
            if is_found and (missing or len(claims) <= len(best.claims)):
                break
            # One cell that happens to be a name makes no header of a row of data.
            if missing and len(claims) < 2 and position != first:
                continue
            # A title such as "Machines" names one column too, and so does the upper of two rows
            # of headings; the row below names more.
            if len(missing) < len(best.missing) or (
                len(missing) == len(best.missing) and len(claims) > len(best.claims)
            ):
                best = Header(position, claims, missing)
            is_found = is_found or (not missing and len(row.cells) > 1)
        return best


def columns_named(row: Row, heading: str) -> list[int]:
    """The columns with a heading as the user types it, or the one that "#3" counts to."""
    if not heading:
        return []
    plain, stem = folded(heading), heading_of(heading).whole
    texts = {column: str(cell)[:400] for column, cell in row.cells.items()}
    found = [column for column, text in texts.items() if folded(text) == plain]
    if not found and re.fullmatch(r"#[1-9]\d{0,4}", heading):
        return [int(heading[1:]) - 1]
    found = found or [n for n, text in texts.items() if stem and stem in heading_of(text)[:2]]
    return found or [0] * (plain == "job" and 0 not in row.cells)  # the empty corner of a matrix


def name_of(row: Row, column: int) -> str:
    """What `columns_named` takes for just that column."""
    text = " ".join(str(row.cells.get(column, "")).split())
    is_plain = text and len(text) < 100 and text[0] != "-" and text.isprintable()
    return text if is_plain and columns_named(row, text) == [column] else f"#{column + 1}"


def _first_ranked(row: Row, ranks: dict[int, list[int]]) -> list[int]:
    """The best claim and its equals. Station outranks Station name, but not Resource no."""
    best = ranks[min(ranks)]
    if not SYNONYM <= min(ranks) < GUESS:
        return best
    stem = key_of(row.cells[best[0]])[:2]
    others = (index for rank in ranks if min(ranks) < rank < GUESS for index in ranks[rank])
    return best + [index for index in others if not key_of(row.cells[index]).startswith(stem)]
