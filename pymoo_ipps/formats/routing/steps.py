"""A job's steps, and their order where no column 'after' gives it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pymoo_ipps.formats.cells import Cell
from pymoo_ipps.formats.routing.routing_table import RoutingTable, step_number
from pymoo_ipps.formats.routing.states import State
from pymoo_ipps.formats.routing.table import Facts
from pymoo_ipps.shop import Option


class Way(NamedTuple):
    """An option as its row gives it. Its time may be for so many ``pieces``, beside a fixed one."""

    option: Option
    row: int
    pieces: float | None = None
    quantity: float | None = None
    fixed: float = 0
    in_loads: bool = False  # whether the last pieces take as long as a full load
    is_meant: bool = False  # whether a time of 0 is


@dataclass(eq=False)
class Step:
    """The rows of one operation."""

    name: str
    plan: str | None
    row: int
    facts: Facts
    label: str | None = None  # its cell in the column 'sequence'
    number: Cell | None = None  # its cell in a second column of ids
    ways: list[Way] = field(default_factory=list)
    crew: list[str] = field(default_factory=list)  # those of its rows of labour
    after: dict[Cell, int] = field(default_factory=dict)  # each different cell, with its row
    description: str | None = None
    allowances: dict[str, float] = field(default_factory=dict)  # queue, wait, move and scrap
    state: State = "open"
    is_repeated: bool = False  # whether a later step has the same operation
    id: str = ""


def in_sequence(
    table: RoutingTable, job: str, steps: list[Step], is_scattered: bool
) -> tuple[list[Step], list[list[Step]]]:
    """The steps by their numbers, or else in row order, and the predecessors of each."""
    before, is_numbered = _in_row_order(steps), "sequence" in table.index
    if not (is_numbered or table.has_numbered_operations):
        return steps, before
    numbers, number = {}, 0.0
    for step in steps:  # one without a number stays behind the one above
        found = step_number(step.label if is_numbered else step.name)
        numbers[step] = number = number if found is None else found
    arcs = [(a, b) for b, others in zip(steps, before, strict=True) for a in others]
    for a, b in [(a, b) for a, b in arcs if numbers[a] > numbers[b]][:1]:
        # Operations 3, 1, 2 may be features in the order of a plan. Steps 30, 10, 20 are not.
        is_clear = is_scattered or all(number % 5 == 0 for number in numbers.values())
        order = table.answers.get("order") or "numbers" * is_clear
        doubt = f"{a.name!r} stands above {b.name!r} in job {job!r}"
        if is_numbered or (order or table.choose("order", b.row, "operation", doubt)) == "numbers":
            steps = sorted(steps, key=numbers.__getitem__)
            before = _in_row_order(steps)
            arcs = [(a, b) for b, others in zip(steps, before, strict=True) for a in others]
    for a, b in arcs if is_numbered else ():
        if numbers[a] == numbers[b] and None not in (a.label, b.label) and not a.is_repeated:
            column = table.index["sequence"]
            other = table.flag("operation", column), "they are alternatives"
            doubt = f"{a.name!r} and {b.name!r} of job {job!r} have one number"
            is_own = column in table.header.cells and column != table.index["operation"]
            table.choose("same-number", b.row, "sequence", doubt, *[other] * is_own)
    return steps, before


def without(gone: set[Step], steps: list[Step], before: list[list[Step]]) -> list[list[Step]]:
    """The predecessors of the other steps, once those are left out."""
    earlier, found = dict(zip(steps, before, strict=True)), []
    for step in (step for step in steps if step not in gone):
        seen = dict.fromkeys(due := [*earlier[step]])
        for one in due:  # which grows meanwhile
            due += (new := [other for other in earlier[one] if other not in seen] * (one in gone))
            seen |= dict.fromkeys(new)
        found.append([one for one in seen if one not in gone])
    return found


def _in_row_order(steps: list[Step]) -> list[list[Step]]:
    """Each step's predecessors, if every plan runs in row order through the shared steps."""
    shared: list[Step] = []  # the last step of every plan, once there is one
    tails: dict[str, Step] = {}  # each plan's last step since then
    before = []
    for step in steps:
        if step.plan is None:
            before.append(list(tails.values()) or shared)
            shared, tails = [step], {}
        else:
            before.append([tails[step.plan]] if step.plan in tails else shared)
            tails[step.plan] = step
    return before
