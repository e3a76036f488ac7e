"""What a run has shown: its status, bound and notes, or why it has no schedule."""

from collections.abc import Iterator, Sequence
from typing import Any

from pymoo_ipps.formats.benchmarks.fjs_vehicles import STATION
from pymoo_ipps.kernels.flat import imprecision
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.objectives.registry import name_of
from pymoo_ipps.problems.ipps import IPPSProblem
from pymoo_ipps.run.runner import Run
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.rules.deadlines import missed_deadlines
from pymoo_ipps.shop.rules.tools import tool_use
from pymoo_ipps.shop.schedule import Schedule
from pymoo_ipps.shop.steps import place_of, tidy


def verdict_of(run: Run, solutions: Sequence[Schedule]) -> dict[str, Any]:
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
    notes += _on_users_code(problem)
    status = "optimal" if proven else "interrupted" if run.interrupted else "feasible"
    return {"status": status, **verdict, **({"notes": notes} if notes else {})}


def why_infeasible(problem: IPPSProblem, X: Array, keeps_limits: bool) -> str:
    """The message for a run whose best rows are X."""
    if keeps_limits:
        return _why_endless(problem.schedule(X[0]))
    if len(X) == 0:
        return "No schedule was found before the run ended; give it a larger budget."
    G, n_limits = problem.evaluate(X[0], return_values_of=["G"]), len(problem.encoding.flat.limits)
    if not (G[:n_limits] > 0).any():
        if misses := missed_deadlines(problem.instance, problem.schedule(X[0]).operations):
            return f"No schedule was found that meets the deadlines. In the closest, {misses[0]}."
        n_limits += problem.encoding.flat.has_deadlines
        names = [repr(name_of(one)) for one in problem.criteria.constraints]
        names = [*names, *(f"G[{k}]" for k in range(n_limits + len(names), len(G)))]
        broken = [f"{name} is {g:g}" for name, g in zip(names, G[n_limits:], strict=True) if g > 0]
        closest = ", ".join(broken) or "an equality is missed"
        return f"No schedule was found that meets the constraints. In the closest, {closest}."
    rows = [*problem.schedule(X[0]).operations, *problem.encoding.past.interrupted]
    tightest = max(tool_use(problem.instance, rows), key=lambda use: use.needed - use.limit)
    return (
        "No schedule was found that meets the tool limits. "
        f"The tightest limit, in the closest schedule: {tightest}."
    )


def _why_endless(schedule: Schedule) -> str:
    shop = schedule.instance
    first = next(row for row in schedule.operations if row.end >= FOREVER)
    for noun, owners in (("machine", shop.machines), ("worker", shop.workers)):
        for owner in (one for one in owners if one.id == getattr(first, noun)):
            if owner.available >= FOREVER or any(end >= FOREVER for _, end in owner.downtime):
                return (
                    "No schedule was found that does without a machine or worker that is out for "
                    f"good. In the closest, {place_of(first)} needs {noun} {owner.id!r}."
                )
    return (
        "No schedule was found that ends before 1e15, the limit of all times. In the closest, "
        f"{place_of(first)} ends at {first.end:.3g}; check its times and calendars."
    )


def _on_users_code(problem: IPPSProblem) -> Iterator[str]:
    criteria, station = problem.criteria, problem.instance._machines_by_id.get(STATION)
    if station and station.unlimited and not callable(problem.decoder):
        yield (
            "The shop has a station, but no fleet is given, so no part waits for a vehicle. "
            "--vehicles N, or VehicleProblem, gives it one; published values have 2."
        )
    if names := ", ".join(name_of(criteria.given[k]) for k in criteria.plain):
        yield (
            f"Evaluated in Python, where no local search can see it: {names}. "
            "With pymoo_ipps.compiled, it is about as fast as a built-in objective."
        )
    if problem._is_overridden():
        yield (
            f"The values are those of {type(problem).__name__}'s own evaluation, which local "
            "searches cannot see, and `check` cannot repeat."
        )
