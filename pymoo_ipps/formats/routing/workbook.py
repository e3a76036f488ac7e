"""Tables in files: an XLSX workbook, a CSV file, or a folder of CSV files as the sheets of one."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pymoo_ipps.formats.cells import Sheet
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_CELLS
from pymoo_ipps.formats.inputs import TABLE_SUFFIXES, note_input
from pymoo_ipps.formats.mapping import TableMapping
from pymoo_ipps.formats.questions import Questions
from pymoo_ipps.formats.routing.columns import Columns
from pymoo_ipps.formats.routing.fields import JOBS, ROUTING, SHEETS
from pymoo_ipps.formats.routing.reading import Reading
from pymoo_ipps.formats.routing.shop_tables import shop_fields, uses_of
from pymoo_ipps.formats.routing.suggesting.csv_header import sheet_of
from pymoo_ipps.formats.routing.suggesting.draft import Survey
from pymoo_ipps.formats.routing.suggesting.suggest import suggested
from pymoo_ipps.formats.source import Source, opened
from pymoo_ipps.shop import InputError, Instance

_MOST_FILES = 100


class OpenQuestionsError(InputError):
    """A table has readings that would give different plans. ``mapping`` has the questions."""

    mapping: TableMapping


def recognises(source: Source) -> bool:
    """Whether the file is a zip archive."""
    return source.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read(source: Source) -> Instance:
    """Read a workbook's routing table and the sheets that add to it."""
    return _shop(source, filled_sheets(source))


def read_csv(source: Source) -> Instance:
    """Read a routing table alone."""
    return _shop(source, [sheet_of(source, "", ROUTING, Survey(source.mapping))])


def read_folder(source: Source) -> Instance:
    """Read the CSV files of a folder as sheets, each titled by its name."""
    note_input(source.name)
    files = [p for p in sorted(Path(source.name).iterdir()) if p.suffix.lower() in TABLE_SUFFIXES]
    if not files:
        raise InputError("cannot read: this is a folder with no .csv or .tsv file")
    within(len(files), _MOST_FILES, "tables in a folder")
    sheets, n_cells = list[Sheet](), 0
    for path in files:
        columns = JOBS if SHEETS.meaning(path.stem) else ROUTING
        sheets.append(_sheet_in(path, source, columns, sheets))
        n_cells += sum(len(row.cells) for row in sheets[-1].rows)
        within(n_cells, MAX_CELLS, "cells")
    return _shop(source, [sheet for sheet in sheets if sheet.rows])


def _shop(source: Source, sheets: list[Sheet]) -> Instance:
    """Suggest what the given mapping leaves open, and read by the outcome."""
    given, orders = source.mapping, list[Sheet]()
    for path in given.orders:
        orders.append(_sheet_in(Path(path), source, JOBS, [*sheets, *orders]))
    questions, mapping, faults = Questions(given.answer), None, tuple[str, ...]()
    try:
        if mapping := suggested(sheets, orders, Survey(given, questions)):
            reading = Reading(mapping, questions, source.notes)
            with reading.faults.collecting():
                fields = shop_fields([*sheets, *orders], reading)
            reading.faults.raise_any()
    except InputError as error:
        if not questions.open:
            raise
        faults = error.faults
    if questions.open or mapping is None:
        refusal = OpenQuestionsError(*map(str, questions.open.values()), *faults)
        refusal.mapping = replace(mapping or given, questions=(*questions.open.values(),))
        raise refusal
    source.uses.extend(uses_of(reading))
    marks = {grid.sheet.title: grid.decimal_mark for grid in reading.grids}
    settled = {t: replace(own, decimal=marks.get(t)) for t, own in mapping.sheets.items()}
    kept = replace(mapping, sheets=settled, orders=()).to_dict()
    return Instance(**{"name": source.stem, **fields}, mapping=kept)


def filled_sheets(source: Source) -> list[Sheet]:
    """A workbook's sheets, but for the empty ones."""
    from pymoo_ipps.formats.xlsx import read_sheets  # openpyxl is slow to import

    return [*{sheet.title: sheet for sheet in read_sheets(source.data) if sheet.rows}.values()]


def _sheet_in(path: Path, main: Source, columns: Columns, others: Sequence[Sheet]) -> Sheet:
    """The table in a further file. Of a workbook's sheets, that of the orders."""
    title = path.stem
    while any(title == other.title for other in others):
        title += "'"
    with opened(path, main.encoding) as source:
        if recognises(source):
            sheets = filled_sheets(source)
            titled = [sheet for sheet in sheets if SHEETS.meaning(sheet.title) == "orders"]
            if len(titled or sheets) != 1:
                raise InputError("name the one sheet that holds the orders 'orders'")
            sheet = (titled or sheets)[0]._replace(title=title)
        else:
            sheet = sheet_of(source, title, columns, Survey(main.mapping))
        main.notes.extend(f"{path.name}: {note}" for note in source.notes)
        source.notes.clear()
    return sheet
