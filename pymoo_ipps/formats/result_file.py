"""The result file: a shop, its schedules, and how they were found."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from os import PathLike
from reprlib import repr as brief
from sys import float_info, intern
from typing import Any, TypeAlias

from pymoo_ipps.formats import instance_json, labels
from pymoo_ipps.formats.atomic import replacing
from pymoo_ipps.formats.benchmarks import ippssol
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.file_limits import RESULT_FILE
from pymoo_ipps.formats.instance_json import instance_from_dict, instance_to_dict
from pymoo_ipps.formats.json_text import (
    ObjectsByKey,
    check_depth,
    check_format,
    check_size,
    json_ready,
    json_text,
    key_faults,
)
from pymoo_ipps.formats.result_details import SHARED, as_stored, shared_details, with_details
from pymoo_ipps.formats.source import blaming, opened
from pymoo_ipps.shop import InputError, Instance, Schedule, ScheduledOperation
from pymoo_ipps.shop.steps import STORED_KEYS, Columns

FORMAT, VERSION = "pymoo-ipps/result", instance_json.RESULT_VERSION

_OWN_KEYS = ("format", "version", "instance", "solutions", "replans", labels.MAPPING, labels.KEY)
_IDS, _TIMES = ("job", "operation", "machine"), ("start", "end")
_LABELS = ("tool", "tad", "worker")
_LARGEST = float_info.max / 1e10  # time, so that sums stay finite

# The shop, its schedules, the run, the replans.
Contents: TypeAlias = tuple[
    Instance, tuple[Schedule, ...], dict[str, Any], tuple[dict[str, Any], ...]
]


def result_to_dict(
    instance: Instance,
    solutions: Sequence[Schedule],
    run: Mapping[str, Any],
    replans: Sequence[Mapping[str, Any]] = (),
    to_dict: Callable[[Schedule], dict[str, Any]] = Schedule.to_dict,
) -> dict[str, Any]:
    """A result as its file has it, with the entries of ``run`` at the top level."""
    if taken := [key for key in _OWN_KEYS + SHARED if key in run]:
        raise InputError(f"a run cannot have an entry named {taken[0]!r}; the file uses that key")
    return {
        "format": FORMAT,
        "version": VERSION,
        **json_ready(run),
        **shared_details(solutions),
        **({"replans": json_ready(list(replans))} if replans else {}),
        "instance": instance_to_dict(instance),
        **({labels.KEY: json_ready(own)} if (own := labels.labels_of(instance)) else {}),
        **({labels.MAPPING: json_ready(instance.mapping)} if instance.mapping else {}),
        "solutions": [as_stored(one, to_dict(one)) for one in solutions],
    }


def for_writing(schedule: Schedule) -> dict[str, Any]:
    """`Schedule.to_dict`, without an object for each operation."""
    columns = {key: getattr(schedule._columns, key) for key in STORED_KEYS}
    return {"objectives": dict(schedule.objectives), "operations": ObjectsByKey(columns)}


def write_result_file(data: Mapping[str, Any], path: str | PathLike[str]) -> None:
    """Write what `result_to_dict` gave, atomically, unless it could not be read again."""
    try:
        check_depth([{key: data[key] for key in data.keys() - {"instance", "solutions"}}])
        check_size(text := json_text(data), RESULT_FILE)
        within(len(content := text.encode()), RESULT_FILE.bytes, "bytes")
    except ValueError as error:
        raise InputError(f"cannot write the result: {error}", source=str(path)) from error
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def read_result_file(path: str | PathLike[str]) -> Contents:
    """Read a result. This checks its form; `check` judges its schedules."""
    with opened(path, size=RESULT_FILE) as source:
        return result_from_dict(source.json)


def read_schedules(
    path: str | PathLike[str], instance: Instance | None = None
) -> tuple[Schedule, ...]:
    """Read the schedules of a result or an .ippssol file, as those of ``instance`` if given."""
    with opened(path, size=RESULT_FILE) as source:
        if instance_json.recognises(source) or not ippssol.recognises(source):
            return result_from_dict(source.json, instance=instance)[1]
        if instance is None:
            raise InputError("an .ippssol file holds no shop; name the shop's file before it")
        return (ippssol.read_schedule(source, instance),)


def result_from_dict(
    data: Any, source: str | None = None, instance: Instance | None = None
) -> Contents:
    """Make a result of parsed JSON; with ``instance``, the result's own shop is not read."""
    with blaming(source):
        if isinstance(data, Mapping) and "jobs" in data and "solutions" not in data:
            raise InputError("this is a shop, where a result is needed; `solve` makes one")
        check_format(data, FORMAT, VERSION)
        if instance is None:
            if "instance" not in data:
                raise InputError("the result has no 'instance'")
            instance = labels.with_labels(
                instance_from_dict(data["instance"]), data.get(labels.KEY), data.get(labels.MAPPING)
            )
        run = {key: value for key, value in data.items() if key not in _OWN_KEYS + SHARED}
        replans = data.get("replans", [])
        if not isinstance(replans, list) or not all(isinstance(one, dict) for one in replans):
            raise InputError(f"replans must be a list of objects, not {brief(replans)}")
        check_depth([run, replans])
        return instance, _schedules(instance, data), run, tuple(replans)


