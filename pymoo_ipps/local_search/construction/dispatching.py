"""Put a plan in order by a dispatching rule."""

import numpy as np

from pymoo_ipps.kernels.decoders.decoding import APPEND, HYBRID, INSERTION
from pymoo_ipps.kernels.delays import UNTIL_DUE
from pymoo_ipps.kernels.earliest_options import pick_earliest_options
from pymoo_ipps.kernels.flat import FlatShop, scratch_timetable
from pymoo_ipps.kernels.network import GENE
from pymoo_ipps.kernels.rules.assembly import handed_down
from pymoo_ipps.kernels.rules.waiting import genes_for
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction.rules import (
    by_places,
    due_dates,
    work_ahead,
    work_of_jobs,
)
from pymoo_ipps.problems.encoding import Encoding

# Operations times jobs, which the decoders' time grows with: in a plain shop, and in any other.
_LARGEST_PLAIN, _LARGEST = 3e7, 1e6
_DEADLINES_FIRST = 0.6
_ROUNDS_OF_PICKING = 3


def by_priority_rule(
    encoding: Encoding,
    x: Array,
    makespan_share: float,
    rng: np.random.Generator,
    keeps_routes: bool = False,
    picks_options: bool = False,
) -> Array:
    """The plan of ``x`` in a new order: the most work left first, or by due dates or deadlines.

    With ``keeps_routes``, each job's own operations keep their order. With ``picks_options``, and
    unless the shop is disjunctive, operations take the options that end first.
    """
    flat, n = encoding.flat, len(encoding.operations)
    x = x.copy()
    if flat.may_wait:  # the old waits suit no other order
        x[encoding.waits] = 0
        x[flat.pass_gene] = x[flat.pass_gene] or rng.integers(encoding.upper[flat.pass_gene] + 1)
    order = flat.topological
    if keeps_routes:
        order = encoding.arrange(x[None], APPEND, 0.0)[0, :n]
        order = order[np.argsort(flat.operations["job"][order], kind="stable")]
    times = flat.options["time"][flat.operations["first_option"] + x[n : 2 * n]]
    times = (times * encoding.performed(x))[order]
    jobs, done = flat.operations["job"][order], np.cumsum(times)
    last = flat.jobs["end_operation"][jobs] - 1
    work = np.bincount(jobs, times, len(flat.jobs))
    left, whole = done[last] - done + times, work[jobs]
    noise = rng.lognormal(0, rng.uniform(0, 0.15), len(flat.jobs))[jobs]
    if by_work := rng.random() < makespan_share**0.3:
        beyond = handed_down(flat, np.zeros(len(work)), work)[jobs]
        priority = (beyond - (whole if flat.has_changes and rng.random() < 0.5 else left)) * noise
    else:
        # Apparent tardiness cost: the least slack first, but short and weighty jobs earlier.
        due = handed_down(flat, flat.jobs["due"], work)[jobs]
        ready, typical = flat.jobs["ready"][jobs], whole.mean() or 1.0
        due = np.where(np.isfinite(due), due, ready + 2 * whole) - ready.min()
        worth = np.log(flat.jobs["weight"][jobs] + 1e-9) - np.log(whole / typical + 1e-9)
        priority = due + rng.random() * whole - rng.random() * left
        priority += typical * (np.log(noise) - rng.random() ** 2 * worth)
    x[:n] = order[np.argsort(priority, kind="stable")]
    # A machine that never waits would begin jobs that are due much later.
    never_waits = 0.7 if by_work else 0.2
    if flat.has_deadlines and rng.random() < _DEADLINES_FIRST:
        latest = handed_down(flat, flat.deadlines, work)[jobs] - rng.random() * left
        x[:n], never_waits = order[np.lexsort([priority, latest])], 0.5
    if picks_options and flat.has_options and not flat.is_disjunctive:
        for _ in range(_ROUNDS_OF_PICKING):
            timed = dispatched(encoding, x)
            pick_earliest_options(flat, scratch_timetable(flat), timed, rng.uniform(0.5, 3))
            x[n:] = timed[n:]
        never_waits = 0.85
    without_delay = rng.random() < never_waits or _is_large(flat)
    return dispatched(
        encoding, x, rng.choice([0.0, 0.2]) if without_delay and not keeps_routes else None
    )


def just_in_time(encoding: Encoding, x: Array, stretch: float) -> Array:
    """The branches of ``x``, with each job ending when it is due, as far as there is room.

    Its earlier steps get so many times their work, and thereby keep out of the last ones' way.
    """
    flat, n, x = encoding.flat, len(encoding.operations), x.copy()
    due = np.minimum(due_dates(flat, stretch * work_of_jobs(flat, x)), flat.last_due)
    (times, ahead), order = work_ahead(flat, x), flat.topological
    starts = due[flat.operations["job"]] - np.where(ahead, stretch * (ahead + times), times)
    x[:n] = order[np.argsort(starts[order], kind="stable")]
    x[encoding.waits] = genes_for(flat, starts)
    pick_earliest_options(flat, scratch_timetable(flat), x, 0.0)
    x[encoding.waits], x[flat.pass_gene] = 0, UNTIL_DUE
    return x


def _is_large(flat: FlatShop) -> bool:
    return len(flat.operations) * len(flat.jobs) >= (_LARGEST_PLAIN if flat.is_plain else _LARGEST)


def dispatched(encoding: Encoding, x: Array, theta: float | None = 0.0) -> Array:
    """The row, or rows, with the order read as priorities by Giffler and Thompson's rule.

    Without a theta, the operations fill the earliest gaps instead. In a very large shop it is 0.
    """
    if theta is None:
        return encoding.arrange(np.atleast_2d(x), INSERTION, 0.0).reshape(x.shape)
    if _is_large(encoding.flat):
        return np.array([by_places(encoding.flat, row) for row in np.atleast_2d(x)], GENE).reshape(
            x.shape
        )
    return encoding.arrange(np.atleast_2d(x), HYBRID, theta).reshape(x.shape)
