"""A pymoo algorithm as a ``Method``. It proposes points, and our driver scores and counts them."""

import copy
import inspect
from functools import cache, partial
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.de import DE, Variant
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.problems.static import StaticProblem

from solvers.core.errors import SettingError, SolverError
from solvers.core.problem import Array, Scored
from solvers.core.protocol import Method, Parameters, StagedSolver, Stages, Task
from solvers.libraries.global_generators import seeded_globals
from solvers.libraries.keywords import changed_keywords, plain_keywords, settings_for
from solvers.libraries.packages import class_of
from userfiles.plugin_imports import modules_of

_UNFIT = {
    "pymoo.algorithms.soo.nonconvex.optuna": "is for mixed variables, and this problem has only numbers",
    "pymoo.algorithms.moo.": "is for several objectives, and this problem has one",
    "pymoo.algorithms.soo.univariate.": "is a line search, which scores its own points",
}
_FOUNDATIONS = ("pymoo.core.", "pymoo.algorithms.base.")
_INSTEAD = "use one such as pymoo.algorithms.soo.nonconvex.de:DE"
_MOST_IDLE_STEPS = 1000


def pymoo_method(algorithm: Any) -> Method:
    """Wrap a pymoo algorithm. Both presets are the algorithm as pymoo has it.

    Args:
        algorithm: A class, whose plain arguments become settings, or an instance, which each run copies.

    Raises:
        SettingError: It is not for one objective of several variables, or cannot be made without arguments.
    """
    kind = class_of(algorithm)
    for package, cause in _UNFIT.items():
        if any(base.__module__.startswith(package) for base in kind.__mro__):
            raise SettingError(f"pymoo's {kind.__name__} {cause}: {_INSTEAD}")
    if kind is algorithm and kind.__module__.startswith(_FOUNDATIONS):
        raise SettingError(f"pymoo's {kind.__name__} is only a base for other algorithms: {_INSTEAD}")
    if kind is not algorithm and algorithm.is_initialized:
        raise SettingError(f"this {kind.__name__} has run already: pass a new one")
    parameters = _parameters(kind) if kind is algorithm else Parameters()
    return Method(partial(PymooSolver, algorithm), {"paper": parameters, "tuned": parameters})


@cache
def _parameters(kind: type) -> Parameters:
    return settings_for(Parameters, kind.__name__, _keywords(kind))


def _keywords(kind: type) -> dict[str, Any]:
    """Collect the arguments of a class, and of those that it passes its ``**kwargs`` on to."""
    found: dict[str, Any] = {}
    for base in kind.__mro__:
        constructor = vars(base).get("__init__")
        if base.__module__.startswith(_FOUNDATIONS):
            break
        if constructor is not None:
            found = plain_keywords(constructor) | found
            if base is DE:
                found = {name: plain_keywords(Variant)[name] for name in ("F", "CR", "jitter")} | found
            if not inspect.getfullargspec(constructor).varkw:
                break
    ours = plain_keywords(Algorithm)  # the seed, the stopping rule and the display
    return {name: default for name, default in found.items() if name not in ours}


class _Box(Problem):
    """The bounds, with one constraint: the total violation, which is what pymoo ranks by in any case."""

    def _evaluate(self, *_: Any, **__: Any) -> None:
        raise SolverError(f"this pymoo algorithm scores its own points, outside the budget: {_INSTEAD}")


class PymooSolver(StagedSolver):
    """Runs until the driver stops it. An algorithm that can go no further starts again from a new seed."""

    def __init__(self, given: Any, task: Task, parameters: Parameters, rng: np.random.Generator) -> None:
        self._given, self._task, self._parameters, self._rng = given, task, parameters, rng
        self._name = class_of(given).__name__
        # pymoo divides by each width, so a fixed variable gets one. The driver clips it back.
        upper = np.where(task.upper > task.lower, task.upper, task.lower + 1 + np.abs(task.lower))
        self._box = _Box(n_var=task.size, n_obj=1, n_ieq_constr=1, xl=task.lower, xu=upper)

    def stages(self) -> Stages:
        start = self._task.start
        with modules_of(self._given), seeded_globals(self._rng) as seed:
            algorithm, batch = self._ask(None, seed)
        while True:
            points = self._coordinates(batch)
            if start is not None:
                points[0], start = start, None
                batch[0].set("X", points[0].copy())
            scored = yield points
            with modules_of(self._given), seeded_globals(self._rng) as seed:
                self._tell(algorithm, batch, points, scored)
                algorithm, batch = self._ask(algorithm, seed)
            self.generation += 1

    def _begin(self, seed: int) -> Algorithm:
        algorithm = self._given
        if isinstance(algorithm, type):
            try:
                algorithm = algorithm(**changed_keywords(self._parameters, _keywords(algorithm)))
            except Exception as error:  # pymoo raises plain Exception for a bad argument
                raise SettingError(f"cannot make pymoo's {self._name}: {error}") from error
        # Even a new algorithm is copied, since its default operators are shared with all others.
        algorithm = copy.deepcopy(algorithm)
        algorithm.setup(self._box, seed=seed, termination=NoTermination(), verbose=False)
        return algorithm

    def _ask(self, algorithm: Algorithm | None, seed: int) -> tuple[Algorithm, Population]:
        for _ in range(_MOST_IDLE_STEPS):
            if algorithm is None or algorithm.termination.force_termination:
                algorithm = self._begin(seed)
            self._asked = algorithm.ask()
            if isinstance(self._asked, Individual):
                return algorithm, Population.create(self._asked)
            if self._asked is not None and len(self._asked):
                return algorithm, self._asked
            if not algorithm.termination.force_termination:
                algorithm.tell(infills=self._asked)
        raise SolverError(f"pymoo's {self._name} proposes no points")

    def _coordinates(self, batch: Population) -> Array:
        points = batch.get("X")
        if points.dtype.kind not in "fiu":
            raise SettingError(f"pymoo's {self._name} searches bits or objects, and not numbers: {_INSTEAD}")
        return points.astype(float)

    def _tell(self, algorithm: Algorithm, batch: Population, points: Array, scored: Scored) -> None:
        # What repair or polish moved is passed back. Rounding is not, or small steps could never add up.
        moved = self._task.integer & (np.abs(scored.x - points) > 0.5)
        if moved.any():
            batch.set("X", np.where(moved, scored.x, points))
        scores = StaticProblem(self._box, F=scored.objective[:, None], G=scored.violation[:, None])
        algorithm.evaluator.eval(scores, batch, skip_already_evaluated=False)
        algorithm.tell(infills=self._asked)
