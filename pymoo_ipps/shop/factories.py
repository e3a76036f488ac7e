"""Several factories as one shop."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pymoo_ipps.shop.errors import InputError
from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.parts import Job, Operation

_SHARED = ("tool_change", "setup_change", "job_change", "clock")


def in_factories(shops: Sequence[Instance]) -> Instance:
    """Join shops into one, in which each job is made wholly in one of those that have it.

    Machines, tools, workers, calendars and operations get their factory before their id, as in
    ``"F2 M1"``. A job's dates and weight are those of its first factory. Between factories, the
    parts of an assembly need no transport.

    Parameters
    ----------
    shops
        One for each factory; the same may come several times.

    Returns
    -------
    Instance
        A shop in which each job has a choice with a branch for each factory.

    Raises
    ------
    InputError
        If there is no shop, or if they differ in their change times or their clock.
    """
    if not shops or not all(isinstance(shop, Instance) for shop in shops):
        raise InputError(f"factories are a list of shops, not {shops!r:.80}")
    for field in (f for f in _SHARED if any(getattr(s, f) != getattr(shops[0], f) for s in shops)):
        raise InputError(f"the factories differ in {field}, which a shop has only once")
    parts: dict[str, Any] = {kind: [] for kind in ("machines", "tools", "workers", "calendars")}
    transport, ways = {}, dict[str, list[Job]]()
    for number, shop in enumerate(shops, 1):
        factory, names = f"F{number}", [machine.id for machine in shop.machines]
        for kind, found in parts.items():
            found += [_renamed(one, factory, "id", "calendar") for one in getattr(shop, kind)]
        for a in names if shop.has_transport else ():
            transport[f"{factory} {a}"] = {
                f"{factory} {b}": shop.transport_time(a, b) for b in names
            }
        for job in shop.jobs:
            ways.setdefault(job.id, []).append(_made_in(job, factory))
    jobs = [_in_one_of(own) for own in ways.values()]
    return replace(shops[0], jobs=jobs, transport=transport or 0, **parts)


def _renamed(part: Any, factory: str, *fields: str) -> Any:
    names = {field: getattr(part, field, None) for field in fields}
    return replace(
        part, **{f: f"{factory} {name}" for f, name in names.items() if name is not None}
    )


def _made_in(job: Job, factory: str) -> Job:
    def own(ids: Sequence[str]) -> list[str]:
        return [f"{factory} {name}" for name in ids]

    def moved(op: Operation) -> Operation:
        options = [_renamed(one, factory, "machine", "tool", "worker") for one in op.options]
        return replace(_renamed(op, factory, "id"), options=options, after=own(op.after))

    choices = [[own(branch) for branch in choice] for choice in job.choices]
    return replace(job, operations=[*map(moved, job.operations)], choices=choices)


def _in_one_of(ways: Sequence[Job]) -> Job:
    outer = [[[op.id for op in way.operations] for way in ways]] * (len(ways) > 1)
    choices = [*outer, *(choice for way in ways for choice in way.choices)]
    return replace(
        ways[0], operations=[op for way in ways for op in way.operations], choices=choices
    )
