"""All that the package knows of an objective.

The families' modules import no numba, so that `check` needs none. `scorecard` compiles their
kernels, which therefore call no other function of ours.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any, Literal, NamedTuple, TypeAlias

from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.parts import Job, Operation, Option
from pymoo_ipps.shop.past import Past
from pymoo_ipps.shop.schedule import Schedule

# Given the flat shop, a filled timetable and a target, a kernel returns the value. A maximum has
# wide plateaus, so it adds all that lies above the target to the totals' overshoot, for a search.
Kernel: TypeAlias = Callable[[Any, Any, float], float]


class DependsOn(Flag):
    """What decides an objective's value."""

    PLAN = auto()  # the routes and options
    ORDER = auto()  # which operations follow one another
    JOB_ENDS = auto()
    STARTS = auto()  # of all operations


class Data(NamedTuple):
    """What a shop must have, or an objective is 0 for every schedule."""

    is_in: Callable[[Instance], bool]
    lack: str  # goes on from "X needs"


@dataclass(frozen=True)
class Objective:
    """One thing to minimise.

    Attributes
    ----------
    function
        The definition, on a Schedule. One that needs an earlier plan also takes the `Past`.
    kernels
        Their values add up to the same. Unless it depends on the starts, they also judge a plan by
        itself, on a timetable in which nothing waits.
    per_option
        For a sum over the chosen options: the share of one, given the shop, the past, its job and
        its operation. The bound and the scale follow from it. Kernels may add to it, not take.
    bound
        A value that no schedule beats, from the shop's `Relaxation`.
    scale
        Likewise: what one move typically changes it by, and the least change, or 0.
    data
        What the shop must have for it to mean anything.
    follows_makespan
        Whether shortening the critical path lowers it.
    caps_loads
        Whether no machine's load can exceed it.
    sums_work
        Whether it is the sum of the processing times.
    counts_jobs
        Whether it is a number of late jobs, however late they are.
    rewards_waiting
        Whether starting later can lower it.
    is_regular
        Whether its value on a timetable in which nothing waits is a lower bound.
    simplified
        Given the record and a shop, the record for that shop.
    """

    name: str
    function: Callable[..., float]
    depends_on: DependsOn
    kernels: tuple[Kernel, ...] = ()
    per_option: Callable[[Instance, Past, Job, Operation, Option], float] | None = None
    bound: Callable[[Any], float] = lambda relaxed: 0.0
    scale: Callable[[Any], tuple[float, float]] = lambda shop: (shop.typical_span, shop.time_step)
    needs: Literal["an earlier plan"] | None = None
    data: Data | None = None
    follows_makespan: bool = False
    caps_loads: bool = False
    sums_work: bool = False
    counts_jobs: bool = False
    rewards_waiting: bool = False
    is_regular: bool = True
    simplified: Callable[["Objective", Instance], "Objective"] = lambda record, shop: record

    def __call__(self, schedule: Schedule, past: Past | None = None) -> float:
        return self.function(schedule, *[past] * (self.needs == "an earlier plan"))
