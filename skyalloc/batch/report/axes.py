"""The look that all figures of a report share, and how one becomes SVG."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from skyalloc.batch.kinds import Kind
from solvers.core.problem import Array

WIDTH_INCHES = 8.6
INK = "#1d2530"
WARNING = "#b3261e"

_LINEAR_SPAN = 20

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": "#8a939f",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#eceef2",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    # Text stays text, so the reader's own fonts draw names in any script.
    "svg.fonttype": "none",
    "svg.hashsalt": "skyalloc",
}


class SvgFigure(NamedTuple):
    """A figure as SVG, with the caption that explains it."""

    name: str
    caption: str
    svg: str


@contextmanager
def report_style() -> Iterator[None]:
    """Draw in one style, whatever the user's own matplotlib settings are."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


def svg_of(figure: Figure) -> str:
    """Return a figure as SVG that is the same each time."""
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()


def score_label(kind: Kind) -> str:
    """Return the title of an axis of scores."""
    return f"{kind.score[0].upper()}{kind.score[1:]} (lower is better)"


def wrapped(label: str, width: int = 36) -> str:
    """Fit a name into two lines."""
    return textwrap.fill(label, width, max_lines=2, placeholder="…")


def score_axis(axis: Axis, kind: Kind, scores: Array) -> float:
    """Scale an axis, and return its upper end. Scores far apart get a scale that is linear only near 0."""
    axes: Any = axis.axes
    set_scale, set_limits = (
        (axes.set_xscale, axes.set_xlim) if axis is axes.xaxis else (axes.set_yscale, axes.set_ylim)
    )
    positive = scores[np.isfinite(scores) & (scores > 0)]
    whole = math.isinf(kind.resolution)
    largest = min(float(positive.max(initial=1.0 if whole else 10 * kind.resolution)), 1e100)
    smallest = max(kind.resolution, float(positive.min(initial=largest)))
    if largest < _LINEAR_SPAN * smallest:
        top = 1.05 * largest
        set_limits(-0.03 * top, top)
        _ticks(
            axis,
            [x for x in MaxNLocator(7, integer=whole, steps=[1, 2, 5, 10]).tick_values(0, top) if x <= top],
            kind.show,
        )
        return top
    low, high = math.floor(math.log10(smallest) + 1e-9), math.floor(math.log10(largest))
    stride = math.ceil((high - low) / 6)
    top = largest * 1.5**stride
    set_scale("symlog", linthresh=10.0**low, linscale=0.8 * stride)
    set_limits(-0.15 * 10.0**low, top)
    _ticks(axis, [0.0, *(10.0**power for power in range(low, high + 1, stride))], kind.show)
    return top


def decade_ticks(axis: Axis, most: int = 6) -> None:
    """Label a logarithmic axis, whose limits are set, in plain numbers."""
    low, high = np.log10(axis.get_view_interval())
    powers = range(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1)
    _ticks(axis, [10.0**power for power in powers[:: math.ceil(len(powers) / most)]], _short)


def _short(value: float) -> str:
    for size, letter in ((1e6, "M"), (1e3, "k")):
        if value >= size:
            return f"{value / size:g}{letter}"
    return f"{value:.6f}".rstrip("0").rstrip(".")


def _ticks(axis: Axis, places: list[float], show: Callable[[float], str]) -> None:
    axis.set_major_locator(FixedLocator(places))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: show(value)))
