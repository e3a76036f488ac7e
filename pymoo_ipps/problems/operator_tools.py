"""The methods of `IPPSProblem` from which an operator is built."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pymoo_ipps.kernels.decoders.decoding import decoder_number
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.problems.encoding import Encoding
from pymoo_ipps.problems.graph_view import GraphView, Times, indices
from pymoo_ipps.shop import InputError, Job, Operation


class OperatorTools:
    """None of these computes an objective, and none counts as an evaluation."""

    encoding: Encoding
    decoder: Any
    theta: float

    @property
    def _view(self) -> GraphView:
        return GraphView(self.encoding, decoder_number(self.decoder), self.theta)

    @property
    def operations(self) -> Sequence[tuple[Job, Operation]]:
        """The (job, operation) that each number in X stands for."""
        return self.encoding.operations

    def split(self, X: Array) -> tuple[Array, Array, Array]:
        """Take X apart, as an operator of your own needs to.

        Parameters
        ----------
        X
            One row, or an array of rows. The parts are views: writing to them changes X.

        Returns
        -------
        order : ndarray
            A permutation of the indices of `operations`, skipped ones included.
        options : ndarray
            For each of `operations`, the index of its option.
        branches : ndarray
            For each choice, job by job, the index of the branch taken.
        """
        n = len(self.operations)
        return X[..., :n], X[..., n : 2 * n], X[..., 2 * n : self.encoding.waits.start]

    def own_genes(self, X: Array) -> Array:
        """The part of X that the problem's ``genes`` have added.

        Parameters
        ----------
        X
            One row, or an array of rows.

        Returns
        -------
        ndarray
            A view of its last entries.
        """
        return X[..., self.encoding.flat.first_own_gene :]

    def times(self, X: ArrayLike) -> Times:
        """Decode rows into arrays by operation, without any objective.

        Parameters
        ----------
        X
            One row, or an array of rows.

        Returns
        -------
        Times
            Its ``start``, ``end``, ``machine``, ``option``, ``performed`` and ``slack`` have a row
            for each row of X. Starts and ends are the schedule's, with any waits.
        """
        return Times(self._view, self.encoding.checked(X), np.ndim(X) == 1)

    def in_time_order(self, X: ArrayLike) -> Array:
        """Sort the order by the starts, so that neighbours in it are neighbours in time.

        Parameters
        ----------
        X
            One row, or an array of rows.

        Returns
        -------
        ndarray
            New rows, from which ``"append"`` makes the same schedules. With a decoder of your own,
            to which any place may matter, they are plain copies.
        """
        rows, view = self.encoding.checked(X), self._view
        if not callable(self.decoder):
            return self.encoding.arrange(rows, view.decoder, view.theta).reshape(np.shape(X))
        return rows.copy().reshape(np.shape(X))

    def critical_path(self, x: ArrayLike, job: ArrayLike | None = None) -> Array:
        """The chain of operations that decides the makespan, or when a job ends.

        Each waits for the one before it: in its job, as a part, or on its machine or worker. The
        path is that of the schedule's orders without any wait, be it by ``waiting`` or by a decoder
        of your own. Closed hours and downtime do not break it.

        Parameters
        ----------
        x
            One row, or an array of rows.
        job
            The index of the job at whose end it ends, or one for each row. By default the last.

        Returns
        -------
        ndarray
            Indices of `operations`, first to last. For several rows a row each, filled up with -1.
        """
        paths = self._view.paths(self.encoding.checked(x), job)
        return np.asarray(paths[0] if np.ndim(x) == 1 else paths)

    def neighbours(self, x: ArrayLike, kind: str = "n7", job: int | None = None) -> Array:
        """All rows that one move on the `critical_path` leads to. Waits and own genes stay.

        A *block* is a run of the path on one machine, or by one worker. A move that would close a
        cycle is left out, so each changes nothing but one operation's place in its block.

        Parameters
        ----------
        x
            One row.
        kind
            ``"n5"`` swaps the first two and the last two of each block, except at the path's own
            ends (Nowicki and Smutnicki 1996). ``"n7"`` moves any operation to the front or the rear
            of its block, or the first or last one inside (Zhang et al. 2007). ``"reassign"`` gives
            one operation of the path another option.
        job
            As for `critical_path`.

        Returns
        -------
        ndarray
            A row for each neighbour; there may be none.
        """
        if len(rows := self.encoding.checked(x)) != 1:
            raise InputError(f"neighbours() takes one row of X, not the shape {rows.shape}")
        return self._view.neighbours(rows[0], kind, job)

    def move(
        self,
        x: ArrayLike,
        operation: ArrayLike,
        *,
        before: ArrayLike | None = None,
        after: ArrayLike | None = None,
        option: ArrayLike | None = None,
    ) -> Array:
        """Give an operation another place in the order, another option, or both.

        What it would pass and must stay behind or ahead of goes along, so that all other orders on
        machines and in jobs are kept if they can be. Waits and own genes stay as they are.

        Parameters
        ----------
        x
            One row, or an array of rows. The other arguments may then have an entry for each row,
            with -1 for none.
        operation
            An index of `operations`.
        before, after
            The operation that it is to come directly before, or behind, as far as precedence lets.
        option
            The index of its new option.

        Returns
        -------
        ndarray
            The new row, or rows.

        Raises
        ------
        InputError
            For an index out of range, or if both ``before`` and ``after`` are given.
        """
        rows, view, n = self.encoding.checked(x), self._view, len(self.operations)
        given = {"operation": operation, "before": before, "after": after}
        ops, ahead, behind = (indices(name, one, len(rows), n) for name, one in given.items())
        if ((ahead != NONE) & (behind != NONE)).any():
            raise InputError("give before or after, not both")
        options = indices("option", option, len(rows), self.encoding.upper[n + ops] + 1)
        X = rows.copy() if before is None and after is None else view.in_order(rows)
        changed = np.flatnonzero((options != NONE) & (ops != NONE))
        X[changed, n + ops[changed]] = options[changed]
        view.move(X, np.column_stack([ops, np.maximum(ahead, behind), behind != NONE]))
        return X.reshape(np.shape(x))
