"""An engagement in plain sentences, for someone who has just opened the window."""

from functools import lru_cache

from allocation.allocator import ALLOCATORS
from allocation.result import Allocation
from sim.engine.frame import Frame
from skyalloc.viewer.playback.computations import Comparison
from skyalloc.viewer.views.controls import gap_of
from solvers.core.registry import SOLVERS
from userfiles.wording import counted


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
    flying = sum(missile.side == "blue" for missile in frame.missiles)
    return (
        f"Blue has shot down {kills or 'none'} of {enemies} and lost {lost or 'none'} of its {len(blue)}, "
        f"with {counted(flying, 'missile') if flying else 'no missile'} in flight."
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
    gap = gap_of(shown, best)[0]
    if not shown.feasible:
        standing = "It breaks a limit."
    elif best is None:
        standing = "It is being checked against the best plan."
    elif gap == "optimal":
        standing = f"With {chances}, no plan of that size leaves less threat."
    else:
        standing = f"With {chances}, it leaves {gap.replace('≤', 'at most')} more threat than the best plan."
    return f"Its plan aims {counted(len(pairs), 'missile')} at {targets}. {standing}"
