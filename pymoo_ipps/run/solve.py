"""The one door from a shop to a result."""

import copy
import platform
import secrets
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from importlib.metadata import version
from os import PathLike
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm

from pymoo_ipps.algorithms.description import describe
from pymoo_ipps.algorithms.presets import takes_one_objective
from pymoo_ipps.algorithms.registry import entry_of, make_algorithm, maker_of
from pymoo_ipps.datasets import read
from pymoo_ipps.kernels.flat import imprecision
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.threads import thread_count, using_threads
from pymoo_ipps.objectives.registry import ObjectiveLike, default_objectives
from pymoo_ipps.operators.guards import count
from pymoo_ipps.pareto import nondominated
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.result import Result
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.runner import Clock, Progress, Run
from pymoo_ipps.shop import InputError, Instance, NoFeasibleScheduleError, Schedule
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.rules.tools import tool_use
from pymoo_ipps.shop.steps import tidy
from pymoo_ipps.version import __version__


def solve(
    instance: Instance | str | PathLike[str],
    objectives: Sequence[ObjectiveLike] | None = None,
    algorithm: str | Algorithm = "memetic",
    *,
    seconds: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    decoder: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the best schedules of a shop. Ctrl-C ends the run and returns the best so far.

    Parameters
    ----------
    instance
        A shop, or what `read` takes.
    objectives
        Names, or functions of a `Schedule`. By default the pair that suits the data, or the
        makespan for an algorithm that takes only one.
    algorithm
        A name, or any pymoo Algorithm. One with pymoo's real-valued operators runs on random keys.
    seconds, generations, evaluations
        The budget: at most one. With none, the algorithm's own default holds.
    seed
        By default a random one, which the result records.
    threads
        The cores to use; by default all.
    decoder
        As in `IPPSProblem`.
    parameters
        Keywords for a named algorithm, such as ``{"pop_size": 200}``.
    callback
        Called after each generation with a tuple of ``fraction``, ``generations``,
        ``evaluations``, ``seconds`` and the front so far, ``F``.

    Raises
    ------
    InputError
        For a bad shop or argument.
    NoFeasibleScheduleError
        If no schedule was found that keeps the tool limits.
    """
    budget = Budget(seconds, generations, evaluations)
    shop = instance if isinstance(instance, Instance) else read(instance)
    if objectives is None:
        objectives = objectives_for(shop, algorithm)
    decoder = decoder or decoder_for(algorithm)
    clock = Clock()
    problem = IPPSProblem(shop, objectives, decoder=decoder)
    with using_threads(threads):
        return solve_problem(problem, algorithm, budget, seed, parameters, callback, clock)


def objectives_for(shop: Instance, algorithm: str | Algorithm) -> Sequence[str]:
    """The objectives that a run gets if the user names none."""
    maker = maker_of(algorithm) if isinstance(algorithm, str) else algorithm
    if takes_one_objective(maker):
        return ["makespan"]
    pair = default_objectives(shop)
    # The exact solvers are linear, and balance is not.
    is_exact = getattr(maker, "is_exact", False)
    return [("load_deviation" if is_exact and name == "balance" else name) for name in pair]


def decoder_for(algorithm: str | Algorithm) -> str | None:
    """The decoder that a run gets if the user names none."""
    return entry_of(algorithm).decoder if isinstance(algorithm, str) else None


def solve_problem(
    problem: IPPSProblem,
    algorithm: str | Algorithm,
    budget: Budget,
    seed: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    callback: Callable[[Progress], object] | None = None,
    clock: Clock | None = None,
    known: Sequence[Schedule] = (),
) -> Result:
    """`solve`, for a problem that is already made. The result is no worse than those ``known``."""
    seed = secrets.randbelow(2**31) if seed is None else count("seed", seed, 0)
    if isinstance(algorithm, str):
        name, solver = algorithm, make_algorithm(algorithm, problem, parameters or {})
    elif not isinstance(algorithm, Algorithm) or parameters:
        raise InputError("algorithm must be a name, or a pymoo Algorithm without `parameters`")
    else:
        name, solver = type(algorithm).__name__, copy.deepcopy(algorithm)
    record = {"algorithm": name, "parameters": describe(solver), "seed": seed}
    if problem.n_obj > 1 and takes_one_objective(solver):
        named = ", ".join(problem.objectives)
        raise InputError(f"{type(solver).__name__} takes one objective, not {named}")
    run = Run(problem, solver, budget, clock or Clock())
    run.finish(seed, callback)
    best = run.best()
    X, feasible = best.X, len(best) > 0 and not best.violation.any()
    # Evaluated again, since an algorithm may have changed an individual's X or its F.
    found = [*known, *(problem.schedule(x) for x in X if feasible)]
    found = [schedule for schedule in found if schedule.makespan < FOREVER]
    if not found:
        if run.interrupted and not feasible:  # which says nothing of the shop
            raise KeyboardInterrupt
        raise NoFeasibleScheduleError(_why_infeasible(problem, X, feasible))
    F = np.array([[*schedule.objectives.values()] for schedule in found], float)
    solutions = tuple(found[row] for row in nondominated(F))
    record |= {
        "budget": budget.to_dict(),
        "decoder": problem.decoder,
        "threads": thread_count(),
        "versions": dict(library_versions()),
        "evaluations": run.evaluations,
        "generations": run.generations,
        **_verdict(run, solutions),
        "seconds": round(run.clock(), 4),
    }
    return Result(problem.instance, solutions, record)


def _verdict(run: Run, solutions: Sequence[Schedule]) -> dict[str, Any]:
    """The status, the bound and the gap, and the notes that say what could not be proven."""
    problem, verdict = run.problem, dict[str, Any]()
    proven = bool(getattr(run.algorithm, "proven", False))
    notes = list(getattr(run.algorithm, "notes", ()))
    doubt = imprecision(problem.encoding.flat, max(one.makespan for one in solutions))
    if problem.n_obj == 1 and problem.lower_bounds[0] >= 0:
        (value,) = solutions[0].objectives.values()
        bound = max(problem.lower_bounds[0], getattr(run.algorithm, "bound", None) or 0)
        proven = not doubt and (proven or value <= bound)
        bound = value if proven else min(value, bound)
        verdict = {"bound": tidy(bound), "gap": 0 if bound == value else tidy(1 - bound / value)}
    elif doubt:
        proven = False
    notes += [doubt] if doubt else []
    if run.evaluations > run.meter.limit:
        notes.append(f"The algorithm counts more evaluations than its budget of {run.meter.limit}.")
    status = "optimal" if proven else "interrupted" if run.interrupted else "feasible"
    return {"status": status, **verdict, **({"notes": notes} if notes else {})}


def _why_infeasible(problem: IPPSProblem, X: Array, keeps_limits: bool) -> str:
    if keeps_limits:
        return "No schedule was found that does without a machine after it is out for good."
    if len(X) == 0:
        return "No schedule was found before the run ended; give it a larger budget."
    rows = [*problem.schedule(X[0]).operations, *problem.encoding.past.interrupted]
    tightest = max(tool_use(problem.instance, rows), key=lambda use: use.needed - use.limit)
    return (
        "No schedule was found that meets the tool limits. "
        f"The tightest limit, in the closest schedule: {tightest}."
    )


@cache
def library_versions() -> dict[str, str]:
    """The versions that a run depends on."""
    libraries = {name: version(name) for name in ("pymoo", "numpy", "numba")}
    return {"pymoo-ipps": __version__, **libraries, "python": platform.python_version()}
