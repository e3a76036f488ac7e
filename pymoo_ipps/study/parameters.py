"""The parameters in which a study's algorithms differ, and the main effect of each."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from math import inf
from statistics import fmean
from typing import Any

Cell = Mapping[str, Any]  # of study.json


def varied(cells: Sequence[Cell], taken: Collection[str]) -> dict[str, dict[str, Any]]:
    """By each cell's key, its parameters that some other algorithm on an instance has otherwise.

    They are those that were given in a dict, and the settings of objects of one class.
    """
    values = {cell["key"]: _settings(cell) for cell in cells}
    names = dict.fromkeys(name for cell in cells for name in cell.get("given", ()))
    rivals, namesakes = defaultdict(list), defaultdict(list)
    for cell in (cell for cell in cells if "imported" not in cell):
        rivals[cell["instance"]].append(own := values[cell["key"]])
        if "given" not in cell:
            namesakes[cell["instance"], cell["settings"]["algorithm"]].append(own)
    for group in namesakes.values():
        shared = [name for name in group[0] if all(name in one for one in group)]
        follows = all(one.get("n_offsprings") == one.get("pop_size") for one in group)
        different = (name for name in shared if _differ(group, name))
        names |= {name: None for name in different if name != "n_offsprings" or not follows}
    kept = [name for name in names if any(_differ(group, name) for group in rivals.values())]
    return {
        key: {"parameter " * (name in taken) + name: own.get(name) for name in kept}
        for key, own in values.items()
    }


def _differ(group: Sequence[Mapping[str, Any]], name: str) -> bool:
    return any(one.get(name) != group[0].get(name) for one in group)


def _settings(cell: Cell) -> dict[str, Any]:
    found = dict(_flat(cell["settings"].get("parameters") or {}))
    given = {name: _short(value) for name, value in cell.get("given", {}).items()}
    return found | {"decoder": cell["settings"].get("decoder")} | given


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if name in ("mating", "initialization") and isinstance(value, dict):
            yield from _flat(value, prefix)  # their parts are keywords of the algorithm
        elif isinstance(value, dict) and "class" in value:
            yield prefix + name, value["class"]
            yield from _flat(value, f"{prefix}{name}.")
        elif name != "class":
            yield prefix + name, _short(value)


def _short(value: Any) -> Any:
    if isinstance(value, list):
        return ", ".join(str(_short(one)) for one in value)
    if isinstance(value, dict):
        parts = ", ".join(f"{k}={_short(one)}" for k, one in value.items() if k != "class")
        return f"{value.get('class', '')}({parts})"
    return value


def main_effects(
    rows: Sequence[Mapping[str, Any]], parameters: Sequence[str], column: str
) -> Iterator[dict[str, Any]]:
    """For each level of each parameter, the mean of a column over the runs that have it."""
    rows = [row for row in rows if row[column] is not None]
    # Objective values of different shops have no common scale.
    is_relative = column == "value" and len({row["instance"] for row in rows}) > 1
    best: dict[str, float] = defaultdict(lambda: inf)
    for row in rows:
        best[row["instance"]] = min(best[row["instance"]], row[column])

    def value(row: Mapping[str, Any]) -> float:
        least = best[row["instance"]]
        if not is_relative or row[column] == inf:
            return float(row[column])
        return float(100 * (row[column] - least) / (abs(least) or 1))

    for parameter in parameters:
        levels = defaultdict(list)
        for row in (row for row in rows if row[parameter] is not None):
            levels[row[parameter]].append(value(row))
        are_numbers = not any(isinstance(level, str) for level in levels)
        for level in sorted(levels) if are_numbers else levels:
            found = {"runs": len(levels[level]), "mean": fmean(levels[level])}
            yield {"parameter": parameter, "level": level, **found}
