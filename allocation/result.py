"""A plan with its score, and with what is known of its distance from the optimum."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from solvers.core.driver import Improvement
from solvers.core.jit import kernel_part
from solvers.core.problem import Array

PROOF_TOLERANCE = 1e-9
"""A plan this near a valid bound, as a fraction of the bound, is optimal up to rounding."""


def relative_gap(objective: float, lower_bound: float) -> float:
    """Return how far ``objective`` lies above the bound, as a fraction of the bound."""
    if objective <= lower_bound:
        return 0.0
    return (objective - lower_bound) / lower_bound if lower_bound > 0 else math.inf


@kernel_part
def betters(objective: float, earlier: float) -> bool:
    """Tell whether a plan gains more than rounding on an earlier one, and so should replace it."""
    return objective < earlier * (1 - PROOF_TOLERANCE / 10)


def format_gap(gap: float, digits: str = ".3g") -> str:
    """Word a gap as a percentage. Over a bound of 0 there is none to give."""
    return f"{gap * 100:{digits}}%" if math.isfinite(gap) else "undefined: the bound is 0"


@dataclass(frozen=True, eq=False)
class Allocation:
    """A plan for a problem, with the work that it took.

    The objective and the broken limits are always worked out from the plan, and never taken on trust.

    Attributes:
        problem: The problem that the plan answers.
        plan: The target index of each missile, or ``HELD``.
        evaluations: How many plans the search tried.
        moves: How many changes repair and local search priced. These are not evaluations.
        seconds: The time of the search alone.
        history: An entry for each time that the best plan improved.
        lower_bound: No plan has a smaller objective than this. None if no bound was found.
        settings: Every setting that ``allocate`` had in force, such as ``repair`` and ``polish``.
    """

    problem: AllocationProblem
    plan: Plan
    evaluations: int = 0
    moves: int = 0
    seconds: float = 0.0
    history: tuple[Improvement, ...] = ()
    lower_bound: float | None = None
    settings: Mapping[str, object] = field(default_factory=dict, kw_only=True, repr=False)

    @cached_property
    def objective(self) -> float:
        """The expected value that survives the plan (Eq. 19), plus the ``cost`` of its shots."""
        return self.problem.objective(self.plan)

    @property
    def cost(self) -> float:
        """The part of the objective that the shots cost. It is 0 in a problem without costs."""
        return self.problem.spent(self.plan)

    @property
    def cost_by_target(self) -> Array:
        """What the shots at each target cost."""
        problem, costs = self.problem, np.zeros(len(self.problem.value))
        if problem.cost is not None:
            paid = (self.plan != HELD) & ~problem.forbidden_shots(self.plan)
            np.add.at(costs, self.plan[paid], problem.cost[problem.missile_shooter[paid], self.plan[paid]])
        return costs

    @property
    def value_left(self) -> float:
        """The part of the objective that is expected to survive."""
        return float(self.problem.value @ self.problem.survival(self.plan)) if self.cost else self.objective

    @cached_property
    def broken_limits(self) -> list[str]:
        """A line for each limit that the plan breaks."""
        return self.problem.broken_limits(self.plan)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every limit."""
        return not self.broken_limits

    @property
    def assignment(self) -> list[dict[str, str]]:
        """A ``{shooter, target}`` for each assigned missile."""
        return [{"shooter": shooter, "target": target} for shooter, target in self.problem.pairs(self.plan)]

    @property
    def gap(self) -> float | None:
        """The fraction by which the plan exceeds the bound; None without a bound or a feasible plan."""
        if self.lower_bound is None or not self.feasible:
            return None
        return relative_gap(self.objective, self.lower_bound)

    @property
    def proven_optimal(self) -> bool:
        """Whether the bound proves that no plan is better."""
        return self.gap is not None and self.gap <= PROOF_TOLERANCE

    def unless_no_better_than(self, earlier: Plan | None) -> "Allocation":
        """Keep an earlier plan unless this one is better, so that targets do not change for nothing.

        Args:
            earlier: A plan for the same problem, or None. It is passed over if it breaks a limit.

        Returns:
            This result, or a copy of it that holds the earlier plan.
        """
        if earlier is None:
            return self
        before = self.problem.objective(earlier)
        bettered = betters(self.objective, before) and self.feasible
        if bettered or self.problem.broken_limits(earlier):
            return self
        kept = replace(self, plan=earlier)
        vars(kept).update(objective=before, broken_limits=[])  # fills the cached properties
        return kept


def nothing_assigned(problem: AllocationProblem) -> Allocation:
    """Return the plan that holds every missile."""
    return Allocation(problem, np.full(problem.missiles, HELD, np.int64))
