"""Memetic with a list of searches, and a search of one's own."""

import pickle

import pytest
from pymoo.optimize import minimize

from pymoo_ipps import InputError, read, solve
from pymoo_ipps.algorithms import Memetic
from pymoo_ipps.local_search import Annealing, Search, TabuSearch, default_searches
from pymoo_ipps.problems import IPPSProblem
from tests.support import all_values, assert_right, random_shop

SHOP = read("sundaram1988")


class Redraw(Search):
    """Any gene behind the order anew, or a swap within it; for as long as it is let."""

    def improve(self, solution, budget):
        problem, rng, cost = solution.problem, solution.rng, solution.cost(solution.x)
        n = len(problem.operations)
        for _ in range(10 * budget.steps(self.work(problem)) + 100):
            x, (a, b), gene = (
                solution.x.copy(),
                rng.integers(n, size=2),
                rng.integers(problem.n_var),
            )
            if gene < n:
                x[[a, b]] = x[[b, a]]
            else:
                x[gene] = rng.integers(problem.xu[gene] + 1)
            if (trial := solution.cost(x)) <= cost:
                solution.x[:], cost = x, trial


def latest_end(schedule):
    return schedule.makespan


@pytest.mark.parametrize("objective", ["makespan", latest_end])
def test_a_search_of_ones_own_finds_the_optimum_and_keeps_the_budget(objective):
    shop = random_shop(3, jobs=2, operations=4, options=2, without=["limits"])
    one, three = (
        solve(shop, [objective], Memetic(searches=[Redraw()]), evaluations=1500, seed=1, threads=n)
        for n in (1, 3)
    )
    assert one.F[0, 0] == pytest.approx(min(all_values(shop, ["makespan"]))[0])
    assert one.solutions == three.solutions
    assert one.run["evaluations"] <= 1500
    assert one.run["parameters"]["searches"] == [{"class": "Redraw"}]


def test_what_a_search_meets_on_its_way_counts_and_enters_the_front():
    problem = IPPSProblem(SHOP, ["makespan", "load_deviation"])
    best = minimize(problem, Memetic(), ("n_gen", 12), seed=1)

    class Glance(Search):
        def improve(self, solution, budget):
            solution.cost(best.X)

    found = minimize(problem, Memetic(searches=[Glance()]), ("n_gen", 2), seed=1)
    assert sorted(found.F.tolist()) == sorted(best.F.tolist())
    assert found.algorithm.evaluator.n_eval >= 8 * (2 + len(best.X))


def test_only_searches_that_apply_and_have_a_weight_are_used():
    calls = []

    class Noting(Search):
        def __init__(self, name, applies=True, weight=1):
            self.name, self._applies, self._weight = name, applies, weight

        def supports(self, problem):
            return self._applies

        def weight(self, problem):
            return self._weight

        def compile(self, problem):
            calls.append(f"compile {self.name}")

        def improve(self, solution, budget):
            calls.append(self.name)

    class Mending(Noting):
        is_repair = True

    searches = [Noting("a", applies=False), Noting("b", weight=0), Noting("c"), Mending("d")]
    solve(SHOP, algorithm=Memetic(searches=searches), generations=2, threads=1)
    assert calls == ["compile b", "compile c", "compile d", *"dc" * 8]


@pytest.mark.parametrize("searches", [[], *([one] for one in default_searches())], ids=str)
def test_each_search_works_alone_and_can_be_checkpointed(searches):
    problem = IPPSProblem(random_shop(5, jobs=5), ["makespan", "total_workload", "total_tardiness"])
    memetic = Memetic(searches=searches).setup(problem, termination=("n_gen", 5), seed=1)
    while memetic.has_next():
        memetic.next()
        memetic = pickle.loads(pickle.dumps(memetic))
    assert len(memetic.opt)
    for one in (one for one in memetic.opt if one.feas):
        assert_right(problem.schedule(one.X))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Memetic(searches=[TabuSearch]), "list of Search objects"),
        (lambda: Memetic(searches="tabu"), "list of Search objects"),
        (lambda: TabuSearch(tenure=0), "tenure must be a number, at least 1"),
        (lambda: Annealing(temperature=(2, 1)), r"temperature must be a number or \(least, most\)"),
    ],
)
def test_bad_parameters_are_named(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_a_bad_row_from_a_search_is_refused():
    class Careless(Search):
        def improve(self, solution, budget):
            solution.x[0] = 99

    with pytest.raises(InputError, match="out of range"):
        solve(SHOP, algorithm=Memetic(searches=[Careless()]), generations=2)
