"""What a student is shown of one operator, and the pseudo-code that it is a line of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from allocation.problem import HELD, AllocationProblem, Plan

STEPPED = ("greedy", "ga", "dcqga", "adcqga")
"""The allocators that report their operators."""

LAST = 10**15
"""A step's number that stands for the end of any run."""

Score = tuple[float, float]
"""A plan's objective, and the missiles by which it misses its limits."""

Panel = Literal["map", "offers", "genes", "dial", "ranking"]
"""Where a step shows: in its ``shots``, ``offers``, ``rows``, ``dial`` or ``ranking``."""

PURPOSES = {
    "start": "Greedy builds one plan, a shot at a time.",
    "weigh": "A shot is worth the threat that it should remove, so a target under fire is worth less.",
    "take": "The best shot now may use up a missile that another target needed more.",
    "draw": "The search begins with many guesses, so that it does not depend on one.",
    "rotate": "Turning toward the best individual makes the others more like it. Those whose score has just "
    "changed most turn least, by a factor from 1 down to 1/e.",
    "mutate": "The NOT gate swaps a Q-bit's cosine and sine: a jump that keeps the individuals varied.",
    "replace": "A copy of the best needs no repair. The more limits are broken, the likelier the copy.",
    "decode": "An individual's cosines are one plan, and its sines another: the double chain.",
    "choose": "An individual is as good as the better of its two plans.",
    "rank": "Any plan that keeps the limits beats any that breaks them.",
    "auction": "Missiles bid for targets, which gives a good plan of a large problem quickly.",
    "repair": "Missiles are moved until the plan keeps its limits, so that no evaluation is wasted.",
    "polish": "Missiles are moved and exchanged for as long as that lowers the threat left.",
    "select": "Better plans become parents more often, but almost any may.",
    "cross": "A child may join the good shots of two parents.",
    "redraw": "Mutation brings in targets that neither parent had.",
    "survive": "The best plan always survives, so a generation is never a step back.",
    "end": "The answer is the best plan seen. Nothing here proves that it is the best there is.",
}
"""Why each operator is there."""


class Line(NamedTuple):
    """A line of pseudo-code, with the operator that it stands for and where that comes from."""

    operator: str
    text: str
    source: str = ""


class Wanted(NamedTuple):
    """A step by its ``number``, counted from the start or else from the first step of a ``generation``.

    Without an ``individual`` or a ``missile`` to follow, the step picks one that the operator acts on.
    """

    number: int = 0
    generation: int | None = None
    individual: int | None = None
    missile: int | None = None


class Row(NamedTuple):
    """A word for each missile, such as its target in one chain, and the missiles that this step changed."""

    label: str
    words: tuple[str, ...]
    changed: frozenset[int] = frozenset()


class Dial(NamedTuple):
    """One Q-bit in radians, beside that of the best individual and of the others.

    ``slots`` names the equal parts of the range from -1 to 1, of which its two chains pick ``picked``.
    """

    before: float
    after: float
    best: float | None
    others: tuple[float, ...]
    slots: tuple[str, ...]
    picked: tuple[int, int]


@dataclass(frozen=True)
class Step:
    """One operator at work.

    ``shots`` is the plan in hand, which ``caption`` names, and ``before`` is what the operator made it from.
    ``pair`` is the shot that the sentence is about. ``ranking`` has individuals with their scores, best
    first, of which the ``marked`` are at work. ``offers`` has greedy's best shots with their gains.
    Only the last step has a ``plan``. ``short`` is the sentence for a newcomer, and ``panel`` is the one
    picture to show beside it.
    """

    number: int
    generation: int
    code: tuple[Line, ...]
    operator: str
    sentence: str
    caption: str
    shots: tuple[tuple[str, str], ...]
    before: tuple[tuple[str, str], ...]
    left: tuple[float, ...]
    pair: tuple[str, ...] = ()
    individual: int = 0
    population: int = 0
    missile: int = 0
    rows: tuple[Row, ...] = ()
    dial: Dial | None = None
    ranking: tuple[tuple[int, Score], ...] = ()
    marked: tuple[int, ...] = ()
    offers: tuple[tuple[str, float], ...] = ()
    best: Score | None = None
    plan: tuple[int, ...] | None = field(default=None, repr=False)
    short: str = ""
    panel: Panel = "map"


def shown(problem: AllocationProblem, plan: Plan, before: Plan | None = None) -> dict[str, Any]:
    """Return the fields of a step that put ``plan`` on the map and in the table."""
    return {
        "shots": tuple(problem.pairs(plan)),
        "before": tuple(problem.pairs(plan if before is None else before)),
        "left": tuple((problem.value * problem.survival(plan)).tolist()),
    }


def target_name(problem: AllocationProblem, slot: int) -> str:
    """Name a gene's target, or the rail."""
    return "rail" if slot in (HELD, len(problem.targets)) else problem.targets[slot]


def worded(score: Score) -> str:
    """Word a score as Eq. 11 judges it: by f if the plan keeps its limits, and otherwise by G."""
    return f"G = {score[1]:.0f}" if score[1] else f"f = {score[0]:.3f}"


def pseudo_code(name: str, settings: Mapping[str, object]) -> tuple[Line, ...]:
    """Return the lines of a population method, with the additions that ``settings`` turn on."""
    additions = (
        ("auctions", Line("auction", "  at times, swap in an auction's plan", "added")),
        ("repair", Line("repair", "  repair plans that break a limit", "added")),
        ("polish", Line("polish", "  polish the best by local search", "added")),
    )
    added = [line for setting, line in additions if settings[setting]]
    end = Line("end", "return the best plan seen")
    if name == "ga":
        return (
            Line("draw", "draw random plans, and score them"),
            Line("", "each generation:"),
            Line("select", "  pick parents by tournaments"),
            Line("cross", "  cross them into children"),
            Line("redraw", "  mutate a few genes"),
            *added,
            Line("survive", "  score, rank and replace", "Eqs. 10, 11, 19"),
            end,
        )
    adaptive, printed = name == "adcqga", settings["steps"] == "fixed"
    source = ("Eqs. 9, 15" if adaptive else "Eqs. 9, 12") if printed else "Eq. 9, added"
    again = f", up to {settings['max_rotations']}×" if adaptive else ""
    return (
        Line("draw", "draw an angle for each missile", "Eq. 4"),
        Line("", "each generation:"),
        Line("rotate", f"  rotate toward the best{again}", source),
        Line("mutate", "  mutate by the NOT gate", "Eq. 16" if adaptive else "Fig. 1"),
        *[Line("replace", "  replace some infeasible ones", "Eq. 17")] * adaptive,
        Line("", "after each change of angles:"),
        Line("decode", "  decode cos and sin to two plans", "Eqs. 5-7, 25"),
        *added,
        Line("choose", "  score both, and take the better", "Eqs. 10, 19"),
        Line("rank", "  rank, and remember the best", "Eq. 11"),
        end,
    )
