"""Heads, tails, slack and the critical path, against schedules and against delays."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

from pymoo_ipps.kernels import timing
from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import new_timetable
from pymoo_ipps.kernels.runtime.jit import kernel
from pymoo_ipps.kernels.timetable import read_plan
from pymoo_ipps.problems import IPPSProblem
from tests.support import any_shops


@kernel
def analyse(shop, table, graph, x, slacks, rng):
    read_plan(shop, table, x)
    length = sequence_performed(shop, table, x)
    timing.build(shop, table, graph, length)
    timing.find_heads(shop, graph, table.sequence, 0, length)
    timing.find_tails(shop, graph, table.sequence, length, length)
    for at in range(length):
        slacks[table.sequence[at]] = timing.slack(shop, graph, table.sequence[at])
    return timing.critical_path(shop, graph, timing.critical_end(shop, graph, rng), 0.0, rng)


def analysed(shop):
    problem = IPPSProblem(shop, decoder="append")
    flat, x = problem.encoding.flat, problem.encoding.random_rows(1, np.random.default_rng(0))[0]
    graph, slacks = timing.new_graph(flat), np.full(len(problem.operations), np.nan)
    size = analyse(flat, new_timetable(flat), graph, x, slacks, np.zeros(1, np.uint64))
    return problem, x, graph, slacks, graph.path[1 : size + 1][::-1]


def rows_by_number(problem, x):
    rows = {row[:2]: row for row in problem.schedule(x).operations}
    named = ((job.id, op.id) for job, op in problem.operations)
    return {k: rows[name] for k, name in enumerate(named) if name in rows}


@settings(max_examples=60)
@given(any_shops(jobs=4))
def test_the_graph_has_the_schedules_ends_and_a_path_to_its_last(shop):
    problem, x, graph, _, path = analysed(shop)
    rows = rows_by_number(problem, x)
    assert graph.nodes["end"][[*rows]] == pytest.approx([row.end for row in rows.values()])
    assert rows[path[-1]].end == pytest.approx(problem.schedule(x).makespan)
    for a, b in pairwise(rows[op] for op in path):
        in_job = a.job == b.job or a.job in shop.job(b.job).after
        assert in_job or a.machine == b.machine or (a.worker and a.worker == b.worker)
        assert a.end <= b.start + 1e-9


@settings(max_examples=25)
@given(any_shops(["downtime", "calendars", "fractions"], jobs=3))
def test_slack_is_the_longest_delay_that_leaves_the_makespan(shop):
    problem, x, _, slacks, path = analysed(shop)
    assert slacks[path] == pytest.approx(0)
    waiting = IPPSProblem(shop, decoder="append", waiting=True)
    makespan, origin = problem.measure(x)[0][0, 0], waiting.encoding.flat.wait_origin
    for op, row in rows_by_number(problem, x).items():
        X = np.zeros((2, waiting.n_var), int)
        X[:, : len(x)] = x
        X[:, waiting.encoding.waits.start + op] = row.start + slacks[op] - origin + np.r_[0, 1]
        assert waiting.measure(X)[0][:, 0].tolist() == [makespan, makespan + 1]
