"""One schedule in the making, and the timing rules that every decoder and search shares."""

import numpy as np

from pymoo_ipps.kernels.bundle import Bundle
from pymoo_ipps.kernels.flat import GENE, NONE, FlatShop, record
from pymoo_ipps.kernels.jit import Array, inline, routine
from pymoo_ipps.kernels.precision import slack, snapped

# before, change and stays serve the filling of gaps.
SLOT = record("start end change", "option before stays")
MACHINE_STATE = record("free load", "job last")
JOB_STATE = record("free", "last")
LANE_BLOCK = 16
NEVER = 2**63 - 1  # loses every minimum

# The entries of Timetable.values.
COMPILED_OBJECTIVES = (
    "makespan",
    "total_tardiness",
    "transition_time",
    "balance",
    "load_deviation",
    "makespan_plus_deviation",
    "production_time",
    "total_workload",
    "max_workload",
    "max_tardiness",
    "tardy_jobs",
    "total_flow_time",
    "total_cost",
    "start_shift",
    "machine_changes",
)
(
    MAKESPAN,
    TOTAL_TARDINESS,
    TRANSITION_TIME,
    BALANCE,
    LOAD_DEVIATION,
    MAKESPAN_PLUS_DEVIATION,
    PRODUCTION_TIME,
    TOTAL_WORKLOAD,
    MAX_WORKLOAD,
    MAX_TARDINESS,
    TARDY_JOBS,
    TOTAL_FLOW_TIME,
    TOTAL_COST,
    START_SHIFT,
    MACHINE_CHANGES,
) = range(len(COMPILED_OBJECTIVES))


class Timetable(Bundle):
    """Working memory for one thread."""

    taken: Array  # by branch
    performed: Array  # by operation
    slots: Array  # by operation
    sequence: Array  # the performed operations
    machines: Array
    jobs: Array
    mounted: Array  # users of each mount
    excess: Array  # use minus capacity, for each tool limit
    values: Array
    spare: Array  # scratch rows of indices
    lanes: Array  # the hybrid decoder's ready operations
    lane_times: Array


def new_timetable(shop: FlatShop) -> Timetable:
    """Allocate the working memory for a shop."""
    n = len(shop.operations)
    return Timetable(
        taken=np.ones(len(shop.branches), np.uint8),
        performed=np.zeros(n, np.uint8),
        slots=np.zeros(n, SLOT),
        sequence=np.zeros(n + 1, GENE),
        machines=np.zeros(len(shop.machines), MACHINE_STATE),
        jobs=np.zeros(len(shop.jobs), JOB_STATE),
        mounted=np.zeros(len(shop.mounts), GENE),
        excess=np.zeros(len(shop.limits)),
        values=np.zeros(len(COMPILED_OBJECTIVES)),
        spare=np.zeros((6, n + 2), GENE),
        lanes=np.full((3, n + LANE_BLOCK), NEVER, np.int64),
        lane_times=np.full((2, n + LANE_BLOCK), np.inf),
    )


@inline
def read_branches(shop: FlatShop, table: Timetable, x: Array) -> None:
    """Find the branches that X takes."""
    n = len(shop.operations)
    for b in range(1, len(shop.branches)):
        branch = shop.branches[b]
        table.taken[b] = table.taken[branch.parent] & (x[2 * n + branch.choice] == branch.index)


@routine
def read_plan(shop: FlatShop, table: Timetable, x: Array) -> None:
    """Take the branches and the options from X."""
    n = len(shop.operations)
    read_branches(shop, table, x)
    for op in range(n):
        table.performed[op] = table.taken[shop.brief[op].branch]
        table.slots[op].option = shop.brief[op].first_option + x[n + op]


@inline
def holds(shop: FlatShop, x: Array) -> bool:
    """Whether X keeps operations from starting before their planned time."""
    return shop.hold_gene != NONE and x[shop.hold_gene] == 1


