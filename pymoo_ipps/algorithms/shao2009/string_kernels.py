"""Shao's scheduling chromosome: a string of job numbers padded with 0, then each job's plan."""

from pymoo_ipps.kernels.runtime.jit import Array, inline, kernel
from pymoo_ipps.kernels.runtime.rng import below, other_than, uniform

_EMPTY = -1


@kernel
def expand(strings: Array, routes: Array, lengths: Array, turns: Array, X: Array) -> None:
    """Write each string's order into X: a job's k-th turn is the k-th operation of its plan.

    ``routes[job, plan]`` has the performed operations, ``lengths[job, plan]`` of them, then the
    skipped ones, which come last in X, and then -1.
    """
    n_jobs = len(turns)
    size = strings.shape[1] - n_jobs
    for row in range(len(strings)):
        string, filled = strings[row], 0
        for job in range(n_jobs):
            turns[job] = 0
        for k in range(size):
            job = string[k] - 1
            if job >= 0:
                X[row, filled] = routes[job, string[size + job], turns[job]]
                turns[job] += 1
                filled += 1
        for job in range(n_jobs):
            plan = string[size + job]
            for k in range(lengths[job, plan], routes.shape[2]):
                if routes[job, plan, k] >= 0:
                    X[row, filled] = routes[job, plan, k]
                    filled += 1


@inline
def _convert(string: Array, size: int, old: int, new: int, wanted: int, rng: Array) -> None:
    """Turn so many of the entries ``old``, drawn at random, into ``new``."""
    left = 0
    for k in range(size):
        left += string[k] == old
    for k in range(size):
        if wanted > 0 and string[k] == old:
            if uniform(rng) * left < wanted:
                string[k] = new
                wanted -= 1
            left -= 1


@kernel
def cross_strings(parents: Array, children: Array, size: int, rng: Array) -> None:
    """Jobs with one plan in both parents stay put; the others come from the other parent."""
    for mating in range(parents.shape[1]):
        for side in range(2):
            own, donor = parents[side, mating], parents[1 - side, mating]
            child, spare = children[side, mating], 0
            for k in range(size):
                differs = own[k] > 0 and own[size + own[k] - 1] != donor[size + own[k] - 1]
                child[k] = _EMPTY if differs else own[k]
                spare += differs
                spare -= donor[k] > 0 and own[size + donor[k] - 1] != donor[size + donor[k] - 1]
            if spare > 0:
                _convert(child, size, _EMPTY, 0, spare, rng)
            elif spare < 0:
                _convert(child, size, 0, _EMPTY, -spare, rng)
            place = 0
            for k in range(size):
                if donor[k] > 0 and own[size + donor[k] - 1] != donor[size + donor[k] - 1]:
                    while child[place] != _EMPTY:
                        place += 1
                    child[place] = donor[k]
            for k in range(size, len(child)):
                child[k] = donor[k]


@kernel
def change_plans(strings: Array, lengths: Array, n_plans: Array, jobs: Array, rng: Array) -> None:
    """Give one of the jobs another plan, and as many turns as that plan has operations."""
    size = strings.shape[1] - len(n_plans)
    for row in range(len(strings) if len(jobs) else 0):
        string, job = strings[row], jobs[below(rng, len(jobs))]
        old = string[size + job]
        string[size + job] = new = other_than(rng, old, n_plans[job])
        growth = lengths[job, new] - lengths[job, old]
        if growth > 0:
            _convert(string, size, 0, job + 1, growth, rng)
        elif growth < 0:
            _convert(string, size, job + 1, 0, -growth, rng)
