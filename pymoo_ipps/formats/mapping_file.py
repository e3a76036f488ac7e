"""A mapping as a short TOML file, so that a planner answers once."""

import os
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from pymoo_ipps.formats.atomic import write_text
from pymoo_ipps.formats.mapping import TableMapping
from pymoo_ipps.formats.source import opened
from pymoo_ipps.shop import InputError

MARK = "# A mapping of pymoo-ipps."


def write_mapping(mapping: TableMapping, path: str | PathLike[str]) -> None:
    """Write a mapping as TOML, for ``read(file, mapping=path)`` and ``--mapping``.

    Parameters
    ----------
    mapping
        As `suggest` gives it.
    path
        The file. Those of the orders are named from its folder.

    Raises
    ------
    InputError
        If a question is still open, or the file cannot be written.
    """
    if mapping.questions:
        raise InputError(*map(str, mapping.questions))
    orders = [Path(os.path.relpath(one, Path(path).parent)).as_posix() for one in mapping.orders]
    write_text(path, f"{MARK}\n{tomli_w.dumps(replace(mapping, orders=orders).to_dict())}")


def mapping_of(mapping: Any = None, **keywords: Any) -> TableMapping:
    """Read the keywords of `read`. The others go before what a mapping says."""
    if isinstance(mapping, str | PathLike):
        with opened(mapping) as source:
            mapping = TableMapping._from_dict(source.toml)
        mapping = mapping._but(orders=[Path(source.name).parent / one for one in mapping.orders])
    elif isinstance(mapping, dict):
        mapping = TableMapping._from_dict(mapping)
    elif not isinstance(mapping, TableMapping | None):
        raise InputError(f"mapping must be what `suggest` gives, or a TOML file: {mapping!r:.80}")
    return (mapping or TableMapping())._but(**keywords)
