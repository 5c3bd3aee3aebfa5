"""A dimod sampler as an allocator: sample the QUBO, then repair and polish each sample's plan."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import dimod
from pydantic import Field

from allocation.heuristics.additions import BY_PRESET
from allocation.heuristics.encoding import genes_of, plan_of, tables_of
from allocation.heuristics.exchange import Descent
from allocation.heuristics.local_search import compile_ahead
from allocation.heuristics.repair import repair_all
from allocation.libraries.qubo import Qubo
from allocation.problem import AllocationProblem, Plan
from allocation.result import Allocation
from solvers.core.driver import Improvement, generator
from solvers.core.errors import SettingError, SolverError, call_guarded
from solvers.core.protocol import Settings
from solvers.libraries.global_generators import seeded_globals
from solvers.libraries.keywords import changed_keywords, plain_keywords, settings_for
from solvers.libraries.packages import class_of, refuse_remote
from userfiles.plugin_imports import modules_of

DEFAULT_READS = 10

_MOST_BITS_TO_LIST = 22  # dimod's ExactSolver holds every string of bits in memory
_NOT_SETTINGS = ("seed", "num_reads", "interrupt_function", "initial_states", "initial_states_generator")
_OFF_THE_CLOCK = {"timeout": None, "num_restarts": 0}
"""Tabu search restarts until 20 ms have passed, which would make its result depend on the machine."""


class SamplerSettings(Settings):
    """What every sampler has, beside the arguments of its own ``sample``."""

    num_reads: int | None = Field(
        default=None, ge=1, description=f"Samples to draw: {DEFAULT_READS}, or all that a time limit allows"
    )
    penalty: float | None = Field(
        default=None,
        gt=0,
        description="The energy of breaking a limit. Unless set, one that is proven enough",
    )
    repair: bool = Field(default=True, description="Move missiles until a sample keeps its limits")
    polish: bool = Field(default=True, description="Improve each feasible sample by local search")


class Sampler:
    """A local sampler with its settings.

    Args:
        given: A dimod sampler, as a class or an instance.
        preset: ``paper`` switches repair and polish off, and ``search`` only polish.
        changes: Settings to change.

    Raises:
        SettingError: It is for a remote service, cannot be made without arguments, or lacks a setting.
    """

    def __init__(self, given: Any, preset: str, changes: Mapping[str, object]) -> None:
        self.name = class_of(given).__name__
        _refuse_remote_parts(given)
        try:
            with modules_of(given):
                self._sampler = given() if isinstance(given, type) else given
        except Exception as error:
            raise SettingError(f"cannot make {self.name}, so pass an instance of it: {error}") from error
        _refuse_remote_parts(self._sampler)
        self._keywords = dict.fromkeys(self._sampler.parameters)
        for part in reversed(_parts(self._sampler)):
            self._keywords |= plain_keywords(part.sample)
        self._own = {name: default for name, default in self._keywords.items() if name not in _NOT_SETTINGS}
        defaults = self._own | (_OFF_THE_CLOCK if _OFF_THE_CLOCK.keys() <= self._own.keys() else {})
        added = BY_PRESET[preset]
        self.settings = _settings(self.name, tuple(defaults.items())).updated(
            {"repair": added.repair, "polish": added.polish, **changes}
        )

    @property
    def takes_reads(self) -> bool:
        """Whether it draws a chosen number of samples. If not, one call gives its whole answer."""
        return "num_reads" in self._keywords

    def read(self, model: Any, seed: int) -> Mapping[Any, int]:
        """Return the sample of least energy from one read."""
        lists_all = any(isinstance(part, dimod.ExactSolver) for part in _parts(self._sampler))
        if lists_all and model.num_variables > _MOST_BITS_TO_LIST:
            raise SettingError(
                f"ExactSolver lists every string of bits, so it can take {_MOST_BITS_TO_LIST} bits, "
                f"and this problem has {model.num_variables}: use the allocator 'exact'"
            )
        ours = {name: value for name, value in (("seed", seed), ("num_reads", 1)) if name in self._keywords}
        keywords = changed_keywords(self.settings, self._own) | ours
        who = f"the sampler {self.name}"
        samples = call_guarded(who, lambda: self._sampler.sample(model, **keywords), plugin=self._sampler)
        if not isinstance(samples, dimod.SampleSet) or not len(samples):
            raise SolverError(f"{who} returned no samples")
        return samples.first.sample


@cache
def _settings(name: str, defaults: tuple[tuple[str, Any], ...]) -> SamplerSettings:
    return settings_for(SamplerSettings, name, dict(defaults))


def _parts(sampler: Any) -> list[Any]:
    """Return a sampler, and all those that it wraps."""
    children = sampler.children if isinstance(sampler, dimod.Composite) else ()
    return [sampler, *(part for child in children for part in _parts(child))]


def _refuse_remote_parts(sampler: Any) -> None:
    for part in _parts(sampler):
        for base in class_of(part).__mro__:
            refuse_remote(base.__module__, base.__name__)


class SamplerRun:
    """A sampler at work. Each step is one read, and counts as one evaluation whatever the sampler did for it.

    ``evaluations`` only caps the reads, and ``time_limit`` is checked between them.
    """

    angles = None

    def __init__(
        self,
        problem: AllocationProblem,
        sampler: Sampler,
        *,
        seed: int,
        evaluations: int | None,
        time_limit: float | None,
        warm: Plan | None,
        progress: Callable[[Allocation], None] | None,
    ) -> None:
        if sampler.settings.repair or sampler.settings.polish:
            compile_ahead()  # so that no run's seconds include that work
        began = time.perf_counter()
        self._problem, self._sampler, self._rng = problem, sampler, generator(seed)
        self._warm, self._progress, self._time_limit = warm, progress, time_limit or math.inf
        self._qubo = Qubo(problem)
        self._model = self._qubo.model(sampler.settings.penalty)
        self._tables = tables_of(problem)
        usual = math.inf if time_limit else DEFAULT_READS if warm is None else 1
        reads = sampler.settings.num_reads or (usual if sampler.takes_reads else 1)
        self._reads = min(reads, evaluations or math.inf)
        self.generation = self._moves = 0
        self._history: list[Improvement] = []
        self._seconds = time.perf_counter() - began

    @property
    def done(self) -> bool:
        return self.generation > 0 and (self.generation >= self._reads or self._seconds >= self._time_limit)

    def step(self) -> None:
        if self.done:
            return
        began = time.perf_counter()
        with seeded_globals(self._rng) as seed:
            plan, _ = self._qubo.plan(self._sampler.read(self._model, seed))
        found = Allocation(self._problem, self._improved(plan, began + self._time_limit - self._seconds))
        self.generation += 1
        self._seconds += time.perf_counter() - began
        now = Improvement(self.generation, found.objective, len(found.broken_limits), self._seconds)
        best = self._history[-1] if self._history else None
        if best is None or (now.violation, now.objective) < (best.violation, best.objective):
            self._best = found
            self._history.append(now)
        if self._progress is not None:
            self._progress(self.result())

    def result(self) -> Allocation:
        if not self._history:
            self.step()
        work: dict[str, Any] = {
            "evaluations": self.generation,
            "moves": self._moves,
            "seconds": self._seconds,
        }
        return replace(self._best, history=tuple(self._history), **work).unless_no_better_than(self._warm)

    def _improved(self, plan: Plan, deadline: float) -> Plan:
        problem, settings = self._problem, self._sampler.settings
        broken = bool(problem.broken_limits(plan))
        if broken and not settings.repair:
            return plan
        genes = genes_of(problem, plan).reshape(1, -1)
        if broken:
            self._moves += repair_all(self._tables, genes)
        if settings.polish:
            self._moves += Descent(self._tables).improve(genes, lambda _: time.perf_counter() > deadline)[0]
        return plan_of(problem, genes[0])
