"""One schedule in the making."""

from pymoo_ipps.kernels.network import NONE, Network, record
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine

# before, change and stays serve the filling of gaps.
SLOT = record("start end change", "option before stays")
MACHINE_STATE = record("free load", "job last")
JOB_STATE = record("free", "last")
# Where a plan is judged by itself, a machine is taken to need stretch times its load.
TOTALS = record("transition workload stretch")
LANE_BLOCK = 16
NEVER = 2**63 - 1  # loses every minimum


@bundle
class Timetable:
    """Working memory for one thread."""

    taken: Array  # by branch
    performed: Array  # by operation
    slots: Array  # by operation
    sequence: Array  # the performed operations
    machines: Array
    jobs: Array
    mounted: Array  # users of each mount
    excess: Array  # use minus capacity, for each tool limit
    totals: Array  # one record
    spare: Array  # scratch rows of indices
    lanes: Array  # the hybrid decoder's ready operations
    lane_times: Array


@inline
def read_branches(shop: Network, table: Timetable, x: Array) -> None:
    """Find the branches that X takes."""
    n = len(shop.operations)
    for b in range(1, len(shop.branches)):
        branch = shop.branches[b]
        table.taken[b] = table.taken[branch.parent] & (x[2 * n + branch.choice] == branch.index)


@routine
def read_plan(shop: Network, table: Timetable, x: Array) -> None:
    """Take the branches and the options from X."""
    n = len(shop.operations)
    read_branches(shop, table, x)
    for op in range(n):
        table.performed[op] = table.taken[shop.brief[op].branch]
        table.slots[op].option = shop.brief[op].first_option + x[n + op]


@inline
def clear(shop: Network, table: Timetable) -> None:
    """Put machines and jobs into the state before anything is scheduled."""
    for m in range(len(shop.machines)):
        machine = table.machines[m]
        machine.free, machine.load = shop.machines[m].ready, shop.machines[m].load
        machine.job, machine.last = shop.machines[m].job, NONE
    for j in range(len(shop.jobs)):
        table.jobs[j].free, table.jobs[j].last = shop.jobs[j].ready, shop.jobs[j].last


@inline
def occupy(shop: Network, table: Timetable, o: int, end: float) -> None:
    """Make option ``o`` the last thing that its machine and its job do."""
    option = shop.work[o]
    job, machine = table.jobs[option.job], table.machines[option.machine]
    job.free = machine.free = end
    job.last, machine.job = o, option.job
    machine.load += option.time
