"""Sahraian's slot model, solved by HiGHS."""

import math
from fractions import Fraction
from os import PathLike
from pathlib import Path

from pymoo_ipps.exact.backends.linear_backend import LinearBackend
from pymoo_ipps.exact.backends.lp_files import WRITERS
from pymoo_ipps.exact.exact_algorithm import ExactAlgorithm
from pymoo_ipps.exact.models.objective_model import FORMULATIONS
from pymoo_ipps.exact.models.scaling import horizon_of
from pymoo_ipps.exact.models.slot_model import SlotModel
from pymoo_ipps.exact.models.steps import noise
from pymoo_ipps.formats.atomic import write_text
from pymoo_ipps.operators.guards import encoding_of
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import number
from pymoo_ipps.shop import InputError


class MILP(ExactAlgorithm):
    """The optimum of one linear objective, or the whole front of two, by Sahraian's slot model.

    The model is completed to cover replanning and every rule but calendars. It refuses those, and
    objectives that gain by waiting. It suits shops of up to about 20 operations; `CPSAT` goes much
    further. The solver is HiGHS, which comes with SciPy.

    Parameters
    ----------
    time_limit
        The seconds that a run may take if its termination sets no time.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.

    Attributes
    ----------
    bound : float or None
        After a run with one objective, a value that no schedule beats; else None.
    proven : bool
        Whether the result is proven to be the optimum, or the whole front.
    notes : list of str
        What to know of the run, such as why it gives no proof.

    Raises
    ------
    InputError
        For a bad ``time_limit``. At the start of a run, for what it cannot model: the above,
        ``balance``, functions of your own, more than two objectives, or too large a shop.
    NoFeasibleScheduleError
        In a run, if the shop has no feasible schedule.

    Examples
    --------
    >>> from pymoo_ipps import ShopBuilder, solve
    >>> from pymoo_ipps.exact import MILP
    >>> builder = ShopBuilder(machines=["lathe", "mill"])
    >>> _ = builder.job("shaft").operation("turn", {"lathe": 5})
    >>> _ = builder.job("pin").operation("cut", {"lathe": 2, "mill": 4})
    >>> result = solve(builder.build(), ["makespan", "total_workload"], MILP(time_limit=60))
    >>> result.F.tolist(), result.run["status"]
    ([[5.0, 9.0], [7.0, 7.0]], 'optimal')
    """

    _name = "milp"
    _backend_type = LinearBackend
    _model_type = SlotModel

    def export(
        self, problem: IPPSProblem, path: str | PathLike[str], epsilon: float | None = None
    ) -> None:
        """Write the model for another solver. It minimises the problem's first objective.

        Parameters
        ----------
        problem
            The shop and its objectives.
        path
            The file to write. Its suffix, ``.mps`` or ``.lp``, picks the format.
        epsilon
            With two objectives, the most that the second may be. By default it is free.

        Raises
        ------
        InputError
            For another suffix, an ``epsilon`` with one objective, or a problem that the model
            cannot state exactly.
        """
        encoding_of(problem, self)
        if (writer := WRITERS.get(Path(path).suffix.lower())) is None:
            raise InputError(f"the name must end in {' or '.join(WRITERS)}", source=str(path))
        if epsilon is not None and problem.n_obj == 1:
            raise InputError("epsilon caps the second objective, and this problem has only one")
        scaled, backend = self._modelled_shop(problem), LinearBackend(lambda: math.inf)
        if scaled.rounding:
            raise InputError(f"the model cannot be written exactly: {scaled.rounding}")
        model = SlotModel(scaled, backend, horizon_of(scaled))
        terms = model.objectives
        for term, cap in model.deadline_caps:
            backend.require(term <= cap)
        first, last = (FORMULATIONS[problem.objectives[k]] for k in (0, -1))
        if epsilon is not None:
            most = Fraction(number("epsilon", epsilon) + noise(epsilon) / 2)
            steps = (most - Fraction(last.offset(scaled))) // last.step(scaled)
            backend.require(backend.sum(terms[1:]) <= min(steps, 2**62))
        one = len(backend.variables)  # not every reader takes a constant in the objective
        backend.number("one", 1, 1)
        step = first.step(scaled) * backend.add_goal(terms[0])
        costs = {one: float(first.offset(scaled)), one + 1: float(step)}
        note = f"Minimises {problem.objectives[0]}. Times are in steps of {scaled.time.size}"
        note += f", counted from {scaled.origin * scaled.time.size}."
        note += " Its values are too large for usual tolerances." * bool(backend.doubt)
        lines = writer(backend, costs, note)
        write_text(path, "".join(f"{line}\n" for line in lines))
