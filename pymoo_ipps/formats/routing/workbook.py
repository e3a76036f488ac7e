"""Tables in files: an XLSX workbook, a CSV file, or a folder of CSV files as the sheets of one."""

from pathlib import Path

from pymoo_ipps.formats.cells import Sheet
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_CELLS
from pymoo_ipps.formats.inputs import TABLE_SUFFIXES, note_input
from pymoo_ipps.formats.routing import csv_table
from pymoo_ipps.formats.routing.columns import Columns
from pymoo_ipps.formats.routing.fields import JOBS, ROUTING, SHEETS
from pymoo_ipps.formats.routing.reading import told_columns
from pymoo_ipps.formats.routing.shop_tables import read_shop
from pymoo_ipps.formats.source import Source, opened
from pymoo_ipps.formats.xlsx.sheets import read_sheets
from pymoo_ipps.shop import InputError, Instance

_MOST_FILES = 100


def recognises(source: Source) -> bool:
    """Whether the file is a zip archive."""
    return source.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read(source: Source) -> Instance:
    """Read a workbook's routing table and the sheets that add to it."""
    return read_shop(source, _filled_sheets(source), _orders(source))


def read_csv(source: Source) -> Instance:
    """Read a routing table alone."""
    sheet = csv_table.sheet_of(source, ROUTING, told_columns(source.options))
    return read_shop(source, [sheet], _orders(source))


def read_folder(source: Source) -> Instance:
    """Read the CSV files of a folder as sheets, each titled by its name."""
    note_input(source.name)
    files = [p for p in sorted(Path(source.name).iterdir()) if p.suffix.lower() in TABLE_SUFFIXES]
    if not files:
        raise InputError("cannot read: this is a folder with no .csv or .tsv file")
    within(len(files), _MOST_FILES, "tables in a folder")
    sheets, n_cells = [], 0
    for path in files:
        sheets.append(_sheet_in(path, source, JOBS if SHEETS.meaning(path.stem) else ROUTING))
        n_cells += sum(len(row.cells) for row in sheets[-1].rows)
        within(n_cells, MAX_CELLS, "cells")
    return read_shop(source, [sheet for sheet in sheets if sheet.rows], _orders(source))


def _filled_sheets(source: Source) -> list[Sheet]:
    return [sheet for sheet in read_sheets(source.data) if sheet.rows]


def _orders(source: Source) -> Sheet | None:
    path = source.options.orders
    return None if path is None else _sheet_in(Path(path), source, JOBS)


def _sheet_in(path: Path, main: Source, columns: Columns) -> Sheet:
    """The table in a further file. Of a workbook's sheets, that of the orders."""
    with opened(path, main.encoding) as source:
        if recognises(source):
            sheets = _filled_sheets(source)
            titled = [sheet for sheet in sheets if SHEETS.meaning(sheet.title) == "jobs"]
            if len(titled or sheets) != 1:
                raise InputError("name the one sheet that holds the orders 'orders'")
            sheet = (titled or sheets)[0]
        else:
            sheet = csv_table.sheet_of(source, columns, told_columns(main.options))
        notes = [*sheet.notes, *source.notes]
        source.notes.clear()  # they are told if the sheet is read
    return sheet._replace(title=path.stem, notes=notes)
