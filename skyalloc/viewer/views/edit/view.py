"""Edit: build a scenario on the map, with the plan following each change."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from pygame import Rect

from sim.scenario.model import Scenario
from sim.threat.model import ThreatModel
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.computations import Comparison, plan_opening
from skyalloc.viewer.map.drawing import draw_ranges
from skyalloc.viewer.map.scene import Links, Scene, shots_of
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.opening import Opening
from skyalloc.viewer.panels.figures import draw_score
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.optima import Optima
from skyalloc.viewer.run.timeline import opening_frame
from skyalloc.viewer.saving import Saving
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading
from skyalloc.viewer.ui.widgets import Action, Position, Ui
from skyalloc.viewer.view import Need, View
from skyalloc.viewer.views.edit.edits import Address, is_fighter, misplaced, part
from skyalloc.viewer.views.edit.forms import Forms
from skyalloc.viewer.views.edit.tools import TOOLS, Tools

_MISPLACED = "It will first head for the nearest open airspace."


@dataclass(eq=False)
class EditView(View):
    run: CurrentRun
    dialogs: Dialogs
    optima: Optima
    navigation: Navigation
    opening: Opening
    saving: Saving

    id, caption, key = "edit", "Edit", "7"
    needs = Need.SCENARIO | Need.LIVE_RUN | Need.NO_TEST
    help: ClassVar = {
        "editing": {
            "Drag": "Move, or turn by the gold dot",
            "Delete": "Delete what is selected",
            "Enter": "Finish a route or an outline",
            "Ctrl+Z  Ctrl+Y": "Undo, redo",
            "Ctrl+S": "Save; with Shift, save as",
        }
    }
    has_timeline = False
    tip = "Change this scenario, or build your own"
    freezes = True

    def __post_init__(self) -> None:
        self.tools = Tools(self.run, self.dialogs, self.camera)
        self.comparison: Comparison | None = None
        self._forms = Forms(self.run, self.dialogs, self.tools)
        self._scenario: Scenario = self.session.scenario
        self._frame = self.session.timeline.opening
        self._misplaced = misplaced(self._scenario)

    @property
    def has_drawer(self) -> bool:
        return False

    @property
    def threat_model(self) -> ThreatModel:
        """The model that the edited scenario will be played under."""
        return self.session.chosen("threat_model")

    def leave(self) -> None:
        self.run.run_draft()
        self.camera.following = True  # the map was held still for dragging

    def update(self, seconds: float) -> None:
        model = self.threat_model
        if self._scenario is not self.run.draft.scenario or self._frame.threat_model != model.label:
            self._scenario = self.run.draft.scenario
            self._frame = opening_frame(self._scenario, model.label)
            self.tools.forget_missing()
            self._warn_of_misplaced()
        allocator = self.run.draft_choices()["allocator"]
        question = self._scenario, model, allocator, self.session.seed
        answers = self.optima.comparisons(allocator, model)
        with self.dialogs.reporting("The plan could not be made"):
            answers.answer(((self, model), question), plan_opening, *question)
        self.comparison = answers.result if answers.key and answers.key[0] == (self, model) else None

    def scene(self) -> Scene:
        scene = Scene(self._scenario, self._frame, self._frame, self._scenario.threat)
        scene.links = [Links(shots_of(self.comparison.plan))] if self.comparison else []
        scene.notes.update({name: f"  {where}" for name, where in self._misplaced.items()})
        if self.tools.selected is not None and is_fighter(self.tools.selected):
            scene.marked = (part(self.run.draft.scenario, self.tools.selected).id,)
        return scene

    def keys(self) -> dict[str, Action]:
        tools = self.tools
        return {
            "ctrl+z": partial(self._undo_or_redo, self.run.draft.undo),
            "ctrl+y": partial(self._undo_or_redo, self.run.draft.redo),
            "ctrl+shift+z": partial(self._undo_or_redo, self.run.draft.redo),
            "delete": tools.delete,
            "backspace": tools.delete,
            "return": tools.finish,
            "escape": partial(self._select, None),
        }

    def grab(self, pointer: Position) -> Callable[[Position], object] | None:
        self.camera.following = False
        return self.tools.grab(pointer, self._address_at(pointer))

    def click(self, pointer: Position) -> None:
        self.tools.click(pointer)

    def context(self, pointer: Position) -> None:
        self.tools.context(pointer, self._address_at(pointer))

    def draw_marks(self, ui: Ui, scene: Scene) -> None:
        for name in scene.marked:
            draw_ranges(ui, self.camera, scene, scene.index[name])
        self.tools.draw(ui)

    def draw_side(self, ui: Ui, column: Column) -> None:
        tools, names = self.tools, list(TOOLS)
        draw_score(
            ui,
            column,
            "If blue fired one salvo at the start",
            *(self.comparison or (None, None)),
        )
        heading(ui, column, "Tools")
        for row in (names[:3], names[3:]):
            for name, cell in zip(row, cells(column.take(28), 1, 1, 1), strict=True):
                ui.button(f"tool.{name}", cell, name, partial(tools.take, name), selected=name == tools.tool)
        heading(ui, column, "Values")
        pages: dict[str, Address | None] = {"Scenario": None, "Blue": ("blue",), "Red": ("red",)}
        *tabs, last = cells(column.take(26, 8), 1, 1, 1, 1, gap=4)
        for (name, address), cell in zip(pages.items(), tabs, strict=True):
            action = partial(self._select, address)
            ui.button(f"page.{name}", cell, name, action, selected=address == tools.selected, kind="chip")
        if tools.selected is not None and tools.selected not in pages.values():
            name = (
                "Fighter"
                if is_fighter(tools.selected)
                else "Zone"
                if tools.selected[0] == "zones"
                else "Arena"
            )
            ui.button("page.selected", last, name, lambda: None, selected=True, kind="chip")
        self._forms.draw(ui, column)

    def draw_footer(self, ui: Ui, rect: Rect) -> None:
        draft = self.run.draft
        row = rect.inflate(-24, -20)
        undo, redo, advice, new, save, save_as, run = cells(row, 64, 64, row.width - 480, 64, 64, 88, 100)
        ui.button(
            "undo",
            undo,
            "Undo",
            partial(self._undo_or_redo, draft.undo),
            enabled=bool(draft.past),
            tip="Ctrl+Z",
        )
        ui.button(
            "redo",
            redo,
            "Redo",
            partial(self._undo_or_redo, draft.redo),
            enabled=bool(draft.future),
            tip="Ctrl+Y",
        )
        lines = ui.wrap(TOOLS[self.tools.tool], advice.width - 16, theme.Style(12))
        rows = Column(Rect(advice.left + 8, advice.centery - 8 * len(lines), advice.width - 16, 32))
        for line in lines:
            ui.text(line, rows.take(16, 0), theme.MUTED, theme.Style(12))
        start_new = partial(self.saving.unless_unsaved, self.opening.start_new)
        ui.button("new", new, "New", start_new, tip="Start a new scenario")
        ui.button("save", save, "Save", self.saving.save, tip="Ctrl+S")
        ui.button("save.as", save_as, "Save as…", self.saving.save_as, tip="Ctrl+Shift+S")
        ui.button("play.draft", run, "▶  Play it", self.navigation.toggle_play, kind="primary", tip="Space")

    def _warn_of_misplaced(self) -> None:
        """Warn when an edit of any kind leaves a fighter where it may not fly, until that is put right."""
        before, self._misplaced = self._misplaced, misplaced(self._scenario)
        if new := [f"{name} starts {where}" for name, where in self._misplaced.items() if name not in before]:
            more = f", with {len(new) - 1} more out of bounds" * (len(new) > 1)
            self.dialogs.notify(f"{new[0]}{more}. {_MISPLACED}")
        elif before and not self._misplaced and self.dialogs.toast.endswith(_MISPLACED):
            self.dialogs.notify("")

    def _select(self, address: Address | None) -> None:
        self.tools.take("Select")
        self.tools.selected = address

    def _undo_or_redo(self, through_history: Action) -> None:
        through_history()
        self.tools.forget_missing()

    def _address_at(self, pointer: Position) -> Address | None:
        self.update(0)
        scene = self.scene()
        if (row := self.fighter_at(scene, pointer)) is None:
            return None
        side, _, index = scene.locate(row)
        return side, "fighters", index
