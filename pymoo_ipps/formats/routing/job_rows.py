"""One job of a routing table: its plans become a choice, and its rows or `after` its order."""

import copy
import re
from collections import ChainMap, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from itertools import islice, pairwise
from reprlib import repr as brief
from typing import Any, NamedTuple

from pymoo_ipps.formats.cells import Cell, CellError, Row, as_id, as_number
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_ARCS
from pymoo_ipps.formats.routing.allowances import yields
from pymoo_ipps.formats.routing.fields import JOB_FIELDS, STATES
from pymoo_ipps.formats.routing.grid import is_empty
from pymoo_ipps.formats.routing.job_names import JobFinder, Key
from pymoo_ipps.formats.routing.lots import is_made, options_of
from pymoo_ipps.formats.routing.reading import spelled
from pymoo_ipps.formats.routing.routing_table import RoutingTable
from pymoo_ipps.formats.routing.states import State, weight_of
from pymoo_ipps.formats.routing.steps import Step, in_sequence, without
from pymoo_ipps.formats.routing.table import Facts, Table
from pymoo_ipps.shop import InputError, Job, Operation
from pymoo_ipps.shop.errors import suggestion
from pymoo_ipps.shop.limits import MAX_NUMBER
from pymoo_ipps.shop.network import in_precedence_order

# An id may hold any of these, so a list is cut at the first kind that it has, and so on.
_SEPARATORS = ("\n", ";", "|", ",", "，", "、", "&", "+", " and ", " ")
_IN_ONE_CELL = "list them all in one cell, parted by semicolons"
_NOTHING = ("-", "–", "—", "none", "n/a")


class Context(NamedTuple):
    """What a job needs to know of the whole shop."""

    finder: JobFinder
    lists_steps: bool  # whether the column 'after' gives the order within jobs
    is_unlimited: Callable[[str], bool]


