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
    """Plan one salvo, and return the plan with its lower bound and gap.

    Args:
        source: A scenario, a problem or a matrix, in any form that ``load_problem`` takes. A scenario is
            taken at its opening position.
        allocator: A bundled name, ``file.py:name``, a function ``(problem, rng) -> plan``, a ``Method``, a
            pymoo algorithm or a dimod sampler. By default it is the scenario's, or else ADCQGA.
        preset: ``paper``, ``search`` or ``tuned``. By default it is the scenario's, or else ``tuned``.
        seed: The seed of the random numbers, 0 or more. One seed gives one result.
        evaluations: The most plans that the search may try. By default it is the scenario's budget, or else
            2,000.
        time_limit: The most seconds for the search and the bound together.
        settings: Single settings to change in the preset, by name.
        bound: Whether to find a lower bound, without which there is no gap.
        stages: Solve this many salvos exactly, where the results of each are seen before the next. The plan
            is then the first salvo, and the objective is what survives them all.
        progress: Called with each best plan so far, perhaps from another thread.
        threat_model: A function of one ``ThreatPair``, or its name as ``file.py:name``. None is Kong's model.
        **table: How to read a matrix, as for ``load_problem``.

    Returns:
        The best plan that was found. Check ``feasible``, since under ``paper`` it may break a limit.

    Raises:
        InputError: The source is faulty.
        SettingError: A name, setting, seed or budget is wrong. Or ``stages`` comes with options for a
            search, or with a problem that is too large to solve exactly.
        SolverError: Your allocator or threat model failed.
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
    """Work out the objective of a plan of your own, and check its limits.

    If a scenario sets ``stages``, your plan is the first salvo, and is followed by the best second one.

    Args:
        source: A scenario, a problem or a matrix, in any form that ``load_problem`` takes.
        plan: A file, (shooter, target) names, a mapping from shooter to targets, a DataFrame, an earlier
            result, a target index for each missile, or a (shooters, targets) array of missile counts.
        bound: Whether to find a lower bound, without which there is no gap.
        threat_model: A function of one ``ThreatPair``, or its name as ``file.py:name``. None is Kong's model.
        **table: How to read a matrix, as for ``load_problem``.

    Returns:
        The plan with its objective and gap. If it breaks limits, they are listed in ``broken_limits``.

    Raises:
        InputError: The source is faulty, or the plan names an unknown fighter or fires more than a shooter
            has.
        SettingError: The threat model cannot be loaded.
        SolverError: The threat model failed on a pair.
    """
    from skyalloc.course.practice.attempt import score_plan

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
    """Set up an engagement, which is played as you iterate over it.

    Args:
        scenario: A ``Scenario``, its path or a bundled name.
        allocator: What solves blue's matrices, as for ``allocate``. By default it is the scenario's.
        preset: ``paper``, ``search`` or ``tuned``. By default it is the scenario's.
        seed: The seed of the searches and of the luck in combat, 0 or more.
        evaluations: The budget of each of blue's searches. By default it is the scenario's.
        settings: Single settings to change in the preset, by name.
        policy: What chooses blue's targets and moments of launch: a name, a function or a class. By default
            it is the scenario's.
        red_policy: The same for red.
        threat_model: A function of one ``ThreatPair``, or its name as ``file.py:name``. It takes the place of
            Kong's model for both sides.

    Returns:
        An iterator with a ``Frame`` for each tick. Pass it to ``summarise`` to play it to the end.

    Raises:
        InputError: The scenario is faulty.
        SettingError: A name, setting, seed or budget is wrong.
        SolverError: Your allocator, policy or threat model failed. This can also come while you iterate.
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
