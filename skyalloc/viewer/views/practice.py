"""Practise: the student assigns the missiles at a frozen moment, and is scored against the optimum."""

import re
from functools import partial
from pathlib import Path

from allocation.problem import HELD
from sim.scenario_file import bundled_scenarios
from skyalloc.viewer.map.scene import Links, Scene, shots_of
from skyalloc.viewer.opening import open_file
from skyalloc.viewer.practice import Attempt, Hint
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import figures, heading, passage
from skyalloc.viewer.ui.widgets import Action, Position, Ui
from skyalloc.viewer.ui.wording import amount, counted, reflowed
from skyalloc.viewer.views.controls import PENDING, drawer_title, optimum_figure
from skyalloc.viewer.views.matrix import Matrix, draw_ramp
from skyalloc.viewer.views.view import View

_INSTRUCTIONS = (
    "Click a blue fighter, then a red one, to aim a missile; or click a cell of the table. "
    "A right click takes a missile back. Leave as little threat as you can."
)
_HINTED_MISSILES = 1000
"""A hint prices every pair of missiles at once."""
_ANSWER = re.compile("^answer:", re.IGNORECASE | re.MULTILINE)
"""A lesson's text from here on waits until the student has solved it, or asks for the optimum."""


def lessons() -> dict[str, Path]:
    """Return the bundled lessons in order, by names such as ``Lesson 1: distance``."""
    bundled = bundled_scenarios().items()
    return {
        re.sub(r"(\d+) ", r"\1: ", name.replace("-", " ").capitalize(), count=1): path
        for name, path in bundled
        if name.startswith("lesson-")
    }


