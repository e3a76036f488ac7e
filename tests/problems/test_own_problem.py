"""Users' own objectives, constraints and subclasses, wherever a problem goes."""

import pickle
import types

import cloudpickle
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from pymoo_ipps import InputError, NoFeasibleScheduleError, compiled, read, solve
from pymoo_ipps.kernels.decoders.decoding import DECODERS
from pymoo_ipps.local_search import Allowance
from pymoo_ipps.local_search.annealing.cooling import anneal
from pymoo_ipps.local_search.scalarisation import scalarisation_of
from pymoo_ipps.operators import LocalSearch, RandomSampling
from pymoo_ipps.problems import IPPSProblem, JobStringProblem, RandomKeyProblem
from pymoo_ipps.replan import Breakdown, replan
from pymoo_ipps.study import compare
from tests.local_search.test_searches import solution_for
from tests.support import all_values, assert_right, random_shop, shops

SHOP = read("sahraian2011")
PRICES = np.arange(1.0, 11.0)
tariff = types.ModuleType("tariff")
tariff.factor = 1.0


@compiled
def flow_time(s):
    return (s.job_end - s.release).sum()


@compiled
def last_end(s):
    return s.makespan


@compiled
def everything(s):
    by_operation = s.start + 2 * s.end + 3 * s.machine + 5 * s.option + 7 * s.job * s.performed
    dates = s.weight * np.maximum(0, s.job_end - s.due)
    return (by_operation * np.arange(len(s.start))).sum() + dates.sum() + (s.load**2).sum()


def price_of(loads):
    return tariff.factor * (PRICES * loads).sum()


@compiled
def bill(s):
    return price_of(s.load)


def rows(problem, count=3):
    return RandomSampling().do(problem, count, seed=1).get("X")


def written_out(schedule):
    """`everything`, from the schedule's rows."""
    shop, done = schedule.instance, {row[:2]: row for row in schedule.operations}
    machines, total = [machine.id for machine in shop.machines], 0
    operations = [(j, job, op) for j, job in enumerate(shop.jobs) for op in job.operations]
    for k, (j, job, op) in enumerate(operations):
        if (row := done.get((job.id, op.id))) is None:
            total += k * -8
            continue
        option = [(o.machine, o.tool, o.tad) for o in op.options].index((row.machine, *row[5:]))
        total += k * (
            row.start + 2 * row.end + 3 * machines.index(row.machine) + 5 * option + 7 * j
        )
    total += sum(shop.job(job).weight * late for job, late in schedule.tardiness.items())
    return total + sum(load**2 for load in schedule.loads.values())


@given(shops(), st.sampled_from(DECODERS))
def test_a_compiled_function_sees_the_schedule(shop, decoder):
    problem = IPPSProblem(shop, [everything, flow_time, "total_flow_time"], decoder=decoder)
    for schedule in map(problem.schedule, rows(problem)):
        own, twin, built_in = schedule.objectives.values()
        assert own == pytest.approx(written_out(schedule)) == everything(schedule)
        assert twin == pytest.approx(built_in)


@settings(max_examples=30)
@given(shops(jobs=4, operations=6))
def test_the_search_believes_what_is_true(shop):
    problem, _, solution = solution_for(shop, [everything, "makespan"])
    anneal(solution, Allowance(np.inf, 1000), 0.5, 0.02)
    X, believed = solution._finds()
    assert believed == pytest.approx(problem.measure(X)[0])


def test_probing_finds_a_twins_scale_and_whether_the_critical_path_helps():
    own, built_in = (
        scalarisation_of(IPPSProblem(SHOP, objectives))
        for objectives in ([flow_time, last_end], ["total_flow_time", "makespan"])
    )
    assert own.units == pytest.approx(built_in.units, rel=0.5)
    assert own.kinds.makespan_share == built_in.kinds.makespan_share == 0.5


def test_a_changed_table_is_never_stale(monkeypatch):
    problem = IPPSProblem(SHOP, [bill])
    x = rows(problem)[0]
    loads = np.array([*problem.schedule(x).loads.values()])
    assert problem.evaluate(x)[0] == PRICES @ loads
    monkeypatch.setattr(tariff, "factor", 3.0)
    assert problem.evaluate(x)[0] == 3 * PRICES @ loads
    PRICES[0] += 1
    try:
        assert problem.evaluate(x)[0] == 3 * PRICES @ loads
    finally:
        PRICES[0] -= 1


