"""What stands in for a view until a user's threat model has given the opening threats."""

from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.parts import paragraph
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.views.controls import draw_threat_model
from skyalloc.viewer.views.view import View


class WaitingView(View):
    title = "Waiting"

    @property
    def has_drawer(self) -> bool:
        return False

    def draw_side(self, ui: Ui, column: Column) -> None:
        draw_threat_model(ui, column.take(26, 10), self.state)
        stopped = (
            "The run stopped before its first threats. Choose another model, or press Play to try again."
        )
        paragraph(ui, column, stopped if self.session.stalled else "Waiting for the threat model…")
