"""The table of algorithm names. A new algorithm is one module and one line here."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from pymoo_ipps.lazy import load
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion

if TYPE_CHECKING:
    from pymoo.core.algorithm import Algorithm

    from pymoo_ipps.problems import IPPSProblem


class Entry(NamedTuple):
    """Where an algorithm is, and the decoder that it gets unless the user names another."""

    target: str  # a class, or a function of the problem; within pymoo_ipps
    decoder: str | None = None


ALGORITHMS = {
    "memetic": Entry("algorithms.memetic:Memetic", "append"),
    "mopso": Entry("algorithms.mopso.algorithm:MOPSO"),
    "nsga2": Entry("algorithms.presets:nsga2"),
    "nsga3": Entry("algorithms.presets:nsga3"),
    "moead": Entry("algorithms.presets:moead"),
    "sms-emoa": Entry("algorithms.presets:sms_emoa"),
    "spea2": Entry("algorithms.presets:spea2"),
    "mopso-cd": Entry("algorithms.presets:mopso_cd"),
    "cmopso": Entry("algorithms.presets:cmopso"),
    "random": Entry("algorithms.random_search:RandomSearch"),
    **{
        name.lower(): Entry(f"algorithms.constructive:{name}", "append")
        for name in ("EDD", "SPT", "ATC", "FIFO", "MWKR", "NEH")
    },
    "mpso": Entry("algorithms.sahraian2011.mpso:SahraianPSO"),
    "pso": Entry("algorithms.guo2009.pso:GuoPSO", "append"),
    "ga": Entry("algorithms.guo2009.ga:GuoGA", "append"),
    "sa": Entry("algorithms.guo2009.sa:GuoSA", "append"),
    "modified-ga": Entry("algorithms.shao2009.modified_ga:ModifiedGA", "append"),
    "hierarchical": Entry("algorithms.shao2009.modified_ga:HierarchicalGA", "append"),
    "improved-ga": Entry("algorithms.kim_ha2017.improved_ga:ImprovedGA", "append"),
    "milp": Entry("exact.milp:MILP", "append"),
    "cpsat": Entry("exact.cpsat:CPSAT", "append"),
}


def entry_of(name: str) -> Entry:
    """Look a name up, or say which there are."""
    if name not in ALGORITHMS:
        hint = suggestion(name, ALGORITHMS) or "."
        raise InputError(f"unknown algorithm {name!r}{hint} Known: {', '.join(ALGORITHMS)}")
    return ALGORITHMS[name]


def maker_of(name: str) -> Any:
    """The class or function that makes the named algorithm."""
    return load(f"pymoo_ipps.{entry_of(name).target}")


def make_algorithm(name: str, problem: "IPPSProblem", parameters: Mapping[str, Any]) -> "Algorithm":
    """Make the named algorithm for a problem."""
    from pymoo_ipps.operators.names import with_operators

    maker, parameters = maker_of(name), with_operators(parameters)
    try:
        return maker(**parameters) if isinstance(maker, type) else maker(problem, **parameters)
    except TypeError as error:
        if not parameters:
            raise
        raise InputError(f"bad parameters for {name}: {error}") from error
