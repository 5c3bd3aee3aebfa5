"""Name key presses, so that shortcuts can be looked up in tables, and keep a shortcut from typing."""

import pygame
from pygame import Event

_BY_KEY = {
    pygame.K_EQUALS: "+",
    pygame.K_PLUS: "+",
    pygame.K_KP_PLUS: "+",
    pygame.K_KP_MINUS: "-",
    pygame.K_KP_ENTER: "return",
}

_ONCE = (pygame.K_SPACE, pygame.K_RETURN, pygame.K_KP_ENTER, pygame.K_ESCAPE, pygame.K_F1)
"""Keys that act only once, however long they are held."""


class KeyPress:
    """The latest press of a key, which either acts or types, and only where it was first received.

    SDL reports a letter as a key and then as text, and repeats both while it is held. Without this, the key
    that opens a dialog would go on to type in it. Set ``acted`` when the key has done something.
    """

    def __init__(self) -> None:
        self.acted = self._text_due = False
        self._held: int | None = None
        self._receiver: object = None

    def admits(self, event: Event, receiver: object) -> bool:
        """Follow an event, and tell whether it may go to ``receiver``, which is whatever has the keyboard."""
        if event.type == pygame.KEYDOWN:
            if event.key == self._held:
                return event.key not in _ONCE and receiver == self._receiver
            typed = getattr(event, "unicode", "")
            self._held, self._receiver = event.key, receiver
            self.acted, self._text_due = False, bool(typed) and typed.isprintable()
        elif event.type == pygame.KEYUP and event.key == self._held:
            self._held = None
        elif event.type == pygame.TEXTINPUT:
            # An input method may send a key's text after its release, and other text with no key at all.
            from_key, self._text_due = self._held is not None or self._text_due, False
            return not (self.acted and from_key)
        return True


def shortcut(event: Event) -> str:
    """Return a name such as ``space``, ``]`` or ``ctrl+shift+s``. Cmd counts as Ctrl."""
    modifiers, typed = getattr(event, "mod", 0), getattr(event, "unicode", "")
    name = _BY_KEY.get(event.key) or pygame.key.name(event.key)
    # Windows reports AltGr, which types brackets on many keyboards, as Ctrl with Alt.
    if modifiers & (pygame.KMOD_CTRL | pygame.KMOD_META) and not modifiers & pygame.KMOD_ALT:
        return f"ctrl+shift+{name}" if modifiers & pygame.KMOD_SHIFT and name.isalpha() else f"ctrl+{name}"
    if modifiers & pygame.KMOD_SHIFT and name in ("left", "right"):
        return f"shift+{name}"
    return typed if typed and typed in "?[]+-,.123456789" else name
