"""A table as CSV or TSV, with whichever delimiter its header has."""

from collections import Counter

from pymoo_ipps.formats.benchmarks.words import from_header
from pymoo_ipps.formats.cells import Row, Sheet
from pymoo_ipps.formats.delimited import first_rows, read_rows
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.routing.columns import MOST_TITLE_ROWS, Columns, Header, Told, columns_named
from pymoo_ipps.formats.routing.fields import ROUTING
from pymoo_ipps.formats.routing.grid import is_number
from pymoo_ipps.formats.routing.suggesting.draft import Survey
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop.limits import MAX_OPERATIONS

_MARKS = ",;\t|"


def recognises(source: Source) -> bool:
    """Whether one of the first rows names the columns of a routing table, or some of them."""
    _, header, _ = _find_header(source.text, ROUTING, Survey(source.mapping).told)
    return not header.missing or (len(header.claims) > 1 and not from_header(source))


def is_any_table(source: Source) -> bool:
    """Whether the file has delimited rows under headings, whatever they say."""
    _, header, rows = _find_header(source.text, ROUTING, Survey(source.mapping).told)
    cells = rows[header.position].cells.values() if rows else []
    return _width(rows) > 1 and not all(map(is_number, cells))


def sheet_of(source: Source, title: str, columns: Columns, survey: Survey) -> Sheet:
    """The file's rows from its header on. Faults of its shape are raised."""
    faults, (delimiter, header, first) = Faults(), _find_header(source.text, columns, survey.told)
    if (own := survey.given.sheets.get(title)) and own.columns:
        for mark in dict.fromkeys([*(own.separator or "")[:1], *_MARKS]):
            first = first_rows(source.text, mark, MOST_TITLE_ROWS)
            first.sort(key=lambda row: row.number != own.header)
            names = [*own.columns.values(), *own.across]
            wide = (row for row in first if len(row.cells) > (len(names) > 1))
            if row := next((r for r in wide if all(columns_named(r, n) for n in names)), None):
                delimiter, header = mark, Header(row.number - 1, {}, ())
                break
    id_columns = [header.claims.get(name, [-1])[0] for name in ("job", "operation")]
    rows, operations = [], set()
    for row in read_rows(source.text, delimiter, header.position, faults):
        rows.append(row)
        if all(pair := tuple(map(row.cells.get, id_columns))):
            operations.add(pair)  # counted early, so that a huge table is not read to its end
            within(len(operations) - 1, MAX_OPERATIONS, "operations")
    faults.raise_any()
    return Sheet(title, rows, separator=delimiter)


def _width(rows: list[Row]) -> int:
    """The number of columns that most of the rows have."""
    widths = Counter(max(row.cells) + 1 for row in rows if row.cells)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _find_header(text: str, columns: Columns, told: Told) -> tuple[str, Header, list[Row]]:
    """The delimiter under which a header shows best, that header, and the first rows."""
    marks = [mark for mark in _MARKS if mark in text[:100_000]] or [","]
    tables = {mark: first_rows(text, mark, MOST_TITLE_ROWS) for mark in marks}
    found = [(mark, columns.header(rows, told), rows) for mark, rows in tables.items()]

    def rank(one: tuple[str, Header, list[Row]]) -> tuple[int, ...]:
        _, header, rows = one
        n_headings = len(rows[header.position].cells) if rows else 0
        return len(header.missing), -len(header.claims), header.position, -n_headings

    return min(found, key=rank)
