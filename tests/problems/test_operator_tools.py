"""Times, slack, critical paths and neighbourhoods, against schedules and plain Python."""

from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import InputError, Result, ShopBuilder, read, solve
from pymoo_ipps.datasets import generate
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.meter import Meter
from pymoo_ipps.shop.critical_chain import critical_chain
from tests.support import any_shops

DECODERS = st.sampled_from(["append", "insertion", "hybrid"])


def drawn(shop, decoder="append", count=1, **options):
    problem = IPPSProblem(shop, decoder=decoder, **options)
    X = problem.encoding.random_rows(count, np.random.default_rng(0))
    return problem, X[0] if count == 1 else X


def rows_by_number(problem, x):
    rows = {row[:2]: row for row in problem.schedule(x).operations}
    named = ((job.id, op.id) for job, op in problem.operations)
    return {k: rows[name] for k, name in enumerate(named) if name in rows}


def orders(problem, x):
    """The operations of each job, limited machine and worker, in time."""
    found, shop = {}, problem.instance
    unlimited = {machine.id for machine in shop.machines if machine.unlimited}
    for k, row in sorted(rows_by_number(problem, x).items(), key=lambda item: item[1].start):
        for key in ("job", row.job), ("machine", row.machine), ("worker", row.worker):
            if key[1] is not None and key[1] not in unlimited:
                found.setdefault(key, []).append(k)
    return found


@settings(max_examples=40)
@given(any_shops(jobs=4), DECODERS)
def test_times_are_the_schedules(shop, decoder):
    problem, X = drawn(shop, decoder, 2)
    times = problem.times(X)
    for r, x in enumerate(X):
        rows = rows_by_number(problem, x)
        for k, (_, operation) in enumerate(problem.operations):
            row, option = rows.get(k), times.option[r, k]
            assert (times.start[r, k], times.end[r, k]) == (row[3:5] if row else (0, 0))
            assert (option >= 0) == times.performed[r, k] == bool(row)
            if row:
                machine = shop.machines[times.machine[r, k]].id
                assert machine == operation.options[option].machine == row.machine
    assert problem.times(X[1]).slack.tolist() == times.slack[1].tolist()


@settings(max_examples=60)
@given(any_shops(jobs=4), DECODERS)
def test_the_path_leads_from_neighbour_to_neighbour_to_the_last_end(shop, decoder):
    problem, x = drawn(shop, decoder)
    rows, path = rows_by_number(problem, x), problem.critical_path(x)
    assert rows[path[-1]].end == pytest.approx(problem.schedule(x).makespan)
    for a, b in pairwise(rows[op] for op in path):
        in_job = a.job == b.job or a.job in shop.job(b.job).after
        assert in_job or a.machine == b.machine or (a.worker and a.worker == b.worker)
        assert a.end <= b.start + 1e-9
    last = rows[problem.critical_path(x, job=1)[-1]]
    assert (last.job, last.end) == (shop.jobs[1].id, problem.schedule(x).job_ends[last.job])


@settings(max_examples=40)
@given(any_shops(["fractions", "zeros"], jobs=3))
def test_slack_is_the_longest_delay_that_leaves_the_makespan(shop):
    problem, x = drawn(shop)
    waiting, slack = IPPSProblem(shop, decoder="append", waiting=True), problem.times(x).slack
    makespan, origin = problem.measure(x)[0][0, 0], waiting.encoding.flat.wait_origin
    for op, row in rows_by_number(problem, x).items():
        hours, latest = shop._open_time(row.machine, row.worker), row.end + slack[op]
        start = hours.begin_before(latest, hours.between(row.start, row.end))
        X = np.zeros((2, waiting.n_var), int)
        X[:, : len(x)] = x
        X[:, waiting.encoding.waits.start + op] = start - origin + np.r_[0, 1]
        assert waiting.times(X[0]).end[op] == latest
        assert (waiting.measure(X)[0][:, 0] > makespan).tolist() == [False, True]


@settings(max_examples=25)
@given(any_shops(["downtime", "calendars", "fractions", "zeros"], jobs=3))
def test_neither_our_path_nor_a_schedules_chain_has_slack(shop):
    problem, x = drawn(shop)
    slack, numbers = problem.times(x).slack, {r: k for k, r in rows_by_number(problem, x).items()}
    assert not slack[problem.critical_path(x)].any()
    assert not slack[[numbers[step.row] for step in critical_chain(problem.schedule(x))]].any()


def test_waits_neither_cut_the_path_short_nor_get_lost():
    shop = generate(jobs=5, operations=4, machines=4, power=5, seed=1)
    problem, x = drawn(shop, waiting=True)
    waited = x.copy()
    waited[problem.encoding.waits] = np.random.default_rng(1).integers(200, size=len(x[:20]))
    assert problem.times(waited).end.max() > problem.times(x).end.max()
    assert problem.critical_path(waited).tolist() == problem.critical_path(x).tolist()
    assert problem.times(waited).slack.tolist() == problem.times(x).slack.tolist()
    assert problem.times(x).start[problem.critical_path(waited)[0]] == 0
    assert (problem.neighbours(waited)[:, 40:] == waited[40:]).all()