def test_a_closure_travels_with_its_list():
    weights = [1, 2, 3, 4, 5]
    problem = IPPSProblem(SHOP, [compiled(lambda s: weights[2] * s.load[2])])
    x, copied = rows(problem)[0], pickle.loads(cloudpickle.dumps(problem))
    assert copied.evaluate(x)[0] == 3 * [*problem.schedule(x).loads.values()][2]


def out_of_range(s):
    return PRICES[s.job + 1].sum()


def writes_far_away(s):
    counts = np.zeros(2)
    counts[s.job * 10**6] = 1
    return counts.sum()


def reads_unchecked(s):
    return np.zeros(2).flat[10**6]


def changes_the_schedule(s):
    s.load[0] = 0
    return 1.0


def mistyped(s):
    return s.job_ends.sum()


def reads_a_dict(s):
    return s.load[0] * BY_NAME["M1"]


def no_number(s):
    return s.load


def not_finite(s):
    return s.due.sum() * np.inf


BY_NAME = {"M1": 1.0}


@pytest.mark.parametrize(
    ("function", "cause", "line"),
    [
        (out_of_range, "IndexError", "PRICES[s.job + 1]"),
        (writes_far_away, "IndexError", "counts[s.job"),
        (reads_unchecked, "no index of flat", "def reads_unchecked"),
        (changes_the_schedule, "read-only", "s.load[0] = 0"),
        (mistyped, "there is no 'job_ends'", "s.job_ends.sum"),
        (reads_a_dict, "BY_NAME", 'BY_NAME["M1"]'),
        (no_number, "one number", "def no_number"),
        (not_finite, "finite number", "def not_finite"),
    ],
)
def test_a_mistake_gets_a_short_message_with_the_users_line(function, cause, line):
    with pytest.raises(InputError, match=cause) as raised:
        solve(SHOP, [compiled(function)], generations=2)
    said = str(raised.value)
    assert said.startswith(f"{__file__}, line ") and line in said and len(said) < 500


