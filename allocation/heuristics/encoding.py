"""Plans as genes, and the problem as the plain tables that compiled loops read.

A gene is the slot of one missile. The slots are the targets and, when some missiles must be held, one
more for the rail: a target of no value that takes exactly those. With costs there is always a rail, and it
takes at least those. So no loop treats holding apart.
"""

from collections.abc import Callable

import numpy as np

from allocation.heuristics.pricing import Tables, shot_cost
from allocation.problem import HELD, AllocationProblem, Plan
from solvers.core.jit import compiled_in_place
from solvers.core.problem import Array, Indices, Problem, Scored


def has_rail(problem: AllocationProblem) -> bool:
    """Tell whether a plan may hold missiles, so that the last slot is the rail."""
    return problem.cost is not None or problem.shots < problem.missiles


def tables_of(problem: AllocationProblem) -> Tables:
    """Lay a problem out by slots."""
    rail = int(has_rail(problem))
    shooters, targets = problem.kill_probability.shape
    miss = np.empty((shooters + 1, targets + rail))
    np.subtract(1.0, problem.kill_probability, out=miss[:shooters, :targets])
    miss[shooters] = miss[:, targets:] = 1.0
    cost = np.empty((0, 0)) if problem.cost is None else np.pad(problem.cost, (0, 1))
    value = np.concatenate((problem.value, np.zeros(rail)))
    return Tables(miss, value, problem.missile_shooter.copy(), *_limits(problem, rail), cost)


def with_limits(tables: Tables, problem: AllocationProblem) -> Tables:
    """Return tables that have a rail, with the limits of ``problem``: their own under another salvo."""
    floor, ceiling = _limits(problem, 1)
    return tables._replace(floor=floor, ceiling=ceiling)


def _limits(problem: AllocationProblem, rails: int) -> tuple[Indices, Indices]:
    """Return the fewest and the most missiles for each slot."""
    held = problem.missiles - problem.shots
    fewest, most = np.full((rails, 2), (held, held if problem.cost is None else problem.missiles), np.int64).T
    return np.concatenate((problem.floor, fewest)), np.concatenate((problem.ceiling, most))


def genes_of(problem: AllocationProblem, plan: Plan) -> Indices:
    """Encode a plan. If no missile may be held, a held one goes where it removes the most value."""
    genes = np.array(plan, dtype=np.int64)
    held = genes == HELD
    if has_rail(problem):
        genes[held] = len(problem.value)
    elif held.any():
        exposed = problem.value * problem.survival(plan)
        genes[held] = (problem.kill_probability[problem.missile_shooter[held]] * exposed).argmax(axis=1)
    return genes


def plan_of(problem: AllocationProblem, genes: Array | Indices) -> Plan:
    """Decode genes."""
    return np.where(genes < len(problem.value), genes, HELD).astype(np.int64)


def angle_targets(problem: AllocationProblem, angles: Array) -> tuple[Plan, Plan]:
    """Return the targets, or ``HELD``, that Q-bit angles stand for in the cosine and in the sine chain.

    These are Kong's Eqs. 7 and 25, which give each slot an equal part of the range from -1 to 1.
    """
    slots = len(problem.value) + has_rail(problem)
    genes = np.ceil((np.array([np.cos(angles), np.sin(angles)]) + 1.0) * slots / 2 - 1.0)
    cosine, sine = plan_of(problem, genes.clip(0, slots - 1))
    return cosine, sine


class GeneProblem(Problem):
    """An allocation problem as general solvers see it. ``improve`` changes a batch of genes in place.

    One pass gives both the objective and the violation. It is our own code and gives no NaN, so ``score``
    needs none of the copies and checks that a user's functions get.
    """

    def __init__(self, tables: Tables, improve: Callable[[Indices], None] | None) -> None:
        self._tables, self._improve_genes = tables, improve
        size = len(tables.shooter)
        super().__init__(
            lambda x: score_all(tables, x.astype(np.int64, order="C"))[0],
            np.zeros(size),
            np.full(size, len(tables.value) - 1.0),
            inequalities=lambda x: score_all(tables, x.astype(np.int64, order="C"))[1],
            integer=np.ones(size, dtype=bool),
            categorical=True,
            improve=None if improve is None else lambda x: self._genes(x).astype(float),
        )

    def score(self, points: Array) -> Scored:
        batch = self._genes(self.decode(points))
        scores = score_all(self._tables, batch)
        return Scored(batch.astype(float), scores[0], scores[1], scores[1:].T, np.empty((len(batch), 0)))

    def _genes(self, x: Array) -> Indices:
        batch = x.astype(np.int64, order="C")
        if self._improve_genes is not None:
            self._improve_genes(batch)
        return batch


def score_all(tables: Tables, batch: Indices) -> Array:
    """Return two rows: each plan's objective, and the missiles by which it misses its limits (Eq. 10).

    A forbidden shot counts as one such missile.
    """
    scores = np.empty((2, len(batch)))
    _score_rows(tables, batch, np.empty((2, len(tables.value))), scores)
    return scores


@compiled_in_place
def _score_rows(tables: Tables, batch: Indices, work: Array, scores: Array) -> None:
    """Fill in ``scores``. The rows of ``work`` take each slot's surviving value and its missiles."""
    for row in range(len(batch)):
        for slot in range(len(tables.value)):
            work[0, slot], work[1, slot] = tables.value[slot], 0.0
        objective = violation = 0.0
        for missile in range(batch.shape[1]):
            slot = batch[row, missile]
            work[0, slot] *= tables.miss[tables.shooter[missile], slot]
            work[1, slot] += 1.0
            cost = shot_cost(tables.cost, tables.shooter[missile], slot)
            if cost == np.inf:
                violation += 1.0
            elif cost:
                objective += cost
        for slot in range(len(tables.value)):
            objective += work[0, slot]
            short, over = tables.floor[slot] - work[1, slot], work[1, slot] - tables.ceiling[slot]
            violation += (short if short > 0 else 0.0) + (over if over > 0 else 0.0)
        scores[0, row], scores[1, row] = objective, violation
