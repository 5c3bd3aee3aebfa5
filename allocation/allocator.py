"""Choose an allocator by name and run it."""

import copy
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from allocation.heuristics import ils
from allocation.heuristics.additions import RESERVED, Additions, configure
from allocation.heuristics.greedy import greedy_allocation, greedy_plan
from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import Allocation, nothing_assigned
from solvers.core.driver import Improvement, check_budget, generator
from solvers.core.errors import SettingError, SolverError, call_guarded
from solvers.core.plugins import installed, is_plugin, load_plugin
from solvers.core.problem import Array
from solvers.core.protocol import Method, Settings
from solvers.core.registry import SOLVERS, as_method, find_method
from solvers.libraries.packages import is_pymoo_algorithm, is_sampler

if TYPE_CHECKING:
    from allocation.libraries.samplers import Sampler

ALLOCATORS = {
    **{name: entry.summary for name, entry in SOLVERS.items()},
    "ils": "Iterated local search: a control",
    "sa": "Plain simulated annealing from the greedy plan: a control",
    "greedy": "Takes the best single shot, again and again",
    "exact": "The proven optimum, by column generation on HiGHS",
}
"""The bundled allocators, with a line about each. A scenario file may name only these."""

PRESETS = {
    "paper": "The method as its paper prints it",
    "search": "The search alone, with repair and its best settings",
    "tuned": "With every addition, such as a greedy start and local search",
}
"""The presets of an allocator, with a line about each."""

Progress = Callable[[Allocation], None]

PlanFunction = Callable[[AllocationProblem, np.random.Generator], Any]
"""The simplest plug-in: it returns a target index, or ``HELD``, for each missile."""


def check_allocator(found: object, name: str) -> None:
    """Raise ``SettingError``, naming ``name``, unless ``found`` is a kind of thing that can allocate."""
    if not (isinstance(found, Method) or callable(found) or is_pymoo_algorithm(found) or is_sampler(found)):
        raise SettingError(
            f"plug-in '{name}' must be a function (problem, rng) or a Method, "
            "or else a pymoo algorithm or a dimod sampler"
        )


class Run(Protocol):
    """An allocator at work on one problem, which a window can step."""

    @property
    def done(self) -> bool:
        """Whether the budget is spent."""

    @property
    def generation(self) -> int:
        """The count of finished generations."""

    @property
    def angles(self) -> Array | None:
        """The (population, missiles) Q-bit angles in radians, if the allocator has any."""

    def step(self) -> None:
        """Run one generation."""

    def result(self) -> Allocation:
        """Return the best plan so far."""


