"""As .fjs, but each option has three times: the least, the most likely and the greatest."""

from collections.abc import Callable
from os import PathLike

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import Words, from_header, mostly, sample
from pymoo_ipps.formats.source import Source, opened
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.steps import tidy


def recognises(source: Source) -> bool:
    """Whether the jobs' lines have room for three times an option."""
    fits = mostly(fjs.is_job(row, times=3) for row in sample(from_header(source)[1:]))
    return fits and fjs.is_rather(source, "fuzzy", read)


def read(source: Source) -> Instance:
    """Read the crisp shop whose times rank as the fuzzy ones do."""
    source.notes.append(
        "the times are fuzzy, and each (a, b, c) is read as (a + 2b + c) / 4; FuzzyProblem takes "
        "the file with all three"
    )
    return _shop(source, lambda a, b, c: tidy((a + 2 * b + c) / 4))


def read_fuzzy(path: str | PathLike[str]) -> tuple[Instance, ...]:
    """Read a file of triangular fuzzy times.

    Parameters
    ----------
    path
        A file like .fjs, with three times for each option.

    Returns
    -------
    tuple of Instance
        The shop with its least, its most likely and its greatest times.

    Raises
    ------
    InputError
        With the file, the place and the cause of every fault.
    """
    with opened(path) as source:
        return tuple(_shop(source, lambda *times, k=k: times[k]) for k in range(3))


def _shop(source: Source, crisp: Callable[..., float]) -> Instance:
    def times(words: Words) -> list[float]:
        a, b, c = (words.time() for _ in range(3))
        if not a <= b <= c:
            raise InputError(f"line {words.line}: the fuzzy time {a} {b} {c} must not fall")
        return [crisp(a, b, c)]

    return fjs.read_flexible(source, from_header(source), times)
