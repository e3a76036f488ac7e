"""Rules of thumb that build one schedule: the baselines of planners and of papers."""

from abc import abstractmethod
from typing import Any, ClassVar, Unpack

import numpy as np
from pymoo.core.population import Population
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_ipps.algorithms.base import AlgorithmOptions, ShopAlgorithm
from pymoo_ipps.kernels.cheapest_plans import cheapest_plan
from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.kernels.runtime.units import wait_for
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.assignment.tool_repair import repair_tools
from pymoo_ipps.local_search.construction.insertion import insert_jobs, insertion_unit
from pymoo_ipps.local_search.construction.rules import ANY_SIZE, Dispatching, by_rule
from pymoo_ipps.local_search.scalarisation import Scalarisation, scalarisation_of
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.local_search.tasks import run_all
from pymoo_ipps.local_search.termination import time_limit
from pymoo_ipps.objectives.criteria import Criteria
from pymoo_ipps.problems.arguments import number
from pymoo_ipps.problems.meter import count_evaluations
from pymoo_ipps.shop import InputError

_REPAIR_STEPS = 2000
_MOST_WORK = 10.0  # nominal seconds, for NEH


class Constructive(ShopAlgorithm):
    """Builds one schedule on the shortest routes, with the options that end first, and stops.

    Parameters
    ----------
    by_family
        Whether the jobs of one family stay together, which saves set-ups.
    **options
        The keywords of pymoo's Algorithm.
    """

    def __init__(self, by_family: bool = False, **options: Unpack[AlgorithmOptions]) -> None:
        super().__init__(MaximumGenerationTermination(1), **options)
        if not isinstance(by_family, bool | np.bool_):
            raise InputError(f"by_family must be true or false, not {by_family!r}")
        self.by_family = bool(by_family)

    def _initialize_infill(self) -> Population:
        encoding = self.problem.encoding
        x = cheapest_plan(encoding.flat, encoding.flat.options["time"])[0]
        if encoding.flat.has_tool_limits:
            table, rng = scratch_timetable(encoding.flat), rng_stream(np.random.default_rng(0))
            repair_tools(encoding, table, x, _REPAIR_STEPS, rng, np.zeros(1, np.int64))
        return self._within_budget(self._build(x)[None])

    _infill = _initialize_infill

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self.termination.terminate()

    @abstractmethod
    def _build(self, x: Array) -> Array:
        """A row of X with those routes."""


class _DispatchingRule(Constructive):
    """Whenever work can begin, the first of it by the rule does: a non-delay schedule."""

    _name: ClassVar[str]

    def _how(self) -> Dispatching:
        return Dispatching(self._name, ANY_SIZE if self.by_family else 1)

    def _build(self, x: Array) -> Array:
        return by_rule(self.problem.criteria.relaxation, x, self._how())


class EDD(_DispatchingRule):
    """Dispatch by the earliest due date or deadline.

    Parameters
    ----------
    by_family
        Whether a machine keeps to its family for as long as there is work of it.
    **options
        The keywords of pymoo's Algorithm.
    """

    _name = "edd"


class SPT(_DispatchingRule):
    """Dispatch by the shortest processing time.

    Parameters
    ----------
    by_family, **options
        As for `EDD`.
    """

    _name = "spt"


class FIFO(_DispatchingRule):
    """Dispatch first in, first out: by the arrival at the machine.

    Parameters
    ----------
    by_family, **options
        As for `EDD`.
    """

    _name = "fifo"


class MWKR(_DispatchingRule):
    """Dispatch by the most work remaining in the job.

    Parameters
    ----------
    by_family, **options
        As for `EDD`.
    """

    _name = "mwkr"


class ATC(_DispatchingRule):
    """Dispatch by the apparent tardiness cost with set-ups (Lee, Bhaskaran and Pinedo 1997).

    The index is weight / time × exp(−slack / (k₁ × mean time)) × exp(−set-up / (k₂ × mean set-up)).
    The slack is the time until the due date less the job's work left, and at least 0.

    Parameters
    ----------
    by_family
        As for `EDD`.
    slack_scale, setup_scale
        k₁ and k₂; above 0.
    **options
        The keywords of pymoo's Algorithm.
    """

    _name = "atc"

    def __init__(
        self,
        by_family: bool = False,
        slack_scale: float = 2.0,
        setup_scale: float = 1.0,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(by_family, **options)
        self.slack_scale = number("slack_scale", slack_scale, 1e-9)
        self.setup_scale = number("setup_scale", setup_scale, 1e-9)

    def _how(self) -> Dispatching:
        return super()._how()._replace(slack_scale=self.slack_scale, setup_scale=self.setup_scale)


class NEH(Constructive):
    """Insert each job where the objectives gain most (Nawaz, Enscore and Ham 1983).

    Jobs come by falling work or, if an objective reads due dates, by those. Several objectives
    count alike, each in units of a typical move; with none compiled, it goes by the makespan.
    Where the budget, or about ten seconds, would not pay for all places, it tries the last ones.

    Parameters
    ----------
    by_family
        Whether whole families are inserted instead.
    **options
        The keywords of pymoo's Algorithm.
    """

    def _build(self, x: Array) -> Array:
        problem, aims = self.problem, scalarisation_of(self.problem)
        if not aims.compiled:
            makespan = Criteria(problem.criteria.work, aims.shop, ["makespan"])
            aims = Scalarisation(problem.encoding, makespan)
        ones = np.ones(len(aims.compiled))
        goal = aims.goal(aims.lower_bounds, 0 * ones, ones)
        solution = Solution(problem, x, np.random.default_rng(0), goal)
        wait_for([insertion_unit(solution)])
        work = min(_MOST_WORK, time_limit(self.termination) / 2)
        budget = Allowance(work, self.evaluations_left() - 1)
        run_all(
            [lambda: insert_jobs(solution, budget, self.by_family)],
            solution.stop,
            self.seconds_left,
        )
        count_evaluations(problem, self, solution.evaluations)
        return solution.x
