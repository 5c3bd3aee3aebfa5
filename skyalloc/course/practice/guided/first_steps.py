"""The first lesson's instructions: one at a time, each with one new idea, as the student acts."""

from typing import Literal, NamedTuple

from allocation.problem import HELD
from sim.scenario.model import Scenario
from skyalloc.course.practice.attempt import Attempt

FIRST_LESSON = "lesson-1-distance"

Idea = Literal["chance", "value", "threat left"]
IDEAS: tuple[Idea, ...] = ("chance", "value", "threat left")


class Prompt(NamedTuple):
    """What has just been learnt, the one thing to do next, and the ``ideas`` whose figures may be shown."""

    news: str
    instruction: str
    ideas: tuple[Idea, ...]


def first_steps(
    scenario: Scenario, attempt: Attempt, selected: str | None = None, optimum: float | None = None
) -> Prompt | None:
    """Return what to tell the student now, or None unless this is the first lesson.

    Args:
        scenario: The scenario on show.
        attempt: The student's plan.
        selected: The blue fighter that the student has clicked, if any.
        optimum: The least threat that any plan leaves, once that is known.
    """
    if scenario.test_mode or scenario.exercise is None or scenario.exercise.id != FIRST_LESSON:
        return None
    problem = attempt.problem
    if not problem.shots:
        return None
    aimed = [row for row in attempt.working() if row.chances]
    if not aimed:
        if selected not in problem.shooters:
            return Prompt("You aim blue's missiles at the red fighters.", "Click a blue fighter.", ())
        chances = problem.kill_probability[problem.shooters.index(selected)]
        return Prompt(
            f"Each shot has a chance of hitting. {selected}'s best is {chances.max():.0%}, at "
            f"{problem.targets[int(chances.argmax())]}. Far targets are harder to hit.",
            "Click a red fighter to aim at it.",
            IDEAS[:1],
        )
    row = aimed[0]
    if len(attempt.missiles(None, None)) < problem.shots:
        free = problem.shooters[problem.missile_shooter[attempt.missiles(None, HELD)[0]]]
        return Prompt(
            f"Your shot has a {1 - row.survival:.0%} chance of hitting {row.target}. Each target also has a "
            f"value, which is how dangerous it is: {row.target}'s is {row.value:.3f}.",
            f"Now aim {free}'s missile: click {free}, then a red fighter.",
            IDEAS[:2],
        )
    if attempt.broken_limits:
        return Prompt(f"That is not allowed: {attempt.broken_limits[0]}.", _TAKE_BACK, IDEAS[:2])
    news = (
        f"{row.target} survives {row.survival:.0%} of the time, so that share of its value is threat left: "
        f"{row.left:.3f}. All the targets together leave {attempt.threat_left:.3f}."
    )
    if optimum is None:
        return Prompt(news, "Make the threat left as low as you can.", IDEAS)
    if attempt.score(optimum) == 100:
        return Prompt(f"{news} No plan leaves less.", "Go on to the next lesson.", IDEAS)
    return Prompt(f"{news} A better plan leaves less.", _TAKE_BACK, IDEAS)


_TAKE_BACK = "Right click a red fighter to take a missile back, and aim it elsewhere."
