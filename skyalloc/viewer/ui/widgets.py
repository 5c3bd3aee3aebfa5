"""pygame_gui's widgets, declared afresh on every frame so that they always show the present state."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pygame
from pygame import Event, Rect, Surface
from pygame_gui import UIManager
from pygame_gui.core import ObjectID
from pygame_gui.elements import UIButton, UITextEntryBox, UITextEntryLine

from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.painter import Painter

Position = tuple[float, float]
Action = Callable[[], object]
PointerAction = Callable[[Position], object]


@dataclass
class Control:
    """Something that takes input. One without an ``element`` is a bare area that its owner draws."""

    rect: Rect
    tip: str = ""
    element: Any = None
    text: str = ""
    action: Action | None = None
    commit: Callable[[str], object] | None = None
    press: PointerAction | None = None
    drag: PointerAction | None = None
    release: PointerAction | None = None
    context: PointerAction | None = None
    wheel: Callable[[float], object] | None = None


class Ui(Painter):
    """One layer of controls. Each has a key, and lives for as long as every frame declares it."""

    def __init__(self, surface: Surface, scale: float) -> None:
        super().__init__(surface, scale)
        self.pointer: Position = (-1, -1)
        self.controls: dict[str, Control] = {}
        self._stale: dict[str, Control] = {}
        self._held: Control | None = None
        self._wanted_focus: str | None = None
        self._scrolls: dict[str, float] = {}
        self._gui = UIManager(surface.size, theme.widget_theme(scale), enable_live_theme_updates=False)

    def begin(self) -> None:
        """Start declaring this frame's controls."""
        self._stale, self.controls = self._stale | self.controls, {}

    def finish(self, seconds: float) -> None:
        """Remove the controls that were not declared, and draw the rest."""
        for control in self._stale.values():
            if control.element is not None:
                control.element.kill()
        self._stale = {}
        if self._wanted_focus in self.controls:
            self._focus(self.controls[self._wanted_focus])
        self._wanted_focus = None
        self._gui.update(seconds)
        self._gui.draw_ui(self.surface)

    def button(
        self,
        key: str,
        rect: Rect,
        text: str,
        action: Action,
        *,
        selected: bool = False,
        enabled: bool = True,
        tip: str = "",
        kind: str = "plain",
    ) -> None:
        """Declare a button of a ``kind``: plain, primary, icon, tab or chip.

        pygame_gui looks ``text`` up as a translation key, so users' text goes through ``text`` instead.
        """
        element = self._kept(key, rect)
        if element is None:
            element = UIButton(
                self.pixels(rect),
                text,
                self._gui,
                object_id=ObjectID(None, f"@{kind}"),
                command=lambda: self._pressed(key),
            )
        element.set_text(text)
        if enabled != element.is_enabled:
            element.enable() if enabled else element.disable()
        if enabled and selected != element.is_selected:
            element.select() if selected else element.unselect()
        self.controls[key] = Control(rect, tip, element, text, action=action)

    def entry(
        self,
        key: str,
        rect: Rect,
        text: str,
        commit: Callable[[str], object],
        tip: str = "",
        *,
        lines: bool = False,
    ) -> None:
        """Declare a text field. Tab or a click elsewhere commits a change, as does Enter on one line."""
        element = self._kept(key, rect) or (UITextEntryBox if lines else UITextEntryLine)(
            self.pixels(rect), manager=self._gui
        )
        if not element.is_focused and element.get_text() != text:
            element.set_text(text)
        self.controls[key] = Control(rect, tip, element, text, commit=commit)

    def area(self, key: str, rect: Rect, tip: str = "", **handlers: Any) -> bool:
        """Declare an area with any of ``Control``'s pointer handlers. Tell whether it is pointed at."""
        self.controls[key] = Control(rect, tip, **handlers)
        return rect.collidepoint(self.pointer)

    def scrolled(self, key: str, rect: Rect, count: int, height: int) -> list[tuple[int, Rect]]:
        """Declare a list of ``count`` rows with a scroll bar. Return the rows in sight, by index."""
        room = max(0, rect.height // height)
        spare = max(0, count - room)

        def scroll_to(row: float) -> None:
            self._scrolls[key] = min(max(row, 0), spare)

        def follow(pointer: Position) -> None:
            scroll_to((pointer[1] - rect.top) / rect.height * count - room / 2)

        scroll_to(self._scrolls.get(key, 0))
        first = round(self._scrolls[key])
        self.area(key, rect, wheel=lambda notches: scroll_to(self._scrolls[key] - 3 * notches))
        if spare and room:
            track = Rect(rect.right - 10, rect.top, 10, rect.height)
            length = max(16, track.height * room // count)
            thumb = Rect(track.left + 5, track.top + (track.height - length) * first // spare, 5, length)
            self.box(thumb, theme.FAINT, radius=2)
            self.area(f"{key}.bar", track, press=follow, drag=follow)
        width = rect.width - (12 if spare else 0)
        return [
            (first + row, Rect(rect.left, rect.top + row * height, width, height))
            for row in range(min(room, count))
        ]

    def focus(self, key: str) -> None:
        """Put the cursor in a text field once it is declared."""
        self._wanted_focus = key

    def pointed_at(self) -> Control | None:
        """Return the topmost control under the pointer."""
        return next((c for c in reversed(self.controls.values()) if c.rect.collidepoint(self.pointer)), None)

    def handle(self, event: Event) -> bool:
        """Act on an event. Tell whether a text field took it, so that it is no shortcut."""
        if hasattr(event, "pos"):
            self.pointer = event.pos[0] / self.scale, event.pos[1] / self.scale
        typing = next((c for c in self.controls.values() if c.commit and c.element.is_focused), None)
        if typing is not None and self._leaves(typing, event):
            # Escape first drops what was typed, and only then goes on to close a dialog.
            reverted = event.key == pygame.K_ESCAPE and typing.element.get_text() != typing.text
            return event.key == pygame.K_TAB or reverted
        self._gui.process_events(event)
        self._point(event, typing)
        return typing is not None

    def _leaves(self, field: Control, event: Event) -> bool:
        """End the typing in ``field`` if the event does that. Tell whether it was a key that did."""
        key = event.key if event.type == pygame.KEYDOWN else None
        saving = key == pygame.K_s and event.mod & (pygame.KMOD_CTRL | pygame.KMOD_META)
        entered = key in (pygame.K_RETURN, pygame.K_KP_ENTER) and isinstance(field.element, UITextEntryLine)
        by_key = bool(saving) or entered or key in (pygame.K_TAB, pygame.K_ESCAPE)
        clicked_away = event.type == pygame.MOUSEBUTTONDOWN and not field.rect.collidepoint(self.pointer)
        if by_key or clicked_away or event.type == pygame.QUIT:
            self._gui.set_focus_set(None)
            if key != pygame.K_ESCAPE and field.commit and field.element.get_text() != field.text:
                field.commit(field.element.get_text())
        if key == pygame.K_TAB:
            fields = [name for name, control in self.controls.items() if control.commit]
            place = next(index for index, name in enumerate(fields) if self.controls[name] is field)
            self.focus(fields[(place + (-1 if event.mod & pygame.KMOD_SHIFT else 1)) % len(fields)])
        return by_key

    def _point(self, event: Event, typing: Control | None) -> None:
        target = self.pointed_at()
        if event.type == pygame.MOUSEBUTTONDOWN and target is not None:
            if event.button == pygame.BUTTON_LEFT:
                self._held = target
                if isinstance(target.element, UITextEntryLine) and target is not typing:
                    self._focus(target)
                if target.press:
                    target.press(self.pointer)
            elif event.button == pygame.BUTTON_RIGHT and target.context:
                target.context(self.pointer)
        elif event.type == pygame.MOUSEMOTION and self._held and self._held.drag:
            self._held.drag(self.pointer)
        elif event.type == pygame.MOUSEBUTTONUP and event.button == pygame.BUTTON_LEFT and self._held:
            held, self._held = self._held, None
            if held.release:
                held.release(self.pointer)
        elif event.type == pygame.MOUSEWHEEL:
            for control in reversed(self.controls.values()):
                if control.wheel and control.rect.collidepoint(self.pointer):
                    control.wheel(event.y)
                    break

    def _focus(self, field: Control) -> None:
        """Select the whole text, so that typing replaces it."""
        self._gui.set_focus_set(field.element)
        field.element.selection_in_progress = False
        field.element.edit_position = len(field.element.get_text())
        field.element.select_range = [0, field.element.edit_position]
        field.element.cursor_has_moved_recently = True

    def _pressed(self, key: str) -> None:
        control = self.controls.get(key)
        if control is not None and control.action is not None:
            control.element.unselect()
            control.action()

    def _kept(self, key: str, rect: Rect) -> Any:
        """Return last frame's element for ``key``, if it is still in the right place."""
        if key in self._stale and self._stale[key].rect == rect:
            return self._stale.pop(key).element
        return None
