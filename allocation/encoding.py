"""Plans as genes, and the problem as the plain tables that compiled loops read.

A gene is the slot of one missile. The slots are the targets and, when some missiles must be held, one
more for the rail: a target of no value that takes exactly those. So no loop treats holding apart.
"""

from typing import NamedTuple

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from solvers.core.jit import compiled
from solvers.core.problem import Array, Indices


class Tables(NamedTuple):
    """``miss`` is (shooters + 1, slots). Its last row, all ones, is the blank: no missile at all."""

    miss: Array
    value: Array
    shooter: Indices
    floor: Indices
    ceiling: Indices


def tables_of(problem: AllocationProblem) -> Tables:
    """Lay a problem out by slots."""
    held = problem.missiles - problem.shots
    rail = np.full(min(held, 1), held, dtype=np.int64)
    shooters, targets = problem.kill_probability.shape
    miss = np.ones((shooters + 1, targets + len(rail)))
    miss[:shooters, :targets] -= problem.kill_probability
    return Tables(
        miss,
        np.concatenate((problem.value, np.zeros(len(rail)))),
        problem.missile_shooter.copy(),
        np.concatenate((problem.floor, rail)),
        np.concatenate((problem.ceiling, rail)),
    )


def genes_of(problem: AllocationProblem, plan: Plan) -> Indices:
    """Encode a plan. If no missile may be held, a held one goes where it removes the most value."""
    genes = np.array(plan, dtype=np.int64)
    held = genes == HELD
    if problem.shots < problem.missiles:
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
    slots = len(problem.value) + (problem.shots < problem.missiles)
    genes = np.ceil((np.array([np.cos(angles), np.sin(angles)]) + 1.0) * slots / 2 - 1.0)
    cosine, sine = plan_of(problem, genes.clip(0, slots - 1))
    return cosine, sine


@compiled
def tally(tables: Tables, genes: Indices, surviving: Array, load: Indices) -> float:
    """Fill in each slot's surviving value and count of missiles, and return Eq. 19."""
    for slot in range(len(load)):
        surviving[slot] = tables.value[slot]
        load[slot] = 0
    for missile in range(len(genes)):
        slot = genes[missile]
        surviving[slot] *= tables.miss[tables.shooter[missile], slot]
        load[slot] += 1
    total = 0.0
    for slot in range(len(load)):
        total += surviving[slot]
    return total


@compiled
def score_all(tables: Tables, batch: Indices) -> Array:
    """Return two rows: each plan's objective, and the missiles by which it misses its limits (Eq. 10)."""
    surviving, load = np.empty(len(tables.value)), np.empty(len(tables.value), np.int64)
    scores = np.empty((2, len(batch)))
    for row in range(len(batch)):
        scores[0, row] = tally(tables, batch[row], surviving, load)
        astray = 0
        for slot in range(len(load)):
            astray += max(0, tables.floor[slot] - load[slot], load[slot] - tables.ceiling[slot])
        scores[1, row] = astray
    return scores
