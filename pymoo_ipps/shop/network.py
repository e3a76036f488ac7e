"""The structure of one job: its precedence order and its tree of choices.

Nothing here lists routes, of which a job may have billions.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Container, Iterable, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from math import log10
from typing import TypeAlias, TypeVar

from pymoo_ipps.shop.errors import InputError
from pymoo_ipps.shop.limits import MAX_CHOICE_DEPTH
from pymoo_ipps.shop.parts import Job, Operation

# (index into job.choices, index of the branch); None stands for the job itself.
Branch: TypeAlias = tuple[int, int] | None
_Node = TypeVar("_Node", Operation, Job)


@dataclass(frozen=True)
class ChoiceTree:
    """How a job's choices nest.

    Attributes
    ----------
    owner
        The innermost branch of each operation, by operation id.
    parent
        The branch that each choice lies in, by choice index. Outer choices come first.
    """

    owner: dict[str, Branch]
    parent: dict[int, Branch]

    def enclosing(self, operation: str) -> list[tuple[int, int]]:
        """The branches that must be taken for the operation to be performed, innermost first."""
        branches, branch = [], self.owner[operation]
        while branch is not None:
            branches.append(branch)
            branch = self.parent[branch[0]]
        return branches


def choice_tree(job: Job) -> ChoiceTree:
    """Nest the job's choices; raise InputError where two overlap."""

    def outer_first(index: int) -> tuple[int, int]:
        sizes = [len(branch) for branch in job.choices[index]]
        return -sum(sizes), -max(sizes)

    owner: dict[str, Branch] = {operation.id: None for operation in job.operations}
    parent: dict[int, Branch] = {}
    depth: dict[int, int] = {}
    for index in sorted(range(len(job.choices)), key=outer_first):
        homes = {owner[name]: name for branch in job.choices[index] for name in branch}
        if len(homes) > 1:
            other, shared = max(
                ((home[0], name) for home, name in homes.items() if home is not None),
                key=lambda found: depth[found[0]],
            )
            raise InputError(
                f"choices {min(index, other) + 1} and {max(index, other) + 1} overlap at "
                f"{shared!r}; a choice must lie apart from another or inside one of its branches"
            )
        parent[index] = home = next(iter(homes), None)
        depth[index] = 1 if home is None else depth[home[0]] + 1
        if depth[index] > MAX_CHOICE_DEPTH:
            raise InputError(f"choices nest deeper than the limit of {MAX_CHOICE_DEPTH}")
        for number, branch in enumerate(job.choices[index]):
            owner.update(dict.fromkeys(branch, (index, number)))
    return ChoiceTree(owner, parent)


def cheapest_routes(job: Job, cost: Callable[[Operation], float]) -> dict[Branch, float]:
    """The least total cost inside each branch, and under None that of the whole job."""
    tree = choice_tree(job)
    totals: dict[Branch, float] = defaultdict(float)
    for operation in job.operations:
        totals[tree.owner[operation.id]] += cost(operation)
    for index, parent in reversed(tree.parent.items()):
        totals[parent] += min(totals[index, number] for number in range(len(job.choices[index])))
    return totals


def count_routes(job: Job) -> int:
    """The number of ways to take the job's choices."""
    counts: dict[Branch, int] = defaultdict(lambda: 1)
    for index, parent in reversed(choice_tree(job).parent.items()):
        counts[parent] *= sum(counts[index, number] for number in range(len(job.choices[index])))
    return counts[None]


def in_precedence_order(job: Job) -> list[Operation]:
    """The job's operations as listed, but each after its predecessors; InputError on a cycle."""
    return predecessors_first(job.operations)


def predecessors_first(listed: Sequence[_Node]) -> list[_Node]:
    """Operations or jobs as listed, but each behind its ``after``; InputError on a cycle."""
    position = {node.id: index for index, node in enumerate(listed)}
    sorter = TopologicalSorter({node.id: node.after for node in listed})
    try:
        sorter.prepare()
    except CycleError as error:
        cycle: list[str] = [repr(name) for name in error.args[1]]
        shown = cycle if len(cycle) <= 12 else [*cycle[:10], "...", cycle[-1]]
        raise InputError(f"'after' has a cycle: {' -> '.join(shown)}") from None
    ordered: list[_Node] = []
    ready: list[int] = []
    while sorter.is_active():
        for name in sorter.get_ready():
            heapq.heappush(ready, position[name])
        ordered.append(listed[heapq.heappop(ready)])
        sorter.done(ordered[-1].id)
    return ordered


def ancestors(job: Job, operations: Iterable[str]) -> Collection[str]:
    """All that must precede any of the operations, through skipped ones too."""
    after = {operation.id: operation.after for operation in job.operations}
    found: set[str] = set()
    todo = list(operations)
    while todo:
        fresh = set(after[todo.pop()]) - found
        found |= fresh
        todo += fresh
    return found


def precedence_among(job: Job, names: Collection[str]) -> dict[str, list[str]]:
    """Each operation's nearest predecessors among the names, seen through the others."""
    after: dict[str, list[str]] = {}
    for operation in in_precedence_order(job):
        nearest = (
            p for name in operation.after for p in ([name] if name in names else after[name])
        )
        after[operation.id] = list(dict.fromkeys(nearest))
    return after


def branches_taken(job: Job, performed: Container[tuple[str, ...]]) -> list[int]:
    """By choice, the branch with any of those (job, operation) ids; or else the shortest."""
    if not job.choices:
        return []
    tree, own = choice_tree(job), [op.id for op in job.operations if (job.id, op.id) in performed]
    entered = {choice: branch for name in own for choice, branch in tree.enclosing(name)}
    times = cheapest_routes(job, lambda op: min(option.time for option in op.options))
    sizes = cheapest_routes(job, lambda op: 1)
    return [
        entered.get(c, min(range(len(choice)), key=lambda b: (times[c, b], sizes[c, b])))
        for c, choice in enumerate(job.choices)
    ]


def routes_shown(job: Job) -> int | str:
    """For a table's cell: the number of its routes, or if that is huge its power of ten."""
    return count if (count := count_routes(job)) < 10**9 else f"10^{log10(count):.0f}"
