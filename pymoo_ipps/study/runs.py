"""Do one run, in whatever process. Only plain data comes back, so no disk need be shared."""

import json
import pickle
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from pymoo_ipps.formats.json_text import json_ready
from pymoo_ipps.kernels.runtime.threads import using_threads
from pymoo_ipps.local_search.readiness import waiting_for_all
from pymoo_ipps.result import Result
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.runner import Progress, on_ctrl_c
from pymoo_ipps.run.solve import library_versions, solve_problem
from pymoo_ipps.shop import InputError, NoFeasibleScheduleError
from pymoo_ipps.study.algorithm_specs import AlgorithmSpec
from pymoo_ipps.study.cases import Case
from pymoo_ipps.study.history import Recorder, used
from pymoo_ipps.study.staleness import files_read
from pymoo_ipps.study.store import Outcome, failure
from pymoo_ipps.study.user_code import UserCode

_WARM_UP, _FIRST_GENERATIONS = Budget(seconds=0.3), 4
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
    variables: Mapping[str, str]  # as `UserCode` hashed them before any of that code ran

    @property
    def kind(self) -> tuple[str, str, str | None]:
        """What decides which code a run has to import and compile."""
        return self.spec.label, self.spec.name, self.spec.decoder

    @cached_property
    def user_code(self) -> UserCode:
        """The user's part in it."""
        return user_code_of(self.case, self.spec)

    @cached_property
    def pickled(self) -> bytes:
        """The cell as a worker gets it."""
        return self.user_code.pickled(self)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def solve(self, seed: int, budget: Budget, callback: Any) -> Result:
        """The same run as `solve` makes."""
        spec, problem = self.spec, self.case.problem(self.spec)
        algorithm, parameters = spec.algorithm, spec.parameters
        with self.user_code.seeding(seed), using_threads(self.threads), waiting_for_all():
            if not isinstance(algorithm, str):
                algorithm, parameters = spec.make(problem), {}
                problem = self.case.problem(spec, algorithm)
            return solve_problem(problem, algorithm, budget, seed, parameters, callback)


def user_code_of(case: Case, spec: AlgorithmSpec) -> UserCode:
    """The user's part in an algorithm's runs on an instance, as that is now."""
    return UserCode(**case.user_parts(), **{"the algorithm": (spec.algorithm, spec.parameters)})


def reason(error: BaseException) -> str:
    """An error in one line."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def warm_up(cell: Cell | bytes) -> None:
    """Run an algorithm briefly, once in a process, so that no timed run imports or compiles."""

    def stop_soon(progress: Progress) -> None:
        if progress.generations >= _FIRST_GENERATIONS:
            raise SystemExit

    with _noticing_ctrl_c(), suppress(Exception, SystemExit):  # the run proper reports any error
        if (cell := _opened(cell)).kind not in _warm:
            _warm.add(cell.kind)
            cell.solve(0, _WARM_UP, stop_soon)


def run_cell(cell: Cell | bytes, seed: int) -> Outcome:
    """Do a run. A failure is an outcome like any other; Ctrl-C is not."""
    with files_read() as files:
        warm_up(cell)
        with _noticing_ctrl_c():
            try:
                outcome = _outcome(_opened(cell), seed)
            except (Exception, SystemExit) as error:
                return failure(reason(error), traceback.format_exc())
    outcome.record["files"] = files
    return outcome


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
