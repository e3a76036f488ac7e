"""Parse JSON strictly and within limits, and write it so that people can read it."""

import json
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from numbers import Integral, Real
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.file_limits import MAX_JSON_DEPTH, Size
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion

TOO_DEEP = f"the JSON nests deeper than the limit of {MAX_JSON_DEPTH}"
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def check_size(text: str, size: Size) -> None:
    """Refuse JSON that would take too much memory, without parsing it."""
    size = size.for_length(len(text))
    within(text.count("{") + text.count("["), size.json_containers, "JSON objects and lists")
    within(text.count(","), size.json_values, "JSON values")


def parse_json(text: str, size: Size) -> Any:
    """Parse JSON; a key given twice is a fault, since one of its values would be lost."""
    check_size(text, size)
    faults = Faults()

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            owner = f" in the object with id {brief(found['id'])}" if "id" in found else ""
            for key, count in Counter(key for key, _ in pairs).items():
                if count > 1:
                    faults.add(f"key {brief(key)} is given {count} times{owner} (a duplicate)")
        return found

    try:
        data = json.loads(text, object_pairs_hook=unique)
        if _SURROGATE.search(text):
            json.dumps(data, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        ended = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file ends too early (truncated?)" if ended else error.msg.removesuffix(" at")
        raise InputError(f"line {error.lineno}, column {error.colno}: bad JSON: {cause}") from None
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    except UnicodeError:
        raise InputError("a \\u escape stands for half a character (a lone surrogate)") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None
    faults.raise_any()
    return data


def check_depth(value: Any) -> None:
    """Refuse free-form content that is too deep to copy or write again."""
    level = [value]
    for _ in range(MAX_JSON_DEPTH):
        groups = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for group in groups for item in group if isinstance(item, dict | list)]
    if level:
        raise InputError(TOO_DEEP)


def check_format(data: Any, name: str, version: int) -> None:
    """Refuse what is no JSON object, is of another format, or is of a newer version."""
    if not isinstance(data, Mapping):
        raise InputError(f"a {name} is a JSON object, not {brief(data)}")
    if data.get("format", name) != name:
        raise InputError(f"format is {brief(data['format'])}, where {name!r} is needed")
    found = data.get("version", version)
    if type(found) not in (int, float) or not found >= 1:
        raise InputError(f"version must be a number from 1, not {brief(found)}")
    if found > version:
        raise InputError(
            f"version {brief(found)} of {name} is newer than version {version}, which this "
            "pymoo-ipps reads; upgrade pymoo-ipps"
        )


def key_faults(
    place: str, data: Any, required: Collection[str], optional: Collection[str] = ()
) -> Iterator[str]:
    """Yield the faults of something that should be an object with just these keys."""
    if not isinstance(data, Mapping):
        yield f"{place} must be an object with {', '.join(required)}, not {brief(data)}"
        return
    for key in data:
        if key not in required and key not in optional:
            known = dict.fromkeys([*required, *optional])
            hint = suggestion(str(key).lower(), known) or f"; known are {', '.join(known)}"
            yield f"{place}: unknown key {brief(key)}{hint}"
    for key in required:
        if key not in data:
            yield f"{place}: {key!r} is missing"


def json_ready(value: Any) -> Any:
    """Any value as JSON can hold it: infinity and NaN as null, and other objects as their text."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Mapping):
        return {str(key): json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    return json_ready(value.tolist()) if hasattr(value, "tolist") else str(value)


_SCALARS = frozenset([str, int, float, bool, type(None)])
_one_line = json.JSONEncoder(
    ensure_ascii=False, allow_nan=False, check_circular=False, default=json_ready
).encode


@dataclass(frozen=True)
class ObjectsByKey:
    """A long list of flat objects, as the values of each key. None leaves a later key out."""

    columns: Mapping[str, Sequence[Any]]

    def lines(self) -> list[str]:
        """What stands between each object's braces."""
        parts: list[Iterable[str]] = []
        for key, values in self.columns.items():
            name = f"{', ' if parts else ''}{_one_line(key)}: "
            if values and isinstance(values[0], Real):
                parts += [[name] * len(values), _one_line(values)[1:-1].split(", ")]
            elif (distinct := set(values)) != {None}:
                spelled = {one: "" if one is None else name + _one_line(one) for one in distinct}
                parts.append(map(spelled.__getitem__, values))
        return list(map("".join, zip(*parts, strict=True)))


def _pieces(value: Any, indent: str) -> Iterator[str]:
    inner = indent + " "
    if isinstance(value, dict) and not _SCALARS.issuperset(map(type, value.values())):
        for index, (key, item) in enumerate(value.items()):
            yield f"{',' if index else '{'}\n{inner}{_one_line(str(key))}: "
            yield from _pieces(item, inner)
        yield f"\n{indent}}}"
    elif isinstance(value, ObjectsByKey):
        lines = value.lines()
        yield f"[\n{inner}{{" + f"}},\n{inner}{{".join(lines) + f"}}\n{indent}]" if lines else "[]"
    elif not isinstance(value, list | tuple) or not any(isinstance(one, dict) for one in value):
        yield _one_line(value)
    elif lines := _flat_objects(value):
        yield f"[\n{inner}" + f"}},\n{inner}{{".join(lines) + f"\n{indent}]"
    else:
        for index, item in enumerate(value):
            yield f"{',' if index else '['}\n{inner}"
            yield from _pieces(item, inner)
        yield f"\n{indent}]"


def _flat_objects(items: Sequence[Any]) -> list[str]:
    """If all are objects of single values, their text from one call, cut between them."""
    values = chain.from_iterable(map(dict.values, items))
    if set(map(type, items)) != {dict} or not _SCALARS.issuperset(map(type, values)):
        return []
    lines = _one_line(items)[1:-1].split("}, {")
    return lines if len(lines) == len(items) else []  # or else some text holds that too


def json_text(data: Mapping[str, Any]) -> str:
    """JSON with a line for each innermost object, such as an option or a scheduled operation."""
    return "".join([*_pieces(dict(data), ""), "\n"])
