"""Decide whether stored runs are what today's code and data would give.

Settings and the text of the user's code are in a run's key. What that code reads is not, since a
table cannot be told from a cache by looking at it. So each run is stored with a fingerprint of its
cell's variables and of its behaviour, and resuming holds today's against it.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from pymoo_ipps.run.seeding import seeded
from pymoo_ipps.shop import InputError
from pymoo_ipps.study.history import snapshots
from pymoo_ipps.study.pool import WorkerDiedError, WorkerPool
from pymoo_ipps.study.resuming import refusal
from pymoo_ipps.study.runs import Cell, probe, reason, run_cell
from pymoo_ipps.study.store import Outcome, Record, Store, digest

Execute = Callable[[Callable[..., Any], Sequence[Any]], Iterator[tuple[int, Any]]]
_SECONDS_TO_REPEAT = 3  # of a cell's stored runs
_FURTHER_PROBES = 6


class _StaleError(Exception):
    """Says what has changed."""


def fingerprints_of(cells: Sequence[Cell], execute: Execute) -> dict[str, Record]:
    """By key, what `probe` finds, with the values of the cell's variables and generators."""
    fingerprints = {}
    for cell in cells:
        code = cell.user_code()
        named = all(isinstance(one, str) for one in (cell.spec.algorithm, *cell.case.objectives))
        fingerprints[cell.key] = {
            "own": bool(code.code) or not named,
            "variables": code.variables,
            "rngs": {name: digest(repr(rng.__getstate__())) for name, rng in code.rngs.items()},
            **{"start": [], "repeatable": False, "state": []},
        }
    for position, found in execute(probe, [(cell,) for cell in cells]):
        if not isinstance(found, WorkerDiedError):
            fingerprints[cells[position].key] |= found
    return fingerprints


def check_runs(
    store: Store,
    cells: Sequence[Cell],
    kept: Mapping[str, Mapping[int, Record]],
    fingerprints: Mapping[str, Record],
    execute: Execute,
) -> list[str]:
    """Raise InputError if any of the runs ``kept`` is stale, and return notes on what is unsure."""
    stored = (run.get("fingerprint", {}) for runs in kept.values() for run in runs.values())
    state = {name for one in (*fingerprints.values(), *stored) for name in one.get("state", ())}
    caveats: dict[str, dict[str, None]] = {}
    for cell in cells:
        label, now = cell.spec.label, fingerprints[cell.key]
        found = [*_on_seeds(cell, now)]
        try:
            found += _check(store, cell, kept[cell.key], now, state, execute)
        except _StaleError as change:
            raise refusal(store, [f"{label} on {cell.case.label}: {change}"]) from None
        for caveat in found:
            caveats.setdefault(caveat, {})[label] = None
    return [f"{', '.join(labels)}: {caveat}" for caveat, labels in caveats.items()]


def _on_seeds(cell: Cell, now: Record) -> Iterator[str]:
    if now["rngs"]:
        yield (
            f"the seed does not set its own random generator ({', '.join(now['rngs'])}), which "
            "every run finds in the same state; draw from random_state instead."
        )
    elif now["start"] and not now["repeatable"] and cell.budget.seconds is None:
        yield "two runs with one seed differed, so the runs cannot be repeated."


