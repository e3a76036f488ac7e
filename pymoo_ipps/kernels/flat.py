"""The shop as kernels see it, and the layout of X.

X is one int32 row: an order of all n operations, then each operation's option, then each choice's
branch. Operations, options and choices are numbered as the instance lists them. Fields named
``first_*`` and ``end_*`` bound a range of another array.
"""

import numpy as np

from pymoo_ipps.kernels.bundle import Bundle
from pymoo_ipps.kernels.jit import Array
from pymoo_ipps.kernels.precision import FINEST, MOST_TICKS
from pymoo_ipps.shop.limits import TOLERANCE

GENE = np.int32
NONE = -1


def record(times: str = "", indices: str = "") -> np.dtype:
    """A record type of float and index fields, each given as a list of words."""
    fields = [(name, "f8") for name in times.split()] + [(name, "i4") for name in indices.split()]
    return np.dtype(fields, align=True)


# branch is the innermost one that holds the operation; planned_* is the plan before replanning.
OPERATION = record(
    "planned_start",
    "job branch first_option n_options first_before end_before first_after end_after "
    "planned_machine",
)
# first_begin applies if this is the first thing that the job does. After the options that X can
# pick come those of each job's last fixed operation, with operation NONE.
OPTION = record("time cost first_begin", "operation job machine tool tad mount")
# ready and last (an option) are the state before anything is scheduled.
JOB = record(
    "release due weight ready",
    "last change_class first_operation end_operation first_branch end_branch",
)
MACHINE = record("ready load", "job first_downtime end_downtime")
CHOICE = record("", "job parent first_branch n_branches")
# Branch 0 stands for the whole shop. Every branch comes after its parent.
BRANCH = record("", "choice index parent first_member end_member")
# A limited tool on one machine: the limits that it counts against, and whether it is there already.
MOUNT = record("slots", "copies magazine fixed")


class FlatShop(Bundle):
    """All that is still to be planned, and the state that it starts from."""

    operations: Array
    options: Array
    brief: Array  # the few fields of operations that every decode reads, close together
    work: Array  # and those of options
    jobs: Array
    machines: Array
    choices: Array
    branches: Array
    members: Array  # operations, grouped by innermost branch
    neighbours: Array  # direct predecessors, grouped by operation; then direct successors
    edges: Array  # (before, after), each after all edges into its first operation
    topological: Array  # all operations in an order that keeps precedence, job by job
    mounts: Array
    limits: Array  # copies of each limited tool, then slots of each limited magazine
    downtime: Array  # (begin, end), by machine and begin
    transport: Array
    job_change: Array  # by change class; the change within one job is never looked up
    tool_change: float
    setup_change: float
    fixed_transition: float
    fixed_cost: float
    dropped: float  # planned operations that no route can keep
    hold_gene: int  # where in X it says that nothing starts before its planned time, or NONE
    ticks: float  # a power of ten that makes every time whole, or 0
    time_step: float  # every time is a multiple of it, or it is 0
    snap: float  # the ticks, where times are so large and fine that each end must be snapped
    has_changes: bool
    is_plain: bool  # no transport, change, downtime or hold: a start is the later of two ends


def upper_genes(shop: FlatShop) -> Array:
    """The highest value of each gene of X."""
    n = len(shop.operations)
    counts = [np.full(n, n), shop.operations["n_options"], shop.choices["n_branches"]]
    return np.concatenate(counts).astype(GENE) - 1


def imprecision(shop: FlatShop, makespan: float) -> str | None:
    """Why floats cannot tell schedules of this length apart well enough for a proof, if so."""
    times = shop.options["time"]
    if makespan * (shop.ticks or FINEST) >= MOST_TICKS:
        return (
            f"No proof is claimed: times up to {makespan:.3g} with their decimals need more than "
            "the 15 digits of a float. Count time from a nearer origin, or round the times."
        )
    if not shop.ticks and times[times > 0].min(initial=1) < TOLERANCE:
        return (
            "No proof is claimed: schedules keep nine decimals, too few for times below "
            f"{TOLERANCE:g}. Use a smaller unit of time."
        )
    return None
