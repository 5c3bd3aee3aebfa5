"""Colours, type and the pygame_gui theme."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skyalloc import map_style
from skyalloc.viewer.ui.fonts import bundled
from solvers.core.problem import Array

Colour = map_style.Colour

MAP = map_style.MAP
PANEL = map_style.PANEL
CARD = (30, 39, 54)
CONTROL = map_style.CONTROL
BORDER = map_style.BORDER
GRID = (24, 33, 46)
TEXT = map_style.TEXT
MUTED = map_style.MUTED
FAINT = (96, 110, 132)
ACCENT = (38, 104, 164)

# The sides and the series follow Okabe and Ito's palette, which stays distinct for colour-blind eyes.
BLUE = map_style.BLUE
RED = map_style.RED
GOOD = (72, 207, 164)
GOLD = map_style.GOLD
PINK = (222, 140, 190)
SIDES = {"blue": BLUE, "red": RED}
SERIES = (BLUE, GOLD, PINK, (160, 150, 255), TEXT, (230, 159, 0))

_HEAT = np.array([(24, 32, 50), (50, 62, 120), (46, 112, 142), (52, 165, 132), (226, 220, 92)])


class Style(NamedTuple):
    """A size of type, in points, and its weight."""

    size: int
    bold: bool = False


SMALL = Style(11)
BODY = Style(13)
STRONG = Style(13, bold=True)
CAPTION = Style(10, bold=True)
TITLE = Style(16, bold=True)
FIGURE = Style(19, bold=True)


def mix(colour: Colour, share: float, ground: Colour = MAP) -> Colour:
    """Return ``colour`` as it looks at opacity ``share`` over ``ground``."""
    red, green, blue = (
        round(under + (over - under) * share) for over, under in zip(colour, ground, strict=True)
    )
    return red, green, blue


NAMES = {side: mix(TEXT, 0.35, colour) for side, colour in SIDES.items()}
"""The colours of fighters' labels."""


def heat(values: Array) -> NDArray[np.uint8]:
    """Map values from 0 to 1 to RGB on a ramp whose lightness rises steadily."""
    stops = np.linspace(0, 1, len(_HEAT))
    return np.stack([np.interp(values, stops, channel) for channel in _HEAT.T], axis=-1).astype(np.uint8)


def widget_theme(scale: float) -> dict[str, Any]:
    """Return the pygame_gui theme at a UI scale."""

    def font(style: Style) -> dict[str, str]:
        return {"name": "dejavu", "size": str(round(style.size * scale)), "regular_path": bundled(False)}

    def colours(**named: Colour) -> dict[str, str]:
        return {name: "#{:02x}{:02x}{:02x}".format(*colour) for name, colour in named.items()}

    def button(ground: Colour, text: Colour = TEXT, selected: Colour = ACCENT) -> dict[str, str]:
        grounds = {"normal": ground, "hovered": mix(TEXT, 0.1, ground), "active": selected}
        grounds |= {"selected": selected, "disabled": mix(ground, 0.4, PANEL)}
        texts = dict.fromkeys(grounds, TEXT) | {"normal": text, "disabled": FAINT}
        return colours(
            **{f"{state}_bg": colour for state, colour in grounds.items()},
            **{f"{state}_text": colour for state, colour in texts.items()},
        )

    shape = {"shape": "rounded_rectangle", "shape_corner_radius": str(round(5 * scale)), "shadow_width": "0"}
    flat = {**shape, "border_width": "0", "text_horiz_alignment_padding": "0"}
    field = {
        "colours": colours(
            dark_bg=MAP, normal_border=BORDER, normal_text=TEXT, selected_bg=ACCENT, selected_text=TEXT
        ),
        "font": font(BODY),
        "misc": {**shape, "border_width": "1", "padding": f"{round(5 * scale)},1"},
    }
    return {
        "button": {"colours": button(CONTROL), "font": font(BODY), "misc": flat},
        "@primary": {"colours": button(ACCENT)},
        "@icon": {"font": font(Style(18))},
        "@tab": {"colours": button(PANEL, MUTED)},
        "@chip": {"colours": button(CARD, MUTED, mix(ACCENT, 0.65, CARD)), "font": font(SMALL)},
        "text_entry_line": field,
        "text_entry_box": field,
        "text_box": field,
    }
