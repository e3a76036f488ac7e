"""The JSON of FJSPLib: a flat list of options, and precedences that tie operations into jobs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats import instance_json
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.json_text import key_faults
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, Job, Machine, Operation, Option, limits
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
    """Read the shop. Its ids are those of the same shop in .fjs."""
    data, faults = checked_form(source, "an FJSPLib file", _LISTS)
    faults.raise_any()
    options: dict[int, list[Option]] = defaultdict(list)
    n_machines = 0
    for entry in data["operations"]:
        machine = int(entry["machine"]) + 1
        options[entry["operation"]].append(Option(f"M{machine}", entry["duration"]))
        n_machines = max(n_machines, machine)
    within(n_machines, limits.MAX_MACHINES, "machines")
    within(len(options), limits.MAX_OPERATIONS, "operations")
    before: dict[int, list[int]] = {operation: [] for operation in sorted(options)}
    for number, entry in enumerate(data["precedences"], 1):
        if unknown := [entry[key] for key in ("before", "after") if entry[key] not in options]:
            faults.add(f"precedences, entry {number}: unknown operation {unknown[0]}")
        else:
            before[entry["after"]].append(entry["before"])
    faults.raise_any()
    jobs: list[Job] = []
    for members in (groups := _jobs(data, before)):
        ids = {member: f"O{number}" for number, member in enumerate(members, 1)}
        steps = [Operation(ids[m], options[m], [ids[p] for p in before[m]]) for m in members]
        jobs.append(Job(f"J{len(jobs) + 1}", steps))
    if any(before[b] != [a] for members in groups for a, b in pairwise(members)):
        source.notes.append("here a job does one operation at a time, also on parallel branches")
    name = data["instance"] if isinstance(data.get("instance"), str) else source.stem
    return Instance([Machine(f"M{m + 1}") for m in range(n_machines)], jobs, name=name)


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


def _jobs(data: dict[str, Any], before: dict[int, list[int]]) -> list[list[int]]:
    """Group the operations that a precedence or a job's number ties together."""
    from scipy.cluster.hierarchy import DisjointSet

    groups = DisjointSet(before)
    first_of_job: dict[int, int] = {}
    for entry in (*data["operations"], *data["precedences"]):
        operation = entry.get("operation", entry.get("after"))
        groups.merge(operation, entry.get("before", operation))
        if "job" in entry:
            groups.merge(operation, first_of_job.setdefault(entry["job"], operation))
    if len({groups[first] for first in first_of_job.values()}) < len(first_of_job):
        raise InputError("a precedence ties two jobs together, which the model does not have")
    return sorted(sorted(members) for members in groups.subsets())
