"""The ways to improve a child, and how often each is tried.

Settings are drawn afresh for each search from a wide range, so that none has to suit every shop.
Temperatures are in units of a typical move.
"""

from collections.abc import Callable

import numpy as np

from pymoo_ipps.local_search.construction import by_priority_rule
from pymoo_ipps.local_search.guide import Guide
from pymoo_ipps.local_search.searcher import Allowance, Searcher

Strategy = Callable[[Searcher, Allowance], None]


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _anneal(searcher: Searcher, allowance: Allowance, coolest: float, hottest: float) -> None:
    # Heat undoes the start, and only a long search can make up for that.
    moves_each = searcher.moves_in(allowance) / len(searcher.flat.operations)
    hot = _log_uniform(searcher.rng, coolest, hottest) * min(1.0, 0.08 * moves_each**0.5 + 0.01)
    cold = hot / _log_uniform(searcher.rng, 4, 15)
    searcher.anneal(allowance.part(0.85), hot, cold)
    searcher.anneal(allowance.part(0.15), cold, min(cold, 0.01))


def _sequence(searcher: Searcher, allowance: Allowance, keeps_options: bool) -> None:
    """Tabu search for the makespan; annealing then measures it, and mends any other objective."""
    rng, alone = searcher.rng, searcher.guide.only_makespan
    tenure, work_weight = int(_log_uniform(rng, 4, 12)), _log_uniform(rng, 0.1, 3)
    searcher.tabu_search(
        allowance.part(0.95 if alone else 0.55), work_weight, keeps_options, tenure
    )
    searcher.anneal(allowance.part(0 if alone else 0.4), 0.02, 0.005)


def cool_annealing(searcher: Searcher, allowance: Allowance) -> None:
    """Annealing that stays near its start."""
    _anneal(searcher, allowance, 0.06, 0.5)


def hot_annealing(searcher: Searcher, allowance: Allowance) -> None:
    """Annealing that is hot enough to leave its start's basin."""
    _anneal(searcher, allowance, 0.7, 2.0)


def tabu_search(searcher: Searcher, allowance: Allowance) -> None:
    """Tabu search on the critical path."""
    alone = searcher.guide.only_makespan
    _sequence(searcher, allowance, keeps_options=not alone and searcher.rng.random() < 0.5)


def load_balancing(searcher: Searcher, allowance: Allowance) -> None:
    """Find a better plan by its loads alone, then a sequence for it."""
    rng, guide, goal = searcher.rng, searcher.guide, searcher.search.goal
    alone, aimed, spent = guide.only_makespan, goal["target"].copy(), 0.0
    share, tries = (0.3, 3) if guide.has_loads else (rng.uniform(0.08, 0.35), 1)
    if alone and np.isfinite(goal["lower_bound"]).all():
        goal["target"] = rng.uniform(goal["lower_bound"], goal["target"])
    # Little is spent on sequencing a plan that the front would beat even if nothing had to wait.
    for _ in range(tries):
        hot, spent = _log_uniform(rng, 0.06, 0.3), spent + share
        cold, stretch = hot / _log_uniform(rng, 1.5, 6), 1 + _log_uniform(rng, 0.003, 0.33)
        weight = _log_uniform(rng, *((0.001, 0.05) if guide.has_loads else (0.03, 0.5)))
        if searcher.balance_loads(allowance.part(share), hot, cold, stretch, weight):
            break
    goal["target"] = aimed
    if rng.random() < 0.6:
        searcher.x[:] = by_priority_rule(guide, searcher.x, rng)
    if guide.follows_makespan:
        _sequence(searcher, allowance.part(1 - spent), keeps_options=not alone)
    else:
        searcher.anneal(allowance.part(1 - spent), 0.1, 0.01)


class Portfolio:
    """Tries each strategy by how well it suits the shop and by its recent success."""

    def __init__(self, guide: Guide) -> None:
        flat, only_makespan = guide.flat, guide.only_makespan
        annealing = 0.15 if only_makespan and not flat.has_changes else 0.5
        suits: dict[Strategy, float] = {cool_annealing: annealing, hot_annealing: annealing}
        if guide.judges_plans and (len(flat.choices) or len(flat.options) > len(flat.operations)):
            helps = guide.follows_makespan or flat.has_tool_limits
            suits[load_balancing] = 2.0 if guide.has_loads else 0.5 if helps else 0.03
        if guide.follows_makespan:
            suits[tabu_search] = 1.0 if only_makespan else 0.3
        self.strategies, self._suits = list(suits), np.array([*suits.values()])
        self._tries, self._wins = np.ones(len(suits)), np.full(len(suits), 0.5)

    def draw(self, rng: np.random.Generator) -> int:
        """The index of a strategy."""
        odds = self._suits * (self._wins / self._tries + 0.15) ** 2
        return int(rng.choice(len(odds), p=odds / odds.sum()))

    def credit(self, index: int, won: float) -> None:
        """Record how a try went, from 0 to 1."""
        self._tries[index] = 0.9 * self._tries[index] + 1
        self._wins[index] = 0.9 * self._wins[index] + won
