"""What stands in for a view until a user's threat model has given the opening threats."""

from dataclasses import dataclass

from skyalloc.viewer.panels.menus import Menus
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.parts import paragraph
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.view import Need, View


@dataclass(eq=False)
class WaitingView(View):
    menus: Menus

    id, caption = "waiting", "Waiting"

    @classmethod
    def stands_in(cls, chosen: type[View], run: CurrentRun) -> bool:
        return Need.PROBLEM in chosen.needs and not run.session.timeline.has_threats

    @property
    def has_drawer(self) -> bool:
        return False

    def draw_side(self, ui: Ui, column: Column) -> None:
        self.menus.draw_threat_model(ui, column.take(26, 10))
        stopped = (
            "The run stopped before its first threats. Choose another model, or press Play to try again."
        )
        paragraph(ui, column, stopped if self.session.stalled else "Waiting for the threat model…")
