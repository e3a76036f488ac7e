"""Jobs, operations, options and choices as the kernels see them, and the layout of X.

X is one int32 row: an order of all n operations, then each operation's option, then each choice's
branch, perhaps a wait gene for each operation, and last any genes of the problem's own. Operations,
options and choices are numbered as the instance lists them.
Fields named ``first_*`` and ``end_*`` bound a range of another array.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.lib.recfunctions import repack_fields

from pymoo_ipps.kernels.open_work import OpenWork
from pymoo_ipps.kernels.runtime.jit import Array, bundle
from pymoo_ipps.shop.network import Branch, choice_tree, in_precedence_order, predecessors_first
from pymoo_ipps.shop.parts import Job
from pymoo_ipps.shop.rules.unlimited import unlimited_machines
from pymoo_ipps.shop.schedule import Schedule

GENE = np.int32
NONE = -1


def record(times: str = "", indices: str = "") -> np.dtype:
    """A record type of float and index fields, each given as a list of words."""
    fields = [(name, "f8") for name in times.split()] + [(name, "i4") for name in indices.split()]
    return np.dtype(fields, align=True)


# branch is the innermost one that holds the operation.
OPERATION = record(
    "", "job branch first_option n_options first_before end_before first_after end_after"
)
OPTION = record("time", "job machine operation")
# ready and last (an option) are the state before anything is scheduled.
JOB = record(
    "release due weight ready", "last first_operation end_operation first_branch end_branch"
)
# The state before anything is scheduled. load is all its processing, even if it is unlimited.
MACHINE_READY = record("ready load", "job")
CHOICE = record("", "job parent first_branch n_branches")
# Branch 0 stands for the whole shop. Every branch comes after its parent.
BRANCH = record("", "choice index parent first_member end_member")


@bundle
class Network:
    """What every shop has: all that is still to be planned, and the state that it starts from."""

    operations: Array
    options: Array
    brief: Array  # the few fields of operations that every decode reads, close together
    work: Array  # and those of options
    jobs: Array
    machines: Array
    choices: Array
    branches: Array
    members: Array  # operations, grouped by innermost branch
    neighbours: Array  # direct predecessors, grouped by operation; then direct successors
    edges: Array  # (before, after), each after all edges into its first operation
    topological: Array  # job by job, its operations in an order that keeps precedence
    parts_first: Array  # the same, but with the jobs in an order that keeps assembly
    n_genes: int
    own_genes: Array  # how many values each has
    first_own_gene: int
    has_options: bool  # whether an operation has several
    has_sequence_flexibility: bool  # whether any job's operations can change their order


def flatten_network(work: OpenWork) -> dict[str, Any]:
    """The fields of `Network`."""
    empty_choices = [size for size in (2 * work.may_hold, work.n_passes) if size]
    fields = _precedence(work.jobs) | _choice_tree(work.jobs, empty_choices)
    operations, jobs = fields["operations"], _jobs(work.jobs, work.history)
    operations["branch"] = fields.pop("owners")
    jobs["first_branch"], jobs["end_branch"] = fields.pop("job_branches")
    rows = [(o.time, j, work.machine_index[o.machine], op) for op, j, o in work.options]
    options = np.array(rows, OPTION)
    own_genes = np.array(work.decoder.genes if work.decoder else (), GENE)
    first_own_gene = (2 + bool(work.n_passes)) * len(operations) + len(fields["choices"])
    return fields | {
        "options": options,
        "brief": repack_fields(operations[["branch", "first_option"]], align=True),
        "work": repack_fields(options[["time", "job", "machine"]], align=True),
        "jobs": jobs,
        "has_options": bool((operations["n_options"] > 1).any()),
        "n_genes": first_own_gene + len(own_genes),
        "own_genes": own_genes,
        "first_own_gene": first_own_gene,
        "machines": _machines(work.history, work.past.time),
    }


def performed(shop: Network, x: Array) -> Array:
    """Whether each operation is on the routes of a row of X, or of each of many."""
    branches, genes = shop.branches, x[..., 2 * len(shop.operations) :]
    taken = np.ones((*x.shape[:-1], len(branches)), bool)
    taken[..., 1:] = genes[..., branches["choice"][1:]] == branches["index"][1:]
    while (taken != (inside := taken & taken[..., branches["parent"]])).any():
        taken = inside
    return np.asarray(taken[..., shop.operations["branch"]])


def _ranges(sizes: Sequence[int], offset: int = 0) -> tuple[list[int], list[int]]:
    bounds = list(accumulate(sizes, initial=offset))
    return bounds[:-1], bounds[1:]


def _precedence(jobs: Sequence[Job]) -> dict[str, Any]:
    before: list[list[int]] = []
    topological: list[int] = []
    for job in jobs:
        index = {op.id: len(before) + k for k, op in enumerate(job.operations)}
        before += [[index[name] for name in dict.fromkeys(op.after)] for op in job.operations]
        topological += [index[op.id] for op in in_precedence_order(job)]
    parts_first = _link_parts(jobs, before, topological)
    edges = [(earlier, later) for later in parts_first for earlier in before[later]]
    after: list[list[int]] = [[] for _ in before]
    for earlier, later in edges:
        after[earlier].append(later)
    rows = np.zeros(len(before), OPERATION)
    rows["job"] = [j for j, job in enumerate(jobs) for _ in job.operations]
    rows["n_options"] = counts = [len(op.options) for job in jobs for op in job.operations]
    rows["first_option"], _ = _ranges(counts)
    rows["first_before"], rows["end_before"] = _ranges([len(ops) for ops in before])
    rows["first_after"], rows["end_after"] = _ranges([len(ops) for ops in after], len(edges))
    owners, direct = rows["job"].tolist(), set(edges)
    unordered = (owners[a] == owners[b] and (a, b) not in direct for a, b in pairwise(topological))
    return {
        "operations": rows,
        "has_sequence_flexibility": any(unordered),
        "neighbours": np.array([op for ops in before + after for op in ops], GENE),
        "edges": np.array(edges, np.uint32).reshape(-1, 2),
        "topological": np.array(topological, GENE),
        "parts_first": np.array(parts_first, GENE),
    }


def _link_parts(jobs: Sequence[Job], before: list[list[int]], topological: list[int]) -> list[int]:
    """Put each assembly's first operations behind its parts' last; return an order of all."""
    if not any(job.after for job in jobs):
        return topological
    bounds = zip(jobs, *_ranges([len(job.operations) for job in jobs]), strict=True)
    own = {job.id: topological[first:end] for job, first, end in bounds}
    inner = set().union(*before)
    for job in jobs:
        last = [op for part in job.after for op in own[part] if op not in inner]
        for op in own[job.id]:
            before[op] = before[op] or last
    return [op for job in predecessors_first(jobs) for op in own[job.id]]


def _choice_tree(jobs: Sequence[Job], empty_choices: Sequence[int]) -> dict[str, Any]:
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
    for size in empty_choices:
        choices.append((len(jobs) - 1, 0, len(branches), size))
        branches += [(len(choices) - 1, index, 0, 0, 0) for index in range(size)]
        sizes[-1] += size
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


def _machines(history: Schedule, now: float) -> Array:
    machines = history.instance.machines
    job_index = {job.id: j for j, job in enumerate(history.instance.jobs)}
    unlimited = unlimited_machines(history.instance)
    last = {row.machine: row for row in history.operations if row.machine not in unlimited}
    rows = np.zeros(len(machines), MACHINE_READY)
    rows["ready"] = [max(now, m.available, last[m.id].end if m.id in last else 0) for m in machines]
    rows["load"] = list(history._processing().values())
    rows["job"] = [job_index[last[m.id].job] if m.id in last else NONE for m in machines]
    return rows
