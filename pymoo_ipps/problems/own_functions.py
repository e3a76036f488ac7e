"""Try a user's objectives and constraints on a problem's schedules."""

from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.open_work import WantedTimes
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.user_functions import is_compiled
from pymoo_ipps.objectives.criteria import Criteria
from pymoo_ipps.objectives.user import confirm
from pymoo_ipps.objectives.wanted_times import TIMES, names_read, wanted_times
from pymoo_ipps.problems.encoding import Encoding
from pymoo_ipps.shop.schedule import Schedule, with_numbering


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
