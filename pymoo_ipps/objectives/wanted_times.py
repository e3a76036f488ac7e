"""How late a user's function wants work to be, found by putting off the jobs of one schedule.

The shop's own times say nothing of a tariff or a target date, so they cannot bound the waits.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from numbers import Real
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from pymoo_ipps.kernels.open_work import WantedTimes
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.user_functions import is_compiled, names_in
from pymoo_ipps.objectives.machine_code import machine_code
from pymoo_ipps.objectives.schedule_arrays import arrays_of, delayed
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.numbering import places
from pymoo_ipps.shop.schedule import Schedule, with_numbering
from pymoo_ipps.shop.steps import ScheduledOperation, tidy

TIMES = {"start", "end", "job_end", "job_ends"}
# Calls of a compiled function, and of a plain one, which may be a whole simulation.
_MOST_CALLS, _LEAST_CALLS, _OPERATIONS_IN_ALL = (4000, 120), 40, (3_000_000, 100_000)
_RUNGS_A_JOB, _FURTHEST, _MOST_NUMBERS = 30, 1e8, 200

_Rows = Sequence[ScheduledOperation]
_Delayed = Callable[[float], float]


def wanted_times(functions: Sequence[Any], base: Schedule, rows: _Rows, step: float) -> WantedTimes:
    """Where the functions gain most if the rows, or those of one job, come later."""
    wanted, until = list[float](), math.inf
    by_job = {row.job: list[ScheduledOperation]() for row in rows}
    for row in rows:
        by_job[row.job].append(row)
    for function in functions if rows else ():
        kind = int(not is_compiled(function))
        calls = int(np.clip(_OPERATIONS_IN_ALL[kind] / len(rows), _LEAST_CALLS, _MOST_CALLS[kind]))
        jobs = [*by_job.values()] if len(by_job) > 1 else []
        jobs = jobs[:: -(-len(jobs) * 2 * _RUNGS_A_JOB // calls) or 1]
        numbers, delaying = _reach_of(function)[1], _delaying(function, base)
        for group, rungs in [(rows, calls // 2), *((job, _RUNGS_A_JOB) for job in jobs)]:
            edges = np.array([min(row.start for row in group), max(row.end for row in group)])
            named = np.unique(np.subtract.outer(numbers, edges).round(9))
            delay, last = _best_delay(delaying(group), named[named > 0], rungs, step, base.makespan)
            wanted += [*(edges + delay)] * bool(delay)
            until = min(until, edges[1] + last) if group is rows else until
    return WantedTimes(wanted, until)


def names_read(function: Any) -> set[str]:
    """The names of all that a function may read of a schedule."""
    if is_compiled(function):
        return set(machine_code(function).arrays)
    return _reach_of(function)[0] if isinstance(function, FunctionType) else set(TIMES)


def _best_delay(
    value_at: _Delayed, named: Array, rungs: int, step: float, length: float
) -> tuple[float, float]:
    """The least delay with the best value, or 0; and the last for which the function has one."""
    plain, last = value_at(0), math.inf
    if value_at(0) != plain:  # it is noisy, or fails here
        return 0, last
    furthest = min(max(_FURTHEST, 1000 * length), FOREVER / 100)
    values = {0.0: plain}
    for delay in np.unique(np.geomspace(1, max(1, furthest / step), rungs).round()) * step:
        if math.isnan(value := value_at(delay)):  # its tables end here
            last = max(values)
            break
        values[delay] = value
    named = named[named < last]
    extra = {delay: value_at(delay) for delay in named[:: 1 + len(named) // rungs]}
    # In a tariff that repeats, the first good period is as good as any.
    best = min(values, key=values.__getitem__)
    near = next(d for d, v in values.items() if v <= values[best] + 0.01 * (plain - values[best]))
    found = [(0.0, plain), *(_refined(value_at, one, step, last) for one in {near, best} if one)]
    found = [*sorted(found), *((d, value) for d, value in extra.items() if not math.isnan(value))]
    least = min(value for _, value in found)
    if least >= plain - 1e-9 * abs(plain):
        return 0, last
    return next(delay for delay, value in found if value <= least + 1e-6 * (plain - least)), last


def _refined(value_at: _Delayed, delay: float, step: float, last: float) -> tuple[float, float]:
    """The best delay nearby, digit by digit, and its value."""
    best = value_at(delay), delay
    for power in range(int(math.log10(delay / step) + 1e-9), -1, -1):
        around = best[1] + step * 10**power * np.arange(-5, 6)
        tried = ((value_at(one), one) for one in around[(around > 0) & (around <= last)])
        best = min([best, *(one for one in tried if not math.isnan(one[0]))])
    return best[1], best[0]


def _delaying(function: Any, base: Schedule) -> Callable[[_Rows], _Delayed]:
    """For some rows, the function's value by their delay; NaN where it has none."""

    def in_python(group: _Rows) -> _Delayed:
        moved = set(group)
        rest = [row for row in base.operations if row not in moved]

        def value_at(by: float) -> float:
            later = (r._replace(start=tidy(r.start + by), end=tidy(r.end + by)) for r in group)
            schedule = with_numbering(Schedule(base.instance, [*rest, *later]), base._numbering)
            with suppress(Exception):
                return value if math.isfinite(value := float(function(schedule))) else math.nan
            return math.nan

        return value_at

    if not is_compiled(function):
        return in_python
    code, arrays = machine_code(function), arrays_of(base)
    everywhere = places(base.instance, base._numbering)
    keys = [job and op and (job.id, op.id) for job, own in everywhere for op in own]
    number = {key: k for k, key in enumerate(keys)}

    def compiled(group: _Rows) -> _Delayed:
        moves, ends = np.zeros(len(keys)), np.zeros(len(everywhere))
        moves[[number[row[:2]] for row in group]] = 1
        ends[arrays.job[moves > 0]] = 1
        return lambda by: code.value(delayed(arrays, by * moves, by * ends))

    return compiled


def _reach_of(function: Any) -> tuple[set[str], Array]:
    """The names in a function and in its helpers, and the numbers there that may be times."""
    names, numbers, seen, due = set[str](), set[float](), set[int](), [function]
    for thing in due:  # which grows meanwhile
        if isinstance(thing, Real):
            numbers.add(thing if 0 < thing < FOREVER else 0)  # type: ignore[operator, arg-type]
        elif id(thing) not in seen:
            seen.add(id(thing))
            names.update(thing.co_names if isinstance(thing, CodeType) else ())
            due += _parts_of(thing)
    short = [one for one in map(float, numbers) if one and round(one, 3) == one]
    return names, np.array(sorted(short)[-_MOST_NUMBERS:])


def _parts_of(thing: Any) -> Iterator[Any]:
    if isinstance(thing, CodeType):
        yield from thing.co_consts
    elif isinstance(thing, list | tuple | dict | np.ndarray):
        size = thing.size if isinstance(thing, np.ndarray) else len(thing)
        items = thing.values() if isinstance(thing, dict) else getattr(thing, "flat", thing)
        yield from items if size <= _MOST_NUMBERS else ()
    elif callable(thing) and (inner := getattr(thing, "__wrapped__", None)):
        yield inner
    elif isinstance(thing, FunctionType) and "site-packages" not in thing.__code__.co_filename:
        yield from (thing.__code__, thing.__defaults__)
        with suppress(ValueError):  # a cell that is still empty
            yield from [cell.cell_contents for cell in thing.__closure__ or ()]
        yield from (thing.__globals__.get(name) for name in names_in(thing.__code__))
