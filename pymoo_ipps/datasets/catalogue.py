"""Open a shop by name or path."""

from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from pathlib import Path

from pymoo_ipps.datasets.due_suite import SUITE, with_due_dates
from pymoo_ipps.datasets.known import public_shops
from pymoo_ipps.datasets.public import read_fetched
from pymoo_ipps.formats.benchmarks.collection import file_and_member
from pymoo_ipps.formats.read_options import ReadOptions
from pymoo_ipps.formats.registry import read_with_uses
from pymoo_ipps.formats.source import ColumnUse
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.errors import suggestion

SHIPPED = ("sahraian2011", "sundaram1988")


def read(
    source: str | PathLike[str],
    format: str | None = None,
    *,
    start: str | date | None = None,
    unit: str | None = None,
    per_piece: bool = False,
    column: Mapping[str, str] | Iterable[str] | None = None,
    orders: str | PathLike[str] | None = None,
) -> Instance:
    """Read a shop. What was assumed or left out is logged, and kept in its ``warnings``.

    Parameters
    ----------
    source
        A path; the name of a shipped shop, ``"sahraian2011"`` or ``"sundaram1988"``; or that of a
        fetched one, such as ``"kim24"`` or ``"kim24-due"``. The CSV files of a folder are read as
        the sheets of one workbook. ``"FILE#NAME"`` picks a shop from a file that holds several.
    format
        The name of the file's format, such as ``"json"`` or ``"fjs"``. By default its content
        tells.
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
    orders
        The path of a table of orders, for a routing table by item.

    Returns
    -------
    Instance
        The shop, checked.

    Raises
    ------
    InputError
        With the file, the place and the cause of every fault.

    Examples
    --------
    >>> from pymoo_ipps import read
    >>> shop = read("sundaram1988")
    >>> len(shop.jobs), len(shop.machines), shop.n_operations
    (5, 5, 20)
    """
    options = ReadOptions.checked(start, unit, per_piece, column, orders)
    return read_explained(source, format, options)[0]


def shop_names() -> list[str]:
    """All that `read` knows."""
    return [*SHIPPED, *public_shops(), *SUITE]


def read_explained(
    source: str | PathLike[str], format: str | None, options: ReadOptions
) -> tuple[Instance, list[ColumnUse]]:
    """`read`, and how each column of a table was read."""
    if isinstance(source, str) and not Path(file_and_member(source)[0]).is_file():
        if source in SHIPPED:
            return read_with_uses(Path(__file__).with_name(f"{source}.json"), None, options)
        if source in shop_names():
            options.require_no_table_settings()
        if source in public_shops():
            return options.with_clock(read_fetched(source), []), []
        if source in SUITE:
            return options.with_clock(with_due_dates(read_fetched(SUITE[source]), source), []), []
        if not Path(source).exists():
            hint = suggestion(source, shop_names()) or f"; shipped are {', '.join(SHIPPED)}"
            raise InputError(f"no such file, and no shop of that name{hint}", source=source)
    return read_with_uses(source, format, options)
