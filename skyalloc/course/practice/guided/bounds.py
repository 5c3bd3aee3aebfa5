"""How a bound proves a plan optimal: drop a rule to get a floor, then split into cases to raise it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from allocation.problem import AllocationProblem
from skyalloc.course.practice.guided.lesson import (
    Bar,
    GuidedLesson,
    Question,
    Task,
    Verdict,
    fixed_answers,
    is_below,
)
from solvers.core.problem import Indices
from userfiles.errors import InputError
from userfiles.figures import apart

_MOST_BARS = 5


class Case(NamedTuple):
    """The plans that contain the ``settled`` (shooter, target) shots. None leaves less than ``bound``.

    ``wish`` has each target's best shooter, if those who are not settled could fire any number of times.
    """

    bound: float
    settled: tuple[tuple[int, int], ...]
    wish: Indices


def case_of(problem: AllocationProblem, settled: tuple[tuple[int, int], ...] = ()) -> Case:
    """Bound the plans that contain some shots, in a problem where each target gets exactly one missile."""
    left = problem.value * (1 - problem.kill_probability)
    free = left.copy()
    free[[shooter for shooter, _ in settled]] = np.inf
    wish = free.argmin(axis=0)
    for shooter, target in settled:
        wish[target] = shooter
    return Case(float(left[wish, np.arange(len(wish))].sum()), settled, wish)


class BoundLesson(GuidedLesson):
    """While ``wish`` is on show in place of the plan, it has a shooter for each target that has one yet.

    ``cases`` cover every plan between them, lowest bound first.
    """

    def prepare(self) -> Sequence[Callable[[], Question | Task]]:
        problem = self.problem
        if len(problem.shooters) != len(problem.targets) or (problem.floor != 1).any():
            raise InputError("the sides must be equal in number, with min_per_target 1")
        self.cases = [case_of(problem)]
        self.optimum = problem.objective(self.plans[0])
        if not is_below(self.cases[0].bound, self.optimum):
            raise InputError(
                "one blue fighter must be the best shot at two targets, or no bound needs raising"
            )
        self.wish: dict[int, int] | None = {}
        return [self._make_wish, self._can_it_be_beaten, self._make_plan, self._what_is_known, self._split]

    @property
    def shots(self) -> list[tuple[str, str]]:
        if self.wish is None:
            return super().shots
        return [(self.problem.shooters[s], self.problem.targets[t]) for t, s in self.wish.items()]

    @property
    def left(self) -> list[float]:
        if self.wish is None:
            return super().left
        left = self.problem.value.copy()
        for target, shooter in self.wish.items():
            left[target] *= 1 - self.problem.kill_probability[shooter, target]
        return list(left)

    def pick(self, shooter: int, target: int) -> None:
        """Choose a target's shooter in the wish list, or a shooter's target in a plan."""
        if self.wish is None:
            super().pick(shooter, target)
        else:
            self.wish[target] = shooter

    def _show_weakest(self) -> None:
        self.wish = dict(enumerate(self.cases[0].wish.tolist()))

    def _make_wish(self) -> Task:
        problem, first = self.problem, self.cases[0]

        def check() -> Verdict:
            for target, name in enumerate(problem.targets):
                chances, chosen = problem.kill_probability[:, target], (self.wish or {}).get(target)
                if chosen is None:
                    return Verdict(False, f"{name} has no shooter yet. Pick one cell in every column.")
                if chances[chosen] < chances.max():
                    own, most = apart(chances[chosen], chances.max())
                    return Verdict(
                        False,
                        f"{problem.shooters[chosen]} has a chance of {own} against {name}, "
                        f"but another has {most}. It does not matter if that one is busy.",
                    )
            self.bars = [Bar("Wish list", first.bound, "bound")]
            return Verdict(
                True,
                f"Your wish list leaves {first.bound:.3f}. It is not a real plan, since a fighter with one "
                "missile fires more than once.",
            )

        return Task(
            "Each target must get one missile, and each fighter has only one. Cheat for a moment, and let a "
            "fighter fire as often as you like. Make a wish list: in each column of the table, pick the best "
            "chance. Click it, or use the arrow keys and Enter.",
            check,
            self._show_weakest,
        )

    def _can_it_be_beaten(self) -> Question:
        bound = f"{self.cases[0].bound:.3f}"
        reason = "A real plan gives each target one shooter too, and never a better one than your wish list."
        return Question(
            f"{self.plan_count} You have tried none of these real plans. Could one of them leave less "
            f"than {bound}?",
            fixed_answers(
                {
                    "Perhaps: only trying them all can tell": Verdict(
                        False, f"Think of one target at a time. {reason} Can the sum then be lower?"
                    ),
                    "No, none of them can": Verdict(
                        True, f"{reason} So {bound} is a floor under them all, called a lower bound."
                    ),
                }
            ),
        )

    def _make_plan(self) -> Task:
        def check() -> Verdict:
            if fault := self.fault():
                return fault
            threat = self.problem.objective(self.plan)
            if is_below(self.optimum, threat):
                best = self.plans[0]
                missile = int(np.flatnonzero(best != self.plan)[0])
                return Verdict(
                    False,
                    f"That is a real plan, and leaves {threat:.3f}, but there is a better one. Try "
                    f"{self.problem.shooters[missile]} at {self.problem.targets[best[missile]]}.",
                )
            self.bars.insert(0, Bar("Your plan", threat, "better"))
            return Verdict(True, f"That leaves {threat:.3f}. It looks good, but can you be sure of it?")

        self.wish = None
        return Task(
            "Now make a real plan, as good as you can. Pick one cell in each row, so that every fighter "
            "fires once and every target gets one missile.",
            check,
            partial(self.adopt, self.plans[0]),
        )

    def _what_is_known(self) -> Question:
        low, high = apart(self.cases[0].bound, self.optimum)
        return Question(
            f"The bound is {low} and your plan leaves {high}. From these two numbers alone, what do you know "
            "about the best plan?",
            fixed_answers(
                {
                    f"It leaves exactly {low}": Verdict(
                        False, "The wish list cheated, so there may be no real plan that is as good."
                    ),
                    "It is my plan": Verdict(
                        False, f"It may be, but nothing yet rules out a plan between {low} and {high}."
                    ),
                    f"It leaves from {low} to {high}": Verdict(
                        True,
                        "It cannot be under the bound, nor worse than a plan that you have. The space "
                        "between is called the gap. Close it, and you have a proof.",
                    ),
                }
            ),
        )

    def _split(self) -> Question:
        self._show_weakest()
        return Question(
            "Raise the bound by cheating less. Hold one fighter to its one missile: there is then one case "
            "for each target that it might take, each with its own wish list. The table shows the lowest "
            "wish list so far. Which fighter will you hold?",
            {name: partial(self._hold, shooter) for shooter, name in enumerate(self.problem.shooters)},
        )

    def _hold(self, shooter: int) -> Verdict:
        """Split the case with the lowest bound by the target that a shooter takes."""
        problem, weakest = self.problem, self.cases[0]
        name, fired = problem.shooters[shooter], int((weakest.wish == shooter).sum())
        if fired < 2:
            return Verdict(
                False,
                f"{name} {'fires only once' if fired else 'does not fire'} in this wish list, so it is not "
                "the one that cheats. Look for a row with more than one frame.",
            )
        taken = {target for _, target in weakest.settled}
        open_targets = (target for target in range(len(problem.targets)) if target not in taken)
        parts = [case_of(problem, (*weakest.settled, (shooter, target))) for target in open_targets]
        self.cases = sorted(self.cases[1:] + parts, key=lambda case: case.bound)
        self.bars[1:] = [Bar(self._label(case), case.bound, "bound") for case in self.cases[:_MOST_BARS]]
        bound = self.cases[0].bound
        if is_below(bound, self.optimum):
            self._show_weakest()
            return Verdict(
                False,
                f"Good. The lowest case now gives {', still under '.join(apart(bound, self.optimum))}. "
                "Its wish list "
                "is in the table, and cheats too. Hold another fighter.",
            )
        self.wish = None
        return Verdict(
            True,
            f"Every plan falls in one of these {len(self.cases)} cases, and no case goes under {bound:.3f}. "
            f"The bound has met your plan, so it is the best of all {len(self.plans)}, and you did not have "
            "to try them.",
        )

    def _label(self, case: Case) -> str:
        shots = (f"{self.problem.shooters[s]} at {self.problem.targets[t]}" for s, t in case.settled)
        return f"If {', '.join(shots)}"
