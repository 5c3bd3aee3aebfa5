"""The one loop that runs every solver: it counts evaluations, keeps the best and stops."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.core.compile_events import working_time
from solvers.core.errors import SettingError, SolverError, call_guarded
from solvers.core.problem import Array, Problem, Scored, first_ranked, greatest
from solvers.core.protocol import Method, Observer, Parameters, StagedSolver, Task

_UNLIMITED = 10**12


class Improvement(NamedTuple):
    """A new best point, as it stood at the end of the batch that found it.

    Attributes:
        evaluations: How many points had been tried.
        objective: Its value.
        violation: How far it breaks the constraints.
        seconds: How long the search had run.
    """

    evaluations: int
    objective: float
    violation: float
    seconds: float


@dataclass(frozen=True, eq=False)
class Result:
    """The best point of a search.

    Attributes:
        x: The point. If none kept the constraints, it is the one that broke them least.
        objective: Its value. If every point gave NaN, this is NaN and the result is infeasible.
        violation: How far it breaks the constraints, or 0 if it keeps them.
        evaluations: How many points were tried.
        generations: How many generations were finished.
        seconds: The time that the search took.
        history: An entry for each time that the best point improved.
    """

    x: Array
    objective: float
    violation: float
    evaluations: int
    generations: int
    seconds: float
    history: tuple[Improvement, ...]

    @property
    def feasible(self) -> bool:
        """Whether ``x`` keeps every constraint."""
        return self.violation == 0


def check_budget(evaluations: int | None, time_limit: float | None) -> None:
    """Refuse a budget that allows no work."""
    if evaluations is not None and evaluations < 1:
        raise SettingError(f"evaluations must be at least 1, not {evaluations}")
    if time_limit is not None and not time_limit > 0:
        raise SettingError(f"the time limit must be above 0 seconds, not {time_limit}")


def settle_budget(
    evaluations: int | None, time_limit: float | None, parameters: Parameters, default: int
) -> int:
    """Return the evaluations to allow. A limit on time or generations, given alone, is the only limit."""
    if evaluations is not None:
        return evaluations
    return _UNLIMITED if time_limit or parameters.generations else default


def whole(name: str, number: object) -> int:
    """Return a seed or a count. It accepts 1e5 as well as 100000."""
    if isinstance(number, int | np.integer) or (isinstance(number, float) and number.is_integer()):
        return int(number)
    raise SettingError(f"{name} must be a whole number, not {number!r}")


def generator(seed: int) -> np.random.Generator:
    """Return the random stream of a seed."""
    if seed < 0:
        raise SettingError(f"the seed must be 0 or more, not {seed}")
    return np.random.default_rng(seed)


class Search:
    """One run of a solver on a problem, which can be stepped or run to its end.

    ``start`` is scored first and stands unless bettered. ``time_limit`` counts the seconds spent in
    steps, apart from loading and compiling kernels. It is checked between calls of the problem, so a run
    that it ends does not repeat.
    """

    _observer: Observer | None = None

    def __init__(
        self,
        problem: Problem,
        method: Method,
        parameters: Parameters,
        *,
        seed: int,
        evaluations: int,
        time_limit: float | None = None,
        start: Array | None = None,
    ) -> None:
        check_budget(evaluations, time_limit)
        self.problem, self._method = problem, method
        self.evaluations = 0
        self.seconds = 0.0
        self._budget = evaluations
        self._time_limit = time_limit or math.inf
        self._generation_limit = parameters.generations or math.inf
        self._batches, self._part = 0, 1
        self._history: list[Improvement] = []
        self._best = problem.lower
        began = working_time()
        if start is not None:
            start = self._evaluate(start[None, :], began).x[0]
        kinds = problem.categorical, problem.equality_tolerance
        task = Task(*problem.box, problem.whole.copy(), evaluations, *kinds, start)
        self.solver = call_guarded(
            "the solver", method.build, task, parameters, generator(seed), plugin=method
        )
        self.seconds += working_time() - began

    @property
    def generation(self) -> int:
        """The count of finished generations."""
        return getattr(self.solver, "generation", self._batches)

    @property
    def done(self) -> bool:
        """Whether the budget of evaluations, generations or time is spent."""
        return self.evaluations > 0 and (
            self.evaluations >= self._budget
            or self.seconds >= self._time_limit
            or self.generation >= self._generation_limit
        )

    def report_to(self, observer: Observer) -> None:
        """Tell ``observer`` of the start, of each batch, and of each operator that the solver reports."""
        self._observer = observer
        if isinstance(self.solver, StagedSolver):
            self.solver.observer = observer
        if self._history:
            observer("start", genes=self._best[None], best=self._history[-1])

    def step(self) -> None:
        """Run one generation, or what the budget leaves of it."""
        generation = self.generation
        while self.generation == generation and not self.done:
            self._run_batch()

    def run(self, callback: Callable[[Result], object] | None = None) -> Result:
        """Spend the rest of the budget. ``callback`` gets the best so far after each batch: true stops."""
        while not self.done:
            self._run_batch()
            if callback is not None:
                began = working_time()
                if callback(self.result()):
                    break
                self.seconds += working_time() - began
        return self.result()

    def result(self) -> Result:
        """Return the best point so far, taking the first step if nothing has been scored yet."""
        if not self._history:
            self.step()
        _, objective, violation, _ = self._history[-1]
        if math.isinf(violation) and math.isinf(objective):
            objective = math.nan
        history = tuple(self._history)
        return Result(
            self._best.copy(), objective, violation, self.evaluations, self.generation, self.seconds, history
        )

    def _run_batch(self) -> None:
        began = working_time()
        points = self._ask()
        allowed = points[: self._budget - self.evaluations]
        if self._time_limit == math.inf or self.problem.improve is not None:  # a repair watches the clock
            scored: Scored | None = self._evaluate(allowed, began)
        else:
            scored = self._evaluate_in_time(allowed, began)
        if scored is not None and len(scored.x) == len(points):
            call_guarded("the solver", lambda: self.solver.tell(scored), plugin=self._method)
            self._batches += 1
        self.seconds += working_time() - began

    def _evaluate_in_time(self, points: Array, began: float) -> Scored | None:
        """Score a batch in parts that each take a quarter of the time left at most. None if time runs out."""
        deadline, parts = began + self._time_limit - self.seconds, []
        while len(points):
            if (now := working_time()) >= deadline and self._history:
                return None
            part, points = points[: self._part], points[self._part :]
            parts.append(self._evaluate(part, began))
            later = working_time()
            fitting = len(part) * (deadline - later) / max(4 * (later - now), 1e-9)
            most = max(4 * len(part), self._part) if self.problem.vectorized else 1
            self._part = int(min(max(fitting, 1), most))
        return parts[0] if len(parts) == 1 else Scored(*map(np.concatenate, zip(*parts, strict=True)))

    def _ask(self) -> Array:
        points = call_guarded(
            "the solver", lambda: np.asarray(self.solver.ask(), dtype=float), plugin=self._method
        )
        size = len(self._best)
        if points.ndim != 2 or points.shape[1] != size or not len(points):
            raise SolverError(f"ask() must return a (P, {size}) array with P >= 1, not {points.shape}")
        if math.isnan(greatest(points)):
            raise SolverError("ask() returned a point with NaN in it")
        return points

    def _evaluate(self, points: Array, began: float) -> Scored:
        if self._observer:
            self._observer("decode", genes=self.problem.decode(points))
        scored = self.problem.score(points)
        self.evaluations += len(points)
        first = first_ranked(scored.objective, scored.violation)
        objective, violation = float(scored.objective[first]), float(scored.violation[first])
        best = self._history[-1] if self._history else None
        if best is None or (violation, objective) < (best.violation, best.objective):
            self._best = scored.x[first].copy()
            seconds = self.seconds + working_time() - began
            self._history.append(Improvement(self.evaluations, objective, violation, seconds))
        if self._observer:
            self._observer("score", scored=scored, best=self._history[-1])
        return scored
