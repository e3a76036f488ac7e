"""The table of formats. A new format is one module and one line here."""

import os
from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from pymoo_ipps.formats import instance_json
from pymoo_ipps.formats.atomic import replacing
from pymoo_ipps.formats.benchmarks import (
    collection,
    factories,
    fjs,
    fjs_fuzzy,
    fjs_setups,
    fjs_vehicles,
    fjs_workers,
    fjsplib,
    flow_shop,
    foreign,
    graph,
    ipps_reader,
    ipps_writer,
    ippssol,
    job_shop,
    jsplib,
    numbering,
    taillard,
)
from pymoo_ipps.formats.doubts import short_gaps, slips
from pymoo_ipps.formats.faults import notice, within
from pymoo_ipps.formats.file_limits import SHOP_FILE
from pymoo_ipps.formats.losses import losses
from pymoo_ipps.formats.mapping import TableMapping
from pymoo_ipps.formats.routing import workbook
from pymoo_ipps.formats.routing.suggesting import csv_header
from pymoo_ipps.formats.routing.table_writer import write_csv, write_workbook
from pymoo_ipps.formats.source import Source, blaming, opened
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.errors import suggestion


class Format(NamedTuple):
    """How to tell, read and perhaps write one format. ``number`` gives a shop the format's ids."""

    recognises: Callable[[Source], bool]
    read: Callable[[Source], Instance]
    write: Callable[[Instance], bytes] | None = None
    number: Callable[[Instance], tuple[Instance, dict[str, str]]] | None = None


# A file is of the first format that recognises it. A format's name is also its suffix.
FORMATS = {
    "xlsx": Format(workbook.recognises, workbook.read, write_workbook),
    "fjsplib": Format(fjsplib.recognises, fjsplib.read),
    "jsplib": Format(jsplib.recognises, jsplib.read),
    "json": Format(instance_json.recognises, instance_json.read, instance_json.write),
    "taillard": Format(taillard.recognises, taillard.read),
    "csv": Format(csv_header.recognises, workbook.read_csv, write_csv),
    "tsv": Format(csv_header.recognises, workbook.read_csv, partial(write_csv, delimiter="\t")),
    "ipps": Format(ipps_reader.recognises, ipps_reader.read, ipps_writer.write, numbering.as_ipps),
    "factories": Format(factories.recognises, factories.read),
    "graph": Format(graph.recognises, graph.read),
    "workers": Format(fjs_workers.recognises, fjs_workers.read),
    "vehicles": Format(fjs_vehicles.recognises, fjs_vehicles.read),
    "setups": Format(fjs_setups.recognises, fjs_setups.read),
    "fuzzy": Format(fjs_fuzzy.recognises, fjs_fuzzy.read),
    "flow": Format(flow_shop.recognises, flow_shop.read),
    "jobshop": Format(job_shop.recognises, job_shop.read),
    "fjs": Format(fjs.recognises, fjs.read, fjs.write, numbering.as_fjs),
}


def _known(name: str, names: list[str], what: str) -> str:
    plain = name.lower().lstrip(".").replace("-", "").replace("_", "")
    if plain not in names:
        hint = suggestion(plain, names) or "."
        raise InputError(f"{what} {name!r}{hint} Known: {', '.join(names)}")
    return plain


def read_instance(path: str | PathLike[str], format: str | None = None) -> Instance:
    """Read a shop from a file of any format, or from a result."""
    return read_with_uses(path, format, TableMapping())[0]


def read_with_uses(
    path: str | PathLike[str], format: str | None, mapping: TableMapping
) -> tuple[Instance, list[tuple[str, str, str]]]:
    """`read_instance`, and how each column of a table was read."""
    name, _, encoding = (format or "").partition(":")
    chosen = FORMATS[_known(name, list(FORMATS), "unknown format")] if name else None
    file, member = collection.file_and_member(path)
    if os.path.isdir(file):  # noqa: PTH112 - unlike Path, it takes any name
        with blaming(file):
            folder = Source(file, b"", encoding or None, mapping=mapping)
            shop = _finished(workbook.read_folder(folder), folder)
        for note in folder.warnings():
            notice(file, note)
        return shop, folder.uses
    with opened(file, encoding or None, mapping=mapping) as source:
        if member or not (workbook.recognises(source) or instance_json.recognises(source)):
            source = collection.member_of(source, member)
        return _finished(chosen.read(source) if chosen else _read_any(source), source), source.uses


