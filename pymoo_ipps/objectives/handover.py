"""Hand a plan to a user's decoder, take its starts back, and hold them to the shop's rules."""

import math
from dataclasses import replace

import numpy as np

from pymoo_ipps.kernels.appending import arrival_for, clear, occupy
from pymoo_ipps.kernels.decoders.ordering import keeps_precedence, sequence_performed, sort_by_time
from pymoo_ipps.kernels.delays import add_up_idle_energy
from pymoo_ipps.kernels.flat import FlatShop, new_timetable
from pymoo_ipps.kernels.network import GENE, NONE
from pymoo_ipps.kernels.placing import earliest_times, leads_of
from pymoo_ipps.kernels.precision import tolerance
from pymoo_ipps.kernels.resources import free_for
from pymoo_ipps.kernels.rules.transport import travel_time
from pymoo_ipps.kernels.runtime.jit import Array, addressable, bundle, call_address, inline, routine
from pymoo_ipps.kernels.timetable import Timetable, read_plan
from pymoo_ipps.objectives.decoder_arrays import FAULT, HEADER, LENGTH, unpacked
from pymoo_ipps.objectives.scorecard import Scorecard

RAISED, BREAKS_RULE = 1, 2  # the faults
_LATEST = 1e300


@bundle
class Handover:
    """One thread's memory for a user's decoder. Most of the arrays are views of the first four."""

    reals: Array
    integers: Array
    flags: Array
    written: Array
    sequence: Array
    machine: Array
    worker: Array
    option: Array
    time: Array
    load: Array
    genes: Array
    start: Array
    outputs: Array
    plan: Array  # the options that are shown, or NONE
    is_simple: bool  # whether nothing but transport comes between an end and the next start
    addresses: Array  # of the decoder, and of the first four
    shop: FlatShop  # for `append_for_user`, which may change its options' times
    table: Timetable  # likewise


def new_handover(shop: FlatShop, n_outputs: int) -> Handover:
    """Allocate the memory. The addresses of code are still to be filled in."""
    n, jobs, n_genes = len(shop.operations), shop.jobs, len(shop.own_genes)
    sizes = [n, len(jobs), len(shop.machines), n_genes, n_outputs, n]
    integers = np.r_[sizes, np.zeros(HEADER - len(sizes) + 5 * n + n_genes)].astype(np.int64)
    reals = np.r_[np.zeros(n + len(shop.machines)), jobs["release"], jobs["due"], jobs["weight"]]
    memory = reals, integers, np.zeros(n, bool), np.zeros((n_outputs + 1, n))
    s, own = unpacked(*memory), replace(shop, work=shop.work.copy())
    s.job[:], s.worker[:] = shop.operations["job"], NONE
    views = s.sequence, s.machine, s.worker, s.option, s.time, s.load, s.genes, s.start
    addresses = np.array([0, *(part.ctypes.data for part in memory)], np.int64)
    others = shop.has_changes, shop.has_setups, shop.has_workers, shop.has_assembly
    is_simple = bool(
        shop.is_unbroken and not any(others) and shop.is_limited[shop.work["machine"]].all()
    )
    made = Handover(
        *memory,
        *views,
        s.outputs.reshape(-1),
        np.full(n, NONE - 1, GENE),
        is_simple,
        addresses,
        own,
        new_timetable(shop),
    )
    s.link[1:] = vars(own)["_address"], vars(made)["_address"]
    return made


@inline
def _place(shop: FlatShop, table: Timetable, op: int, arrival: float, not_before: float) -> float:
    """Append an operation, but no sooner than those times. Return its transition time."""
    slot, o = table.slots[op], table.slots[op].option
    follows, machine = table.jobs[shop.work[o].job].last, table.resources[shop.work[o].machine]
    (comes, travel), free = arrival_for(shop, table, o), free_for(shop, table, o)
    setup, slot.change = leads_of(shop, o, follows, machine.job, machine.family)
    comes = max(comes, arrival)
    slot.start, slot.end = earliest_times(shop, o, comes, free, not_before, setup, slot.change)
    if not shop.is_disjunctive:
        table.leads[op].setup, table.leads[op].follows = setup, follows
    occupy(shop, table, o, slot.end)
    return float(setup + slot.change + travel)


@addressable
def append_for_user(
    shop: FlatShop, handover: Handover, op: int, arrival: float, not_before: float, time: float
) -> float:
    """`decoder_arrays.append`; or for no operation, its `restart`."""
    table = handover.table
    if op == NONE:
        clear(shop, table)
        return 0.0
    table.slots[op].option = o = shop.brief[op].first_option + handover.option[op]
    if handover.is_simple:  # three times as quick
        job, machine = table.jobs[shop.work[o].job], table.machines[shop.work[o].machine]
        comes = max(job.free + travel_time(shop, job.last, o), arrival)
        handover.start[op] = start = max(max(comes, not_before), machine.free)
        job.free = machine.free = start + time
        job.last = o
        return float(start + time)
    shop.work[o].time = time
    _place(shop, table, op, arrival, not_before)
    handover.start[op] = table.slots[op].start
    return float(table.slots[op].end)


@inline
def _is_shown(shop: FlatShop, plan: Timetable, handover: Handover) -> bool:
    """Whether the plan is the last one, as it is after most moves."""
    differs = False
    for op in range(len(shop.operations)):
        differs |= handover.plan[op] != (plan.slots[op].option if plan.performed[op] else NONE)
    return not differs


