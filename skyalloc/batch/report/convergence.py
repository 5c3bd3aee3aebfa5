"""The convergence figure: a panel for each preset, with all its methods on one axis."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from skyalloc.batch.judge.presets import PRESET_TITLES
from skyalloc.batch.judge.ranking import Standing
from skyalloc.batch.judge.results import Results
from skyalloc.batch.kinds import Kind
from skyalloc.batch.report import axes as drawing
from skyalloc.batch.report.method_styles import Methods
from solvers.core.problem import Array

_MOST_BANDS = 5  # in a panel: more would hide the lines
_LEGEND_COLUMNS = 4


def draw_convergence(results: Results, standings: list[Standing]) -> drawing.SvgFigure:
    """Draw each method's gap as evaluations are spent, and its share of feasible runs if any run lags."""
    methods, checkpoints = Methods(results.design, standings), results.checkpoints()
    progress = {each.contender: results.progress(each.contender, checkpoints) for each in methods.shown}
    bands = {contender: rows[:3] for contender, rows in progress.items()}
    feasible = {contender: rows[3] for contender, rows in progress.items()}
    lagging = any(not share[-1] or ((share > 0) & (share < 1)).any() for share in feasible.values())
    presets = methods.presets or [""]
    legend_rows = math.ceil(len(methods.names) / _LEGEND_COLUMNS)
    figure = Figure((drawing.WIDTH_INCHES, 3.3 + 0.3 * legend_rows + 1.1 * lagging))
    heights = (3, 1) if lagging else (1,)
    grid = figure.subplots(
        len(heights), len(presets), sharex=True, sharey="row", squeeze=False, height_ratios=heights
    )
    top = drawing.score_axis(grid[0, 0].yaxis, results.kind, np.array(list(bands.values())))
    first = checkpoints[np.any(list(feasible.values()), axis=0)].min(initial=max(1, checkpoints[-1] / 10))
    grid[0, 0].set(xscale="log", xlim=(10 ** math.floor(math.log10(first)), 1.2 * max(10, checkpoints[-1])))
    drawing.decade_ticks(grid[0, 0].xaxis, 7 if len(presets) == 1 else 5)
    for panels, preset in zip(grid.T, presets, strict=True):
        members = [each for each in methods.shown if methods.preset(each) in (preset, "")]
        for each in members:
            style, band = methods.line(methods.name(each)), bands[each.contender]
            low, median, high = np.where(np.isfinite(band[1]), np.minimum(band, top), np.nan)
            if len(members) <= _MOST_BANDS:
                panels[0].fill_between(checkpoints, low, high, color=style["color"], alpha=0.14, linewidth=0)
            panels[0].plot(checkpoints, median, marker="o", ms=4, markevery=[-1], **style)
            if lagging:
                panels[1].plot(checkpoints, feasible[each.contender], **style)
        if preset:
            panels[0].set_title(f"{preset}: {PRESET_TITLES[preset]}", loc="left", fontweight="bold")
        _explain_missing_curves(
            panels[0], results.kind, {methods.name(e): bands[e.contender][1] for e in members}
        )
    grid[0, 0].set_ylabel(drawing.score_label(results.kind))
    if lagging:
        grid[1, 0].set(ylim=(-0.08, 1.08), yticks=(0, 0.5, 1), ylabel="Feasible runs")
        grid[1, 0].yaxis.set_major_formatter(PercentFormatter(1))
    figure.supxlabel("Evaluations", fontsize=9)
    keys = [Line2D([], [], **methods.line(name)) for name in methods.names]
    labels = [drawing.wrapped(name, 24) for name in methods.names]
    figure.legend(keys, labels, loc="outside upper center", ncols=_LEGEND_COLUMNS, handlelength=2.6)
    caption = (
        "The best gap so far: the line is the median run, and a band holds the middle half of the runs. "
        "A line starts once most runs have a feasible result, and a run that has ended keeps its last gap."
    )
    if lagging:
        caption += " Below is the share of runs that have a feasible result."
    return drawing.SvgFigure("convergence", caption + methods.left_out, drawing.svg_of(figure))


def _explain_missing_curves(axes: Axes, kind: Kind, medians: dict[str, Array]) -> None:
    """Say so in a panel where a method has no line, or where every line lies at 0 from its start."""
    known = [median[np.isfinite(median)] for median in medians.values()]
    if absent := [name for name, gaps in zip(medians, known, strict=True) if not len(gaps)]:
        note, colour = f"Most runs find nothing feasible: {', '.join(absent)}", drawing.WARNING
    elif all((gaps <= kind.resolution).all() for gaps in known):
        note, colour = "Every line is at 0 from its first result, so they coincide", drawing.INK
    else:
        return
    axes.text(0.04, 0.12, drawing.wrapped(note, 34), transform=axes.transAxes, color=colour)
