"""Assembly. The order that it asks for is among the network's edges."""

import numpy as np

from pymoo_ipps.kernels.network import GENE, Network
from pymoo_ipps.kernels.open_work import OpenWork, RuleArrays
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline
from pymoo_ipps.shop.network import predecessors_first
from pymoo_ipps.shop.rules import assembly


@bundle
class AssemblyRule(Network):
    parts: Array  # the jobs that each job waits for, job by job
    first_part: Array  # by job, and one more
    assemblies: Array  # likewise, those that wait for it
    first_assembly: Array
    job_order: Array  # parts first
    has_assembly: bool


def flatten(work: OpenWork, network: Network) -> RuleArrays:
    jobs, is_used = work.jobs, work.uses(assembly)
    number = {job.id: j for j, job in enumerate(jobs)}
    pairs = [(j, number[part]) for j, job in enumerate(jobs) for part in job.after]
    (wholes, parts), bounds = np.array(pairs, GENE).reshape(-1, 2).T, np.arange(len(jobs) + 1)
    by_part = np.argsort(parts, kind="stable")
    order = [number[job.id] for job in (predecessors_first(jobs) if is_used else jobs)]
    fields = {
        "parts": parts.copy(),
        "first_part": np.searchsorted(wholes, bounds).astype(GENE),
        "assemblies": wholes[by_part],
        "first_assembly": np.searchsorted(parts[by_part], bounds).astype(GENE),
        "job_order": np.array(order, GENE),
        "has_assembly": is_used,
    }
    return RuleArrays(fields)


def parts_of(shop: AssemblyRule, job: int) -> Array:
    """The jobs that it waits for."""
    return shop.parts[shop.first_part[job] : shop.first_part[job + 1]]


@inline
def has_parts(shop: AssemblyRule, job: int) -> bool:
    """Whether it waits for other jobs."""
    return bool(shop.first_part[job] < shop.first_part[job + 1])


@inline
def mark_linked_jobs(shop: AssemblyRule, job: int, later: bool, marks: Array, mark: int) -> None:
    """Mark the jobs that wait for it, or else those that it waits for."""
    bounds = shop.first_assembly if later else shop.first_part
    for k in range(bounds[job], bounds[job + 1]):
        marks[shop.assemblies[k] if later else shop.parts[k]] = mark


def handed_down(shop: AssemblyRule, dates: Array, work: Array) -> Array:
    """When each job has to end, so that it and all that it goes into keep their dates."""
    dates = dates.astype(float)
    for job in shop.job_order[::-1] if shop.has_assembly else ():
        parts = parts_of(shop, job)
        dates[parts] = np.minimum(dates[parts], dates[job] - work[job])
    return dates
