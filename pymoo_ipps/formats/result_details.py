"""What a result file holds of a solution besides its objectives and operations."""

from collections.abc import Mapping, Sequence
from typing import Any

from pymoo_ipps.formats.json_text import check_depth, json_ready
from pymoo_ipps.shop import InputError, Schedule
from pymoo_ipps.shop.steps import tidy

SHARED = ("fleet",)  # all solutions have the same, so the file has it once
_TAKEN = ("objectives", "operations", "X")


def checked_details(details: Any) -> dict[str, Any]:
    """A problem's details as a file would give them back, with numbers as in a schedule."""

    def tidied(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: tidied(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(tidied, value))
        return tidy(value) if isinstance(value, float) and not 0 < abs(value) < 1e-6 else value

    if not isinstance(details, Mapping) or details.keys() & _TAKEN:
        raise InputError(f"details() must return a dict, and without the keys {', '.join(_TAKEN)}")
    return dict(tidied(json_ready(details)))


def shared_details(solutions: Sequence[Schedule]) -> dict[str, Any]:
    """Those that stand at the top of the file."""
    return {key: one.details[key] for one in solutions[:1] for key in SHARED if key in one.details}


def as_stored(schedule: Schedule, entries: Mapping[str, Any]) -> dict[str, Any]:
    """A solution's entries with its own details, and with its X if they do not tell that."""
    whole = {**entries, **json_ready(schedule.details)}
    whole |= {"X": [*schedule._x]} if schedule._x else {}
    return {key: value for key, value in whole.items() if key not in SHARED}


def with_details(
    schedule: Schedule, entries: Mapping[str, Any], data: Mapping[str, Any]
) -> Schedule:
    """The schedule itself, with all that its solution and the top of its file have besides."""
    details = {key: data[key] for key in SHARED if key in data}
    details |= {key: value for key, value in entries.items() if key not in _TAKEN[:2]}
    check_depth([details])
    x = details.get("X")
    if isinstance(x, list) and all(type(gene) is int and 0 <= gene < 2**31 for gene in x):
        vars(schedule)["_x"] = tuple(details.pop("X"))
    vars(schedule)["details"] = details
    return schedule
