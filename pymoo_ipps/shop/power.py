"""What the machines draw, and when."""

from collections.abc import Iterator
from typing import NamedTuple

from pymoo_ipps.shop.parts import Machine, Option, ShopData, options_of
from pymoo_ipps.shop.schedule import Schedule


class Draw(NamedTuple):
    """A machine draws this power in the open time from begin to end, which is ``time`` long.

    With a worker, only the time counts in which both are open.
    """

    machine: str
    begin: float
    end: float
    time: float
    power: float
    is_idle: bool
    worker: str | None = None


def has_power(shop: ShopData) -> bool:
    """Whether any machine or option draws any."""
    by_machine = any(m.power or (m.idle_power and not m.unlimited) for m in shop.machines)
    return by_machine or any(option.power for option in options_of(shop))


def power_of(machine: Machine, option: Option) -> float:
    """What the machine draws while it processes that option."""
    return machine.power if option.power is None else option.power


def draws(schedule: Schedule) -> Iterator[Draw]:
    """Each operation's processing, and the time before it in which its machine is on."""
    machines = schedule.instance._machines_by_id
    open_time = schedule.instance._open_time
    for step, (_, option) in zip(schedule.steps, schedule._used, strict=True):
        row, last, machine = step.row, step.before_on_machine, machines[step.row.machine]
        span = row.start, row.end
        if machine.idle_power and not machine.unlimited:
            begin = last.end if last else step.setup_begin
            own, power = open_time(row.machine), machine.idle_power
            if row.worker not in schedule.instance._worker_calendars:
                idle = own.between(begin, row.start) if last else step.setup + step.change
                yield Draw(row.machine, begin, row.start, idle, power, True)
            else:  # it also idles while its worker is off
                yield Draw(row.machine, begin, row.end, own.between(begin, row.end), power, True)
                yield Draw(row.machine, *span, option.time, -power, True, row.worker)
        yield Draw(row.machine, *span, option.time, power_of(machine, option), False, row.worker)
