"""Non-delay dispatching: whenever work can begin, begin the most urgent of it."""

import numpy as np

from pymoo_ipps.kernels.appending import append, arrival_for, clear
from pymoo_ipps.kernels.decoders.ordering import write_order
from pymoo_ipps.kernels.earliest_options import take_earliest_option
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, NONE, record
from pymoo_ipps.kernels.placing import leads_of, opens_at
from pymoo_ipps.kernels.resources import WORKER, resource_of
from pymoo_ipps.kernels.rules.tools import measure_tools
from pymoo_ipps.kernels.rules.waiting import read_waits
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, kernel, routine
from pymoo_ipps.kernels.timetable import Timetable, read_plan

# The least of priority + rates goes first. The rates are on the part's arrival, on its job's work
# left and slack, and on the set-up. A machine waits so long for more of its family, as long as
# its batch is below that size. With a work_weight of NONE, the options stay.
RULE = record("arrival work_left slack setup patience work_weight", "batch")
_QUEUE = record("soonest", "first end family batch")
# An option in a queue. From latest on, its job has no slack. worker is its machine if it has none.
_ENTRY = record("arrival priority latest", "option worker family")
_JOB = record("due work_left", "n_left")
_MOST_LOOKS = 1.5e8  # options times jobs in play
_FEWEST_IN_PLAY = 500
_DONE, _NO_MATCH = -1, -2


@bundle
class Queues:
    """A rule, and the options that wait at each machine."""

    rule: Array  # one record
    priority: Array  # by option
    jobs: Array
    admission: Array  # the jobs in the order in which they come into play
    in_play: int
    machines: Array
    entries: Array
    places: Array  # by option: its entry, or NONE
    waiting: Array  # by operation: its predecessors that are not done, and one until it is in play
    freed: Array


def jobs_in_play(shop: FlatShop) -> int:
    """How many jobs a rule chooses among. With more, its time would grow with their square."""
    return int(max(_FEWEST_IN_PLAY, _MOST_LOOKS / max(1, len(shop.options))))


def dispatching_work(shop: FlatShop) -> float:
    """The nominal seconds of `dispatch`."""
    in_play = min(len(shop.jobs), jobs_in_play(shop))
    return 1e-9 * len(shop.options) * (4 * shop.timing_work + 1.5 * in_play)


def new_queues(
    shop: FlatShop, rule: Array, priority: Array, admission: Array, due: Array
) -> Queues:
    """Allocate the working memory."""
    machines, jobs = np.zeros(len(shop.machines), _QUEUE), np.zeros(len(shop.jobs), _JOB)
    room = np.bincount(shop.options["machine"], minlength=len(machines))
    machines["first"] = machines["end"] = np.cumsum(room) - room
    machines["family"], jobs["due"] = shop.first_family[: len(machines)], due
    return Queues(
        rule=rule,
        priority=np.array(priority, float),
        jobs=jobs,
        admission=admission.astype(GENE),
        in_play=jobs_in_play(shop),
        machines=machines,
        entries=np.zeros(len(shop.options), _ENTRY),
        places=np.full(len(shop.options), NONE, GENE),
        waiting=1 + shop.operations["end_before"] - shop.operations["first_before"],
        freed=np.zeros(len(shop.edges) + 1, GENE),
    )


@routine
def _enter(shop: FlatShop, table: Timetable, queues: Queues, op: int) -> None:
    """Put an operation's options into the queues, or bring their entries up to date."""
    operation, rule = shop.operations[op], queues.rule[0]
    job = queues.jobs[operation.job]
    for o in range(operation.first_option, operation.first_option + operation.n_options):
        if rule.work_weight != NONE or o == table.slots[op].option:
            queue, worker = queues.machines[shop.work[o].machine], resource_of(shop, o, WORKER)
            if queues.places[o] == NONE:
                queues.places[o], queue.end = queue.end, queue.end + 1
            entry, arrival = queues.entries[queues.places[o]], arrival_for(shop, table, o)[0]
            entry.option, entry.family, entry.arrival = o, shop.setups[o].family, arrival
            entry.worker = shop.work[o].machine if worker == NONE else worker
            entry.priority = queues.priority[o] + rule.arrival * arrival
            entry.priority += rule.work_left * job.work_left
            entry.latest, queue.soonest = job.due - job.work_left, min(queue.soonest, arrival)


@inline
def _leave(shop: FlatShop, queues: Queues, op: int) -> None:
    operation = shop.operations[op]
    for o in range(operation.first_option, operation.first_option + operation.n_options):
        if queues.places[o] != NONE:
            queue, place = queues.machines[shop.work[o].machine], queues.places[o]
            queue.end -= 1
            queues.entries[place] = queues.entries[queue.end]
            queues.places[queues.entries[place].option] = place


