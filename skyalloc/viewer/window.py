"""The window's contents: lays out the views, and hands each event to whatever it is meant for."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import pygame
from pygame import Event, Rect, Surface

from skyalloc.viewer.dialogs.basic import Dialog, Dialogs, Menu
from skyalloc.viewer.dialogs.exporting import Exporting
from skyalloc.viewer.dialogs.help import HelpDialog
from skyalloc.viewer.header import draw_header
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.jobs.worker import Worker
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.map.panel import MapPanel
from skyalloc.viewer.map.preparing import draw_preparing
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.opening import Opening
from skyalloc.viewer.panels.menus import Menus
from skyalloc.viewer.routes import HOME
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.optima import Optima
from skyalloc.viewer.saving import Saving
from skyalloc.viewer.screen import Screen
from skyalloc.viewer.shortcuts import KeyPress, shortcut
from skyalloc.viewer.student import Student
from skyalloc.viewer.transport import draw_transport, transport_keys
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, Layout, fitted_scale
from skyalloc.viewer.ui.parts import tooltip
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.view import View
from skyalloc.viewer.view_list import VIEWS
from userfiles.wording import clock

_SCALES = (0.8, 0.9, 1.0, 1.1, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0)
_TIP_SECONDS = 0.45
_NOTICE_SECONDS = 0.6
_HANG_SECONDS = 5.0


class Window:
    """Open something through ``opening``, then call ``frame`` again and again until ``closed``."""

    def __init__(
        self, screen: Screen, make_worker: Callable[[], Worker], views: Iterable[type[View]] = VIEWS
    ) -> None:
        self.dialogs, self.jobs, self.camera = dialogs, jobs, camera = Dialogs(), Jobs(make_worker), Camera()
        self.run = run = CurrentRun(jobs, dialogs)
        self.student = Student(dialogs)
        self.navigation = Navigation(views, run, dialogs, camera, self.student)
        self.optima, self.saving = Optima(run, jobs, dialogs), Saving(run, dialogs)
        self.opening = Opening(run, dialogs, self.navigation, self.saving)
        self.navigation.parts.update(jobs=jobs, optima=self.optima, menus=Menus(run, dialogs))
        self.navigation.parts.update(opening=self.opening, saving=self.saving, student=self.student)
        self.map = MapPanel(camera, jobs.searching, dialogs)
        self._exporting = Exporting(run, dialogs, jobs.exporting, self.map.layers)
        self.screen = screen
        self.surface = screen.surface
        self.scale: float | None = None
        self.closed = False
        self.ui, self.overlay = self._layers()
        self._entered: View | None = None
        self._dialog: Dialog | None = None
        self._size = self.surface.size
        self._still = self._waited = 0.0
        self._reached = 0
        self._tips = True
        self._press = KeyPress()

    @property
    def view(self) -> View:
        """The view on show."""
        return self.navigation.view

    @property
    def resting(self) -> bool:
        """Whether the user is idle and the run is paused or compiling, so fewer frames will do."""
        session = self.run.session
        paused = not session.playing and not session.waiting
        return self._still > 1 and (paused or bool(self.jobs.preparing and self._held_up))

    def welcome(self) -> None:
        """Point a newcomer to the lessons, and say if the progress file could not be read."""
        self.student.welcoming = self.student.progress.newcomer and self.navigation.current == HOME
        self.student.warn_of_progress()

    def frame(self, events: Iterable[Event], seconds: float) -> None:
        """Take the events, move on by ``seconds`` and draw."""
        for event in events:
            # A quick user's event may be meant for a dialog, a view or a field that is not yet drawn.
            drawn = self._dialog is self.dialogs.top and self._entered is self.view
            if not drawn or self.ui.focus_pending or self.overlay.focus_pending:
                self._advance(0.0)
            self._handle(event)
        self._advance(seconds)

    def _advance(self, seconds: float) -> None:
        view, session = self.view, self.run.session
        if view is not self._entered:
            self._entered = view
            if view.freezes and session.playing:
                session.pause()
            view.enter()
        self.dialogs.update(seconds)
        # The run waits for any dialog. A view's own work goes on if it is still in full sight.
        dialog = self.dialogs.top
        self.run.update(0.0 if dialog else seconds)
        view.update(0.0 if dialog and dialog.dims else seconds)
        if view is not self.view:  # it has opened another file
            self._advance(0.0)
            return
        self._still += seconds
        stuck = session.waiting and len(session.timeline) == self._reached
        self._waited, self._reached = self._waited + seconds if stuck else 0.0, len(session.timeline)
        self._draw(view, seconds)

    def close(self) -> None:
        """End the workers and the recording, and close the screen."""
        try:
            self.jobs.close()
            self.run.close()
        finally:
            self.screen.close()

    def _fitted(self, scale: float | None) -> float:
        return fitted_scale(self.screen.native.size, scale)

    def _layers(self) -> tuple[Ui, Ui]:
        """Return new layers of controls for the views and for the dialogs."""
        density = self.screen.density
        scale = self._fitted(self.scale) * density
        return Ui(self.surface, scale, density), Ui(self.surface, scale, density)

    def _actions(self) -> dict[str, Action]:
        show_help = partial(self.dialogs.open, HelpDialog(self.navigation.tabs))
        return {
            **{view.key: partial(self.navigation.show, view.id) for view in self.navigation.tabs},
            "f1": show_help,
            "?": show_help,
            "space": self.navigation.toggle_play,
            "scale": self._ask_scale,
            "ctrl+o": self.opening.ask_open,
            "ctrl+e": self._ask_export,
            "ctrl+s": self.saving.save,
            "ctrl+shift+s": self.saving.save_as,
            "ctrl+q": self._quit,
            "ctrl++": partial(self._step_scale, 1),
            "ctrl+-": partial(self._step_scale, -1),
            "ctrl+0": partial(setattr, self, "scale", None),
        }

    def _handle(self, event: Event) -> None:
        dialog = self.dialogs.top
        layer = self.overlay if dialog else self.ui
        in_field = layer.typing() is not None
        if not self._press.admits(event, (id(dialog), self.view, in_field)):
            return
        if event.type in (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN, pygame.KEYDOWN):
            self._still = 0.0
            self._tips = event.type == pygame.MOUSEMOTION  # a tip would cover what a click or a key brings up
        taken = layer.handle(event)
        if dialog is not None and event.type == pygame.DROPFILE:
            self.overlay.commit_typing()
            dialog.keep_typing()
        if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
            self._quit()
        elif event.type == pygame.DROPFILE:
            self.opening.open_file(Path(event.file))
        elif event.type == pygame.KEYDOWN and taken:
            self._press.acted = not in_field
        elif event.type == pygame.KEYDOWN:
            if dialog is not None:
                keys = dialog.keys() | {"ctrl+q": self._quit}
            else:
                keys = transport_keys(self.run, self.navigation) if self.view.has_timeline else {}
                keys |= self._actions() | self.map.keys() | self.view.keys()
            if action := keys.get(shortcut(event)):
                self._press.acted = True
                action()

    def _quit(self) -> None:
        if (dialog := self.dialogs.top) is not None:
            self.overlay.commit_typing()
            dialog.keep_typing()
        self.saving.unless_unsaved(partial(setattr, self, "closed", True))

    def _step_scale(self, direction: int) -> None:
        beyond = [scale for scale in _SCALES if (scale - self._fitted(self.scale)) * direction > 0.01]
        if beyond:
            self._set_scale(beyond[0] if direction > 0 else beyond[-1])

    def _set_scale(self, scale: float | None) -> None:
        self.scale = scale
        if scale is not None and self._fitted(scale) < scale:
            self.dialogs.notify(f"Make the window larger to reach {scale:.0%}.")

    def _ask_scale(self) -> None:
        scales: dict[str, float | None] = {"Automatic": None, **{f"{scale:.0%}": scale for scale in _SCALES}}
        notes = {
            name: "needs a larger window" if scale and self._fitted(scale) < scale else ""
            for name, scale in scales.items()
        }
        current = next(name for name, scale in scales.items() if scale == self.scale)
        anchor = self.ui.controls["header.Aa"].rect
        self.dialogs.open(Menu(anchor, notes, current, lambda name: self._set_scale(scales[name])))

    def _ask_export(self) -> None:
        self._exporting.ask_export(self.view, self._picture(), self.ui.controls["header.Export"].rect)

    def _picture(self) -> Surface:
        """Return the window as it looks with no pointer on it."""
        self.ui.pointer = -1, -1
        self._draw(self.view, 0.0)
        return self.surface.copy()

    @property
    def _held_up(self) -> bool:
        """Whether the view on show has waited a noticeable time for the engagement."""
        # These views do not use the engagement's first plan, so they have nothing to wait for.
        unplanned = self.view.freezes and not len(self.run.session.timeline)
        return self._waited >= _NOTICE_SECONDS and self.view.has_timeline and not unplanned

    def _notice(self) -> str:
        session = self.run.session
        if self.dialogs.toast or not self._held_up or self.jobs.preparing:
            return self.dialogs.toast
        if self._waited > _HANG_SECONDS and (own := self.run.choices.own(session)):
            first = "" if len(session.timeline) else "A first run compiles, which takes a while. "
            return f"No answer for {self._waited:.0f} s. {first}If {own} has hung, choose another to go on."
        if not len(session.timeline):
            return "Making the first plan…"
        return f"Working out what follows {clock(session.frame.time_s)}…"

    def _draw(self, view: View, seconds: float) -> None:
        self.surface, dialog = self.screen.surface, self.dialogs.top
        scale = self._fitted(self.scale) * self.screen.density
        if (self.surface, self._size, self.ui.scale) != (self.ui.surface, self.surface.size, scale):
            self._size = self.surface.size
            layer = self.overlay if dialog else self.ui
            focused = layer.focused
            layer.commit_typing()
            layer.focused = focused
            before, (self.ui, self.overlay) = (self.ui, self.overlay), self._layers()
            self.ui.resume(before[0])
            self.overlay.resume(before[1])
        if dialog is not self._dialog:
            pointer = (self.overlay if self._dialog else self.ui).pointer
            self.ui.pointer, self.overlay.pointer = (-1, -1) if dialog else pointer, pointer
            self.overlay.reset()
            self._dialog = dialog
            if dialog is not None:
                dialog.show(self.overlay)
        self._draw_view(self.ui, view)
        self.ui.finish(seconds)
        layer = self.ui
        if dialog is not None:
            layer = self.overlay
            if dialog.dims:
                self.surface.fill((110, 110, 110), special_flags=pygame.BLEND_RGB_MULT)
            layer.begin()
            dialog.draw(layer)
            layer.finish(seconds)
        if self._tips and self._still > _TIP_SECONDS and (control := layer.pointed_at()) and control.tip:
            tooltip(layer, layer.pointer, control.tip)
        elif (control := layer.controls.get(layer.focused or "")) and control.kind == "figure":
            tooltip(layer, (control.rect.left - 12, control.rect.bottom - 14), control.tip)

    def _draw_view(self, ui: Ui, view: View) -> None:
        ui.begin()
        layout = Layout.of(ui.rect, drawer=view.has_drawer, most=view.tallest_drawer)
        for panel in (layout.header, layout.drawer, layout.side, layout.footer):
            ui.box(panel, theme.PANEL)
        self.map.draw(ui, layout.map, view, self._notice())
        if count := self.jobs.preparing:
            offer = self._held_up and not self.run.in_lesson and not self.run.testing
            draw_preparing(ui, self.camera.rect, *count, self.opening.open_first_lesson if offer else None)
        draw_header(ui, layout.header, self.run, self.navigation, self._actions())
        ui.start_tab_order()
        view.draw_side(ui, Column(layout.side.inflate(-28, -24)))
        if view.has_drawer:
            view.draw_drawer(ui, Column(layout.drawer.inflate(-28, -16)))
            ui.box(Rect(layout.drawer.topleft, (layout.drawer.width, 1)), theme.BORDER)
        if view.has_timeline:
            draw_transport(ui, layout.footer, self.dialogs, self.run, self.navigation)
        else:
            view.draw_footer(ui, layout.footer)
        for top in (layout.header.bottom - 1, layout.footer.top):
            ui.box(Rect(0, top, ui.rect.width, 1), theme.BORDER)
        ui.box(Rect(layout.side.topleft, (1, layout.side.height)), theme.BORDER)
