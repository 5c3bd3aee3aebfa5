"""Why local search gets stuck: a plan that no move or swap improves, and a longer exchange that does."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from allocation.problem import Plan
from skyalloc.course.practice.attempt import Attempt
from skyalloc.course.practice.guided.lesson import (
    Bar,
    GuidedLesson,
    Question,
    Task,
    Verdict,
    fixed_answers,
    is_below,
)
from userfiles.errors import InputError
from userfiles.figures import apart, change

_HOW = {
    "move": "A move sends one missile to another target. Try one: click a cell of the table that has no "
    "frame, or go to it with the arrow keys and press Enter. Then check it.",
    "swap": "The plan is back as it was. In a swap, two fighters trade targets. Try one: send one fighter's "
    "missile to another's target, and that other's missile to the first's old target.",
}


def kind_of_change(before: Plan, after: Plan) -> str:
    """Return ``move`` or ``swap`` if one of those leads from one plan to the other, and otherwise nothing."""
    changed = np.flatnonzero(before != after)
    if len(changed) == 2 and (before[changed] == after[changed[::-1]]).all():
        return "swap"
    return "move" if len(changed) == 1 else ""


class StuckLesson(GuidedLesson):
    """``stuck`` is the best of the plans that are not optimal, yet that no move or swap improves."""

    def prepare(self) -> Sequence[Callable[[], Question | Task]]:
        objective, attempt = self.problem.objective, Attempt(self.problem)
        for plan in self.plans:
            attempt.adopt(plan)
            if is_below(objective(self.plans[0]), objective(plan)) and attempt.hint() is None:
                break
        else:
            raise InputError("local search cannot get stuck here, since it leads from any plan to the best")
        self.stuck, self.threat = plan, objective(plan)
        self.neighbours = [each for each in self.plans if kind_of_change(plan, each)]
        self.adopt(plan)
        self.bars = [Bar("Starting plan", self.threat)]
        examples = {kind_of_change(plan, each): each for each in reversed(self.neighbours)}
        trials = [partial(self._try, kind, examples[kind]) for kind in _HOW if kind in examples]
        return [*trials, self._is_it_best, self._escape, self._first_change]

    def _try(self, kind: str, example: Plan) -> Task:
        def check() -> Verdict:
            if not (changed := int((self.plan != self.stuck).sum())):
                return Verdict(False, "The plan has not changed yet. Pick a cell that has no frame.")
            if kind_of_change(self.stuck, self.plan) != kind:
                return Verdict(
                    False,
                    f"That is not one {kind}: you have changed the target of {changed} of the missiles"
                    f"{', but they did not trade' * (changed == 2 and kind == 'swap')}. "
                    f"The starting plan is {self.in_words(self.stuck)}.",
                )
            if fault := self.fault():
                return fault
            threat = self.problem.objective(self.plan)
            self.bars.append(Bar(f"Your {kind}", threat))
            return Verdict(
                True,
                f"With that {kind}, the threat left {change(self.threat, threat)}. "
                "It is no better, so local search would undo it.",
            )

        self.adopt(self.stuck)
        return Task(_HOW[kind], check, partial(self.adopt, example))

    def _is_it_best(self) -> Question:
        self.adopt(self.stuck)
        near, unseen = len(self.neighbours), len(self.plans) - len(self.neighbours) - 1
        nearest = self.problem.objective(self.neighbours[0])
        self.bars[1:] = [Bar("Best move or swap", nearest)]
        count = (
            f"{self.plan_count} Local search has seen this plan and its {near} neighbours, "
            f"so it knows nothing of the other {unseen}."
        )
        return Question(
            f"Local search tries all {near} allowed moves and swaps, which give the plan's neighbours. The "
            f"best of them leaves {', against '.join(apart(nearest, self.threat))}, so it stops. Does that "
            "show that no plan is better?",
            fixed_answers(
                {
                    "Yes: every change has been tried": Verdict(False, f"Only the small ones have. {count}"),
                    "No: a bigger change might help": Verdict(
                        True, f"{count} A plan that no neighbour beats is called a local optimum."
                    ),
                }
            ),
        )

    def _escape(self) -> Task:
        best = self.plans[0]
        needed = int((best != self.stuck).sum())

        def check() -> Verdict:
            if fault := self.fault():
                return fault
            threat, changed = self.problem.objective(self.plan), int((self.plan != self.stuck).sum())
            if is_below(threat, self.threat):
                self.bars.append(Bar("Your exchange", threat, "better"))
                return Verdict(
                    True,
                    f"You changed {changed} missiles together, and the threat left fell from "
                    f"{' to '.join(apart(self.threat, threat))}. No single move or swap could do that.",
                )
            missile = int(np.flatnonzero(best != self.stuck)[0])
            return Verdict(
                False,
                f"That leaves {threat:.3f}, which does not beat {self.threat:.3f}. The best plan changes "
                f"{needed} missiles. Send {self.problem.shooters[missile]} to "
                f"{self.problem.targets[best[missile]]}, then find a new target for the fighter that it "
                "displaces, and so on.",
            )

        return Task(
            f"Now escape: find a plan that leaves less than {self.threat:.3f}. Try passing the targets round "
            "in a ring, so that each fighter takes over another's. It may get worse on the way.",
            check,
            partial(self.adopt, best),
        )

    def _first_change(self) -> Question:
        first, reached = self.problem.objective(self.neighbours[0]), self.problem.objective(self.plan)
        reason = (
            f"Any route starts with a neighbour, and the best of those leaves "
            f"{', against '.join(apart(first, self.threat))}. Local search takes only changes that help at "
            "once, so it never sets out."
        )
        return Question(
            f"A few moves or swaps, one after another, would also lead from the starting plan to your "
            f"{reached:.3f}. Why does local search not take them?",
            fixed_answers(
                {
                    "It runs out of time": Verdict(
                        False, "More time would only try the same neighbours again. Compare the top two bars."
                    ),
                    "The first of them does not help": Verdict(True, reason),
                    "The last of them does not help": Verdict(
                        False, f"The route ends well, at {reached:.3f}. Think about how it has to begin."
                    ),
                }
            ),
        )
