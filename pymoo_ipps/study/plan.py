"""Cross instances with algorithms, and write down all that decides a run's outcome."""

import json
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from pymoo_ipps.algorithms.description import describe, plain_value
from pymoo_ipps.lazy import MissingExtraError
from pymoo_ipps.objectives.registry import name_of
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.solve import library_versions, own_settings
from pymoo_ipps.shop import InputError
from pymoo_ipps.study.algorithm_specs import AlgorithmSpec
from pymoo_ipps.study.cases import Case
from pymoo_ipps.study.runs import Cell, reason, user_code_of
from pymoo_ipps.study.store import FORMAT, digest
from pymoo_ipps.study.user_code import UserCode


def plan(
    cases: Sequence[Case],
    specs: Sequence[AlgorithmSpec],
    seeds: Sequence[int],
    budgets: Mapping[str, Budget],
    threads: int,
    references: Mapping[str, Any],
    imported: Mapping[str, Mapping[str, Any]],
) -> tuple[dict[str, Any], list[Cell]]:
    """Return the content of study.json, and those of its cells that are to be run."""
    for label in (spec.label for spec in specs if spec.label in imported):
        raise InputError(f"{label!r} is given both as an algorithm and as fronts; rename one")
    variables = {(c.label, s.label): user_code_of(c, s).variables for c in cases for s in specs}
    instances = [case.to_dict(references.get(case.label)) for case in cases]
    versions = library_versions() | {name: version(name) for name in ("moocore", "scipy")}
    entries, cells = [], []
    faults: dict[str, list[str]] = {spec.label: [] for spec in specs}
    for case, instance in zip(cases, instances, strict=True):
        budget = budgets[case.label]
        if len({*budgets.values()}) > 1:
            instance["budget"] = budget.to_dict()
        for spec in specs:
            problem, parameters = case.problem(spec), None
            code = UserCode(algorithm=(spec.algorithm, spec.parameters))
            try:
                with code.seeding(0):
                    first, again = (describe(spec.make(problem)) for _ in range(2))
                parameters = first if first == again else None  # a factory may draw them
            except MissingExtraError:
                raise
            except Exception as error:  # it may suit other instances; here its runs will fail
                faults[spec.label].append(f"algorithm {spec.label!r}: {reason(error)}")
            settings = {
                "shop": instance["content"],
                "objectives": instance["objectives"],
                "objectives' code": instance["code"],
                "budget": budget.to_dict(),
                "threads": threads,
                "algorithm": spec.name,
                "algorithm's code": code.code,
                "decoder": name_of(problem.decoder),
                **own_settings(problem),
                "parameters": parameters,
                "versions": {name: versions[name] for name in ("pymoo-ipps", "pymoo")},
            }
            entries.append(entry := _entry(case, spec.label, settings))
            if spec.given:
                entry["given"] = plain_value(spec.given)
            read = variables[case.label, spec.label]
            cells.append(
                Cell(entry["key"], case, spec, budget, threads, settings["versions"], read)
            )
        for label, runs in imported.items():
            entry = _entry(case, label, {"algorithm": "imported"})
            entries.append(entry | {"imported": runs[case.label]})
    unusable = [spec for spec in specs if len(faults[spec.label]) == len(cases)]
    if 0 < len(unusable) == len(specs) or any(spec.parameters for spec in unusable):
        raise InputError(*(faults[spec.label][0] for spec in unusable))
    manifest = {
        "format": FORMAT,
        "version": 1 + any("budget" in instance for instance in instances),
        "budget": max((one.to_dict() for one in budgets.values()), key=lambda b: [*b.values()]),
        "threads": threads,
        "seeds": list(seeds),
        "versions": versions,
        "algorithms": [*(spec.label for spec in specs), *imported],
        "instances": instances,
        "cells": entries,
    }
    return manifest, cells


def _entry(case: Case, algorithm: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    entry = {"instance": case.label, "algorithm": algorithm, "settings": settings}
    return {"key": digest(json.dumps(entry, sort_keys=True)), **entry}
