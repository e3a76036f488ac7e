"""Cells that list several machines or workers, of which an operation needs one."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from pymoo_ipps.formats.routing.table import Table

_SEPARATOR = re.compile(r"[;|,\n，、；]| (?:or|oder|ou|o) |或")
_BOTH = re.compile(r"[+&]| (?:and|und|et|y) ")
_QUALIFIED = re.compile(r"[A-Z][^,;|]+, (?:[a-z][^,;|\d]+|\d+[ -]?[a-z][^,;|]*)")  # Saw, big
_NUMBERED = re.compile(r"(.*?)(?:[0-9]+|[ _-][A-Z])")
_MOST_CHARACTERS = 20_000


def parts_of(text: str, known: Collection[str] = ()) -> list[str]:
    """The names that a text may list. Slashes and spaces part only known or like names."""
    if len(text) > _MOST_CHARACTERS:
        return [text]
    inner = text[1:-1] if text[0] + text[-1] in ("[]", "{}", "()") else text
    parts = [name for part in _SEPARATOR.split(inner) if (name := part.strip(" '\""))]
    if len(parts) > 1 or (parts and text[0] + text[-1] in ("[]", "{}")):
        return parts
    for separator in ("/", " "):
        parts = [part.strip() for part in text.split(separator)]
        is_named = all(part in known for part in parts) or (are_alike(parts) and stem_of(parts[0]))
        if len(parts) > 1 and is_named:
            return parts
    return [text]


def stem_of(name: str) -> str | None:
    """The "Lathe " of "Lathe 2"; None for a name without a number or letter at its end."""
    found = _NUMBERED.fullmatch(name[:200])
    return found[1] if found else None


def are_alike(names: Iterable[str]) -> bool:
    """Whether the names differ only in a last number or letter."""
    stems = set(map(stem_of, names))
    return len(stems) == 1 and None not in stems


def name_lists(table: Table, field: str, listed: Collection[str]) -> dict[str, list[str]]:
    """For the cells of a column that list several names, those names. Others are one name."""
    column, noun = table.index[field], field.split()[0]
    texts = [str(cell) for cell in table.distinct(column) if isinstance(cell, str)]
    known = {*listed, *(text for text in texts if len(parts_of(text)) == 1)}
    found = {text: parts_of(text, known) for text in texts if text not in listed}
    found = {text: parts for text, parts in found.items() if parts != [text]}
    uses = Counter(name for parts in found.values() for name in set(parts))
    heading = str(table.header.cells.get(column, "")).lower()
    is_said = field == "machine choice" or heading.endswith(("s", "s)"))
    # Several people who are each "Surname, Name" share no part.
    are_people = noun == "worker" and len(found) == 1 and len(texts) == 1
    lists = {}
    for text in (text for text in texts if text not in listed):
        parts, doubt = found.get(text, []), f"{text[:60]!r} may list several {noun}s"
        is_known = any(part in known for part in parts)
        is_sure = is_said or are_people or are_alike(parts) or len(parts) == 1
        is_sure = is_sure or all(part in known or uses[part] > 1 for part in parts)
        if not parts:
            parts, is_sure = [part.strip() for part in _BOTH.split(text)], False
            are_names = are_alike(parts) or noun == "worker" or not known.isdisjoint(parts)
            if len(parts) < 2 or not are_names:
                continue
            doubt += ", and no operation can need two at once"
        elif not (is_sure or is_known) and _QUALIFIED.fullmatch(text):
            continue
        if is_sure or table.choose("list", None, field, doubt) == "choice":
            lists[text] = [*dict.fromkeys(table.reading.spelling(part, noun) for part in parts)]
            table.remark(field, "a cell may list several, of which one is used")
    return lists
