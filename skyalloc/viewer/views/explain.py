"""Explain: how the threat between one blue and one red fighter comes about."""

from functools import lru_cache, partial
from itertools import compress

import numpy as np
from pygame import Rect

from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.engine.problem import frame_problem
from sim.scenario.model import OPPONENT, Limits, SideName, ThreatConstants
from sim.threat.kong import angle_factor, distance_factor, speed_factor
from sim.threat.matrices import ThreatFactors, threat_factors
from skyalloc.viewer.map.drawing import draw_ranges
from skyalloc.viewer.map.scene import Links, Scene, Shots, intended, shots_of
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import paragraph
from skyalloc.viewer.ui.widgets import Action, Position, Ui
from skyalloc.viewer.ui.wording import amount, counted
from skyalloc.viewer.views.controls import draw_weights, drawer_title
from skyalloc.viewer.views.matrix import Matrix, draw_ramp
from skyalloc.viewer.views.view import View
from solvers.core.problem import Array

_DISTANCE, _ANGLE, _SPEED = theme.GOLD, theme.PINK, theme.GOOD
_DIRECTIONS: dict[SideName, tuple[str, str]] = {
    "blue": ("Blue on red", "Chance that a blue missile kills"),
    "red": ("Red on blue", "Threat of each red to each blue"),
}


@lru_cache(maxsize=1)
def _threat_tables(
    frame: Frame, side: SideName, threat: ThreatConstants, limits: Limits
) -> tuple[ThreatFactors, Matrix]:
    factors = threat_factors(frame.fleets[side], frame.fleets[OPPONENT[side]], threat)
    problem = frame_problem(frame, limits, threat)
    values = (factors.threat if side == "blue" else factors.threat.T)[frame.blue.alive][:, frame.red.alive]
    return factors, Matrix(problem.shooters, problem.targets, values, problem.value)


