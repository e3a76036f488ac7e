"""Turn an AND/OR network into precedences and choices, in time linear in its size."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_ARCS
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.limits import MAX_CHOICE_DEPTH


class Network:
    """An acyclic graph of nodes, of which the ``real`` ones are operations."""

    def __init__(self, successors: Mapping[int, Collection[int]], real: Collection[int]) -> None:
        self._successors, self._real = successors, real
        self.predecessors: dict[int, list[int]] = {node: [] for node in successors}
        for node, targets in successors.items():
            for target in targets:
                self.predecessors[target].append(node)
        try:
            self.order = list(TopologicalSorter(self.predecessors).static_order())
        except CycleError as error:
            cycle = " -> ".join(map(str, error.args[1][:12]))
            raise InputError(f"the network has a cycle: {cycle}") from None
        self._rank = {node: rank for rank, node in enumerate(self.order)}
        self._spans = self._tree_spans()
        size = len(successors) + sum(map(len, successors.values()))
        # A node is walked once for each choice around it.
        self._steps_left = 100_000 + min(size * MAX_CHOICE_DEPTH, 2 * MAX_ARCS)

    def _tree_spans(self) -> dict[int, range]:
        """Number a spanning forest so that each node's span holds its descendants' numbers."""
        parent = {
            node: max(before, key=self._rank.__getitem__)
            for node, before in self.predecessors.items()
            if before
        }
        sizes = dict.fromkeys(self.order, 1)
        for node in reversed(self.order):
            if node in parent:
                sizes[parent[node]] += sizes[node]
        spans: dict[int, range] = {}
        free: dict[int | None, int] = {None: 0}
        for node in self.order:
            first = free[parent.get(node)]
            spans[node] = range(first, first + sizes[node])
            free[parent.get(node)], free[node] = spans[node].stop, first + 1
        return spans

    def real_predecessors(self) -> dict[int, Collection[int]]:
        """For each node, the operations directly before it once dummies are skipped."""
        found: dict[int, Collection[int]] = {}
        arcs = 0
        for node in self.order:
            groups = [(p,) if p in self._real else found[p] for p in self.predecessors[node]]
            groups = list({id(group): group for group in groups if group}.values())
            if len(groups) > 1 or node in self._real:
                arcs += sum(map(len, groups))
                within(arcs, MAX_ARCS, "precedences, once dummy nodes are skipped")
            found[node] = groups[0] if len(groups) == 1 else set().union(*groups)
        return found

    def branches(self, heads: Sequence[int]) -> list[list[int]]:
        """For each head of an OR connector, the operations below it but not below all heads."""
        everyone = (1 << len(heads)) - 1
        reached: dict[int, int] = defaultdict(int)  # node -> a bit for each head above it
        for index, head in enumerate(heads):
            reached[head] |= 1 << index
        queue = sorted(self._rank[head] for head in reached)
        undecided = {node for node in reached if reached[node] != everyone}
        joined = range(0)
        branches: list[list[int]] = [[] for _ in heads]
        # Stop once all that is left lies below the join, so as not to walk the rest of the job.
        while undecided:
            node = self.order[heapq.heappop(queue)]
            above = reached.pop(node)
            undecided.discard(node)
            if self._spans[node].start in joined:
                above = everyone
            elif above == everyone and not joined:
                joined = self._spans[node]
                undecided = {other for other in undecided if self._spans[other].start not in joined}
            if above != everyone and node in self._real:
                if above.bit_count() > 1:
                    raise InputError(f"its branches overlap: some but not all lead to node {node}")
                branches[above.bit_length() - 1].append(node)
            self._steps_left -= 1 + len(self._successors[node])
            if self._steps_left < 0:
                raise InputError(
                    "the OR connectors overlap or nest beyond the limit for a network of this size"
                )
            for target in self._successors[node]:
                if target not in reached:
                    heapq.heappush(queue, self._rank[target])
                reached[target] |= above
                if reached[target] == everyone or self._spans[target].start in joined:
                    undecided.discard(target)
                else:
                    undecided.add(target)
        return [sorted(branch) for branch in branches]
