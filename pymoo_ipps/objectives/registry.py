"""The table of objectives. A new one is a record in its family's module, and a name here."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from pymoo_ipps.objectives import completion, disruption, energy, loads, production, tardiness
from pymoo_ipps.shop.errors import InputError, suggestion
from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.schedule import Schedule

ObjectiveLike: TypeAlias = str | Callable[[Schedule], float]

BUILT_IN = {
    objective.name: objective
    for objective in (
        *(completion.MAKESPAN, completion.TOTAL_FLOW_TIME),
        *(tardiness.TOTAL_TARDINESS, tardiness.MAX_TARDINESS, tardiness.TARDY_JOBS),
        *(production.TRANSITION_TIME, production.PRODUCTION_TIME, production.TOTAL_COST),
        *(loads.TOTAL_WORKLOAD, loads.MAX_WORKLOAD, loads.BALANCE, loads.LOAD_DEVIATION),
        *(loads.MAKESPAN_PLUS_DEVIATION, energy.ENERGY, tardiness.TOTAL_EARLINESS),
        *(disruption.START_SHIFT, disruption.MACHINE_CHANGES),
    )
}
# With the constraint that a shop may bring.
RECORDS = BUILT_IN | {tardiness.DEADLINE_OVERRUN.name: tardiness.DEADLINE_OVERRUN}
# Those that a schedule alone decides.
OBJECTIVES = {name: one for name, one in BUILT_IN.items() if one.needs != "an earlier plan"}
DISRUPTION_OBJECTIVES = tuple(name for name in BUILT_IN if name not in OBJECTIVES)


def name_of(objective: ObjectiveLike) -> str:
    """The name under which an objective is reported."""
    if isinstance(objective, str):
        return objective
    return getattr(objective, "__name__", type(objective).__name__).strip("<>")


def as_list(objectives: ObjectiveLike | Sequence[ObjectiveLike]) -> list[ObjectiveLike]:
    """One objective or several, as a list."""
    return [objectives] if isinstance(objectives, str) or callable(objectives) else [*objectives]


def default_objectives(instance: Instance) -> tuple[str, str]:
    """The pair that suits the data: lateness where there are due dates, else the makespan."""
    if not instance.has_due_dates:
        return "makespan", "balance"
    if instance.has_transport or instance.has_change_times:
        return "transition_time", "total_tardiness"
    return "makespan", "total_tardiness"


def require_data(name: str, *shops: Instance) -> None:
    """Raise InputError unless one of the shops has what the objective measures."""
    if (data := BUILT_IN[name].data) and not any(map(data.is_in, shops)):
        raise InputError(f"{name} needs {data.lack}")


def objective_names(
    instance: Instance, objectives: Sequence[ObjectiveLike], replanning: bool = False
) -> tuple[str, ...]:
    """Name the objectives; raise InputError for any that the shop cannot have."""
    known = BUILT_IN if replanning else OBJECTIVES
    names: list[str] = []
    if not objectives:
        raise InputError("give at least one objective")
    for objective in objectives:
        name = name_of(objective)
        if callable(objective):
            # A checker would hold the function to the built-in meaning of its name.
            while name in (*names, *BUILT_IN):
                name += "_"
        elif not isinstance(objective, str):
            raise InputError(f"an objective is a name or a function, not {objective!r}")
        elif name in DISRUPTION_OBJECTIVES and not replanning:
            raise InputError(f"{name} compares with an earlier plan, so only replan offers it")
        elif name not in known:
            hint = suggestion(name, known) or "."
            raise InputError(f"unknown objective {name!r}{hint} Known: {', '.join(known)}")
        elif name in names:
            raise InputError(f"objective {name!r} is given twice")
        elif not replanning:  # where an event may have taken the data away
            require_data(name, instance)
        names.append(name)
    return tuple(names)
