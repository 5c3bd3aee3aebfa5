"""Name key presses, so that shortcuts can be looked up in tables."""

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


def is_unwanted_repeat(event: Event) -> bool:
    """Tell whether an event repeats a held key that must act only once, such as Enter in a question."""
    if event.type != pygame.KEYDOWN or event.key not in _ONCE:
        return False
    return pygame.key.get_pressed()[event.key] and not pygame.key.get_just_pressed()[event.key]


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
