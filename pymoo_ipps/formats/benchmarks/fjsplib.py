"""The JSON of FJSPLib: a flat list of options, and a graph of precedences among operations."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats import instance_json
from pymoo_ipps.formats.benchmarks import graph
from pymoo_ipps.formats.benchmarks.words import numbered
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.json_text import key_faults
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, Option, limits
from pymoo_ipps.shop.errors import number_faults

# The required and the optional keys of each list's entries.
_LISTS = {
    "operations": (("operation", "machine", "duration"), ("option", "job")),
    "precedences": (("before", "after"), ("job",)),
}


def recognises(source: Source) -> bool:
    """Whether the file is JSON with operations, rather than jobs, at its top level."""
    data = source.json if instance_json.recognises(source) else None
    return (
        isinstance(data, dict)
        and "operations" in data
        and ("precedences" in data or not data.keys() & {"jobs", "machines", "objectives"})
        and not isinstance(data.get("jobs"), list)
    )


def read(source: Source) -> Instance:
    """Read the shop. Its ids are those of the same shop as text."""
    data, faults = checked_form(source, "an FJSPLib file", _LISTS)
    faults.raise_any()
    options: dict[int, list[Option]] = defaultdict(list)
    n_machines = 0
    for entry in data["operations"]:
        machine = int(entry["machine"]) + 1
        options[int(entry["operation"])].append(Option(f"M{machine}", entry["duration"]))
        n_machines = max(n_machines, machine)
    within(n_machines, limits.MAX_MACHINES, "machines")
    within(len(options), limits.MAX_OPERATIONS, "operations")
    arcs = [(entry["before"], entry["after"]) for entry in data["precedences"]]
    for number, arc in enumerate(arcs, 1):
        if unknown := [operation for operation in arc if operation not in options]:
            faults.add(f"precedences, entry {number}: unknown operation {unknown[0]}")
    faults.raise_any()
    jobs = graph.chains(source, options, [(int(a), int(b)) for a, b in arcs])
    name = data["instance"] if isinstance(data.get("instance"), str) else source.stem
    return Instance(numbered(n_machines), jobs, name=name)


def checked_form(
    source: Source, noun: str, lists: Mapping[str, Any]
) -> tuple[dict[str, Any], Faults]:
    """An object that should have these lists, whose entries hold only numbers, and its faults."""
    data, faults = source.json, Faults()
    if not isinstance(data, dict):
        raise InputError(f"{noun} is a JSON object, not {brief(data)}")
    for fault in _form_faults(data, lists):
        faults.add(fault)
    return data, faults


def _form_faults(data: dict[str, Any], lists: Mapping[str, Any]) -> Iterator[str]:
    for key, value in data.items():
        if key not in lists and isinstance(value, list | dict) and value:
            yield f"unknown key {brief(key)}: its data would be lost"
    for name, (required, optional) in lists.items():
        if not isinstance(data.get(name), list):
            yield f"{name} must be a list, not {brief(data.get(name))}"
            continue
        within(len(data[name]), limits.MAX_OPTIONS, f"entries in {name}")
        for number, entry in enumerate(data[name], 1):
            place = f"{name}, entry {number}"
            yield from key_faults(place, entry, required, optional)
            for key, value in entry.items() if isinstance(entry, dict) else ():
                if key in required or key in optional:
                    yield from number_faults(f"{place}: {key}", value, whole=key != "duration")
