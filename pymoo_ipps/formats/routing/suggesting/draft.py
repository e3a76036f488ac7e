"""A sheet's mapping in the making."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from pymoo_ipps.formats.cells import Cell, Row, Sheet
from pymoo_ipps.formats.mapping import SheetMapping, TableMapping
from pymoo_ipps.formats.questions import Questions
from pymoo_ipps.formats.routing.columns import TIMES, TOLD, Told, columns_named, name_of
from pymoo_ipps.formats.routing.fields import JOINED, NAMING, TABLES, kinds_of
from pymoo_ipps.formats.routing.grid import Cells
from pymoo_ipps.formats.routing.headings import Measure, heading_of, unit_in
from pymoo_ipps.formats.routing.table import is_row_of_units, without_ditto
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion

PER_PIECE = "time per piece"


class Survey:
    """What the drafts of one file share: all that the user has said, and what is still open."""

    def __init__(self, given: TableMapping, questions: Questions | None = None) -> None:
        self.given, self.questions = given, questions or Questions({})
        named = {field_named(name): heading for name, heading in given.column.items()}
        self.flags: Told = {"time" if name == PER_PIECE else name: h for name, h in named.items()}
        self.per_piece = given.per_piece or PER_PIECE in named
        self.heeded: set[str] = set()  # the flags' fields and ignored names that were found
        self.names: dict[str, set[str]] = defaultdict(set)  # of jobs, machines and so on, `spelled`
        joined = TableMapping._from_dict(given.joins.mapping or {}) if given.joins else given
        self.known = {**joined.sheets, **given.sheets}
        routings = [one for one in joined.sheets.values() if one.role == "routing" and given.joins]
        earlier = {k: v for one in routings for k, v in one.columns.items() if v[0] != "#"}
        self.told = {**earlier, **self.flags}
        self.ignore = [*given.ignore, *(h for one in routings for h in one.ignore if h[0] != "#")]


class Draft(Cells):
    """By field, ``claims`` has the columns that may be it, of which the first is taken."""

    def __init__(self, sheet: Sheet, role: str, survey: Survey, header: Row | None = None) -> None:
        self.role, self.survey = role, survey
        self.columns, self.kinds = TABLES[role], kinds_of(role)
        if header is None and sheet.rows:
            header = sheet.rows[self.columns.header(sheet.rows, survey.told).position]
        super().__init__(sheet, header or Row(1, {}))
        self.headings, self.told = self.header.cells, survey.told
        self.layout, self.across, self.turned = "rows", list[int](), False
        self.units: dict[int, str] = {}
        self.is_timed_elsewhere = self.is_known = False  # known from a mapping
        self.doubts: list[tuple[str, str, list[tuple[str, str]]]] = []  # to ask, if it is taken
        self.ignored = {n for name in survey.ignore for n in columns_named(self.header, name)}
        self.claim()

    def claim(self) -> None:
        """Tell the columns by their headings, but for those ignored or running across."""
        left = {*self.ignored, *self.across}
        shown = Row(0, {n: "-" if n in left else cell for n, cell in self.headings.items()})
        every = [c for c in self.columns.claims_by_column(shown, self.told) if c[0] not in left]
        claims = self.columns.claims(shown, self.told)
        self.claims = {name: own for name, own in claims.items() if own[0] not in left}
        self.meanings = {column: claim.field for column, claim in every}
        self.ranks = {column: claim.rank for column, claim in reversed(every)}

    def begin(self) -> None:
        """Take the sheet for its role, and go on with its rows of data."""
        for place, doubt, readings in self.doubts:
            self.survey.questions.ask(place, doubt, *readings)
        found = {name for name in self.claims if self.rank(name) == TOLD}
        self.survey.heeded |= found
        self.survey.heeded |= {h for h in self.survey.ignore if columns_named(self.header, h)}
        answered = {*found, *(name for name, heading in self.told.items() if not heading)}
        # Naming a field's column answers for the others that might have been it.
        rivals = {n for n, cell in self.headings.items() if self.columns.meaning(cell) in answered}
        self.ignored |= rivals - self.read
        rows = [row for row in self.rows if row.cells != self.headings]
        if rows and is_row_of_units(rows[0], self.column("time")):
            for n, cell in rows.pop(0).cells.items():
                if unit_in(cell):
                    self.units[n] = str(Measure.of(f"{self.headings.get(n)} ({cell})"))
        self.keep(without_ditto(rows))

    @property
    def read(self) -> set[int]:
        """The columns that are."""
        return {*self.across, *(found[0] for found in self.claims.values())}

    @property
    def missing(self) -> tuple[str, ...]:
        """The required fields that nothing gives."""
        given = ("job", "time") if self.layout == "job columns" else ("machine", "time")
        there = [*self.claims, *given * bool(self.across), *["time"] * self.is_timed_elsewhere]
        return () if self.role in JOINED else self.columns.missing(dict.fromkeys(there), self.told)

    def column(self, *names: str, default: int = -1) -> int:
        """That of the first of those fields that has one."""
        return next((self.claims[name][0] for name in names if name in self.claims), default)

    def take(self, name: str, column: int) -> None:
        """Read a column as that field, and as no other."""
        self.claims = {f: n for f, n in self.claims.items() if n != [column]} | {name: [column]}

    def rank(self, name: str) -> int:
        """How surely the header names a field."""
        return self.ranks.get(self.claims[name][0], 0)

    def measure(self, column: int) -> Measure:
        """What a column's numbers are in."""
        return Measure.of(self.units.get(column) or self.headings.get(column))

    def by_job(self, *columns: int) -> Collection[list[tuple[Cell | None, ...]]]:
        """For each job, its rows' cells in those columns. An empty job is the one above."""
        naming = [self.claims[name][0] for name in NAMING if name in self.claims]
        naming, jobs = [n for n in naming if n not in columns], defaultdict(list)
        key: tuple[Cell | None, ...] = (None,) * len(naming)
        for row in self.rows:
            key = tuple(row.cells.get(n, above) for n, above in zip(naming, key, strict=True))
            jobs[key].append(tuple(map(row.cells.get, columns)))
        return jobs.values()

    def ask(self, column: int, doubt: str, *readings: tuple[str, str]) -> None:
        """Ask about a column. A reading is a field for it; last, it may be ignored."""
        ways = [(self.flag(field, column), meaning) for field, meaning in readings]
        ignore = self.flag("", column), "the plan need take no account of it"
        self.survey.questions.ask(self.place(None, column), doubt, *ways, ignore)

    def mapping(self) -> SheetMapping:
        """What has been settled."""
        names = {column: name_of(self.header, column) for column in self.read}
        filled = (n for n in self.headings if n not in names)
        return SheetMapping(
            self.role,
            self.header.number,
            self.layout,
            [names[column] for column in self.across],
            self.turned,
            {field: names[found[0]] for field, found in self.claims.items()},
            {names[column]: unit for column, unit in self._units() if unit},
            [name_of(self.header, column) for _, column in zip(range(200), filled, strict=False)],
            separator=self.sheet.separator,
        )

    def _units(self) -> Iterator[tuple[int, str]]:
        title = Measure.of(self.sheet.title)
        for field, (column, *_) in self.claims.items():
            if self.kinds[field] in (*TIMES, "factor") or field == "cost":
                yield column, self.units.get(column, str(self.measure(column)))
        for column in self.across:
            own = self.measure(column)
            usual = Measure(own.unit or title.unit, own.pieces or title.pieces, form=own.form)
            yield column, self.units.get(column, str(usual))


def field_named(name: str) -> str:
    """The field that --column means."""
    known = dict.fromkeys([*(field for role in TABLES for field in kinds_of(role)), PER_PIECE])
    by_key = {heading_of(field).whole: field for field in known}
    field = by_key.get(heading_of(name).whole) or TABLES["routing"].meaning(name)
    if field is None:
        hint, fields = suggestion(name, known) or ".", ", ".join(TABLES["routing"].kinds)
        raise InputError(f"--column: unknown field {name!r}{hint} Known: {fields}")
    return field
