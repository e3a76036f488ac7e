"""Plan the rest of a running shop."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

from pymoo.core.algorithm import Algorithm

from pymoo_ipps.algorithms.registry import ALGORITHMS
from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.open_work import OpenWork
from pymoo_ipps.kernels.runtime.threads import using_threads
from pymoo_ipps.objectives.registry import (
    BUILT_IN,
    ObjectiveLike,
    as_list,
    objective_names,
    record_of,
)
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.encoding import Encoding
from pymoo_ipps.replan.events import Event
from pymoo_ipps.replan.situation import situation
from pymoo_ipps.result import Result
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.runner import Clock, Progress
from pymoo_ipps.run.solve import decoder_for, solve_problem
from pymoo_ipps.shop import InputError, Instance, Schedule
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.past import Past
from pymoo_ipps.shop.rules.tools import tool_use
from pymoo_ipps.shop.steps import as_written, tidy

# Memetic's default budget here: a planner is waiting, and the old plan is a good start.
_LEAST_SECONDS, _SECONDS_AN_OPERATION, _MOST_SECONDS = 0.8, 0.0025, 10.0


class ReplanProblem(IPPSProblem):
    """An IPPSProblem over what is left to plan. Its schedules include the past."""

    def __init__(
        self, instance: Instance, past: Past, objectives: Sequence[ObjectiveLike], **options: Any
    ) -> None:
        self.past = past
        super().__init__(instance, objectives, **options)


def replan(
    earlier: Result | str | PathLike[str],
    at: float,
    events: Event | Sequence[Event] = (),
    *,
    solution: int | None = None,
    objectives: Sequence[ObjectiveLike] | None = None,
    algorithm: str | Algorithm | None = None,
    cold: bool = False,
    seconds: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Keep what has happened until ``at``, apply the events, and plan the rest again.

    The result holds whole schedules and the updated shop, and can be replanned in turn. It is never
    worse than pushing the old schedule later. The parameters not listed are those of `solve`.

    Parameters
    ----------
    earlier
        A result, or the path of its file.
    at
        The time of replanning.
    events
        What has become known at that time.
    solution
        The index of the schedule that the shop has followed; by default the knee.
    objectives
        By default the earlier result's. ``start_shift`` and ``machine_changes`` measure disruption.
    algorithm
        By default the earlier result's, or memetic where that was not one of our names.
    cold
        Search from scratch, not from the old schedule.
    """
    budget = Budget(seconds, generations, evaluations)
    result = earlier if isinstance(earlier, Result) else Result.load(earlier)
    clock = Clock()
    happened = [events] if isinstance(events, Event) else list(events)
    index = followed_solution(result, solution)
    plan = result.solutions[index]
    shop, past = situation(plan, at, happened, result.replans)
    wanted = as_list((result.objectives or ["makespan"]) if objectives is None else objectives)
    if algorithm is None:
        algorithm = name if (name := str(result.run.get("algorithm"))) in ALGORITHMS else "memetic"

    names = objective_names(shop, wanted, replanning=True)
    encoding = Encoding(OpenWork(shop, past, may_hold=True))
    pushed, n_open = _pushed(shop, encoding, names, wanted), len(encoding.operations)
    if n_open == 0:
        run = {"algorithm": "none", "seed": seed, "evaluations": 0, "status": "optimal"}
        fresh = Result(shop, pushed[:1], run | {"seconds": round(clock(), 4)})
    else:
        if algorithm == "memetic" and not budget.to_dict():
            budget = Budget(min(_MOST_SECONDS, max(_LEAST_SECONDS, _SECONDS_AN_OPERATION * n_open)))
        start = None if cold else plan
        problem = ReplanProblem(shop, past, wanted, decoder=decoder_for(algorithm), start=start)
        with using_threads(threads):
            fresh = solve_problem(
                problem, algorithm, budget, seed, parameters, callback, clock, pushed
            )
    n_earlier = sum(len(entry.get("interrupted", ())) for entry in result.replans)
    entry = {
        "time": tidy(at),
        "solution": index,
        "cold": cold,
        "events": [event.to_dict() for event in happened],
        "interrupted": [row.to_dict() for row in past.interrupted[n_earlier:]],
    }
    return replace(fresh, replans=(*result.replans, entry))


def followed_solution(result: Result, solution: int | None) -> int:
    """The index of the schedule to replan: the one asked for, or the knee."""
    if solution is None:
        return result.choose()
    if solution not in range(len(result.solutions)):
        last = len(result.solutions) - 1
        raise InputError(f"there is no solution {solution!r}; the result has 0 to {last}")
    return int(solution)


def _pushed(
    shop: Instance, encoding: Encoding, names: Sequence[str], objectives: Sequence[ObjectiveLike]
) -> list[Schedule]:
    """The old plan in its old order, pushed later or also pulled earlier, if feasible."""
    past, schedules = encoding.past, []
    for hold in (True, False):
        rows = encoding.decode(encoding.encode(past.planned, hold), APPEND, 0.0)
        plain, uses = Schedule(shop, rows), tool_use(shop, [*rows, *past.interrupted])
        if plain.makespan < FOREVER and all(use.needed <= use.limit for use in uses):
            values = {
                name: (tidy if name in BUILT_IN else as_written)(record_of(one)(plain, past))
                for name, one in zip(names, objectives, strict=True)
            }
            schedules.append(Schedule(shop, rows, values))
    return schedules
