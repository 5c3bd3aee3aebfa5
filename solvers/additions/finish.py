"""A local finish: SciPy's SLSQP on finite differences, with every evaluation passing through the driver."""

import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from queue import SimpleQueue

import numpy as np

from solvers.core.problem import Array, Scored
from solvers.core.protocol import Task

FINISH_PER_VARIABLE = 200
_DIFFERENCE = 1e-6
_MARGIN = 1e-11
_PRECISION = 1e-13


class _Abandoned(Exception):
    """The finish has no budget left, or met values that it cannot use."""


def local_finish(task: Task, start: Array, evaluations: int) -> Generator[Array, Scored, int]:
    """Yield the batches of a local search from ``start``, and return how many points they held.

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

    def work() -> None:
        try:
            with suppress(_Abandoned), np.errstate(all="ignore"):
                _descend(task, start, score)
            questions.put(None)
        except Exception as error:
            questions.put(error)

    threading.Thread(target=work, name="local finish", daemon=True).start()
    spent = 0
    try:
        while (points := questions.get()) is not None:
            if isinstance(points, Exception):
                raise points
            if spent + len(points) > evaluations:
                break
            spent += len(points)
            answers.put((yield points))
    finally:
        answers.put(None)
    return spent


def _descend(task: Task, start: Array, score: Callable[[Array], Scored]) -> None:
    from scipy.optimize import minimize

    free = np.flatnonzero(~task.integer & (task.upper > task.lower))
    if not len(free):
        return
    low, width, size = task.lower[free], (task.upper - task.lower)[free], len(free)
    stencil = _DIFFERENCE * np.vstack((np.zeros(size), np.eye(size), -np.eye(size)))
    latest: dict[bytes, tuple[Array, Array]] = {}

    def probe(unit: Array) -> tuple[Array, Array]:
        """Return the objective and every constraint as g <= 0, with their slopes, in the unit box."""
        key = unit.tobytes()
        if key not in latest:
            if not np.isfinite(unit).all():
                raise _Abandoned
            units = np.clip(unit + stencil, 0.0, 1.0)
            points = np.tile(start, (len(units), 1))
            points[:, free] = np.minimum(low + units * width, task.upper[free])
            scored = score(points)
            slack, equalities = task.equality_tolerance, scored.equalities
            values = np.column_stack(
                (scored.objective, scored.inequalities, equalities - slack, -equalities - slack)
            )
            if not np.isfinite(values).all():
                raise _Abandoned
            spans = np.diagonal(units[1 : size + 1] - units[size + 1 :])
            latest.clear()
            latest[key] = values[0], (values[1 : size + 1] - values[size + 1 :]).T / spans
        return latest[key]

    origin = np.clip((start[free] - low) / width, 0.0, 1.0)
    norms = np.linalg.norm(probe(origin)[1], axis=1)
    scale = 1.0 / np.where(norms > 0, norms, 1.0)
    # SLSQP ends on its constraints to within rounding, on either side, so it aims just inside them.
    inside = {
        "type": "ineq",
        "fun": lambda unit: -(probe(unit)[0] * scale)[1:] - _MARGIN,
        "jac": lambda unit: -(probe(unit)[1] * scale[:, None])[1:],
    }
    minimize(
        lambda unit: probe(unit)[0][0] * scale[0],
        origin,
        jac=lambda unit: probe(unit)[1][0] * scale[0],
        method="SLSQP",
        bounds=[(0.0, 1.0)] * size,
        constraints=[inside] if len(scale) > 1 else [],
        options={"ftol": _PRECISION, "maxiter": 200},
    )
