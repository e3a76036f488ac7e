"""Rows of X that have one job after another, and the shops that this suits."""

import heapq

import numpy as np

from pymoo_ipps.kernels.earliest_options import pick_earliest_options
from pymoo_ipps.kernels.flat import FlatShop, scratch_timetable
from pymoo_ipps.kernels.network import NONE, performed
from pymoo_ipps.kernels.rules.assembly import handed_down
from pymoo_ipps.kernels.rules.waiting import wait_genes
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction.rules import due_dates, work_ahead, work_of_jobs
from pymoo_ipps.problems.encoding import Encoding

_FEWEST_JOBS = 20
_JOBS_A_FAMILY = 3
_MOST_DISORDER = 0.09  # random routes have 0.25


def is_order_book(encoding: Encoding) -> bool:
    """Whether there are many jobs, and they come in families or flow through stages."""
    shop = encoding.flat
    sizes = shop.jobs["end_operation"] - shop.jobs["first_operation"]
    if np.count_nonzero(sizes) < _FEWEST_JOBS:
        return False
    if len(np.unique(encoding.families)) * _JOBS_A_FAMILY <= len(sizes):
        return True
    options = shop.options[shop.options["operation"] != NONE]
    steps = np.argsort(shop.topological)[options["operation"]]
    shares = (steps - shop.jobs["first_operation"][options["job"]] + 0.5) / sizes[options["job"]]
    machines = options["machine"]
    stages = np.bincount(machines, shares)[machines] / np.bincount(machines)[machines]
    return bool(np.abs(shares - stages).mean() < _MOST_DISORDER)


def in_turns(shop: FlatShop, x: Array, keys: Array) -> Array:
    """The row with its jobs in the order of their keys, parts first. Nothing waits."""
    n, y = len(shop.operations), x.copy()
    keys = handed_down(shop, np.argsort(np.argsort(keys, kind="stable")), np.full(len(keys), 1e-4))
    jobs = shop.operations["job"][x[:n]]
    y[:n], y[wait_genes(shop)] = x[:n][np.lexsort([jobs, keys[jobs]])], 0
    return y


def job_by_job(shop: FlatShop, x: Array) -> Array:
    """`in_turns`, by the mean places of the jobs' operations."""
    order = x[: len(shop.operations)]
    jobs, size = shop.operations["job"][order[performed(shop, x)[order]]], len(shop.jobs)
    counts = np.bincount(jobs, minlength=size).clip(min=1)
    return in_turns(shop, x, np.bincount(jobs, np.arange(len(jobs)), size) / counts)


def in_campaigns(encoding: Encoding, x: Array, count: int) -> Array:
    """The jobs by due date in so many campaigns, each by family, with their earliest options."""
    shop, x = encoding.flat, x.copy()
    work, x[: len(shop.operations)] = work_of_jobs(shop, x), shop.topological
    ranks = np.argsort(np.lexsort([shop.jobs["ready"], due_dates(shop, work)]))
    batches = ranks * count // len(ranks) * len(ranks) + encoding.families
    _, batch, sizes = np.unique(batches, return_inverse=True, return_counts=True)
    urgency = (np.bincount(batch, ranks) / sizes)[batch]
    x = in_turns(shop, x, np.argsort(np.lexsort([ranks, batch, urgency])))
    pick_earliest_options(shop, scratch_timetable(shop), x, 1.0)
    return x


def fewest_late(shop: FlatShop, x: Array) -> Array:
    """The jobs by due date; but whenever one would be late, the longest so far goes to the end.

    That is the rule of Moore and Hodgson (Moore 1968), with the shop as one machine that is as
    busy as its busiest.
    """
    n, work = len(shop.operations), work_of_jobs(shop, x)
    machines = shop.options["machine"][shop.operations["first_option"] + x[n : 2 * n]]
    lengths = work * np.bincount(machines, work_ahead(shop, x)[0]).max() / (work.sum() or 1)
    keys, end, longest = due_dates(shop, work), 0.0, list[tuple[float, int]]()
    ranks = np.argsort(np.argsort(keys, kind="stable"))
    for j in np.argsort(ranks).tolist():
        heapq.heappush(longest, (-lengths[j], j))
        end += lengths[j]
        if end + work[j] - lengths[j] > keys[j]:
            _, late = heapq.heappop(longest)
            end, ranks[late] = end - lengths[late], ranks[late] + len(ranks)
    return in_turns(shop, x, ranks)
