"""Learn by trying what a record says of a built-in objective: its scale, and what lowers it."""

from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pymoo_ipps.kernels.decoders.decoding import INSERTION, OWN
from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.precision import common_step
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.kernels.variation import change_branches, change_options
from pymoo_ipps.objectives.criteria import Criteria
from pymoo_ipps.objectives.evaluation import evaluate
from pymoo_ipps.objectives.machine_code import machine_code, unpacked
from pymoo_ipps.objectives.schedule_arrays import ScheduleArrays, delayed
from pymoo_ipps.problems.encoding import Encoding

_SAMPLES, _JOBS_TRIED, _MUTANTS = 3, 8, 24
_ALIKE = 0.9


class Probe(NamedTuple):
    """A function's typical and least change, and whether only the last job's end counts."""

    unit: float
    step: float
    follows_makespan: bool
    evaluations: int


def probe(encoding: Encoding, criteria: Criteria, k: int) -> Probe:
    """Delay single jobs of a few random schedules. If that changes nothing, change the plan."""
    flat, rng, span = encoding.flat, np.random.default_rng(0), criteria.relaxation.typical_span
    X = encoding.random_rows(_SAMPLES, rng)
    changes, follows_makespan, delays = list[float](), True, 0
    decoder = OWN if criteria.work.decoder else INSERTION
    for x in X:
        card = criteria.scorecard()
        F, G = np.empty((1, len(card.columns))), np.empty((1, len(flat.limits)))
        evaluate(flat, scratch_timetable(flat), card, x[None], decoder, 0.0, F, G, X[:0], F[:0])
        criteria.raise_failure(card)
        arrays = unpacked(card.reals, card.integers, card.flags)
        order = np.argsort(-arrays.job_end, kind="stable")
        jobs = [order[0], *rng.permutation(order[1:])[:_JOBS_TRIED]]
        rise = partial(_rise, criteria.given[k], arrays)
        changes += [abs(rise(job, span)) for job in jobs]
        others = [job for job in jobs if arrays.job_end[job] + span / 100 < arrays.makespan]
        follows_makespan &= rise(jobs[0], span / 100) > 0
        follows_makespan &= not np.any([rise(job, span / 100) for job in others])
        delays += len(jobs) + 1 + len(others)
    mutants, once = X[np.zeros(_MUTANTS, int)], np.ones(_MUTANTS, np.int64)
    for mutate, rows in ((change_options, mutants[1:16]), (change_branches, mutants[16:])):
        mutate(flat, scratch_timetable(flat), rows, once, rng_stream(rng))
    F, _ = encoding.measure(np.vstack([mutants, X]), decoder, 0.0, criteria)
    values = F[:, criteria.compiled.index(k)]
    by_plan = [change for change in abs(values[:_MUTANTS] - values[0]) if change > 0]
    unit = float(np.mean([c for c in changes if c > 0] or by_plan or [np.ptp(values)]))
    step = min(unit, common_step(abs(values)))
    if "outputs" in machine_code(criteria.given[k]).arrays and not any(changes):
        X = encoding.random_rows(_MUTANTS, rng)  # no delay shows in those, so compare schedules
        values, _ = encoding.measure(X, OWN, 0.0, criteria)
        makespans = (encoding.times(X, OWN, 0.0)[1] * encoding.performed(X)).max(axis=1)
        with np.errstate(all="ignore"):
            likeness = np.corrcoef(values[:, criteria.compiled.index(k)], makespans)[0, 1]
        follows_makespan, delays = bool(likeness > _ALIKE), delays + _MUTANTS // 2
    return Probe(unit, step, follows_makespan, _SAMPLES + len(F) + 2 * delays)


def _rise(function: Any, arrays: ScheduleArrays, job: int, delay: float) -> float:
    """By how much the function rises if all of one job comes later. It may refuse such a time."""
    is_job = np.arange(len(arrays.job_end)) == job
    later = delayed(arrays, delay * (arrays.performed & (arrays.job == job)), delay * is_job)
    with suppress(Exception), np.errstate(all="raise"):
        return float(function(later) - function(arrays))
    return 0.0
