"""A random AND/OR network for one job."""

from collections.abc import Sequence
from itertools import pairwise

from pymoo_ipps.datasets.stable_rng import StableRng

# The most operations in one choice, and the most direct predecessors. It keeps the time linear.
_WIDEST = 8


class RandomNetwork:
    """A row of blocks, each an operation or a choice whose branches are such rows again.

    Attributes
    ----------
    after
        The direct predecessors of each operation.
    choices
        As in `Job`.
    """

    def __init__(
        self, names: Sequence[str], process: float, sequence: float, nesting: int, rng: StableRng
    ) -> None:
        self._process, self._sequence, self._rng = process, sequence, rng
        self.after: dict[str, list[str]] = {}
        self.choices: list[list[Sequence[str]]] = []
        self._row(names, [], nesting)

    def _row(self, names: Sequence[str], before: list[str], nesting: int) -> list[str]:
        """Lay the names out behind ``before``, and return those that end the row."""
        ends: list[str] = []
        first = 0
        while first < len(names):
            if ends and not self._rng.bernoulli(self._sequence):
                before, ends = ends[-_WIDEST:], []
            room = min(_WIDEST, len(names) - first)
            if nesting and room > 1 and self._rng.bernoulli(self._process):
                size = self._rng.randint(2, room)
                ends += self._choice(names[first : first + size], before, nesting)
            else:
                size = 1
                self.after[names[first]] = before
                ends.append(names[first])
            first += size
        return ends

    def _choice(self, names: Sequence[str], before: list[str], nesting: int) -> list[str]:
        count = 3 if len(names) > 2 and self._rng.bernoulli(0.25) else 2
        cuts = [0, *self._rng.sample(range(1, len(names)), count - 1), len(names)]
        branches = [names[low:high] for low, high in pairwise(cuts)]
        self.choices.append(branches)
        return [end for branch in branches for end in self._row(branch, before, nesting - 1)]
