"""What `solve` promises of algorithms and operators that users bring."""

import random
from itertools import count

import numpy as np
import pytest
from pymoo.algorithms.moo.cmopso import CMOPSO
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.soo.nonconvex import brkga, de, es, ga, nelder, pso
from pymoo.core.algorithm import Algorithm
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.util.ref_dirs import get_reference_directions

from pymoo_ipps import InputError, solve
from pymoo_ipps.datasets import generate
from pymoo_ipps.operators import (
    CombinedMutation,
    LocalSearch,
    RandomSampling,
    ResourceMutation,
    default_operators,
)
from tests.support import assert_right

SHOP = generate(jobs=5, seed=3)
WAYS_TO_EVALUATE = {
    "evaluate": lambda problem, X: problem.evaluate(X),
    "measure": lambda problem, X: problem.measure(X),
    "schedule": lambda problem, X: [problem.schedule(x) for x in X],
}


def nsga2_with(mutation):
    return NSGA2(20, **default_operators() | {"mutation": mutation})


def counting_makespan():
    seen = []
    return seen, lambda schedule: seen.append(schedule.makespan) or schedule.makespan


class Endless(Algorithm):
    """Evaluates for ever within one step, and swallows errors."""

    def _initialize_infill(self):
        while True:
            try:  # noqa: SIM105
                self.problem.measure(RandomSampling().do(self.problem, 7).get("X"))
            except Exception:
                pass


@pytest.mark.parametrize("way", WAYS_TO_EVALUATE)
def test_what_an_operator_evaluates_counts(way):
    class Peeking(ResourceMutation):
        def _do(self, problem, X, **kwargs):
            WAYS_TO_EVALUATE[way](problem, np.repeat(X, 3, axis=0))
            return super()._do(problem, X, **kwargs)

    seen, makespan = counting_makespan()
    result = solve(SHOP, [makespan], nsga2_with(Peeking()), evaluations=150, seed=1)
    assert result.run["evaluations"] == len(seen) - 1 == 150  # the result is evaluated again


def test_a_step_that_never_ends_stops_at_the_budget_with_its_best():
    seen, makespan = counting_makespan()
    result = solve(SHOP, [makespan], Endless(), evaluations=1000, seed=1)
    assert result.run["evaluations"] == len(seen) - 1 == 1000
    assert result.F[0, 0] == min(seen)


def test_a_step_that_never_ends_stops_at_the_time_limit(monkeypatch):
    ticks = count()
    monkeypatch.setattr("pymoo_ipps.run.runner.Clock.__call__", lambda _: next(ticks) / 100)
    assert solve(SHOP, algorithm=Endless(), seconds=1, seed=1).run["seconds"] <= 1.05


def test_local_search_counts_under_moead_too():
    mutation = CombinedMutation(LocalSearch(evaluations=100))
    settings = {"pop_size": 10, "mutation": mutation}
    assert solve(SHOP, None, "moead", generations=2, parameters=settings).run["evaluations"] > 1000


def test_an_overrun_that_cannot_be_stopped_is_shown():
    class OwnSimulator(Algorithm):
        def _initialize_infill(self):
            self.evaluator.n_eval += 500
            return Population.create(*RandomSampling().do(self.problem, 2))

    run = solve(SHOP, algorithm=OwnSimulator(), evaluations=100).run
    assert run["evaluations"] == 502
    assert "budget of 100" in run["notes"][0]


@pytest.mark.parametrize(
    "draw",
    [
        lambda n: np.random.randint(n),
        lambda n: random.randrange(n),
        lambda n: np.random.default_rng().integers(n),
    ],
)
def test_one_seed_gives_one_result_whatever_an_operator_draws_from(draw):
    class Swap(Mutation):
        def _do(self, problem, X, **kwargs):
            X = X.copy()
            for order in problem.split(X)[0]:
                i, j = draw(len(order)), draw(len(order))
                order[[i, j]] = order[[j, i]]
            return X

    before = random.getstate(), np.random.get_state()[1].tolist()
    first, second = (solve(SHOP, None, nsga2_with(Swap()), generations=8, seed=1) for _ in "12")
    assert first.solutions == second.solutions
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    assert np.random.default_rng().random() != np.random.default_rng().random()
    assert np.random.default_rng.__module__.startswith("numpy")


@pytest.mark.parametrize(
    "algorithm",
    [
        NSGA3(get_reference_directions("das-dennis", 3, n_partitions=4), **default_operators()),
        MOPSO_CD(pop_size=12, archive_size=4),
        CMOPSO(pop_size=12, elite_size=3),
    ],
)
def test_pymoos_objects_are_repeatable_under_tool_limits(algorithm):
    shop = generate(jobs=6, seed=3, tools=10, tool_tightness=0.3)
    objectives, populations = ["makespan", "balance", "total_workload"], []
    for _ in range(2):
        populations.append([])
        algorithm.callback = lambda state: populations[-1].append(state.pop.get("X").tolist())
        solve(shop, objectives, algorithm, generations=25, seed=1)
    assert populations[0] == populations[1]


@pytest.mark.parametrize(
    "algorithm",
    [
        ga.GA(20, **default_operators()),
        *(ga.GA(20), de.DE(20), pso.PSO(), es.ES(), brkga.BRKGA(5, 10, 5), nelder.NelderMead()),
    ],
)
def test_pymoos_single_objective_algorithms_get_the_makespan(algorithm):
    result = solve("sundaram1988", algorithm=algorithm, evaluations=250, seed=1)
    assert result.objectives == ("makespan",)
    assert_right(result.solutions[0])
    with pytest.raises(InputError, match="takes one objective"):
        solve("sundaram1988", ["makespan", "balance"], algorithm)


def test_a_ga_that_ranks_by_dominance_keeps_two_objectives():
    algorithm = ga.GA(20, survival=RankAndCrowding(), **default_operators())
    assert len(solve("sundaram1988", algorithm=algorithm, generations=1).objectives) == 2
