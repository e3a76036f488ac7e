"""Our own JSON, the one format that holds every field of a shop."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, fields
from operator import attrgetter, countOf
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats import labels
from pymoo_ipps.formats.cells import plain_number
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.json_text import check_format, json_text, key_faults
from pymoo_ipps.formats.source import Source, blaming
from pymoo_ipps.shop import (
    Calendar,
    Clock,
    InputError,
    Instance,
    Job,
    Machine,
    Operation,
    Option,
    Tool,
    Worker,
    limits,
)
from pymoo_ipps.shop.parts import options_of

FORMAT, VERSION = "pymoo-ipps/instance", 3
RESULT_VERSION = 1  # the shop inside a result has a version of its own

# The keys of each part, in the order written.
_KEYS: dict[type, tuple[str, ...]] = {
    Instance: (
        *("name", "source", "clock", "calendars", "machines", "workers", "tools", "transport"),
        *("tool_change", "setup_change", "job_change", "jobs"),
    ),
    Clock: ("start", "unit"),
    Calendar: ("id", "period", "open", "closed", "extra"),
    Machine: (
        *("id", "available", "downtime", "magazine"),
        *("calendar", "unlimited", "power", "idle_power", "changeover"),
    ),
    Worker: ("id", "available", "downtime", "calendar"),
    Tool: ("id", "copies", "slots"),
    Job: (
        *("id", "after", "quantity", "release", "due", "deadline", "weight"),
        *("operations", "choices"),
    ),
    Operation: ("id", "after", "family", "options"),
    Option: ("machine", "tool", "tad", "worker", "setup", "time", "cost", "power"),
}
_SINCE: dict[int, dict[type, tuple[str, ...]]] = {
    3: {Calendar: ("extra",), Worker: ("calendar",), Job: ("quantity",)},
    2: {
        Instance: ("clock", "calendars", "workers"),
        Machine: ("calendar", "unlimited", "power", "idle_power", "changeover"),
        Job: ("after", "deadline"),
        Operation: ("family",),
        Option: ("worker", "setup", "power"),
    },
}
_DEFAULTS = {kind: {field.name: field.default for field in fields(kind)} for kind in _KEYS}
_REQUIRED = {
    kind: [key for key in keys if _DEFAULTS[kind][key] is MISSING] for kind, keys in _KEYS.items()
}
_PARTS: dict[str, type] = {
    "machines": Machine,
    "tools": Tool,
    "workers": Worker,
    "calendars": Calendar,
    "jobs": Job,
    "operations": Operation,
    "options": Option,
}
_LISTS = {
    "after": (1, "a list of ids"),
    **dict.fromkeys(("downtime", "open", "closed", "extra"), (2, "a list of [begin, end]")),
    "choices": (3, "a list of choices, each a list of branches, each a list of operation ids"),
}
_ENVELOPE = ("format", "version", "$schema")


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """The shop as its JSON file has it. Fields at their default are left out."""
    return {"format": FORMAT, "version": version_of(instance)[0], **_plain(instance)}


def version_of(shop: Instance) -> tuple[int, list[str]]:
    """The lowest version that holds the shop, and what it uses that came with that one."""
    parts: dict[type, Sequence[Any]] = {
        Instance: [shop],
        Calendar: shop.calendars,
        Machine: shop.machines,
        Worker: shop.workers,
        Job: shop.jobs,
        Operation: [operation for job in shop.jobs for operation in job.operations],
        Option: list(options_of(shop)),
    }
    for version, fields_since in _SINCE.items():
        keys = [
            key
            for kind, own in fields_since.items()
            for key in own
            if countOf(map(attrgetter(key), parts[kind]), _DEFAULTS[kind][key]) < len(parts[kind])
        ]
        if version == 3 and any((job.due or 0) < 0 for job in shop.jobs):
            keys.append("a negative due")
        if keys:
            return version, keys
    return 1, []


def _plain(value: Any) -> Any:
    if type(value) in (str, int, float, bool):
        return value
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    for kind in type(value).__mro__:
        if defaults := _DEFAULTS.get(kind):
            keys = _KEYS[kind]
            return {k: _plain(item) for k in keys if (item := getattr(value, k)) != defaults[k]}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return str(value) if isinstance(value, str) else plain_number(value)  # NumPy's, fractions


def instance_from_dict(data: Any, source: str | None = None) -> Instance:
    """Make a shop of parsed JSON. An InputError has every fault, and names ``source``."""
    with blaming(source):
        check_format(data, FORMAT, VERSION)
        content = {key: value for key, value in data.items() if key not in _ENVELOPE}
        reader = _Reader()
        with reader.faults.collecting():
            shop = reader.part(Instance, content, "")
        reader.faults.raise_any()
        if (given := data.get("version", VERSION)) < VERSION:
            needed, keys = version_of(shop)
            if given < needed:
                came = f"{', '.join(keys)} came with version {needed}"
                raise InputError(f"version is {given}, but {came}; write {needed}")
        return shop


def _is_list(value: Any, depth: int) -> bool:
    return isinstance(value, list | tuple) and (
        depth == 1 or all(_is_list(item, depth - 1) for item in value)
    )


class _Reader:
    """Builds parts of objects. A part that cannot be built is None, and so is what holds it."""

    def __init__(self) -> None:
        self.faults = Faults()
        self._stand_ins: dict[str, Any] = {"time": 0}
        self._counts = {"machines": 0, "operations": 0, "options": 0}

    def part(self, kind: type, data: Any, place: str) -> Any:
        where = place or "the shop"
        for fault in key_faults(where, data, _REQUIRED[kind], _KEYS[kind]):
            self.faults.add(fault)
        if not isinstance(data, Mapping):
            return None
        given = {}
        for key in _KEYS[kind]:
            if key not in data or (data[key] is None and key not in _REQUIRED[kind]):
                continue
            value = given[key] = data[key]
            if key in _PARTS:
                given[key] = self._parts(key, value, place)
            elif key == "clock":
                given[key] = self.part(Clock, value, key)
            elif key in _LISTS and not _is_list(value, _LISTS[key][0]):
                self.faults.add(f"{where}: {key} must be {_LISTS[key][1]}, not {brief(value)}")
                del given[key]
        # Stand-ins keep one missing key from hiding the faults of the rest of the shop.
        for key in _REQUIRED[kind]:
            is_missing = key not in given or (key in _PARTS and given[key] is None)
            if is_missing and key in self._stand_ins:
                given[key] = self._stand_ins[key]
        if kind is Machine and "id" in given:
            self._stand_ins |= {"machine": given["id"], "options": [Option(given["id"], 0)]}
        broken = any(given[key] is None for key in _PARTS.keys() & given)
        return None if broken or any(key not in given for key in _REQUIRED[kind]) else kind(**given)

    def _parts(self, key: str, items: Any, place: str) -> list[Any] | None:
        if not _is_list(items, 1):
            self.faults.add(f"{place or 'the shop'}: {key} must be a list, not {brief(items)}")
            return None
        if key in self._counts:
            self._counts[key] += len(items)
            within(self._counts[key], getattr(limits, f"MAX_{key.upper()}"), key)
        if key == "options":  # the bulk of a large file, and nearly always in order
            with suppress(TypeError, AttributeError):
                if not any(None in item.values() for item in items):
                    return [Option(**item) for item in items]
        places = _places(f"{place}, {key[:-1]}" if place else key[:-1], items)
        parts = [self.part(_PARTS[key], *pair) for pair in zip(items, places, strict=True)]
        return None if any(part is None for part in parts) else parts


def _places(noun: str, items: list[Any]) -> Iterator[str]:
    for number, item in enumerate(items, 1):
        name = item.get("id") if isinstance(item, dict) else None
        yield f"{noun} {name[:80]!r}" if isinstance(name, str) else f"{noun} {number}"


def recognises(source: Source) -> bool:
    """Whether the file is JSON."""
    return re.match(r'\s*(\{|\[\s*([\[\]{"\d]|$))', source.text) is not None


def read(source: Source) -> Instance:
    """Read a shop, or the shop inside a result."""
    data, labelled = source.json, None
    if isinstance(data, dict) and "instance" in data and "solutions" in data:
        check_format(data, "pymoo-ipps/result", RESULT_VERSION)
        if isinstance(warnings := data.get("warnings"), list):
            source.notes.extend(map(str, warnings))
        data, labelled = data["instance"], data.get(labels.KEY)
    elif isinstance(data, dict):
        data, labelled = {k: v for k, v in data.items() if k != labels.KEY}, data.get(labels.KEY)
    shop = instance_from_dict({"name": source.stem, **data} if isinstance(data, dict) else data)
    return labels.with_labels(shop, labelled)


def write(instance: Instance) -> bytes:
    """The content of the shop's file."""
    data: dict[str, Any] = {"format": FORMAT, "version": 0, "name": ""} | instance_to_dict(instance)
    if own := labels.labels_of(instance):
        data |= {"version": max(3, data["version"]), labels.KEY: own}
    return json_text(data).encode()
