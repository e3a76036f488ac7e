"""IPPS as pymoo problems."""

from typing import TYPE_CHECKING

from pymoo_ipps.lazy import lazy_exports
from pymoo_ipps.objectives.decoder_arrays import append, restart
from pymoo_ipps.problems.ipps import IPPSProblem
from pymoo_ipps.problems.makespan_balance import MakespanBalanceProblem
from pymoo_ipps.problems.makespan_energy import MakespanEnergyProblem
from pymoo_ipps.problems.random_key import RandomKeyProblem
from pymoo_ipps.problems.transition_tardiness import TransitionTardinessProblem

if TYPE_CHECKING:
    from pymoo_ipps.algorithms.shao2009.job_string_problem import JobStringProblem
    from pymoo_ipps.problems.variants.factories import FactoryProblem
    from pymoo_ipps.problems.variants.fuzzy import FuzzyProblem
    from pymoo_ipps.problems.variants.no_wait import NoWaitProblem
    from pymoo_ipps.problems.variants.scenarios import ScenarioProblem
    from pymoo_ipps.problems.variants.speeds import SpeedProblem
    from pymoo_ipps.problems.variants.tariffs import TariffProblem
    from pymoo_ipps.problems.variants.vehicles import VehicleProblem

# Shao's encoding lives with his method, and the variants import from here as a user would.
__getattr__ = lazy_exports(__name__)

__all__ = [
    "FactoryProblem",
    "FuzzyProblem",
    "IPPSProblem",
    "JobStringProblem",
    "MakespanBalanceProblem",
    "MakespanEnergyProblem",
    "NoWaitProblem",
    "RandomKeyProblem",
    "ScenarioProblem",
    "SpeedProblem",
    "TariffProblem",
    "TransitionTardinessProblem",
    "VehicleProblem",
    "append",
    "restart",
]
