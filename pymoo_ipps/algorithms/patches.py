"""Patches for faults of pymoo 0.6.2. The methods stay as they are."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo import spea2
from pymoo.algorithms.moo.nsga3 import HyperplaneNormalization
from pymoo.core.population import Population

from pymoo_ipps.kernels.runtime.jit import Array


class SPEA2Survival(spea2.SPEA2Survival):
    """pymoo's own divides by zero when an objective has no range, and then ranks by NaN."""

    def _do(self, problem: Any, pop: Population, *args: Any, **kwargs: Any) -> Population:
        self.norm: Any = self.norm or _WithRange(problem.n_obj)
        return super()._do(problem, pop, *args, **kwargs)


class _WithRange(HyperplaneNormalization):
    nadir_point: Array

    def update(self, F: Array, nds: Array | None = None) -> None:
        super().update(F, nds)
        flat = self.nadir_point <= self.ideal_point
        self.nadir_point = np.where(flat, self.ideal_point + 1, self.nadir_point)
