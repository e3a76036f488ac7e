"""What is left to plan, numbered as the kernels number it. Each rule makes its arrays from this."""

from collections.abc import Container, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.numbering import places
from pymoo_ipps.shop.parts import Option, Worker
from pymoo_ipps.shop.past import Past
from pymoo_ipps.shop.rules import workers
from pymoo_ipps.shop.rules.workers import all_workers
from pymoo_ipps.shop.schedule import Schedule, with_numbering
from pymoo_ipps.shop.tables import FromTo


class RuleArrays(NamedTuple):
    """A rule's fields of `FlatShop`, the times among them, and whether it can delay a start."""

    fields: dict[str, Any]
    times: Sequence[Any] = ()
    delays: bool = False


class WantedTimes(NamedTuple):
    """Times that users' functions want work at, and the last end for which they have a value."""

    times: Sequence[float] = ()
    until: float = np.inf


NOTHING_WANTED = WantedTimes()


class OwnDecoder(NamedTuple):
    """A user's decoder, how many values each of its genes has, and its rows of outputs."""

    function: Any
    genes: Sequence[int] = ()
    n_outputs: int = 0


class OpenWork:
    """The jobs as far as they are open. Given ``only``, all others count as done.

    Attributes
    ----------
    may_hold
        Whether X has one more choice, of two empty branches: the hold gene.
    n_passes
        Unless it is 0, X has a further such choice, of the timing pass, and then the wait genes.
    options
        Each option with the numbers of its operation and job. After those that X can pick come
        those of each job's last fixed operation, with operation -1.
    """

    def __init__(
        self,
        instance: Instance,
        past: Past,
        may_hold: bool,
        only: Container[str] | None = None,
        n_passes: int = 0,
        wanted: WantedTimes = NOTHING_WANTED,
        decoder: OwnDecoder | None = None,
    ) -> None:
        self.instance, self.past, self.may_hold = instance, past, may_hold
        self.n_passes, self.wanted, self.decoder = n_passes, wanted, decoder
        self.jobs = past.open_jobs(instance, only)
        self.history = with_numbering(Schedule(instance, past.fixed), past.numbering)
        self.operations = [(job, operation) for job in self.jobs for operation in job.operations]
        self.machine_index = {machine.id: m for m, machine in enumerate(instance.machines)}
        numbered = enumerate((j, op) for j, job in enumerate(self.jobs) for op in job.operations)
        self.options = [(k, j, option) for k, (j, op) in numbered for option in op.options]
        for j, route in enumerate(self.history.routes.values()):
            self.options += [(-1, j, Option(r.machine, 0, r.tool, r.tad)) for r in route[-1:]]

    @cached_property
    def workers(self) -> list[Worker]:
        """All workers, if any option names one."""
        return all_workers(self.instance) if self.uses(workers) else []

    def uses(self, rule: Any) -> bool:
        """Whether the shop uses one of ``shop.rules.PLANT_RULES``."""
        return rule.NAME in self.instance._plant_rules

    def numbering(self) -> Array:
        """As users' functions count: each operation, each option within its own, and each job."""
        everywhere = places(self.instance, self.past.numbering)
        whole = ((job, op) for job, own in everywhere for op in own)
        known = {(job.id, op.id): (k, op) for k, (job, op) in enumerate(whole) if job and op}
        found = [(*known[job.id, op.id], op) for job, op in self.operations]
        options = [whole.options.index(o) for _, whole, left in found for o in left.options]
        jobs = [j for j, (job, _) in enumerate(everywhere) if job]
        return np.array([*(k for k, *_ in found), *options, *jobs], np.int64)

    def by_option(self, share: Any) -> list[float]:
        """Each option's share of a sum, as `Objective.per_option` gives it."""
        shop, past, operations = self.instance, self.past, self.operations
        return [
            share(shop, past, *operations[op], o) if op >= 0 else 0 for op, _, o in self.options
        ]


def dense(table: FromTo, index: Mapping[str, int], spare: int = 0) -> Array:
    """A from-to time as a matrix, with so many spare rows and columns."""
    matrix = np.zeros((len(index) + spare,) * 2)
    if isinstance(table, Mapping):
        for origin, row in table.items():
            matrix[index[origin], [index[target] for target in row]] = list(row.values())
    else:
        matrix[:] = table
    np.fill_diagonal(matrix, 0)
    return matrix
