"""Fill the cache with every kernel, by running all that uses one on a shop of each kind."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from pymoo_ipps import operators
from pymoo_ipps.algorithms.registry import ALGORITHMS, maker_of
from pymoo_ipps.datasets import generate
from pymoo_ipps.kernels.earliest_options import pick_earliest_options
from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.runtime.units import Unit, compile_ahead, wait_for
from pymoo_ipps.local_search.annealing.mix import MOVES, move_unit, picking_unit
from pymoo_ipps.local_search.construction.flow_search import FlowBeamSearch
from pymoo_ipps.local_search.fleet.search import TourAnnealing
from pymoo_ipps.local_search.pools.searches import crew_units
from pymoo_ipps.local_search.readiness import Readiness
from pymoo_ipps.local_search.registry import default_searches
from pymoo_ipps.local_search.scalarisation import scalarisation_of
from pymoo_ipps.local_search.solution import BlankSolution
from pymoo_ipps.objectives.decoder_code import decoder_units
from pymoo_ipps.objectives.handover import new_handover
from pymoo_ipps.objectives.registry import RECORDS
from pymoo_ipps.objectives.scorecard import address_of, call_users
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.run.solve import solve
from pymoo_ipps.shop import NoFeasibleScheduleError

_FLEXIBLE: dict[str, Any] = {"jobs": 4, "process_flexibility": 1, "sequence_flexibility": 1}
_FLEXIBLE |= {"transport": 3, "due_tightness": 1}
# The kinds that `FlatShop.constant_fields` tells apart.
KINDS: dict[str, dict[str, Any]] = {
    "job shops": {},
    "shops with set-ups, shifts, assembly or waiting": {"setup": 3, "shifts": 2},
    "shops with workers": {"workers": 3, "shifts": 2},
}


def _problems(rules: dict[str, Any]) -> Iterator[IPPSProblem]:
    """Between them, they need every search and every move but the `_rarer_units`."""
    yield IPPSProblem(generate(**_FLEXIBLE, **rules, tools=6, tool_tightness=0.5))
    for objectives in (["makespan", "total_workload"], ["total_tardiness"]):
        yield IPPSProblem(generate(**_FLEXIBLE, **rules), objectives)
    if rules:
        yield IPPSProblem(generate(**_FLEXIBLE, **rules), waiting=True)


def _rarer_units(problem: IPPSProblem) -> list[Unit]:
    """Those of the searches for order books, flow shops and pools, and of users' decoders."""
    blank = BlankSolution(problem, scalarisation_of(problem))
    units = [move_unit(blank, move) for move in MOVES if move.of_batches] + [picking_unit(blank)]
    units += [move_unit(blank, move) for move in MOVES if move.decoded and not any(move.shares)]
    units += decoder_units(blank.shop, blank.state.card, new_handover(blank.shop, 0))
    if not blank.shop.is_disjunctive:  # a station is an unlimited machine
        units += TourAnnealing()._units(blank)
    if blank.shop.is_disjunctive:
        units += FlowBeamSearch()._units(blank)
    return units + (crew_units(blank) if blank.shop.has_workers else [])


def compile_all(report: Callable[[str], object]) -> None:
    """Compile what the cache lacks, and report each kind of shop as it is done."""
    problems = {kind: list(_problems(rules)) for kind, rules in KINDS.items()}
    ahead = [
        Readiness(problem, [one for one in default_searches() if one.supports(problem)])
        for own in problems.values()
        for problem in own
    ]
    others = [unit for own in problems.values() for unit in _rarer_units(own[1])]
    compile_ahead(others)
    for kind, own in problems.items():
        flat, card = own[0].encoding.flat, own[0].criteria.scorecard()
        for each in (call_users, *(k for one in RECORDS.values() for k in one.kernels)):
            address_of(each, flat, card)
        _run_operators(own[-1])
        for name in ALGORITHMS:
            is_exact = getattr(maker_of(name), "is_exact", False)
            if not is_exact and name != "memetic":
                single = getattr(maker_of(name), "single_objective", False)
                with suppress(NoFeasibleScheduleError):
                    solve(own[0 if single else 1], algorithm=name, generations=2, seed=0)
        report(f"the decoders and operators for {kind}")
    for readiness in ahead:
        readiness.wait(is_timed=False)
    wait_for(others)
    for own in problems.values():
        with suppress(NoFeasibleScheduleError):
            solve(own[1], generations=2, seed=0)
    report("Memetic's searches")


def _run_operators(problem: IPPSProblem) -> None:
    """Those that no algorithm has by default."""
    rng = np.random.default_rng(0)
    X = operators.RandomSampling()._do(problem, 2, random_state=rng)
    operators.WaitMutation()._do(problem, X, random_state=rng)
    problem.encode(problem.schedule(X[0]))
    flat, x = problem.encoding.flat, problem.encoding.checked(X)[0].copy()
    pick_earliest_options(flat, scratch_timetable(flat), x, 1.0)  # which only order books need
    operators.GeneMutation()._do(problem, X, random_state=rng)
