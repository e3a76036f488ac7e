"""One order of work, under several sets of processing times."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_ipps import InputError, Instance, compiled
from pymoo_ipps.problems import IPPSProblem, append, restart

# The rows of outputs are the ends in each scenario, then the starts, then the processing times.


@compiled
def mean_makespan(s: Any) -> Any:
    count = len(s.outputs) // 3
    return round(sum([s.outputs[k].max() for k in range(count)]) / count, 9)


@compiled
def worst_makespan(s: Any) -> Any:
    return round(s.outputs[: len(s.outputs) // 3].max(), 9)


@compiled
def mean_tardiness(s: Any) -> Any:
    count, total = len(s.outputs) // 3, 0.0
    for k in range(count):
        late = np.zeros(len(s.due))
        for op, job in enumerate(s.job):
            if s.performed[op]:
                late[job] = max(late[job], s.outputs[k, op] - s.due[job])
        total += (late * s.weight).sum()
    return round(total / count, 9)


class ScenarioProblem(IPPSProblem):
    """One X is timed in each scenario, with the same order on every machine and in every job.

    It adds the objectives ``"mean_makespan"``, ``"worst_makespan"`` and ``"mean_tardiness"``. All
    others, and the schedule itself, go by the shop's own times. The detail ``scenario_times`` has
    each operation's ``time``, ``start`` and ``end`` in each scenario.

    Parameters
    ----------
    instance
        The shop.
    objectives
        As for `IPPSProblem`, or those names.
    scenarios
        Each is a shop that differs only in its options' times, or a factor for each operation.
    **options
        ``constraints`` and ``start``, as for `IPPSProblem`.

    Raises
    ------
    InputError
        If a scenario does not fit the shop, or for another bad argument.
    """

    named: Any = (mean_makespan, worst_makespan, mean_tardiness)
    detail = "scenario_times"

    def __init__(
        self,
        instance: Instance,
        objectives: Sequence[Any] = ("mean_makespan",),
        *,
        scenarios: Sequence[Any],
        **options: Any,
    ) -> None:
        if not len(scenarios):
            raise InputError("give at least one scenario")
        self.scenarios = times = np.array([_times(instance, one) for one in scenarios])

        @compiled
        def in_scenarios(s: Any) -> None:
            for k in range(len(times)):
                for op in s.sequence:
                    s.outputs[2 * len(times) + k, op] = time = times[k, op, s.option[op]]
                    s.outputs[k, op] = append(s, op, 0.0, 0.0, time)
                    s.outputs[len(times) + k, op] = s.start[op]
                restart(s)
            for op in s.sequence:
                append(s, op)

        own = {function.__name__: function for function in self.named}
        wanted = [
            own.get(o, o) for o in ([objectives] if isinstance(objectives, str) else objectives)
        ]
        super().__init__(instance, wanted, decoder=in_scenarios, outputs=3 * len(times), **options)

    def details(self, s: Any) -> dict[str, Any]:
        ends, starts, times = (part.T for part in np.split(s.outputs, 3))
        rows = [
            {
                "job": job.id,
                "operation": op.id,
                "time": times[k],
                "start": starts[k],
                "end": ends[k],
            }
            for k, (job, op) in enumerate(self.operations)
            if s.performed[k]
        ]
        return {self.detail: rows}


def _times(shop: Instance, scenario: Any) -> Any:
    """By operation and option."""
    source = scenario if isinstance(scenario, Instance) else shop
    own, ways = ([op.options for j in one.jobs for op in j.operations] for one in (shop, source))
    if [[o.machine for o in each] for each in own] != [[o.machine for o in each] for each in ways]:
        raise InputError("a scenario must have the shop's operations and options, in their order")
    factors = np.ones(len(ways)) if source is scenario else np.asarray(scenario, float)
    if factors.shape != (len(ways),) or not ((factors >= 0) & (factors < np.inf)).all():
        raise InputError(f"a scenario is a shop, or {len(ways)} factors of at least 0")
    times = np.zeros((len(ways), max(map(len, ways))))
    for row, each in zip(times, ways, strict=True):
        row[: len(each)] = [option.time for option in each]
    return (times * factors[:, None]).round(6)
