"""The one door from instances and algorithms to a study."""

from collections.abc import Callable, Collection, Generator, Iterable, Mapping, Sequence
from contextlib import closing, nullcontext
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from pymoo_ipps.formats.inputs import sparing_inputs
from pymoo_ipps.kernels.runtime.threads import thread_count
from pymoo_ipps.objectives.registry import ObjectiveLike
from pymoo_ipps.output.folder import STUDY, OutputFolder, claimed
from pymoo_ipps.problems.arguments import count
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.study.algorithm_specs import specs_of
from pymoo_ipps.study.analysis import Analysis
from pymoo_ipps.study.cases import budgets_of, cases_of, references_of
from pymoo_ipps.study.cluster import on_cluster
from pymoo_ipps.study.imported import imported_runs
from pymoo_ipps.study.output import names_written, write_outputs
from pymoo_ipps.study.plan import plan
from pymoo_ipps.study.pool import WorkerDiedError, WorkerPool
from pymoo_ipps.study.progress import progress_bar
from pymoo_ipps.study.resuming import (
    refusal,
    refuse_another_study,
    stored_fronts,
    stored_references,
)
from pymoo_ipps.study.runs import Cell, run_cell, warm_up
from pymoo_ipps.study.staleness import changes_since
from pymoo_ipps.study.store import MemoryStore, Store, failure
from pymoo_ipps.study.study import Study, own_indicators, scale_of

DEFAULT_RUNS, DEFAULT_EVALUATIONS = 10, 20_000

PerShop = Callable[[Instance], Any] | Mapping[str, Any]
_Values = Generator[tuple[int, Any], None, None]


