"""A number for each row of X that is equal where the rows must decode alike."""

import numpy as np

from pymoo_ipps.kernels.appending import clear
from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.resources import WORKER, resource_of
from pymoo_ipps.kernels.rules.replanning import holds
from pymoo_ipps.kernels.runtime.jit import Array, inline, kernel
from pymoo_ipps.kernels.runtime.rng import scrambled
from pymoo_ipps.kernels.timetable import Timetable, read_plan


@kernel
def fingerprint(shop: FlatShop, table: Timetable, X: Array, by_priority: bool, out: Array) -> None:
    """Hash the performed options, each with those before it of its machine, job and worker.

    ``by_priority`` is for the hybrid decoder or a user's, to which any place may matter.
    """
    for row in range(len(X)):
        x = X[row]
        read_plan(shop, table, x)
        clear(shop, table)
        total = np.uint64(holds(shop, x))
        for gene in range(shop.pass_gene if shop.may_wait else shop.first_own_gene, len(x)):
            total = _joined(total, x[gene])
        if by_priority:
            for k in range(len(shop.operations)):
                if table.performed[x[k]]:
                    total = _joined(total, table.slots[x[k]].option)
        else:
            for k in range(sequence_performed(shop, table, x)):
                o = table.slots[table.sequence[k]].option
                machine, job = table.machines[shop.work[o].machine], table.jobs[shop.work[o].job]
                own = _joined(_joined(_joined(np.uint64(0), o), machine.last), job.last)
                r = resource_of(shop, o, WORKER)
                if r != NONE:
                    worker = table.resources[r]
                    own, worker.last = _joined(own, worker.last), o
                total += own
                machine.last = job.last = o
        out[row] = total


@inline
def _joined(digest: np.uint64, index: int) -> np.uint64:
    return scrambled(digest + np.uint64(index + 2))
