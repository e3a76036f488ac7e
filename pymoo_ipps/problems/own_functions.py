"""Try a user's objectives and constraints on a problem's schedules, and check their decoder."""

from collections.abc import Iterable
from typing import Any

from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.open_work import OwnDecoder, WantedTimes
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.user_functions import is_compiled
from pymoo_ipps.objectives.criteria import Criteria
from pymoo_ipps.objectives.decoder_arrays import append
from pymoo_ipps.objectives.registry import name_of
from pymoo_ipps.objectives.user import compiled, confirm
from pymoo_ipps.objectives.wanted_times import TIMES, names_read, wanted_times
from pymoo_ipps.problems.arguments import count
from pymoo_ipps.problems.encoding import Encoding
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.schedule import Schedule, with_numbering

_MOST_VALUES = 10**9


def times_wanted_by(criteria: Criteria, encoding: Encoding) -> WantedTimes:
    """The times to which the user's functions would have work put off."""
    own = (one for one in criteria.given if callable(one))
    # Few gain by a longer makespan, which only a compiled one is cheap enough to try for.
    timed = [one for one in own if names_read(one) & {*TIMES, *["makespan"] * is_compiled(one)}]
    if not timed:
        return WantedTimes()
    rows = encoding.decode(encoding.encode([], hold=False), APPEND, 0.0)
    base = with_numbering(Schedule(encoding.instance, rows), encoding.past.numbering)
    step = 1 / (encoding.flat.ticks or 1000)
    return wanted_times(timed, base, rows[len(encoding.past.fixed) :], step)


def confirm_values(criteria: Criteria, values: Array, schedule: Schedule) -> None:
    """Hold the kernels' values of the user's compiled functions against Python's."""
    for k in criteria.users:
        confirm(criteria.given[k], values[criteria.compiled.index(k)], schedule)


@compiled
def appending(s: Any) -> None:
    """The decoder of a problem that has genes, but no decoder of its own."""
    for op in s.sequence:
        append(s, op)


def own_decoder(decoder: Any, genes: Any, outputs: Any, waiting: Any) -> OwnDecoder | None:
    """Those arguments of `IPPSProblem`, checked; None if the decoder is one of ours."""
    if isinstance(genes, str) or not isinstance(genes, Iterable):
        raise InputError(f"genes lists the number of values of each, as in [2] * 9, not {genes!r}")
    sizes = [count("each entry of genes", size) for size in genes]
    if not (callable(decoder) or sizes or outputs):
        return None
    if max(sizes, default=0) > _MOST_VALUES:
        raise InputError(f"a gene has at most {_MOST_VALUES:,} values, not {max(sizes):,}")
    if not (callable(decoder) or decoder in (None, "append")):
        raise InputError(f"genes and outputs need a decoder of your own or append, not {decoder!r}")
    if callable(decoder) and not is_compiled(decoder):
        raise InputError(f"mark the decoder {name_of(decoder)!r} with @compiled")
    if waiting:
        raise InputError("a decoder of your own sets the waits itself; give it genes for them")
    function = decoder if callable(decoder) else appending
    return OwnDecoder(function, sizes, count("outputs", outputs, 0))