def _check(
    store: Store,
    cell: Cell,
    runs: Mapping[int, Record],
    now: Record,
    state: set[str],
    execute: Execute,
) -> Iterator[str]:
    """Raise _StaleError, or yield what could not be judged."""
    if not runs:
        return
    before = [run.get("fingerprint", now) for run in runs.values()]
    different = {
        name
        for one in before
        for name, value in one["variables"].items()
        if now["variables"].get(name, value) != value
    }
    changed = different - state
    cause = f"{', '.join(sorted(changed)[:5])} has changed" if changed else ""
    if now["own"] and (difference := _evaluate_again(store, cell, runs)):
        raise _StaleError(", and ".join(filter(None, [cause, difference])))
    comparable = all(one["rngs"] == now["rngs"] for one in before)
    may_be_chance = comparable and cell.budget.seconds and not changed
    if may_be_chance and not all(_begin_alike(one, now) for one in before):
        now = now | {"start": _steady_start(cell, now["start"], execute)}
    if comparable and not all(_begin_alike(one, now) for one in before):
        second = None if changed else _in_a_new_process(probe, cell)
        if second is None or _begin_alike(second, now):
            raise _StaleError(cause or "a run no longer starts as the stored ones did")
        comparable = False
    repeated = []
    if comparable and now["own"] and all(one["repeatable"] for one in (now, *before)):
        spent = np.cumsum([run["seconds"] for run in runs.values()])
        affordable = int((spent <= _SECONDS_TO_REPEAT).sum())
        repeated = [*runs][: max(affordable if changed else min(affordable, 1), bool(different))]
        for position, outcome in execute(run_cell, [(cell, seed) for seed in repeated]):
            seed, today = repeated[position], _trajectory(outcome)
            if today != _trajectory(Outcome(runs[seed], store.history(cell.key, seed), None)):
                second = None if changed else _in_a_new_process(run_cell, cell, seed)
                if second is None or _trajectory(second) == today:
                    raise _StaleError(cause or f"the run with seed {seed} now goes otherwise")
                comparable = False
    elif changed:  # and no whole run can show that it does not matter
        raise _StaleError(cause)
    else:
        comparable = False
    if changed and len(repeated) < len(runs):
        yield f"{cause}. The stored runs were kept, since those that were repeated came out alike."
    elif now["own"] and not comparable:
        yield (
            "the stored runs cannot be repeated in full, since they depend on the clock or on more "
            "than the seed. No change was found, but one that only affects a run's later course "
            "can go unnoticed."
        )


def _begin_alike(one: Record, other: Record) -> bool:
    return all(a == b for a, b in zip(one["start"], other["start"], strict=False))


def _steady_start(cell: Cell, start: list[str], execute: Execute) -> list[str]:
    """What further probes confirm: two runs against the clock can also agree by chance."""
    for _, found in execute(probe, [(cell,)] * _FURTHER_PROBES):
        if not isinstance(found, WorkerDiedError) and found["start"]:
            start = [a for a, b in zip(start, found["start"], strict=False) if a == b]
    return start


def _trajectory(outcome: Outcome | WorkerDiedError) -> Any:
    """How a run went, without its times and the last bits of its values."""
    if isinstance(outcome, WorkerDiedError):
        return None
    fronts = [(one.evaluations, np.float32(one.F).tolist()) for one in snapshots(outcome.history)]
    return outcome.record["status"], outcome.record.get("evaluations"), fronts


def _in_a_new_process(function: Callable[..., Any], cell: Cell, *arguments: Any) -> Any:
    """A second opinion, for code that depends on its process, as by the order of a set."""
    with suppress(InputError), WorkerPool(1, cell.threads) as pool:
        ((_, value),) = pool.each(function, [(cell.pickled, *arguments)])
        return None if isinstance(value, WorkerDiedError) else value
    return None


def _evaluate_again(store: Store, cell: Cell, runs: Mapping[int, Record]) -> str | None:
    """The first value of a stored schedule that today's problem does not give it."""
    problem = cell.case.problem(cell.spec)
    results = (store.result(cell.key, seed) for seed, run in runs.items() if run["front"])
    for stored in (schedule for result in results for schedule in result.solutions):
        x = problem.encode(stored)
        with cell.rewinding(), seeded(0):
            try:
                today = problem.schedule(x)
            except Exception as error:
                return f"a stored schedule cannot be evaluated: {reason(error)}"
            if today.operations != stored.operations:  # a decoder need not rebuild every schedule
                continue
            for name, value in stored.objectives.items():
                if abs((new := today.objectives[name]) - value) > 1e-12 * abs(value):
                    if any(problem.schedule(x).objectives[name] != new for _ in range(20)):
                        return None  # a noisy objective
                    return f"a stored schedule had {name} {value}, and now has {new}"
    return None
