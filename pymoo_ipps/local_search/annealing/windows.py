"""A large shop, one window of time after another.

A move costs as much as all that follows it, so a search of the whole gets nowhere. A window is a
small shop of its own: the most urgent jobs, behind all that earlier windows have settled.
"""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.open_work import OpenWork
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction.dispatching import dispatched
from pymoo_ipps.local_search.scalarisation import Scalarisation
from pymoo_ipps.objectives.criteria import Criteria
from pymoo_ipps.problems.encoding import Encoding
from pymoo_ipps.shop import ScheduledOperation
from pymoo_ipps.shop.limits import FOREVER

_FEWEST_OPERATIONS = 380
_JOBS_A_MACHINE = 1.4
_SETTLED_SHARE = 0.5
_LOOK_AHEAD = 0.5  # of a job's mean work


def window_share(shop: FlatShop) -> float:
    """The share of the operations that one window holds: enough jobs to keep all machines busy."""
    return max(
        _FEWEST_OPERATIONS / len(shop.operations),
        _JOBS_A_MACHINE * len(shop.machines) / len(shop.jobs),
    )


class Windows:
    """Hands out one window at a time, and settles the first part of what comes back."""

    def __init__(self, whole: Scalarisation, x: Array) -> None:
        self._whole, self._work = whole, whole.criteria.work
        rows = self._open_rows(whole.encoding, x)
        self._size = max(1, int(window_share(whole.shop) * len(rows)))
        self._waiting = _by_job(rows)
        self._open: list[ScheduledOperation] = []
        self._settled = list(self._work.past.fixed)
        self._routes = _by_job(self._settled)
        self._last_jobs: dict[tuple[str, str | None], str] = {}
        self._note_last_jobs(self._settled)

    @property
    def left(self) -> float:
        """About how many windows are still to come."""
        if not self._waiting:
            return 0.0
        beyond = len(self._open) + sum(map(len, self._waiting.values())) - self._size
        return 1 + max(0.0, beyond / (_SETTLED_SHARE * self._size))

    def next(self) -> tuple[Scalarisation, Array]:
        """The next window, and a solution of it."""
        size = math.inf if self.left < 1.5 else self._size
        for job in self._most_urgent():
            self._open += self._waiting.pop(job)
            if len(self._open) >= size:
                break
        work = self._part({row.job for row in self._open})
        encoding = Encoding(work)
        criteria = Criteria(work, encoding.flat, self._whole.criteria.objectives)
        return Scalarisation(encoding, criteria), dispatched(
            encoding, encoding.encode(self._open), None
        )

    def settle(self, window: Scalarisation, x: Array) -> None:
        """Fix the first part of a window's solution. The rest goes into the next window."""
        rows = self._open_rows(window.encoding, x)
        count = int(_SETTLED_SHARE * len(rows))
        self._settled += rows[:count]
        self._open = rows[count:]
        for row in rows[:count]:
            self._routes[row.job].append(row)
        self._note_last_jobs(rows[:count])

    def _note_last_jobs(self, rows: list[ScheduledOperation]) -> None:
        for row in rows:
            self._last_jobs["machine", row.machine] = self._last_jobs["worker", row.worker] = (
                row.job
            )

    def solution(self) -> Array:
        """The whole shop's X. Jobs that no window has reached follow as they were."""
        rest = sorted(
            (row for route in self._waiting.values() for row in route), key=lambda row: row.start
        )
        return self._whole.encoding.encode([*self._settled, *self._open, *rest], hold=False)

    def _most_urgent(self) -> list[str]:
        """The waiting jobs by their apparent tardiness cost, at the time that is reached."""
        jobs, ends = self._whole.shop.jobs, self._whole.relaxation.job_ends
        work, now = ends - jobs["ready"] + 1e-9, self._settled[-1].start if self._settled else 0
        slack, weight = jobs["ready"] - now, 1.0
        if self._whole.kinds.minds_due_dates[self._whole.kinds.sums_of_ends].any():
            latest = np.minimum(jobs["due"] - work.mean() - work, FOREVER)
            slack, weight = np.maximum(slack, latest - now), jobs["weight"] + 1e-9
        urgency = np.log(weight / work) - np.maximum(0, slack) / (_LOOK_AHEAD * work.mean())
        names = (self._work.jobs[j].id for j in np.argsort(-urgency, kind="stable"))
        return [name for name in names if name in self._waiting]

    def _part(self, jobs: set[str]) -> OpenWork:
        shop = self._work.instance
        # A user's function counts on all the jobs being there. Ours need only the last ones.
        if all(isinstance(one, str) for one in self._whole.criteria.objectives):
            shop = shop._with_only(jobs.union(self._last_jobs.values()))
        fixed = [row for job in shop.jobs for row in self._routes[job.id]]
        return OpenWork(shop, replace(self._work.past, fixed=fixed), False, only=jobs)

    @staticmethod
    def _open_rows(encoding: Encoding, x: Array) -> list[ScheduledOperation]:
        in_time_order = encoding.arrange(np.array([x]), APPEND, 0.0)[0]
        return encoding.decode(in_time_order, APPEND, 0.0)[len(encoding.past.fixed) :]


def _by_job(rows: list[ScheduledOperation]) -> dict[str, list[ScheduledOperation]]:
    routes = defaultdict(list)
    for row in rows:
        routes[row.job].append(row)
    return routes