def by_definition(problem, x, kind):
    """The machines' orders after each move that closes no cycle."""
    now, rows = orders(problem, x), rows_by_number(problem, x)
    blocks = [[*run] for _, run in groupby(problem.critical_path(x), lambda k: rows[k].machine)]
    for b, block in enumerate(blocks):
        last = len(block) - 1
        moves = {(0, 1)} if b else set()
        moves |= {(last, last - 1)} if b < len(blocks) - 1 else set()
        if kind == "n7":
            moves = {m for k in range(last + 1) for m in ((k, 0), (k, last), (0, k), (last, k))}
        for origin, target in (move for move in moves if last and move[0] != move[1]):
            key = "machine", rows[block[0]].machine
            order, first = [*now[key]], now[key].index(block[0])
            order.insert(first + target, order.pop(first + origin))
            graph = TopologicalSorter()
            for earlier, later in (
                p for own in (now | {key: order}).values() for p in pairwise(own)
            ):
                graph.add(later, earlier)
            try:
                graph.prepare()
            except CycleError:
                continue
            yield str(sorted((now | {key: order}).items()))


@settings(max_examples=40)
@given(st.integers(0, 999), st.sampled_from(["n5", "n7"]), st.sampled_from([0, 4]))
def test_the_neighbourhoods_are_those_of_their_definitions(seed, kind, setup):
    rules = {"sequence_flexibility": 0, "process_flexibility": 0.5, "setup": setup}
    problem, x = drawn(generate(jobs=6, operations=4, machines=3, seed=seed, **rules))
    found = [str(sorted(orders(problem, y).items())) for y in problem.neighbours(x, kind)]
    assert sorted(found) == sorted(set(by_definition(problem, x, kind)))


@settings(max_examples=40)
@given(any_shops(["zeros"], jobs=4))
def test_under_all_rules_a_neighbour_moves_one_operation_of_the_path(shop):
    problem, x = drawn(shop)
    now, path = orders(problem, x), problem.critical_path(x)
    for new in (orders(problem, y) for y in problem.neighbours(x, "n7")):
        assert new != now
        assert any(
            all([k for k in now[key] if k != op] == [k for k in new[key] if k != op] for key in now)
            for op in path
        )
    others = problem.neighbours(x, "reassign")
    changes = {(*np.flatnonzero(y != x) - len(problem.operations), *y[y != x]) for y in others}
    counts = {op: len(problem.operations[op][1].options) for op in path}
    own = problem.split(x)[1]
    assert changes == {(op, k) for op in path for k in range(counts[op]) if k != own[op]}


def two_jobs():
    shop = ShopBuilder(machines=["A", "B"])
    shop.job("J").plans([{"A": 2}, {"B": 3, "A": 9}])
    shop.job("K").plans([{"A": 4}, {"B": 1}])
    return IPPSProblem(shop.build(), decoder="append"), np.array([0, 1, 2, 3, 0, 0, 0, 0])


def test_a_move_takes_along_what_has_to_come_first():
    problem, x = two_jobs()
    assert problem.move(x, 3, before=1)[:4].tolist() == [0, 2, 3, 1]
    assert problem.move(x, 3, before=0)[:4].tolist() == [2, 3, 0, 1]
    assert problem.move(x, 0, after=2)[:4].tolist() == [2, 0, 1, 3]
    assert problem.move(x, 1, before=3, option=1).tolist() == [0, 2, 1, 3, 0, 1, 0, 0]
    assert problem.move(x, 1, before=0).tolist() == x.tolist()
    both = problem.move([x, x], [2, 1], before=[0, -1], option=[-1, 1])
    assert both.tolist() == [[2, 0, 1, 3, 0, 0, 0, 0], [0, 1, 2, 3, 0, 1, 0, 0]]
    assert x.tolist() == [0, 1, 2, 3, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda p, x: p.move(x, 4, before=0), "operation is 4, out of range 0 to 3"),
        (lambda p, x: p.move(x, 0, option=1), "option is 1, out of range 0 to 0"),
        (lambda p, x: p.move(x, 0.5, before=1), "must be an index"),
        (lambda p, x: p.move(x, 0, before=1, after=2), "not both"),
        (lambda p, x: p.neighbours(x, "n9"), "'n5', 'n7' or 'reassign'"),
        (lambda p, x: p.neighbours([x, x]), "one row"),
        (lambda p, x: p.critical_path(x, job=2), "job is 2"),
        (lambda p, x: p.times(x + 9), "out of range"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call(*two_jobs())


def test_no_look_counts_or_calls_an_objective():
    calls = []
    problem = IPPSProblem(read("sahraian2011"), [lambda schedule: calls.append(1) or 0])
    x, problem._meter = problem.encoding.random_rows(1, np.random.default_rng(0))[0], Meter(0)
    path = problem.critical_path(x)
    assert problem.times(problem.neighbours(x)).slack.shape[1] == len(problem.operations)
    assert len(problem.move(x, path[-1], before=path[0])) == len(x)
    assert (calls, problem._meter.count) == ([], 0)


@pytest.mark.parametrize("objectives", [["makespan", "total_workload"], ["makespan", "energy"]])
def test_a_result_gives_rows_that_decode_to_its_values(objectives, tmp_path):
    shop = generate(jobs=4, operations=4, machines=3, process_flexibility=1, power=5, seed=2)
    problem = IPPSProblem(shop, objectives, decoder="append")
    solve(problem, generations=2, seed=1).save(tmp_path / "r.json")
    result = Result.load(tmp_path / "r.json")
    assert problem.evaluate(result.X) == pytest.approx(result.F)
    assert result.options.tolist() == problem.times(result.X).option.tolist()
    first = result.solutions[0]
    assert [one.machine for one in first.options] == [row.machine for row in first.operations]
