"""What the guided lessons share: a small problem, a row of steps, and the check of each answer."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import PROOF_TOLERANCE
from skyalloc.course.practice.attempt import mark_for
from userfiles.errors import InputError

MOST_FIGHTERS = 5
"""On each side. The right answers come from trying every plan."""


class Verdict(NamedTuple):
    """Whether an answer finishes its step, and the reason in words."""

    right: bool
    text: str


class Question(NamedTuple):
    """A step with answers to choose from. Each gives its verdict when it is called."""

    text: str
    answers: Mapping[str, Callable[[], Verdict]]


class Task(NamedTuple):
    """A step with something to do. ``check`` judges what has been done, and ``show`` does it."""

    text: str
    check: Callable[[], Verdict]
    show: Callable[[], object]


class Bar(NamedTuple):
    """An amount of threat left, to be set beside others: that of a plan, a better plan or a bound."""

    label: str
    threat: float
    kind: Literal["plan", "better", "bound"] = "plan"


def fixed_answers(verdicts: Mapping[str, Verdict]) -> dict[str, Callable[[], Verdict]]:
    """Return the answers of a question that changes nothing."""
    return {answer: (lambda verdict=verdict: verdict) for answer, verdict in verdicts.items()}  # type: ignore[misc]


def is_below(threat: float, other: float) -> bool:
    """Tell whether one amount of threat is less than another by more than rounding."""
    return threat < other * (1 - PROOF_TOLERANCE)


class GuidedLesson:
    """A lesson on one problem, in which each shooter has one missile.

    ``number`` is 0 before the first step, and ``step`` is None then and after the last. ``plan`` is what the
    student has on show, ``bars`` are the amounts to compare, and ``verdict`` judges the latest ``choice``.

    Raises:
        InputError: The problem cannot teach this lesson. The message says why.
    """

    def __init__(self, problem: AllocationProblem) -> None:
        shooters, targets = problem.kill_probability.shape
        if not 2 <= min(shooters, targets) <= max(shooters, targets) <= MOST_FIGHTERS:
            raise InputError(f"each side needs from 2 to {MOST_FIGHTERS} fighters")
        if (problem.stock != 1).any() or problem.shots != shooters:
            raise InputError("each blue fighter needs one missile, and the limits must let them all fire")
        self.problem = problem
        every = (np.array(plan) for plan in product(range(targets), repeat=shooters))
        self.plans = sorted((p for p in every if not problem.broken_limits(p)), key=problem.objective)
        """Every plan that keeps the limits, best first."""
        self.plan: Plan = np.full(shooters, HELD)
        self.bars: list[Bar] = []
        self.number = 0
        self.step: Question | Task | None = None
        self.verdict: Verdict | None = None
        self.choice = ""
        self.helped = False
        self.steps = self.prepare()

    def prepare(self) -> Sequence[Callable[[], Question | Task]]:
        """Set up the opening, and return for each step a function that sets it up."""
        raise NotImplementedError

    @property
    def passed(self) -> bool:
        """Whether nothing is left to answer before the next step."""
        return self.step is None or (self.verdict is not None and self.verdict.right)

    @property
    def finished(self) -> bool:
        """Whether the student has gone past the last step."""
        return self.number > len(self.steps)

    @property
    def working(self) -> bool:
        """Whether the student has a task in hand, and so may change what is on show."""
        return isinstance(self.step, Task) and not self.passed

    @property
    def score(self) -> int:
        """The percentage of the steps that are passed."""
        return 100 * min(self.number - (not self.passed), len(self.steps)) // len(self.steps)

    @property
    def mark(self) -> int:
        """What the score earns, which is less after ``show``."""
        return mark_for(self.score, self.helped)

    @property
    def plan_count(self) -> str:
        """A sentence that counts the plans as a student would, and then those that the limits allow."""
        shooters, targets = self.problem.kill_probability.shape
        every, allowed = targets**shooters, len(self.plans)
        count = f"There are {' × '.join([str(targets)] * shooters)} = {every} plans"
        if allowed == every:
            return f"{count}."
        return f"{count}, but {every - allowed} break a limit on missiles per target, which leaves {allowed}."

    @property
    def shots(self) -> list[tuple[str, str]]:
        """The (shooter, target) names of the shots on show."""
        return self.problem.pairs(self.plan)

    @property
    def left(self) -> list[float]:
        """The threat that the shots on show leave at each target."""
        return list(self.problem.value * self.problem.survival(self.plan))

    def advance(self) -> None:
        """Go on to the next step, if this one is passed."""
        if self.passed and not self.finished:
            self.number, self.verdict, self.choice = self.number + 1, None, ""
            self.step = None if self.finished else self.steps[self.number - 1]()

    def answer(self, choice: str) -> None:
        """Judge one of the open question's answers."""
        if isinstance(self.step, Question) and not self.passed:
            self.choice, self.verdict = choice, self.step.answers[choice]()

    def check(self) -> None:
        """Judge the task in hand."""
        if isinstance(self.step, Task) and not self.passed:
            self.verdict = self.step.check()

    def show(self) -> None:
        """Do the task in hand for the student."""
        if isinstance(self.step, Task) and not self.passed:
            self.helped = True
            self.step.show()
            self.check()

    def pick(self, shooter: int, target: int) -> None:
        """Send a shooter's missile to a target."""
        self.plan[shooter] = target

    def adopt(self, plan: Plan) -> None:
        """Put a copy of a plan on show."""
        self.plan = plan.copy()

    def in_words(self, plan: Plan) -> str:
        """Return a plan as, for example, ``B1 at R2, B2 at R1``."""
        return ", ".join(f"{shooter} at {target}" for shooter, target in self.problem.pairs(plan))

    def fault(self) -> Verdict | None:
        """Say which limits the plan on show breaks, if any."""
        broken = self.problem.broken_limits(self.plan)
        return Verdict(False, f"That is not an allowed plan: {'; '.join(broken)}.") if broken else None
