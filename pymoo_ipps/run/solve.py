"""The one door from a shop to a result."""

import copy
import platform
import secrets
import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from importlib.metadata import version
from os import PathLike
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from pymoo_ipps.algorithms.base import ShopAlgorithm
from pymoo_ipps.algorithms.description import describe
from pymoo_ipps.algorithms.presets import takes_one_objective
from pymoo_ipps.algorithms.registry import ALGORITHMS, entry_of, make_algorithm, maker_of
from pymoo_ipps.datasets import read
from pymoo_ipps.kernels.decoders.decoding import checked_decoder
from pymoo_ipps.kernels.runtime.threads import thread_count, using_threads
from pymoo_ipps.objectives.registry import ObjectiveLike, default_objectives, name_of
from pymoo_ipps.pareto import nondominated
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import count
from pymoo_ipps.problems.random_key import RandomKeyProblem
from pymoo_ipps.result import Result
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.record import users_record
from pymoo_ipps.run.runner import Clock, Progress, Run
from pymoo_ipps.run.verdict import verdict_of, why_infeasible
from pymoo_ipps.run.waiting import with_waiting_if_it_pays
from pymoo_ipps.shop import InputError, Instance, NoFeasibleScheduleError, Schedule
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.version import __version__


def solve(
    instance: Instance | str | PathLike[str] | IPPSProblem | RandomKeyProblem,
    objectives: Sequence[ObjectiveLike] | None = None,
    algorithm: str | Algorithm = "memetic",
    *,
    seconds: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    decoder: str | Callable[[Any], Any] | None = None,
    parameters: Mapping[str, Any] | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the best schedules of a shop. Ctrl-C ends the run and returns the best so far.

    The budget is one of ``seconds``, ``generations`` and ``evaluations``. With none, the
    algorithm's own default holds: for Memetic, up to 10 seconds. The first call after installing
    also compiles, which takes a while and is not counted.

    Parameters
    ----------
    instance
        A shop; a path or a name for `read`; or a problem, which brings its objectives, constraints,
        decoder and start.
    objectives
        What to minimise: names such as ``"makespan"`` and ``"total_tardiness"``, or functions that
        take a `Schedule` and return a number. By default the pair that suits the data, or the
        makespan for an algorithm that takes only one.
    algorithm
        A name such as ``"memetic"``, ``"nsga2"``, ``"mopso"`` or ``"cpsat"``, or any pymoo
        Algorithm, which is copied. One with pymoo's real-valued operators runs on random keys, and
        so does one with the attribute ``random_keys = True``.
    seconds
        A limit on the wall time. What a run finds in it depends on the machine.
    generations
        A limit on the generations, the first population included.
    evaluations
        A limit on the schedules evaluated, those of local searches included.
    seed
        The seed of the random numbers. By default the algorithm's own or else a random one, which
        the result records. With ``generations`` or ``evaluations``, the same seed repeats a
        heuristic's run.
    threads
        The cores to use; by default all.
    decoder
        How a row of X becomes a schedule: ``"append"``, ``"insertion"``, ``"hybrid"`` or a
        `compiled` function, as in `IPPSProblem`. By default the one that suits the algorithm and
        the shop.
    parameters
        Keywords for a named algorithm, such as ``{"pop_size": 200}``.
    callback
        Called after each generation with a tuple of ``fraction``, ``generations``,
        ``evaluations``, ``seconds`` and the front so far, ``F``.

    Returns
    -------
    Result
        The best schedule for one objective; for several, the non-dominated ones of all that the
        run evaluated. They are optimal for certain only if ``run["status"]`` is ``"optimal"``.

    Raises
    ------
    InputError
        For a bad shop or argument.
    NoFeasibleScheduleError
        If no schedule was found that keeps the tool limits, the deadlines and the constraints.

    Examples
    --------
    >>> from pymoo_ipps import solve
    >>> result = solve("sundaram1988", ["makespan"], evaluations=5000, seed=1)
    >>> result
    <Result: 1 solution for makespan>
    >>> result.solutions[0].makespan
    33
    """
    budget = Budget(seconds, generations, evaluations)
    if isinstance(instance, RandomKeyProblem):
        if type(instance) is not RandomKeyProblem or not isinstance(algorithm, Algorithm):
            raise InputError(
                "on random keys, solve takes a plain RandomKeyProblem and an Algorithm"
            )
        instance, algorithm = instance.problem, copy.copy(algorithm)
        algorithm.random_keys = True  # type: ignore[union-attr]
    if isinstance(instance, Problem):
        clock, problem = Clock(), own_problem(instance, objectives, decoder)
    else:
        shop = instance if isinstance(instance, Instance) else read(instance)
        objectives = objectives_for(shop, algorithm) if objectives is None else objectives
        clock, decoder = Clock(), decoder or decoder_for(algorithm)
        problem = IPPSProblem(shop, objectives, decoder=decoder)
    with using_threads(threads):
        return solve_problem(problem, algorithm, budget, seed, parameters, callback, clock)


def own_problem(problem: Any, objectives: Any = None, decoder: Any = None) -> IPPSProblem:
    """A user's problem, checked; a copy of it, if it is to have another decoder."""
    if not isinstance(problem, IPPSProblem):
        raise InputError(
            f"give a shop or an IPPSProblem, not {type(problem).__name__}; an algorithm with the "
            "attribute random_keys = True is shown it as a RandomKeyProblem"
        )
    if objectives is not None:
        raise InputError(f"a problem has its own objectives, here {', '.join(problem.objectives)}")
    if decoder is not None and decoder is not problem.decoder:
        if callable(problem.decoder) or callable(decoder):
            raise InputError(
                f"the decoder {name_of(decoder)!r} cannot replace {name_of(problem.decoder)!r}: "
                "one of your own is part of its problem"
            )
        problem = copy.copy(problem)
        problem.decoder = checked_decoder(decoder)
    return problem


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
    """The decoder that a run gets if the user names none: the same by name, class or object."""
    if isinstance(algorithm, str):
        return entry_of(algorithm).decoder
    lineage = (algorithm if isinstance(algorithm, type) else type(algorithm)).__mro__
    names = [cls.__name__ for cls in lineage if cls.__module__.startswith("pymoo_ipps.")]
    by_class = {entry.target.partition(":")[2]: entry.decoder for entry in ALGORITHMS.values()}
    return next((by_class[name] for name in names if name in by_class), None)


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
    clock, problem = clock or Clock(), with_waiting_if_it_pays(problem)
    if isinstance(algorithm, str):
        name, solver = algorithm, make_algorithm(algorithm, problem, parameters or {})
    elif not isinstance(algorithm, Algorithm) or parameters:
        raise InputError("algorithm must be a name, or a pymoo Algorithm without `parameters`")
    else:
        name, solver = type(algorithm).__name__, copy.deepcopy(algorithm)
    seed = solver.seed if seed is None else seed
    seed = secrets.randbelow(2**31) if seed is None else count("seed", seed, 0)
    record: dict[str, Any] = {"algorithm": name, "parameters": describe(solver), "seed": seed}
    if problem.n_obj > 1 and takes_one_objective(solver):
        named = ", ".join(problem.objectives)
        raise InputError(f"{type(solver).__name__} takes one objective, not {named}")
    if problem.criteria.users:  # a refusal at the end would cost the whole run
        problem._confirmed(problem.encoding.encode([]))
    run = Run(problem, solver, budget, clock)
    run.finish(seed, callback)
    best = run.best()
    X, feasible = best.X, len(best) > 0 and not best.violation.any()
    # Evaluated again, since an algorithm may have changed an individual's X or its F.
    found = [*known, *(problem.schedule(x) for x in X if feasible)]
    found = [schedule for schedule in found if schedule.makespan < FOREVER]
    if not found:
        if run.interrupted and not feasible:  # which says nothing of the shop
            raise KeyboardInterrupt
        raise NoFeasibleScheduleError(why_infeasible(problem, X, feasible))
    F = np.array([[*schedule.objectives.values()] for schedule in found], float)
    solutions = tuple(found[row] for row in nondominated(F))
    record |= {
        "budget": budget.to_dict(),
        "decoder": name_of(problem.decoder),
        **own_settings(problem),
        "threads": thread_count(),
        "versions": dict(library_versions()),
        "evaluations": run.evaluations,
        "generations": run.generations,
        **verdict_of(run, solutions),
        "seconds": round(run.clock(), 4),
    }
    if isinstance(solver, ShopAlgorithm):
        record |= solver._for_replanning(solutions[0])
    record |= users_record(solver, record.get("notes", []))
    if problem.instance.warnings:
        record["warnings"] = list(problem.instance.warnings)
    return Result(problem.instance, solutions, record)


def own_settings(problem: IPPSProblem) -> dict[str, Any]:
    """What a problem has beyond its shop, objectives and decoder, for the record."""
    settings: dict[str, Any] = {}
    if constraints := problem.criteria.constraints:
        settings["constraints"] = [name_of(one) for one in constraints]
    if problem._is_overridden() or (problem._is_variant() and type(problem) is not IPPSProblem):
        settings["problem"] = type(problem).__name__
    if problem.genes:
        settings["genes"] = len(problem.genes)
    if problem._waiting is not None and not callable(problem.decoder):
        settings["waiting"] = problem.waiting
    if problem.decoder == "hybrid":
        settings["theta"] = problem.theta
    if problem.start is not None and not problem.past:
        settings["start"] = f"{zlib.crc32(problem.start.data):08x}"
    return settings


@cache
def library_versions() -> dict[str, str]:
    """The versions that a run depends on."""
    libraries = {name: version(name) for name in ("pymoo", "numpy", "numba")}
    return {"pymoo-ipps": __version__, **libraries, "python": platform.python_version()}
