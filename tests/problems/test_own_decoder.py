"""A decoder of the user's: its times, its genes, its mistakes, and all that works with it."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from pymoo_ipps import InputError, Result, ShopBuilder, check, compiled, read, solve
from pymoo_ipps.algorithms import Memetic
from pymoo_ipps.algorithms.registry import ALGORITHMS
from pymoo_ipps.datasets import generate
from pymoo_ipps.local_search import default_searches
from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.operators import LocalSearch, default_operators
from pymoo_ipps.problems import IPPSProblem, append
from pymoo_ipps.replan import replan
from pymoo_ipps.study import compare
from tests.support import any_shops

SHOP = generate(jobs=4, operations=3, machines=3, process_flexibility=0.5, seed=1)
N = SHOP.n_operations
LAGS = np.array([40.0, 20.0, 0.0])


@compiled
def by_rules(s):
    for op in s.sequence:
        append(s, op)


@compiled
def with_lags(s):
    job_free, machine_free = s.release.copy(), np.zeros(len(s.load))
    for op in s.sequence:
        s.start[op] = max(job_free[s.job[op]] + LAGS[s.genes[op]], machine_free[s.machine[op]])
        job_free[s.job[op]] = machine_free[s.machine[op]] = s.start[op] + s.time[op]
        s.outputs[0, op] = LAGS[s.genes[op]]


@compiled
def haste(s):
    return (40 - s.outputs[0])[s.performed].sum()


@compiled
def mistaken(s):
    """Its gene says which mistake it makes."""
    for op in s.sequence:
        append(s, op)
    kind = s.genes[0]
    if kind < 7:
        op, start = ((2, 1.0), (1, 1.0), (2, np.nan), (0, -1.0), (3, 19.0), (3, 31.0), (0, 12.0))[
            kind
        ]
        s.start[op] = start
    elif kind == 7:
        s.start[len(s.start) + 10**7] = 1
    elif kind == 8:
        append(s, 99)
    elif kind == 9:
        append(s, 0, np.inf)


def lagged(objectives=("makespan",)):
    return IPPSProblem(SHOP, objectives, decoder=with_lags, genes=[3] * N, outputs=1)


def rows(problem, count=3):
    return problem.encoding.random_rows(count, np.random.default_rng(0))


@settings(max_examples=60)
@given(any_shops(jobs=4))
def test_append_in_a_decoder_is_the_append_decoder_under_all_rules(shop):
    names = [name for name, one in OBJECTIVES.items() if not one.data or one.data.is_in(shop)]
    ours = IPPSProblem(shop, names, decoder="append", waiting=False)
    own, X = IPPSProblem(shop, names, decoder=by_rules), rows(ours)
    assert np.hstack(own.measure(X)) == pytest.approx(np.hstack(ours.measure(X)))
    assert own.times(X).start.tolist() == ours.times(X).start.tolist()
    assert own.times(X).end.tolist() == ours.times(X).end.tolist()


def test_starts_are_the_decoders_and_objectives_see_its_outputs():
    problem = lagged(["makespan", haste])
    for x in rows(problem):
        times, job_free, machine_free, total = problem.times(x), {}, {}, 0
        for op in (op for op in problem.split(x)[0] if times.performed[op]):
            (job, operation), lag = problem.operations[op], LAGS[problem.own_genes(x)[op]]
            option = operation.options[problem.split(x)[1][op]]
            start = max(job_free.get(job.id, 0) + lag, machine_free.get(option.machine, 0))
            job_free[job.id] = machine_free[option.machine] = start + option.time
            assert times.start[op] == start
            total += 40 - lag
        schedule = problem.schedule(x)
        assert [*schedule.objectives.values()] == [max(job_free.values()), total]
        assert (check(schedule), haste(schedule)) == ([], total)
        assert problem.encode(schedule).tolist() == x.tolist()


def small_shop():
    shop = ShopBuilder()
    shop.calendar("days", 100, [(0, 30), (40, 100)])
    shop.machine("A")
    shop.machine("B", downtime=[(20, 22)], calendar="days")
    shop.job("J").plans([{"A": 2}, {"B": 3}])
    shop.job("K").plans([{"A": 4}, {"B": 2}])
    return shop.build()


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (0, "job 'K', operation 'P1.1' begins at 1, before machine 'A' is free at 2"),
        (1, "job 'J', operation 'P1.2' begins at 1, before the part is there at 2"),
        (2, "must set s.start of job 'K', operation 'P1.1'"),
        (3, "job 'J', operation 'P1.1' begins at -1, before its job is released"),
        (4, "job 'K', operation 'P1.2'.* down"),
        (5, "job 'K', operation 'P1.2' starts at 31, when its calendar is closed"),
        (6, "job 'J', operation 'P1.2' must come after 'P1.1'"),
        (7, r"IndexError.*\n.*10\*\*7"),
        (8, r"IndexError.*\n.*append\(s, 99\)"),
        (9, "append takes finite times"),
    ],
)
def test_a_mistake_is_named_and_spoils_nothing(kind, cause):
    problem = IPPSProblem(small_shop(), decoder=mistaken, genes=[11])
    with pytest.raises(InputError, match=f"test_own_decoder.py, line .*'mistaken': .*{cause}"):
        problem.evaluate([[0, 1, 2, 3, 0, 0, 0, 0, gene] for gene in (10, kind, 10)])
    assert problem.evaluate([0, 1, 2, 3, 0, 0, 0, 0, 10]).tolist() == [8]


def test_a_mistake_that_only_a_search_meets_ends_the_run():
    @compiled
    def cheating(s):
        for op in s.sequence:
            append(s, op)
        if s.genes.sum() == 2 * len(s.genes):
            s.start[:] = 0

    with pytest.raises(InputError, match="'cheating': it breaks a rule"):
        solve(IPPSProblem(SHOP, decoder=cheating, genes=[3] * 3), generations=6, seed=1)


def test_what_cannot_be_compiled_is_named():
    @compiled
    def reading_ends(s):
        s.start[0] = s.end[0]

    @compiled
    def changing_times(s):
        s.time[0] = 1

    for decoder, cause in (reading_ends, "no 'end', only sequence"), (changing_times, "read-only"):
        with pytest.raises(InputError, match=cause):
            solve(SHOP, ["makespan"], "random", decoder=decoder, evaluations=5)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"decoder": lambda s: None}, "@compiled"),
        ({"genes": 3}, "lists the number of values"),
        ({"genes": [0]}, "at least 1"),
        ({"genes": [2], "decoder": "hybrid"}, "need a decoder of your own"),
        ({"decoder": by_rules, "waiting": True}, "sets the waits itself"),
    ],
)
def test_bad_arguments_are_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        IPPSProblem(SHOP, **given)


SEARCHING = [
    n for n in ALGORITHMS if n not in ["edd", "spt", "atc", "fifo", "mwkr", "neh", "milp", "cpsat"]
]


@pytest.mark.parametrize("name", [name for name in ALGORITHMS if name not in ("milp", "cpsat")])
def test_every_algorithm_goes_by_the_decoder_and_those_that_search_vary_its_genes(name):
    is_pair = name in ("moead", "nsga3", "sms-emoa", "spea2", "mopso-cd", "cmopso")
    problem = lagged(["makespan", "total_flow_time"][: 1 + is_pair])
    result = solve(problem, algorithm=name, evaluations=1500, seed=1)
    assert problem.evaluate(result.X).tolist() == result.F.tolist()
    assert (result.run["decoder"], check(result.solutions[0])) == ("with_lags", [])
    if name in SEARCHING:
        without = result.X.copy()
        problem.own_genes(without)[:] = 0
        assert result.F[:, 0].min() < problem.evaluate(without)[:, 0].min() - 20


def test_memetic_sets_all_genes_right_and_the_shops_bound_still_holds():
    best = solve(SHOP, ["makespan"], evaluations=20_000, seed=1).F[0, 0]
    first, again = (solve(lagged(), evaluations=60_000, seed=1, threads=n) for n in (1, 2))
    assert first.F[0, 0] == best >= first.run["bound"]
    assert first.X.tolist() == again.X.tolist()
    assert IPPSProblem(read("sundaram1988"), decoder=by_rules).pareto_front() is None


@pytest.mark.parametrize("search", default_searches(), ids=repr)
def test_each_search_alone_works_with_it(search):
    problem = lagged(["makespan", "total_workload"])
    result = solve(problem, algorithm=Memetic(searches=[search]), evaluations=3000, seed=1)
    assert problem.evaluate(result.X).tolist() == result.F.tolist()


def test_genes_need_no_decoder():
    @compiled
    def off_target(s):
        return np.abs(s.genes - np.arange(5)).sum()

    problem = IPPSProblem(SHOP, [off_target], genes=[9] * 5)
    assert problem.own_genes(solve(problem, evaluations=9000, seed=1).X).tolist() == [[*range(5)]]


def test_pymoo_a_pickle_and_worker_processes_take_it(tmp_path):
    problem = pickle.loads(pickle.dumps(lagged(["makespan", haste])))
    operators = default_operators() | {"mutation": LocalSearch(evaluations=50)}
    res = minimize(problem, NSGA2(pop_size=10, **operators), ("n_gen", 3), seed=1)
    assert problem.evaluate(res.X).tolist() == res.F.tolist()
    settings = {"runs": 2, "evaluations": 300, "figures": False}
    one, two = (
        compare({"lags": problem}, ["nsga2", "mopso"], workers=n, out=tmp_path / str(n), **settings)
        for n in (1, 2)
    )
    assert str(one.fronts("lags", "mopso")) == str(two.fronts("lags", "mopso"))
    changed = IPPSProblem(SHOP, ["makespan", haste], decoder=with_lags, genes=[2] * N, outputs=1)
    with pytest.raises(InputError):
        compare({"lags": changed}, ["nsga2", "mopso"], out=tmp_path / "1", **settings)


def test_the_exact_solvers_replanning_and_another_decoder_refuse_by_name(tmp_path):
    solve(lagged(), generations=1, seed=1).save(tmp_path / "r.json")
    for refused in (
        lambda: solve(lagged(), algorithm="cpsat"),
        lambda: solve(lagged(), algorithm="milp"),
        lambda: solve(lagged(), decoder="append"),
        lambda: replan(Result.load(tmp_path / "r.json"), 5),
        lambda: replan(solve(SHOP, ["makespan"], generations=1), 5, problem=lagged()),
    ):
        with pytest.raises(InputError, match="with_lags"):
            refused()