@inline
def clear(shop: FlatShop, table: Timetable) -> None:
    """Put machines and jobs into the state before anything is scheduled."""
    for m in range(len(shop.machines)):
        machine = table.machines[m]
        machine.free, machine.load = shop.machines[m].ready, shop.machines[m].load
        machine.job, machine.last = shop.machines[m].job, NONE
    for j in range(len(shop.jobs)):
        table.jobs[j].free, table.jobs[j].last = shop.jobs[j].ready, shop.jobs[j].last


@inline
def part_stays(shop: FlatShop, o: int, job_last: int, machine_job: int) -> bool:
    """Whether option ``o`` finds its part on the machine, which last worked on ``machine_job``."""
    option = shop.options[o]
    if machine_job != option.job or job_last == NONE:
        return False
    return bool(shop.options[job_last].machine == option.machine)


@inline
def loading_time(shop: FlatShop, machine_job: int, job: int) -> float:
    """The change time for a part that is loaded after ``machine_job``."""
    time = shop.tool_change + shop.setup_change
    if machine_job != NONE and machine_job != job:
        time += shop.job_change[shop.jobs[machine_job].change_class, shop.jobs[job].change_class]
    return time


@inline
def change_time(shop: FlatShop, o: int, job_last: int, machine_job: int) -> float:
    """The change time before option ``o``, given the job's last option and the machine's job."""
    if not shop.has_changes:
        return 0.0
    option = shop.options[o]
    if not part_stays(shop, o, job_last, machine_job):
        return loading_time(shop, machine_job, option.job)
    last = shop.options[job_last]
    tool = shop.tool_change if last.tool != option.tool else 0.0
    return tool + (shop.setup_change if last.tad != option.tad else 0.0)


@inline
def arrival(shop: FlatShop, o: int, job_last: int, job_free: float) -> tuple[float, float]:
    """When the part can be at the machine of option ``o``, and the transport time that it takes."""
    option = shop.options[o]
    if job_last == NONE:
        return max(job_free, option.first_begin), 0.0
    last = shop.options[job_last]
    travel = shop.transport[last.machine, option.machine]
    if last.operation == NONE:
        return max(job_free + travel, option.first_begin), travel
    return job_free + travel, travel


@inline
def first_opening(shop: FlatShop, o: int, begin: float, change: float, hold: bool) -> float:
    """The first time from ``begin`` at which the change and the work avoid all downtime."""
    option = shop.options[o]
    if hold:
        begin = max(begin, shop.operations[option.operation].planned_start - change)
    machine = shop.machines[option.machine]
    for w in range(machine.first_downtime, machine.end_downtime):
        if begin + change + option.time <= shop.downtime[w, 0] + slack(begin + option.time):
            break
        begin = max(begin, shop.downtime[w, 1])
    return begin


@inline
def next_start(shop: FlatShop, table: Timetable, o: int, hold: bool) -> tuple[float, float, float]:
    """The start, change and transport time of option ``o`` behind all that is scheduled."""
    option = shop.work[o]
    job, machine = table.jobs[option.job], table.machines[option.machine]
    if shop.is_plain:
        return max(job.free, machine.free), 0.0, 0.0
    there, travel = arrival(shop, o, job.last, job.free)
    change = change_time(shop, o, job.last, machine.job)
    begin = first_opening(shop, o, max(there, machine.free), change, hold)
    return snapped(begin + change, shop.snap), change, travel


@inline
def occupy(shop: FlatShop, table: Timetable, o: int, end: float) -> None:
    """Make option ``o`` the last thing that its machine and its job do."""
    option = shop.work[o]
    job, machine = table.jobs[option.job], table.machines[option.machine]
    job.free = machine.free = end
    job.last, machine.job = o, option.job
    machine.load += option.time


@inline
def append(shop: FlatShop, table: Timetable, op: int, hold: bool) -> float:
    """Schedule an operation behind all others; return its transport and change time."""
    slot = table.slots[op]
    start, change, travel = next_start(shop, table, slot.option, hold)
    slot.start, slot.end = start, snapped(start + shop.work[slot.option].time, shop.snap)
    occupy(shop, table, slot.option, slot.end)
    return change + travel
