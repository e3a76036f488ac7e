"""One schedule in the making."""

from pymoo_ipps.kernels.network import Network, record
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine

# before, the machine's previous operation, and stays serve the filling of gaps.
SLOT = record("start end change", "option before stays")
RESOURCE_STATE = record("free load", "job last family")
JOB_STATE = record("free", "last")
# What a slot has besides, unless the shop is disjunctive. follows is the job's previous option;
# begin, that of the set-up, and before, the worker's previous operation, serve the filling of gaps.
LEAD = record("setup begin", "follows before")
# Where a plan is judged by itself, a machine is taken to need stretch times its load.
TOTALS = record("transition workload stretch idle_energy overshoot")
LANE_BLOCK = 16
NEVER = 2**63 - 1  # loses every minimum


@bundle
class Timetable:
    """Working memory for one thread."""

    taken: Array  # by branch
    performed: Array  # by operation
    slots: Array  # by operation
    sequence: Array  # the performed operations
    resources: Array
    machines: Array  # the first of those
    jobs: Array
    leads: Array  # by operation
    not_before: Array  # by operation
    until: Array  # scratch times: by job, then by resource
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
