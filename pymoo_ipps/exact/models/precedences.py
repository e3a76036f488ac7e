"""Which operations of a job can follow one another, found without listing its routes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pymoo_ipps.shop import Job, Operation
from pymoo_ipps.shop.network import Branch, choice_tree


class Precedences:
    """Relations among operations that are given in precedence order. Sets of them are bit masks."""

    def __init__(self, job: Job, operations: Sequence[Operation]) -> None:
        index = {operation.id: k for k, operation in enumerate(operations)}
        self._all = (1 << len(operations)) - 1
        self._earlier, self._later = [0] * len(operations), [0] * len(operations)
        edges = [(index[name], k) for k, op in enumerate(operations) for name in op.after]
        for before, k in edges:
            self._earlier[k] |= self._earlier[before] | 1 << before
        for before, k in reversed(edges):
            self._later[before] |= self._later[k] | 1 << k
        tree = choice_tree(job)
        sure: dict[Branch, int] = defaultdict(int)  # performed whenever the branch is taken
        for name, owner in tree.owner.items():
            sure[owner] |= 1 << index[name]
        excluded: dict[Branch, int] = {None: 0}
        for choice, parent in tree.parent.items():
            members = [sum(1 << index[name] for name in branch) for branch in job.choices[choice]]
            whole = sum(members)
            for number, own in enumerate(members):
                sure[choice, number] |= sure[parent]
                excluded[choice, number] = excluded[parent] | (whole & ~own)
        self._sure = [sure[tree.owner[op.id]] for op in operations]
        self._excluded = [excluded[tree.owner[op.id]] for op in operations]

    def may_be_first(self, k: int) -> bool:
        """False if some other operation must come before it."""
        return not self._earlier[k] & self._sure[k]

    def may_be_last(self, k: int) -> bool:
        """False if some other operation must come after it."""
        return not self._later[k] & self._sure[k]

    def may_precede(self, one: int, other: int) -> bool:
        """Whether both can be performed, in this order."""
        return bool(self._possibly_before(other) >> one & 1)

    def directly_before(self, k: int) -> Iterator[int]:
        """All that can be the job's previous operation."""
        for other in _members(self._candidates(k)):
            if not self._later[other] & self._earlier[k] & self._sure[other]:
                yield other

    def unordered(self, k: int) -> Iterator[int]:
        """The operations listed before it that can be performed on either side of it."""
        return _members(self._unordered(k))

    def later(self, k: int) -> int:
        """All that must come after it."""
        return self._later[k]

    def next_steps(self, left: int) -> Iterator[tuple[int, int]]:
        """Each of the operations left that waits for none of them, and what is left after it."""
        for k in _members(left):
            after = left & ~(self._excluded[k] | 1 << k)
            if not after & self._earlier[k]:
                yield k, after

    def count_pairs(self, direct: bool) -> int:
        """At most how many pairs `directly_before`, or else `unordered`, gives in all."""
        masks = map(self._candidates if direct else self._unordered, range(len(self._sure)))
        return sum(mask.bit_count() for mask in masks)

    def _possibly_before(self, k: int) -> int:
        return self._all & ~(self._later[k] | self._excluded[k] | 1 << k)

    def _unordered(self, k: int) -> int:
        return self._possibly_before(k) & ~self._earlier[k] & ((1 << k) - 1)

    def _candidates(self, k: int) -> int:
        candidates, between = self._possibly_before(k), self._earlier[k] & self._sure[k]
        while between:
            nearest = between.bit_length() - 1
            candidates &= ~self._earlier[nearest]
            between &= ~(self._earlier[nearest] | 1 << nearest)
        return candidates


def _members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
