"""The routing table as CSV or TSV, with whichever delimiter its header has."""

from pymoo_ipps.formats.benchmarks.words import from_header
from pymoo_ipps.formats.cells import Sheet
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.routing.columns import MOST_TITLE_ROWS, Header
from pymoo_ipps.formats.routing.fields import ROUTING
from pymoo_ipps.formats.routing.option_rows import Routing
from pymoo_ipps.formats.routing.table import Reading
from pymoo_ipps.formats.source import Source
from pymoo_ipps.formats.text.delimited import first_rows, read_rows
from pymoo_ipps.shop import Instance
from pymoo_ipps.shop.limits import MAX_OPERATIONS


def recognises(source: Source) -> bool:
    """Whether one of the first rows names the columns of a routing table, or some of them."""
    _, header = _find_header(source.text)
    return not header.missing or (len(header.claims) > 1 and not from_header(source))


def read(source: Source) -> Instance:
    """Read a routing table."""
    reading, (delimiter, header) = Reading(source.notes), _find_header(source.text)
    id_columns = [header.claims.get(name, [-1])[0] for name in ("job", "operation")]
    rows, operations = [], set()
    for row in read_rows(source.text, delimiter, header.position, reading.faults, source.notes):
        rows.append(row)
        if all(pair := tuple(map(row.cells.get, id_columns))):
            operations.add(pair)  # counted early, so that a huge table is not read to its end
            within(len(operations) - 1, MAX_OPERATIONS, "operations")
    point_is_usual = delimiter == "," or _is_our_tsv(source.data)
    routing = Routing(Sheet("", rows, point_is_usual=point_is_usual), reading)
    jobs = routing.build()
    reading.faults.raise_any()
    return Instance(routing.machines_in_order(), jobs, name=source.stem)


def _is_our_tsv(data: bytes) -> bool:
    """Whether the file begins as those of release 1.0 do, which has 1.125 for a fraction."""
    names = data[:200].decode("utf-8-sig", "replace").partition("\r\n")[0].split("\t")
    return names == [name for name in ROUTING.kinds if name in names]


def _find_header(text: str) -> tuple[str, Header]:
    """The delimiter under which a header shows best, and that header, by its row's index."""
    found = [(mark, ROUTING.header(first_rows(text, mark, MOST_TITLE_ROWS))) for mark in ",;\t|"]
    return min(found, key=lambda one: (len(one[1].missing), -len(one[1].claims)))
