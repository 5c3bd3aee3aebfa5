"""The colours and symbols that the window, a notebook's map and a run's page share."""

Colour = tuple[int, int, int]

MAP = (14, 20, 30)
PANEL = (22, 29, 41)
CONTROL = (41, 52, 70)
BORDER = (48, 60, 80)
TEXT = (228, 234, 242)
MUTED = (148, 162, 182)

# The sides follow Okabe and Ito's palette, which stays distinct for colour-blind eyes.
BLUE = (86, 180, 233)
RED = (245, 121, 72)
GOLD = (240, 214, 96)
SIDES_ON_WHITE = {"blue": "#0072b2", "red": "#d55e00"}
"""The palette's darker pair, for a map that may be printed."""

OUTLINES = {
    "blue": [(0, 1), (0.72, -0.8), (0, -0.38), (-0.72, -0.8)],
    "red": [(0.09, 1.15), (0.09, 0.52), (0.68, -0.1), (0, -0.8), (-0.68, -0.1), (-0.09, 0.52), (-0.09, 1.15)],
}
"""A fighter of each side, with its nose at (0, 1). The sides differ in shape as well as in colour."""


def svg_path(side: str, radius: float) -> str:
    """Return a side's outline as an SVG path, heading north, about ``radius`` from centre to nose."""
    return "M" + "L".join(f"{x * radius:.1f},{-y * radius:.1f}" for x, y in OUTLINES[side]) + "Z"
