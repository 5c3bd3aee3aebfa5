"""Run a solver through the moments of an FDA problem, and measure each front against the true one."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from solvers.additions.for_shang import Qicca
from solvers.core.driver import generator
from solvers.core.errors import SettingError
from solvers.core.multiobjective import Points
from solvers.core.solve import DEFAULT_EVALUATIONS
from solvers.papers.shang_2013 import metrics
from solvers.presets import qicca_parameters
from solvers.problems.fda import FDA, MOMENTS_PER_UNIT, DynamicBenchmark

DEFAULT_MOMENTS = 10
TRUE_POINTS = 5000
"""The size of the sample that stands for a true front."""


@dataclass(frozen=True, eq=False)
class Moment:
    """The front at the end of one moment.

    Attributes:
        time: The problem's time, t.
        front: The points that were found, with their objectives.
        scores: The front's ``igd``, ``gd``, ``spacing``, ``spread`` and ``hypervolume``.
    """

    time: float
    front: Points
    scores: dict[str, float]


@dataclass(frozen=True, eq=False)
class Tracking:
    """A whole run on a problem that changes.

    Attributes:
        moments: The result of each moment.
        evaluations: How many points were tried in all.
        seconds: The time of the search alone.
    """

    moments: tuple[Moment, ...]
    evaluations: int
    seconds: float

    def mean(self, metric: str) -> float:
        """Return the mean of one metric over the moments.

        Args:
            metric: A key of a moment's ``scores``.
        """
        return float(np.mean([moment.scores[metric] for moment in self.moments]))

    @property
    def igd(self) -> float:
        """The mean IGD, the usual single figure for a run."""
        return self.mean("igd")


def measure(benchmark: DynamicBenchmark, when: float, front: Points) -> Moment:
    """Score a front. The hypervolume's corner lies a tenth of each range beyond the true front."""
    found, true = front.objectives, benchmark.front(when, TRUE_POINTS)
    scores = {
        "igd": metrics.inverted_generational_distance(found, true),
        "gd": metrics.generational_distance(found, true),
        "spacing": metrics.spacing(found),
        "spread": metrics.spread(found, true),
        "hypervolume": metrics.hypervolume(found, true.max(axis=0) + 0.1 * np.ptp(true, axis=0)),
    }
    return Moment(when, front, scores)


def track(
    name: str,
    *,
    preset: str = "tuned",
    settings: Mapping[str, object] | None = None,
    seed: int = 0,
    evaluations: int = DEFAULT_EVALUATIONS,
    moments: int = DEFAULT_MOMENTS,
    callback: Callable[[Tracking], object] = lambda _: None,
) -> Tracking:
    """Run QICCA on a problem with several objectives that change over time.

    Args:
        name: ``fda1`` to ``fda5``.
        preset: ``paper`` or ``tuned``.
        settings: Single settings to change in the preset, by name.
        seed: The seed of the random numbers, 0 or more. One seed gives one result.
        evaluations: The budget, which the moments share evenly.
        moments: How many moments to go through, at t = 0, 0.1 and so on.
        callback: Called with the run so far after each moment.

    Returns:
        The front that was found at each moment, and how near it is to the true one.

    Raises:
        SettingError: The name, a setting, the seed or the budget is wrong.
    """
    if name.lower() not in FDA:
        raise SettingError.unknown("dynamic problem", name, FDA)
    if not 1 <= moments <= evaluations:
        raise SettingError(
            f"a run needs at least one moment and an evaluation for each, not {evaluations} for {moments}"
        )
    benchmark, solver = FDA[name.lower()], Qicca(qicca_parameters(preset, settings), generator(seed))
    measured, seconds = [], 0.0
    for index in range(moments):
        when, began = index / MOMENTS_PER_UNIT, time.perf_counter()
        front = solver.advance(benchmark.at(when), evaluations * (index + 1) // moments - solver.evaluations)
        seconds += time.perf_counter() - began
        measured.append(measure(benchmark, when, front))
        callback(run := Tracking(tuple(measured), solver.evaluations, seconds))
    return run
