"""Where each search starts, and what it aims at."""

import numpy as np

from pymoo_ipps.algorithms.memetic.survival import best_along
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.scalarisation import Goal, Scalarisation
from pymoo_ipps.operators.crossover import PPX
from pymoo_ipps.operators.defaults import default_operators
from pymoo_ipps.operators.mutation import PlanMutation
from pymoo_ipps.problems import IPPSProblem

_BLIND_CHILDREN, _MOST_POINTS_COMPARED = 40, 300


def offspring(problem: IPPSProblem, x: Array, mate: Array, rng: np.random.Generator) -> Array:
    """A blend of two rows, now and then on another branch."""
    child = PPX(mix_plans=True)._do(problem, np.array([[x], [mate]]), random_state=rng)[0]
    mutant = PlanMutation()._do(problem, child, random_state=rng)
    return np.asarray((mutant if rng.random() < 0.3 else child)[0])


def blind_children(problem: IPPSProblem, pool: Array, rng: np.random.Generator) -> Array:
    """Plain crossover and mutation, for what the kernels cannot search by."""
    operators, parents = default_operators(), rng.choice(pool, (2, _BLIND_CHILDREN // 2))
    children = operators["crossover"]._do(problem, parents, random_state=rng)
    children[1] = parents[1]
    return np.asarray(operators["mutation"]._do(problem, np.vstack(children), random_state=rng))


def aim(
    aims: Scalarisation, front: Array, direction: Array, rng: np.random.Generator
) -> tuple[int, Goal]:
    """Pick a point of the front for a member, and a goal near it: an end, a gap, or straight on."""
    own, kind = front[:, aims.compiled], rng.random()
    direction = direction + rng.dirichlet(np.ones(len(direction))) * rng.random() ** 2
    index = best_along(front, np.zeros(len(front)), direction, front)
    if own.shape[1] == 0:
        return index, aims.goal(*np.zeros((3, 0)))
    ends, anywhere = (0.4, 0.5) if own.shape[1] < 3 else (0.15, 0.9)
    if len(aims.kinds.sums_of_ends) and rng.random() < 0.95:
        index = _point_to_improve(aims, own, kind, rng)
        return index, aims.goal_along(own, index, rng)
    if aims.kinds.loads.all_three and rng.random() < 0.65:
        # Where the makespan is the highest load already, no sequence can be shorter.
        odds = (own[:, aims.kinds.makespans[0]] > own[:, aims.kinds.loads.cap]) + 0.05
        index = int(rng.choice(len(own), p=odds / odds.sum()))
        return index, aims.goal_in_gap(own, index, rng)
    if kind < ends:
        k = int(rng.integers(own.shape[1]))
        index = int(own[:, k].argmin())
        return index, aims.goal_at_end(own[index], k, rng)
    if kind < ends + (1 - ends) * 2 / 3:
        index = int(rng.integers(len(front))) if rng.random() < anywhere else index
        return index, aims.goal_in_gap(own, index, rng)
    return index, aims.goal_beyond(own[index], direction[aims.compiled] + 1e-3)


def _point_to_improve(
    aims: Scalarisation, front: Array, kind: float, rng: np.random.Generator
) -> int:
    """An end of the front, or a point by how much of the front it stands for."""
    if kind < 0.1:
        return int(front[:, rng.integers(front.shape[1])].argmin())
    # An end that is less than a move from its bound may well reach it.
    above = (front.min(axis=0) - aims.lower_bounds) / aims.units
    if kind > 0.4 and (near := np.flatnonzero((above > 0) & (above < 0.5))).size:
        return int(front[:, rng.choice(near)].argmin())
    if len(front) > _MOST_POINTS_COMPARED:  # each has neighbours so near that they differ little
        return int(rng.integers(len(front)))
    scaled = front / np.maximum(np.ptp(front, axis=0), aims.steps)
    apart = np.sort(np.abs(scaled[:, None] - scaled).sum(axis=2))[:, :3].sum(axis=1) + 1e-9
    return int(rng.choice(len(front), p=apart / apart.sum()))
