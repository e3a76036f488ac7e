"""Open a shop by name or path."""

from os import PathLike
from pathlib import Path

from pymoo_ipps.datasets.due_suite import SUITE, with_due_dates
from pymoo_ipps.datasets.known import public_shops
from pymoo_ipps.datasets.public import read_fetched
from pymoo_ipps.formats.benchmarks.collection import file_and_member
from pymoo_ipps.formats.registry import read_instance
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.errors import suggestion

SHIPPED = ("sahraian2011", "sundaram1988")


def read(source: str | PathLike[str], format: str | None = None) -> Instance:
    """Read a shop.

    Parameters
    ----------
    source
        A path, the name of a shipped shop, or that of a fetched one such as ``kim24`` or
        ``kim24-due``.
    format
        The file's format. By default its content tells.

    Raises
    ------
    InputError
        With the file, the place and the cause of every fault.
    """
    if isinstance(source, str) and not Path(file_and_member(source)[0]).is_file():
        if source in SHIPPED:
            return read_instance(Path(__file__).with_name(f"{source}.json"))
        if source in public_shops():
            return read_fetched(source)
        if source in SUITE:
            return with_due_dates(read_fetched(SUITE[source]), source)
        if not Path(source).exists():
            names = [*SHIPPED, *public_shops(), *SUITE]
            hint = suggestion(source, names) or f"; shipped are {', '.join(SHIPPED)}"
            raise InputError(f"no such file, and no shop of that name{hint}", source=source)
    return read_instance(source, format)
