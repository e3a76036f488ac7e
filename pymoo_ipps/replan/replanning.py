"""Plan the rest of a running shop."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm

from pymoo_ipps.algorithms.registry import ALGORITHMS
from pymoo_ipps.kernels.decoders.decoding import DECODERS
from pymoo_ipps.kernels.runtime.threads import using_threads
from pymoo_ipps.objectives.registry import BUILT_IN, ObjectiveLike, as_list, name_of, require_data
from pymoo_ipps.pareto import violation_of
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.replan.events import Event
from pymoo_ipps.replan.lots import Lots
from pymoo_ipps.replan.situation import in_numbers, situation
from pymoo_ipps.replan.times import Time
from pymoo_ipps.result import Result
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.runner import Clock, Progress
from pymoo_ipps.run.solve import decoder_for, own_problem, own_settings, solve_problem
from pymoo_ipps.shop import InputError, Instance, Schedule
from pymoo_ipps.shop.errors import NoFeasibleScheduleError
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.past import Past
from pymoo_ipps.shop.steps import tidy

# Memetic's default budget here: a planner is waiting, and the old plan is a good start.
_LEAST_SECONDS, _SECONDS_AN_OPERATION, _MOST_SECONDS = 0.8, 0.0025, 10.0


def replan(
    earlier: Result | str | PathLike[str],
    at: Time,
    events: Event | Sequence[Event] = (),
    *,
    solution: int | None = None,
    objectives: Sequence[ObjectiveLike] | None = None,
    problem: IPPSProblem | None = None,
    algorithm: str | Algorithm | None = None,
    cold: bool = False,
    redo: bool = False,
    seconds: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Keep what has happened until ``at``, apply the events, and plan the rest again.

    Operations that are finished or running stay as they are, unless a breakdown or an absence cuts
    them short. The budget is one of ``seconds``, ``generations`` and ``evaluations``; by default
    Memetic takes from 0.8 to 10 seconds, by the number of operations left.

    Parameters
    ----------
    earlier
        A result, or the path of its file.
    at
        The time of replanning: a number or, if the shop has a clock, a ``datetime`` or a text
        such as ``"2027-01-12 10:30"``.
    events
        What has become known at that time: one or a list of `Breakdown`, `Absence`, `Maintenance`,
        `Overtime`, `NewOrder`, `Cancellation`, `DueDateChange`, `Pin` and `Freeze`. Without a
        `FloorReport`, the shop is taken to have followed the plan.
    solution
        The index of the schedule that the shop has followed. By default the one that was handed
        out, by `write_handout` or at the command line; if none was, the knee.
    objectives
        By default the earlier result's. ``start_shift`` and ``machine_changes`` measure disruption.
    problem
        In place of ``objectives``: a problem whose objectives, constraints, decoder and class hold.
        Its shop and its start do not count. A plan that had constraints or a class of your own
        needs one.
    algorithm
        By default the earlier result's, or memetic where that was not one of our names.
    cold
        Whether to search from scratch, and not from the old schedule.
    redo
        Whether a lot that is cut short is spoilt. Otherwise it keeps its finished pieces.
    seconds
        A limit on the wall time.
    generations
        A limit on the generations.
    evaluations
        A limit on the schedules evaluated.
    seed
        The seed of the random numbers. By default a random one, which the result records.
    threads
        The cores to use; by default all.
    parameters
        Keywords for a named algorithm, such as ``{"pop_size": 200}``.
    callback
        Called after each generation, as in `solve`.

    Returns
    -------
    Result
        Whole schedules, the past included, and the updated shop. It is never worse than pushing the
        old schedule later, and can be replanned in turn.

    Raises
    ------
    InputError
        For a bad argument or event, a time before the last replanning, or an earlier schedule that
        is not feasible; if ``problem`` is needed; or if several solutions were handed out and
        ``solution`` is not given.
    NoFeasibleScheduleError
        If no schedule was found that keeps the limits and deadlines, and does without what is out
        for good.

    Examples
    --------
    >>> from pymoo_ipps import ShopBuilder, solve
    >>> from pymoo_ipps.replan import Breakdown, replan
    >>> builder = ShopBuilder(machines=["lathe", "mill"])
    >>> _ = builder.job("shaft").operation("turn", {"lathe": 5, "mill": 8})
    >>> plan = solve(builder.build(), ["makespan"], generations=2, seed=1)
    >>> new = replan(plan, at=2, events=Breakdown("lathe", repair=10), generations=2, seed=1)
    >>> new.solutions[0].to_dict()["operations"]
    [{'job': 'shaft', 'operation': 'turn', 'machine': 'mill', 'start': 2, 'end': 10}]
    """
    budget = Budget(seconds, generations, evaluations)
    result = earlier if isinstance(earlier, Result) else Result.load(earlier)
    clock = Clock()
    happened = [events] if isinstance(events, Event) else list(events)
    _require_no_variant(result, problem)
    if problem is None:
        _require_no_own_problem(result)
    index = result._index(result._hand_outs.followed() if solution is None else solution)
    plan = result.solutions[index]
    at, happened = in_numbers(plan, at, happened, result.replans)
    lots = Lots(result.replans, are_spoilt=redo)
    shop, past = situation(plan, at, happened, result.replans, lots)
    if algorithm is None:
        algorithm = name if (name := str(result.run.get("algorithm"))) in ALGORITHMS else "memetic"
    own, wanted = problem, (result.objectives or ["makespan"]) if objectives is None else objectives
    if own is not None:
        wanted = own_problem(own, objectives).criteria.objectives
    for one in as_list(wanted):  # an event may have taken away what the earlier ones measure
        if isinstance(one, str) and one in BUILT_IN and one not in result.objectives:
            require_data(one, shop, plan.instance)
    pushing = _for_the_rest(own, shop, past, wanted, "append", always_holds=True)
    pushed, n_open = _pushed(pushing), len(pushing.operations)
    if n_open == 0:
        if not pushed:
            raise NoFeasibleScheduleError(
                "Nothing is left to plan, and the past breaks a constraint."
            )
        run: dict[str, Any] = {
            "algorithm": "none",
            "seed": seed,
            "evaluations": 0,
            "status": "optimal",
        }
        run |= own_settings(pushing) | {"seconds": round(clock(), 4)}
        fresh = Result(shop, pushed[:1], run)
    else:
        if algorithm == "memetic" and not budget.to_dict():
            budget = Budget(min(_MOST_SECONDS, max(_LEAST_SECONDS, _SECONDS_AN_OPERATION * n_open)))
        decoder = own.decoder if own else decoder_for(algorithm)
        rest = _for_the_rest(own, shop, past, wanted, decoder)
        rest.start, rest._earlier_run = None if cold else rest.encode(plan), result.run
        with using_threads(threads):
            fresh = solve_problem(
                rest, algorithm, budget, seed, parameters, callback, clock, pushed
            )
    if warnings := dict.fromkeys([*result._sentences("warnings"), *shop.warnings]):
        fresh = replace(fresh, run={**fresh.run, "warnings": list(warnings)})
    unchanged = {row for row in past.fixed if row.end <= at}
    n_earlier = sum(len(entry.get("interrupted", ())) for entry in result.replans)
    entry = {
        "time": tidy(at),
        "solution": index,
        "cold": cold,
        "events": [event.to_dict() for event in happened],
        "interrupted": [row.to_dict() for row in past.interrupted[n_earlier:]],
        **({"kept": lots.kept} if lots.kept else {}),
        "replaced": [row.to_dict() for row in plan.operations if row not in unchanged],
        **({"numbering": past.numbering} if past.numbering else {}),
    }
    return replace(fresh, replans=(*result.replans, entry))


