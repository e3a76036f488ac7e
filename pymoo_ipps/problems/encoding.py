"""Between X and schedules."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pymoo_ipps.kernels.decoders.decoding import APPEND, OWN
from pymoo_ipps.kernels.flat import flatten, scratch_timetable, upper_genes
from pymoo_ipps.kernels.network import GENE, NONE, performed
from pymoo_ipps.kernels.open_work import OpenWork
from pymoo_ipps.kernels.rules.waiting import genes_for, wait_genes
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.kernels.runtime.threads import spread
from pymoo_ipps.kernels.variation import draw_orders
from pymoo_ipps.kernels.wait_moves import drop_needless_waits
from pymoo_ipps.objectives.criteria import Criteria
from pymoo_ipps.objectives.decoder_code import arrays_in, handover_for
from pymoo_ipps.objectives.evaluation import evaluate, first_bad_row
from pymoo_ipps.objectives.scorecard import Scorecard
from pymoo_ipps.shop import InputError, ScheduledOperation
from pymoo_ipps.shop.network import branches_taken
from pymoo_ipps.shop.schedule import BY_TIME, option_of
from pymoo_ipps.shop.steps import Columns, tidy

_NO_ROWS = np.zeros((0, 0), GENE)
_NO_TIMES = np.zeros((0, 0))
_RELATIVE_COST = (1, 3, 8, 3)  # of the decoders, to judge whether a second thread pays


class Encoding:
    """The meaning of X for one shop. It never changes, so copies of a problem share it.

    Attributes
    ----------
    jobs
        The jobs as far as they are still to be planned.
    operations
        Their (job, operation) pairs, in the numbering of X.
    flat
        The same for the kernels.
    upper
        The highest value of each gene.
    waits
        Where the wait genes are; nowhere unless the problem has waiting.
    searched
        The decoder by which the local searches go: the user's, or else append.
    """

    def __init__(self, work: OpenWork) -> None:
        self.past, self.jobs, self.operations = work.past, work.jobs, work.operations
        self.instance, self.flat = work.instance, flatten(work)
        self.upper, self.waits = upper_genes(self.flat), wait_genes(self.flat)
        self.no_criteria, self.searched = Criteria(work, self.flat), OWN if work.decoder else APPEND

    def __deepcopy__(self, memo: dict[int, Any]) -> "Encoding":
        return self

    def checked(self, X: Any) -> Array:
        """X as rows that are safe for a kernel, which checks no bounds; else InputError."""
        given = as_rows(X, len(self.upper))
        with np.errstate(invalid="ignore"):
            rows = np.require(given, GENE, ["C", "A", "W"])
        if given.dtype != GENE and (wrong := rows != given).any():
            row, gene = np.argwhere(wrong)[0]
            raise InputError(
                f"X[{row}, {gene}] is {given[row, gene]}, not a whole number in range. Use "
                "default_operators(), or RandomKeyProblem for real-valued algorithms"
            )
        row = first_bad_row(rows, self.upper, np.zeros(len(self.operations), GENE))
        if row != NONE:
            raise InputError(self._fault(row, rows[row]))
        return rows

    def checked_parents(self, X: Array) -> Array:
        """`checked`, for the parents of a crossover: by parent, mating and gene."""
        return self.checked(X.reshape(-1, X.shape[-1])).reshape(X.shape)

    def _fault(self, row: int, x: Array) -> str:
        n = len(self.operations)
        for gene in np.flatnonzero((x < 0) | (x > self.upper)):
            meaning = "a place in the order" if gene < n else "a branch"
            meaning = "a wait" if gene >= self.waits.start else meaning
            meaning = "one of the problem's own genes" if gene >= self.waits.stop else meaning
            if n <= gene < 2 * n:
                job, operation = self.operations[gene - n]
                meaning = f"the option of job {job.id!r}, operation {operation.id!r}"
            return (
                f"X[{row}, {gene}] ({meaning}) is {x[gene]}, out of range 0 to {self.upper[gene]}"
            )
        twice = np.bincount(x[:n]).argmax()
        return f"X[{row}, :{n}] must be a permutation of 0 to {n - 1}, but has {twice} repeatedly"

    def measure(
        self,
        X: Array,
        decoder: int,
        theta: float,
        criteria: Criteria,
        arranged: Array = _NO_ROWS,
        times: Array = _NO_TIMES,
    ) -> tuple[Array, Array]:
        """F and G of checked rows, on all cores. F has the compiled criteria."""
        F, G = np.empty((len(X), len(criteria.compiled))), np.empty((len(X), len(self.flat.limits)))

        def work(part: slice) -> None:
            table, card = scratch_timetable(self.flat), self._card(criteria, decoder)
            filled = F[part], G[part], arranged[part], times[part]
            evaluate(self.flat, table, card, X[part], decoder, theta, *filled)
            criteria.raise_failure(card)

        spread(work, len(X), X.shape[1] * _RELATIVE_COST[decoder])
        return F, G

    def _card(self, criteria: Criteria, decoder: int) -> Scorecard:
        if criteria is self.no_criteria and decoder != OWN:
            return self._empty_card
        return criteria.scorecard(decodes=decoder == OWN)

    @cached_property
    def _empty_card(self) -> Scorecard:
        """Nothing is written to it, so all threads share one."""
        return self.no_criteria.scorecard(decodes=False)

    def arrange(self, X: Array, decoder: int, theta: float) -> Array:
        """Checked rows reordered so that `append` gives the schedule that this decoder gives."""
        arranged = np.empty_like(X)
        self.measure(X, decoder, theta, self.no_criteria, arranged)
        return arranged

    def times(self, X: Array, decoder: int, theta: float) -> Array:
        """The starts and the ends of checked rows. Those of skipped operations mean nothing."""
        times = np.empty((len(X), 2, len(self.operations)))
        self.measure(
            X, decoder, theta, self.no_criteria, times=times.reshape(len(X), 2 * times.shape[2])
        )
        return times.swapaxes(0, 1)

    def random_genes(self, count: int, rng: np.random.Generator) -> Array:
        """Rows with each gene drawn by itself, so that they have no order yet. Nothing waits."""
        X = rng.integers(self.upper + 1, size=(count, len(self.upper)), dtype=GENE)
        X[:, self.waits] = 0
        return X

    def random_rows(self, count: int, rng: np.random.Generator) -> Array:
        """Rows of X with random genes, each in an order that keeps precedence."""
        X = self.random_genes(count, rng)
        draw_orders(self.flat, scratch_timetable(self.flat), X, rng_stream(rng))
        return X

    def performed(self, x: Array) -> Array:
        """Whether each operation is on the routes of a checked row, or of each of many."""
        return performed(self.flat, x)

    def timed_rows(self, x: Array, decoder: int, theta: float) -> "TimedRows":
        """The schedule of one checked row, still as arrays."""
        self.measure(x[None], decoder, theta, self.no_criteria)
        table = scratch_timetable(self.flat)
        slots = table.slots[table.sequence[: table.performed.sum()]]
        if decoder != OWN:
            return TimedRows(self, slots)
        s = arrays_in(handover_for(self.no_criteria.work, self.flat))
        return TimedRows(self, slots, (s.genes.copy(), s.outputs.copy()))

    def handed_over(self, x: Array) -> tuple[Array, Array]:
        """The sequence that a user's decoder gets for a checked row, and its outputs."""
        self.measure(x[None], OWN, 0.0, self.no_criteria)
        s = arrays_in(handover_for(self.no_criteria.work, self.flat))
        return s.sequence.copy(), s.outputs.copy()

    def decode(self, x: Array, decoder: int, theta: float) -> list[ScheduledOperation]:
        """The operations of one checked row, after those of the past."""
        return self.timed_rows(x, decoder, theta).rows()

    @cached_property
    def labels(self) -> Array:
        """Rows of each option's job, operation, machine, tool, TAD and worker."""
        labels = [
            (job.id, operation.id, option.machine, option.tool, option.tad, option.worker)
            for job, operation in self.operations
            for option in operation.options
        ]
        return np.array(labels, object).reshape(-1, 6).T

    @cached_property
    def families(self) -> Array:
        """A number for each job, which those share whose first family is the same."""
        firsts = (
            next((op.family for op in job.operations if op.family), None) for job in self.jobs
        )
        numbers: dict[Any, int] = {}
        keys = (j if name is None else name for j, name in enumerate(firsts))
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys], GENE)

    def encode(self, rows: Iterable[ScheduledOperation], hold: bool = True) -> Array:
        """An X with the order, options and branches of the rows, as far as they still apply.

        All else comes last, on its shortest route and options. With ``hold`` nothing starts sooner
        than in the rows, as far as X can say so.
        """
        n = len(self.operations)
        index = {(job.id, op.id): k for k, (job, op) in enumerate(self.operations)}
        known = {index[row[:2]]: row for row in rows if row[:2] in index}
        x = np.zeros(len(self.upper), GENE)
        x[:n] = [*known, *(op for op in self.flat.parts_first.tolist() if op not in known)]
        for k, (_, operation) in enumerate(self.operations):
            used = option_of(self.instance, operation, known[k]) if k in known else None
            x[n + k] = operation.options.index(used or min(operation.options, key=lambda o: o.time))
        performed = {row[:2] for row in known.values()}
        branches = [branch for job in self.jobs for branch in branches_taken(job, performed)]
        x[2 * n : 2 * n + len(branches)] = branches
        if self.flat.hold_gene != NONE:
            x[self.flat.hold_gene] = hold
        if self.flat.may_wait and hold and known:
            starts = np.array([known[k].start if k in known else 0 for k in range(n)], float)
            x[self.waits] = genes_for(self.flat, starts)
            drop_needless_waits(self.flat, scratch_timetable(self.flat), x)
        return x