class JobRows:
    """The steps of one job, by plan and name."""

    def __init__(self, name: str, key: Key, row: int, table: RoutingTable) -> None:
        self.name, self.key, self.row = name, key, row
        self.item: JobRows | None = None  # whose routing an order takes
        self.quantity: float | None = None
        self.labels: dict[str, Any] = {}  # the item and the quantity to show
        self.after: dict[Cell, tuple[Table, int]] = {}  # each different cell that names jobs
        self.steps: dict[tuple[str | None, str], Step] = {}
        self.latest: Step | None = None
        self.repeats: dict[tuple[str | None, str], str] = {}  # the latest step of an operation
        self.spellings: dict[str, str] = {}  # of its operations
        self.is_scattered = False  # whether other jobs' rows stand between its own
        self.is_wanted = True
        self.held: dict[str, float] = {}  # the later steps that have a release of their own
        self._states: list[tuple[int, State, bool]] = []  # by row, and whether it tells one
        self._table, self._facts = table, Facts(f"job {name!r}")
        self._named: dict[str, list[Step]] = {}
        self._before: dict[Step, list[Step]] = {}
        self._waits_for: dict[str, Step] = {}  # the jobs that the column 'after' names
        self._arcs = 0

    def ordered(self, name: str, key: Key) -> "JobRows":
        """A job with this item's routing."""
        job = copy.copy(self)
        job.name, job.key, job.item, job.quantity = name, key, self, None
        job.after, job._facts = dict(self.after), Facts(f"job {name!r}")
        job.labels = {"item": self.name}
        return job

    def take_labels(self, table: Table, row: Row) -> None:
        """Take the first item and quantity. They are only shown, so a bad cell is no fault."""
        with suppress(CellError):
            if "item" not in self.labels and not is_empty(cell := table.cell(row, "part")):
                self.labels["item"] = as_id(cell or 0).strip() or None
        with suppress(CellError):
            if "quantity" not in self.labels and (cell := table.cell(row, "quantity")):
                number = as_number(cell, table.decimal_mark)
                self.labels |= {"quantity": number} if 0 <= number <= MAX_NUMBER else {}

    def take_state(self, row: Row, state: State, is_step: bool) -> None:
        """Take a row's. That of a row without a step is the job's."""
        self.is_wanted &= is_step or state == "open"
        is_told = any(self._table.cell(row, name) is not None for name in STATES)
        self._states += [(row.number, state, is_told)] * is_step

    def take_facts(self, table: Table, row: Row, is_step: bool = False) -> None:
        """Take what a row says of the job as a whole. A step keeps its own dates."""
        self._facts.take(table, row, ("weight", "hard deadline") if is_step else JOB_FIELDS)
        if (cell := table.cell(row, "priority")) is not None and not is_empty(cell):
            if (weight := weight_of(cell)) is None:
                advice = "write a rank from 1, or low, normal, high or urgent"
                table.fault(row.number, "priority", advice)
            else:
                self._facts.put(table, row.number, "weight", weight)
        if (cell := table.cell(row, "after job")) is not None:
            self.after.setdefault(cell, (table, row.number))

    def resolve_after(self, finder: JobFinder, last_steps: Mapping[str, str]) -> tuple[bool, bool]:
        """Read the cells of 'after'. Return whether any names a step, and whether any a job."""
        self._named, self._waits_for = self._by_name(), {}
        labelled, on_machine = defaultdict(list), defaultdict(list)
        for step in self.steps.values():
            with suppress(CellError):  # a number that is no id names nothing
                label = step.label or (step.number and as_id(step.number))
                if label and label not in self._named:
                    labelled[label].append(step)
            for machine in {way.option.machine for way in step.ways} - finder.known.keys():
                on_machine[machine].append(step)
        own = {m: steps for m, steps in on_machine.items() if len(steps) == 1 and not m.isdecimal()}
        own |= self._named | labelled
        known = ChainMap[str, Any](own, finder.known, last_steps)  # type: ignore[arg-type]
        # Where steps are numbers, a number is a step that is missing, and no job.
        has_numbers = any(map(str.isdecimal, own))

        def resolve(cell: Cell, step: Step) -> Iterator[Step]:
            for name in _ids_in(cell, known, "operation", f" in job {self.name!r}", own):
                is_step_number = has_numbers and name.isdecimal() and len(name) < 4
                if name in own:
                    yield from self._steps_named(name, own[name], step)
                elif name in finder.known and not is_step_number:
                    self._waits_for |= dict.fromkeys(finder.before(name, self.name), step)
                elif name in last_steps:
                    self._waits_for[last_steps[name]] = step
                else:
                    raise CellError(f"unknown operation {name!r} in job {self.name!r}")

        self._before = {step: self._listed(step, resolve) for step in self.steps.values()}
        return any(self._before.values()), bool(self._waits_for)

    def _by_name(self) -> dict[str, list[Step]]:
        named: dict[str, list[Step]] = {}
        for step in self.steps.values():
            named.setdefault(step.name, []).append(step)
        return named

    def build(self, context: Context) -> Job | None:
        """The job, unless nothing of it is left to do. Its faults are noted."""
        table, steps = self._table, list(self.steps.values())
        if not steps:
            table.fault(self.row, "job", f"job {brief(self.name)} has no operations")
        self._named = self._by_name()
        plans: dict[str, list[Step]] = defaultdict(list)
        for step in (step for step in steps if step.plan is not None):
            plans[str(step.plan)].append(step)
        self._check_plans(plans)
        self._give_ids()
        if context.lists_steps and not self._is_unordered():
            before = [self._before[step] for step in steps]
        else:
            steps, before = in_sequence(table, self.name, steps, self.is_scattered)
        later = {step for step, others in zip(steps, before, strict=True) if others}
        for job, step in (pair for pair in self._waits_for.items() if pair[1] in later):
            doubt = f"operation {step.name!r} waits for job {job!r}, and only a whole job can"
            table.choose("waits-for-job", step.row, "after", doubt)
        values: dict[str, Any] = self.item._facts.values if self.item else {}
        values = values | self._dates(steps, later)
        values |= self._facts.values | self.labels
        values |= {} if self.quantity is None else {"quantity": self.quantity}
        if values.get("item") == self.name:
            del values["item"]
        if gone := self._gone(steps, values.get("quantity")):
            steps, before = [s for s in steps if s not in gone], without(gone, steps, before)
        if not (steps and self.is_wanted) or values.get("quantity") == 0:
            return None
        good = yields(steps, before) if "scrap" in table.index else {}
        lot = values.get("quantity"), bool(self.item)
        operations = []
        for step, others in zip(steps, before, strict=True):
            options = options_of(table, step, *lot, good.get(step, 1), context.is_unlimited)
            ids, family = [other.id for other in others], self._family(step)
            operations.append(Operation(step.id, options, ids, family, step.description))
        branches = [ids for own in plans.values() if (ids := [s.id for s in own if s not in gone])]
        after = list(dict.fromkeys([*self._parts(context.finder), *self._waits_for]))
        built = Job(self.name, operations, [branches] * (len(branches) > 1), after=after, **values)
        if context.lists_steps:
            try:
                in_precedence_order(built)
            except InputError as error:
                table.fault(self.row, "after", f"job {self.name!r}: {error}")
        return built

    def _family(self, step: Step) -> str | None:
        """One item's step needs no second set-up for the next order."""
        family: str | None = step.facts.values.get("family")
        if family is None and self.item and any(way.option.setup for way in step.ways):
            return f"{self.item.name}/{step.id}"
        return family

    def _is_unordered(self) -> bool:
        """Whether the column 'after' says nothing of this job, and so its rows are to."""
        table = self._table
        if len(self.steps) < 2 or any(self._before.values()):
            return False
        has_other_order = "sequence" in table.index or self._waits_for
        if table.own.columns["after"] == "after" and not has_other_order:
            return False  # the field's own name stands for its own rule
        doubt = f"no step of job {self.name!r} has a predecessor"
        return table.choose("unordered", self.row, "after", doubt) == "in-turn"

    def _dates(self, steps: list[Step], later: Collection[Step]) -> dict[str, float]:
        """The job's, of those of its steps. It is due when its last step is."""
        table, found = self._table, dict[str, float]()
        for name in (name for name in ("release", "due") if name in table.index):
            dated = {s: s.facts.values[name] for s in steps if name in s.facts.values}
            if not dated:
                continue
            last = max(dated, key=dated.__getitem__)
            found[name] = dated[last]
            first = min((dated[s] for s in dated if s not in later), default=0)
            falls = [(a, b) for a, b in pairwise(dated) if name == "due" and dated[a] > dated[b]]
            for a, b in falls[:1]:
                cause = f"job {self.name!r} has two different values of due: {dated[b]} here"
                table.fault(b.row, name, f"{cause}, {dated[a]} in {table.prefix}row {a.row}")
            if name == "release" and found[name] > first:
                doubt = f"it is a later step's of job {self.name!r}"
                if table.choose(name, last.row, name, doubt) == "step":
                    found[name] = first
                    self.held = {s.id: time for s, time in dated.items() if time > first}
            if name in self._facts.values and not self.item:
                self._facts.put(table, last.row, name, found[name])
        return found

    def _gone(self, steps: list[Step], quantity: float | None) -> set[Step]:
        """The steps that are done or cancelled, and those of plans beside one that has begun."""
        first, *others = self._states or [(0, "open", False)]
        if first[1] == "cancelled" and others and not any(is_told for *_, is_told in others):
            field = next(name for name in STATES if name in self._table.index)
            doubt = f"only the first row of job {self.name!r} says that it is cancelled"
            self.is_wanted &= self._table.choose("cancelled", first[0], field, doubt) == "step"
        done = {step for step in steps if step.state == "done" or is_made(step, quantity)}
        begun = {step.plan for step in done} - {None}
        others_plans = {step for step in steps if begun and step.plan not in (None, *begun)}
        return done | others_plans | {s for s in steps if s.state == "cancelled" and not s.ways}

    def _check_plans(self, plans: dict[str, list[Step]]) -> None:
        for plan, steps in plans.items():
            parts = [part for part in re.split(r"[\s,;|/&+]+", plan) if part]
            if len(plans) > 1 and (len(parts) > 1 and all(part in plans for part in parts)):
                cause = f"{plan!r} names several plans; repeat the row for each of them"
                self._table.fault(steps[0].row, "plan", cause)
            elif len(plans) > 1 and plan.lower() in ("all", "*", "any", "both"):
                cause = f"{plan!r} is ambiguous; for every plan, leave the cell empty"
                self._table.fault(steps[0].row, "plan", cause)
        for name, steps in self._named.items():
            if len(steps) > 1 and (shared := self.steps.get((None, name))):
                other = next(step for step in steps if step is not shared)
                cause = (
                    f"an empty cell means every plan, but row {other.row} has operation {name!r}"
                )
                cause += f" in plan {other.plan!r}; write the plan in each of its rows"
                self._table.fault(shared.row, "plan", cause)

    def _give_ids(self) -> None:
        """Operations of one name in several plans are different ones, named plan.operation."""
        taken = set(self._named)
        for step in self.steps.values():
            step.id = step.name
            if len(self._named[step.name]) > 1:
                step.id = f"{step.plan}.{step.name}"
                if step.id in taken:
                    step.id += f" (row {step.row})"
                taken.add(step.id)

    def _listed(self, step: Step, resolve: Callable[[Cell, Step], Iterator[Step]]) -> list[Step]:
        """The steps that the step's `after` cells name. They must agree."""
        first: tuple[int, list[Step]] | None = None
        for cell, row in step.after.items():
            try:
                found = list(dict.fromkeys(resolve(cell, step)))
                first = first or (row, found)
                if set(found) != set(first[1]):
                    cause = f"operation {step.name!r} comes after other operations in row"
                    raise CellError(f"{cause} {first[0]}; {_IN_ONE_CELL}")
            except CellError as error:
                self._table.fault(row, "after", error)
        return first[1] if first else []

    def _steps_named(self, name: str, named: list[Step], step: Step) -> list[Step]:
        same = self.steps.get((step.plan, name))
        own = [same] if same else [other for other in named if other.plan == step.plan]
        found = own or named
        self._arcs += 1 if same else len(named)
        within(self._arcs, MAX_ARCS, "precedences")
        if not own and step.plan is not None and len(found) > 1:
            raise CellError(f"plan {step.plan!r} has no operation {name!r}")
        if found[0].is_repeated and found[0].name == name:
            raise CellError(f"several steps are {name!r}; give the number of the one that is meant")
        return found

    def _parts(self, finder: JobFinder) -> list[str]:
        """What the job's `after job` cells name. They must agree."""
        first: list[str] = []
        for cell, (table, row) in self.after.items():
            try:
                names = _ids_in(cell, finder.known, "job")
                found = list(dict.fromkeys(j for n in names for j in finder.before(n, self.name)))
                first = first or found
                if found and set(found) != set(first):
                    cause = f"job {self.name!r} comes after other jobs in another row"
                    raise CellError(f"{cause}; {_IN_ONE_CELL}")
            except CellError as error:
                table.fault(row, "after job", error)
        return first


