"""A shop's machines: those of its sheet or its routing, their groups, and identical ones."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pymoo_ipps.formats.cells import Row
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_CELLS
from pymoo_ipps.formats.routing.grid import is_number
from pymoo_ipps.formats.routing.name_lists import parts_of
from pymoo_ipps.formats.routing.reading import spelled
from pymoo_ipps.formats.routing.table import Facts, Table
from pymoo_ipps.shop import InputError, Job, Machine, limits
from pymoo_ipps.shop.errors import suggestion


class MachineList:
    """If there is a sheet of machines, the routing may name only those and their groups.

    ``others`` are those of the shop that the jobs are to join.
    """

    def __init__(
        self,
        listed: Sequence[Machine] = (),
        table: Table | None = None,
        others: Sequence[Machine] = (),
    ) -> None:
        self.listed = {machine.id: machine for machine in listed}
        self._unlimited = {one.id for one in (*listed, *others) if one.unlimited}
        self._table = table
        self._used: dict[str, None] = {}
        self._counts: dict[str, Facts] = {}
        self._groups: dict[str, tuple[int, dict[str, None]]] | None = None
        self.speeds: dict[str, float] = {}
        for name, row in table.rows_by("machine") if table else ():
            if table and "count" in table.index:
                self._take_count(name, row, table)
            if table and (efficiency := table.share(row, "efficiency")):
                self.speeds[name] = efficiency

    def _take_count(self, name: str, row: Row, table: Any) -> None:
        if self.is_unlimited(name):
            return
        self._counts.setdefault(name, Facts(f"machine {name!r}")).take(table, row, ["count"])
        if table.value(row, "count") == 0:
            table.fault(row.number, "count", "a count of machines is at least 1")

    def is_unlimited(self, name: str) -> bool:
        """Whether the machine does any number of operations at once."""
        return name in self._unlimited

    def named(self, names: list[str], routing: Table, row: Row) -> list[str]:
        """The machines that a row of the routing table means."""
        if len(names) == 1 and names[0] in self._used and "count" not in routing.index:
            return names
        found: list[str] = []
        for name in names:
            if not self.listed or name in self.listed:
                found.append(name)
                self._used[name] = None
            elif members := self._members(name):
                found += members
            else:
                hint = suggestion(name, self.listed) or "; the sheet of machines must list it"
                routing.fault(row.number, "machine", f"unknown machine {name!r}{hint}")
        if "count" in routing.index and len(found) == 1:
            self._take_count(found[0], row, routing)
        within(len(self._used), limits.MAX_MACHINES, "machines")
        return found if len(found) < 2 else list(dict.fromkeys(found))

    def _members(self, group: str) -> list[str]:
        """The machines that have this name in another column, such as their work centre."""
        if (table := self._table) is None:
            return []
        if self._groups is None:
            self._groups = {}
            for name, row in table.rows_by("machine"):
                for column, cell in row.cells.items():
                    is_unread_name = column not in table.index.values() and not is_number(cell)
                    if is_unread_name or column == table.index.get("link"):
                        for part in parts_of(str(cell)):
                            first, members = self._groups.setdefault(spelled(part), (column, {}))
                            members |= {name: None} if first == column else {}
        if spelled(group) not in self._groups:
            return []
        column, members = self._groups[spelled(group)]
        table.remarks[column]["groups of machines, which the routing names"] = None
        return list(members)

    def in_order(self) -> list[Machine]:
        """As listed; else by number if all are like M1, M2, M10, and else as they first appear."""
        if self.listed:
            return list(self.listed.values())
        numbered = [re.fullmatch(r"(\D*)([0-9]{1,9})", name) for name in self._used]
        matches = [match for match in numbered if match]
        if len(matches) < len(numbered) or len({match[1] for match in matches}) > 1:
            return [Machine(name) for name in self._used]
        return [Machine(match[0]) for match in sorted(matches, key=lambda match: int(match[2]))]

    def multiplied(self, fields: dict[str, Any]) -> dict[str, Any]:
        """A shop's fields, with a machine of count 3 as "Lathe 1", "Lathe 2" and "Lathe 3"."""
        counts = {name: int(facts.values.get("count", 1)) for name, facts in self._counts.items()}
        counts = {name: n for name, n in counts.items() if n > 1}
        if not counts:
            return fields
        within(sum(counts.values()), limits.MAX_MACHINES, "machines")
        sizes = [(counts.get(one.id, 1), one) for one in fields["machines"]]
        within(sum(n * len(one.downtime) for n, one in sizes), MAX_CELLS // 10, "downtimes")
        pairs = (n * sum(map(len, one.changeover.values())) for n, one in sizes)
        within(sum(pairs), MAX_CELLS, "changeover times")
        copies = {name: [f"{name} {n + 1}" for n in range(count)] for name, count in counts.items()}
        taken = {machine.id for machine in fields["machines"]}
        for name, clash in ((n, one) for n in copies for one in copies[n] if one in taken):
            raise InputError(
                f"one of the identical machines {name!r} would be {clash!r}; rename that"
            )
        machines = [replace(m, id=n) for m in fields["machines"] for n in copies.get(m.id, [m.id])]
        made = fields | {"machines": machines, "jobs": on_copies(fields["jobs"], copies)}
        if isinstance(table := fields.get("transport"), Mapping):
            made["transport"] = {
                origin: {b: t for to, t in row.items() if to != a for b in copies.get(to, [to])}
                for a, row in table.items()
                for origin in copies.get(a, [a])
            }
        return made


def copies_among(machines: Sequence[Machine]) -> dict[str, list[str]]:
    """The identical machines of a shop, by the name that they were counted under."""
    ids, copies = {machine.id for machine in machines}, defaultdict(list)
    for machine in machines:
        name, _, number = machine.id.rpartition(" ")
        if number.isdecimal() and name not in ids:
            copies[name].append(machine.id)
    return dict(copies)


def on_copies(jobs: Sequence[Job], copies: Mapping[str, Sequence[str]]) -> list[Job]:
    """The jobs, with an option on each of a machine's copies."""
    options = (option for job in jobs for op in job.operations for option in op.options)
    within(sum(len(copies.get(o.machine, "1")) for o in options), limits.MAX_OPTIONS, "options")

    def spread(operation: Any) -> Any:
        ways = ((o, name) for o in operation.options for name in copies.get(o.machine, [o.machine]))
        return replace(operation, options=[replace(o, machine=name) for o, name in ways])

    return [replace(job, operations=list(map(spread, job.operations))) for job in jobs]
