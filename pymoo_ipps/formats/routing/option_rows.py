"""The routing table: a row for each option, gathered into operations and jobs."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from pymoo_ipps.formats.cells import Row
from pymoo_ipps.formats.dates import rounded
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.routing.allowances import ALLOWANCES, take_allowances
from pymoo_ipps.formats.routing.fields import JOB_FIELDS, OPERATION_FIELDS, OPTION_FIELDS, STATES
from pymoo_ipps.formats.routing.grid import is_empty
from pymoo_ipps.formats.routing.job_names import naming_fields, rows_with_names
from pymoo_ipps.formats.routing.job_rows import JobRows
from pymoo_ipps.formats.routing.machine_list import MachineList
from pymoo_ipps.formats.routing.name_lists import name_lists
from pymoo_ipps.formats.routing.reading import spelled
from pymoo_ipps.formats.routing.routing_table import NO_TIME, RoutingTable, step_number
from pymoo_ipps.formats.routing.states import state_of
from pymoo_ipps.formats.routing.step_doubts import second_keys, settle_steps
from pymoo_ipps.formats.routing.steps import Step, Way
from pymoo_ipps.formats.routing.table import Facts
from pymoo_ipps.shop import Option, limits

NO_SETUP = "machine {!r} is unlimited, and an unlimited machine has no set-ups"
LABOUR = re.compile("(?i)labou?r|worker|operator|person|human|manpower|personal|mano de obra|人工")
_STEP_COLUMNS = ("plan", "operation", "sequence", "after", *OPERATION_FIELDS, *OPTION_FIELDS)
_OF_A_STEP = (*OPERATION_FIELDS, "release", "due", "done quantity", "open quantity")
_NOBODY, _ANYBODY = ("none", "n/a", "no"), ("any", "all", "yes", "anyone")
_LONGEST_DESCRIPTION = 200


class Routing:
    """The jobs of a routing table, and the workers that it names."""

    def __init__(self, table: RoutingTable, machines: MachineList, staff: list[str]) -> None:
        self.table, self.machines = table, machines
        self.jobs: dict[str, JobRows] = {}
        self.workers = dict.fromkeys(staff)
        self.in_days: dict[str, int] = {}  # the machines with such a time, and its row
        self._step: Step | None = None
        self._n_steps = self._n_options = 0
        index = table.index
        self._plain: list[str] = [
            name for name in ("tool", "tad", "cost", "power") if name in index
        ]
        self._step_columns = {index[name] for name in _STEP_COLUMNS if name in index}
        self._step_facts = [name for name in _OF_A_STEP if name in index]
        self._allowances = [name for name in ALLOWANCES if name in index]
        self._lists = {name: name_lists(table, name, known) for name, known in self._listing()}
        self._day_cells = {
            cell: None
            for row in {row.cells.get(index["time"]): row for row in table.rows}.values()
            if table.unit_of(row) in ("d", "week") and (cell := table.cell(row, "time"))
        }
        within(len(table.rows), limits.MAX_OPTIONS, "rows")
        for row in table.rows if "worker" in index else ():
            self.workers |= dict.fromkeys(self._names(row, "worker"))
        self._staff = [name for name in self.workers if name.lower() not in (*_NOBODY, *_ANYBODY)]
        self._take_rows()
        if not table.rows:
            cause = "the table has no rows below its header (truncated?)"
            table.reading.faults.add(table.prefix + cause)
        if "operation" not in index:
            table.remark("time", "each row is a step")
        settle_steps(table, self.jobs.values(), machines.is_unlimited)
        steps = (step for job in self.jobs.values() for step in job.steps.values())
        self.families = dict.fromkeys(step.facts.values.get("family") for step in steps)

    def _listing(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """The columns whose cells may list several names, with the names that are known."""
        index = self.table.index
        others = index.get("one machine"), index.get("machine choice")
        if "machine" in index and index["machine"] not in others:
            yield "machine", self.machines.listed
        yield from [("machine choice", self.machines.listed)] if "machine choice" in index else []
        yield from [("worker", self.workers)] if "worker" in index else []

    def _take_rows(self) -> None:
        table, job = self.table, None
        used = set(table.index.values())
        has_labels = table.has("part", "quantity")
        has_facts = table.has(*JOB_FIELDS, "after job", "priority")
        has_states = table.has(*STATES)
        for row, key, name in rows_with_names(table):
            if used.isdisjoint(row.cells):
                continue
            if key is None:
                cause = "the cell is empty, and no row above names a job"
                table.fault(row.number, naming_fields(table)[0], cause)
                continue
            if name not in self.jobs:
                self.jobs[name] = JobRows(name, key, row.number, table)
                within(len(self.jobs), limits.MAX_OPERATIONS, "jobs")
            if job is None or job is not self.jobs[name]:
                job, self._step = self.jobs[name], None
                job.is_scattered = bool(job.steps)
            is_step = not self._step_columns.isdisjoint(row.cells)
            if has_labels:
                job.take_labels(table, row)
            if has_facts:
                job.take_facts(table, row, is_step)
            if table.is_per_piece and job.quantity is None:
                job.quantity = table.value(row, "quantity")
            state = state_of(table, row) if has_states else "open"
            if has_states:
                job.take_state(row, state, is_step)
            if is_step:
                step = self._step_of(row, job)
                if state == "open":
                    self._take_options(row, step)
                elif step.state != "done":
                    step.state = state

    def _step_of(self, row: Row, job: JobRows) -> Step:
        table, last = self.table, self._step
        plan = table.value(row, "plan") if "plan" in table.index else None
        label = table.value(row, "sequence") if "sequence" in table.index else None
        if "operation" not in table.index:
            name = str(len(job.steps) + 1)
        elif table.cell(row, "operation") is not None:
            name = table.value(row, "operation", required=True) or f"of row {row.number}"
            if table.answers.get("spelling") != "apart" and len(name) > 1:
                name = job.spellings.setdefault(spelled(name), name)
        elif last and plan in (None, last.plan) and label in (None, last.label):
            name, plan = last.name, last.plan  # another option of the one above
        else:
            name = label or table.value(row, "operation", required=True) or f"of row {row.number}"
        if twin := job.steps.get((plan, job.repeats.get((plan, name), name))):
            name = self._name_beside(row, job, twin, name, label)
        if (step := job.steps.get((plan, name))) is None:
            step = Step(name, plan, row.number, Facts(f"operation {name!r}"), label)
            step.number, job.steps[plan, name] = table.cell(row, "operation number"), step
            self._n_steps += 1
            within(self._n_steps, limits.MAX_OPERATIONS, "operations")
        self._step = job.latest = step
        if "after" in table.index and (after := table.cell(row, "after")) is not None:
            step.after.setdefault(after, row.number)
        step.facts.take(table, row, self._step_facts)
        if "progress" in table.index and (share := table.share(row, "progress")) is not None:
            step.facts.put(table, row.number, "progress", share)
        if "description" in table.index:
            step.description = step.description or self._description(row, name)
        if self._allowances:
            take_allowances(step, table, row, self._allowances)
        return step

    def _description(self, row: Row, name: str) -> str | None:
        cell = self.table.cell(row, "description")
        if not isinstance(cell, str) or is_empty(cell) or cell == name:
            return None
        return " ".join(cell[:_LONGEST_DESCRIPTION].split()) or None

    def _name_beside(self, row: Row, job: JobRows, twin: Step, name: str, label: str | None) -> str:
        """The step of a row whose operation the job has already: that one, or a further one."""
        table, doubt, others = self.table, "", list[tuple[str, str]]()
        if None not in (label, twin.label) and step_number(twin.label) != step_number(label):
            if name.isdecimal() and (twin.plan, f"{name} ({label})") not in job.steps:
                doubt = f"operation {name!r} has another place in the sequence in row {twin.row}"
                if table.choose("repeat", row.number, "sequence", doubt) == "option":
                    return name
            twin.is_repeated = True
            return f"{name} ({label})"
        same = [way for way in twin.ways if way.option.machine == table.value(row, "machine")]
        if table.cell(row, "operation number") not in (None, twin.number):
            doubt = f"has another number in row {twin.row}"
        elif "after" in table.index:
            return twin.name
        elif twin is not job.latest:
            others = second_keys(table, twin.row, row)
            if others or not (table.has_numbered_operations or label):
                doubt = f"stands in row {twin.row} too"
        elif same and self._is_another_time(row, same):
            doubt = f"has another time on this machine in row {twin.row}"
        elif twin.description and self._description(row, name) not in (None, twin.description):
            doubt = f"has another description in row {twin.row}"
        if not doubt:
            return twin.name
        is_clear = bool(same and twin is not job.latest and not others)  # wash, turn, wash
        answer = table.answers.get("repeat") or "step" * is_clear
        doubt = f"operation {name!r} of job {job.name!r} {doubt}"
        if (answer or table.choose("repeat", row.number, "operation", doubt, *others)) == "option":
            return twin.name
        twin.is_repeated, job.repeats[twin.plan, name] = True, f"{name} ({len(job.steps) + 1})"
        return job.repeats[twin.plan, name]

    def _is_another_time(self, row: Row, ways: list[Way]) -> bool:
        """Whether the row differs from one of those in nothing but its time."""
        table, names = self.table, (*self._plain, "worker")
        own = {name: value for name in names if (value := table.value(row, name)) is not None}
        alike = [way.option for way in ways if all(getattr(way.option, n) == own[n] for n in own)]
        differs = any(option.time != table.time(row, "time") for option in alike)
        return differs and "resource kind" not in table.index

    def _names(self, row: Row, field: str, required: bool = False) -> list[str]:
        lists = self._lists.get(field)
        if lists and (found := lists.get(str(self.table.cell(row, field)))):
            return found
        name = self.table.value(row, field, required)
        return [] if name is None else [name]

    def _machines(self, row: Row) -> list[str]:
        index = self.table.index
        if "machine" not in index:
            return ["machine"]
        names = self._names(row, "machine choice") if "machine choice" in index else []
        if not names or index["machine"] != index["machine choice"]:
            names = self._names(row, "machine", required=not names) + names
        return names

    def _workers(self, row: Row) -> list[str]:
        names = self._names(row, "worker") if "worker" in self.table.index else []
        word = names[0].lower() if len(names) == 1 else ""
        return self._staff if word in _ANYBODY else [] if word in _NOBODY else names

    def _take_options(self, row: Row, step: Step) -> None:
        table, names = self.table, self._machines(row)
        if "resource kind" in table.index and LABOUR.match(str(table.cell(row, "resource kind"))):
            step.crew += names
            return
        given = {name: one for name in self._plain if (one := table.value(row, name)) is not None}
        if "setup" in table.index and (setup := table.time(row, "setup")) is not None:
            given["setup"] = setup
        time, cell = table.time(row, "time"), table.cell(row, "time")
        fixed = table.time(row, "fixed time") if "fixed time" in table.index else None
        if time is None and fixed is None and "wait" not in step.allowances:
            return
        machines, workers = self.machines.named(names, table, row), self._workers(row)
        if given.get("setup"):
            for machine in filter(self.machines.is_unlimited, machines):
                table.fault(row.number, "setup", NO_SETUP.format(machine))
        self._n_options += len(machines) * (len(workers) or 1)
        within(self._n_options, limits.MAX_OPTIONS, "options")
        efficiency = table.share(row, "efficiency") if "efficiency" in table.index else None
        crew: Sequence[str | None] = workers or (None,)
        for machine, worker in product(machines, crew):
            speed = (efficiency or 1) * self.machines.speeds.get(machine, 1)
            own = rounded((time or 0) / speed) if speed != 1 else time or 0
            way = Way(Option(machine, own, worker=worker, **given), row.number)
            pieces = table.is_per_piece and table.pieces(row, self.machines.is_unlimited(machine))
            if pieces:
                quantity, in_loads = table.value(row, "quantity"), bool(table.value(row, "load"))
                way = way._replace(pieces=pieces, quantity=quantity, in_loads=in_loads)
            if fixed or cell == NO_TIME:
                way = way._replace(fixed=fixed or 0, is_meant=True)
            if cell in self._day_cells:
                self.in_days.setdefault(machine, row.number)
            step.ways.append(way)
