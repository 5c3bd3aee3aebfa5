"""Controls for an allocator's settings, made from the fields of its parameter class."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from pygame import Rect

from allocation.allocator import Allocator
from skyalloc.viewer.dialogs.basic import Dialog, Dialogs, button_row
from skyalloc.viewer.jobs.answers import COMPILING_SECONDS, LatestAnswer
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.panels.setting_fields import SettingField, setting_fields
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, Layout, cells
from skyalloc.viewer.ui.parts import paragraph, passage
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.ui.wording import EXPECTED_ERRORS, bare_name, cause

Change = Callable[[dict[str, object]], object]

OPENING_BUDGET = 1000
"""The evaluations that Search and Race open on, which take seconds to watch."""

_BUDGETS = (500, 1000, 2000, 5000, 10_000, 24_000, 50_000, 100_000)


def setting_text(value: object) -> str:
    """Return a setting's value as it is typed after ``--set``."""
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def settings_text(settings: Mapping[str, object]) -> str:
    """Return settings on one line, as in ``population=10 polish=false``."""
    return " ".join(f"{name}={setting_text(value)}" for name, value in settings.items())


def budget_field(
    ui: Ui, dialogs: Dialogs, key: str, rect: Rect, budget: int, change: Callable[[int], object]
) -> None:
    """Declare a menu of budgets, in evaluations."""
    budgets = {f"{n:,} evaluations": n for n in sorted({*_BUDGETS, budget})}
    options, tip = dict.fromkeys(budgets, ""), "The budget: how many plans a search may score"
    dialogs.dropdown(
        ui, key, rect, f"{budget:,} evaluations", options, lambda name: change(budgets[name]), tip
    )


class SettingsDialog(Dialog):
    """Lies over the side panel, so that the map and the chart show what each change does.

    ``change`` gets all that are set of the ``current`` allocator's settings, once they are checked.
    A worker reads the fields and checks each change, since a user's parameter class is code.
    """

    dims = False

    def __init__(
        self, dialogs: Dialogs, jobs: Jobs, current: Callable[[], Allocator], change: Change
    ) -> None:
        self._dialogs, self._current, self._change = dialogs, current, change
        self._answers: LatestAnswer[list[SettingField]] = LatestAnswer(jobs.searching, COMPILING_SECONDS)
        self.fields: list[SettingField] | None = None
        self.fault = ""
        self._unchecked: dict[str, object] | None = None
        self._all = self._leaving = False

    def accept(self) -> None:
        """Stay open, since Enter ends the typing of a value."""

    def draw(self, ui: Ui) -> None:
        self._ask_worker()
        allocator = self._current()
        card = Layout.of(ui.rect, drawer=True).side
        ui.box(card, theme.CARD, theme.FAINT, radius=8)
        column = Column(card.inflate(-28, -24))
        ui.text(f"{bare_name(allocator.label)}, {allocator.preset}", column.take(24), style=theme.TITLE)
        footer = column.take_last(30)
        given = allocator.settings.items()
        flags = " ".join(f"--set {key}={setting_text(value)}" for key, value in given if value is not None)
        note = self.fault or (f"On the command line: {flags}" if flags else "These are the preset's values.")
        colour = theme.RED if self.fault else theme.MUTED
        passage(ui, "settings.note", Column(column.take_last(56)), note, 56, colour)
        if not self.fields:
            if not self.fault:
                paragraph(ui, column, "Reading…" if self.fields is None else "It has no settings.")
        else:
            shown = [field for field in self.fields if field.main or self._all]
            for index, row in ui.scrolled("settings", column.rest, len(shown), 62):
                self._draw_field(ui, Column(row), shown[index], shown[index].name in allocator.settings)
        actions: dict[str, Action] = {"Done": partial(setattr, self, "_leaving", True), "Reset": self._reset}
        if self.fields:
            actions["Fewer" if self._all else "Show all"] = partial(setattr, self, "_all", not self._all)
        button_row(ui, footer, actions)

    def _ask_worker(self) -> None:
        allocator, unchecked = self._current(), self._unchecked
        asked = allocator if unchecked is None else replace(allocator, settings=unchecked)
        try:
            fields = self._answers.answer(asked, setting_fields, asked)
        except EXPECTED_ERRORS as error:
            self.fault, self._unchecked, self._leaving = cause(error), None, False
            return
        self.fields = self.fields if fields is None else fields
        if fields is not None and unchecked is not None:
            self._unchecked = None
            self._change({field.name: field.value for field in fields if field.name in unchecked})
        if self._leaving and self._unchecked is None:
            self.close()

    def _set(self, name: str, value: object) -> None:
        self._answers.forget()  # so that a value that was refused before is refused again
        self._unchecked = {**(self._unchecked or self._current().settings), name: value}
        self.fault = ""

    def _reset(self) -> None:
        self._unchecked, self.fault = None, ""
        self._change({})

    def _draw_field(self, ui: Ui, column: Column, field: SettingField, is_set: bool) -> None:
        label, limits, control = cells(column.take(26, 2), 124, 104, 92)
        key, put = f"setting.{field.name}", partial(self._set, field.name)
        ui.area(f"{key}.about", label.union(column.rest), f"{field.name}: {field.meaning}")
        ui.text(field.name, label, theme.GOLD if is_set else theme.TEXT)
        ui.text(field.limits, limits, theme.MUTED, theme.SMALL, "right")
        if field.choices:
            choices = {setting_text(choice): choice for choice in field.choices}
            options, current = dict.fromkeys(choices, ""), setting_text(field.value)
            self._dialogs.dropdown(ui, key, control, current, options, lambda name: put(choices[name]))
        elif isinstance(field.value, bool):
            words = "On" if field.value else "Off"
            ui.button(key, control, words, partial(put, not field.value), selected=field.value)
        elif isinstance(field.value, list | dict):
            ui.text(str(field.value), control, theme.MUTED, theme.SMALL)
        else:
            value = "" if field.value is None else field.value
            text = f"{value:.6g}" if isinstance(value, float) else str(value)
            ui.entry(key, control, text, lambda typed: put(typed.strip() or None), field.meaning)
        for line in ui.wrap(field.meaning, column.rest.width, theme.SMALL)[:2]:
            ui.text(line, column.take(14, 0), theme.MUTED, theme.SMALL)