@routine
def _release(shop: FlatShop, table: Timetable, queues: Queues, op: int) -> int:
    """Take one from what an operation waits for; return how many that makes ready."""
    size, count, queues.freed[0] = 1, 0, op
    while size:
        size -= 1
        op = queues.freed[size] + 0
        queues.waiting[op] -= 1
        if queues.waiting[op] == 0 and table.performed[op]:
            _enter(shop, table, queues, op)
            count += 1
        elif queues.waiting[op] == 0:
            for e in range(shop.operations[op].first_after, shop.operations[op].end_after):
                queues.freed[size], size = shop.neighbours[e], size + 1
    return count


@inline
def _first_in_queue(
    shop: FlatShop, table: Timetable, queues: Queues, m: int, best: tuple[float, float, int]
) -> tuple[float, float, int]:
    """The least (begin, priority, option) of that and a machine's queue."""
    queue, rule, machine = queues.machines[m], queues.rule[0], table.machines[m]
    opens, soonest, (first, least, chosen) = opens_at(shop, m, machine.free), np.inf, best
    family = queue.family if queue.family != NONE and queue.batch < rule.batch else _NO_MATCH
    patience, rate = rule.patience, rule.slack
    for k in range(queue.first, queue.end):
        entry = queues.entries[k]
        free = max(opens, table.resources[entry.worker].free)
        soonest = min(soonest, max(entry.arrival, free))
        begin = max(entry.arrival, free + patience * (entry.family != family))
        priority = entry.priority + rate * max(0.0, entry.latest - begin)
        if (begin < first) | ((begin == first) & (priority <= least)):
            o, last = entry.option + 0, table.jobs[shop.work[entry.option].job].last
            setup, change = leads_of(shop, o, last, machine.job, machine.family)
            priority += rule.setup * (setup + change)
            if begin < first or priority < least or (priority == least and o < chosen):
                first, least, chosen = begin, priority, o
    queue.soonest = soonest
    return first, least, chosen


@routine
def _next_operation(shop: FlatShop, table: Timetable, queues: Queues) -> int:
    first, best = 0, (np.inf, np.inf, len(shop.options))
    for m in range(len(queues.machines)):
        first = m if queues.machines[m].soonest < queues.machines[first].soonest else first
    for k in range(len(queues.machines)):
        m = first if k == 0 else 0 if k == first else k
        if queues.machines[m].soonest <= best[0]:
            best = _first_in_queue(shop, table, queues, m, best)
    return int(shop.options[best[2]].operation)


@kernel
def dispatch(shop: FlatShop, table: Timetable, queues: Queues, x: Array) -> None:
    """Give X the rule's order, and perhaps the options that end first. Its branches stay."""
    read_plan(shop, table, x)
    read_waits(shop, table, x)
    clear(shop, table)
    measure_tools(shop, table)
    for op in range(len(shop.operations)):
        job = queues.jobs[shop.operations[op].job]
        job.work_left += shop.work[table.slots[op].option].time * table.performed[op]
        job.n_left += table.performed[op]
    length = n_ready = n_open = admitted = 0
    while n_ready or admitted < len(shop.jobs):
        if admitted < len(shop.jobs) and (n_open < queues.in_play or not n_ready):
            j, admitted = queues.admission[admitted], admitted + 1
            n_open += queues.jobs[j].n_left > 0
            for op in range(shop.jobs[j].first_operation, shop.jobs[j].end_operation):
                n_ready += _release(shop, table, queues, op)
            continue
        op = _next_operation(shop, table, queues)
        operation, slot = shop.operations[op], table.slots[op]
        job = queues.jobs[operation.job]
        job.work_left, job.n_left = job.work_left - shop.work[slot.option].time, job.n_left - 1
        if queues.rule[0].work_weight != NONE:
            take_earliest_option(shop, table, x, op, queues.rule[0].work_weight)
        append(shop, table, op, False)
        queue = queues.machines[shop.work[slot.option].machine]
        family = shop.setups[slot.option].family
        goes_on = queue.family == family and queue.batch < queues.rule[0].batch
        queue.family, queue.batch = family, 1 + queue.batch * goes_on
        table.sequence[length], queues.waiting[op], length = op, _DONE, length + 1
        n_ready, n_open, own = n_ready - 1, n_open - (job.n_left == 0), shop.jobs[operation.job]
        _leave(shop, queues, op)
        for other in range(own.first_operation, own.end_operation * shop.has_sequence_flexibility):
            if queues.waiting[other] == 0 and table.performed[other]:
                _enter(shop, table, queues, other)
        for e in range(operation.first_after, operation.end_after):
            n_ready += _release(shop, table, queues, shop.neighbours[e])
    write_order(shop, table, table.sequence, length, x)
