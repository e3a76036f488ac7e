"""The solvers that Memetic is measured against: PyJobShop, or else our cpsat by itself.

PyJobShop takes one objective, and of our rules the routes, set-ups, workers and assembly.
"""

import time
from itertools import pairwise, permutations, product
from typing import Any, NamedTuple

import numpy as np

from pymoo_ipps import Instance, NoFeasibleScheduleError, Schedule, check, solve
from pymoo_ipps.lazy import require_extra
from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.shop import Job, Machine, ScheduledOperation
from pymoo_ipps.shop.network import choice_tree, in_precedence_order
from pymoo_ipps.shop.rules import setups
from pymoo_ipps.shop.rules.workers import all_workers


class Outcome(NamedTuple):
    """What a peer found: no rows if it had no schedule."""

    name: str
    F: Any
    seconds: float


def run_peer(shop: Instance, objectives: list[str], seconds: float) -> Outcome:
    """Run the peer that can express the shop, with two workers."""
    began = time.perf_counter()
    if suits_pyjobshop(shop, objectives):
        name, F = "PyJobShop", _pyjobshop(shop, objectives[0], seconds)
    else:
        name, settings = "cpsat", {"parameters": {"memetic_start": False}, "threads": 2, "seed": 1}
        try:
            F = solve(shop, objectives, name, seconds=seconds, **settings).F.tolist()
        except NoFeasibleScheduleError:
            F = []
    return Outcome(name, np.reshape(F, (-1, len(objectives))), time.perf_counter() - began)


def suits_pyjobshop(shop: Instance, objectives: list[str]) -> bool:
    """Whether it can express the shop."""
    options = [o for job in shop.jobs for op in job.operations for o in op.options]
    numbers = [x for o in options for x in (o.time, o.setup)]
    numbers += [x for job in shop.jobs for x in (job.release, job.due or 0, job.weight)]
    numbers += [x for m in shop.machines for row in m.changeover.values() for x in row.values()]
    has_others = [
        shop.has_transport or shop.has_change_times or shop.has_tool_limits,
        *(one.available or one.downtime for one in (*shop.machines, *shop.workers)),
        *(machine.calendar or machine.unlimited for machine in shop.machines),
        *(job.deadline is not None for job in shop.jobs),
        # Its set-ups occupy no worker.
        any(o.worker for o in options) and setups.is_used(shop),
    ]
    return (
        objectives in (["makespan"], ["total_tardiness"], ["total_flow_time"])
        and not any(has_others)
        and all(float(number).is_integer() for number in numbers)
    )


def _pyjobshop(shop: Instance, objective: str, seconds: float) -> list[float]:
    model, labels = require_extra("pyjobshop", "dev", "The peer").Model(), list[Any]()
    machines = {machine.id: model.add_machine() for machine in shop.machines}
    workers = {worker.id: model.add_machine() for worker in all_workers(shop)}
    tasks = {job.id: _add_job(model, job, machines, workers, labels) for job in shop.jobs}
    for job in shop.jobs:
        for part in job.after:
            for pair in product(tasks[part].values(), tasks[job.id].values()):
                model.add_end_before_start(*pair)
    for machine in shop.machines:
        _add_setups(model, shop, machine, machines[machine.id], tasks, labels)
    model.set_objective(**{f"weight_{objective}": 1})
    result = model.solve(time_limit=seconds, display=False, num_workers=2)
    if not np.isfinite(result.objective):
        return []
    done = (task for task in result.best.tasks if task.present and labels[task.mode])
    rows = [
        ScheduledOperation(*labels[t.mode][:3], t.start, t.end, *labels[t.mode][3:]) for t in done
    ]
    if faults := check(schedule := Schedule(shop, rows)):
        raise RuntimeError(f"the peer's model is wrong: {faults[0]}")
    return [OBJECTIVES[objective](schedule)]


def _add_setups(
    model: Any, shop: Instance, machine: Machine, resource: Any, tasks: Any, labels: list[Any]
) -> None:
    own = [
        (op.family, max(times), tasks[job.id][op.id])
        for job in shop.jobs
        for op in job.operations
        if (times := [option.setup for option in op.options if option.machine == machine.id])
    ]
    has_own = any(setup for _, setup, _ in own)
    for (before, _, earlier), (family, setup, later) in permutations(own, 2):
        if (has_own or machine.changeover) and (before != family or family is None):
            changeover = machine.changeover.get(before or "", {}).get(family or "", 0)
            if setup + changeover:
                model.add_setup_time(resource, earlier, later, int(setup + changeover))
    if has_own:  # the first set-up follows a task of no length at time 0
        model.add_mode(first := model.add_task(latest_start=0), [resource], 0)
        labels.append(None)
        for _, setup, task in own:
            model.add_setup_time(resource, first, task, int(setup))


def _add_job(
    model: Any, job: Job, machines: dict[str, Any], workers: dict[str, Any], labels: list[Any]
) -> dict[str, Any]:
    """Return a job's tasks. Each of its modes gets a label: the fields of its row, or None."""
    due = None if job.due is None else int(job.due)
    own, tree = model.add_job(int(job.weight), int(job.release), due_date=due), choice_tree(job)
    order = in_precedence_order(job)
    is_chain = all(earlier.id in later.after for earlier, later in pairwise(order))
    part = [] if is_chain else [model.add_machine()]  # a job does one thing at a time
    tasks, before = {}, dict[str, set[str]]()
    for op in order:
        tasks[op.id] = model.add_task(own, optional=tree.owner[op.id] is not None)
        for o in op.options:
            worker = [workers[o.worker]] if o.worker else []
            model.add_mode(tasks[op.id], [machines[o.machine], *worker, *part], int(o.time))
            labels.append((job.id, op.id, o.machine, o.tool, o.tad, o.worker))
        # Precedence holds across skipped operations.
        before[op.id] = set(op.after).union(*(before[p] for p in op.after if tree.owner[p]))
        for name in sorted(before[op.id]):
            model.add_end_before_start(tasks[name], tasks[op.id])
    marks: dict[Any, Any] = {None: None}  # a task that is present if its branch is taken
    for choice, parent in tree.parent.items():
        for branch in range(len(job.choices[choice])):
            members = [tasks[name] for name in tasks if tree.owner[name] == (choice, branch)]
            if not members:
                members = [model.add_task(optional=True)]
                model.add_mode(members[0], [], 0)
                labels.append(None)
            marks[choice, branch] = members[0]
            model.add_select_all_or_none(members)
            if parent is not None:
                model.add_select_at_least_one([marks[parent]], members[0])
        branches = [marks[choice, branch] for branch in range(len(job.choices[choice]))]
        model.add_select_exactly_one(branches, marks[parent])
    return tasks
