"""Cross instances with algorithms, and write down all that decides a run's outcome."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from pymoo_ipps.algorithms.description import describe
from pymoo_ipps.budget import Budget
from pymoo_ipps.lazy import MissingExtraError
from pymoo_ipps.seeding import seeded
from pymoo_ipps.shop import InputError
from pymoo_ipps.solving import library_versions
from pymoo_ipps.study.cases import Case
from pymoo_ipps.study.entrants import Entrant
from pymoo_ipps.study.performing import Cell, reason
from pymoo_ipps.study.store import FORMAT, VERSION
from pymoo_ipps.study.user_code import UserCode


def plan(
    cases: Sequence[Case],
    entrants: Sequence[Entrant],
    seeds: Sequence[int],
    budget: Budget,
    threads: int,
    references: Mapping[str, Any],
) -> tuple[dict[str, Any], list[Cell]]:
    """Return the content of study.json, and the cells that it lists."""
    instances = [case.to_dict(references.get(case.label)) for case in cases]
    versions = library_versions() | {name: version(name) for name in ("moocore", "scipy")}
    entries, cells = [], []
    faults: dict[str, list[str]] = {entrant.label: [] for entrant in entrants}
    for case, instance in zip(cases, instances, strict=True):
        problems = {decoder: case.problem(decoder) for decoder in {e.decoder for e in entrants}}
        for entrant in entrants:
            problem, parameters = problems[entrant.decoder], None
            code = UserCode(algorithm=(entrant.algorithm, entrant.parameters))
            try:
                with code.rewinding(), seeded(0):
                    first, again = (describe(entrant.make(problem)) for _ in range(2))
                parameters = first if first == again else None  # a factory may draw them
            except MissingExtraError:
                raise
            except Exception as error:  # it may suit other instances; here its runs will fail
                faults[entrant.label].append(f"algorithm {entrant.label!r}: {reason(error)}")
            settings = {
                "shop": instance["content"],
                "objectives": instance["objectives"],
                "objectives' code": instance["code"],
                "budget": budget.to_dict(),
                "threads": threads,
                "algorithm": entrant.name,
                "algorithm's code": code.code,
                "decoder": problem.decoder,
                "parameters": parameters,
                "versions": {name: versions[name] for name in ("pymoo-ipps", "pymoo")},
            }
            entry = {"instance": case.label, "algorithm": entrant.label, "settings": settings}
            key = hashlib.sha256(json.dumps(entry, sort_keys=True).encode()).hexdigest()[:16]
            entries.append({"key": key, **entry})
            cells.append(Cell(key, case, entrant, budget, threads, settings["versions"]))
    hopeless = [entrant for entrant in entrants if len(faults[entrant.label]) == len(cases)]
    if len(hopeless) == len(entrants) or any(entrant.parameters for entrant in hopeless):
        raise InputError(*(faults[entrant.label][0] for entrant in hopeless))
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "budget": budget.to_dict(),
        "threads": threads,
        "seeds": list(seeds),
        "versions": versions,
        "algorithms": [entrant.label for entrant in entrants],
        "instances": instances,
        "cells": entries,
    }
    return manifest, cells
