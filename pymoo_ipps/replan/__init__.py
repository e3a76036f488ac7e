"""Replan a running shop after a breakdown, a new order or another event."""

from pymoo_ipps.replan.changes import Change, changes
from pymoo_ipps.replan.events import (
    Absence,
    Breakdown,
    Cancellation,
    DueDateChange,
    Maintenance,
    NewOrder,
)
from pymoo_ipps.replan.holding import Freeze, Pin
from pymoo_ipps.replan.overtime import Overtime
from pymoo_ipps.replan.progress import FloorReport
from pymoo_ipps.replan.replanning import replan

__all__ = [
    "Absence",
    "Breakdown",
    "Cancellation",
    "Change",
    "DueDateChange",
    "FloorReport",
    "Freeze",
    "Maintenance",
    "NewOrder",
    "Overtime",
    "Pin",
    "changes",
    "replan",
]
