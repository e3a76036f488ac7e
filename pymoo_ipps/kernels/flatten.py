"""Turn an Instance into a FlatShop. This happens once for a problem."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.lib.recfunctions import repack_fields

from pymoo_ipps.kernels.flat import (
    BRANCH,
    CHOICE,
    GENE,
    JOB,
    MACHINE,
    MOUNT,
    NONE,
    OPERATION,
    OPTION,
    FlatShop,
)
from pymoo_ipps.kernels.jit import Array
from pymoo_ipps.kernels.precision import EXACT_BELOW, common_step, ticks_of
from pymoo_ipps.shop import Instance, Job, Option, Schedule
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.network import Branch, choice_tree, in_precedence_order
from pymoo_ipps.shop.objectives import OBJECTIVES
from pymoo_ipps.shop.past import Past


def flatten(instance: Instance, jobs: Sequence[Job], past: Past, may_hold: bool) -> FlatShop:
    """Flatten ``jobs``, which are ``past.open_jobs(instance)``.

    With ``may_hold``, X ends in one more choice, of two empty branches: the hold gene.
    """
    machine_index = {machine.id: m for m, machine in enumerate(instance.machines)}
    history = Schedule(instance, past.fixed)
    network = _network(jobs)
    tree = _choice_tree(jobs, may_hold)
    operations, job_rows = network.pop("operations"), _jobs(jobs, history)
    operations["branch"] = tree.pop("owners")
    job_rows["first_branch"], job_rows["end_branch"] = tree.pop("job_branches")
    job_rows["change_class"], job_change = _job_change(instance)

    planned = {(row.job, row.operation): row for row in past.planned}
    rows = [planned.pop((job.id, op.id), None) for job in jobs for op in job.operations]
    operations["planned_start"] = [row.start if row else 0 for row in rows]
    operations["planned_machine"] = [machine_index[row.machine] if row else NONE for row in rows]

    options, mounts, limits = _options(jobs, history, past, machine_index)
    machines, downtime = _machines(history, past.time)
    transport = _dense(instance.transport, machine_index)
    has_changes = bool(instance.has_change_times)
    n_genes = 2 * len(operations) + len(tree["choices"])
    changes = np.array([instance.tool_change, instance.setup_change], float)
    spans = [options["time"], transport.ravel(), job_change.ravel(), changes, machines["load"]]
    instants = [options["first_begin"], job_rows["ready"], machines["ready"], downtime.ravel()]
    times = np.unique(np.concatenate([*spans, *instants, operations["planned_start"]]))
    times = times[times < FOREVER]
    ticks, horizon = ticks_of(times), times[-1] + len(operations) * np.concatenate(spans).max()
    snap = ticks if ticks > 1 and horizon > EXACT_BELOW else 0.0
    return FlatShop(
        operations=operations,
        options=options,
        brief=repack_fields(operations[["branch", "first_option"]], align=True),
        work=repack_fields(options[["time", "job", "machine"]], align=True),
        jobs=job_rows,
        machines=machines,
        mounts=mounts,
        limits=limits,
        downtime=downtime,
        transport=transport,
        job_change=job_change,
        tool_change=float(instance.tool_change),
        setup_change=float(instance.setup_change),
        fixed_transition=float(OBJECTIVES["transition_time"](history)),
        fixed_cost=float(OBJECTIVES["total_cost"](history)),
        dropped=float(len(planned)),
        hold_gene=n_genes - 1 if may_hold else NONE,
        ticks=ticks,
        time_step=common_step(times),
        snap=snap,
        has_changes=has_changes,
        is_plain=not (has_changes or transport.any() or len(downtime) or may_hold or snap),
        **network,
        **tree,
    )


def _ranges(sizes: Sequence[int], offset: int = 0) -> tuple[list[int], list[int]]:
    bounds = list(accumulate(sizes, initial=offset))
    return bounds[:-1], bounds[1:]


def _network(jobs: Sequence[Job]) -> dict[str, Any]:
    before: list[list[int]] = []
    topological: list[int] = []
    for job in jobs:
        index = {op.id: len(before) + k for k, op in enumerate(job.operations)}
        before += [[index[name] for name in dict.fromkeys(op.after)] for op in job.operations]
        topological += [index[op.id] for op in in_precedence_order(job)]
    edges = [(earlier, later) for later in topological for earlier in before[later]]
    after: list[list[int]] = [[] for _ in before]
    for earlier, later in edges:
        after[earlier].append(later)
    rows = np.zeros(len(before), OPERATION)
    rows["job"] = [j for j, job in enumerate(jobs) for _ in job.operations]
    rows["n_options"] = counts = [len(op.options) for job in jobs for op in job.operations]
    rows["first_option"], _ = _ranges(counts)
    rows["first_before"], rows["end_before"] = _ranges([len(ops) for ops in before])
    rows["first_after"], rows["end_after"] = _ranges([len(ops) for ops in after], len(edges))
    return {
        "operations": rows,
        "neighbours": np.array([op for ops in before + after for op in ops], GENE),
        "edges": np.array(edges, np.uint32).reshape(-1, 2),
        "topological": np.array(topological, GENE),
    }


def _choice_tree(jobs: Sequence[Job], may_hold: bool) -> dict[str, Any]:
    choices: list[tuple[int, ...]] = []
    branches = [(NONE, 0, 0, 0, 0)]
    owners: list[int] = []
    for j, job in enumerate(jobs):
        tree = choice_tree(job)
        number: dict[Branch, int] = {None: 0}
        own = {}
        for choice, parent in tree.parent.items():
            own[choice] = (j, number[parent], len(branches), len(job.choices[choice]))
            for index in range(len(job.choices[choice])):
                number[choice, index] = len(branches)
                branches.append((len(choices) + choice, index, number[parent], 0, 0))
        choices += [own[choice] for choice in sorted(own)]
        owners += [number[tree.owner[op.id]] for op in job.operations]
    sizes = [sum(map(len, job.choices)) for job in jobs]
    if may_hold:
        choices.append((len(jobs) - 1, 0, len(branches), 2))
        branches += [(len(choices) - 1, index, 0, 0, 0) for index in range(2)]
        sizes[-1] += 2
    rows = np.array(branches, BRANCH)
    members = np.bincount(np.array(owners, int), minlength=len(rows)).tolist()
    rows["first_member"], rows["end_member"] = _ranges(members)
    return {
        "choices": np.array(choices, CHOICE),
        "branches": rows,
        "members": np.argsort(owners, kind="stable").astype(GENE),
        "owners": owners,
        "job_branches": _ranges(sizes, 1),
    }


def _jobs(jobs: Sequence[Job], history: Schedule) -> Array:
    ends = history.job_ends
    rows = np.zeros(len(jobs), JOB)
    rows["release"] = [job.release for job in jobs]
    rows["due"] = [math.inf if job.due is None else job.due for job in jobs]
    rows["weight"] = [job.weight for job in jobs]
    rows["ready"] = [ends.get(job.id, job.release) for job in jobs]
    rows["first_operation"], rows["end_operation"] = _ranges([len(j.operations) for j in jobs])
    begun = np.array([job.id in ends for job in jobs])
    n_options = sum(len(op.options) for job in jobs for op in job.operations)
    rows["last"] = np.where(begun, n_options + np.cumsum(begun) - 1, NONE)
    return rows


def _machines(history: Schedule, now: float) -> tuple[Array, Array]:
    machines = history.instance.machines
    job_index = {job.id: j for j, job in enumerate(history.instance.jobs)}
    last = {row.machine: row for row in history.operations}
    ready = [max(now, m.available, last[m.id].end if m.id in last else 0) for m in machines]
    windows = []
    for m, machine in enumerate(machines):
        windows.append(sorted((begin, end) for begin, end in machine.downtime if end > ready[m]))
    rows = np.zeros(len(machines), MACHINE)
    rows["ready"] = ready
    rows["load"] = list(history.loads.values())
    rows["job"] = [job_index[last[m.id].job] if m.id in last else NONE for m in machines]
    rows["first_downtime"], rows["end_downtime"] = _ranges([len(own) for own in windows])
    return rows, np.array([window for own in windows for window in own], float).reshape(-1, 2)


def _options(
    jobs: Sequence[Job], history: Schedule, past: Past, machine_index: Mapping[str, int]
) -> tuple[Array, Array, Array]:
    instance = history.instance
    tools = {tool.id: tool for tool in instance.tools}
    capacity = {("copies", t.id): t.copies for t in instance.tools if t.copies is not None}
    if tools:
        limited = [machine for machine in instance.machines if machine.magazine is not None]
        capacity |= {("magazine", m.id): m.magazine or 0 for m in limited}
    limit_index = {key: k for k, key in enumerate(capacity)}
    mounts: dict[tuple[str, str], int] = {}
    labels: dict[str | None, int] = defaultdict(lambda: len(labels))

    def mount(machine: str, tool: str | None) -> int:
        if tool in tools and (("copies", tool) in capacity or ("magazine", machine) in capacity):
            return mounts.setdefault((machine, tool), len(mounts))
        return NONE

    def row(operation: int, j: int, option: Option) -> tuple[float, ...]:
        begin = past.first_begin(instance, jobs[j].id, option.machine)
        where = (machine_index[option.machine], labels[option.tool], labels[option.tad])
        mounted = mount(option.machine, option.tool)
        return (option.time, option.cost, begin, operation, j, *where, mounted)

    fixed = {mount(used.machine, used.tool) for used in (*past.fixed, *past.interrupted)}
    numbered = enumerate((j, op) for j, job in enumerate(jobs) for op in job.operations)
    rows = [row(k, j, option) for k, (j, op) in numbered for option in op.options]
    for j, route in enumerate(history.routes.values()):
        rows += [row(NONE, j, Option(r.machine, 0, r.tool, r.tad)) for r in route[-1:]]
    mount_rows = [
        (
            tools[tool].slots,
            limit_index.get(("copies", tool), NONE),
            limit_index.get(("magazine", machine), NONE),
            k in fixed,
        )
        for (machine, tool), k in mounts.items()
    ]
    return (
        np.array(rows, OPTION),
        np.array(mount_rows, MOUNT),
        np.array([*capacity.values()], float),
    )


def _dense(table: Any, index: Mapping[str, int], spare: int = 0) -> Array:
    matrix = np.zeros((len(index) + spare,) * 2)
    if isinstance(table, Mapping):
        for origin, row in table.items():
            matrix[index[origin], [index[target] for target in row]] = list(row.values())
    else:
        matrix[:] = table
    np.fill_diagonal(matrix, 0)
    return matrix


def _job_change(instance: Instance) -> tuple[list[int], Array]:
    """Each job's class and the times between classes. Jobs that no table names share one."""
    table = instance.job_change
    if not isinstance(table, Mapping):
        return [0] * len(instance.jobs), np.full((1, 1), float(table))
    index = {name: k for k, name in enumerate(sorted(set(table).union(*table.values())))}
    return [index.get(job.id, len(index)) for job in instance.jobs], _dense(table, index, spare=1)
