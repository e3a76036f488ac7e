"""Plain simulated annealing on whole rows of X, for Guo's comparison."""

from typing import NamedTuple

import numpy as np

from pymoo_ipps.kernels.decoders.decoding import APPEND, OWN
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.runtime.jit import Array, inline, kernel
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.kernels.variation import change_branches, change_options, reinsert, swap_places
from pymoo_ipps.objectives.evaluation import evaluate
from pymoo_ipps.objectives.scorecard import Scorecard

CURRENT, TRIAL, BEST = range(3)


class MarkovChain(NamedTuple):
    """The current, the trial and the best solution, a row each."""

    X: Array
    F: Array
    G: Array
    violation: Array
    once: Array  # [1]: the number of moves, as the mutations take it


@kernel
def propose(shop: FlatShop, table: Timetable, chain: MarkovChain, rng: Array) -> None:
    """Make the trial a neighbour of the current solution."""
    _copy(chain, CURRENT, TRIAL)
    trial = chain.X[TRIAL : TRIAL + 1]
    kind = below(rng, 5 if len(shop.choices) else 4)
    if kind == 0:
        reinsert(shop, table, trial, chain.once, rng)
    elif kind == 1:
        swap_places(shop, table, trial, chain.once, rng)
    elif kind < 4:
        change_options(shop, table, trial, chain.once, rng)
    else:
        change_branches(shop, table, trial, chain.once, rng)


@kernel
def settle(chain: MarkovChain, temperature: float, rng: Array) -> None:
    """Take or leave the measured trial by Metropolis's rule, feasibility first."""
    F, violation = chain.F, chain.violation
    violation[TRIAL] = 0.0
    for k in range(chain.G.shape[1]):
        violation[TRIAL] += max(0.0, chain.G[TRIAL, k])
    allowed = -temperature * np.log(1.0 - uniform(rng))
    if violation[TRIAL] == violation[CURRENT]:
        taken = violation[TRIAL] > 0 or F[TRIAL, 0] - F[CURRENT, 0] <= allowed
    else:
        taken = violation[TRIAL] < violation[CURRENT]
    if taken:
        _copy(chain, TRIAL, CURRENT)
    tied = violation[TRIAL] == violation[BEST]
    if F[TRIAL, 0] < F[BEST, 0] if tied else violation[TRIAL] < violation[BEST]:
        _copy(chain, TRIAL, BEST)


@kernel
def anneal_chain(
    shop: FlatShop,
    table: Timetable,
    card: Scorecard,
    chain: MarkovChain,
    temperature: float,
    moves: int,
    rng: Array,
) -> None:
    """Propose, measure and settle so many times."""
    X, F, G = chain.X[TRIAL : TRIAL + 1], chain.F[TRIAL : TRIAL + 1], chain.G[TRIAL : TRIAL + 1]
    for _ in range(moves):
        propose(shop, table, chain, rng)
        evaluate(shop, table, card, X, OWN if card.decoder[0] else APPEND, 0.0, F, G, X[:0], F[:0])
        settle(chain, temperature, rng)


@inline
def _copy(chain: MarkovChain, source: int, target: int) -> None:
    for k in range(chain.X.shape[1]):
        chain.X[target, k] = chain.X[source, k]
    for k in range(chain.G.shape[1]):
        chain.G[target, k] = chain.G[source, k]
    chain.F[target, 0], chain.violation[target] = chain.F[source, 0], chain.violation[source]
