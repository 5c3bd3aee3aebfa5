"""pygame_gui's widgets, declared afresh on every frame so that they always show the present state."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pygame
from pygame import Event, Rect, Surface
from pygame_gui import UIManager
from pygame_gui.core import ObjectID
from pygame_gui.elements import UIButton, UITextEntryBox, UITextEntryLine

from skyalloc.viewer.shortcuts import shortcut
from skyalloc.viewer.ui import fonts, theme
from skyalloc.viewer.ui.painter import Painter

Position = tuple[float, float]
Action = Callable[[], object]
PointerAction = Callable[[Position], object]


@dataclass
class Control:
    """Something that takes input. One without an ``element`` is a bare area that its owner draws.

    Tab stops at text fields, at figures and at controls that have ``keys``, which act while it has the focus.
    """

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
    keys: Mapping[str, Action] = field(default_factory=dict)
    kind: str = ""

    @property
    def takes_focus(self) -> bool:
        """Whether Tab stops here."""
        return bool(self.keys or self.commit or self.kind == "figure")


class Ui(Painter):
    """One layer of controls. Each has a key, and lives for as long as every frame declares it.

    ``density`` is the pixels to one unit of a mouse event. ``focused`` is the key of the control that has
    the keyboard. Text typed while no field has it goes to ``default_field``.
    """

    def __init__(self, surface: Surface, scale: float, density: float = 1.0) -> None:
        super().__init__(surface, scale)
        self.density = density
        self.focused: str | None = None
        self.default_field = ""
        self._first_stop = 0
        self._cursors: dict[str, int] = {}
        self.pointer: Position = (-1, -1)
        self.controls: dict[str, Control] = {}
        self._stale: dict[str, Control] = {}
        self._held: Control | None = None
        self._wanted_focus: str | None = None
        self._scrolls: dict[str, float] = {}
        self._gui = UIManager(surface.size, theme.widget_theme(scale), enable_live_theme_updates=False)
        self._gui.mouse_pos_scale_factor = [density, density]

    @property
    def focus_pending(self) -> bool:
        """Whether the keyboard will move to another control when this frame is finished."""
        return self._wanted_focus is not None

    def begin(self) -> None:
        """Start declaring this frame's controls."""
        self._stale, self.controls = self._stale | self.controls, {}

    def reset(self) -> None:
        """Remove every control, with its focus and its scroll position."""
        self.begin()
        self.finish(0.0)
        self.focused, self.default_field, self._scrolls, self._cursors = None, "", {}, {}

    def resume(self, earlier: "Ui") -> None:
        """Take over the focus and the scroll positions of the layer that this one replaces."""
        self._wanted_focus, self.default_field = earlier.focused, earlier.default_field
        self._scrolls, self._cursors = earlier._scrolls, earlier._cursors

    def start_tab_order(self) -> None:
        """Make the next control that is declared the first that Tab reaches."""
        self._first_stop = len(self.controls)

    def finish(self, seconds: float) -> None:
        """Remove the controls that were not declared, and draw the rest."""
        for control in self._stale.values():
            if control.element is not None:
                control.element.kill()
        self._stale = {}
        if self._wanted_focus in self.controls:
            self._move_focus(self._wanted_focus)
        self._wanted_focus = None
        self._gui.update(seconds)
        self._gui.draw_ui(self.surface)
        for control in self.controls.values():
            if control.commit and not fonts.is_plain(text := control.element.get_text()):
                # pygame_gui has one font, which would show boxes.
                self.field_text(
                    control.rect, text, control.element.edit_position if control.element.is_focused else None
                )
        if self.focused in self.controls:
            self.box(self.controls[self.focused].rect.inflate(4, 4), None, theme.GOLD, radius=6)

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
        element = self._kept(key, rect, kind)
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
        keys = {"return": action} if enabled else {}
        self.controls[key] = Control(rect, tip, element, text, action=action, keys=keys, kind=kind)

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
        """Declare a text field. Tab or a click elsewhere commits a change, as does Enter on one line.

        Escape drops what was typed on one line, and keeps what was typed in a box of ``lines``.
        """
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

    def explain(self, key: str, rect: Rect, meaning: str) -> None:
        """Declare a figure, which shows its ``meaning`` when it is pointed at or has the keyboard."""
        self.controls[key] = Control(rect, meaning, kind="figure" if meaning else "")

    def scrolled(
        self,
        key: str,
        rect: Rect,
        count: int,
        height: int,
        pick: Callable[[int], object] | None = None,
        moved: Callable[[int], object] = lambda _: None,
    ) -> list[tuple[int, Rect]]:
        """Declare a list of ``count`` rows with a scroll bar. Return the rows in sight, by index.

        The arrow keys scroll it. If rows can be picked they move a cursor instead, and Enter picks.
        ``moved`` is told each row that the cursor comes to, so that a button can act on that row.
        """
        room = max(0, rect.height // height)
        spare = max(0, count - room)

        def scroll_to(row: float) -> None:
            self._scrolls[key] = min(max(row, 0), spare)

        def follow(pointer: Position) -> None:
            scroll_to((pointer[1] - rect.top) / rect.height * count - room / 2)

        def move(rows: int) -> None:
            if pick is None:
                scroll_to(self._scrolls[key] + rows)
            else:
                self._cursors[key] = row = min(max(self._cursors[key] + rows, 0), count - 1)
                scroll_to(min(max(self._scrolls[key], row - room + 1), row))
                moved(row)

        self._cursors[key] = cursor = min(self._cursors.get(key, 0), max(count - 1, 0))
        scroll_to(self._scrolls.get(key, cursor - room + 1))
        first = round(self._scrolls[key])
        steps = {"up": -1, "down": 1, "page up": -room, "page down": room, "home": -count, "end": count}
        keys: dict[str, Action] = {name: partial(move, rows) for name, rows in steps.items()}
        if pick is not None and count:
            keys["return"] = lambda: pick(self._cursors[key])
        elif not spare:
            keys = {}
        self.area(key, rect, wheel=lambda notches: scroll_to(self._scrolls[key] - 3 * notches), keys=keys)
        if spare and room:
            track = Rect(rect.right - 10, rect.top, 10, rect.height)
            length = max(16, track.height * room // count)
            thumb = Rect(track.left + 5, track.top + (track.height - length) * first // spare, 5, length)
            self.box(thumb, theme.FAINT, radius=2)
            self.area(f"{key}.bar", track, press=follow, drag=follow)
        width = rect.width - (12 if spare else 0)
        if pick is not None and self.focused == key and first <= cursor < min(first + room, count):
            self.box(
                Rect(rect.left, rect.top + (cursor - first) * height, width, height), theme.ACCENT, radius=4
            )
        return [
            (first + row, Rect(rect.left, rect.top + row * height, width, height))
            for row in range(min(room, count))
        ]

    def set_cursor(self, key: str, row: int, *, scroll: bool = True) -> None:
        """Put a list's cursor on a row. ``scroll`` brings that into sight."""
        self._cursors[key] = row
        if scroll:
            self._scrolls.pop(key, None)

    def focus(self, key: str) -> None:
        """Give a control the keyboard once it is declared."""
        self._wanted_focus = key

    def pointed_at(self) -> Control | None:
        """Return the topmost control under the pointer."""
        return next((c for c in reversed(self.controls.values()) if c.rect.collidepoint(self.pointer)), None)

    def handle(self, event: Event) -> bool:
        """Act on an event. Tell whether a control took it, so that it is no shortcut."""
        if hasattr(event, "pos"):
            self.pointer = event.pos[0] * self.density / self.scale, event.pos[1] * self.density / self.scale
        if event.type == pygame.TEXTINPUT and self.typing() is None and self.default_field in self.controls:
            self._move_focus(self.default_field)
        name, key = self.typing(), shortcut(event) if event.type == pygame.KEYDOWN else ""
        typing = None if name is None else self.controls[name]
        if key == "tab":
            self.commit_typing()
            self._tab(name or self.focused, -1 if event.mod & pygame.KMOD_SHIFT else 1)
            return True
        if typing is not None:
            one_line = isinstance(typing.element, UITextEntryLine)
            if key == "escape" and one_line:
                # Escape first drops what was typed, and only then goes on to close a dialog.
                self._move_focus(None)
                return typing.element.get_text() != typing.text
            if key in ("escape", "ctrl+s", "ctrl+shift+s", "ctrl+q") or (key == "return" and one_line):
                self.commit_typing()
                return False
            clicked_away = event.type == pygame.MOUSEBUTTONDOWN and not typing.rect.collidepoint(self.pointer)
            if clicked_away or event.type in (pygame.QUIT, pygame.DROPFILE):
                self.commit_typing()
        elif self.focused in self.controls and (action := self.controls[self.focused].keys.get(key)):
            action()
            return True
        if event.type == pygame.MOUSEBUTTONDOWN or key == "escape":
            self.focused = None
        self._gui.process_events(event)
        self._point(event, typing)
        return typing is not None

    def commit_typing(self) -> None:
        """Leave the text field that has the cursor, if any, and keep what was typed in it."""
        if (name := self.typing()) is not None:
            control = self.controls[name]
            self._move_focus(None)
            if control.commit and control.element.get_text() != control.text:
                control.commit(control.element.get_text())

    def typing(self) -> str | None:
        """Return the key of the text field that has the cursor, if any."""
        return next((name for name, c in self.controls.items() if c.commit and c.element.is_focused), None)

    def _tab(self, current: str | None, step: int) -> None:
        names = list(self.controls)
        names = names[self._first_stop :] + names[: self._first_stop]
        stops = [n for n in names if n == current or self.controls[n].takes_focus]
        stops.sort(key=lambda n: self.controls[n].kind == "figure")  # what does something comes first
        if stops:
            place = stops.index(current) + step if current in stops else min(step, 0)
            self.focused = self._wanted_focus = stops[place % len(stops)]

    def _move_focus(self, key: str | None) -> None:
        self.focused = key
        self._gui.set_focus_set(None)
        if key is not None and self.controls[key].commit:
            self._select_text(self.controls[key])

    def _point(self, event: Event, typing: Control | None) -> None:
        target = self.pointed_at()
        if event.type == pygame.MOUSEBUTTONDOWN and target is not None:
            if event.button == pygame.BUTTON_LEFT:
                self._held = target
                if isinstance(target.element, UITextEntryLine) and target is not typing:
                    self._select_text(target)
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

    def _select_text(self, control: Control) -> None:
        """Put the cursor in a text field. One line is selected whole, so that typing replaces it."""
        element = control.element
        self._gui.set_focus_set(element)
        if isinstance(element, UITextEntryLine):
            element.selection_in_progress = False
            element.edit_position = len(element.get_text())
            element.select_range = [0, element.edit_position]
            element.cursor_has_moved_recently = True

    def _pressed(self, key: str) -> None:
        control = self.controls.get(key)
        if control is not None and control.action is not None:
            control.element.unselect()
            control.action()

    def _kept(self, key: str, rect: Rect, kind: str = "") -> Any:
        """Return last frame's element for ``key``, if it is still in the right place."""
        if key in self._stale and (self._stale[key].rect, self._stale[key].kind) == (rect, kind):
            return self._stale.pop(key).element
        return None
