"""Turn the threat that a plan leaves into a mark, on a scale where guessing earns little."""

import itertools
from collections import Counter
from dataclasses import dataclass

import numpy as np

from allocation.problem import HELD, AllocationProblem
from allocation.result import PROOF_TOLERANCE, Allocation
from allocation.staged import salvo_value
from sim.engine.problem import opening_problem
from sim.scenario.model import Scenario
from skyalloc.course.practice.attempt import best_plan, percent_score, score_plan
from skyalloc.course.practice.tempting import tempting_plans

TEMPTING_MARK = 50
"""The most that a tempting answer earns."""


@dataclass(frozen=True)
class Scale:
    """The marks of one exercise. Make one with ``scale_for``.

    Attributes:
        best: The optimum.
        tempting: The plan of each rule of thumb that misses the optimum, by the rule's wording.
        guess: The threat that a blind guess leaves on average. None for the plain share of ``percent_score``.
    """

    best: Allocation
    tempting: dict[str, Allocation]
    guess: float | None

    @property
    def points(self) -> list[tuple[float, int]]:
        """The (threat left, mark) that straight lines join, from the best down. The plain share has none."""
        if self.guess is None:
            return []
        best = self.best.objective
        zero = max(self.guess, best * (1 + PROOF_TOLERANCE))
        tempting = min((plan.objective for plan in self.tempting.values()), default=zero)
        bent = 100 * (zero - tempting) > TEMPTING_MARK * (zero - best)
        return [(best, 100), *[(tempting, TEMPTING_MARK)] * bent, (zero, 0)]

    def mark(self, plan: Allocation) -> int:
        """Return the mark in percent of a plan from ``score_plan``: 0 if it is empty or breaks a limit."""
        if not plan.assignment or not plan.feasible:
            return 0
        if self.guess is None:
            total = float(self.best.problem.value.sum())
            return percent_score(plan.objective, self.best.objective, total) or 0
        if _is_optimal(plan, self.best):
            return 100
        left, marks = zip(*self.points, strict=True)
        return min(99, round(float(np.interp(plan.objective, left, marks))))

    def tempting_rule(self, plan: Allocation) -> str | None:
        """Return the rule of thumb that gives this plan or one of equal threat, as a sentence's subject."""
        if plan.assignment and plan.feasible:
            for rule, tempting in self.tempting.items():
                if abs(plan.objective - tempting.objective) <= PROOF_TOLERANCE * tempting.objective:
                    return rule
        return None

    def is_tempting(self, plan: Allocation) -> bool:
        """Tell whether a plan is a tempting answer. An optimal plan never is."""
        return self.tempting_rule(plan) is not None

    def explain(self, plan: Allocation) -> str:
        """Return a sentence or two that say how a plan came by its mark."""
        if not plan.assignment or not plan.feasible:
            return "A plan that aims no missile or breaks a limit earns 0%."
        earns = f"This plan leaves a threat of {plan.objective:.3f} and earns {self.mark(plan)}%."
        if _is_optimal(plan, self.best):
            return f"{earns} No plan leaves less."
        best = f"{self.best.objective:.3f} (the best plan)"
        if self.guess is None:
            return (
                f"{earns} That is the smaller of two shares: {best} over the threat left, and the threat "
                "removed over what the best plan removes."
            )
        bend = "".join(
            f", through {mark}% at {left:.3f} (the tempting answer)," for left, mark in self.points[1:-1]
        )
        return f"{earns} Marks fall from 100% at {best}{bend} to 0% at {self.guess:.3f} (an average guess)."


def scale_for(scenario: Scenario, level: int | None) -> Scale:
    """Solve a scenario's opening position, and return the scale that marks plans for it.

    The mark falls in a straight line from 100 at the optimum to 0 at the threat that a blind guess leaves
    on average. If a tempting answer would earn over ``TEMPTING_MARK``, the line is bent to give it that.

    Args:
        scenario: An exercise, or any other scenario. Without a topic, greedy is the tempting answer.
        level: The class's level; all levels mark alike. None gives the plain share of ``percent_score``.

    Returns:
        The scale, which depends on nothing but the scenario.
    """
    problem, stages = opening_problem(scenario), scenario.stages
    best = best_plan(problem, stages)
    topic = scenario.exercise.topic if scenario.exercise else ""
    plans = {
        rule: score_plan(problem, plan, stages, bound=False) for rule, plan in tempting_plans(topic, scenario)
    }
    tempting = {rule: plan for rule, plan in plans.items() if plan.feasible and not _is_optimal(plan, best)}
    if level is None:
        return Scale(best, tempting, None)
    return Scale(best, tempting, guessed_threat(problem, stages))


def guessed_threat(problem: AllocationProblem, stages: int = 1) -> float:
    """Return the mean threat left when missiles are dealt to the targets at random, as evenly as they go.

    Args:
        problem: A scenario's problem, in which all targets have the same limits.
        stages: With 2, half of the missiles are dealt, and the rest go in the best second salvo.

    Returns:
        The exact mean over every such deal. Nothing is drawn.
    """
    if stages > 1:
        return _guessed_first_salvo(problem)
    each, extra = divmod(problem.shots, len(problem.value))
    # Row k is each target's mean chance of surviving k of the missiles seen so far.
    survival = np.zeros((each + 2, len(problem.value)))
    survival[0] = 1
    shots = np.arange(1, each + 2)[:, None]
    for seen, shooter in enumerate(problem.missile_shooter, 1):
        with_this = survival[:-1] * (1 - problem.kill_probability[shooter])
        survival[1:] += np.minimum(shots / seen, 1) * (with_this - survival[1:])
    share = extra / len(problem.value)
    return float(problem.value @ ((1 - share) * survival[each] + share * survival[each + 1]))


def _guessed_first_salvo(problem: AllocationProblem) -> float:
    targets, fired = len(problem.value), min((problem.missiles + 1) // 2, problem.shots)
    aims = [
        aim
        for aim in itertools.product(range(targets), repeat=fired)
        if np.ptp([aim.count(target) for target in range(targets)]) <= 1
    ]
    deals = Counter(
        tuple(sorted(zip(shooters, aim, strict=True)))
        for shooters in itertools.combinations(problem.missile_shooter.tolist(), fired)
        for aim in aims
    )
    value, first, total = salvo_value(problem), np.cumsum(problem.stock) - problem.stock, 0.0
    for deal, ways in deals.items():
        plan, free = np.full(problem.missiles, HELD), first.tolist()
        for shooter, target in deal:
            plan[free[shooter]] = target
            free[shooter] += 1
        total += ways * value(plan)
    return total / deals.total()


def _is_optimal(plan: Allocation, best: Allocation) -> bool:
    return plan.objective <= best.objective * (1 + PROOF_TOLERANCE)
