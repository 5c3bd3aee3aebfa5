"""A local finish: SciPy's SLSQP on finite differences, with every evaluation passing through the driver."""

import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import lru_cache
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np

from solvers.core.problem import Array, Scored
from solvers.core.protocol import Task

FINISH_PER_VARIABLE = 200
"""The evaluations that a finish may take, for each variable and one more."""

_DIFFERENCE, _INSET, _MARGIN, _PRECISION = 1e-6, 1e-13, 1e-11, 1e-13
_WIDEST_MARGIN = 1e-5  # in the units of a constraint, so that a steep equality keeps its band
_JUMP, _BISECTIONS = 100.0, 24  # a difference this many times the usual slope is a jump
_UNDEFINED = 1e30  # makes the line search step back


class Finished(NamedTuple):
    """The evaluations of a finish, its least feasible objective or infinity, and whether it met a jump."""

    evaluations: int
    objective: float
    met_edge: bool


class _Abandoned(Exception):
    """The finish has no budget left, or met values that it cannot use."""


class _NewBound(Exception):
    """An edge has become a bound, so SLSQP must begin again."""


def local_finish(task: Task, start: Array, evaluations: int) -> Generator[Array, Scored, Finished]:
    """Yield the batches of a local search from ``start``, and return how it ended.

    Whole-number variables stay as they are. SLSQP calls a function where a solver must yield, so it runs
    in a thread. The two take strict turns, which keeps the search repeatable.
    """
    questions: SimpleQueue[Array | Exception | None] = SimpleQueue()
    answers: SimpleQueue[Scored | None] = SimpleQueue()

    def score(points: Array) -> Scored:
        questions.put(points)
        scored = answers.get()
        if scored is None:
            raise _Abandoned
        return scored

    descent = _Descent(task, start, score)

    def work() -> None:
        try:
            with suppress(_Abandoned), np.errstate(all="ignore"):
                descent.run()
            questions.put(None)
        except Exception as error:
            questions.put(error)

    threading.Thread(target=work, name="local finish", daemon=True).start()
    spent, least = 0, np.inf
    try:
        while (points := questions.get()) is not None:
            if isinstance(points, Exception):
                raise points
            if spent + len(points) > evaluations:
                break
            spent += len(points)
            scored = yield points
            least = float(scored.objective.min(initial=least, where=scored.violation == 0))
            answers.put(scored)
    finally:
        answers.put(None)
    return Finished(spent, least, descent.met_edge)


class _Descent:
    """SLSQP on the free variables, scaled to the unit cube.

    A point's row of values is its objective, then each constraint as g <= 0, or NaN if any is undefined.
    Where a value jumps up or becomes undefined along a variable, that edge is made a bound.
    """

    def __init__(self, task: Task, start: Array, score: Callable[[Array], Scored]) -> None:
        self._task, self._start, self._score = task, start, score
        self._free = free = np.flatnonzero(~task.integer & (task.upper > task.lower))
        self._low, self._width = task.lower[free], (task.upper - task.lower)[free]
        self._bounds = np.array([np.zeros(len(free)), np.ones(len(free))])
        self._unit = np.clip((start[free] - self._low) / self._width, 0.0, 1.0)
        self._norms, self.met_edge = np.zeros(1), False
        self._values = lru_cache(1)(lambda key: self._defined_row(np.frombuffer(key)))
        self._slopes = lru_cache(1)(lambda key: self._differences(np.frombuffer(key)))

    def run(self) -> None:
        """Descend until SLSQP ends with no new edge."""
        while len(self._free):
            with suppress(_NewBound):
                self._slsqp()
                break

    def _slsqp(self) -> None:
        from scipy.optimize import minimize

        norms = np.linalg.norm(self._slopes(self._unit.tobytes()), axis=1)
        self._norms = np.where(norms > 0, norms, 1.0)

        def values(unit: Array) -> Array:
            return np.nan_to_num(self._values(unit.tobytes()) / self._norms, nan=_UNDEFINED)

        def slopes(unit: Array) -> Array:
            return self._slopes(unit.tobytes()) / self._norms[:, None]

        # SLSQP ends on its constraints to within rounding, on either side, so it aims just inside them.
        margin = np.minimum(_MARGIN, _WIDEST_MARGIN / self._norms[1:])
        inside = {"type": "ineq", "fun": lambda u: -values(u)[1:] - margin, "jac": lambda u: -slopes(u)[1:]}
        minimize(
            lambda unit: values(unit)[0],
            self._unit,
            jac=lambda unit: slopes(unit)[0].copy(),  # SLSQP misreads a row that is not contiguous
            method="SLSQP",
            bounds=self._bounds.T,
            constraints=[inside] if len(norms) > 1 else [],
            options={"ftol": _PRECISION, "maxiter": 1000},
        )

    def _rows(self, units: Array) -> Array:
        if not np.isfinite(units).all():
            raise _Abandoned
        points = np.tile(self._start, (len(units), 1))
        points[:, self._free] = np.minimum(self._low + units * self._width, self._task.upper[self._free])
        _, objective, _, inequalities, equalities = self._score(points)
        slack = self._task.equality_tolerance
        rows = np.column_stack((objective, inequalities, equalities - slack, -equalities - slack))
        return np.where(np.isfinite(rows).all(axis=1, keepdims=True), rows, np.nan)

    def _defined_row(self, unit: Array) -> Array:
        """Score a point. If it is undefined on a bound, as x log x is, move such bounds just inside."""
        row, inner = self._rows(unit[None])[0], np.clip(unit, _INSET, 1 - _INSET)
        if np.isnan(row[0]) and (moved := inner != unit).any():
            self._bounds[:, moved] = np.clip(self._bounds[:, moved], _INSET, 1 - _INSET)
            return self._rows(inner[None])[0]
        return row

    def _differences(self, unit: Array) -> Array:
        """Return central differences, or one-sided ones beside a bound or an edge."""
        centre, size = self._values(unit.tobytes()), len(unit)
        if np.isnan(centre[0]):
            raise _Abandoned
        unit = np.clip(unit, *self._bounds)
        probes = np.clip(unit + _DIFFERENCE * np.array([-np.eye(size), np.eye(size)]), *self._bounds)
        steps = (probes - unit).sum(axis=2, keepdims=True)
        rises = self._rows(probes.reshape(-1, size)).reshape(2, size, -1) - centre
        steepness = np.abs(rises) / _DIFFERENCE
        usual = np.maximum(self._norms, np.linalg.norm(np.nan_to_num(np.fmin(*steepness)), axis=0))
        jumps = ~(steepness <= _JUMP * np.where(usual > 0, usual, np.inf))
        edges = np.argwhere((jumps & ~(rises < 0)).any(axis=2) & (np.abs(steps[..., 0]) > 0))
        for side, gene in edges:
            self._bounds[side, gene] = self._edge(unit, probes[side, gene], centre, rises[side, gene])[gene]
        if len(edges):
            self._unit, self.met_edge = unit, True
            raise _NewBound
        spans = np.where(jumps, 0.0, np.abs(steps)).sum(axis=0)
        before, after = np.where(jumps, 0.0, rises)
        return ((after - before) / np.where(spans > 0, spans, 1.0)).T

    def _edge(self, near: Array, far: Array, centre: Array, rise: Array) -> Array:
        """Bisect for the last point before a jump."""
        column = np.argmax(rise / self._norms)
        for _ in range(_BISECTIONS):
            middle = (near + far) / 2
            risen = self._rows(middle[None])[0, column] - centre[column]
            near, far = (near, middle) if np.isnan(risen) or risen > rise[column] / 2 else (middle, far)
        return near
