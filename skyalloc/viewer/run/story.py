"""What the window says about a run, as plain functions of its frames. Nothing here imports pygame.

The sentences of Command's debrief are made in ``skyalloc.course``.
"""

from collections import Counter
from functools import lru_cache

from allocation.allocator import ALLOCATORS
from allocation.result import Allocation
from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.engine.summary import Summary
from sim.outlook import Outlook
from sim.scenario.model import SideName
from skyalloc.viewer.jobs.computations import Comparison
from skyalloc.viewer.ui.wording import gap_words, rounded_down
from solvers.core.registry import SOLVERS
from userfiles.wording import clock, counted


def headline(frame: Frame, *, fired: bool) -> str:
    """Say what is happening and how it is going for blue. ``fired`` tells whether anyone has launched."""
    blue, red = frame.blue, frame.red
    kills, lost = len(red) - red.survivors, len(blue) - blue.survivors
    enemies = counted(len(red), "red fighter")
    if frame.finished:
        return (
            f"It is over: blue shot down {kills} of {enemies} and lost {lost or 'none'} of its {len(blue)}."
        )
    if not fired:
        stock = counted(int(blue.missiles.sum()), "missile")
        return f"Blue must share {stock} among {enemies} to shoot down all it can; nobody has fired yet."
    counts = Counter(missile.side for missile in frame.missiles)
    flying = " and ".join(counted(counts[side], f"{side} missile") for side in sorted(counts))
    return (
        f"Blue has shot down {kills or 'none'} of {enemies} and lost {lost or 'none'} of its {len(blue)}, "
        f"with {flying or 'no missile'} in flight."
    )


def allocator_introduction(name: str, preset: str) -> str:
    """Say what an allocator's short name and preset stand for."""
    if name not in ALLOCATORS:
        return "An allocator that you loaded."
    forms = {"paper": "as its paper prints it", "search": "with repair but no local search"}
    form = forms.get(preset, "tuned with our additions")
    return f"{ALLOCATORS[name]}, {form}." if name in SOLVERS else f"{ALLOCATORS[name]}."


@lru_cache(maxsize=1)
def allocator_report(frame: Frame, plan: Allocation, comparison: Comparison | None, *, planned: bool) -> str:
    """Say what the allocator has made of a frame, and how its plan stands beside the best one."""
    if not planned:
        return "It is making its first plan."
    if frame.finished or not (frame.red.survivors and frame.blue.can_fire):
        return "There is nothing left to plan."
    if not frame.matrix:
        return "Blue's policy is choosing its own targets, and has not asked the allocator."
    shown, best = comparison or (plan, None)
    pairs = shown.problem.pairs(shown.plan)
    if not pairs:
        return "Its plan aims no more missiles for now. It plans again as the shots hit or miss."
    targets = counted(len({target for _, target in pairs}), "target")
    chances = (
        "the hit chances that blue foresees" if frame.matrix == "forecast" else "the present hit chances"
    )
    gap = gap_words(shown, best)
    if not shown.feasible:
        standing = "It breaks a limit."
    elif best is None:
        standing = "It is being checked against the best plan."
    elif gap == "optimal":
        standing = f"With {chances}, no plan of that size leaves less threat."
    else:
        standing = f"With {chances}, it leaves {gap.replace('≤', 'at most')} more threat than the best plan."
    return f"Its plan aims {counted(len(pairs), 'missile')} at {targets}. {standing}"


def summary_row(summary: Summary, side: SideName, fleet: Fleet) -> tuple[str, ...]:
    """Return a side's name, survivors, missiles fired and wasted, expected kills, kills and luck."""
    kills, expected = summary.count("hit", side), summary.expected_kills(side)
    counts = summary.count("launch", side), summary.count("wasted", side)
    words = side.title(), f"{fleet.survivors} of {len(fleet)}", *map(str, counts)
    return (*words, f"{expected:.1f}", str(kills), _signed(kills - expected))


def summary_lines(summary: Summary, ahead: Outlook, tick_one: Frame) -> list[str]:
    """Say what blue owes to its decisions and what to luck. ``ahead`` is as seen at tick 0."""
    arrived, expected = summary.count("hit", "blue") + summary.count("miss", "blue"), summary.expected_kills()
    kills, wasted = summary.count("hit", "blue"), summary.count("wasted", "blue")
    lines = [
        f"Score: {summary.red_alive} red left plus {summary.blue_lost} blue lost. Lower is better.",
        f"Decisions: blue's {counted(arrived, 'shot')} at living targets could expect {expected:.1f} kills, "
        f"and {counted(wasted, 'missile')} went to a target already down.",
        f"Luck: those shots made {counted(kills, 'kill')}, {_signed(kills - expected)} on expectation.",
    ]
    # The first forecast comes with tick 1, but that frame's bound is already tied to the first shots.
    bound, first = ahead.bound, tick_one.expected_score
    claims = [] if first is None else [f"the policy expected {max(first, bound):.2f}"]
    if (least := rounded_down(bound)) != "0.00":
        claims.append(f"no policy could expect under {least}")
    if claims:
        lines[0] += f" At the start, {', and '.join(claims)}."
    if summary.infeasible_plans:
        ticks = counted(summary.infeasible_plans, "tick")
        lines.append(f"Blue asked to break a limit on {ticks}. No launch broke one.")
    return lines


def summary_title(summary: Summary) -> str:
    """Say how and when the engagement ended, and its score."""
    return f"{summary.ending} at {clock(summary.ending_s)}. Score {summary.score}"


def _signed(luck: float) -> str:
    return f"{round(luck, 1) + 0.0:+.1f}".replace("-", "−")
