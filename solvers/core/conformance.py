"""The rules that every solver must keep, as checks that a plug-in's author can run too.

Run them all with ``check_solver(method)``, or one by one in any test framework::

    @pytest.mark.parametrize("check", CHECKS)
    def test_conforms(check):
        check(METHOD, "tuned")
"""

from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from solvers.core.driver import Result, Search
from solvers.core.problem import Array, Problem, Scored
from solvers.core.protocol import Method, Parameters, Solver, Task
from solvers.core.registry import find_method
from userfiles.plugin_imports import modules_of

__all__ = ["CHECKS", "ConformanceError", "check_solver"]

EVALUATIONS = 600
"""The budget of a run: a few generations of a usual population."""

_LOWER, _UPPER = np.array([-3.0, 10.0, -1e-3]), np.array([1.0, 250.0, 2e-3])


class ConformanceError(AssertionError):
    """A solver broke a rule."""


def check_solver(method: Method | str, preset: str | None = None) -> None:
    """Test that a solver keeps the rules that Skyalloc relies on.

    Args:
        method: A ``Method``, or a solver's name.
        preset: The preset to test. By default each of the method's presets is tested.

    Raises:
        ConformanceError: The solver failed. This is an ``AssertionError``, and lists every failure.
        SettingError: There is no such solver or preset.
    """
    found = find_method(method) if isinstance(method, str) else method
    failures = []
    for name in found.presets if preset is None else [preset]:
        for check in CHECKS:
            try:
                with modules_of(found):
                    check(found, name)
            except ConformanceError as error:
                failures.append(f"{check.__name__} ({name}): {error}")
    _require(not failures, "\n".join(failures))


def same_seed_same_result(method: Method, preset: str) -> None:
    """Two runs from one seed ask for the same points, even with another run between them."""
    for problem in (_constrained(), _labels()):
        first, _, again = (_Run(method, preset, problem, seed=seed) for seed in (7, 8, 7))
        same = np.array_equal(first.asked, again.asked)
        _require(same, "two runs from one seed asked for different points")


def budget_is_kept(method: Method, preset: str) -> None:
    """No more points are scored than the budget allows, and the count reported is true."""
    for budget in (1, 7, 233):
        run = _Run(method, preset, _constrained(), evaluations=budget)
        scored, reported = len(run.asked), run.result.evaluations
        _require(scored <= budget, f"{scored} points were scored on a budget of {budget}")
        _require(scored == reported, f"{scored} points were scored but {reported} reported")


def bounds_hold(method: Method, preset: str) -> None:
    """Every point asked for is in the box before the driver clips it, when the optimum is in a corner."""
    slope = np.array([1.0, -1.0, 1.0]) / (_UPPER - _LOWER)
    _Run(method, preset, Problem(lambda x: x @ slope, _LOWER, _UPPER)).require_in_box()
    _Run(method, preset, _labels()).require_in_box()


def survives_nan(method: Method, preset: str) -> None:
    """NaN or infinity in part of the box, or in all of it, neither stops the solver nor wins."""
    for bad in (np.nan, np.inf):

        def patchy(x: Array, bad: float = bad) -> Array:
            return np.where(x[:, 0] > -1, bad, _bowl(x))

        plain = Problem(patchy, _LOWER, _UPPER)
        for problem in (plain, replace(_constrained(), objective=patchy), replace(plain, equalities=patchy)):
            run = _Run(method, preset, problem)
            run.require_in_box()
            usable = np.isfinite(patchy(run.asked)).any()
            _require(bad == np.inf or not usable or np.isfinite(run.result.objective), "a NaN point won")
    run = _Run(method, preset, replace(_constrained(), objective=lambda x: np.full(len(x), np.nan)))
    _require(not run.result.feasible, "a run that saw only NaN was reported as feasible")


def survives_flat_objective(method: Method, preset: str) -> None:
    """A population in which every score is equal causes no division by zero."""
    for problem in (Problem(_bowl, _LOWER, _UPPER), _constrained()):
        _Run(method, preset, replace(problem, objective=lambda x: np.zeros(len(x)))).require_in_box()


