"""The job of each row, where its order and its part may name it together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from pymoo_ipps.formats.cells import CellError, Row
from pymoo_ipps.formats.routing.fields import NAMING
from pymoo_ipps.formats.routing.table import Table

Key: TypeAlias = tuple[str | None, ...]  # a job's cells in the naming columns, the main one first


def naming_fields(table: Table) -> list[str]:
    """The columns that name a job, the main one first."""
    return [name for name in table.index if name in NAMING]


def keys_of_rows(table: Table, fields: Sequence[str]) -> list[Key | None]:
    """Each row's key, or None above the first job. An empty cell means the one above."""
    keys: list[Key | None] = []
    key: Key | None = None if fields else ("job",)
    latest: dict[str | None, Key] = {}
    for row in table.rows:
        if fields and table.cell(row, fields[0]) is not None:
            main = table.value(row, fields[0], required=True) or f"of row {row.number}"
            key = latest.get(main) or (main, *[None] * (len(fields) - 1))
        if key and len(fields) > 1:
            given = (table.value(row, name) for name in fields[1:])
            key = (key[0], *(new or old for new, old in zip(given, key[1:], strict=True)))
            latest[key[0]] = key
        keys.append(key)
    if len(fields) > 1:  # the rows above the first that names a part belong to it
        for position in reversed(range(len(keys))):
            if key := keys[position]:
                below = zip(key, latest[key[0]], strict=True)
                keys[position] = latest[key[0]] = tuple(own or other for own, other in below)
    return keys


def names_of(keys: Iterable[Key | None], fields: Sequence[str]) -> dict[Key, str]:
    """Each job's id: its main name, and where that is shared, such as "order/part"."""
    sharing: dict[str | None, list[Key]] = defaultdict(list)
    for key in filter(None, dict.fromkeys(keys)):
        sharing[key[0]].append(key)
    names, taken = {}, set(sharing)
    for main, own in sharing.items():
        if len(own) == 1:
            names[own[0]] = str(main)
            continue
        shown = [n for n in range(len(fields)) if n == 0 or len({key[n] for key in own}) > 1]
        shown.sort(key=lambda n: fields[n] == "part")
        for key in own:
            name = "/".join(str(key[n]) for n in shown)
            while name in taken:
                name += "'"
            taken.add(name)
            names[key] = name
    return names


class JobFinder:
    """Finds the jobs that a name means: an id, an order with all its parts, or a part."""

    def __init__(self, keys: Mapping[str, Key], orders: Iterable[str | None] = ()) -> None:
        self._keys, self._orders = keys, set(orders)
        self._sharing: dict[tuple[str | None, ...], list[str]] = defaultdict(list)
        self.known = dict.fromkeys(keys)
        for job, key in keys.items():
            for name in filter(None, dict.fromkeys(key)):
                self.known[name] = None
                self._sharing[name,].append(job)
                for other in filter(None, set(key) - {name}):
                    self._sharing[name, other].append(job)

    def named(self, names: Sequence[str]) -> list[str]:
        """The jobs whose key has the first name and, of the others, those that any job has."""
        if len(names) > 1 and (found := self._sharing.get((names[0], names[1]))):
            return found
        return [names[0]] if names[0] in self._keys else self._sharing.get((names[0],), [])

    def before(self, name: str, job: str) -> list[str]:
        """The jobs that a job means by a name: first of all a part of its own order."""
        if name in self._keys:
            return [name]
        for own in filter(None, self._keys[job]):
            if found := [other for other in self._sharing.get((name, own), ()) if other != job]:
                return found
        if len(found := self._sharing[name,]) > 1 and name not in self._orders:
            raise CellError(f"{name!r} is made in {found[0]!r} and in {found[1]!r}; name the job")
        return found


def rows_with_names(table: Table) -> Iterator[tuple[Row, Key | None, str]]:
    """Each row with the key and the id of its job."""
    fields = naming_fields(table)
    keys = keys_of_rows(table, fields)
    names = names_of(keys, fields)
    if any(name != key[0] for key, name in names.items()):
        for field in fields:
            table.remark(field, f"{' and '.join(fields)} name a job together")
    return zip(table.rows, keys, (names[key] if key else "" for key in keys), strict=True)
