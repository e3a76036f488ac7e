"""The budget of one search."""

import math
from typing import NamedTuple

_ENDLESS = 1e18


class Allowance(NamedTuple):
    """How much a search may do.

    Parameters
    ----------
    work : float
        Nominal seconds, from a fixed estimate of what each step costs. No clock is read, so the
        same allowance gives the same search on any machine.
    evaluations : float, default inf
        The most candidates that it may evaluate.
    """

    work: float
    evaluations: float = math.inf

    def part(self, share: float) -> "Allowance":
        """A part of the allowance.

        Parameters
        ----------
        share
            How much of it, from 0 to 1.

        Returns
        -------
        Allowance
            That share of its work and of its evaluations.
        """
        return Allowance(self.work * share, min(self.evaluations, _ENDLESS) * share)

    def less(self, evaluations: float) -> "Allowance":
        """The allowance with some evaluations held back.

        Parameters
        ----------
        evaluations
            How many.

        Returns
        -------
        Allowance
            The same work, and so many evaluations fewer.
        """
        return Allowance(self.work, self.evaluations - evaluations)

    def steps(self, work: float) -> int:
        """How many steps of one evaluation it pays for.

        Parameters
        ----------
        work
            The nominal seconds of each, as `Search.work` estimates them.

        Returns
        -------
        int
            The number of steps.
        """
        return max(0, int(min(self.work / work, self.evaluations, _ENDLESS)))
