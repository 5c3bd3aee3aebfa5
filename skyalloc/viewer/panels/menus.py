"""The controls that choose an allocator, a policy, a threat model and its weights."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from pygame import Rect

from allocation.allocator import PRESETS, Allocator
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.dialogs.plugins import ask_plugin
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading, slider
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import short_name

LOAD_OWN = "Load your own…"


@dataclass
class Menus:
    """Menus of what is bundled and of what the user has loaded."""

    run: CurrentRun
    dialogs: Dialogs

    def choice_field(
        self, ui: Ui, key: str, rect: Rect, kind: str, current: str, pick: Callable[[str], object]
    ) -> None:
        """Declare a menu of allocators, policies or threat models, which ends with loading the user's own."""
        choices = self.run.choices
        menus: dict[str, tuple[Callable[[], dict[str, str]], Callable[[str], object]]] = {
            "allocator": (choices.allocators, Allocator),
            "policy": (choices.policies, str),
            "threat model": (choices.threat_models, choices.threat_model),
        }
        offered, made = menus[kind]

        def use(name: str) -> None:
            choices.add(made(name))
            pick(name)

        def choose(name: str) -> None:
            ask_plugin(self.dialogs, self.run.folder, kind, use) if name == LOAD_OWN else pick(name)

        own = {LOAD_OWN: "From a Python file. You are asked before it runs"}
        self.dialogs.dropdown(ui, key, rect, current, offered() | own, choose, short_name(current))

    def allocator_field(
        self, ui: Ui, key: str, rect: Rect, current: Allocator, pick: Callable[[Allocator], object]
    ) -> None:
        """Declare a menu of the allocators."""
        self.choice_field(
            ui,
            key,
            rect,
            "allocator",
            current.label,
            lambda name: pick(self.run.allocator(name, current.preset)),
        )

    def draw_allocator(
        self, ui: Ui, row: Rect, current: Allocator, change: Callable[[Allocator], object]
    ) -> None:
        """Let the user switch an allocator and its preset."""
        menu, *buttons = cells(row, 2, 1, 1.1, 1, gap=3)
        self.allocator_field(ui, "allocator", menu, current, change)
        for preset, rect in zip(PRESETS, buttons, strict=True):
            action = partial(change, self.run.allocator(current.label, preset))
            ui.button(preset, rect, preset, action, selected=current.preset == preset, tip=PRESETS[preset])

    def draw_threat_model(self, ui: Ui, row: Rect) -> None:
        """Let the user switch the threat model."""
        session = self.run.session
        words, menu = cells(row, 88, 254, gap=2)
        ui.text("Threat model", words, theme.MUTED, theme.SMALL)
        current = session.chosen("threat_model").label if session.live else session.frame.threat_model
        self.choice_field(ui, "threat_model", menu, "threat model", current, self.run.choose_threat_model)


def draw_weights(ui: Ui, column: Column, session: Session) -> None:
    """Let the user change the threat constants."""
    threat = session.threat

    def change(key: str, value: float) -> None:
        rest = {"w2": round(1 - value, 9)} if key == "w1" else {}
        session.change("threat", threat.model_copy(update={key: value, **rest}))

    heading(ui, column, "Threat weights")
    for key, name, steps in (
        ("w1", "w₁  geometry", [n / 20 for n in range(21)]),
        ("lambda1", "λ₁  angle fall-off", [n / 4 for n in range(1, 41)]),
        ("lambda2", "λ₂  angle power", [n / 4 for n in range(1, 17)]),
    ):
        slider(ui, key, column.take(20, 2), name, getattr(threat, key), steps, partial(change, key))