class TimedRows(NamedTuple):
    """A decoded row. Making its Python objects takes far longer than decoding did."""

    encoding: Encoding
    slots: Array
    variables: tuple[Array, ...] = ()  # the genes and the outputs of a user's decoder

    @property
    def makespan(self) -> float:
        """The latest end, the past's too."""
        fixed = (row.end for row in self.encoding.past.fixed)
        return max([tidy(self.slots["end"].max(initial=0)), *fixed])

    def rows(self) -> list[ScheduledOperation]:
        """The past's operations, then the decoded ones in the decoder's order."""
        return [*self.encoding.past.fixed, *self._columns_of(self.slots).rows()]

    def columns(self) -> Columns:
        """All operations, by start and end."""
        times = self.slots["end"], self.slots["start"]
        if self.encoding.past.fixed or any((column % 1).any() for column in times):
            return Columns.of(sorted(self.rows(), key=BY_TIME))
        return self._columns_of(self.slots[np.lexsort(times)])

    def _columns_of(self, slots: Array) -> Columns:
        jobs, operations, machines, *means = self.encoding.labels[:, slots["option"]].tolist()
        starts, ends = _tidied(slots["start"]), _tidied(slots["end"])
        return Columns(jobs, operations, machines, starts, ends, *means)


def _tidied(times: Array) -> list[float]:
    whole = times.astype(np.int64)
    return list(whole.tolist() if (whole == times).all() else map(tidy, times.tolist()))


def as_rows(X: Any, n_var: int) -> Array:
    """One row or many, as a 2-D array of numbers; else InputError."""
    if X is None:
        raise InputError("X is None, as res.X is when no schedule met the constraints")
    try:
        rows = np.atleast_2d(X)
    except ValueError:
        raise InputError(f"X has the wrong shape: every row needs {n_var} variables") from None
    if rows.ndim != 2 or rows.shape[1] != n_var:
        raise InputError(f"X has the shape {np.shape(X)}, but this problem has {n_var} variables")
    if rows.dtype.kind not in "iuf":
        raise InputError(f"X must hold numbers, not values of type {rows.dtype}")
    return rows
