"""The labels under which instances and algorithms appear."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion


def listed(given: Any) -> list[Any]:
    """A list of the things given, or of the one thing given."""
    return [*given] if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def labelled(kind: str, given: Any, name_of: Callable[[Any], str]) -> dict[str, Any]:
    """``{label: thing}`` of such a dict, of a list, or of one thing."""
    pairs = (
        given.items() if isinstance(given, Mapping) else [(name_of(x), x) for x in listed(given)]
    )
    things: dict[str, Any] = {}
    for label, thing in pairs:
        if not isinstance(label, str) or not label:
            raise InputError(f"an {kind}'s label must be text, not {label!r:.80}")
        if label in things:
            raise InputError(
                f"{kind} {label!r} is given twice; to tell two apart, give them labels"
            )
        things[label] = thing
    if not things:
        raise InputError(f"give at least one {kind}")
    return things


def look_up(kind: str, label: str, table: Mapping[str, Any], place: str = "") -> Any:
    """What the study has under a label, or an InputError that says which labels there are."""
    if label not in table:
        hint = suggestion(label, table) or f"; it has {', '.join(table)}"
        raise InputError(f"{place}the study has no {kind} {label!r}{hint}")
    return table[label]