class PracticeView(View):
    title = "Practise"
    tip = "Assign the missiles yourself, and get a score"
    has_drawer = True
    freezes = True

    def __init__(self, state: WindowState) -> None:
        super().__init__(state)
        self.shooter: str | None = None
        self.hint: Hint | None = None
        self.revealed = False
        self._remark = ""
        self._lessons = lessons()
        self._begin()

    def update(self, seconds: float) -> None:
        if self._moment != (self.session.tick, self.session.threat, self.session.salvo):
            self._begin()

    def scene(self) -> Scene:
        scene, problem = super().scene(), self.attempt.problem
        shots = shots_of(self.attempt.allocation)
        scene.links = [Links(shots, theme.BLUE, 2)]
        if self.revealed and (best := self.state.optimum()) is not None:
            scene.links.append(Links(shots_of(best), theme.GOOD, 2, dashed=problem.shots < 40))
        if self.hint is not None:
            proposed = type(shots)(problem.pairs(self.hint.plan))
            scene.links.append(Links(proposed - shots, theme.GOLD, 2, dashed=True))
        scene.marked = (self.shooter,) if self.shooter else ()
        if len(problem.shooters) <= 20:
            for index, name in enumerate(problem.shooters):
                scene.notes[name] = f"  {len(self.attempt.missiles(index, HELD))} left"
        return scene

    def keys(self) -> dict[str, Action]:
        return {"h": self._ask_hint, "escape": partial(setattr, self, "shooter", None)}

    def click(self, pointer: Position) -> None:
        name = self._name_at(pointer)
        if name not in self.attempt.problem.targets:
            self.shooter = name
        elif self.shooter is None:
            self.state.notify("Click a blue fighter first, then its target.")
        else:
            self._assign(self.shooter, name)

    def context(self, pointer: Position) -> None:
        name = self._name_at(pointer)
        if name in self.attempt.problem.shooters:
            self._withdraw(name, None)
        elif name is not None and not self._withdraw(self.shooter, name):
            self._withdraw(None, name)

    def draw_side(self, ui: Ui, column: Column) -> None:
        mine, best = self.attempt.allocation, self.state.optimum()
        score = None if best is None else self.attempt.score(best.lower_bound or 0.0)
        grade = (
            (PENDING, theme.FAINT)
            if score is None
            else (f"{score}%", theme.GOOD if score == 100 else theme.GOLD)
        )
        figures(
            ui,
            column,
            [
                ("Your threat left", amount(mine.objective), theme.TEXT),
                optimum_figure(best),
                ("Score", *grade),
            ],
        )
        self._draw_lesson_row(ui, column, solved=score == 100)
        hint, reveal, clear = cells(column.take_last(28), 1, 1.3, 0.8)
        ui.button(
            "hint",
            hint,
            "Apply hint" if self.hint else "Hint",
            self._ask_hint,
            tip="The best single change (H)",
        )
        ui.button(
            "reveal",
            reveal,
            "Show optimum",
            partial(setattr, self, "revealed", not self.revealed),
            selected=self.revealed,
        )
        ui.button("clear", clear, "Clear", self._begin)
        lesson = reflowed(self.session.scenario.lesson)
        if score != 100 and not self.revealed:
            lesson = f"{_ANSWER.split(lesson)[0].rstrip()}\n\n{_INSTRUCTIONS}"
        passage(ui, "brief", column, lesson, column.rest.height - 130)
        heading(ui, column, "Your plan")
        if self._remark:
            passage(ui, "remark", column, self._remark, 54, theme.GOLD)
        passage(ui, "limits", column, *self._status(score, column.rest.height))

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        draw_ramp(ui, drawer_title(ui, column, "Chance to kill. Click to aim, right click to take back"))
        shots, chosen = shots_of(self.attempt.allocation), (self.shooter,) if self.shooter else ()
        self._matrix.draw(ui, column.rest, shots, chosen, self._assign, self._withdraw)

    def _begin(self) -> None:
        problem = self.session.problem()
        self._moment = self.session.tick, self.session.threat, self.session.salvo
        self.attempt = Attempt(problem)
        self._matrix = Matrix(problem.shooters, problem.targets, problem.kill_probability, problem.value)
        self.shooter, self.hint, self.revealed, self._remark = None, None, False, ""

    def _status(self, score: int | None, room: int) -> tuple[str, int, theme.Colour]:
        mine, problem = self.attempt.allocation, self.attempt.problem
        aimed = len(self.attempt.missiles(None, None))
        if not problem.shots and not aimed:
            return (
                "There is nothing to assign at this moment. Drag the timeline to another.",
                room,
                theme.MUTED,
            )
        if not aimed:
            return f"Aim {counted(problem.shots, 'missile')} to get a score.", room, theme.MUTED
        if not mine.feasible:
            # An overloaded target comes first, then the count of missiles, then the targets still bare.
            broken = sorted(mine.broken_limits, key=lambda line: ("at most" not in line, "at least" in line))
            return "\n".join(f"✕ {line[0].upper()}{line[1:]}" for line in broken), room, theme.RED
        if score == 100:
            return "✓ Every limit is kept, and no plan is better.", room, theme.GOOD
        return (
            "✓ Every limit is kept." + (" A better plan exists." if self._beaten() else ""),
            room,
            theme.TEXT,
        )

    def _beaten(self) -> bool:
        best = self.state.optimum()
        return best is not None and self.attempt.score(best.objective) != 100

    def _draw_lesson_row(self, ui: Ui, column: Column, *, solved: bool) -> None:
        menu, onward = cells(column.take(28, 10), 2, 1)
        names = list(self._lessons)
        current = next((name for name in names if self._lessons[name] == self.state.draft.path), None)

        def open_lesson(name: str) -> None:
            open_file(self.state, self._lessons[name])

        shown = current or "Choose a lesson"
        self.state.dialogs.dropdown(ui, "lessons", menu, shown, dict.fromkeys(names, ""), open_lesson)
        later = names[names.index(current) + 1 :] if current else names
        key, kind = ("lesson.onward", "primary") if solved else ("lesson.next", "plain")
        text = "Next lesson" if current else "First lesson"
        ui.button(key, onward, text, lambda: open_lesson(later[0]), enabled=bool(later), kind=kind)

    def _name_at(self, pointer: Position) -> str | None:
        scene = super().scene()
        row = self.fighter_at(scene, pointer)
        return None if row is None else scene.ids[row]

    def _assign(self, shooter: str, target: str) -> None:
        problem, self.shooter = self.attempt.problem, shooter
        if self.attempt.assign(problem.shooters.index(shooter), problem.targets.index(target)):
            self.hint, self._remark = None, ""
        else:
            self.state.notify(f"{shooter} has no missile left. A right click takes one back.")

    def _withdraw(self, shooter: str | None, target: str | None) -> bool:
        problem = self.attempt.problem
        self.hint, self._remark = None, ""
        return self.attempt.withdraw(
            None if shooter is None else problem.shooters.index(shooter),
            None if target is None else problem.targets.index(target),
        )

    def _ask_hint(self) -> None:
        if self.hint is not None:
            self.attempt.adopt(self.hint.plan)
            self.hint, self._remark = None, ""
            return
        if self.attempt.problem.missiles > _HINTED_MISSILES:
            self._remark = f"Hints stop at {_HINTED_MISSILES:,} missiles."
            return
        self.hint = self.attempt.hint()
        if self.hint is not None:
            self._remark = self.hint.text
        elif self._beaten():
            self._remark = "No single change helps. A better plan takes several changes at once."
        else:
            self._remark = "No single change helps."