def test_a_mistake_that_only_the_search_reaches():
    @compiled
    def fails_when_short(s):
        return s.makespan + PRICES[10 * int(s.makespan < 37)]

    with pytest.raises(InputError, match="IndexError"):
        solve(SHOP, [fails_when_short], evaluations=500_000, seed=1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("mark", [compiled, lambda function: function])
def test_memetic_finds_the_best_under_a_constraint(seed, mark):
    shop = random_shop(seed, jobs=2, operations=4, machines=2, options=2, without=["limits"])
    truth = np.array(list(all_values(shop, ["total_cost", "makespan"])))
    limit = float(np.quantile(truth[:, 1], 0.1)) + 0.01
    problem = IPPSProblem(shop, ["total_cost"], constraints=[mark(lambda s: s.makespan - limit)])
    result = solve(problem, evaluations=20_000, seed=1)
    assert_right(result.solutions[0])
    assert result.solutions[0].makespan <= limit
    assert result.F[0, 0] == truth[truth[:, 1] <= limit, 0].min()
    assert ("compiled" in str(result.run.get("notes"))) == (mark is not compiled)


def test_local_search_goes_by_a_compiled_objective():
    problem = IPPSProblem(SHOP, [flow_time], decoder="append")
    X = rows(problem)
    improved = LocalSearch()._do(problem, X, random_state=np.random.default_rng(1))
    assert (problem.evaluate(improved) < 0.9 * problem.evaluate(X)).all()


def too_late(schedule):
    return schedule.makespan - 1


def test_a_constraint_that_cannot_be_met_or_modelled_is_named():
    problem = IPPSProblem(SHOP, constraints=[too_late])
    with pytest.raises(NoFeasibleScheduleError, match="'too_late' is"):
        solve(problem, generations=2)
    with pytest.raises(InputError, match="cannot model the constraint 'too_late'"):
        solve(problem, algorithm="milp")
    with pytest.raises(InputError, match="own objectives"):
        solve(problem, ["balance"])


class Surcharge(IPPSProblem):
    """Adds to the objective, and has a constraint that it reads off the schedule."""

    def __init__(self, shop, amount=1000):
        super().__init__(shop, decoder="append")
        self.amount, self.n_ieq_constr = amount, 1

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = self.measure(X)[0] + self.amount
        out["G"] = np.array([self.schedule(x).job_ends["J1"] - 50.0 for x in X])


def test_a_subclass_is_honoured_by_every_view():
    problem, plain = Surcharge(SHOP), IPPSProblem(SHOP, decoder="append")
    keys, strings = RandomKeyProblem(problem), JobStringProblem(problem, rows(problem))
    K = np.random.default_rng(1).random((1, problem.n_var))
    X = keys.to_integers(K)
    right = plain.evaluate(X)[0, 0] + 1000
    assert keys.evaluate(K)[0] == problem.measure(X)[0] == right
    assert problem.schedule(X[0]).objectives["makespan"] == right
    assert keys.evaluate(K)[1] == plain.schedule(X[0]).job_ends["J1"] - 50
    assert strings.evaluate(strings.first_plans_in_order_of(X))[0] > 1000
    assert problem.pareto_front() is None


@pytest.mark.parametrize("algorithm", ["memetic", "nsga2", "sa", "improved-ga", NSGA2(20)])
def test_a_subclass_is_honoured_by_solve(algorithm):
    result = solve(Surcharge(SHOP, -1000), algorithm=algorithm, evaluations=1200, seed=1)
    (schedule,) = result.solutions
    assert result.F[0, 0] == schedule.makespan - 1000 and schedule.job_ends["J1"] <= 50
    assert result.run["status"] == "feasible" and result.run["evaluations"] <= 1200
    with pytest.raises(InputError, match="evaluation of Surcharge"):
        solve(Surcharge(SHOP), algorithm="milp")


def test_a_subclass_may_add_an_objective():
    class Third(IPPSProblem):
        def __init__(self):
            super().__init__(SHOP, ["makespan", "balance"])
            self.n_obj = 3

        def _evaluate(self, X, out, *args, **kwargs):
            super()._evaluate(X, out)
            out["F"] = np.c_[out["F"], X[:, 0]]

    assert solve(Third(), generations=3).objectives == ("makespan", "balance", "objective_3")


class Uniform(Algorithm):
    def _infill(self):
        return Population.new(X=self.random_state.random((20, self.problem.n_var)))

    _initialize_infill = _infill

    def _advance(self, infills=None, **kwargs):
        self.pop = Population.merge(self.opt, infills)


def test_an_own_real_valued_algorithm_runs_on_random_keys():
    problem, marked = IPPSProblem(SHOP), Uniform()
    marked.random_keys = True
    first = solve(problem, algorithm=marked, evaluations=100, seed=1)
    second = solve(RandomKeyProblem(problem), algorithm=Uniform(), evaluations=100, seed=1)
    assert first.solutions == second.solutions
    assert_right(first.solutions[0])


def test_a_start_and_a_decoder_come_with_the_problem():
    (start,) = solve(SHOP, ["makespan"], evaluations=50_000, seed=1).solutions
    result = solve(IPPSProblem(SHOP, decoder="append", start=start), None, "nsga2", generations=1)
    assert (result.F[0, 0], result.run["decoder"]) == (start.makespan, "append")


@compiled
def first_job_by_60(s):
    return s.job_end[0] - 60


def test_replanning_keeps_the_problem_or_refuses():
    problem = IPPSProblem(SHOP, [everything], constraints=[first_job_by_60])
    first = solve(problem, evaluations=5000, seed=1)
    arguments = first, 10, [Breakdown("M1", 20)]
    (again,) = replan(*arguments, problem=problem, evaluations=5000, seed=1).solutions
    assert_right(again)
    assert again.objectives["everything"] == pytest.approx(written_out(again))
    assert again.job_ends["J1"] <= 60
    finished = replan(first, 1000, problem=problem)
    for result in (first, finished):
        with pytest.raises(InputError, match=r"constraint 'first_job_by_60'.* problem="):
            replan(result, 1000, objectives=["makespan"])
    with pytest.raises(InputError, match="the class Surcharge"):
        replan(solve(Surcharge(SHOP), algorithm="nsga2", generations=3, seed=1), 10)


def test_a_study_takes_problems_and_sees_them_change(tmp_path, monkeypatch):
    def study(amount=1000, workers=1):
        mine = IPPSProblem(SHOP, [bill, "makespan"], constraints=[first_job_by_60])
        cases = {"mine": mine, "subclass": Surcharge(SHOP, amount)}
        options = {"runs": 2, "evaluations": 400, "figures": False, "out": tmp_path}
        return compare(cases, ["nsga2"], workers=workers, **options)

    first = study(workers=2)
    assert {row["status"] for row in first.rows} == {"feasible"}
    for schedule in first.result("mine", "nsga2", 1).solutions:
        assert schedule.objectives["bill"] == bill(schedule) and schedule.job_ends["J1"] <= 60
    assert study().rows == first.rows
    with pytest.raises(InputError, match="has changed"):
        study(amount=5)
    monkeypatch.setattr(tariff, "factor", 2.0)
    with pytest.raises(InputError, match="has changed"):
        study()
