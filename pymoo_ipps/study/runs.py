"""Do one run, in whatever process. Only plain data comes back, so no disk need be shared."""

import hashlib
import json
import pickle
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.population import Population

from pymoo_ipps.formats.json_text import json_ready
from pymoo_ipps.kernels.runtime.threads import using_threads
from pymoo_ipps.result import Result
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.runner import Progress, on_ctrl_c
from pymoo_ipps.run.seeding import seeded
from pymoo_ipps.run.solve import library_versions, solve_problem
from pymoo_ipps.shop import InputError, NoFeasibleScheduleError
from pymoo_ipps.study.algorithm_specs import AlgorithmSpec
from pymoo_ipps.study.cases import Case
from pymoo_ipps.study.history import Recorder, used
from pymoo_ipps.study.store import Outcome, failure
from pymoo_ipps.study.user_code import UserCode

_WARM_UP, _FIRST_GENERATIONS = Budget(seconds=0.3), 4
# What two runs with these limits have in common does not depend on the clock.
_UNLIKE_CLOCKS = [Budget(seconds=5), Budget(seconds=0.5)]
_warm: set[tuple[str, str, str | None]] = set()


@dataclass(frozen=True)
class Cell:
    """One algorithm on one instance: all of a run but its seed."""

    key: str
    case: Case
    spec: AlgorithmSpec
    budget: Budget
    threads: int
    versions: Mapping[str, str]

    @property
    def kind(self) -> tuple[str, str, str | None]:
        """What decides which code a run has to import and compile."""
        return self.spec.label, self.spec.name, self.spec.decoder

    def user_code(self) -> UserCode:
        """The user's part in it, as that is now."""
        algorithm = self.spec.algorithm, self.spec.parameters
        return UserCode(**self.case.user_parts(), **{"the algorithm": algorithm})

    @cached_property
    def pickled(self) -> bytes:
        """The cell as a worker gets it."""
        return self.user_code().pickled(self)

    @cached_property
    def rewinding(self) -> Callable[[], AbstractContextManager[None]]:
        """As `UserCode.rewinding`, without a new search for the generators in each run."""
        return self.user_code().rewinding

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def solve(self, seed: int, budget: Budget, callback: Any, watch: Any = None) -> Result:
        """The same run as `solve` makes. ``watch`` sees each population that is evaluated."""
        spec, problem = self.spec, self.case.problem(self.spec)
        algorithm, parameters = spec.algorithm, spec.parameters
        with self.rewinding(), seeded(seed), using_threads(self.threads):
            if watch or not isinstance(algorithm, str):
                algorithm, parameters = spec.make(problem), {}
                problem = self.case.problem(spec, algorithm)
                algorithm.evaluator.callback = algorithm.evaluator.callback or watch
            return solve_problem(problem, algorithm, budget, seed, parameters, callback)


def reason(error: BaseException) -> str:
    """An error in one line."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def warm_up(cell: Cell | bytes) -> None:
    """Run an algorithm briefly, once in a process, so that no timed run imports or compiles."""
    with suppress(Exception, SystemExit):  # the run proper will report any error
        cell = _opened(cell)
        if cell.kind not in _warm:
            _start(cell, _WARM_UP)


def probe(sent: Cell | bytes) -> dict[str, Any]:
    """Start a run twice, to learn how the cell behaves today.

    ``start`` has a fingerprint of each first generation that came out the same both times, and
    ``repeatable`` tells whether a whole run should. ``state`` names the variables that running
    changes: counters, caches and logs.
    """
    try:
        cell = _opened(sent)
        with cell.rewinding(), seeded(0):
            exact = getattr(cell.spec.make(cell.case.problem(cell.spec)), "is_exact", False)
    except (Exception, SystemExit):  # the run proper will report it
        return {"start": [], "repeatable": False, "state": []}
    timed = exact or cell.budget.seconds is not None
    budgets = _UNLIKE_CLOCKS if timed else [cell.budget] * 2
    before = cell.user_code().variables
    first, second = ([] if exact else _start(cell, budget) for budget in budgets)
    changes = before.items() ^ cell.user_code().variables.items()
    return {
        "start": [a for a, b in zip(first, second, strict=False) if a == b],
        "repeatable": not timed and first == second,
        "state": sorted({name for name, _ in changes}),
    }


def _start(cell: Cell, budget: Budget) -> list[str]:
    """After each of a run's first generations, a fingerprint of all that it has evaluated."""
    seen, fingerprints = hashlib.sha256(), list[str]()

    def watch(pop: Population) -> None:
        for one in pop:  # in single precision, since a sum's last bits depend on its order
            seen.update(np.hstack([one.X, one.F, one.G]).astype(np.float32).tobytes())

    def stop_soon(progress: Progress) -> None:
        seen.update(progress.F.astype(np.float32).tobytes())
        if budget.seconds is None or progress.fraction < 1:  # else the clock has cut it short
            fingerprints.append(seen.hexdigest()[:8])
        if progress.generations >= _FIRST_GENERATIONS:
            raise SystemExit

    _warm.add(cell.kind)
    with _noticing_ctrl_c(), suppress(Exception, SystemExit):
        cell.solve(0, budget, stop_soon, watch)
    return fingerprints


def run_cell(cell: Cell | bytes, seed: int) -> Outcome:
    """Do a run. A failure is an outcome like any other; Ctrl-C is not."""
    warm_up(cell)
    with _noticing_ctrl_c():
        try:
            return _outcome(_opened(cell), seed)
        except (Exception, SystemExit) as error:
            return failure(reason(error), traceback.format_exc())


def _opened(cell: Cell | bytes) -> Cell:
    return pickle.loads(cell) if isinstance(cell, bytes) else cell  # only ever from `compare`


def _outcome(cell: Cell, seed: int) -> Outcome:
    for name, wanted in cell.versions.items():
        if library_versions()[name] != wanted:
            raise InputError(f"the worker has {name} {library_versions()[name]}, not {wanted}")
    history = Recorder()
    try:
        result = cell.solve(seed, cell.budget, history.add)
    except NoFeasibleScheduleError as error:
        spent = used(history.last) | {"generations": history.last.generations}
        return Outcome(dict(spent, status="infeasible", message=str(error), front=[]), [], None)
    run = result.run
    if run["status"] == "interrupted":
        raise KeyboardInterrupt
    kept = ("status", "evaluations", "generations", "seconds", "bound", "versions", "notes")
    record = {key: run[key] for key in kept if key in run} | {"front": result.F.tolist()}
    # On one line: laying it out for reading would be most of a study's bookkeeping.
    text = json.dumps(result.to_dict(), separators=(",", ":"), allow_nan=False, default=json_ready)
    return Outcome(record, history.lines(result.F), text + "\n")


@contextmanager
def _noticing_ctrl_c() -> Iterator[None]:
    """`solve` takes Ctrl-C for the end of a run. Here, such a run must count for nothing."""
    pressed = []

    def stop() -> None:
        pressed.append(True)
        raise KeyboardInterrupt

    with on_ctrl_c(stop):
        yield
    if pressed:
        raise KeyboardInterrupt