def operation_from_dict(data: Any, place: str = "operation") -> ScheduledOperation:
    """Make one scheduled operation of its object; InputError names ``place`` if it is malformed."""
    if (rows := _rows([data])) is None:
        raise InputError(*_row_faults(data, place))
    return rows[0]


def _rows(listed: list[Any]) -> list[ScheduledOperation] | None:
    """The operations, or None if one is malformed. By column, since there may be a million."""
    columns: list[Any] = []
    try:
        for key in Columns._fields:
            values = [row.get(key) for row in listed]
            if key in _TIMES and not _are_numbers(values):
                return None
            if key in _IDS:  # each is repeated many times; intern also refuses all but text
                values = list(map(intern, values))
            elif key not in _TIMES:
                values = [None if value is None else intern(value) for value in values]
            columns.append(values)
    except (AttributeError, TypeError):
        return None
    return list(Columns._make(columns).rows())


def _are_numbers(values: list[Any], largest: float = _LARGEST) -> bool:
    kinds = set(map(type, values))
    are_real = bool not in kinds and all(issubclass(kind, int | float) for kind in kinds)
    return are_real and all(-largest <= value <= largest for value in values)


def _row_faults(data: Any, place: str) -> Iterator[str]:
    # Other programs may add keys of their own to a row.
    yield from key_faults(place, data, _IDS + _TIMES, data if isinstance(data, Mapping) else ())
    for key, value in data.items() if isinstance(data, Mapping) else ():
        is_id = key in _IDS or (key in _LABELS and value is not None)
        if is_id and type(value) is not str:
            yield f"{place}: {key} must be text, not {brief(value)}"
        elif key in _TIMES and not _are_numbers([value]):
            yield f"{place}: {key} must be a finite number, not {brief(value)}"


def _schedules(instance: Instance, data: Mapping[str, Any]) -> tuple[Schedule, ...]:
    solutions = data.get("solutions")
    if not isinstance(solutions, list) or not solutions:
        raise InputError(f"solutions must be a list of at least one, not {brief(solutions)}")
    faults, schedules = Faults(), list[Schedule]()
    for index, solution in enumerate(solutions):
        place = f"solution {index}"
        entries = solution if isinstance(solution, Mapping) else {}
        values, listed = entries.get("objectives", {}), entries.get("operations")
        if not isinstance(values, Mapping) or not isinstance(listed, list):
            faults.add(f"{place} needs 'objectives' (an object) and 'operations' (a list)")
            continue
        if wrong := [name for name in values if not _are_numbers([values[name]], float_info.max)]:
            faults.add(*(f"{place}: {brief(name)} must be a finite number" for name in wrong))
            continue
        if schedules and values.keys() != schedules[0].objectives.keys():
            faults.add(f"{place} has other objectives than the solutions before it")
        if (rows := _rows(listed)) is None:
            for number, row in enumerate(listed, 1):
                faults.add(*_row_faults(row, f"{place}, operation {number}"))
        schedules.append(with_details(Schedule(instance, rows or (), values), entries, data))
    faults.raise_any()
    return tuple(schedules)