def _require_no_variant(result: Result, problem: Any) -> None:
    """Nothing says where a variant's vehicles are, say, or what its decoder makes of a past."""
    decoder, kind = result.run.get("decoder", "append"), result.run.get("problem")

    def is_own(one: Schedule) -> bool:  # other programs may add keys of their own to a solution
        has_details = one.details and (kind or one.details.keys() & {"fleet", "no_wait"})
        return bool(has_details or (one._x and decoder not in DECODERS))

    if isinstance(problem, IPPSProblem) and problem._is_variant():
        decoder, kind = name_of(problem.decoder), type(problem).__name__
    elif not any(map(is_own, result.solutions)):
        return
    named = kind if kind and kind != "IPPSProblem" else f"the decoder {decoder!r}"
    named = named if kind or decoder not in DECODERS else ", ".join(result.solutions[0].details)
    raise InputError(f"replan cannot handle a variant of the shop, here {named}; solve it anew")


def _require_no_own_problem(result: Result) -> None:
    """A result has only the names of the user's constraints and class, and cannot keep to them."""
    names = [f"the constraint {name!r}" for name in result._sentences("constraints")]
    names += [f"the class {name}" for name in result._sentences("problem")]
    if names:
        raise InputError(
            f"the plan was made under {' and '.join(names)}, which a result does not hold; "
            "call replan from Python, and give it the problem as problem="
        )


def _for_the_rest(
    own: IPPSProblem | None,
    shop: Instance,
    past: Past,
    objectives: Sequence[ObjectiveLike],
    decoder: str | None,
    always_holds: bool = False,
) -> IPPSProblem:
    """A problem over what is left to plan, like the user's. Its schedules include the past."""
    problem = copy.copy(own) if own else IPPSProblem.__new__(IPPSProblem)
    problem.past, problem._always_holds = past, always_holds
    if own:
        return problem._remade(shop, decoder, own._waiting)
    IPPSProblem.__init__(problem, shop, objectives, decoder=decoder)
    return problem


def _pushed(problem: IPPSProblem) -> list[Schedule]:
    """The old plan in its old order, pushed later or also pulled earlier, if feasible."""
    encoding = problem.encoding
    X = np.array([encoding.encode(encoding.past.planned, hold) for hold in (True, False)])
    violation = violation_of(*problem.evaluate(X, return_values_of=["G", "H"]))
    return [one for one in map(problem.schedule, X[violation == 0]) if one.makespan < FOREVER]
