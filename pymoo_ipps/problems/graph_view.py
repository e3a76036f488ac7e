"""What an operator may see of X for free: times, critical paths and their neighbourhoods."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from pymoo_ipps.kernels.critical_moves import move_operations, trace
from pymoo_ipps.kernels.decoders.decoding import APPEND, OWN
from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.network import GENE, NONE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.timing import new_graph
from pymoo_ipps.problems.encoding import Encoding
from pymoo_ipps.shop import InputError

NEIGHBOURHOODS = ("n5", "n7", "reassign")
_NO_PATHS, _NO_SLACK = np.zeros((0, 0), GENE), np.zeros((0, 0))


class Times:
    """What `IPPSProblem.times` returns: arrays with an entry for each operation, row by row.

    Attributes
    ----------
    start, end : ndarray
        Both are 0 for an operation that is skipped.
    machine, option : ndarray
        The index of its machine, and of its option within the operation; -1 if it is skipped.
    performed : ndarray
        Whether it is on its job's route.
    slack : ndarray
        How much later it could end and leave the makespan as it is, if nothing waited and no order
        changed. It is infinite for one that is skipped.
    """

    def __init__(self, view: "GraphView", rows: Array, is_one: bool) -> None:
        self._view, self._rows, self._pick = view, rows.copy(), 0 if is_one else slice(None)
        encoding, n = view.encoding, len(view.encoding.operations)
        flat, self.performed = encoding.flat, encoding.performed(rows)[self._pick]
        genes, times = rows[self._pick, n : 2 * n], encoding.times(rows, view.decoder, view.theta)
        self.start, self.end = np.where(self.performed, times[:, self._pick], 0.0)
        machines = flat.options["machine"][flat.operations["first_option"] + genes]
        self.machine, self.option = np.where(self.performed, [machines, genes], NONE)

    @cached_property
    def slack(self) -> Array:
        """It is computed once it is asked for."""
        slack = np.full((len(self._rows), self.start.shape[-1]), np.inf)
        self._view.trace(self._rows, np.zeros(0, np.int64), _NO_PATHS, slack)
        return np.asarray(slack[self._pick])


class GraphView:
    """Checked rows of X under one decoder."""

    def __init__(self, encoding: Encoding, decoder: int, theta: float) -> None:
        self.encoding, self.decoder, self.theta = encoding, decoder, theta

    def trace(self, X: Array, jobs: Array, paths: Array, slack: Array) -> None:
        """`critical_moves.trace`, on the orders that the decoder makes of X without its waits."""
        flat = self.encoding.flat
        if self.decoder == OWN:
            starts, ends = self.encoding.times(X := X.copy(), OWN, 0.0)
            n = starts.shape[1]
            X[:, :n] = np.lexsort([np.argsort(X[:, :n]), ends, starts])
        elif self.decoder != APPEND:
            X = X.copy()
            X[:, flat.pass_gene if flat.may_wait else X.shape[1] :] = 0
            X = self.encoding.arrange(X, self.decoder, self.theta)
        trace(flat, scratch_timetable(flat), new_graph(flat), X, jobs, paths, slack)

    def paths(self, X: Array, job: Any) -> Array:
        """A critical path for each row, filled up with NONE."""
        jobs = indices("job", job, len(X), len(self.encoding.jobs))
        paths = np.full((len(X), len(self.encoding.operations)), NONE, GENE)
        self.trace(X, jobs, paths, _NO_SLACK)
        return np.asarray(paths[:, : (paths != NONE).sum(axis=1).max(initial=0)])

    def in_order(self, X: Array) -> Array:
        """A copy whose order is that of each machine, unless the decoder is a user's."""
        if self.decoder in (APPEND, OWN):
            return X.copy()
        return self.encoding.arrange(X, self.decoder, self.theta)

    def move(self, X: Array, moves: Array) -> Array:
        """Apply `move_operations` in place, and return whether it has kept all other orders."""
        flat, kept = self.encoding.flat, np.zeros(len(X), bool)
        move_operations(flat, scratch_timetable(flat), X, moves, kept)
        return kept

    def neighbours(self, x: Array, kind: str, job: Any) -> Array:
        """The rows of a neighbourhood."""
        if kind not in NEIGHBOURHOODS:
            raise InputError(f"the neighbourhood is 'n5', 'n7' or 'reassign', not {kind!r}")
        flat, path = self.encoding.flat, self.paths(x[None], job)[0]
        n = len(self.encoding.operations)
        if kind == "reassign":
            counts = flat.operations["n_options"][path]
            ops = np.repeat(path, counts)
            options = np.arange(len(ops)) - np.repeat(counts.cumsum() - counts, counts)
            X = np.tile(x, (len(ops), 1))
            X[np.arange(len(ops)), n + ops] = options
            return np.asarray(X[options != x[n + ops]])
        blocks = self._blocks(x, path)
        moves = np.array([*(_n5 if kind == "n5" else _n7)(blocks)], np.int64).reshape(-1, 3)
        X = np.repeat(self.in_order(x[None]), len(moves), axis=0)
        return np.asarray(X[self.move(X, moves)])

    def _blocks(self, x: Array, path: Array) -> list[list[int]]:
        """The path in runs on one machine; between those, by one worker; and single operations."""
        flat = self.encoding.flat
        options = flat.operations["first_option"][path] + x[len(flat.operations) + path]
        machines = flat.options["machine"][options]
        machines = np.where(flat.is_limited[machines], machines, NONE)
        nodes = zip(path.tolist(), machines.tolist(), flat.worker_of[options].tolist(), strict=True)
        arcs = [
            (a, b, m if m == next_m != NONE else w if w == next_w != NONE else NONE)
            for (a, m, w), (b, next_m, next_w) in pairwise(nodes)
        ]
        blocks = [path[:1].tolist()]
        for resource, run in groupby(arcs, lambda arc: arc[2]):
            firsts, seconds, _ = zip(*run, strict=True)
            if resource == NONE:
                blocks += ([op] for op in seconds)
            else:
                blocks[len(blocks) - (len(blocks[-1]) == 1) :] = [[firsts[0], *seconds]]
        return blocks


