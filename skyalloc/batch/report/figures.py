"""The figures of a report. Their size does not grow with the number of runs."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from skyalloc.batch.judge.ranking import Standing
from skyalloc.batch.judge.results import OUTCOMES, Results
from skyalloc.batch.judge.statistics import quantiles
from skyalloc.batch.kinds import percent, share
from skyalloc.batch.report import axes as drawing
from skyalloc.batch.report.axes import SvgFigure
from skyalloc.batch.report.convergence import draw_convergence
from skyalloc.batch.report.method_styles import Methods
from solvers.core.problem import Array

_DOTS = 150
_OUTCOME_COLOURS = ("#0072b2", "#8a939f", "#b98500", "#d55e00", "#882255", "#1d2530")


def draw_figures(results: Results, standings: list[Standing]) -> dict[str, SvgFigure]:
    """Return each figure that suits the kind of study, by name."""
    with drawing.report_style():
        return {picture.name: picture for picture in _figures(results, standings)}


def _figures(results: Results, standings: list[Standing]) -> Iterator[SvgFigure]:
    yield _distribution(results, standings)
    if results.design.kind == "engagement":
        yield _outcomes(results, standings)
    if results.kind.hit:
        yield draw_convergence(results, standings)
        yield _time_to_target(results, standings)


def _rows(standings: list[Standing], margin_inches: float) -> tuple[Figure, Axes]:
    """Start a figure with a row for each contender, the best at the top."""
    figure = Figure((drawing.WIDTH_INCHES, margin_inches + 0.38 * len(standings)))
    axes = figure.add_subplot()
    axes.set_yticks(range(len(standings)), [drawing.wrapped(standing.label) for standing in standings])
    axes.set_ylim(len(standings) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")
    axes.spines["left"].set_visible(False)
    return figure, axes


def _distribution(results: Results, standings: list[Standing]) -> SvgFigure:
    figure, axes = _rows(standings, 0.7)
    top = drawing.score_axis(axes.xaxis, results.kind, results.score)
    rng = np.random.default_rng(0)
    methods = Methods(results.design, standings)
    for place, standing in enumerate(standings):
        scores, colour = np.sort(results.score[standing.contender], axis=None), methods.colour(standing)
        dots = scores[np.linspace(0, len(scores) - 1, min(_DOTS, len(scores))).round().astype(int)]
        dots = dots[np.isfinite(dots)]
        axes.plot(
            dots, place + rng.uniform(-0.2, 0.2, len(dots)), "o", color=colour, ms=3.5, alpha=0.55, mew=0
        )
        low, high = np.minimum(quantiles(scores, (0.25, 0.75)), top)
        axes.barh(place, high - low, 0.6, low, color=colour, alpha=0.18)
        if math.isfinite(standing.median):
            axes.vlines(
                standing.median, place - 0.33, place + 0.33, color=drawing.INK, linewidth=1.6, zorder=3
            )
        if lost := np.isinf(scores).mean():
            axes.text(
                1.01,
                place,
                f"{share(lost)} at ∞",
                transform=axes.get_yaxis_transform(),
                va="center",
                color=drawing.WARNING,
            )
    axes.set_xlabel(drawing.score_label(results.kind))
    dot = (
        "Each dot is a run" if results.score[0].size <= _DOTS else "The dots are runs, evenly spaced by rank"
    )
    caption = f"{dot}. The bar is the median, and the box holds the middle half of the runs."
    if axes.get_xscale() != "linear":
        caption += " The scale is linear up to the first mark after 0, and logarithmic beyond."
    if not results.feasible.all():
        caption += " Failed and infeasible runs lie at ∞."
    return SvgFigure("distribution", caption, drawing.svg_of(figure))


def _outcomes(results: Results, standings: list[Standing]) -> SvgFigure:
    figure, axes = _rows(standings, 1.0)
    left = np.zeros(len(standings))
    for outcome, colour in zip(OUTCOMES, _OUTCOME_COLOURS, strict=True):
        shares = np.array([results.outcomes[s.contender][outcome] for s in standings]) / results.score[0].size
        if shares.any():
            bars = axes.barh(range(len(standings)), shares, 0.68, left, color=colour, label=outcome)
            labels = [share(part) if part >= 0.06 else "" for part in shares]
            axes.bar_label(bars, labels, label_type="center", color="white")
            left += shares
    axes.set(xlim=(0, 1), xlabel="Share of engagements")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper center", ncols=len(OUTCOMES))
    caption = (
        "Blue wins if red has no fighter left, and loses if it has none itself. In a draw neither side has "
        "any. An undecided engagement runs out of time or missiles."
    )
    return SvgFigure("outcomes", caption, drawing.svg_of(figure))


def _time_to_target(results: Results, standings: list[Standing]) -> SvgFigure:
    methods = Methods(results.design, standings)
    standings = methods.shown
    columns = min(len(standings), 4)
    figure = Figure((drawing.WIDTH_INCHES, 3.2 + 0.3 * math.ceil(len(standings) / columns)))
    panels = figure.subplots(1, 2, sharey=True)
    for axes, measure, least in zip(panels, ("evaluations", "seconds"), (1.0, 1e-5), strict=True):
        reached = np.maximum(results.measures[f"target_{measure}"], least)
        end = max(10 * least, float(np.nan_to_num(results.measures[measure]).max())) * 1.2
        start = 10.0 ** math.floor(math.log10(np.nan_to_num(reached, nan=np.inf).min(initial=end / 10)))
        curves = []
        for standing in standings:
            times, shares = _ecdf(reached[standing.contender], start, end)
            curves += axes.step(times, shares, where="post", **methods.line_among_presets(standing))
        axes.set(xscale="log", xlim=(start / 1.2, end), ylim=(-0.03, 1.03), xlabel=measure.title())
        drawing.decade_ticks(axes.xaxis)
        if np.isnan(reached).all():
            axes.text(
                0.5,
                0.5,
                "no run reached the target",
                ha="center",
                transform=axes.transAxes,
                color=drawing.WARNING,
            )
    panels[0].set_ylabel("Runs that have reached the target")
    panels[0].yaxis.set_major_formatter(PercentFormatter(1))
    labels = [drawing.wrapped(standing.label, 24) for standing in standings]
    figure.legend(curves, labels, loc="outside upper center", ncols=columns, handlelength=2.6)
    allocation = results.design.kind == "allocation"
    target = f"a gap of {percent(results.design.target_gap)}" if allocation else "success"
    caption = (
        f"The share of all runs that have reached {target}. Higher and further left is better, and a "
        "curve that stays under 100% has runs that never got there."
    )
    return SvgFigure("time-to-target", caption + methods.left_out, drawing.svg_of(figure))


def _ecdf(reached: Array, start: float, end: float) -> tuple[Array, Array]:
    """Return the steps of a distribution in which NaN, a run that never arrives, still counts."""
    times = np.geomspace(start, end, 200)
    shares = np.searchsorted(np.sort(reached, axis=None), times, side="right") / reached.size
    return np.append(start / 1.2, times), np.append(0.0, shares)