@sparing_inputs()
def compare(
    instances: Any,
    algorithms: Any = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    objectives: Sequence[ObjectiveLike] | None = None,
    reading: Mapping[str, Any] | None = None,
    runs: int = DEFAULT_RUNS,
    seed: int = 1,
    seconds: float | PerShop | None = None,
    generations: int | PerShop | None = None,
    evaluations: int | PerShop | None = None,
    reference: Mapping[str, Any] | Iterable[Any] | str | PathLike[str] | None = None,
    fronts: Mapping[str, Any] | None = None,
    control: str | None = None,
    average: str = "median",
    scale: str | PathLike[str] | Study | None = None,
    indicators: Mapping[str, Callable[[Any, Any], float]] | None = None,
    math: bool = False,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    threads: int = 1,
    scheduler: Any = None,
    figures: bool = True,
    restart: bool = False,
    callback: Callable[[int, int], object] | None = None,
) -> Study:
    """Run every algorithm on every instance with every seed, and compare the fronts.

    The budget is one of ``seconds``, ``generations`` and ``evaluations``, and by default 20,000
    evaluations. It may be a function of the shop, or ``{instance label: amount}``. Runs that
    ``out`` already holds are not repeated, so after Ctrl-C the same call resumes. It keeps the
    ``fronts``, the ``reference`` and the ``scale`` that were given before.

    Parameters
    ----------
    instances
        Names, paths, `Instance` objects or problems, in a list or as ``{label: instance}``. A
        problem brings its objectives, constraints, decoder and start. A shop with objectives of its
        own is ``{"instance": ..., "objectives": [...]}``.
    algorithms
        In a list or as ``{label: algorithm}``: names, pymoo Algorithm objects, Algorithm classes,
        or functions that take the problem and return an Algorithm. Parameters and a decoder go in
        a dict: ``{"algorithm": "nsga2", "pop_size": 50, "decoder": "append"}``. By default MOPSO,
        NSGA-II, NSGA-III and Memetic.
    parameters
        Parameters for every algorithm, such as ``{"crossover": "PPX"}``. Its own come first.
    objectives
        As in `solve`. By default, for each instance the pair that suits its data.
    reading
        Keywords of `read`, such as ``{"unit": "min"}``, for every file. One shop's own stand
        beside its ``"instance"``.
    runs
        How often each algorithm runs on each instance, each time with the next seed.
    seed
        The seed of the first run.
    seconds
        A limit on each run's wall time.
    generations
        A limit on each run's generations.
    evaluations
        A limit on the schedules that each run evaluates.
    reference
        ``{instance label: front}``, or with one instance just the front: rows of objective values,
        a CSV file or a result file. By default the problem's ``pareto_front()``, or else the best
        of all runs.
    fronts
        ``{label: files}``: what other programs found, as the runs of further algorithms. ``files``
        is a CSV file, a folder, a pattern or a list of them, or ``{instance label: files}``.
    control
        The label of the algorithm to test against each of the others. By default all pairs are
        tested.
    average
        What the tables show: ``"median"`` with the IQR, or ``"mean"`` with the standard deviation.
    scale
        ``"runs"``, the default, normalises by the reference front and every run's front.
        ``"reference"`` takes the reference front alone, unless that is only the best of all runs.
        A `Study`, or its folder, fixes ideal, nadir and reference front as they are there.
    indicators
        ``{name: function}`` of a normalised front and the normalised reference front. Lower is
        better.
    math
        Whether ``$...$`` in a label is set as maths, in tables and figures.
    out
        The folder for runs, tables and figures. Without one, nothing outlasts the `Study`.
    workers
        How many runs go on at once; by default the cores divided by ``threads``. With 1, the runs
        take place in this process.
    threads
        The cores of each run.
    scheduler
        A Dask scheduler's address, or a `distributed.Client`, to run on instead.
    figures
        Whether to draw the figures into ``out``.
    restart
        Whether to discard the runs that ``out`` holds.
    callback
        Called with the runs done and the runs in all, at the start and after each run. By default
        a terminal or a notebook shows a progress bar.

    Returns
    -------
    Study
        Every run's front, the quality indicators such as the hypervolume, and the tests between the
        algorithms.

    Raises
    ------
    InputError
        For a bad argument; if ``out`` is in use; or if it holds runs that this study leaves out, or
        that had other settings, code or data. A run that fails raises nothing: its row has the
        status ``"failed"``, and `Study.notes` says why.

    Examples
    --------
    >>> from pymoo_ipps.study import compare
    >>> algorithms = {"nsga2": {"pop_size": 10}, "mopso": {"pop_size": 10}}
    >>> study = compare("sahraian2011", algorithms, runs=2, evaluations=50, workers=1)
    >>> [(row["algorithm"], row["seed"], row["evaluations"]) for row in study.rows]
    [('nsga2', 1, 50), ('nsga2', 2, 50), ('mopso', 1, 50), ('mopso', 2, 50)]
    >>> study.tests[0]["indicator"], study.tests[0]["verdict"]
    ('hv', 'too few runs')
    """
    if seconds is None and generations is None and evaluations is None:
        evaluations = DEFAULT_EVALUATIONS
    threads = count("threads", threads, 1)
    seeds = range(count("seed", seed, 0), seed + count("runs", runs, 1))
    if workers is not None and count("workers", workers, 1) and scheduler is not None:
        raise InputError("give workers or a scheduler, not both")
    store = MemoryStore() if out is None else Store(Path(out).absolute())
    is_empty = isinstance(algorithms, Collection) and not algorithms
    only_fronts = is_empty and (fronts or (not restart and stored_fronts(store.held() or {}, ())))
    specs = [] if only_fronts else specs_of(algorithms, parameters)
    cases = cases_of(instances, objectives, specs, reading or {})
    budgets = budgets_of(cases, seconds=seconds, generations=generations, evaluations=evaluations)
    own_indicators(indicators, {})  # which refuses bad ones before any run
    references, imported = references_of(reference, cases), imported_runs(fronts, cases)
    with nullcontext() if out is None else claimed(store.folder) as folder:
        earlier = {} if restart else store.held() or {}
        imported = stored_fronts(earlier, [case.label for case in cases]) | imported
        references = stored_references(earlier) | {**references}
        manifest, cells = plan(cases, specs, seeds, budgets, threads, references, imported)
        stored = Analysis.stored_in(earlier)
        analysis = Analysis(control, average, stored.scale, math, stored.scales)
        analysis = analysis.but(**scale_of(scale))
        analysis.check(manifest)
        if folder:
            store.check_ownership(restart)
            folder.check(STUDY, names_written(figures), discards=restart)
        refuse_another_study(store, earlier, manifest)
        size = workers or max(1, thread_count() // threads)
        with WorkerPool(min(size, max(len(cells) * runs, 2 * len(cases))), threads) as pool:
            places = _Places(None if workers == 1 else pool, scheduler)
            manifest["analysis"] = analysis.to_dict()
            manifest["version"] = 2 if analysis.scales else manifest["version"]
            manifest |= {key: earlier[key] for key in earlier.keys() & {"indicators"}}
            with progress_bar(callback) as report:
                _run_all(manifest, cells, store, folder, restart, places, report)
            study = Study(store, indicators)
            if indicators and study.rows:  # which computes them
                store.begin(manifest | {"indicators": study._own.values}, restart=False)
            if folder:
                write_outputs(study, folder, figures, pool if size > 1 else None)
    return study


class _Places(NamedTuple):
    """Where the runs take place: on a cluster, in worker processes, or else in this one."""

    pool: WorkerPool | None
    scheduler: Any

    def execute(self, function: Callable[..., Any], calls: Sequence[Any]) -> _Values:
        """Call a function of a cell for each of the calls; yield its position and its value."""
        if self.pool is None or not calls:
            yield from enumerate(function(*call) for call in calls)
            return
        sent = [(cell.pickled, *rest) for cell, *rest in calls]
        where = self.pool.each if self.scheduler is None else partial(on_cluster, self.scheduler)
        yield from where(function, sent)


def _run_all(
    manifest: dict[str, Any],
    cells: Sequence[Cell],
    store: Store,
    folder: OutputFolder | None,
    restart: bool,
    places: _Places,
    report: Callable[[int, int], object],
) -> None:
    """Do the runs that the store lacks."""
    seeds, total = manifest["seeds"], len(cells) * len(manifest["seeds"])
    kept = {cell.key: {} if restart else store.finished_runs(cell.key, seeds) for cell in cells}
    for cell in cells:
        if changes := changes_since(kept[cell.key], cell.variables):
            raise refusal(store, (f"{cell.spec.label} on {cell.case.label}: {c}" for c in changes))
    # Seed by seed, so that a study broken off is balanced and the time left is foreseeable.
    due = [(cell, s) for s in seeds for cell in cells if s not in kept[cell.key]]
    if folder and (due or restart or not store.holds(manifest)):
        folder.clear()
    store.begin(manifest, restart)
    with closing(places.execute(run_cell, due)) as outcomes:
        report(total - len(due), total)
        if places.pool and places.scheduler is None:
            # No run starts until every worker has imported and compiled what it needs.
            for cell in {cell.kind: cell for cell, _ in reversed(due)}.values():
                places.pool.on_each(warm_up, cell.pickled)
        for done, (position, value) in enumerate(outcomes, total - len(due) + 1):
            cell, seed = due[position]
            outcome = failure(str(value)) if isinstance(value, WorkerDiedError) else value
            outcome.record["variables"] = cell.variables
            store.put(cell.key, seed, outcome)
            report(done, total)
