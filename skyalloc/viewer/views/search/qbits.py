"""Follow one missile's Q-bit from generation to generation."""

from allocation.problem import HELD
from allocation.steps.step import Dial
from skyalloc.viewer.jobs.computations import SearchStep
from skyalloc.viewer.panels.dial import draw_dial
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.widgets import Ui

_MOST_DOTS = 200


class QbitCircle:
    """Shows the chosen ``missile`` in every individual, and follows the first individual's rotations."""

    def __init__(self) -> None:
        self.missile = 0
        self._now: SearchStep | None = None
        self._before: SearchStep | None = None

    @property
    def target(self) -> int:
        """The target that the followed Q-bit's cosine stands for, or ``HELD``."""
        return HELD if self._now is None else self._decoded(self._now, 0)

    def follow(self, step: SearchStep | None) -> None:
        """Take the search's newest step, or None when another search begins."""
        if step is not self._now:
            self._before, self._now = self._now if step and step.angles is not None else None, step
        self.shift(0)

    def shift(self, by: int) -> None:
        """Choose an earlier or a later missile."""
        if self._now is not None and self._now.angles is not None:
            self.missile = (self.missile + by) % self._now.angles.shape[1]

    def draw(self, ui: Ui, column: Column) -> None:
        """Draw the dial, under the buttons that choose the missile."""
        now, before = self._now, self._before or self._now
        if now is None or now.angles is None or before is None or before.angles is None:
            return
        problem, angles = now.best.problem, now.angles[:_MOST_DOTS, self.missile].tolist()
        back, name, on = cells(column.take(24), 1, 10, 1, gap=2)
        ui.button("gene.back", back, "‹", lambda: self.shift(-1), tip="The missile before (↑)")
        ui.button("gene.on", on, "›", lambda: self.shift(1), tip="The next missile (↓)")
        owner = problem.shooters[problem.missile_shooter[self.missile]]
        ui.text(f"Missile {self.missile + 1}, of {owner}", name, theme.TEXT, theme.SMALL, "centre")
        notes = []
        for chain, word in enumerate(("cos", "sin")):
            names = dict.fromkeys(now.slots[self._decoded(step, chain)] for step in (before, now))
            notes.append(f"{word}: {' → '.join(names)}")
        best = int(now.best.plan[self.missile])
        notes.append(f"best plan: {'rail' if best == HELD else problem.targets[best]}")
        cosine, sine = (self._decoded(now, chain) % len(now.slots) for chain in (0, 1))
        dial = Dial(
            before.angles[0, self.missile], angles[0], None, tuple(angles[1:]), now.slots, (cosine, sine)
        )
        draw_dial(ui, column.rest, dial, notes)

    def _decoded(self, step: SearchStep, chain: int) -> int:
        return HELD if step.targets is None else int(step.targets[chain][0, self.missile])
