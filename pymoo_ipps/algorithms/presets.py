"""pymoo's own algorithms, set up for a shop. Each is imported only when it is asked for."""

import copy
from inspect import signature
from itertools import count as counting
from math import comb
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_ipps.algorithms.base import scores
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.operators import default_operators
from pymoo_ipps.problems import IPPSProblem, RandomKeyProblem
from pymoo_ipps.problems.arguments import count
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion


def nsga2(problem: IPPSProblem, pop_size: int = 100, **settings: Any) -> Algorithm:
    """NSGA-II with the default operators. Here and below, ``settings`` are pymoo's keywords."""
    from pymoo.algorithms.moo.nsga2 import NSGA2

    return _made(NSGA2, settings, pop_size=_size(pop_size), **default_operators())


def nsga3(problem: IPPSProblem, pop_size: int = 100, **settings: Any) -> Algorithm:
    """NSGA-III with the default operators."""
    from pymoo.algorithms.moo.nsga3 import NSGA3

    directions = _directions(problem.n_obj, _size(pop_size))
    ours = {"ref_dirs": directions, "pop_size": max(pop_size, len(directions))}
    selection = TournamentSelection(func_comp=_less_violation_wins)
    return _made(NSGA3, settings, selection=selection, **ours, **default_operators())


def moead(problem: IPPSProblem, pop_size: int = 100, **settings: Any) -> Algorithm:
    """MOEA/D with the default operators, on normalised objectives."""
    from pymoo_ipps.algorithms.moead import NormalisedMOEAD

    _need_several_objectives("moead", problem)
    if problem.has_constraints():
        raise InputError(
            "moead cannot keep tool limits or constraints, such as deadlines: "
            "pymoo's MOEA/D takes none"
        )
    directions = _directions(problem.n_obj, _size(pop_size))
    operators = default_operators(eliminate_duplicates=False)
    return _made(NormalisedMOEAD, settings, ref_dirs=directions, **operators)


def sms_emoa(problem: IPPSProblem, pop_size: int = 100, **settings: Any) -> Algorithm:
    """SMS-EMOA with the default operators."""
    from pymoo.algorithms.moo.sms import SMSEMOA

    _need_several_objectives("sms-emoa", problem)
    return _made(SMSEMOA, settings, pop_size=_size(pop_size), **default_operators())


def spea2(problem: IPPSProblem, pop_size: int = 100, **settings: Any) -> Algorithm:
    """SPEA2 with the default operators."""
    from pymoo.algorithms.moo.spea2 import SPEA2

    from pymoo_ipps.algorithms.patches import SPEA2Survival

    _need_several_objectives("spea2", problem)
    survival = SPEA2Survival(normalize=True)  # the default one is shared, and it keeps state
    size = _size(pop_size)
    return _made(SPEA2, settings, pop_size=size, survival=survival, **default_operators())


def mopso_cd(problem: IPPSProblem, pop_size: int = 100, **settings: Any) -> Algorithm:
    """pymoo's MOPSO_CD, which runs on random keys."""
    from pymoo.algorithms.moo.mopso_cd import MOPSO_CD

    _need_several_objectives("mopso-cd", problem)
    return _made(MOPSO_CD, settings, pop_size=_size(pop_size))


def cmopso(problem: IPPSProblem, pop_size: int = 100, **settings: Any) -> Algorithm:
    """pymoo's CMOPSO, which runs on random keys."""
    from pymoo.algorithms.moo.cmopso import CMOPSO

    _need_several_objectives("cmopso", problem)
    return _made(CMOPSO, settings, pop_size=_size(pop_size))


def view_for(algorithm: Algorithm, problem: IPPSProblem) -> IPPSProblem | RandomKeyProblem:
    """Random keys for an algorithm that asks for them, or samples with pymoo's own operators."""
    sampling = getattr(getattr(algorithm, "initialization", algorithm), "sampling", algorithm)
    is_continuous = type(sampling).__module__.startswith(("pymoo.operators.", "pymoo.algorithms."))
    return (
        RandomKeyProblem(problem) if getattr(algorithm, "random_keys", is_continuous) else problem
    )


def takes_one_objective(algorithm: Any) -> bool:
    """Whether an algorithm, or its class, is ours for one objective, or ranks like pymoo's GA."""
    if hasattr(algorithm, "single_objective") or not isinstance(algorithm, Algorithm):
        return getattr(algorithm, "single_objective", False)
    ranking = getattr(algorithm, "survival", None) or algorithm
    homes = [base.__module__ for base in type(ranking).__mro__]
    return any(".soo." in home and not home.endswith("random_search") for home in homes)


def _size(pop_size: int) -> int:
    return count("pop_size", pop_size, 2)


def _made(cls: type[Algorithm], settings: dict[str, Any], **ours: Any) -> Algorithm:
    own = (signature(base).parameters for base in cls.__mro__ if ".moo." in base.__module__)
    known = ({name for names in own for name in names} - {"kwargs", "output"}) | {*ours, "seed"}
    for name in settings.keys() - known:  # pymoo would pass over it in silence
        hint = suggestion(name, known) or f"; known are {', '.join(sorted(known))}"
        raise InputError(f"bad parameters for {cls.__name__}: it has no {name!r}{hint}")
    algorithm = cls(**ours | copy.deepcopy(settings))
    algorithm.termination = MaximumGenerationTermination(200)
    return algorithm


def _need_several_objectives(name: str, problem: IPPSProblem) -> None:
    if problem.n_obj == 1:
        raise InputError(f"{name} needs two or more objectives")


def _directions(n_obj: int, most: int) -> Array:
    """The finest Das-Dennis directions that the population can cover."""
    from pymoo.util.ref_dirs import get_reference_directions

    if n_obj == 1:
        return np.ones((1, 1))
    partitions = next(p for p in counting(1) if comb(n_obj + p, p + 1) > most)
    return np.asarray(get_reference_directions("das-dennis", n_obj, n_partitions=partitions))


def _less_violation_wins(pop: Population, pairs: Array, random_state: Any, **kwargs: Any) -> Array:
    """NSGA-III's tournament; pymoo's own cannot be pickled, and draws without the seed."""
    a, b = pairs.T
    _, violation = scores(pop)
    tied = violation[a] == violation[b]
    first = np.where(tied, random_state.random(len(a)) < 0.5, violation[a] < violation[b])
    return np.where(first, a, b)[:, None]
