"""Find out whether a user's function gains when operations wait."""

import copy

import numpy as np

from pymoo_ipps.kernels.decoders.decoding import decoder_number
from pymoo_ipps.kernels.delays import N_PASSES
from pymoo_ipps.local_search.construction.dispatching import dispatched
from pymoo_ipps.objectives.wanted_times import TIMES, names_read
from pymoo_ipps.operators.mutation import WaitMutation
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.own_functions import times_wanted_by
from pymoo_ipps.run.seeding import seeded

_SAMPLES, _WAITS = 3, 12


def with_waiting_if_it_pays(problem: IPPSProblem) -> IPPSProblem:
    """The problem, with waiting if delays lower a function in some trial schedules."""
    own = [one for one in problem.criteria.given if callable(one)]
    is_open = problem._waiting is None and not (problem.waiting or problem._waiting_was_tried)
    if not (own and is_open) or problem._is_overridden():
        return problem
    with seeded(0):
        is_timed = any(TIMES & names_read(one) for one in own)
        if is_timed or times_wanted_by(problem.criteria, problem.encoding).times:
            waiting = problem._remade(problem.instance, problem.decoder, True)
            if waiting.criteria.work.wanted.times or _gains_by_short_waits(waiting):
                return _with_start(waiting, problem)
    problem = copy.copy(problem)
    problem._waiting_was_tried = True
    return problem


def _gains_by_short_waits(problem: IPPSProblem) -> bool:
    """Try the timing passes, and waits of single operations."""
    waiting, encoding, rng = copy.copy(problem), problem.encoding, np.random.default_rng(0)
    X = encoding.random_rows(_SAMPLES, rng)
    X[0], X[:, encoding.flat.pass_gene] = encoding.encode([]), 0
    X = np.repeat(dispatched(encoding, X, None), N_PASSES + _WAITS, axis=0)
    trial = np.arange(len(X)) % (N_PASSES + _WAITS)
    X[:, encoding.flat.pass_gene] = trial * (trial < N_PASSES)
    X[trial >= N_PASSES] = WaitMutation()._do(waiting, X[trial >= N_PASSES], random_state=rng)
    waiting.decoder = "append"  # or a wait would change the order, and that might be the gain
    values = np.hstack(waiting.measure(X))[:, _columns_of_users(problem)]
    values = values.reshape(_SAMPLES, N_PASSES + _WAITS, -1)
    return bool((values < values[:, :1] - 1e-9 * np.abs(values[:, :1])).any())


def _with_start(waiting: IPPSProblem, problem: IPPSProblem) -> IPPSProblem:
    if problem.start is not None:
        decoder = decoder_number(problem.decoder)
        rows = problem.encoding.decode(problem.start, decoder, problem.theta)
        waiting.start = waiting.encoding.encode(rows)
    return waiting


def _columns_of_users(problem: IPPSProblem) -> list[int]:
    """Their places in F and G side by side."""
    criteria, n_limits = problem.criteria, len(problem.encoding.flat.limits)
    places = (k for k, one in enumerate(criteria.given) if callable(one))
    return [k + n_limits * (k >= len(criteria.objectives)) for k in places]
