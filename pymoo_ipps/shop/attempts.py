"""Work that was cut short, and has become an operation of its own, such as ``turn (36 of 40)``.

Its id and its place are all that marks it, so that a replanned shop stays an ordinary one.
"""

import re
from itertools import count

from pymoo_ipps.shop.parts import Job
from pymoo_ipps.shop.steps import tidy

_NO_PIECES = "cut short"


def attempt_id(job: Job, lot: str, pieces: float | None) -> str:
    """A new id for an attempt at an operation, which has made so many pieces or none."""
    label = _NO_PIECES if pieces is None else f"{tidy(pieces)} of {job.quantity}"
    names = (f"{lot} ({label}{f' {k}' * (k > 1)})" for k in count(1))
    return next(name for name in names if all(op.id != name for op in job.operations))


def attempts_at(job: Job, lot: str) -> list[str]:
    """The ids of the earlier attempts at an operation."""
    form = re.compile(rf"{re.escape(lot)} \(([\d.]+ of [\d.]+|{_NO_PIECES})( \d+)?\)")
    before = (name for op in job.operations if op.id == lot for name in op.after)
    return [name for name in before if form.fullmatch(name)]
