"""The editor's fields, for a fighter, a side, a zone or the whole scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import get_args

from pygame import Rect

from allocation.allocator import ALLOCATORS, PRESETS
from sim.scenario.model import POLICIES, TRAIT_DEFAULTS, Behaviour, FiringRule, ViewName
from skyalloc.viewer.dialogs.basic import Dialog, Dialogs, Message, button_row
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading, paragraph
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.views.edit import edits
from skyalloc.viewer.views.edit.edits import Address, is_fighter, part
from skyalloc.viewer.views.edit.tools import Tools

_TRAITS = {
    "heading_deg": "Heading, °",
    "speed_mps": "Speed, m/s",
    "missiles": "Missiles",
    "missile_range_km": "Missile range, km",
    "radar_range_km": "Radar range, km",
    "missile_speed_mps": "Missile, m/s",
    "turn_rate_dps": "Turn rate, °/s",
    "launch_interval_s": "Launch every, s",
    "behaviour": "Behaviour",
}
_FIGHTER = {"id": "Id", "x_km": "East, km", "y_km": "North, km", **_TRAITS}
_SIDE = {
    "policy": "Policy",
    "allocator": "Allocator",
    "preset": "Preset",
    "firing_rule": "Firing rule",
    **_TRAITS,
}
_SCENARIO: dict[Address, str] = {
    ("duration_s",): "Duration, s",
    ("limits", "min_per_target"): "Least per target",
    ("limits", "max_per_target"): "Most per target",
    ("threat", "w1"): "Weight w₁",
    ("threat", "lambda1"): "Angle λ₁",
    ("threat", "lambda2"): "Angle λ₂",
    ("tick_s",): "Tick, s",
    ("view",): "Opens in",
    ("stages",): "Salvos in Practise",
}
_BY_NAME = "automatic"
_CHOICES = {
    "policy": POLICIES,
    "allocator": ALLOCATORS,
    "view": {_BY_NAME: "Practise if the file is named lesson-…, or else Watch"}
    | dict.fromkeys(get_args(ViewName), ""),
    "preset": PRESETS,
    "firing_rule": dict.fromkeys(get_args(FiringRule), ""),
    "behaviour": dict.fromkeys(get_args(Behaviour), ""),
}


@dataclass(eq=False)
class LessonDialog(Dialog):
    """Edits the text that is shown beside the map, and the answer that is held back."""

    run: CurrentRun
    dialogs: Dialogs
    tools: Tools

    def __post_init__(self) -> None:
        self._opened = {key: getattr(self.run.draft.scenario, key) for key in ("lesson", "answer")}
        self.texts = dict(self._opened)

    def show(self, ui: Ui) -> None:
        ui.focus("lesson")

    def keys(self) -> dict[str, Action]:
        return {"escape": self._ask_to_keep, "return": self.accept, "ctrl+s": self.accept}

    def draw(self, ui: Ui) -> None:
        column = self.card(ui, "Lesson text", 720, 540)
        footer, answer = column.take_last(32, 14), Column(column.take_last(150))
        ui.entry(
            "lesson", column.rest, self.texts["lesson"], partial(self.texts.__setitem__, "lesson"), lines=True
        )
        heading(ui, answer, "Answer, hidden until it is earned or asked for")
        ui.entry(
            "answer", answer.rest, self.texts["answer"], partial(self.texts.__setitem__, "answer"), lines=True
        )
        button_row(ui, footer, {"Keep": self.accept, "Cancel": self._ask_to_keep})

    def accept(self) -> None:
        self.closed = self.tools.apply(lambda data: data.update(self.texts))

    def keep_typing(self) -> None:
        self.accept()

    def _ask_to_keep(self) -> None:
        if self.texts == self._opened:
            self.close()
        else:
            choices: dict[str, Action] = {"Keep": self.accept, "Discard": self.close}
            self.dialogs.open(Message("Keep the text?", "The lesson's text has changed.", choices))


@dataclass(eq=False)
class Forms:
    """Draws the fields of whatever is selected. With nothing selected, those are the scenario's."""

    run: CurrentRun
    dialogs: Dialogs
    tools: Tools

    def draw(self, ui: Ui, column: Column) -> None:
        """Fill the column."""
        tools, chosen = self.tools, self.tools.selected
        if chosen is None:
            self._field(ui, column.take(44), ("name",), "Name")
            self._grid(ui, column, list(_SCENARIO.items()))
            dialog = LessonDialog(self.run, self.dialogs, tools)
            ui.button(
                "edit.lesson",
                column.take(28),
                "Lesson text and answer…",
                partial(self.dialogs.open, dialog),
            )
            return
        if chosen in (("blue",), ("red",)):
            self._grid(ui, column, [((*chosen, key), label) for key, label in _SIDE.items()])
            if column.rest.height > 14:
                paragraph(
                    ui, column, "These hold for each fighter that has no value of its own.", style=theme.SMALL
                )
            return
        if is_fighter(chosen):
            self._grid(ui, column, [((*chosen, key), label) for key, label in _FIGHTER.items()])
        elif chosen[0] == "zones":
            self._field(ui, column.take(44), (*chosen, "name"), "Name of the zone")
        else:
            paragraph(ui, column, "Fighters stay inside the arena. Drag its corners to reshape it.")
        delete, route = cells(column.take(28), 1, 1)
        ui.button("edit.delete", delete, "Delete", tools.delete)
        if is_fighter(chosen):
            clear = partial(tools.apply, partial(edits.put, (*chosen, "waypoints_km"), None))
            routed = bool(part(self.run.draft.scenario, chosen).waypoints_km)
            ui.button("edit.unroute", route, "Clear the route", clear, enabled=routed)

    def _grid(self, ui: Ui, column: Column, fields: Sequence[tuple[Address, str]]) -> None:
        for first in range(0, len(fields), 3):
            for cell, (address, label) in zip(
                cells(column.take(42, 4), 1, 1, 1), fields[first:], strict=False
            ):
                self._field(ui, cell, address, label)
        column.take(0, 4)

    def _field(self, ui: Ui, cell: Rect, address: Address, label: str) -> None:
        scenario, key = self.run.draft.scenario, str(address[-1])
        own = value = part(scenario, address)
        tip = type(part(scenario, address[:-1])).model_fields[key].description or ""
        if key in _TRAITS and is_fighter(address[:-1]):
            value = part(scenario, address[:1]).trait(part(scenario, address[:-1]), key)
            tip += " Taken from its side." if own is None else " Clear the field to take its side's value."
        elif value is None:
            value = _BY_NAME if key == "view" else TRAIT_DEFAULTS.get(key, "")
        rows = Column(cell)
        ui.text(label, rows.take(15, 1), theme.MUTED, theme.SMALL)

        def commit(text: str) -> None:
            blank = (key in _TRAITS and not text.strip()) or (key, text) == ("view", _BY_NAME)
            self.tools.apply(partial(edits.put, address, None if blank else text))

        if key in _CHOICES:
            self.dialogs.dropdown(ui, f"field.{key}", rows.rest, value, _CHOICES[key], commit, tip)
        else:
            ui.entry(
                f"field.{key}", rows.rest, value if isinstance(value, str) else f"{value:.10g}", commit, tip
            )
