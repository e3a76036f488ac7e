"""The instances of a study, each with its objectives and with what is known of it."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import count
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from pymoo_ipps.datasets import read
from pymoo_ipps.datasets.known import content_digest
from pymoo_ipps.formats.benchmarks.collection import file_and_member
from pymoo_ipps.formats.json_text import key_faults
from pymoo_ipps.formats.mapping import KEYWORDS
from pymoo_ipps.formats.source import blaming, opened
from pymoo_ipps.objectives.registry import ObjectiveLike, default_objectives, objective_names
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.result import Result
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.solve import decoder_for, objectives_for, own_problem
from pymoo_ipps.run.waiting import with_waiting_if_it_pays
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.errors import suggestion
from pymoo_ipps.study.algorithm_specs import AlgorithmSpec
from pymoo_ipps.study.front_table import FrontTable
from pymoo_ipps.study.indicators import Front
from pymoo_ipps.study.labels import labelled, listed, look_up
from pymoo_ipps.study.user_code import UserCode


@dataclass(frozen=True)
class Case:
    """One shop with its objectives."""

    label: str
    instance: Instance
    objectives: Sequence[ObjectiveLike]
    own: IPPSProblem | None = None  # the user's, if it was given in place of a shop

    def problem(self, spec: AlgorithmSpec, made: Algorithm | None = None) -> IPPSProblem:
        """The algorithm's problem, in which only the decoder is that algorithm's own.

        Runs and the checks of stored runs all get theirs here. ``made`` is what a function made.
        """
        usual = None if self.own else decoder_for(made or spec.algorithm)
        return own_problem(self._shared, None, spec.decoder or usual or self._shared.decoder)

    @cached_property
    def _shared(self) -> IPPSProblem:
        """The problem of every algorithm."""
        with UserCode(**self.user_parts()).seeding(0):
            return with_waiting_if_it_pays(self._plain)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def user_parts(self) -> dict[str, Any]:
        """What may hold code or data of the user's."""
        if self.own is None:
            return {"an objective": self.objectives}
        usual = vars(Problem()).keys() | IPPSProblem.__annotations__.keys() | {"cache"}
        added = {name: value for name, value in vars(self.own).items() if name not in usual}
        problem: tuple[Any, ...] = type(self.own), self.own.criteria.constraints, added
        if decoder := self.own.criteria.work.decoder:
            problem += (tuple(decoder),)
        return {"an objective": self.objectives, "the problem": problem}

    @cached_property
    def _plain(self) -> IPPSProblem:
        """The problem as it was given."""
        return self.own or IPPSProblem(self.instance, self.objectives)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the columns of its fronts."""
        return tuple(self._plain._names(self._plain.n_obj))

    @cached_property
    def lower_bounds(self) -> Front:
        """For each objective, a value that no schedule beats."""
        known = self._plain._known_front()
        bound = -np.inf if known is None or known.bound is None else known.bound
        return np.maximum(self._plain.lower_bounds, bound)

    def _reference(self, given: Any) -> tuple[str, Any]:
        """The kind of reference front, and its points unless they are to come from the runs."""
        problem = self._plain
        if given is not None:
            return "given", _reference_front(self.label, given, self.names)
        if (front := problem.pareto_front()) is None:
            return "union", None
        front = _reference_front(self.label, front, self.names)
        makers = type(problem).pareto_front, type(problem)._calc_pareto_front
        if makers != (IPPSProblem.pareto_front, IPPSProblem._calc_pareto_front):
            return "given", front
        return "proven" if problem.front_is_proven else "best known", front

    def to_dict(self, reference: Any) -> dict[str, Any]:
        """Its entry in study.json, with the reference front that the user gives, if any."""
        names, known = self.names, self._plain._known_front()
        kind, front = self._reference(reference)
        return {
            "label": self.label,
            "content": content_digest(self.instance),
            "objectives": list(names),
            "code": UserCode(**self.user_parts()).code,
            "reference": kind,
            "front": front,
            "best_known": known.front[0][0] if known and len(names) == 1 else None,
            "bound": known.bound if known else None,
        }


def cases_of(
    instances: Any, objectives: Any, specs: Sequence[AlgorithmSpec], reading: Mapping[str, Any]
) -> list[Case]:
    """Read the ``instances``, ``objectives`` and ``reading`` arguments of `compare`."""
    if faults := [*key_faults("reading", reading, (), KEYWORDS)]:
        raise InputError(*faults)
    if not isinstance(instances, Mapping):
        instances = _by_name(listed(instances))
    cases = []
    for label, given in labelled("instance", instances, str).items():
        settings = given if isinstance(given, Mapping) else {"instance": given}
        if faults := [*key_faults(f"instance {label!r}", settings, (), _KEYS)]:
            raise InputError(*faults)
        if isinstance(source := settings.get("instance", label), Problem):
            with blaming(label):
                own = own_problem(source, settings.get("objectives"))
            cases.append(Case(label, own.instance, own.criteria.objectives, own))
            continue
        shop = _shop(source, **{**reading, **{k: settings[k] for k in KEYWORDS if k in settings}})
        wanted = settings.get("objectives", objectives)
        wanted = _objectives_for_all(shop, specs) if wanted is None else listed(wanted)
        with blaming(label):
            objective_names(shop, wanted)
        cases.append(Case(label, shop, wanted))
    return cases


_KEYS = ("instance", "objectives", *KEYWORDS)


def _shop(given: Any, **reading: Any) -> Instance:
    if not isinstance(given, Instance | str | PathLike):
        raise InputError(
            f"an instance is a name, a path, an Instance or a problem, not {given!r:.80}"
        )
    return given if isinstance(given, Instance) else read(given, **reading)


def _by_name(sources: list[Any]) -> dict[str, Any]:
    """Label files by their stems, and by the ends of their paths where stems are alike."""

    def name(position: int, source: Any) -> str:
        if _is_file(source) and not file_and_member(source)[1]:
            return Path(source).absolute().stem or f"shop {position}"
        shop = own_problem(source).instance if isinstance(source, Problem) else _shop(source)
        return shop.name or f"shop {position}"

    names = [name(*pair) for pair in enumerate(sources, 1)]
    uses, files = Counter(names), defaultdict[str, list[Any]](list)
    for stem, source in zip(names, sources, strict=True):
        if _is_file(source):
            files[stem].append(source)
    pairs = [
        (_told_apart(source, files[stem]) if uses[stem] > 1 and _is_file(source) else stem, source)
        for stem, source in zip(names, sources, strict=True)
    ]
    return dict(labelled("instance", pairs, lambda pair: pair[0]).values())


def _is_file(source: Any) -> bool:
    return isinstance(source, str | PathLike)


def _told_apart(file: Any, namesakes: Sequence[Any]) -> str:
    """The shortest end of a path that tells the files apart, wherever they are kept."""
    own, *paths = (Path(one).absolute().parts[1:] for one in (file, *namesakes))
    size = next(n for n in count(1) if len({path[-n:] for path in paths}) == len({*paths}))
    return "/".join(own[-size:])


def _objectives_for_all(shop: Instance, specs: Sequence[AlgorithmSpec]) -> Sequence[str]:
    """The default objectives of the most restricted algorithm."""
    usual = list(default_objectives(shop))
    choices = [list(objectives_for(shop, spec.algorithm)) for spec in specs]
    return min(choices, key=lambda names: (len(names), names == usual), default=usual)


def budgets_of(cases: Sequence[Case], **limits: Any) -> dict[str, Budget]:
    """Read the budget of `compare`, for each instance."""

    def amount(unit: str, case: Case) -> Any:
        if not isinstance(given := limits[unit], Mapping):
            return given(case.instance) if callable(given) else given
        for label in given:
            look_up("instance", label, {one.label: one for one in cases}, f"{unit}: ")
        return given.get(case.label)

    budgets, is_plain = {}, not any(callable(x) or isinstance(x, Mapping) for x in limits.values())
    for case in cases:
        with blaming(None if is_plain else case.label):
            amounts = {unit: amount(unit, case) for unit in limits if limits[unit] is not None}
            for unit in (unit for unit in amounts if amounts[unit] is None):
                raise InputError(f"{unit} has no value for this instance")
            budgets[case.label] = Budget(**amounts)
    return budgets


def references_of(references: Any, cases: Sequence[Case]) -> Mapping[str, Any]:
    """Read the ``reference`` argument of `compare`."""
    labels = [case.label for case in cases]
    if references is None:
        return {}
    if not isinstance(references, Mapping):
        if len(labels) > 1:
            raise InputError("with several instances, say for which one a reference front is")
        return {labels[0]: references}
    for label in references:
        if label not in labels:
            hint = suggestion(label, labels) or f"; the instances are {', '.join(labels)}"
            raise InputError(f"a reference front is given for {label!r}, which is not there{hint}")
    return references


def _reference_front(label: str, given: Any, names: Sequence[str]) -> Any:
    source = fspath(given) if isinstance(given, str | PathLike) else None
    with blaming(source):
        points = given if source is None else _points_in(source, names)
        try:
            front = np.array(points, float)
        except (TypeError, ValueError):
            front = np.zeros(0)
        if front.shape[1:] != (len(names),) or not len(front) or not np.isfinite(front).all():
            raise InputError(
                f"the reference front of {label!r} needs rows of {len(names)} finite numbers "
                f"({', '.join(names)})"
            )
    return front.tolist()


def _points_in(path: str, names: Sequence[str]) -> Any:
    """The points of a result file, or of a table with or without the objectives' names."""
    if Path(path).suffix.lower() == ".json":
        result = Result.load(path)
        if missing := [name for name in names if name not in result.objectives]:
            raise InputError(f"the reference front has no values of {', '.join(missing)}")
        return result.F[:, [*map(result.objectives.index, names)]]
    with opened(path) as source:
        table = FrontTable(source, names, trust_points=True)
        columns = table.columns_of(names)
        points = [table.point(row, columns) for row in table.rows]
        table.reading.faults.raise_any()
    return points
