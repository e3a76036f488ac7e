"""Which of a run's searches are compiled, and for which it waits."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from pymoo_ipps.kernels.runtime.units import Unit, compile_ahead, wait_for
from pymoo_ipps.local_search.search import Search
from pymoo_ipps.local_search.solution import BlankSolution
from pymoo_ipps.problems import IPPSProblem

_waits_for_all = ContextVar("waits_for_all", default=False)


@contextmanager
def waiting_for_all() -> Iterator[None]:
    """Within the block, even a run against the clock has all its searches from the start."""
    token = _waits_for_all.set(True)
    try:
        yield
    finally:
        _waits_for_all.reset(token)


class Readiness:
    """Has a second process compile what the searches lack, from the moment that it is made."""

    def __init__(self, problem: IPPSProblem, searches: Sequence[Search]) -> None:
        self._problem, self._searches = problem, searches
        blanks = [BlankSolution(problem, one._scalarisation(problem)) for one in searches]
        self._least, self._whole = (
            [one._units(blank, is_least) for one, blank in zip(searches, blanks, strict=True)]
            for is_least in (True, False)
        )
        self._all = list(
            dict.fromkeys(unit for units in self._least + self._whole for unit in units)
        )
        self._has_second_process = compile_ahead(self._all)

    def __deepcopy__(self, memo: dict[int, object]) -> None:
        return None  # a copy of a run compiles what it lacks as it goes

    def __reduce__(self) -> tuple[object, ...]:
        return type(None), ()

    def wait(self, is_timed: bool) -> bool:
        """Wait for all searches, or against the clock for one more; tell whether all are ready.

        So even the shortest runs add to the cache.
        """
        if not (is_timed and self._has_second_process) or _waits_for_all.get():
            wait_for(self._all)
        needed = list[Unit]()
        for search, units in zip(self._searches, self._least, strict=True):
            needed += units
            if not search.is_repair and _are_pending(needed):
                break
        wait_for(needed if _are_pending(needed) else self._all)
        for search, units in zip(self._searches, self._whole, strict=True):
            if not _are_pending(units):
                search.compile(self._problem)
        return self.are_all_ready()

    def are_all_ready(self) -> bool:
        """Whether no kernel is missing any more."""
        return not _are_pending(self._all)

    def is_ready(self, search: Search) -> bool:
        """Whether it can begin, if without some moves."""
        return not _are_pending(self._least[self._searches.index(search)])


def _are_pending(units: Sequence[Unit]) -> bool:
    return any(unit.is_pending for unit in units)
