"""The operating system's window."""

import os

import pygame

from skyalloc.viewer.map.symbols import symbol

DEFAULT_SIZE = (1280, 720)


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
