"""Which view is on show, which may be, and how one is made."""

from collections.abc import Iterable
from dataclasses import MISSING, fields
from functools import partial
from typing import Any

from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.routes import FOR_ORDERS, HOME
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.student import Student
from skyalloc.viewer.ui.wording import needs_code
from skyalloc.viewer.view import Need, View


class Navigation:
    """``current`` is the id of the view that was asked for. ``parts`` are what views may have, by name."""

    def __init__(
        self, views: Iterable[type[View]], run: CurrentRun, dialogs: Dialogs, camera: Camera, student: Student
    ) -> None:
        self.views = {view.id: view for view in views}
        self.tabs = [view for view in self.views.values() if view.key]
        self.current = HOME
        self.parts: dict[str, object] = {"navigation": self, "run": run, "dialogs": dialogs, "camera": camera}
        self._run, self._dialogs, self._camera, self._student = run, dialogs, camera, student
        self._made: dict[str, View] = {}
        self._memories: dict[tuple[str, str], object] = {}

    @property
    def chosen(self) -> type[View]:
        """The class of the view that was asked for."""
        return self.views[self.current]

    @property
    def view(self) -> View:
        """The view on show: the chosen one, or the first that stands in for it."""
        chosen = self.chosen
        stand_ins = (each for each in self.views.values() if each.stands_in(chosen, self._run))
        return self._instance(next(stand_ins, chosen))

    def refusal(self, view_id: str) -> str:
        """Say why a view cannot be shown, if it cannot."""
        view, session = self.views[view_id], self._run.session
        if Need.NO_TEST in view.needs and self._run.testing:
            return f"{view.caption} is not open in a test."
        if Need.SCENARIO in view.needs and session.matrix is not None:
            return f"{view.caption} needs a scenario: a matrix has no places or headings."
        if Need.LIVE_RUN in view.needs and session.threat_model is None:
            return needs_code(view.caption)
        return ""

    def show(self, view_id: str, request: object = None) -> None:
        """Switch to a view and hand it a request from ``routes``, or tell the user why it is not open."""
        if refusal := self.refusal(view_id):
            self._dialogs.notify(refusal)
            return
        view = self.views[view_id]
        if (
            _shows_answer(view)
            and not _shows_answer(self.chosen)
            and self._student.has_mark_at_stake(self._run)
        ):
            self._student.ask_before_answer(self._run, view.caption, partial(self.show, view_id, request))
            return
        if view_id != self.current and self.current in self._made:
            self._made[self.current].leave()
        self.current = view_id
        if request is not None:
            self._instance(self.chosen).take(request)

    def open_in(self, view_id: str) -> None:
        """Show a file that has just been opened, with all its fighters in sight."""
        self.current, self._camera.following = view_id, True
        self.chosen.on_open(self._run)

    def toggle_play(self) -> None:
        """Play or pause the run, unless the view has its own use for Play."""
        if self.view.play() or self._run.session.still:
            return
        if self.view.freezes:
            self.show(HOME)
        session = self._run.session
        session.pause() if session.playing else session.play()

    def restart(self, seed: int) -> None:
        """Run the scenario again from its start, in a view that can show it."""
        if not self._run.session.still:
            self._run.restart(seed)
            if not self.chosen.shows_restart:
                self.current = FOR_ORDERS if self._run.commanded else HOME

    def _instance(self, kind: type[View]) -> View:
        """Return a view of the present run. It is made, from the parts that it names, when first wanted."""
        session = self._run.session
        if kind.id not in self._made or self._made[kind.id].session is not session:
            # The chosen view stays while another stands in for it, so that it is told when it is left.
            self._made = {k: v for k, v in self._made.items() if v.session is session or k == self.current}
            offered: dict[str, Any] = self.parts | {"session": session}
            for each in fields(kind):
                if each.default_factory is not MISSING:
                    offered[each.name] = self._memories.setdefault(
                        (kind.id, each.name), each.default_factory()
                    )
            self._made[kind.id] = kind(**{each.name: offered[each.name] for each in fields(kind)})
        return self._made[kind.id]


def _shows_answer(view: type[View]) -> bool:
    """A tab that is closed in a test counts as help in a lesson."""
    return bool(view.key) and Need.NO_TEST in view.needs
