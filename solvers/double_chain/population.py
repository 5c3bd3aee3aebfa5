"""The double individuals with their scores, and how they take in a scored batch."""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.jit import compiled
from solvers.core.problem import Array, Indices
from solvers.double_chain.steps import cosine_angle


class Population(NamedTuple):
    """m individuals, scored by their better chain, and in a last extra row the best one seen.

    ``change`` is the first-order difference of Eq. 14: how far the last update moved the fitness.
    """

    angles: Array
    objective: Array
    violation: Array
    change: Array

    @classmethod
    def unscored(cls, angles: Array) -> "Population":
        """Return a population that any scored point can enter."""
        worst = np.full(len(angles) + 1, np.inf)
        return cls(np.vstack((angles, angles[:1])), worst, worst.copy(), np.zeros(len(angles) + 1))


@compiled
def is_step_evolution(objective: float, violation: float, old_objective: float, old_violation: float) -> bool:
    """Tell whether an update is a G-SE, a GF-SE or an F-SE (section 3.2)."""
    return violation < old_violation or (violation == 0 and old_violation == 0 and objective < old_objective)


@compiled
def better_chains(objective: Array, violation: Array) -> Indices:
    """Return, for each individual in a batch of 2m chains, the row of its better chain."""
    count = len(objective) // 2
    better = np.arange(count)
    for row in range(count):
        if is_step_evolution(objective[count + row], violation[count + row], objective[row], violation[row]):
            better[row] += count
    return better


@compiled
def write_back(trial: Array, better: Indices, asked: Array, scored: Array, box: Array) -> None:
    """Make each row's cosine chain the point that its better chain became, with angles in [-pi, pi].

    The rows of ``box`` are the lower and upper bounds, and how far mere rounding can move a variable.
    """
    for row in range(len(trial)):
        chain = better[row]
        for gene in range(trial.shape[1]):
            angle = trial[row, gene] if chain == row else math.pi / 2 - trial[row, gene]
            if abs(angle) > math.pi:
                angle = (angle + math.pi) % (2 * math.pi) - math.pi
            if abs(scored[chain, gene] - asked[chain, gene]) > box[2, gene]:
                angle = math.copysign(cosine_angle(scored[chain, gene], box[0, gene], box[1, gene]), angle)
            trial[row, gene] = angle


@compiled
def admit(
    population: Population,
    rows: Indices,
    trial: Array,
    better: Indices,
    objective: Array,
    violation: Array,
    keep_better: bool,
) -> Indices:
    """Put the trials in their ``rows``. Return the batch row that each individual took, or -1.

    The last entry is for the best seen, so it is not -1 exactly when the batch was a step evolution.
    """
    angles, own_objective, own_violation, change = population
    last = len(angles) - 1
    taken = np.full(len(angles), -1, np.int64)
    for index in range(len(rows)):
        row, chain = rows[index], better[index]
        f, g = objective[chain], violation[chain]
        worse = is_step_evolution(own_objective[row], own_violation[row], f, g)
        enters = not (keep_better and worse)
        # The difference is in the measure that Eq. 15 will use for the individual that stays.
        feasible = (g if enters else own_violation[row]) == 0
        change[row] = abs(f - own_objective[row]) if feasible else abs(g - own_violation[row])
        leads = is_step_evolution(f, g, own_objective[last], own_violation[last])
        for place in (row, last):
            if leads if place == last else enters:
                for gene in range(trial.shape[1]):
                    angles[place, gene] = trial[index, gene]
                own_objective[place], own_violation[place], taken[place] = f, g, chain
    return taken