@dataclass(frozen=True)
class Allocator:
    """An allocator with its preset, settings and budget. It holds no state, so it can be shared.

    ``Allocator("greedy").solve(problem)`` plans without reading a file or finding a bound, which suits a loop
    or a policy.

    Attributes:
        name: A bundled name, ``file.py:name``, ``module:name`` or an entry point. It may also be a
            ``Method``, a function ``(problem, rng) -> plan``, or a pymoo algorithm or a dimod sampler, each
            as a class or an instance.
        preset: ``paper`` for the method as printed, ``search`` for it with repair and its best settings, or
            ``tuned`` for it with every addition.
        settings: Single settings to change in the preset, by name.
        evaluations: The most plans that a search may try. The default is 2,000, or a tenth of that for a
            search that starts from an earlier plan.
        time_limit: The most seconds that a search may take.
    """

    name: str | Method | PlanFunction = "adcqga"
    preset: str = "tuned"
    settings: Mapping[str, object] = field(default_factory=dict)
    evaluations: int | None = None
    time_limit: float | None = None

    @property
    def label(self) -> str:
        """The name to show."""
        if isinstance(self.name, str):
            return self.name
        of_library = is_pymoo_algorithm(self.name) or is_sampler(self.name)
        return getattr(self.name, "__name__", type(self.name).__name__ if of_library else "custom")

    @property
    def seeded(self) -> bool:
        """Whether its plans depend on the seed. If not, a caller need not make one."""
        return self.name not in ("greedy", "exact")

    def parameters(self) -> dict[str, object]:
        """Return every setting in force, by name. This loads the allocator.

        Raises:
            SettingError: The name, the preset or a setting is wrong.
        """
        return {key: group.model_dump()[key] for key, group in self.setting_groups().items()}

    def meanings(self) -> dict[str, str]:
        """Return a line about each setting."""
        groups = self.setting_groups()
        return {key: type(group).model_fields[key].description or "" for key, group in groups.items()}

    def start(
        self,
        problem: AllocationProblem,
        seed: int = 0,
        warm: Plan | None = None,
        *,
        progress: Progress | None = None,
    ) -> Run:
        """Begin a search that you take forward one generation at a time.

        Args:
            problem: The problem to solve.
            seed: The seed of the random numbers, 0 or more. One seed gives one result.
            warm: An earlier plan, as for ``solve``.
            progress: Called with the first plan, and with each better one.

        Returns:
            The search. Call its ``step`` until it is ``done``, and its ``result`` at any time.

        Raises:
            SettingError: The name, a setting, the seed, the budget or ``warm`` is wrong.
        """
        method, warm = self._resolve(), _checked_warm(problem, warm)
        if is_sampler(method):
            return self._start_sampler(self._sampler(method), problem, seed, warm, progress)
        if not isinstance(method, Method):
            return _SingleStep(lambda: self._call(method, problem, seed, progress), warm, progress)
        from allocation.heuristics.run import HeuristicRun, prepare

        parameters, additions = configure(self.label, method, self.preset, self.settings)
        if not problem.shots:
            return _SingleStep(lambda: Allocation(problem, greedy_plan(problem)), None, progress)
        if isinstance(self.name, str) and self.name in ALLOCATORS:
            prepare(method, parameters, additions)
        else:  # a user's solver is never run on a problem that the user did not ask for
            prepare(find_method("random"), find_method("random").preset("tuned"), additions)
        return HeuristicRun(
            problem,
            method,
            parameters,
            additions,
            seed=seed,
            evaluations=self.evaluations,
            time_limit=self.time_limit,
            warm=warm,
            progress=progress,
        )

    def solve(
        self,
        problem: AllocationProblem,
        seed: int = 0,
        warm: Plan | None = None,
        *,
        progress: Progress | None = None,
    ) -> Allocation:
        """Search until the budget is spent.

        Args:
            problem: The problem to solve.
            seed: The seed of the random numbers, 0 or more. One seed gives one result.
            warm: An earlier plan to start from, which need not keep this problem's limits. If it does keep
                them, it is returned unless a better one is found.
            progress: Called with the first plan, and with each better one.

        Returns:
            The best plan. Only ``exact`` gives it a lower bound; ``score`` finds one for any plan.

        Raises:
            SettingError: The name, a setting, the seed, the budget or ``warm`` is wrong.
            SolverError: Your allocator raised, or returned something that is not a plan.
        """
        if self._plain_greedy and seed >= 0 and progress is None:
            return greedy_allocation(problem, _checked_warm(problem, warm))
        run = self.start(problem, seed, warm, progress=progress)
        while not run.done:
            run.step()
        return run.result()

    @cached_property
    def _plain_greedy(self) -> bool:
        """Whether this is ``greedy``, with its arguments checked once: engagements call it on every tick."""
        return self.name == "greedy" and self._resolve() == "greedy"

    def setting_groups(self) -> dict[str, Settings]:
        """Return the group that holds each setting: the solver's parameters, or the additions."""
        method = self._resolve()
        if is_sampler(method):
            settings = self._sampler(method).settings
            return dict.fromkeys(type(settings).model_fields, settings)
        if not isinstance(method, Method):
            return {}
        parameters, additions = configure(self.label, method, self.preset, self.settings)
        own: dict[str, Settings] = dict.fromkeys(type(parameters).model_fields, parameters)
        return own | {key: additions for key in Additions.model_fields if key in RESERVED or key not in own}

    def _resolve(self) -> Method | PlanFunction | str:
        check_budget(self.evaluations, self.time_limit)
        found: Any = self.name
        if isinstance(found, str) and found not in ALLOCATORS:
            if not is_plugin(found):
                raise SettingError.unknown("allocator", found, [*ALLOCATORS, *installed()])
            found = load_plugin(found)
            check_allocator(found, self.label)
        elif isinstance(found, str) and found in SOLVERS:
            found = find_method(found)
        elif found == "ils":
            found = ils.METHOD
        elif found == "sa":
            from allocation.heuristics import annealing

            found = annealing.METHOD
        if is_pymoo_algorithm(found):
            return as_method(found)
        if not isinstance(found, Method):
            if self.preset not in PRESETS:
                raise SettingError.unknown("preset", self.preset, PRESETS)
            if not is_sampler(found):
                Settings().updated(self.settings)
        return found

    def _sampler(self, given: object) -> "Sampler":
        from allocation.libraries.samplers import Sampler

        return Sampler(given, self.preset, self.settings)

    def _start_sampler(
        self,
        sampler: "Sampler",
        problem: AllocationProblem,
        seed: int,
        warm: Plan | None,
        progress: Progress | None,
    ) -> Run:
        from allocation.libraries.samplers import SamplerRun

        if not problem.shots or not problem.allowed[problem.stock > 0][:, problem.ceiling > 0].any():
            return _SingleStep(lambda: nothing_assigned(problem), None, progress)
        budget: dict[str, Any] = {"evaluations": self.evaluations, "time_limit": self.time_limit}
        return SamplerRun(problem, sampler, seed=seed, warm=warm, progress=progress, **budget)

    def _call(
        self, method: PlanFunction | str, problem: AllocationProblem, seed: int, progress: Progress | None
    ) -> Allocation:
        rng = generator(seed)
        if method == "exact":
            from allocation.exact import solve_exact

            return solve_exact(problem, time_limit=self.time_limit, progress=progress)
        if isinstance(method, str):
            return greedy_allocation(problem)
        began = time.perf_counter()
        plan = self._ask_plugin(method, problem, rng)
        seconds = time.perf_counter() - began
        found = Improvement(1, problem.objective(plan), len(problem.broken_limits(plan)), seconds)
        return Allocation(problem, plan, evaluations=1, seconds=seconds, history=(found,))

    def _ask_plugin(
        self, function: PlanFunction, problem: AllocationProblem, rng: np.random.Generator
    ) -> Plan:
        # A copy, so that nothing the plug-in does can change what its plan is scored against.
        plan = call_guarded(
            f"allocator '{self.label}'",
            lambda: np.asarray(function(copy.deepcopy(problem), rng)),
            plugin=function,
        )
        if not problem.is_plan(plan):
            raise SolverError(
                f"allocator '{self.label}' must return {problem.missiles} target indices, one per missile, "
                f"each from 0 to {len(problem.value) - 1}, or {HELD} to hold the missile"
            )
        return plan.astype(np.int64)


def _checked_warm(problem: AllocationProblem, warm: Plan | None) -> Plan | None:
    """Return an earlier plan as an array of integers, or raise ``SettingError`` if it is not a plan."""
    if warm is None:
        return None
    if not problem.is_plan(warm):
        raise SettingError(
            f"warm needs a target index from 0 to {len(problem.value) - 1}, or {HELD} to hold the missile, "
            f"for each of {problem.missiles} missiles"
        )
    return np.asarray(warm, np.int64)


class _SingleStep:
    """The run of an allocator that gives its whole answer at once."""

    angles = None

    def __init__(
        self, answer: Callable[[], Allocation], warm: Plan | None, progress: Progress | None
    ) -> None:
        self._answer, self._progress = answer, progress
        self._warm = warm
        self._result: Allocation | None = None

    @property
    def done(self) -> bool:
        return self._result is not None

    @property
    def generation(self) -> int:
        return int(self.done)

    def step(self) -> None:
        self.result()

    def result(self) -> Allocation:
        if self._result is None:
            self._result = self._answer().unless_no_better_than(self._warm)
            if self._progress is not None:
                self._progress(self._result)
        return self._result
