"""Windows that are put together give the schedule that each of them saw."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

from pymoo_ipps import compiled
from pymoo_ipps.local_search import Allowance, Solution
from pymoo_ipps.local_search.annealing import windows
from pymoo_ipps.local_search.annealing.cooling import anneal
from pymoo_ipps.local_search.scalarisation import scalarisation_of
from pymoo_ipps.problems import IPPSProblem
from tests.support import assert_right, random_shop, shops


@compiled
def flow_time(s):
    return (s.job_end - s.release).sum()


def rolled(shop, objective):
    """The whole schedule, and the rows of all its windows."""
    problem, rng = IPPSProblem(shop, [objective], decoder="append"), np.random.default_rng(0)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(windows, "window_share", lambda _: 0.3)
        parts, seen = windows.Windows(scalarisation_of(problem), problem.encoding.encode([])), set()
    while parts.left:
        window, x = parts.next()
        goal, stop = window.goal(window.lower_bounds, np.zeros(1), np.ones(1)), np.zeros(1, int)
        solution = Solution(problem, x, rng, goal, stop)
        anneal(solution, Allowance(math.inf, 100), 1.0, 0.1)
        parts.settle(window, solution.x)
        seen.update(window.encoding.decode(solution.x, 0, 0.0))
    return problem.schedule(parts.solution()), seen


@settings(max_examples=25)
@given(shops(["limits", "zeros"], jobs=10, operations=5))
def test_every_rule_carries_over_from_window_to_window(shop):
    schedule, seen = rolled(shop, "total_flow_time")
    assert_right(schedule)
    assert set(schedule.operations) <= seen


def test_a_users_function_sees_all_jobs():
    schedule, seen = rolled(random_shop(3, jobs=10, without=["limits", "zeros"]), flow_time)
    assert set(schedule.operations) <= seen
