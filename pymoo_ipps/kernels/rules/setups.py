"""Set-ups. A family is numbered apart on each machine, and then knows its place in the table."""

import numpy as np

from pymoo_ipps.kernels.network import GENE, NONE, Network, record
from pymoo_ipps.kernels.open_work import OpenWork, RuleArrays
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline
from pymoo_ipps.shop.parts import Machine
from pymoo_ipps.shop.rules import setups

_SETUP = record("time", "family")
_FAMILY = record("", "row column")


@bundle
class SetupRule(Network):
    setups: Array  # by option
    families: Array
    changeover: Array  # the machines' tables, each with a row and a column 0 for other families
    first_family: Array  # by resource: that of its last fixed operation
    has_setups: bool


def flatten(work: OpenWork, network: Network) -> RuleArrays:
    machines, is_used = work.instance.machines, work.uses(setups)
    n_resources = len(machines) + len(work.workers)
    rows, firsts = np.full(len(work.options), NONE, _SETUP), np.full(n_resources, NONE, GENE)
    rows["time"], numbers = 0, {machine.id: dict[str, int]() for machine in machines}
    count = 0

    def number(machine: str, family: str | None) -> int:
        nonlocal count
        if family is not None and family not in numbers[machine]:
            numbers[machine][family], count = count, count + 1
        return NONE if family is None else numbers[machine][family]

    if is_used:
        families = [*(operation.family for _, operation in work.operations), None]
        rows[:] = [(o.setup, number(o.machine, families[op])) for op, _, o in work.options]
        for operation, option in work.history._used:
            firsts[work.machine_index[option.machine]] = number(option.machine, operation.family)
    places, tables, size = np.zeros(count, _FAMILY), [np.zeros(1)], 1
    for machine in (machine for machine in machines if numbers[machine.id]):
        index, table = _table(machine, numbers[machine.id])
        for family, k in numbers[machine.id].items():
            places[k] = size + index.get(family, 0) * len(table), index.get(family, 0)
        tables, size = [*tables, table.ravel()], size + table.size
    changeover = np.concatenate(tables)
    fields = {"setups": rows, "families": places, "changeover": changeover, "first_family": firsts}
    times = [np.unique(changeover), rows["time"]] if is_used else []
    return RuleArrays(fields | {"has_setups": is_used}, times)


def _table(machine: Machine, used: dict[str, int]) -> tuple[dict[str, int], Array]:
    named = (family for family in setups.families_of(machine) if family in used)
    index = {family: k for k, family in enumerate(named, 1)}
    table = np.zeros((len(index) + 1,) * 2)
    for origin, k in index.items():
        row = {
            index[to]: time
            for to, time in machine.changeover.get(origin, {}).items()
            if to in index
        }
        table[k, list(row)] = list(row.values())
    return index, table


def typical_setup(shop: SetupRule) -> float:
    """The mean set-up between two families."""
    if not shop.has_setups:
        return 0.0
    given = shop.changeover[shop.changeover > 0]
    return float(shop.setups["time"].mean() + given.sum() / max(1, len(given)))


@inline
def setup_time(shop: SetupRule, o: int, before: int) -> float:
    """The set-up for option ``o`` on a machine that is set up for the family ``before``."""
    own = shop.setups[o]
    if before == NONE or own.family == NONE:
        return float(own.time)
    extra = shop.changeover[shop.families[before].row + shop.families[own.family].column]
    return 0.0 if before == own.family else float(own.time + extra)
