"""The classical dispatching rules, as settings for `queues`."""

from typing import NamedTuple

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop, scratch_timetable
from pymoo_ipps.kernels.network import NONE, performed
from pymoo_ipps.kernels.relaxation import Relaxation
from pymoo_ipps.kernels.rules.assembly import handed_down
from pymoo_ipps.kernels.rules.setups import typical_setup
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction.queues import RULE, dispatch, new_queues
from pymoo_ipps.shop.limits import FOREVER

ANY_SIZE = 2**30


class Dispatching(NamedTuple):
    """A rule by name, and its settings.

    Attributes
    ----------
    batch
        A machine keeps to a family for up to so many operations.
    work_weight
        As for `earliest_option`.
    slack_scale, setup_scale
        Those of ATC, in mean processing and set-up times.
    ahead, behind
        The shares of its job's later and earlier work that ATC adds to an operation's time.
    """

    name: str
    batch: float = 1
    work_weight: float = 0.0
    slack_scale: float = 2.0
    setup_scale: float = 1.0
    ahead: float = 0.0
    behind: float = 0.0


# From those for sums of ends to those for the makespan. The second goes by the work of whole jobs.
RULES = (
    *(Dispatching("atc"), Dispatching("atc", work_weight=1.0, ahead=1.0, behind=1.0)),
    *map(Dispatching, ("edd", "spt", "fifo", "mwkr")),
)


def work_ahead(shop: FlatShop, x: Array) -> tuple[Array, Array]:
    """By operation, its time in a plan and that of its job's later operations."""
    n, order = len(shop.operations), shop.topological
    times = shop.options["time"][shop.operations["first_option"] + x[n : 2 * n]] * performed(
        shop, x
    )
    done, ahead = np.cumsum(times[order]), np.zeros(n)
    ahead[order] = done[shop.jobs["end_operation"][shop.operations["job"][order]] - 1] - done
    return times, ahead


def work_of_jobs(shop: FlatShop, x: Array) -> Array:
    """The processing time of each job's plan."""
    return np.bincount(shop.operations["job"], work_ahead(shop, x)[0], len(shop.jobs))


def due_dates(shop: FlatShop, work: Array) -> Array:
    """Each job's due date or deadline, or that which an assembly hands down to it."""
    return handed_down(shop, np.minimum(shop.jobs["due"], shop.deadlines).clip(max=FOREVER), work)


def by_rule(relaxation: Relaxation, x: Array, how: Dispatching) -> Array:
    """The branches of ``x``, dispatched by a rule, with the options that end first."""
    shop, rule, work = relaxation.shop, np.zeros(1, RULE), work_of_jobs(relaxation.shop, x)
    jobs, times, due = shop.options["job"], shop.options["time"], due_dates(shop, work)
    rule["work_weight"], rule["batch"] = how.work_weight, min(how.batch, ANY_SIZE)
    priority = 0 * times
    if how.batch >= 2:
        rule["patience"] = typical_setup(shop)
    if how.name in ("edd", "spt"):
        priority = due[jobs] if how.name == "edd" else times
    elif how.name in ("fifo", "mwkr"):
        rule["arrival"], rule["work_left"] = how.name == "fifo", -1.0 * (how.name == "mwkr")
    else:
        own, ahead = (part[shop.options["operation"]] for part in work_ahead(shop, x))
        lengths = times + how.ahead * ahead + how.behind * np.maximum(0, work[jobs] - ahead - own)
        priority = np.log(lengths + 1e-300) - np.log(shop.jobs["weight"][jobs] + 1e-300)
        if (due < FOREVER).any():
            rule["slack"] = 1 / (how.slack_scale * lengths.mean() or 1)
        if relaxation.typical_transition:
            rule["setup"] = 1 / (how.setup_scale * relaxation.typical_transition)
    first = rule["work_left"] * work + rule["slack"] * np.maximum(0, due - work)
    return _dispatched(shop, x, rule, priority, first, due)


def by_places(shop: FlatShop, x: Array) -> Array:
    """The plan of ``x``, dispatched with the places in its order as priorities."""
    n, rule, zeros = len(shop.operations), np.zeros(1, RULE), np.zeros(len(shop.jobs))
    rule["work_weight"], priority = NONE, np.argsort(x[:n])[shop.options["operation"]]
    return _dispatched(shop, x, rule, priority, zeros, zeros)


def _dispatched(
    shop: FlatShop, x: Array, rule: Array, priority: Array, first: Array, due: Array
) -> Array:
    """Jobs come into play by their release, and then by ``first`` and their least priority."""
    least, x = np.full(len(shop.jobs), np.inf), x.copy()
    np.minimum.at(least, shop.options["job"], priority)
    admission = np.lexsort([first + least, shop.jobs["ready"]])
    dispatch(shop, scratch_timetable(shop), new_queues(shop, rule, priority, admission, due), x)
    return x
