"""Allocate once, score a plan, or play a whole engagement."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike, fspath
from pathlib import Path
from typing import Unpack

from allocation.allocator import Allocator, PlanFunction
from allocation.formats.options import TableOptions
from allocation.problem import AllocationProblem
from allocation.result import Allocation
from sim.engine.engagement import Engagement
from sim.policies.names import find_policy
from sim.policies.protocol import Policy
from sim.scenario.file import load_scenario
from sim.scenario.model import Scenario
from sim.threat.model import ThreatChoice
from skyalloc.plans import PlanLike, as_plan
from skyalloc.sources import Source, load_problem, load_source
from solvers.core.driver import whole
from solvers.core.errors import SettingError
from solvers.core.protocol import Method
from userfiles.errors import InputError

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
    stages: int | None = None,
    progress: Callable[[Allocation], None] | None = None,
    threat_model: ThreatChoice = None,
    **table: Unpack[TableOptions],
) -> Allocation:
    """Plan once, and return the plan with its lower bound and gap.

    ``source`` is a scenario (taken at its opening position), an ``AllocationProblem``, an array or a
    DataFrame, the path of a scenario, instance or matrix, or a bundled name. ``threat_model`` and ``table``,
    such as ``values`` or ``cost``, are passed to ``load_problem``.

    What is not given comes from the scenario, or else is
    tuned ADCQGA with a default budget. ``time_limit`` covers the search and the bound, and ``bound=False``
    skips the bound. ``progress`` is called with each best plan so far.

    ``stages`` solves that many salvos exactly, each result seen before the next. The plan is then the first
    salvo, and the objective is what survives them all.
    """
    loaded = load_source(source, **table)
    problem = load_problem(loaded, threat_model=threat_model)
    search = {
        "allocator but exact": None if allocator == "exact" else allocator,
        "preset": preset,
        "evaluations": evaluations,
        "time limit": time_limit,
        "settings": settings or None,
    }
    asked = [name for name, given in search.items() if given is not None]
    if stages is not None and not asked:
        from allocation.staged import solve_staged

        return solve_staged(problem, stages)
    if stages not in (None, 1):  # one salvo is the ordinary problem, which any allocator may try
        raise SettingError(f"stages are solved exactly, so they take no {' and no '.join(asked)}")
    chosen = choose_allocator(loaded, allocator, preset, evaluations, time_limit, settings)
    with_settings = partial(replace, settings=chosen.parameters())
    watch = progress and (lambda found: progress(with_settings(found)))
    if not bound:
        return with_settings(chosen.solve(problem, whole("seed", seed), progress=watch))
    from skyalloc.bounded_search import search_with_bound

    return with_settings(search_with_bound(chosen, problem, whole("seed", seed), watch))


def score(
    source: Source,
    plan: PlanLike,
    *,
    bound: bool = True,
    threat_model: ThreatChoice = None,
    **table: Unpack[TableOptions],
) -> Allocation:
    """Score a plan of your own for the problem in ``source``, and check its limits.

    ``plan`` is a file, (shooter, target) names, a mapping from shooter to targets, a DataFrame, an earlier
    result, a target index for each missile, or a (shooters, targets) array of missile counts. If a scenario
    sets ``stages``, it is the first salvo, and the later one is the best for what is seen.
    ``threat_model`` and ``table`` are passed to ``load_problem``.
    """
    from skyalloc.course.practice import score_plan

    loaded = load_source(source, **table)
    problem = load_problem(loaded, threat_model=threat_model)
    stages = loaded.stages if isinstance(loaded, Scenario) else 1
    return score_plan(problem, as_plan(plan, problem), stages, bound=bound)


def simulate(
    scenario: Scenario | str | Path,
    allocator: Choice | None = None,
    *,
    preset: str | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    settings: Mapping[str, object] | None = None,
    policy: Policy | None = None,
    red_policy: Policy | None = None,
    threat_model: ThreatChoice = None,
) -> Engagement:
    """Return an iterator of the engagement's frames.

    A policy chooses a side's targets and moments of launch: a name, a function or a class. The allocator
    solves blue's matrices. What is not given comes from the scenario. ``threat_model`` is a function of one
    ``ThreatPair``, or its name as ``file.py:name``, and takes the place of Kong's for both sides.
    """
    loaded = as_scenario(scenario)
    chosen = choose_allocator(loaded, allocator, preset, evaluations, None, settings)
    check_policies(policy, red_policy)
    return Engagement(loaded, chosen, whole("seed", seed), policy, red_policy, threat_model)


def as_scenario(source: object) -> Scenario:
    """Return the scenario that is given or named, or refuse what has no positions, such as a matrix."""
    if isinstance(source, str | PathLike):
        return load_scenario(fspath(source))
    if not isinstance(source, Scenario):
        raise InputError(f"expected a scenario, its path or a bundled name, not {type(source).__name__}")
    return source


def check_policies(*policies: Policy | None) -> None:
    """Load each policy that is given, and refuse a bad one before any work starts."""
    for policy in policies:
        if policy is not None:
            find_policy(policy)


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
