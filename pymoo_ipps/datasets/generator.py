"""Random shops from a seed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from numbers import Integral, Real
from typing import Any

from pymoo_ipps.datasets.random_network import RandomNetwork
from pymoo_ipps.datasets.random_resources import RandomResources
from pymoo_ipps.datasets.stable_rng import StableRng
from pymoo_ipps.shop import InputError, Instance, Job, Machine, Operation, limits
from pymoo_ipps.shop.network import cheapest_routes
from pymoo_ipps.shop.tables import FromTo

_LONGEST = 10**6
_WHOLE_NUMBERS = {
    "jobs": (1, limits.MAX_OPERATIONS),
    "machines": (1, limits.MAX_MACHINES),
    "operations": (1, limits.MAX_OPERATIONS),
    "seed": (0, 2**128),
    "nesting": (1, limits.MAX_CHOICE_DEPTH),
    "options": (1, limits.MAX_OPTIONS),
    "tools": (0, 10_000),
    "tads": (0, 10_000),
    "max_time": (1, _LONGEST),
    "max_cost": (0, _LONGEST),
    "transport": (0, _LONGEST),
    "release": (0, _LONGEST),
    "downtime": (0, 100),
}
_SHARES = ("process_flexibility", "sequence_flexibility", "due_tightness", "tool_tightness")


def generate(
    *,
    jobs: int = 6,
    machines: int = 5,
    operations: int = 8,
    seed: int = 0,
    process_flexibility: float = 0.3,
    nesting: int = 2,
    sequence_flexibility: float = 0.3,
    options: int = 3,
    tools: int = 0,
    tads: int = 0,
    max_time: int = 20,
    max_cost: int = 0,
    transport: int = 0,
    tool_change: float = 0,
    setup_change: float = 0,
    job_change: float = 0,
    release: int = 0,
    downtime: int = 0,
    due_tightness: float | None = None,
    tool_tightness: float | None = None,
) -> Instance:
    """Make a random shop that has a feasible schedule.

    The same arguments give the same shop on every platform. Turning on tools, costs, transport,
    dates or limits leaves the networks, machines and times of a seed as they were.

    Parameters
    ----------
    jobs, machines
        How many.
    operations
        The operations of each job, those of all branches included.
    seed
        Picks the shop.
    process_flexibility
        The probability that a choice of two or three branches opens at an operation.
    nesting
        How deep choices may lie within choices; 1 keeps them apart.
    sequence_flexibility
        The probability that a step is free to go before the one ahead of it: 0 makes every route a
        chain, and 1 allows any order.
    options
        Each operation has from one to this many options.
    tools, tads
        How many tools and tool approach directions the options draw from.
    max_time, max_cost
        An option's time and cost are whole numbers from 1 to these. With 0, nothing has a cost.
    transport
        The longest transport time. Each pair of machines gets a time from 1 to this.
    tool_change, setup_change, job_change
        The change times, as in `Instance`.
    release
        The latest release date.
    downtime
        The number of downtime windows of each machine.
    due_tightness
        Gives due dates: from 0, about the length of a good schedule after a job's earliest end,
        to 1, that end itself.
    tool_tightness
        Limits copies and magazines: from 0, room for every option, to 1, just enough for one
        hidden layout of the tools that serves every operation.

    Raises
    ------
    InputError
        With every argument that is out of range.
    """
    settings = dict(locals())
    if faults := list(_range_faults(settings)) or list(_joint_faults(settings)):
        raise InputError(*faults)
    machine_ids = [f"M{number + 1}" for number in range(machines)]
    names = [f"O{number + 1}" for number in range(operations)]
    resources = RandomResources(machine_ids, tools, tads, seed)
    shapes, releases = StableRng(seed, "networks"), StableRng(seed, "releases")
    parts = []
    for number in range(jobs):
        network = RandomNetwork(names, process_flexibility, sequence_flexibility, nesting, shapes)
        steps = [
            Operation(name, resources.options(options, max_time, max_cost), network.after[name])
            for name in names
        ]
        parts.append(Job(f"J{number + 1}", steps, network.choices, releases.randint(0, release)))
    tool_list, magazines = ([], {}) if tool_tightness is None else resources.limits(tool_tightness)
    shop = Instance(
        [Machine(name, magazine=magazines.get(name)) for name in machine_ids],
        parts,
        tools=tool_list,
        transport=_transport(machine_ids, transport, StableRng(seed, "transport")),
        tool_change=tool_change,
        setup_change=setup_change,
        job_change=job_change,
        name=f"generated-{jobs}x{machines}x{operations}-{seed}",
        source=_call(settings),
    )
    if due_tightness is None and not downtime:
        return shop
    return _with_calendar(shop, due_tightness, downtime, max_time, seed)


def _range_faults(settings: Mapping[str, Any]) -> Iterator[str]:
    for name, value in settings.items():
        low, high = _WHOLE_NUMBERS.get(name, (0, 1 if name in _SHARES else _LONGEST))
        kind, noun = (Integral, "whole number") if name in _WHOLE_NUMBERS else (Real, "number")
        if value is None and name.endswith("_tightness"):
            continue
        if isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high:  # type: ignore[operator]
            yield f"{name} must be a {noun} from {low} to {high:,}, not {value!r}"


def _joint_faults(settings: Mapping[str, Any]) -> Iterator[str]:
    total = int(settings["jobs"]) * int(settings["operations"])
    if total > limits.MAX_OPERATIONS:
        yield f"jobs times operations is {total:,}; the limit is {limits.MAX_OPERATIONS:,}"
    elif (options := total * (int(settings["options"]) + 1) // 2) > limits.MAX_OPTIONS:
        yield f"the shop would have about {options:,} options; the limit is {limits.MAX_OPTIONS:,}"
    if settings["tool_tightness"] is not None and not settings["tools"]:
        yield "tool_tightness needs tools: set their number"


def _call(settings: Mapping[str, Any]) -> str:
    """The call that makes the shop again."""
    given = (
        f"{name}={int(value) if value == int(value) else float(value)}"
        for name, value in settings.items()
        if value != (generate.__kwdefaults__ or {})[name] or name == "seed"
    )
    return f"pymoo_ipps.datasets.generate({', '.join(given)})"


def _transport(machines: Sequence[str], longest: int, rng: StableRng) -> FromTo:
    if not longest or len(machines) == 1:
        return 0
    table: dict[str, dict[str, float]] = {machine: {} for machine in machines}
    for one, other in combinations(machines, 2):
        table[one][other] = table[other][one] = rng.randint(1, longest)
    return table


def _with_calendar(
    shop: Instance, tightness: float | None, downtime: int, max_time: int, seed: int
) -> Instance:
    """Add due dates and downtime, both to the scale of the work."""

    def quickest(operation: Operation) -> float:
        return min(option.time for option in operation.options)

    loading = shop.tool_change + shop.setup_change
    alone = [loading + cheapest_routes(job, quickest)[None] for job in shop.jobs]
    work = [cheapest_routes(job, lambda op: loading + quickest(op))[None] for job in shop.jobs]
    span = max(*alone, sum(int(time) for time in work) / len(shop.machines))
    jobs, rng = list(shop.jobs), StableRng(seed, "due dates")
    if tightness is not None:
        for k, (job, time) in enumerate(zip(jobs, alone, strict=True)):
            slack = int((1 - tightness) * (0.5 + rng.random()) * span)
            end = job.release + time + slack
            jobs[k] = replace(job, due=int(end) if end == int(end) else round(end, 9))
    rng, machines = StableRng(seed, "downtime"), []
    period = max(2, int(span / max(1, downtime)))
    for machine in shop.machines:
        windows = []
        for k in range(downtime):
            length = rng.randint(1, max(1, min(max_time, period // 4)))
            begin = k * period + rng.randint(0, period - length - 1)
            windows.append((begin, begin + length))
        machines.append(replace(machine, downtime=windows))
    return replace(shop, jobs=jobs, machines=machines)
