"""Open a shop by name or path."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from pymoo_ipps.datasets.due_suite import SUITE, with_due_dates
from pymoo_ipps.datasets.known import public_shops
from pymoo_ipps.datasets.public import read_fetched
from pymoo_ipps.formats.benchmarks.collection import file_and_member
from pymoo_ipps.formats.mapping import TableMapping
from pymoo_ipps.formats.mapping_file import mapping_of
from pymoo_ipps.formats.registry import read_with_uses
from pymoo_ipps.formats.routing.workbook import OpenQuestionsError
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.errors import suggestion

SHIPPED = ("sahraian2011", "sundaram1988")
Pairs = Mapping[str, str] | Iterable[str]


def read(
    source: str | PathLike[str],
    format: str | TableMapping | None = None,
    *,
    start: str | date | None = None,
    unit: str | None = None,
    per_piece: bool = False,
    column: Pairs | None = None,
    ignore: str | Iterable[str] | None = None,
    sheet: Pairs | None = None,
    answer: Pairs | None = None,
    orders: str | PathLike[str] | Iterable[str | PathLike[str]] | None = None,
    mapping: TableMapping | str | PathLike[str] | None = None,
) -> Instance:
    """Read a shop. A table that has two readings is refused, with the flags that settle it.

    Parameters
    ----------
    source
        A path; the name of a shipped shop, ``"sahraian2011"`` or ``"sundaram1988"``; or that of a
        fetched one, such as ``"kim24"`` or ``"kim24-due"``. The CSV files of a folder are read as
        the sheets of one workbook. ``"FILE#NAME"`` picks a shop from a file that holds several.
    format
        The name of the file's format, such as ``"json"`` or ``"fjs"``. By default its content
        tells. A mapping may stand here too.
    start
        The date and time of time 0, such as ``"2027-01-11 06:00"``, from which a table's dates are
        counted.
    unit
        ``"s"``, ``"min"``, ``"h"`` or ``"d"``: the unit of plain numbers, and of the shop.
    per_piece
        Whether a table's times are for one piece, and so are multiplied by the quantity.
    column
        A table's headings by field, as ``{"time": "Dauer"}`` or ``["time=Dauer"]``. An empty
        heading means that no column is that field.
    ignore
        The headings of columns, and the titles of sheets, that are not to be read.
    sheet
        Roles by title, as ``{"Sheet2": "orders"}``.
    answer
        Readings by topic, as a refusal offers them: ``{"zero": "cannot"}`` or ``["zero=cannot"]``.
    orders
        The path of a table of orders, or several, for a routing table by item.
    mapping
        What `suggest` gives, or its TOML file. The other keywords go before it.

    Returns
    -------
    Instance
        The shop, checked. Its ``warnings`` have what was left out, and are logged too.

    Raises
    ------
    InputError
        With the file, the place and the cause of every fault, and every open question.

    Examples
    --------
    >>> from pymoo_ipps import read
    >>> shop = read("sundaram1988")
    >>> len(shop.jobs), len(shop.machines), shop.n_operations
    (5, 5, 20)
    """
    if isinstance(format, TableMapping):
        format, mapping = None, format
    keywords = {
        "column": column,
        "ignore": ignore,
        "sheet": sheet,
        "answer": answer,
        "orders": orders,
    }
    given = mapping_of(mapping, start=start, unit=unit, per_piece=per_piece, **keywords)
    return read_explained(source, format, given)[0]


def suggest(
    source: str | PathLike[str], format: str | None = None, **keywords: Any
) -> TableMapping:
    """Work out how a table is to be read, and what it leaves open.

    Parameters
    ----------
    source
        A CSV file, a workbook, or a folder of CSV files.
    format
        As in `read`.
    **keywords
        Those of `read`, which answer questions.

    Returns
    -------
    TableMapping
        The sheets' roles, headers, layouts, columns, units and marks; and the open ``questions``.

    Raises
    ------
    InputError
        If the file is no table, or has faults that no answer would mend.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from pymoo_ipps import read, suggest
    >>> with TemporaryDirectory() as folder:
    ...     table = Path(folder, "shop.csv")
    ...     _ = table.write_text("Order,Qty,Op No,Machine,Time\\nshaft,40,10,Saw,1.5\\n")
    ...     [flags for flags, _ in suggest(table).questions[0].readings]
    ...     shop = read(table, suggest(table, per_piece=True))
    ['--answer time=lot', '--per-piece']
    >>> shop.job("shaft").operations[0].options[0].time
    60
    """
    given = mapping_of(**keywords)
    try:
        return mapping_for(read_explained(source, format, given)[0], given, source)
    except OpenQuestionsError as error:
        return error.mapping


def mapping_for(shop: Instance, given: TableMapping, source: str | PathLike[str]) -> TableMapping:
    """The whole mapping by which a shop was read."""
    if shop.mapping is None:
        raise InputError("this is no table, so it has no mapping", source=str(source))
    return replace(TableMapping._from_dict(shop.mapping), orders=given.orders)


def shop_names() -> list[str]:
    """All that `read` knows."""
    return [*SHIPPED, *public_shops(), *SUITE]


def read_explained(
    source: str | PathLike[str], format: str | None, options: TableMapping
) -> tuple[Instance, list[tuple[str, str, str]]]:
    """`read`, and how each column of a table was read."""
    if isinstance(source, str) and not Path(file_and_member(source)[0]).is_file():
        if source in SHIPPED:
            return read_with_uses(Path(__file__).with_name(f"{source}.json"), None, options)
        if source in shop_names():
            options._require_no_table_settings()
        if source in public_shops():
            return options._with_clock(read_fetched(source), []), []
        if source in SUITE:
            return options._with_clock(with_due_dates(read_fetched(SUITE[source]), source), []), []
        if not Path(source).exists():
            hint = suggestion(source, shop_names()) or f"; shipped are {', '.join(SHIPPED)}"
            raise InputError(f"no such file, and no shop of that name{hint}", source=source)
    return read_with_uses(source, format, options)
