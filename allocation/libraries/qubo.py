"""The problem as a binary quadratic model, with one bit for each missile and target that it may go to.

With at most two shots at a target, what survives of it is exactly v (1 - sum p x + sum p p' x x').
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from allocation.libraries.penalty import sufficient_penalty
from allocation.problem import HELD, AllocationProblem, Plan
from solvers.core.errors import SettingError
from solvers.core.problem import Indices, Mask
from solvers.libraries.packages import missing_library
from userfiles.errors import InputError

MOST_BITS = 4000
"""A salvo couples every pair of bits, and tabu search keeps a dense matrix: 1.4 GB in all at this size."""


class Qubo:
    """The bits of a problem. A bit's label is (shooter, the missile's number from 1, target).

    Raises:
        InputError: A target may get more than two shots, or there are more than ``MOST_BITS`` bits.
    """

    def __init__(self, problem: AllocationProblem) -> None:
        self.problem = problem
        self._least, self._most = _shots_within_reach(problem)
        for target in np.flatnonzero(self._most > 2):
            raise InputError(
                f"{problem.targets[target]} may get {self._most[target]} shots, but the objective is "
                "quadratic only up to 2 shots at a target: set max_shots to 2 or less"
            )
        self._usable = problem.allowed & (self._most > 0) & (problem.stock > 0)[:, None]
        if (bits := int(problem.stock @ self._usable.sum(axis=1))) > MOST_BITS:
            raise InputError(
                f"the QUBO would have {bits:,} bits, one for each missile and target, "
                f"and the most is {MOST_BITS:,}"
            )
        self._missile, self._target = np.nonzero(self._usable[problem.missile_shooter])
        self._shooter = problem.missile_shooter[self._missile]
        number = self._missile - (np.cumsum(problem.stock) - problem.stock)[self._shooter] + 1
        self.labels = [
            (problem.shooters[shooter], missile, problem.targets[target])
            for shooter, missile, target in zip(self._shooter, number.tolist(), self._target, strict=True)
        ]

    def model(self, penalty: float | None = None) -> Any:
        """Return the ``dimod.BinaryQuadraticModel``. The default ``penalty`` is proven to be enough."""
        try:
            import dimod
        except ModuleNotFoundError as error:
            raise SettingError(missing_library(error) or str(error)) from None
        problem = self.problem
        if penalty is None:
            penalty = sufficient_penalty(problem, self._usable, self._least, self._most)
        elif not (isinstance(penalty, Real) and 0 < penalty < math.inf):
            raise SettingError(f"the penalty must be a number above 0, not {penalty!r}")
        model = dimod.BinaryQuadraticModel("BINARY")
        self._add_objective(model)

        # Where every missile must fly, or every target be filled, the limit on the total follows from that.
        exact = problem.cost is None
        all_fly = exact and problem.shots == problem.missiles
        for missile in np.unique(self._missile).tolist():
            bits = self._labels_where(self._missile == missile)
            _add_limit(model, f"missile {missile}", bits, int(all_fly), 1, penalty)
        for target, name in enumerate(problem.targets):
            bits = self._labels_where(self._target == target)
            _add_limit(model, f"target {name}", bits, self._least[target], self._most[target], penalty)
        if problem.shots < min(len(np.unique(self._missile)), self._most.sum()):
            fewest = problem.shots if exact else self._least.sum()
            _add_limit(model, "salvo", self.labels, fewest, problem.shots, penalty)
        return model

    def plan(self, sample: Mapping[Hashable, Any]) -> tuple[Plan, Indices]:
        """Return a sample's plan, and the missiles that it sends to several targets. The plan holds those."""
        for label in self.labels:
            if label not in sample:
                raise InputError(f"the sample has no bit {label}, so it is not of this problem's model")
            if sample[label] not in (-1, 0, 1):
                raise InputError(f"the sample's bit {label} must be 0 or 1, not {sample[label]!r}")
        fired = np.array([sample[label] == 1 for label in self.labels], dtype=bool)
        plan = np.full(self.problem.missiles, HELD, dtype=np.int64)
        plan[self._missile[fired]] = self._target[fired]
        split = np.flatnonzero(np.bincount(self._missile[fired]) > 1)
        plan[split] = HELD
        return plan, split

    def _add_objective(self, model: Any) -> None:
        problem, pairs = self.problem, (self._shooter, self._target)
        chance, value = problem.kill_probability[pairs], problem.value[self._target]
        cost = 0.0 if problem.cost is None else problem.cost[pairs]
        # The sum of p p' x x' is half of (sum p x) squared, less each bit's product with itself.
        linear = cost - value * chance - value * chance**2 / 2 * (self._most[self._target] == 2)
        model.add_linear_from(zip(self.labels, linear.tolist(), strict=True))
        for target in np.flatnonzero(self._most == 2):
            terms = [(self.labels[bit], chance[bit]) for bit in np.flatnonzero(self._target == target)]
            model.add_linear_equality_constraint(terms, problem.value[target] / 2, 0.0)
        model.offset += float(problem.value.sum())

    def _labels_where(self, chosen: Mask) -> list[tuple[str, int, str]]:
        return [self.labels[bit] for bit in np.flatnonzero(chosen)]


def _shots_within_reach(problem: AllocationProblem) -> tuple[Indices, Indices]:
    """Return the fewest and the most shots for each target, given the stocks and the others' limits."""
    spare = problem.shots - problem.floor.sum()
    most = np.minimum(np.minimum(problem.ceiling, problem.floor + spare), problem.stock @ problem.allowed)
    if problem.cost is not None:
        return problem.floor, most
    return np.maximum(problem.floor, most - (most.sum() - problem.shots)), most


def _add_limit(model: Any, name: str, bits: Sequence[Hashable], low: int, high: int, penalty: float) -> None:
    """Add a term that is 0 if ``low`` to ``high`` bits are set, and ``penalty`` or more for each one beyond.

    With n bits set it is (n - low) squared for one allowed count. Otherwise it is u (u - 1) / 2, where
    u = n - low - slack. That is 0 at two counts, so "one or two" needs no slack bit.
    """
    if low == 0 and high >= len(bits):
        return
    terms: list[tuple[Hashable, int]] = [(bit, 1) for bit in bits]
    if low == high:
        model.add_linear_equality_constraint(terms, penalty, -low)
        return
    left, step = int(high - low - 1), 1
    while left:
        terms.append((f"slack {step} of {name}", -min(step, left)))
        left, step = left - min(step, left), 2 * step
    model.add_linear_equality_constraint(terms, penalty / 2, -low - 0.5)
    model.offset -= penalty / 8