def _finished(shop: Instance, source: Source) -> Instance:
    """The shop with the user's clock, and with its warnings."""
    options = source.mapping
    if shop.mapping is None:  # no table
        shop = options._with_clock(shop, source.notes)
        options._require_no_table_settings()
        if options.column or options.ignore or options.sheet:
            source.notes.append("--column, --ignore and --sheet do nothing: this is no table")
        source.notes.extend(slips(shop))
    source.notes.extend(short_gaps(shop))
    return shop._with(warnings=tuple(source.warnings()))


def _read_any(source: Source) -> Instance:
    """Where a file is of a kind that we do not read, say so before any fault as another kind."""
    format = _detect(source)
    try:
        return format.read(source)
    except InputError as error:
        name = next(name for name, one in FORMATS.items() if one is format)
        if name in ("xlsx", "csv", "tsv") or not (kind := foreign.kind_of(source, name)):
            raise
        cause = f"the format is not recognised: {kind}. Taken as {name}, it has these faults"
        raise InputError(cause, *error.faults[:3]) from None


def _detect(source: Source) -> Format:
    for format in FORMATS.values():
        if format.recognises(source):
            return format
    if not source.lines:
        raise InputError("the file is empty")
    if ippssol.recognises(source):
        raise InputError("the file begins with a single number, like a solution; a shop is needed")
    if source.mapping.sheets or csv_header.is_any_table(source):
        return FORMATS["csv"]
    if named := FORMATS.get(Path(source.name).suffix.lower()[1:]):
        return named  # whose reader can say what is wrong
    kind = foreign.kind_of(source, "")
    raise InputError(
        f"the format is not recognised{f': {kind}' if kind else ''}. A routing table needs a "
        "header with job, operation, machine and time; .ipps, .fjs and job shop text begin with "
        "the numbers of jobs and machines"
    )


def write_instance(
    instance: Instance,
    path: str | PathLike[str],
    format: str | None = None,
    *,
    renumber: bool = False,
) -> None:
    """Write a shop atomically, once it is seen to read back the same.

    Parameters
    ----------
    instance
        The shop.
    path
        The file.
    format
        One of json, xlsx, csv, tsv, ipps and fjs; by default the path's suffix tells.
    renumber
        Let .ipps and .fjs, which hold only numbers, replace ids by their own, and leave out items,
        quantities, descriptions and the unit.

    Raises
    ------
    InputError
        If the format is unknown or the file cannot be written, and with each field that the format
        would lose. Nothing is written then.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from pymoo_ipps import read
    >>> from pymoo_ipps.formats import write_instance
    >>> shop = read("sahraian2011")
    >>> with TemporaryDirectory() as folder:
    ...     write_instance(shop, Path(folder, "shop.xlsx"))
    ...     read(Path(folder, "shop.xlsx")).jobs == shop.jobs
    True
    """
    with blaming(str(path)):
        writers = {name: one.write for name, one in FORMATS.items() if one.write}
        name = _known(format or Path(path).suffix, list(writers), "cannot write the format")
        number = FORMATS[name].number
        shop, renamed = number(instance) if number else (instance, {})
        try:
            within(len(content := writers[name](shop)), SHOP_FILE.bytes, "bytes")
            copy = FORMATS[name].read(Source(str(path), content))
        except (InputError, UnicodeError) as error:
            cause = error.faults[0] if isinstance(error, InputError) else error
            other = ", but json can" * (name != "json")
            raise InputError(f"{name} cannot hold this shop{other}: {cause}") from None
        lost = losses(shop, copy, instance)
        # Like ids, labels and a unit do not bear on the plan.
        labels = ["item", "quantity", "description"] if number else []
        renamed |= {field: lost.pop(field) for field in labels if field in lost}
        if number and "clock" in lost and shop.clock and not shop.clock.start:
            renamed["unit"] = lost.pop("clock") or str(shop.clock.unit)
        faults = [
            f"{name} would lose {field}{f' ({place})' if place else ''}; write json instead"
            for field, place in lost.items()
        ]
        faults += [
            f"{name} would lose each {field} ({example}); --renumber allows that"
            for field, example in ({} if renumber else renamed).items()
        ]
        if faults:
            raise InputError(*faults)
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    if instance.source.strip() != copy.source.strip():
        notice(str(path), f"{name} has no place for the shop's source: {instance.source[:200]!r}")
    if _operation_ids(instance) != _operation_ids(copy) and not renumber:
        notice(str(path), f"the operations are now numbered as {name} numbers them")


def _operation_ids(instance: Instance) -> list[set[str]]:
    return [{operation.id for operation in job.operations} for job in instance.jobs]