class ExplainView(View):
    title = "Explain"
    tip = "Why each missile goes where it does"

    def __init__(self, state: WindowState) -> None:
        super().__init__(state)
        self.chosen: dict[SideName, str] = {}
        self.attacker: SideName = "blue"
        self._shots = Shots()

    def update(self, seconds: float) -> None:
        """Keep a living pair chosen: the user's, or else one that the plan joins."""
        plan, frame = self.state.comparison()[0], self.session.frame
        previewed = plan is not frame.allocation
        self._shots = shots_of(plan) if previewed else intended(frame, "planned") + intended(frame, "held")
        for place, (side, fleet) in enumerate(self.session.frame.fleets.items()):
            living = list(compress(fleet.ids, fleet.alive))
            if self.chosen.get(side) not in living:
                partner = self.chosen.get(OPPONENT[side])
                planned = sorted(self._shots, key=lambda pair: partner not in pair)
                self.chosen[side] = next(
                    (p[place] for p in planned if p[place] in living), (living or fleet.ids)[0]
                )

    def scene(self) -> Scene:
        scene = super().scene()
        scene.links = [Links(self._shots, theme.mix(theme.BLUE, 0.35))]
        if self._over:
            return scene
        scene.marked = self.chosen["blue"], self.chosen["red"]
        factors, pair = self._factors()
        start, end = (scene.position_km[scene.index[name]] for name in self._names())
        scene.callouts = [
            ((start + end) / 2, f"{factors.distance_km[pair]:.1f} km", _DISTANCE),
            (self.state.camera.to_world(self._arc(scene)[8]), f"{factors.angle_deg[pair]:.0f}°", _ANGLE),
        ]
        for fleet, row in zip(self._fleets(), pair, strict=True):
            scene.notes[fleet.ids[row]] = f"  {fleet.speed_mps[row]:.0f} m/s"
        return scene

    def keys(self) -> dict[str, Action]:
        arrows = {"up": (-1, 0), "down": (1, 0), "shift+left": (0, -1), "shift+right": (0, 1)}
        return {key: partial(self._move, *step) for key, step in arrows.items()}

    def click(self, pointer: Position) -> None:
        scene = super().scene()
        if (row := self.fighter_at(scene, pointer)) is not None:
            self.chosen[scene.locate(row)[0]] = scene.ids[row]

    def draw_marks(self, ui: Ui, scene: Scene) -> None:
        if self._over:
            return
        rows = [scene.index[name] for name in self._names()]
        (start, end), arc = self.state.camera.to_screen(scene.position_km[rows]), self._arc(scene)
        draw_ranges(ui, self.state.camera, scene, rows[0])
        inset = (end - start) * min(16 / max(float(np.hypot(*(end - start))), 1), 0.5)
        ui.line(_DISTANCE, start + inset, end - inset, 2)
        ui.dashes(_ANGLE, start + (arc[0] - start) * 0.35, start + (arc[0] - start) * 1.5)
        ui.path(_ANGLE, arc, 2)

    def draw_side(self, ui: Ui, column: Column) -> None:
        if self._over:
            paragraph(ui, column, f"{self._over} Drag the timeline back to explain an earlier moment.")
            return
        for side, cell in zip(_DIRECTIONS, cells(column.take(28, 8), 1, 1), strict=True):
            action = partial(setattr, self, "attacker", side)
            ui.button(f"attacker.{side}", cell, _DIRECTIONS[side][0], action, selected=side == self.attacker)
        if not self.state.testing:
            draw_weights(ui, Column(column.take_last(88, 2)), self.state)
        factors, pair = self._factors()
        result = Column(column.take_last(106, 0))
        self._draw_curves(ui, column, factors, pair)
        self._draw_result(ui, result, factors, pair)

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        draw_ramp(ui, drawer_title(ui, column, _DIRECTIONS[self.attacker][1]))
        chosen = self.chosen["blue"], self.chosen["red"]
        self._matrix().draw(ui, column.rest, self._shots, chosen, self._choose, self._choose)

    @property
    def _over(self) -> str:
        """Say which side has no fighter left, if there is no pair to explain."""
        lost = [side for side, fleet in self.session.frame.fleets.items() if not fleet.alive.any()]
        return f"No {' or '.join(lost)} fighter is left." if lost else ""

    def _choose(self, blue: str, red: str) -> None:
        self.chosen = {"blue": blue, "red": red}

    def _move(self, rows: int, columns: int) -> None:
        if not self._over:
            self._choose(*self._matrix().moved((self.chosen["blue"], self.chosen["red"]), rows, columns))

    def _names(self) -> tuple[str, str]:
        return self.chosen[self.attacker], self.chosen[OPPONENT[self.attacker]]

    def _fleets(self) -> tuple[Fleet, Fleet]:
        fleets = self.session.frame.fleets
        return fleets[self.attacker], fleets[OPPONENT[self.attacker]]

    def _threat_tables(self) -> tuple[ThreatFactors, Matrix]:
        return _threat_tables(
            self.session.frame, self.attacker, self.session.threat, self.session.scenario.limits
        )

    def _matrix(self) -> Matrix:
        return self._threat_tables()[1]

    def _factors(self) -> tuple[ThreatFactors, tuple[int, int]]:
        """Return the working for all pairs, and the index of the chosen one."""
        (own, other), (attacker, target) = self._fleets(), self._names()
        return self._threat_tables()[0], (own.ids.index(attacker), other.ids.index(target))

    def _arc(self, scene: Scene) -> Array:
        """Return the screen points of an arc from the attacker's nose to its line of sight."""
        rows = [scene.index[name] for name in self._names()]
        heading = np.radians(scene.heading_deg[rows[0]])
        bearing = np.arctan2(*np.diff(scene.position_km[rows], axis=0)[0])
        sweep = heading + np.linspace(0, (bearing - heading + np.pi) % (2 * np.pi) - np.pi, 17)
        centre = self.state.camera.to_screen(scene.position_km[rows[0]])
        return centre + 46 * np.column_stack([np.sin(sweep), -np.cos(sweep)])

    def _draw_curves(self, ui: Ui, column: Column, factors: ThreatFactors, pair: tuple[int, int]) -> None:
        (own, other), threat = self._fleets(), self.session.threat
        reach, radar = own.missile_range_km[pair[0]], own.radar_range_km[pair[0]]
        distance, angle = factors.distance_km[pair], factors.angle_deg[pair]
        speed, rival = own.speed_mps[pair[0]], other.speed_mps[pair[1]]
        height = min((column.rest.height - 18) // 3, 170)
        for name, colour, value, unit, most, curve in (
            (
                "Distance",
                _DISTANCE,
                distance,
                " km",
                max(1.25 * radar, distance, 1),
                np.vectorize(lambda x: distance_factor(x, reach, radar)),
            ),
            ("Angle off nose", _ANGLE, angle, "°", 180, np.vectorize(lambda x: angle_factor(x, threat))),
            (
                "Target's speed",
                _SPEED,
                rival,
                " m/s",
                max(2 * speed, rival, 1),
                np.vectorize(lambda x: speed_factor(speed, x)),
            ),
        ):
            card = column.take(height)
            ui.box(card, theme.CARD, radius=6)
            words = Column(Rect(card.left + 10, card.centery - 28, 104, 56))
            ui.text(name, words.take(15, 0), theme.MUTED, theme.SMALL)
            ui.text(f"{value:.{int(unit == ' km')}f}{unit}", words.take(17, 0))
            ui.text(f"{curve(value):.3f}", words.take(24), colour, theme.FIGURE)
            plot = Rect(card.left + 130, card.top + 10, card.width - 142, card.height - 29)
            across = np.append(np.linspace(0, most, 90), value)
            points = plot.bottomleft + np.column_stack([across / most, -curve(across)]) * plot.size
            for level, text in ((plot.top, "1"), (plot.bottom, "0")):
                ui.box(Rect(plot.left, level, plot.width, 1), theme.BORDER)
                ui.text(text, Rect(plot.left - 13, level - 7, 10, 14), theme.FAINT, theme.SMALL)
            ui.text(
                f"{most:.0f}{unit}",
                Rect(plot.left, plot.bottom + 3, plot.width, 14),
                theme.FAINT,
                theme.SMALL,
                "right",
            )
            ui.path(theme.mix(colour, 0.75, theme.CARD), points[:-1], 1.5)
            ui.line(theme.MUTED, points[-1], (points[-1, 0], plot.bottom))
            ui.circle(theme.TEXT, points[-1], 4)

    def _draw_result(self, ui: Ui, column: Column, factors: ThreatFactors, pair: tuple[int, int]) -> None:
        threat, (attacker, target) = self.session.threat, self._names()
        card = column.take(54, 6)
        ui.box(card, theme.CARD, radius=6)
        inner = Column(card.inflate(-20, -10))
        subject = f"{attacker}'s {'chance to kill' if self.attacker == 'blue' else 'threat to'} {target}"
        ui.text(subject, inner.take(16, 2), theme.MUTED, theme.SMALL)
        line = inner.rest
        for words, colour, style in (
            (f"{threat.w1:.2f} × ", theme.TEXT, theme.Style(12)),
            (f"{factors.distance_factor[pair]:.3f}", _DISTANCE, theme.Style(12)),
            (" × ", theme.TEXT, theme.Style(12)),
            (f"{factors.angle_factor[pair]:.3f}", _ANGLE, theme.Style(12)),
            (f" + {threat.w2:.2f} × ", theme.TEXT, theme.Style(12)),
            (f"{factors.speed_factor[pair]:.3f}", _SPEED, theme.Style(12)),
            (" = ", theme.TEXT, theme.Style(12)),
            (f"{factors.threat[pair]:.3f}", theme.TEXT, theme.TITLE),
        ):
            right = ui.text(words, line, colour, style).right
            line = Rect(right, line.top, line.right - right, line.height)
        with ui.clipped(column.rest):
            paragraph(ui, column, self._reason(), style=theme.SMALL)

    def _reason(self) -> str:
        matrix, (blue, red) = self._matrix(), (self.chosen["blue"], self.chosen["red"])
        row, column = matrix.blue.index(blue), matrix.red.index(red)
        worth = f"{red}'s value is {amount(matrix.target_value[column])}"
        if self.attacker == "red":
            return f"{worth}: its threat to all living blue fighters, discounted by missiles flying at it."
        removed = amount(matrix.target_value[column] * matrix.values[row, column])
        planned = counted(self._shots[blue, red], "missile")
        gain = f"a first shot from {blue} would remove {removed} on average"
        return f"{worth}, so {gain}." + ("" if self.state.testing else f" The plan sends {planned} this way.")
