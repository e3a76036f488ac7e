"""The algorithms of a study, from the ways in which a user may give them."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

from pymoo.core.algorithm import Algorithm

from pymoo_ipps.algorithms.registry import entry_of, make_algorithm
from pymoo_ipps.operators.names import with_operators
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import InputError
from pymoo_ipps.study.labels import labelled

DEFAULT_ALGORITHMS = ("mopso", "nsga2", "nsga3", "memetic")


@dataclass(frozen=True)
class AlgorithmSpec:
    """One algorithm: a name, a pymoo Algorithm, or a class or function that makes one."""

    label: str
    algorithm: Any
    parameters: Mapping[str, Any]
    decoder: str | None
    given: Mapping[str, Any]  # its parameters and decoder, as the user wrote them

    @property
    def name(self) -> str:
        """What the algorithm is called, whatever its label."""
        return _name_of(self.algorithm)

    def make(self, problem: IPPSProblem) -> Algorithm:
        """A new algorithm for the problem, which shares no state with an earlier one."""
        if isinstance(self.algorithm, str):
            return make_algorithm(self.algorithm, problem, self.parameters)
        if isinstance(self.algorithm, Algorithm):
            return copy.deepcopy(self.algorithm)
        arguments = () if isinstance(self.algorithm, type) else (problem,)
        made = self.algorithm(*arguments, **copy.deepcopy(self.parameters))
        if not isinstance(made, Algorithm):
            raise InputError(f"{self.name} must give a pymoo Algorithm, not {made!r:.80}")
        return copy.deepcopy(made)


def specs_of(algorithms: Any, shared: Mapping[str, Any] | None = None) -> list[AlgorithmSpec]:
    """Read the ``algorithms`` and ``parameters`` arguments of `compare`."""
    if not isinstance(shared, Mapping | None):
        raise InputError(f'parameters must be like {{"pop_size": 50}}, not {shared!r:.80}')
    given = DEFAULT_ALGORITHMS if algorithms is None else algorithms
    return [_spec(*pair, shared or {}) for pair in labelled("algorithm", given, _name_of).items()]


def _name_of(algorithm: Any) -> str:
    if isinstance(algorithm, Mapping):
        return _name_of(algorithm.get("algorithm", ""))
    if isinstance(algorithm, str):
        return algorithm
    return str(getattr(algorithm, "__name__", type(algorithm).__name__))


def _spec(label: str, given: Any, shared: Mapping[str, Any]) -> AlgorithmSpec:
    written = {**shared, **(given if isinstance(given, Mapping) else {"algorithm": given})}
    algorithm, parameters = written.pop("algorithm", label), with_operators(written)
    decoder = parameters.pop("decoder", None)
    if isinstance(algorithm, str | PathLike) and str(algorithm).lower().endswith(".csv"):
        raise InputError(f"{algorithm} is no algorithm; give it as fronts (--fronts LABEL=FILE)")
    if isinstance(algorithm, str):
        entry_of(algorithm)  # which refuses an unknown name
    elif isinstance(algorithm, Algorithm):
        if parameters:
            raise InputError(f"algorithm {label!r} is already made, so it takes no parameters")
        if algorithm.problem is not None:
            raise InputError(f"algorithm {label!r} has already run; give a new one")
    elif not callable(algorithm):
        raise InputError(
            f"algorithm {label!r} must be a name, a pymoo Algorithm, a function that makes one, "
            f'or a dict such as {{"algorithm": "nsga2", "pop_size": 50}}; not {algorithm!r:.80}'
        )
    return AlgorithmSpec(label, algorithm, parameters, decoder, written)