def _n5(blocks: Sequence[list[int]]) -> Iterator[tuple[int, int, int]]:
    """Swap each block's first two and last two, but not at the path's own ends."""
    for k, block in enumerate(blocks):
        places = [0] * (k > 0) + [len(block) - 2] * (k < len(blocks) - 1)
        yield from ((block[at + 1], block[at], 0) for at in dict.fromkeys(places) if block[1:])


def _n7(blocks: Sequence[list[int]]) -> Iterator[tuple[int, int, int]]:
    """Move any operation to its block's front or rear, or the first or last one to the inside."""
    for block in blocks:
        last = len(block) - 1
        moves = [move for k in range(last + 1) for move in ((k, 0), (k, last), (0, k), (last, k))]
        swaps_once = ((max(m), min(m)) if abs(m[0] - m[1]) == 1 else m for m in moves)
        yield from ((block[a], block[b], a < b) for a, b in dict.fromkeys(swaps_once) if a != b)


def indices(name: str, given: Any, count: int, limit: Any) -> Array:
    """One index or one for each of so many rows, as an array in which None is NONE."""
    values = np.asarray(NONE if given is None else given)
    if values.dtype.kind not in "iu" or values.shape not in ((), (count,)):
        raise InputError(f"{name} must be an index, or one for each row, not {given!r:.80}")
    values, limits = np.broadcast_to(values, count), np.broadcast_to(limit, count)
    for row in np.flatnonzero((values < NONE) | (values >= limits)):
        raise InputError(f"{name} is {values[row]}, out of range 0 to {limits[row] - 1}")
    return values.astype(np.int64)