def _ids_in(
    cell: Cell, known: Collection[str], noun: str, where: str = "", near: Collection[str] = ()
) -> list[str]:
    """The known ids that a cell lists. Those ``near`` go first."""
    if near and (found := _ids_among(cell, near)) is not None:
        return found
    if (text := str(cell) if isinstance(cell, str) else as_id(cell)) in known:
        return [text]
    if (whole := as_id(text)) in known:
        if text.partition(",")[2] in known:
            raise CellError(f"{text!r} is ambiguous: one id or two? Part ids by semicolons")
        return [whole]
    if not text or text.lower() in _NOTHING:
        return []
    if alike := [name for name in islice(near or known, 2000) if spelled(name) == spelled(text)]:
        return alike[:1]
    if text[0] + text[-1] in ("[]", "''"):
        return _ids_in(text.strip("[]' "), known, noun, where, near)
    for separator in _SEPARATORS:
        if separator in text:
            parts = [part.strip() for part in text.split(separator)]
            if separator != " " or any(as_id(part) in known for part in parts):
                return [name for part in parts for name in _ids_in(part, known, noun, where, near)]
    raise CellError(f"unknown {noun} {brief(text)}{where}{suggestion(text, near or known)}")


def _ids_among(cell: Cell, known: Collection[str]) -> list[str] | None:
    """The ids, if all are among those. Where no step is named 0, that means none."""
    try:
        return _ids_in(cell, known, "")
    except CellError:
        return [] if str(cell) == "0" else None
