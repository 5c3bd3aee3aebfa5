"""What a student is told about a graded exercise: both plans drawn, the mark, and the best single change."""

from collections import Counter
from typing import NamedTuple

from allocation.result import Allocation
from sim.engine.fleet import Fleet
from sim.scenario.model import Scenario
from skyalloc.course.classroom.grades import Mark
from skyalloc.course.practice.attempt import MAX_HINTED_MISSILES, Attempt
from skyalloc.course.practice.hints import next_hint
from skyalloc.course.practice.marks import scale_for
from skyalloc.notebook.map import draw_map

_MAP_SIZE = (380, 300)


class Change(NamedTuple):
    """The move or swap that helps a plan most: in words, with its reason, and the plan and mark after it."""

    text: str
    reason: str
    after: Allocation
    score: int


class Feedback(NamedTuple):
    """One exercise on a student's page. It holds nothing of the returned file but the plan itself.

    ``maps`` are the student's plan and the best one in SVG. ``tempting_rule`` is the rule of thumb that
    gives their plan, if one does. Where there is no ``change``, ``no_change`` may say why.
    """

    status: str
    score: int
    gap: float | None
    plan: Allocation | None
    best: Allocation
    maps: tuple[str, str]
    explanation: str = ""
    tempting_rule: str | None = None
    change: Change | None = None
    no_change: str = ""


def feedback_on(mark: Mark, level: int | None) -> Feedback:
    """Work out what to tell a student about one exercise.

    Args:
        mark: The graded exercise.
        level: The class's level, which decides the scale of marks.

    Returns:
        The feedback. For a plan that breaks a limit, its change is the one that does most to mend that.
    """
    scenario, plan = mark.sheet.scenario, mark.plan
    # Several plans may be optimal. A student who found one should not be shown another as the best.
    best = plan if plan is not None and mark.score == 100 else mark.best
    maps = _map(scenario, plan, best), _map(scenario, best, plan)
    feedback = Feedback(mark.status, mark.score, mark.gap, plan, best, maps)
    if plan is None:
        return feedback
    scale = mark.scale or scale_for(scenario, level)
    feedback = feedback._replace(explanation=scale.explain(plan), tempting_rule=scale.tempting_rule(plan))
    if mark.score == 100 or not plan.assignment:
        return feedback
    if plan.problem.missiles > MAX_HINTED_MISSILES:
        return feedback._replace(no_change=f"It is not worked out beyond {MAX_HINTED_MISSILES:,} missiles.")
    attempt = Attempt(plan.problem, scenario.stages)
    attempt.adopt(plan.plan)
    hint = next_hint(attempt, scenario.model_copy(update={"test_mode": False}), optimum=best.objective)
    if hint.plan is None:
        return feedback._replace(no_change=hint.text)
    attempt.adopt(hint.plan)
    after = attempt.allocation
    return feedback._replace(change=Change(hint.text, hint.reason, after, scale.mark(after)))


def _map(scenario: Scenario, plan: Allocation | None, other: Allocation | None) -> str:
    """Draw a plan, stressing the shots that the other plan lacks."""
    shots, others = (Counter(each.problem.pairs(each.plan) if each else ()) for each in (plan, other))
    blue, red = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)
    return draw_map(blue, red, shots=shots.elements(), stressed=shots - others, size=_MAP_SIZE)
