"""Transport between a job's operations."""

from pymoo_ipps.kernels.network import NONE, Network
from pymoo_ipps.kernels.open_work import OpenWork, RuleArrays, dense
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline


@bundle
class TransportRule(Network):
    transport: Array  # from machine to machine


def flatten(work: OpenWork, network: Network) -> RuleArrays:
    times = dense(work.instance.transport, work.machine_index)
    return RuleArrays({"transport": times}, [times], work.instance.has_transport)


def typical_transport(shop: TransportRule) -> float:
    """The mean time between two machines."""
    return float(shop.transport.mean())


@inline
def travel_time(shop: TransportRule, earlier: int, later: int) -> float:
    """The transport between two options of a job; either may be NONE."""
    if earlier == NONE or later == NONE:
        return 0.0
    return float(shop.transport[shop.work[earlier].machine, shop.work[later].machine])
