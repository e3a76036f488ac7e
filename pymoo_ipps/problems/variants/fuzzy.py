"""Triangular fuzzy processing times."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np

from pymoo_ipps import InputError, Instance, compiled
from pymoo_ipps.formats import read_fuzzy
from pymoo_ipps.problems import ScenarioProblem


@compiled
def fuzzy_makespan(s: Any) -> Any:
    """Its rank: (a + 2b + c) / 4. Ties go by b and then by c − a, in the ninth decimal and on."""
    a, b, c = s.outputs[0].max(), s.outputs[1].max(), s.outputs[2].max()
    expected = round((a + 2 * b + c) / 4, 6)
    return expected + 1e-9 * (b - expected) + 1e-12 * (c - a)


@compiled
def fuzzy_workload(s: Any) -> Any:
    return round((s.outputs[6].sum() + 2 * s.outputs[7].sum() + s.outputs[8].sum()) / 4, 6)


class FuzzyProblem(ScenarioProblem):
    """Each time is a triangular fuzzy number (a, b, c), and maxima are taken by component.

    It adds the objectives ``"fuzzy_makespan"`` and ``"fuzzy_workload"``: (a + 2b + c) / 4 of each.
    Equal makespans are ranked by b and then by c − a, which shows from the ninth decimal on. The
    schedule has the most likely times, and the triples as its detail ``fuzzy_times``.

    Parameters
    ----------
    shops
        The shop with its least, its most likely and its greatest times; or a file of fuzzy times.
    objectives
        As for `IPPSProblem`, or those names.
    **options
        ``constraints`` and ``start``, as for `IPPSProblem`.

    Raises
    ------
    InputError
        If the three shops do not fit together, or for another bad argument.
    """

    named, detail = (fuzzy_makespan, fuzzy_workload), "fuzzy_times"

    def __init__(
        self,
        shops: Sequence[Instance] | str | PathLike[str],
        objectives: Sequence[Any] = ("fuzzy_makespan",),
        **options: Any,
    ) -> None:
        three = read_fuzzy(shops) if isinstance(shops, str | PathLike) else shops
        if not isinstance(three, Sequence) or len(three) != 3:
            raise InputError("give a file of fuzzy times, or three shops: least, likely, greatest")
        super().__init__(three[1], objectives, scenarios=three, **options)
        for k in np.flatnonzero((np.diff(self.scenarios, axis=0) < 0).any(axis=(0, 2))):
            job, op = self.operations[int(k)]
            raise InputError(f"job {job.id!r}, operation {op.id!r}: fuzzy times must not fall")
