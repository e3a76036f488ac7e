"""Write .ipps: draw each job's precedences and choices as an AND/OR network."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from pymoo_ipps.formats.benchmarks.fjs import options_text
from pymoo_ipps.shop import Instance, Job
from pymoo_ipps.shop.network import Branch, choice_tree

# Until all are numbered, dummy nodes are negative.
_START, _END = -1, -2


def write(instance: Instance) -> bytes:
    """The content of the file of a shop whose ids are those of the format."""
    taken = {int(operation.id) for job in instance.jobs for operation in job.operations}
    networks = [_JobNetwork(job) for job in instance.jobs]
    for network in networks:  # as in the public files, where the ids leave room for it
        network.number_ends(taken)
    spare = (number for number in count() if number not in taken)
    sections: dict[str, list[str]] = {"out": [], "in": [], "info": []}
    for network in networks:
        for section, line in network.lines(spare):
            sections[section].append(line)
    lines = [f"{len(instance.jobs)} {len(instance.machines)} {len(sections['info'])}"]
    for section, content in sections.items():
        lines += [section, *content]
    return "\n".join([*lines, ""]).encode()


class _JobNetwork:
    """A job's graph, with a dummy node wherever a choice has no operation to fork or begin at."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._dummies = count(-3, -1)
        self._numbers: dict[int, int] = {}
        self._before: dict[int, set[int]] = defaultdict(set)
        self._after: dict[int, set[int]] = defaultdict(set)
        self._connectors: dict[int, list[list[int]]] = defaultdict(list)
        self._insides: list[list[set[int]]] = []
        self._nodes = [int(operation.id) for operation in job.operations]
        for operation in job.operations:
            for other in [*map(int, operation.after)] or [_START]:
                self._link(other, int(operation.id))
        for node in [node for node in self._nodes if not self._after[node]]:
            self._link(node, _END)
        tree = choice_tree(job)
        self._owner: dict[int, Branch] = {int(name): home for name, home in tree.owner.items()}
        self._members: dict[Branch, set[int]] = defaultdict(set)
        for node, home in self._owner.items():
            self._members[home].add(node)
        for index, parent in reversed(tree.parent.items()):
            self._fork(index, parent)

    def _link(self, node: int, target: int) -> None:
        self._after[node].add(target)
        self._before[target].add(node)

    def _dummy(self, home: Branch, before: set[int]) -> int:
        node = next(self._dummies)
        self._owner[node] = home
        self._members[home].add(node)
        for other in before:
            self._link(other, node)
        return node

    def _fork(self, index: int, parent: Branch) -> None:
        homes = [(index, number) for number in range(len(self._job.choices[index]))]
        branches = [self._members[home] for home in homes]
        inside = set().union(*branches)
        entries = [
            [node for node in branch if not self._before[node] & branch] for branch in branches
        ]
        exits = {target for node in inside for target in self._after[node]} - inside
        befores = [self._before[node] for nodes in entries for node in nodes]
        shared = set.intersection(*befores) if befores else set()
        fork = min(shared, default=_START)
        if len(shared) != 1 or self._owner.get(fork) != parent:
            fork = self._dummy(parent, shared or {_START})
        heads = []
        for home, branch, firsts in zip(homes, branches, entries, strict=True):
            # What comes after any branch must lie below all, or it would count as inside one.
            unreached = [node for node in exits or {_END} if not self._before[node] & branch]
            for node in firsts:
                for other in shared:
                    self._after[other].discard(node)
                self._before[node] -= shared
            head = firsts[0] if len(firsts) == 1 and not unreached else self._dummy(home, set())
            self._link(fork, head)
            for node in {*firsts, *unreached} - {head}:
                self._link(head, node)
            heads.append(head)
        self._connectors[fork].append(heads)
        self._insides.append(branches)
        self._members[parent].update(*branches)

    def number_ends(self, taken: set[int]) -> None:
        """Give the start and the end the numbers next to the operations', if those are free."""
        for node, number in ((_START, min(self._nodes) - 1), (_END, max(self._nodes) + 1)):
            if number >= 0 and number not in taken:
                taken.add(number)
                self._numbers[node] = number

    def lines(self, spare: Iterator[int]) -> Iterator[tuple[str, str]]:
        """Each line of the job, with its section."""
        kinds = {node: "supernode" for node in self._owner if node < 0}
        kinds |= {int(op.id): options_text(op) for op in self._job.operations}
        kinds = {_START: "start", **dict(sorted(kinds.items(), key=_dummies_last)), _END: "end"}
        name = {n: n if n >= 0 else self._numbers.get(n) for n in kinds}
        number = {node: next(spare) if known is None else known for node, known in name.items()}

        def group(nodes: list[int]) -> str:
            return f"({','.join(str(number[node]) for node in nodes)})"

        for node, kind in kinds.items():
            plain = self._after[node].difference(*self._connectors[node])
            words = [*map(group, self._connectors[node]), *sorted(number[n] for n in plain)]
            if words:
                yield "out", " ".join(map(str, [number[node], *words]))
            yield "info", f"{number[node]} {kind}"
        for branches in self._insides:
            inside = set().union(*branches)
            joins = {target for node in inside for target in self._after[node]} - inside
            for join in sorted(joins):
                if all(tails := [self._before[join] & branch for branch in branches]):
                    yield "in", f"{number[join]} {group([*map(max, tails)])}"


def _dummies_last(item: tuple[int, str]) -> tuple[bool, int]:
    return item[0] < 0, abs(item[0])
