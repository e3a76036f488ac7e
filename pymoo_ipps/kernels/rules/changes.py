"""Changes of tool, set-up and job."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from pymoo_ipps.kernels.network import GENE, NONE, Network, record
from pymoo_ipps.kernels.open_work import OpenWork, RuleArrays, dense
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline

_TOOLING = record("", "tool tad")


@bundle
class ChangeRule(Network):
    tooling: Array  # by option
    change_class: Array  # by job; those that no table names share one
    job_change: Array  # from class to class; the change within one job is never looked up
    tool_change: float
    setup_change: float
    has_changes: bool


def flatten(work: OpenWork, network: Network) -> RuleArrays:
    shop, table = work.instance, work.instance.job_change
    named, times = dict[str, int](), np.full((1, 1), 0.0 if isinstance(table, Mapping) else table)
    if isinstance(table, Mapping):
        named = {name: k for k, name in enumerate(sorted(set(table).union(*table.values())))}
        times = dense(table, named, spare=1)
    labels: dict[str | None, int] = defaultdict(lambda: len(labels))
    fields = {
        "tooling": np.array([(labels[o.tool], labels[o.tad]) for *_, o in work.options], _TOOLING),
        "change_class": np.array([named.get(job.id, len(named)) for job in shop.jobs], GENE),
        "job_change": times.astype(float),
        "tool_change": float(shop.tool_change),
        "setup_change": float(shop.setup_change),
        "has_changes": shop.has_change_times,
    }
    return RuleArrays(fields, [times, shop.tool_change, shop.setup_change], shop.has_change_times)


def least_changes(shop: ChangeRule) -> Array:
    """The change time that each job cannot avoid: its first loading."""
    return np.asarray((shop.tool_change + shop.setup_change) * (shop.jobs["last"] == NONE))


def typical_change(shop: ChangeRule) -> float:
    """The mean time to load a part."""
    return float(shop.tool_change + shop.setup_change + shop.job_change.mean())


@inline
def part_stays(shop: ChangeRule, o: int, job_last: int, machine_job: int) -> bool:
    """Whether option ``o`` finds its part on the machine, which last worked on ``machine_job``."""
    option = shop.work[o]
    if not shop.has_changes or machine_job != option.job or job_last == NONE:
        return False
    return bool(shop.work[job_last].machine == option.machine)


@inline
def loading_time(shop: ChangeRule, machine_job: int, job: int) -> float:
    """The change time for a part that is loaded after ``machine_job``."""
    time = shop.tool_change + shop.setup_change
    if machine_job != NONE and machine_job != job:
        time += shop.job_change[shop.change_class[machine_job], shop.change_class[job]]
    return time


@inline
def change_time(shop: ChangeRule, o: int, job_last: int, machine_job: int) -> float:
    """The change time before option ``o``, given the job's last option and the machine's job."""
    if not shop.has_changes:
        return 0.0
    if not part_stays(shop, o, job_last, machine_job):
        return loading_time(shop, machine_job, shop.work[o].job)
    last, option = shop.tooling[job_last], shop.tooling[o]
    tool = shop.tool_change if last.tool != option.tool else 0.0
    return tool + (shop.setup_change if last.tad != option.tad else 0.0)


@inline
def keeps_change(shop: ChangeRule, job: int, follower: Any) -> bool:
    """Whether the change before a timetable's slot is the same with ``job`` directly before it."""
    if not shop.has_changes:
        return True
    loading = loading_time(shop, job, shop.work[follower.option].job)
    return not follower.stays and follower.change == loading


@inline
def same_setup(shop: ChangeRule, a: int, b: int) -> bool:
    """Whether two options hold the part alike."""
    return bool(shop.tooling[a].tad == shop.tooling[b].tad)