@inline
def _show_plan(shop: FlatShop, plan: Timetable, handover: Handover) -> None:
    for m in range(len(handover.load)):
        handover.load[m] = 0.0
    for op in range(len(shop.operations)):
        o, done = plan.slots[op].option, plan.performed[op] != 0
        machine, time = shop.work[o].machine, shop.work[o].time * done
        handover.machine[op], handover.time[op] = machine if done else NONE, time
        handover.option[op] = o - shop.brief[op].first_option if done else NONE
        handover.flags[op], handover.plan[op] = done, o if done else NONE
        handover.load[machine] += time
        if shop.has_workers:
            has_one = done and shop.worker_of[o] != NONE
            handover.worker[op] = shop.worker_of[o] - len(shop.machines) if has_one else NONE
    if shop.has_unlimited:
        for k in range(len(shop.unlimited)):
            handover.load[shop.unlimited[k]] = 0.0


@inline
def _show_rest(shop: FlatShop, plan: Timetable, handover: Handover, x: Array, length: int) -> None:
    for op in range(len(shop.operations)):
        handover.start[op] = math.nan if handover.flags[op] else 0.0
    for at in range(length):
        handover.sequence[at] = plan.sequence[at]
    for k in range(len(handover.genes)):
        handover.genes[k] = x[shop.first_own_gene + k]
    for k in range(len(handover.outputs)):
        handover.outputs[k] = 0.0
    handover.integers[LENGTH] = length


@routine
def _followed(shop: FlatShop, table: Timetable, handover: Handover, length: int) -> float:
    """Append the sequence at the user's starts. Return the transition time; NaN if one is early."""
    clear(shop, table)
    transition = 0.0
    for at in range(length):
        op = table.sequence[at]
        start = handover.start[op]
        if not start < _LATEST:
            return math.nan
        transition += _place(shop, table, op, 0.0, start)
        if table.slots[op].start > start + 4 * tolerance(start):
            return math.nan
    return transition


@inline
def _take_job_ends(shop: FlatShop, table: Timetable, handover: Handover) -> None:
    """Where nothing pauses, all that most objectives need."""
    for j in range(len(shop.jobs)):
        end = 0.0
        for op in range(shop.jobs[j].first_operation, shop.jobs[j].end_operation):
            end = max(end, handover.start[op] + handover.time[op] if handover.flags[op] else 0.0)
        table.jobs[j].free = end
    for m in range(len(shop.machines)):
        table.machines[m].load = handover.load[m]


@inline
def _take_ends(shop: FlatShop, table: Timetable, handover: Handover, length: int) -> bool:
    """Where nothing pauses, the ends and loads. Tell whether no operation overlaps an earlier."""
    clear(shop, table)
    is_clear = True
    for at in range(length):
        op = handover.sequence[at]
        slot, start = table.slots[op], handover.start[op]
        option = shop.work[slot.option]
        job, machine = table.jobs[option.job], table.machines[option.machine]
        is_clear &= (max(job.free, machine.free) <= start) & (start < _LATEST)
        slot.start, slot.end = start, start + option.time
        job.free, machine.free = max(job.free, slot.end), slot.end
        machine.load += option.time
    return is_clear


@addressable
def decode_by_user(
    shop: FlatShop,
    plan: Timetable,
    table: Timetable,
    card: Scorecard,
    handover: Handover,
    x: Array,
    given: int,
) -> float:
    """Time so many places of the plan's sequence in a table that shares its slots.

    Return the transition time. Given NONE, the plan is first read from ``x``, and the rules are
    checked in any case. A search may spare that, since all that it finds is evaluated again.
    """
    integers, at, length = handover.integers, handover.addresses, given + 0
    if integers[FAULT]:  # the arrays stay as they were, for Python to find the cause
        return 0.0
    if given == NONE:
        read_plan(shop, plan, x)
        length = sequence_performed(shop, plan, x)
    if given == NONE or not _is_shown(shop, plan, handover):
        _show_plan(shop, plan, handover)
    _show_rest(shop, plan, handover, x, length)
    clear(shop, handover.table)
    integers[FAULT] = RAISED * (call_address(at[0], (at[1], at[2], at[3], at[4])) != 0)
    _show_to_objectives(card, handover)
    if shop.is_unbroken and not (card.needs_order or integers[FAULT]):
        if given != NONE and not card.needs_slots:
            _take_job_ends(shop, table, handover)
            return 0.0
        if (_take_ends(shop, table, handover, length) and shop.is_plain) or given != NONE:
            return 0.0
    for k in range(length):
        table.sequence[k] = handover.sequence[k]
    transition = _followed(shop, table, handover, length)
    if math.isnan(transition):  # perhaps it has filled gaps
        for op in range(len(table.slots)):
            slot = table.slots[op]
            slot.start, slot.end = handover.start[op], handover.start[op] + handover.time[op]
        sort_by_time(table, length)
        transition = _followed(shop, table, handover, length)
        if math.isnan(transition) or not keeps_precedence(shop, table, length):
            integers[FAULT] = integers[FAULT] or BREAKS_RULE
            return 0.0
    if shop.may_wait:
        add_up_idle_energy(shop, table, length)
    return transition


@inline
def _show_to_objectives(card: Scorecard, handover: Handover) -> None:
    for k in range(len(card.genes)):
        card.genes[k] = handover.genes[k]
    for k in range(len(card.outputs)):
        card.outputs[k] = handover.outputs[k]


NO_ROW = np.zeros(0, GENE)
