"""How a Q-bit's rotation changes a plan, and how little the step printed in Kong 2015 turns it."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np

from allocation.problem import Plan
from skyalloc.course.practice.guided.lesson import GuidedLesson, Question, Task, Verdict
from solvers.core.problem import Array
from solvers.papers.kong_2015 import DcqgaParameters, direction
from userfiles.figures import change

PRINTED_STEP: float = DcqgaParameters.model_fields["step"].default
"""The paper's largest rotation, theta_0, in radians."""

_PAPER_GENERATIONS = 200
_GUESSES = {"1 to 9": (1, 9), "10 to 49": (10, 49), "50 to 499": (50, 499), "500 or more": (500, math.inf)}
_MULTIPLES = (1, 10, 100)
_FEW_ROTATIONS = 10


class RotationLesson(GuidedLesson):
    """The first missile follows a Q-bit at ``angle``, and the others stay as in the best plan.

    The Q-bit starts at ``start``, in the arc that is farthest from that of the best plan's target, ``goal``.
    ``circle`` has the target at each degree.
    """

    def prepare(self) -> Sequence[Callable[[], Question | Task]]:
        angles = np.radians(np.arange(360) + 0.5)
        self.circle = self.decoded(angles)
        middles = [float(angles[:180][self.circle[:180] == t].mean()) for t in range(len(self.problem.value))]
        self.adopt(self.plans[0])
        self.goal = int(self.plan[0])
        self.best_angle = middles[self.goal]
        self.start = max(middles, key=lambda angle: abs(angle - self.best_angle))
        self.turn_to(self.start)
        self._shooter, self._first = self.problem.shooters[0], self._name(self.start)
        return [self._by_hand, self._one_step, self._how_many, self._larger_step]

    def decoded(self, angles: Array) -> Plan:
        """Return the target that the solver reads from the cosine of each angle."""
        from allocation.heuristics.encoding import angle_targets

        return angle_targets(self.problem, angles)[0]

    def turn_to(self, angle: float) -> None:
        """Set the Q-bit's angle, in radians, and with it the first missile's target."""
        self.angle = angle % math.tau
        self.plan[0] = self.decoded(np.array([angle]))[0]

    def rotations(self, step: float) -> Iterator[float]:
        """Yield the angle after each rotation from the start toward the best plan's Q-bit (Eq. 12)."""
        angle = np.array([self.start])
        while True:
            angle = angle + step * direction(angle, np.array([self.best_angle]), np.zeros(1))
            yield float(angle[0])

    def _name(self, angle: float) -> str:
        return self.problem.targets[self.decoded(np.array([angle]))[0]]

    def _after(self, count: int) -> float:
        return next(islice(self.rotations(PRINTED_STEP), count - 1, None))

    def _by_hand(self) -> Task:
        goal, before = self.problem.targets[self.goal], self.problem.objective(self.plan)

        def check() -> Verdict:
            place = f"At {math.degrees(self.angle):.0f}° the cosine is {math.cos(self.angle):.2f}"
            if self.plan[0] != self.goal:
                side = "right" if self.plan[0] < self.goal else "left"
                return Verdict(
                    False,
                    f"{place}, which lies in {self._name(self.angle)}'s strip. {goal} is further {side}.",
                )
            return Verdict(
                True,
                f"{place}, in {goal}'s strip. The threat left "
                f"{change(before, self.problem.objective(self.plan))}. It can change only when the tip "
                "crosses a border.",
            )

        return Task(
            f"The gold arrow is the Q-bit of {self._shooter}'s missile. How far left or right its tip lies "
            f"(the cosine of its angle) picks the target. Drag it, or press ← and →, until {self._shooter} "
            f"aims at {goal}. Watch the line on the map.",
            check,
            partial(self.turn_to, self.best_angle),
        )

    def _one_step(self) -> Question:
        self.turn_to(self.start)
        after = self._after(1)
        turn = f"One step takes the arrow from {math.degrees(self.start):.2f}° to {math.degrees(after):.2f}°"

        def judge(name: str) -> Verdict:
            if name != self._name(after):
                return Verdict(False, f"{turn}. Find that angle on the circle: it is not in {name}'s strip.")
            self.turn_to(after)
            same = " The plan is the same, so the search has learnt nothing." * (name == self._first)
            return Verdict(True, f"{turn}, which is in {name}'s strip.{same}")

        return Question(
            "The arrow is back at its start. The algorithm turns it toward the green dot, its angle in the "
            f"best plan so far. The step printed in the paper is at most {math.degrees(PRINTED_STEP):.2f}°. "
            f"After one such step, what does {self._shooter} aim at?",
            {name: partial(judge, name) for name in self.problem.targets},
        )

    def _how_many(self) -> Question:
        self.turn_to(self.start)
        count, angle = next(
            (n, angle)
            for n, angle in enumerate(self.rotations(PRINTED_STEP), 1)
            if self._name(angle) != self._first
        )

        def judge(fewest: int, most: float) -> Verdict:
            tried = int(min(max(count, fewest), most))
            self.turn_to(self._after(tried))
            turn = f"{tried} steps turn it by {abs(math.degrees(self.angle - self.start)):.1f}°"
            if tried < count:
                return Verdict(False, f"{turn}, as the circle now shows. It is still on {self._first}.")
            if tried > count:
                return Verdict(False, f"{turn}, as the circle now shows. It left {self._first} before that.")
            return Verdict(
                True,
                f"{turn}, just onto {self._name(angle)}. The paper's basic method takes one step in each "
                f"round of its search, and a whole run has only {_PAPER_GENERATIONS} rounds.",
            )

        return Question(
            f"Predict: how many steps of {math.degrees(PRINTED_STEP):.2f}° does it take before "
            f"{self._shooter} aims at anything but {self._first}?",
            {guess: partial(judge, *span) for guess, span in _GUESSES.items()},
        )

    def _larger_step(self) -> Question:
        self.turn_to(self.start)
        goal = self.problem.targets[self.goal]
        routes = {m: list(islice(self.rotations(m * PRINTED_STEP), _FEW_ROTATIONS)) for m in _MULTIPLES}

        def judge(multiple: int) -> Verdict:
            names = [self._name(angle) for angle in routes[multiple]]
            if goal not in names:
                self.turn_to(routes[multiple][-1])
                turn = abs(math.degrees(self.angle - self.start))
                return Verdict(
                    False, f"{_FEW_ROTATIONS} such steps turn it by {turn:.1f}°, which ends on {names[-1]}."
                )
            count = names.index(goal) + 1
            self.turn_to(routes[multiple][count - 1])
            return Verdict(
                True,
                f"It reaches {goal} at step {count}, having tried {len(set(names[:count]) - {self._first})} "
                "new plans. A step must be large enough to cross the strips.",
            )

        return Question(
            f"Choose a better step. Which of these brings {self._shooter} from {self._first} to {goal} "
            f"within {_FEW_ROTATIONS} steps?",
            {
                f"{math.degrees(m * PRINTED_STEP):.3g}°, "
                + ("as printed" if m == 1 else f"{m} times the printed step"): partial(judge, m)
                for m in _MULTIPLES
            },
        )
