"""The stored runs of a study as arrays, a few numbers for each run."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from skyalloc.batch.judge.selection import Selection, select_runs
from skyalloc.batch.judge.statistics import quantiles
from skyalloc.batch.store.folder import Folder
from skyalloc.batch.store.run_records import CHECKPOINTS_PER_DECADE, Reference, RunRecord
from solvers.core.problem import Array

OUTCOMES = ("win", "undecided", "draw", "loss", "infeasible", "failed")
"""How an engagement ends for blue, best first."""

_MEASURES = ("evaluations", "moves", "seconds", "target_evaluations", "target_seconds")
_ENGAGEMENT_MEASURES = ("red_lost", "blue_lost", "missiles_fired", "expected_kills", "missiles_wasted")
_KEPT_ERRORS = 3
_TIE_DIGITS = {"allocation": 9, "optimization": 8}
_POINTS_PER_INDIVIDUAL = 4  # the most of any method: a pair of individuals with two chains each
_USUAL_POPULATION = 100


class HeldRuns(NamedTuple):
    """Stands for a folder, with its runs and references in memory, by number."""

    runs: Sequence[RunRecord]
    references: Sequence[Reference]


class Results:
    """Each array is (contenders, instances, seeds).

    ``score`` is the gap, or the objective where there is no reference. It and ``objective`` are +inf
    for a run that failed or is infeasible. ``merit`` is what ranks are taken of: the score, rounded so
    that the last bits of a sum decide nothing. ``measures`` are NaN where a run has none.
    ``at_start`` marks the runs that reached the target with their starting plan or first batch of points.
    Of an unfinished study, the arrays and ``design`` cover the runs in ``selection``.
    """

    def __init__(self, folder: Folder | HeldRuns, selection: Selection | None = None) -> None:
        if selection is None:
            assert not isinstance(folder, HeldRuns), "runs in memory come with their selection"
            selection = select_runs(folder)
        self._numbers = selection.numbers
        self._runs = folder.runs
        self.design = design = selection.design
        self.kind = design.wording
        self.labels = [contender.label for contender in design.contenders]
        self.references = [folder.references[i] for i in selection.instances] if self.kind.hit else []
        shape = (len(self.labels), len(design.instances), design.seeds)
        self.objective, self.score = np.full(shape, np.inf), np.full(shape, np.inf)
        self.feasible, self.failed, self.hit = np.zeros((3, *shape), dtype=bool)
        names = (*_MEASURES, *(_ENGAGEMENT_MEASURES if design.kind == "engagement" else ()))
        self.measures = {name: np.full(shape, np.nan) for name in names}
        self.outcomes: list[Counter[str]] = [Counter() for _ in self.labels]
        self.errors: list[Counter[str]] = [Counter() for _ in self.labels]
        self._first_batch = np.ones(len(self.labels))
        for contender in range(len(self.labels)):
            for instance, repeat, run in self._runs_of(contender):
                self._add((contender, instance, repeat), run)
        # Over a bound of 0 every other plan has an infinite gap, but still ranks by its objective.
        merit = np.where(np.isfinite(self.score), self.score, self.objective)
        self.merit = merit.round(_TIE_DIGITS.get(design.kind, 12))
        self.at_start = self.measures["target_evaluations"] <= self._first_batch[:, None, None]

    def _runs_of(self, contender: int) -> Iterator[tuple[int, int, RunRecord]]:
        for instance, repeat in np.ndindex(self.score.shape[1:]):
            yield instance, repeat, self._runs[self._numbers[contender, instance, repeat]]

    def _add(self, at: tuple[int, int, int], run: RunRecord) -> None:
        self.feasible[at], self.failed[at], self.hit[at] = run.feasible, run.error is not None, run.hit
        if run.feasible:
            self.objective[at] = run.objective
            self.score[at] = run.objective if run.gap is None else run.gap
        for name, values in self.measures.items():
            values[at] = getattr(run, name) if name in _MEASURES else run.details.get(name)
        self._note_first_batch(at[0], run)
        self.outcomes[at[0]][str(run.details.get("outcome")) if run.feasible else run.status] += 1
        errors = self.errors[at[0]]
        refused = run.details.get("refused")
        if cause := run.error or (refused and f"infeasible: {refused}"):
            errors[str(cause) if cause in errors or len(errors) < _KEPT_ERRORS else "other causes"] += 1

    def _note_first_batch(self, contender: int, run: RunRecord) -> None:
        """Keep the size of a contender's first batch of points, which its runs do not record.

        Progress is stamped at the end of a batch, and a starting plan at 1. So it is the least other stamp
        in any run, unless that is more than one population could give.
        """
        population = self.design.contenders[contender].parameters.get("population")
        most = 1 + _POINTS_PER_INDIVIDUAL * (population if isinstance(population, int) else _USUAL_POPULATION)
        stamp, known = next((count for count, _ in run.trace if count > 1), 1), self._first_batch[contender]
        if 1 < stamp <= most and (known == 1 or stamp < known):
            self._first_batch[contender] = stamp

    def searches(self, contender: int) -> bool:
        """Tell whether a contender works by evaluations, as ``greedy`` and ``exact`` do not."""
        return bool(
            self.design.contenders[contender].parameters
            or (self.measures["evaluations"][contender] > 1).any()
        )

    def to_target(self, measure: str, contender: int) -> Array:
        """Return the ``evaluations`` or ``seconds`` that each run took to the target, or +inf for a miss."""
        return np.nan_to_num(self.measures[f"target_{measure}"][contender], nan=np.inf)

    def expected_running_time(self, measure: str, contender: int) -> float | None:
        """Return the ``evaluations`` or ``seconds`` spent short of the target, per run that reaches it.

        A failed run leaves no count, so it is charged the most that any run spent on its instance.
        """
        taken, spent = self.to_target(measure, contender), self.measures[measure]
        if not (reached := np.isfinite(taken)).any():
            return None
        most = np.nan_to_num(spent).max(axis=(0, 2))[:, None]
        whole = np.where(np.isnan(spent[contender]), most, spent[contender])
        return float(np.where(reached, taken, whole).sum() / reached.sum())

    def typical(self, measure: str, contender: int) -> float | None:
        """Return the median of a measure over the runs that have it."""
        values = self.measures[measure][contender]
        values = values[~np.isnan(values)]
        return float(np.median(values)) if len(values) else None

    def checkpoints(self) -> Array:
        """Return the counts of evaluations at which progress is known, up to the largest spent."""
        most = max(2.0, np.nan_to_num(self.measures["evaluations"]).max())
        steps = np.arange(math.ceil(CHECKPOINTS_PER_DECADE * math.log10(most)))
        return np.unique(np.append(np.floor(10 ** (steps / CHECKPOINTS_PER_DECADE)), most))

    def progress(self, contender: int, checkpoints: Array) -> Array:
        """Return the lower quartile, median and upper quartile of the gap at each checkpoint.

        A fourth row holds the share of runs that have a feasible result by then.
        """
        gaps = np.full((self.score[contender].size, len(checkpoints)), np.inf, dtype=np.float32)
        feasible = np.zeros(len(checkpoints))
        with np.errstate(over="ignore"):
            for row, (_, _, run) in zip(gaps, self._runs_of(contender), strict=True):
                if run.trace:
                    feasible += checkpoints >= run.trace[0][0]
                for evaluations, gap in run.trace:
                    row[np.searchsorted(checkpoints, evaluations) :] = gap
        low, high = np.transpose([quantiles(column, (0.25, 0.75)) for column in gaps.T])
        return np.array(
            [low, [np.median(column) for column in gaps.T], high, feasible / len(gaps)], dtype=float
        )
