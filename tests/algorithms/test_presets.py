import pickle

import pytest

from pymoo_ipps import InputError, NoFeasibleScheduleError, read, solve
from pymoo_ipps.algorithms.description import describe
from pymoo_ipps.algorithms.registry import make_algorithm
from pymoo_ipps.problems import IPPSProblem
from tests.support import assert_right, random_shop

NAMES = ["nsga2", "nsga3", "moead", "sms-emoa", "spea2", "mopso-cd", "cmopso"]
MANY = ["makespan", "balance", "total_cost", "total_workload", "transition_time"]


@pytest.mark.parametrize("limits", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_one_seed_gives_one_front_when_archives_overflow(name, limits):
    # Many objectives and a small archive, so that archives overflow.
    shop = random_shop(3, jobs=4, without=() if limits else ["limits"])
    parameters = {"pop_size": 12} | ({"archive_size": 4} if name == "mopso-cd" else {})
    problem = IPPSProblem(shop, MANY)
    if name == "moead" and limits:
        with pytest.raises(InputError, match="tool limits"):
            make_algorithm(name, problem, parameters)
        return

    def front():
        try:
            result = solve(shop, MANY, name, generations=6, seed=1, parameters=parameters)
        except NoFeasibleScheduleError as error:
            assert limits
            return str(error)
        assert_right(result.solutions[0])
        return result.F.tolist()

    settings = describe(make_algorithm(name, problem, parameters))
    assert front() == front()
    assert describe(make_algorithm(name, problem, parameters)) == settings


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", NAMES)
def test_an_objective_with_no_range(name):
    objectives, size = ["makespan", lambda schedule: 0], {"pop_size": 10}
    result = solve("sundaram1988", objectives, name, generations=4, seed=1, parameters=size)
    assert result.F[:, 1].tolist() == [0]


def test_pymoos_keywords_pass_and_mistyped_ones_do_not():
    problem = IPPSProblem(read("sundaram1988"), ["makespan", "balance"])
    made = make_algorithm("cmopso", problem, {"elite_size": 5})
    assert pickle.loads(pickle.dumps(made)).elite_size == 5
    assert make_algorithm("nsga3", problem, {"n_offsprings": 7}).n_offsprings == 7
    with pytest.raises(InputError, match="did you mean 'n_neighbors'"):
        make_algorithm("moead", problem, {"n_neighbours": 5})