def feasibility_is_honest(method: Method, preset: str) -> None:
    """The result's scores are those of its point, so an infeasible point cannot pass as feasible."""
    impossible = Problem(_bowl, _LOWER, _UPPER, inequalities=lambda x: 1e-7 + _bowl(x))
    for problem in (impossible, _constrained()):
        result = _Run(method, preset, problem).result
        truth = problem.score(result.x[None, :])
        _require(not result.feasible or truth.violation[0] == 0, "an infeasible point passed as feasible")
        _require(np.isclose(result.objective, truth.objective[0]), "the objective is not that of the point")


def handles_one_variable(method: Method, preset: str) -> None:
    """One real variable, or one that is 0 or 1, is enough."""
    line = Problem(lambda x: np.abs(x[:, 0] - 0.3), np.zeros(1), np.ones(1))
    for problem in (line, replace(line, integer=np.ones(1, dtype=bool), categorical=True)):
        _Run(method, preset, problem).require_in_box()


def handles_zero_width_bounds(method: Method, preset: str) -> None:
    """Some variables, or all, may be fixed by equal bounds."""
    for upper in (np.array([_UPPER[0], _LOWER[1], _UPPER[2]]), _LOWER):
        _Run(method, preset, Problem(_bowl, _LOWER, upper)).require_in_box()


def handles_warm_start(method: Method, preset: str) -> None:
    """A start on the bounds is accepted, and the solver leaves it as it was."""
    for problem in (_constrained(), _labels()):
        run = _Run(method, preset, problem, start=problem.upper.copy())
        run.require_in_box()
        _require(np.array_equal(np.asarray(run.task.start), problem.upper), "the solver changed task.start")


CHECKS: tuple[Callable[[Method, str], None], ...] = (
    same_seed_same_result,
    budget_is_kept,
    bounds_hold,
    survives_nan,
    survives_flat_objective,
    feasibility_is_honest,
    handles_one_variable,
    handles_zero_width_bounds,
    handles_warm_start,
)
"""Each takes a method and the name of a preset, and raises ``ConformanceError`` if its rule is broken."""


def _require(holds: bool | np.bool_, fault: str) -> None:
    if not holds:
        raise ConformanceError(fault)


def _bowl(x: Array) -> Array:
    return (((x - _LOWER) / (_UPPER - _LOWER) - 0.3) ** 2).sum(axis=1)


def _constrained() -> Problem:
    bowl = Problem(_bowl, _LOWER, _UPPER)
    return replace(bowl, inequalities=lambda x: 100 - x[:, 1], equalities=lambda x: x[:, 0] + 1000 * x[:, 2])


def _labels() -> Problem:
    return Problem(
        lambda x: (x != np.arange(6) % 5).sum(axis=1).astype(float),
        np.zeros(6),
        np.full(6, 4.0),
        inequalities=lambda x: (x == 0).sum(axis=1) - 1.0,
        integer=np.ones(6, dtype=bool),
        categorical=True,
    )


class _Run:
    """A finished search, with the points that were scored, as the solver asked for them."""

    task: Task
    result: Result

    def __init__(
        self,
        method: Method,
        preset: str,
        problem: Problem,
        *,
        seed: int = 0,
        evaluations: int = EVALUATIONS,
        start: Array | None = None,
    ) -> None:
        parameters = method.preset(preset, categorical=problem.categorical)
        asked: list[Array] = []
        self._box = np.array(problem.box)

        class Recorded(Problem):
            def score(self, points: Array) -> Scored:
                asked.append(points.copy())
                return problem.score(points)

        def build(task: Task, parameters: Parameters, rng: np.random.Generator) -> Solver:
            self.task = task
            return method.build(task, parameters, rng)

        recorded = Recorded(**{each.name: getattr(problem, each.name) for each in fields(problem)})
        try:
            search = Search(
                recorded, Method(build), parameters, seed=seed, evaluations=evaluations, start=start
            )
            self.result = search.run()
        except Exception as error:
            raise ConformanceError(f"the search raised {type(error).__name__}: {error}") from error
        self.asked = np.vstack(asked)

    def require_in_box(self) -> None:
        lower, upper = self._box
        slack = 4 * np.spacing(np.abs(self._box).max(axis=0))  # lower + 1.0 * width may round past upper
        outside = ((self.asked < lower - slack) | (self.asked > upper + slack)).any(axis=1)
        _require(not outside.any(), f"ask() gave a point outside the box: {self.asked[outside.argmax()]}")
