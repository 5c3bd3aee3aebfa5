"""SDL's video, and the operating system's window."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import pygame

from skyalloc.viewer.map.symbols import symbol

DEFAULT_SIZE = (1280, 720)
_MINIMUM_SIZE = (800, 500)
"""The UI scale is 78% at this size. Any smaller, and the small type cannot be read."""
UNSEEN_DRIVERS = ("dummy", "offscreen")
_SDL_SETTINGS = {
    # Without this SDL turns SIGTERM into a request to close, which unsaved work could hold up.
    "SDL_NO_SIGNAL_HANDLERS": "1",
    # Real pixels on Windows, and not a blurred enlargement. The UI scale follows the window's size.
    "SDL_WINDOWS_DPI_AWARENESS": "permonitorv2",
}


@contextmanager
def video(driver: str | None = None) -> Iterator[None]:
    """Start SDL's video, with another ``driver`` than the user's if one is named. Sound is never started."""
    settings = _SDL_SETTINGS | ({"SDL_VIDEODRIVER": driver} if driver else {})
    before = {name: os.environ.get(name) for name in settings}
    os.environ.update(settings)
    try:
        pygame.display.init()
    except pygame.error as error:
        raise OSError(f"cannot open a window: {error}") from None
    finally:
        for name, value in before.items():
            os.environ.update({name: value}) if value is not None else os.environ.pop(name)
    pygame.font.init()
    try:
        yield
    finally:
        pygame.display.quit()


def usable_driver(*, unseen: bool) -> bool:
    """Tell whether SDL finds a screen. When there is none it falls back on an ``unseen`` driver."""
    try:
        with video():
            return unseen or pygame.display.get_driver() not in UNSEEN_DRIVERS
    except OSError:
        return False


class Screen:
    """A resizable window whose surface has the display's real pixels. Sizes are in the system's units."""

    def __init__(self, size: tuple[int, int] | None = None) -> None:
        if size is None:
            width, height = pygame.display.get_desktop_sizes()[0]
            grow = max(1.0, min(0.8 * width / DEFAULT_SIZE[0], 0.8 * height / DEFAULT_SIZE[1]))
            size = min(round(DEFAULT_SIZE[0] * grow), width), min(round(DEFAULT_SIZE[1] * grow), height)
        if pygame.display.get_driver() == "x11":
            # SDL would send each frame through OpenGL, which is slow without a graphics card.
            os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
        # display.set_mode cannot ask for high DPI, so macOS and Wayland would enlarge a coarse picture.
        self.native = pygame.Window("Skyalloc", size, resizable=True, allow_high_dpi=True)
        self.native.minimum_size = min(size[0], _MINIMUM_SIZE[0]), min(size[1], _MINIMUM_SIZE[1])
        self.native.set_icon(symbol("blue", 45, 26))

    @property
    def surface(self) -> pygame.Surface:
        """What is drawn on."""
        return self.native.get_surface()

    @property
    def density(self) -> float:
        """Pixels to one of the system's units, which mouse events use too. It is 2 on a Retina screen."""
        return self.surface.width / self.native.size[0]

    def close(self) -> None:
        """Close the window."""
        self.native.destroy()
