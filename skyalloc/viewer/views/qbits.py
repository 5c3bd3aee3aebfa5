"""One missile's Q-bit on the unit circle, whose arcs are named by the targets that they decode to."""

from itertools import groupby

import numpy as np
from pygame import Rect

from allocation.problem import HELD
from skyalloc.viewer.playback.computations import SearchStep
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import paragraph
from skyalloc.viewer.ui.widgets import Ui
from solvers.core.problem import Array

_KEY_WIDTH = 112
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
        """Take the search's newest step."""
        if step is not self._now:
            self._before, self._now = self._now if step and step.angles is not None else None, step
        self.shift(0)

    def shift(self, by: int) -> None:
        """Choose an earlier or a later missile."""
        if self._now is not None and self._now.angles is not None:
            self.missile = (self.missile + by) % self._now.angles.shape[1]

    def draw(self, ui: Ui, area: Rect) -> None:
        """Draw the circle, with its key at the right."""
        now = self._now
        if now is None or now.angles is None or now.circle is None:
            return
        side = min(area.height, area.width - _KEY_WIDTH - 6)
        centre, radius = np.array([area.left + side / 2, area.top + side / 2]), side / 2 - 28
        self._draw_arcs(ui, Rect(area.topleft, (side, side)), centre, radius, now.circle.tolist())
        angles = now.angles[:_MOST_DOTS, self.missile]
        for place in centre + on_circle(angles[1:]) * (radius - 9):
            ui.circle(theme.BLUE, place, 2.5)
        if self._before is not None and self._before.angles is not None:
            start = self._before.angles[0, self.missile]
            sweep = start + np.linspace(0, (angles[0] - start + np.pi) % (2 * np.pi) - np.pi, 24)
            track = centre + on_circle(sweep) * radius * 0.55
            ui.line(theme.FAINT, centre, track[0])
            ui.path(theme.GOLD, track, 1.5)
        tip = centre + on_circle(angles[:1])[0] * radius
        ui.line(theme.GOLD, centre, tip, 2)
        ui.circle(theme.GOLD, tip, 5)
        self._draw_key(ui, Column(Rect(area.right - _KEY_WIDTH, area.top, _KEY_WIDTH, area.height)), now)

    def _draw_arcs(self, ui: Ui, bounds: Rect, centre: Array, radius: float, circle: list[int]) -> None:
        """Shade each target's two arcs, and name as many as there is room for, the followed one first."""
        arcs = [(target, [d for d, _ in run]) for target, run in groupby(enumerate(circle), lambda p: p[1])]
        for target, degrees in arcs:
            shade = theme.GOLD if target == self.target else theme.MUTED if target % 2 else theme.BORDER
            ends = np.radians(np.linspace(degrees[0], degrees[-1] + 1, 2 + len(degrees) // 6))
            ui.path(shade, centre + on_circle(ends) * radius, 3)
        taken: list[Rect] = []
        for target, degrees in sorted(
            arcs, key=lambda arc: (arc[0] != self.target, (arc[0] + (arc[1][0] < 180)) % 2)
        ):
            name, (across, down) = self._name(target), on_circle(np.radians([np.mean(degrees) + 0.5]))[0]
            label = Rect(0, 0, min(ui.measure(name, theme.SMALL)[0], 60), 13)
            label.center = (
                centre[0] + across * (radius + 4 + label.width / 2),
                centre[1] + down * (radius + 11),
            )
            label.clamp_ip(bounds)
            if label.inflate(4, 0).collidelist(taken) < 0:
                taken.append(label)
                ui.text(name, label, theme.GOLD if target == self.target else theme.NAMES["red"], theme.SMALL)

    def _draw_key(self, ui: Ui, column: Column, now: SearchStep) -> None:
        problem = now.best.problem
        back, name, on = cells(column.take(24, 4), 1, 3.4, 1, gap=2)
        ui.button("gene.back", back, "‹", lambda: self.shift(-1), tip="The missile before (↑)")
        ui.button("gene.on", on, "›", lambda: self.shift(1), tip="The next missile (↓)")
        ui.text(f"Missile {self.missile + 1}", name, theme.TEXT, theme.Style(10), "centre")
        owner = problem.shooters[problem.missile_shooter[self.missile]]
        ui.text(f"of {owner}", column.take(15, 4), theme.MUTED, theme.SMALL)
        for chain, word in enumerate(("cos", "sin")):
            steps = (step for step in (self._before, now) if step is not None)
            names = dict.fromkeys(self._name(self._decoded(step, chain)) for step in steps)
            ui.text(f"{word}: {' → '.join(names)}", column.take(15, 1), theme.GOLD, theme.SMALL)
        best = self._name(int(now.best.plan[self.missile]))
        ui.text(f"best plan: {best}", column.take(15, 6), theme.TEXT, theme.SMALL)
        note = "Arcs name the target of cos θ. Gold: one individual, and its last turn. Blue: the rest."
        paragraph(ui, column, note, style=theme.Style(10))

    def _decoded(self, step: SearchStep, chain: int) -> int:
        return HELD if step.targets is None else int(step.targets[chain][0, self.missile])

    def _name(self, target: int) -> str:
        return "rail" if target == HELD or self._now is None else self._now.best.problem.targets[target]


def on_circle(angles: Array) -> Array:
    """Return the points of the unit circle at some angles, with y down as on the screen."""
    return np.column_stack([np.cos(angles), -np.sin(angles)])
