import pytest

from pymoo_ipps import InputError, solve
from pymoo_ipps.datasets import generate
from pymoo_ipps.exact import CPSAT
from pymoo_ipps.exact.backends.cpsat_backend import CpSatBackend
from pymoo_ipps.exact.memetic_start import MemeticStart
from tests.support import assert_right, data_file

pytest.importorskip("ortools")


@pytest.mark.parametrize("objectives", [["makespan"], ["transition_time", "total_tardiness"]])
def test_the_start_changes_no_proven_answer(objectives):
    shop = generate(jobs=3, machines=3, operations=4, transport=2, due_tightness=0.8, seed=4)
    assert shop.n_operations >= 11  # smaller shops get no start
    warm, cold = (solve(shop, objectives, CPSAT(memetic_start=on), seed=1) for on in (True, False))
    assert warm.run["status"] == cold.run["status"] == "optimal"
    assert warm.F.tolist() == cold.F.tolist()
    assert_right(warm.solutions[0])


def test_a_start_at_the_bound_needs_no_solver(monkeypatch):
    monkeypatch.delattr(CpSatBackend, "minimise")
    result = solve(data_file("kim/problem24.ipps"), ["makespan"], "cpsat", seed=1)
    assert (result.F[0, 0], result.run["status"]) == (427, "optimal")


def test_the_starts_proof_is_held_against_the_decoded_schedule(monkeypatch):
    def spoilt(self, seconds):  # as if the decoder made something else of the rows
        self.proven = True
        return [self.problem.encoding.encode([])]

    monkeypatch.setattr(MemeticStart, "front", spoilt)
    shop = generate(jobs=3, machines=3, operations=4, transport=2, seed=4)
    warm, cold = (
        solve(shop, ["makespan"], CPSAT(memetic_start=on), seed=1) for on in (True, False)
    )
    assert warm.run["status"] == "optimal"
    assert warm.F[0, 0] == warm.run["bound"] == cold.F[0, 0]


def test_the_start_is_not_charged_to_a_budget_of_evaluations():
    result = solve(data_file("fjsp/mk01.fjs"), ["makespan"], "cpsat", evaluations=5, seed=1)
    assert (result.F[0, 0], result.run["status"]) == (40, "optimal")


def test_the_switch_is_true_or_false():
    with pytest.raises(InputError, match="memetic_start"):
        CPSAT(memetic_start="no")
