"""The slow searches that take the first part of a run, on the shops that they are for."""

import random

import pytest

from pymoo_ipps import solve
from pymoo_ipps.local_search.construction.flow_search import WideningBeams
from pymoo_ipps.local_search.construction.rule_tuning import TuningChain
from pymoo_ipps.local_search.pools.searches import CrewChain
from tests.local_search.test_order_books import line, with_crew
from tests.support import assert_right, flow_shop


def flow(jobs, machines):
    draw = random.Random(1)
    return flow_shop([[draw.randint(1, 99) for _ in range(machines)] for _ in range(jobs)])


@pytest.mark.parametrize(
    ("kind", "shop", "objective", "budget"),
    [
        (WideningBeams, flow(25, 8), "makespan", 50_000),
        (CrewChain, with_crew(flow(14, 8), 4), "makespan", 50_000),
        (TuningChain, line(200, 4, due=(100, 900))[0], "total_tardiness", 10_000),
    ],
)
def test_a_chain_keeps_the_budget_and_repeats_by_seed(kind, shop, objective, budget, monkeypatch):
    calls, improve = [], kind.improve
    monkeypatch.setattr(kind, "improve", lambda *given: calls.append(improve(*given)))
    first, again = (solve(shop, [objective], evaluations=budget, seed=1, threads=k) for k in (1, 2))
    assert len(calls) > 2 and first.run["evaluations"] <= budget
    assert first.solutions[0].operations == again.solutions[0].operations
    assert_right(first.solutions[0])
