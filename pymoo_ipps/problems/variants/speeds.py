"""Machines run at one of several speeds."""

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from pymoo_ipps import InputError, Instance
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import Machine, Operation, Option


class SpeedProblem(IPPSProblem):
    """Each option comes at every speed: faster, but with more power. Unlimited machines have one.

    At speed v the time is the option's / v, to six decimals, and the power is its own × v to the
    ``exponent``. Schedules have each operation's speed in the detail ``speeds``.

    Parameters
    ----------
    instance
        The shop, with its times and its power at speed 1.
    objectives
        As for `IPPSProblem`.
    speeds
        Numbers above 0.
    exponent
        With 1, speed costs no energy.
    **options
        The other keywords of `IPPSProblem`.

    Raises
    ------
    InputError
        For a bad argument.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: Sequence[Any] = ("makespan", "energy"),
        speeds: Sequence[float] = (1, 1.25, 2),
        exponent: float = 2,
        **options: Any,
    ) -> None:
        if not (len(speeds) and all(isinstance(v, Real) and 0 < v < math.inf for v in speeds)):
            raise InputError(f"speeds must be numbers above 0, not {speeds!r:.80}")
        machines, self.speeds = {m.id: m for m in instance.machines}, list[list[float]]()

        def at_all_speeds(op: Operation) -> Operation:
            ways: dict[Any, tuple[Option, float]] = {}
            for old in op.options:
                for v in (1,) if machines[old.machine].unlimited else sorted(speeds):
                    new = _at_speed(old, machines[old.machine], v, exponent)
                    ways.setdefault(
                        (new.machine, new.tool, new.tad, new.worker, new.time), (new, v)
                    )
            self.speeds.append([v for _, v in ways.values()])
            return replace(op, options=[new for new, _ in ways.values()])

        jobs = [replace(j, operations=[*map(at_all_speeds, j.operations)]) for j in instance.jobs]
        super().__init__(replace(instance, jobs=jobs), objectives, **options)

    def details(self, s: Any) -> dict[str, Any]:
        speeds = [
            {"job": job.id, "operation": op.id, "speed": self.speeds[k][s.option[k]]}
            for k, (job, op) in enumerate(self.operations)
            if s.performed[k]
        ]
        return {"speeds": speeds}


def _at_speed(option: Option, machine: Machine, speed: float, exponent: float) -> Option:
    power = machine.power if option.power is None else option.power
    time = round(option.time / float(speed), 6)
    return replace(
        option, time=time, power=power * float(speed) ** exponent if power else option.power
    )
