"""Allocate once, or play a whole engagement."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from allocation.allocator import Allocator, PlanFunction
from allocation.problem import AllocationProblem
from allocation.result import Allocation
from sim.engagement import Engagement
from sim.scenario import Scenario
from sim.scenario_file import load_scenario
from skyalloc.sources import Source, load_problem, load_source
from solvers.core.driver import whole
from solvers.core.protocol import Method

Choice = str | Method | PlanFunction


def allocate(
    source: Source,
    allocator: Choice | None = None,
    *,
    preset: str | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    settings: Mapping[str, object] | None = None,
    bound: bool = True,
    values: str | Path | None = None,
) -> Allocation:
    """Plan once, and return the plan with its lower bound and gap.

    ``source`` is a scenario (taken at its opening position), an ``AllocationProblem``, the path of a
    scenario, instance or matrix, or a bundled name. What is not given comes from the scenario, or else is
    tuned ADCQGA with a default budget. ``bound=False`` skips the bound. ``values`` is a file of target
    values for a matrix that has none.
    """
    loaded = load_source(source, values=values)
    chosen = choose_allocator(loaded, allocator, preset, evaluations, time_limit, settings)
    found = chosen.solve(load_problem(loaded), whole("seed", seed))
    if not bound:
        return found
    from allocation.exact import certify

    return certify(found)


def simulate(
    scenario: Scenario | str | Path,
    allocator: Choice | None = None,
    *,
    preset: str | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    settings: Mapping[str, object] | None = None,
) -> Engagement:
    """Return an iterator of the engagement's frames. The allocator plans for blue, every tick."""
    loaded = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    chosen = choose_allocator(loaded, allocator, preset, evaluations, None, settings)
    return Engagement(loaded, chosen, whole("seed", seed))


def choose_allocator(
    source: Scenario | AllocationProblem,
    name: Choice | None,
    preset: str | None,
    evaluations: int | None,
    time_limit: float | None,
    settings: Mapping[str, object] | None,
) -> Allocator:
    """Lay the caller's choices over a scenario's own, and refuse a bad one before any work starts."""
    base = source.blue.make_allocator() if isinstance(source, Scenario) else Allocator()
    evaluations = None if evaluations is None else whole("evaluations", evaluations)
    chosen = replace(
        base,
        name=base.name if name is None else name,
        preset=base.preset if preset is None else preset,
        settings=dict(settings or {}),
        evaluations=base.evaluations if evaluations is None and time_limit is None else evaluations,
        time_limit=time_limit,
    )
    chosen.parameters()
    return chosen
