"""Explain: how the threat between one blue and one red fighter comes about."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import compress
from typing import ClassVar

import numpy as np
from pygame import Rect

from allocation.problem import AllocationProblem
from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.scenario.model import OPPONENT, SideName, ThreatConstants
from sim.threat.curves import Curves, threat_curves
from sim.threat.matrices import frame_threats, kong_factors, pair_between
from sim.threat.model import ThreatModel
from sim.threat.pair import ThreatPair
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.export.offers import Offer, table_offer
from skyalloc.viewer.export.study import MATRIX, matrix_text
from skyalloc.viewer.jobs.answers import COMPILING_SECONDS, LatestAnswer
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.map.drawing import draw_ranges
from skyalloc.viewer.map.scene import Links, Scene, Shots, intended, shots_of
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.panels.matrix import Matrix, draw_ramp
from skyalloc.viewer.panels.menus import Menus, draw_weights
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.optima import Optima
from skyalloc.viewer.student import Student
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import drawer_title, paragraph, passage
from skyalloc.viewer.ui.widgets import Action, Position, Ui
from skyalloc.viewer.ui.wording import amount, needs_code
from skyalloc.viewer.view import Need, View
from skyalloc.viewer.views.explain.curves import ANGLE, DISTANCE, SPEED, draw_curves
from solvers.core.problem import Array
from userfiles.atomic import write_text
from userfiles.overwrite import FileKind
from userfiles.wording import counted

_FACTOR_FIELDS = ("distance_km", "angle_deg", "target_speed_mps")
_built_in_curves = lru_cache(maxsize=1)(threat_curves)
_DIRECTIONS: dict[SideName, tuple[str, str]] = {
    "blue": ("Blue on red", "Chance that a blue missile kills"),
    "red": ("Red on blue", "Threat of each red to each blue"),
}

_HEAT_MAP = FileKind("an exported heat map", rb"shooter,[^\n]*,missiles\r?\n")


@lru_cache(maxsize=1)
def _heat_map(frame: Frame, side: SideName, threat: ThreatConstants, problem: AllocationProblem) -> Matrix:
    values = problem.kill_probability
    if side == "red":
        values = frame_threats(frame, threat)[1].T[frame.blue.alive][:, frame.red.alive]
    return Matrix(problem.shooters, problem.targets, values, problem.value)


@dataclass(eq=False)
class ExplainView(View):
    run: CurrentRun
    dialogs: Dialogs
    jobs: Jobs
    optima: Optima
    navigation: Navigation
    menus: Menus
    student: Student

    id, caption, key = "explain", "Explain", "2"
    needs = Need.PROBLEM | Need.SCENARIO
    help: ClassVar = {"looking closer": {"↑  ↓  Shift+←  →": "Another pair, or another missile"}}
    poses_lesson = True
    tip = "Why each missile goes where it does"

    def __post_init__(self) -> None:
        self.chosen: dict[SideName, str] = {}
        self.attacker: SideName = "blue"
        self._shots = Shots()
        self._sampled: LatestAnswer[Curves] = LatestAnswer(self.jobs.searching, COMPILING_SECONDS)

    def update(self, seconds: float) -> None:
        """Keep a living pair chosen: the user's, or else one that the plan joins."""
        if self.session.position and self.student.has_mark_at_stake(self.run):
            self.session.seek(0)  # the run's own policy would show the answer
            self.dialogs.notify("A lesson stays at 0:00. Press Space to fly your plan.")
        plan, frame = self.optima.comparison()[0], self.session.frame
        previewed = plan is not frame.allocation
        self._shots = shots_of(plan) if previewed else intended(frame, "planned") + intended(frame, "held")
        if self._plan_hidden:
            self._shots = Shots()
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
        pair = self._pair()
        start, end = (scene.position_km[scene.index[name]] for name in self._names())
        scene.callouts = [
            ((start + end) / 2, f"{pair.distance_km:.1f} km", DISTANCE),
            (self.camera.to_world(self._arc(scene)[8]), f"{pair.angle_deg:.0f}°", ANGLE),
        ]
        for name, speed in zip(self._names(), (pair.speed_mps, pair.target_speed_mps), strict=True):
            scene.notes[name] = f"  {speed:.0f} m/s"
        return scene

    def play(self) -> bool:
        """In a lesson, fly the student's plan, since the run's own would give the answer away."""
        if not self.run.in_lesson:
            return False
        self.navigation.show("practice")
        return self.navigation.view.play()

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
        (start, end), arc = self.camera.to_screen(scene.position_km[rows]), self._arc(scene)
        draw_ranges(ui, self.camera, scene, rows[0])
        inset = (end - start) * min(16 / max(float(np.hypot(*(end - start))), 1), 0.5)
        ui.line(DISTANCE, start + inset, end - inset, 2)
        ui.dashes(ANGLE, start + (arc[0] - start) * 0.35, start + (arc[0] - start) * 1.5)
        ui.path(ANGLE, arc, 2)

    def offers(self) -> Iterator[Offer]:
        if not self.session.problem().kill_probability.size:
            return
        problem, frame = self.session.problem(), self.session.frame
        rows: list[Sequence[object]]
        if self.attacker == "blue":
            header, about = problem.targets, "Blue's kill probabilities, with the values and limits"
            pairs = zip(problem.shooters, problem.kill_probability, problem.stock, strict=True)
            rows = [(name, *chances, stock) for name, chances, stock in pairs]
            rows += [(key, *getattr(problem, key), None) for key in ("value", "min_shots", "max_shots")]
        else:
            header, about = problem.shooters, "The threat of each red fighter to each blue one"
            threats = frame_threats(frame, self.session.threat)[1][frame.red.alive][:, frame.blue.alive]
            pairs = zip(problem.targets, threats, frame.red.missiles[frame.red.alive], strict=True)
            rows = [(name, *chances, stock) for name, chances, stock in pairs]
        yield table_offer("Matrix", about, ("shooter", *header, "missiles"), lambda: rows, _HEAT_MAP)
        about = "Blue's whole problem, for 'skyalloc allocate'"
        yield Offer("Problem", about, ".json", MATRIX, partial(write_text, text=matrix_text(problem)))

    def draw_side(self, ui: Ui, column: Column) -> None:
        if self._over:
            paragraph(ui, column, f"{self._over} Drag the timeline back to explain an earlier moment.")
            return
        for side, cell in zip(_DIRECTIONS, cells(column.take(28, 8), 1, 1), strict=True):
            action = partial(setattr, self, "attacker", side)
            ui.button(f"attacker.{side}", cell, _DIRECTIONS[side][0], action, selected=side == self.attacker)
        session, model, pair = self.session, self.threat_model, self._pair()
        curves = self._curves(model, pair) if model else None
        factors = kong_factors(pair, session.threat) if session.built_in_threats else ()
        if not self.run.testing:
            if session.built_in_threats:
                draw_weights(ui, Column(column.take_last(88, 2)), self.session)
            self.menus.draw_threat_model(ui, column.take_last(26, 2))
        if model is None:
            note = f"These are the recorded numbers. {needs_code('Drawing the curves')}"
            passage(ui, "curves.note", Column(column.take_last(60)), note, 60, theme.GOLD)
        elif curves is None:
            ui.text("Sampling the threat model…", column.take_last(16), theme.MUTED, theme.SMALL)
        elif curves.fault:
            note = f"The curves have gaps: {curves.fault}"
            passage(ui, "curves.note", Column(column.take_last(90)), note, 90, theme.RED)
        result, matrix = Column(column.take_last(106, 0)), self._matrix()
        threat = matrix.values[matrix.blue.index(self.chosen["blue"]), matrix.red.index(self.chosen["red"])]
        draw_curves(ui, column, pair, threat, curves, dict(zip(_FACTOR_FIELDS, factors, strict=False)))
        self._draw_result(ui, result, threat, factors)

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        draw_ramp(ui, drawer_title(ui, column, _DIRECTIONS[self.attacker][1]))
        chosen = self.chosen["blue"], self.chosen["red"]
        self._matrix().draw(ui, column.rest, self._shots, chosen, self._choose, self._choose)

    @property
    def _plan_hidden(self) -> bool:
        """Whether the plan would be the answer to a lesson or a test."""
        return self.run.in_lesson and not self.session.tick

    @property
    def _over(self) -> str:
        """Say which side has no fighter left, if there is no pair to explain."""
        lost = [side for side, fleet in self.session.frame.fleets.items() if not fleet.alive.any()]
        return f"No {' or '.join(lost)} fighter is left." if lost else ""

    def _curves(self, model: ThreatModel, pair: ThreatPair) -> Curves | None:
        """Return the curves round a pair. A user's model is sampled in a worker, so they may lag a little."""
        if model.built_in:
            return _built_in_curves(model, self.session.threat, pair)
        answers, subject = self._sampled, (model, self._names())
        with self.dialogs.reporting("The threat model could not be sampled"):
            answers.answer((subject, pair), threat_curves, model, self.session.threat, pair)
        return answers.result if answers.key and answers.key[0] == subject else None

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

    def _matrix(self) -> Matrix:
        return _heat_map(self.session.frame, self.attacker, self.session.threat, self.session.problem())

    def _pair(self) -> ThreatPair:
        (own, other), (attacker, target) = self._fleets(), self._names()
        return pair_between(own, own.ids.index(attacker), other, other.ids.index(target))

    def _arc(self, scene: Scene) -> Array:
        """Return the screen points of an arc from the attacker's nose to its line of sight."""
        rows = [scene.index[name] for name in self._names()]
        heading = np.radians(scene.heading_deg[rows[0]])
        bearing = np.arctan2(*np.diff(scene.position_km[rows], axis=0)[0])
        sweep = heading + np.linspace(0, (bearing - heading + np.pi) % (2 * np.pi) - np.pi, 17)
        centre = self.camera.to_screen(scene.position_km[rows[0]])
        return centre + 46 * np.column_stack([np.sin(sweep), -np.cos(sweep)])

    def _draw_result(self, ui: Ui, column: Column, threat: float, factors: tuple[float, ...]) -> None:
        """Draw the pair's threat, after its working if there are Kong's ``factors``."""
        weights, (attacker, target) = self.session.threat, self._names()
        card = column.take(54, 6)
        ui.box(card, theme.CARD, radius=6)
        inner = Column(card.inflate(-20, -10))
        subject = f"{attacker}'s {'chance to kill' if self.attacker == 'blue' else 'threat to'} {target}"
        ui.text(subject, inner.take(16, 2), theme.MUTED, theme.SMALL)
        line, parts = inner.rest, []
        if factors:
            near, ahead, fast = factors
            parts = [
                (f"{weights.w1:.2f} × ", theme.TEXT),
                (f"{near:.3f}", DISTANCE),
                (" × ", theme.TEXT),
                (f"{ahead:.3f}", ANGLE),
                (f" + {weights.w2:.2f} × ", theme.TEXT),
                (f"{fast:.3f}", SPEED),
                (" = ", theme.TEXT),
            ]
        working = [(words, colour, theme.Style(12)) for words, colour in parts]
        for words, colour, style in (*working, (f"{threat:.3f}", theme.TEXT, theme.TITLE)):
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
        return f"{worth}, so {gain}." + ("" if self._plan_hidden else f" The plan sends {planned} this way.")
