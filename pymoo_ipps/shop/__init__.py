"""The shop as plain, immutable, validated data, and the rules that a schedule must keep."""

from pymoo_ipps.shop.builder import JobBuilder, ShopBuilder
from pymoo_ipps.shop.errors import InputError, NoFeasibleScheduleError
from pymoo_ipps.shop.factories import in_factories
from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.parts import Calendar, Clock, Job, Machine, Operation, Option, Tool, Worker
from pymoo_ipps.shop.schedule import Schedule
from pymoo_ipps.shop.steps import ScheduledOperation

__all__ = [
    "Calendar",
    "Clock",
    "InputError",
    "Instance",
    "Job",
    "JobBuilder",
    "Machine",
    "NoFeasibleScheduleError",
    "Operation",
    "Option",
    "Schedule",
    "ScheduledOperation",
    "ShopBuilder",
    "Tool",
    "Worker",
    "in_factories",
]
