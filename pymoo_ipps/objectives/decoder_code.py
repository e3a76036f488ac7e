"""A user's decoder as machine code, and what to tell them when it fails."""

import math
import threading
from functools import cache
from typing import Any

import numba
import numpy as np
from numba import carray, types

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.open_work import OpenWork
from pymoo_ipps.kernels.runtime.stopwatch import as_compilation
from pymoo_ipps.kernels.runtime.units import Unit, compile_ahead, wait_for
from pymoo_ipps.kernels.runtime.user_functions import Snapshot, read_only
from pymoo_ipps.objectives.decoder_arrays import FAULT, HEADER, LINK, DecoderArrays, unpacked
from pymoo_ipps.objectives.handover import (
    NO_ROW,
    RAISED,
    Handover,
    append_for_user,
    decode_by_user,
    new_handover,
)
from pymoo_ipps.objectives.machine_code import unchecked_indices
from pymoo_ipps.objectives.scorecard import Scorecard
from pymoo_ipps.objectives.user import numba_error, python_error, user_error
from pymoo_ipps.shop import InputError, Schedule, ScheduledOperation
from pymoo_ipps.shop.feasibility import broken_rules
from pymoo_ipps.shop.rules import RULES, deadlines, tools
from pymoo_ipps.shop.steps import place_of, tidy

_entries: dict[Any, Any] = {}
_addresses: dict[Any, list[int]] = {}
_latest = threading.local()


def handover_for(work: OpenWork, shop: FlatShop) -> Handover:
    """The thread's handover."""
    if getattr(_latest, "shop", None) is not shop:
        assert work.decoder
        _latest.handover, _latest.shop = new_handover(shop, work.decoder.n_outputs), shop
    return _latest.handover  # type: ignore[no-any-return]


def decoder_units(shop: FlatShop, card: Scorecard, handover: Handover) -> list[Unit]:
    """The kernels that stand between ours and a user's decoder."""
    table = handover.table
    return [
        Unit.of(None, shop, table, table, card, handover, NO_ROW, 0).called_by_address(
            decode_by_user
        ),
        Unit.of(None, shop, handover, 0, 0.0, 0.0, 0.0).called_by_address(append_for_user),
    ]


def connect(work: OpenWork, shop: FlatShop, card: Scorecard) -> None:
    """Let a scorecard's kernels call the decoder, with its tables as they are now."""
    assert work.decoder
    function, handover, kind = work.decoder.function, handover_for(work, shop), numba.typeof(shop)
    units = [] if kind in _addresses else decoder_units(shop, card, handover)
    compile_ahead(units)
    if (snapshot := Snapshot(function)).key not in _entries:
        with as_compilation():
            _entries[snapshot.key] = _compiled(snapshot)
    if units:
        wait_for(units)
        _addresses[kind] = [unit.address for unit in units]
    (decoding, handover.integers[LINK]), handover.integers[FAULT] = _addresses[kind], 0
    if isinstance(entry := _entries[snapshot.key], Exception):
        raise _compiling_error(function, entry, shop, handover)
    handover.addresses[0], vars(card)["_handover"] = entry.address, handover
    card.decoder[:] = decoding, vars(handover)["_address"]


def _compiled(snapshot: Snapshot) -> Any:
    """A C function that returns 1 if the decoder raises; or why there is none."""
    if error := unchecked_indices(snapshot):
        return error
    own, read = snapshot.compile(), _reader()

    def entry(reals: Any, integers: Any, flags: Any, written: Any) -> float:
        try:
            own(read(reals, integers, flags, written))
        except Exception:  # no error can pass through the kernels
            return 1.0
        return 0.0

    pointers = map(types.CPointer, (types.float64, types.int64, types.boolean, types.float64))
    try:
        return numba.cfunc(types.float64(*pointers))(entry)
    except Exception as failure:
        return failure


@cache
def _reader() -> Any:
    reals_of, integers_of, flags_of = map(read_only, (types.float64, types.int64, types.boolean))
    unpack = numba.njit(forceinline=True)(unpacked)

    def read(reals: Any, integers: Any, flags: Any, written: Any) -> Any:
        n = integers[0]
        return unpack(
            reals_of(carray(reals, n + integers[2] + 3 * integers[1])),
            integers_of(carray(integers, HEADER + 5 * n + integers[3])),
            flags_of(carray(flags, n)),
            carray(written, (integers[4] + 1, n)),
        )

    return numba.njit(forceinline=True)(read)


def arrays_in(handover: Handover) -> DecoderArrays:
    """The arrays as the decoder last saw and left them."""
    views = [part.view() for part in (handover.reals, handover.integers, handover.flags)]
    for view in views:
        view.flags.writeable = False
    return unpacked(views[0], views[1], views[2], handover.written)


def raise_fault(work: OpenWork, card: Scorecard) -> None:
    """Raise InputError if the decoder has failed within a kernel."""
    handover = vars(card).get("_handover")
    if not (handover and work.decoder and (fault := handover.integers[FAULT])):
        return
    function, s = work.decoder.function, arrays_in(handover)
    if fault == RAISED:
        raise _error_in_python(function, s) or user_error(function, "it raises when compiled")
    raise user_error(function, _broken_rule(work, s))


def _error_in_python(function: Any, s: DecoderArrays) -> InputError | None:
    """Running it in Python shows the line."""
    try:
        with np.errstate(all="ignore"):
            function.for_kernels(s)
    except Exception as error:
        return python_error(function, error)
    return None


def _compiling_error(
    function: Any, error: Exception, shop: FlatShop, handover: Handover
) -> InputError:
    options, order = shop.options[shop.operations["first_option"]], shop.parts_first
    handover.sequence[:], handover.flags[:], handover.option[:] = order, True, 0
    handover.machine[:], handover.time[:] = options["machine"], options["time"]
    return _error_in_python(function, arrays_in(handover)) or numba_error(function, error)


def _broken_rule(work: OpenWork, s: DecoderArrays) -> str:
    shop, rows = work.instance, []
    for op in s.sequence:
        (job, operation), start = work.operations[op], float(s.start[op])
        option = operation.options[s.option[op]]
        named = f"job {job.id!r}, operation {operation.id!r}"
        if not abs(start) < 1e300:
            return f"it must set s.start of {named} to a time" + f", not {start}" * (start == start)
        hours = shop._open_time(option.machine, option.worker)
        if option.time and hours.resumes(hours.worked(start)) > start + 1e-6:
            return f"it breaks a rule: {named} starts at {tidy(start)}, when its calendar is closed"
        end = hours.reached(hours.worked(start) + option.time) if option.time else start
        means = option.tool, option.tad, option.worker
        rows.append(ScheduledOperation(job.id, operation.id, option.machine, start, end, *means))
    rules = [rule for rule in RULES if rule not in (tools, deadlines)]  # those are constraints
    early = min(rows, key=lambda row: (math.isfinite(row.end), row.start))
    faults = broken_rules(Schedule(shop, rows), rules) or [f"{place_of(early)} or another is early"]
    return f"it breaks a rule: {faults[0]}"
