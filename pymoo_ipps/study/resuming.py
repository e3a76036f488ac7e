"""Join a study to the one that its folder holds, so that nothing stored is lost or mixed."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pymoo_ipps.shop import InputError
from pymoo_ipps.study.store import Record, Store, budget_of


def refusal(store: Store, changes: Iterable[str]) -> InputError:
    """The error for a folder whose runs do not go with today's."""
    listed = "; ".join([*dict.fromkeys(changes)][:8])
    return InputError(
        f"this folder holds runs with other settings ({listed}). "
        "Use another folder, or --restart (restart=True) to discard them",
        source=str(store.folder),
    )


def stored_fronts(earlier: Record, instances: Iterable[str]) -> dict[str, dict[str, list[Any]]]:
    """The imported runs by algorithm and instance. Their files may be gone by now."""
    cells = [cell for cell in earlier.get("cells", ()) if "imported" in cell]
    fronts = {cell["algorithm"]: {label: list[Any]() for label in instances} for cell in cells}
    for cell in cells:
        fronts[cell["algorithm"]][cell["instance"]] = cell["imported"]
    return fronts


def stored_references(earlier: Record) -> dict[str, Any]:
    """By instance, the reference fronts that the user gave."""
    given = (one for one in earlier.get("instances", ()) if one["reference"] == "given")
    return {one["label"]: one["front"] for one in given}


def refuse_another_study(store: Store, earlier: Record, now: Record) -> None:
    """Raise InputError unless today's study takes over every run that the earlier one has."""
    if earlier and (changes := [*_changes(store, earlier, now)]):
        raise refusal(store, changes)


def _changes(store: Store, earlier: Record, now: Record) -> Iterator[str]:
    cells = {(cell["instance"], cell["algorithm"]): cell for cell in now["cells"]}
    shops = {one["label"]: one for one in now["instances"]}
    with_fronts = {cell["instance"] for cell in earlier["cells"] if cell.get("imported")}
    for old in earlier["instances"]:
        label, new = old["label"], shops.get(old["label"], old)
        if label in with_fronts or (old["reference"] == "given" and old["front"] == new["front"]):
            if old["content"] != new["content"]:
                yield f"{label}: the shop has changed"
            for change in _changed("objectives", old["objectives"], new["objectives"]):
                yield f"{label}: {change}"
    left_out = sorted(set(earlier["seeds"]).difference(now["seeds"]))
    before, after = (
        {one["label"]: budget_of(study, one) for one in study["instances"]}
        for study in (earlier, now)
    )
    for old in earlier["cells"]:
        was, budget = before[old["instance"]], after.get(old["instance"], now["budget"])
        new = cells.get((old["instance"], old["algorithm"]))
        goes_on = new and new["key"] == old["key"] and was == budget
        at_risk = left_out if goes_on else earlier["seeds"]
        if not (lost := old.get("imported") or [*store.finished_runs(old["key"], at_risk)]):
            continue
        if new is None:
            kind = "algorithm" if old["instance"] in shops else "instance"
            yield from _changed("budget", was, budget)
            yield f"the {kind} {old[kind]} is left out"
        elif "imported" in old:
            if not new.get("imported"):
                yield f"the imported runs of {old['algorithm']} on {old['instance']} are left out"
        elif not goes_on:
            settings = new["settings"] | {"budget": budget}
            yield from _differences(old, json.loads(json.dumps(settings)))
        else:
            yield f"seed {lost[0]} is left out" + f", and {len(lost) - 1} more" * bool(lost[1:])


def _differences(cell: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    owners = dict.fromkeys(("shop", "objectives", "objectives' code"), f"{cell['instance']}: ")
    owners |= dict.fromkeys(("budget", "threads", "versions"), "")
    for name in {"versions": None, **now, **cell["settings"]}:  # which may explain the others
        old, new = cell["settings"].get(name), now.get(name)
        owner = owners.get(name, f"{cell['algorithm']}: ")
        if old != new and name in ("shop", "objectives' code", "algorithm's code"):
            yield f"{owner}the {name} has changed"
        elif old != new:
            yield from (owner + change for change in _changed(name, old, new))


def _changed(name: str, old: Any, new: Any) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _changed(key, old.get(key), new.get(key))
    elif old != new:
        was, now = ("not set" if value is None else f"{value!s:.60}" for value in (old, new))
        yield f"{name} was {was} and is now {now}"
