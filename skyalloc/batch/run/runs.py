"""What a worker does: describe a contender, bound an instance, or make and score one run."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from allocation.allocator import Allocator
from allocation.exact import solve_exact
from allocation.problem import AllocationProblem
from allocation.result import PROOF_TOLERANCE, Allocation, relative_gap
from sim.engine.problem import opening_problem
from sim.scenario.model import Scenario
from skyalloc.batch.kinds import KINDS, KindName
from skyalloc.batch.run.engagement import play_engagement
from skyalloc.batch.run.loading import (
    allocator_hash,
    load_allocator,
    load_method,
    load_policy,
    load_threat_model,
    policy_hash,
    threat_model_hash,
)
from skyalloc.batch.run.specs import ContenderSpec, Plugin, RunSpec
from skyalloc.batch.workers.compilation import Progress, without_compilation
from skyalloc.batch.workers.watchdog import Watchdog
from solvers.core.driver import Improvement
from solvers.core.errors import SettingError
from solvers.core.problem import Array
from solvers.core.protocol import Method
from solvers.core.solve import solve
from solvers.libraries.global_generators import seed_globals
from solvers.presets import qicca_parameters
from solvers.problems import find_problem
from solvers.tracking import track

Fields = dict[str, Any]


def describe(watchdog: Watchdog, kind: KindName, contender: ContenderSpec) -> Fields:
    """Return a contender's parameters, and a plug-in's hash. This refuses a bad name or setting."""
    if kind == "tracking":
        if contender.allocator.name != "qicca":
            raise SettingError.unknown("solver for FDA problems", contender.allocator.name, ["qicca"])
        parameters = qicca_parameters(contender.preset, contender.settings).model_dump()
    elif kind == "optimization":
        method = load_method(watchdog, contender)
        parameters = method.preset(contender.preset).updated(contender.settings).model_dump()
    else:
        parameters = load_allocator(watchdog, contender).parameters()
    return {"parameters": parameters, "sha256": allocator_hash(contender.allocator)}


def describe_policy(watchdog: Watchdog, policy: Plugin) -> str | None:
    """Return the hash of a user's policy. This refuses one that cannot be loaded or is no policy."""
    load_policy(policy)
    return policy_hash(policy)


def describe_threat_model(watchdog: Watchdog, model: Plugin) -> str | None:
    """Return the hash of a user's threat model. This refuses one that cannot be loaded or is no model."""
    load_threat_model(model)
    return threat_model_hash(model)


def _problem_under(watchdog: Watchdog, scenario: Scenario, plugin: Plugin) -> AllocationProblem:
    model = load_threat_model(plugin)

    def attempt(_: Progress) -> AllocationProblem:
        seed_globals(0)  # the bound and every run must get the same problem
        return opening_problem(scenario, model)

    return without_compilation(plugin.name, watchdog, attempt)


def find_reference(
    watchdog: Watchdog, kind: KindName, instance: bytes, time_limit: float, threat_model: Plugin | None
) -> Fields:
    """Return the fields of an instance's ``Reference``."""
    subject = pickle.loads(instance)
    if kind == "optimization":
        return {"value": find_problem(subject).best_known}
    if threat_model:
        subject = _problem_under(watchdog, subject, threat_model)
    watchdog.allow_preparation(2 * time_limit)
    best = solve_exact(subject, time_limit=time_limit)
    return {"value": best.lower_bound, "proven": best.proven_optimal}


def make_run(watchdog: Watchdog, spec: RunSpec) -> Fields:
    """Return the fields of a ``RunRecord``."""
    subject = pickle.loads(spec.instance)
    contender, run = spec.contender, _RUNS[spec.kind]
    method: Any = None
    if spec.kind == "tracking":
        watchdog.stop()  # it reports no progress, and runs no plug-in that could hang
    elif spec.kind == "optimization":
        method = load_method(watchdog, contender)
    else:
        budget = {"evaluations": spec.evaluations, "time_limit": spec.time_limit}
        method = load_allocator(watchdog, contender, **budget)
        if spec.kind == "engagement":
            method = method, load_policy(contender.policy), load_threat_model(spec.threat_model)
        elif spec.threat_model:
            subject = _problem_under(watchdog, subject, spec.threat_model)

    def attempt(progress: Progress) -> Fields:
        seed_globals(spec.seed)
        return run(spec, subject, method, progress)

    names = (plugin.name for plugin in (contender.allocator, contender.policy, spec.threat_model) if plugin)
    return without_compilation(" ".join(names), watchdog, attempt)


def _allocate(spec: RunSpec, problem: AllocationProblem, allocator: Allocator, progress: Progress) -> Fields:
    run = allocator.start(problem, spec.seed)
    while not run.done:
        run.step()
        progress()
    return score_allocation(run.result(), spec.reference, spec.target_gap)


def score_allocation(found: Allocation, reference: float, target_gap: float) -> Fields:
    """Return the fields of a finished search's ``RunRecord``, against the lower bound ``reference``."""
    found = replace(found, lower_bound=reference)
    last = Improvement(max(1, found.evaluations), found.objective, not found.feasible, found.seconds)
    return {
        "objective": found.objective,
        "feasible": found.feasible,
        "gap": 0.0 if found.proven_optimal else found.gap,
        "hit": found.proven_optimal,
        "evaluations": found.evaluations,
        "moves": found.moves,
        "seconds": found.seconds,
        "solution": found.plan.tolist(),
        **_trace(
            found.history or [last],
            gap=lambda objective: relative_gap(objective, reference),
            arrived=lambda objective: relative_gap(objective, reference) <= max(target_gap, PROOF_TOLERANCE),
        ),
    }


def _optimize(spec: RunSpec, name: str, method: Method, progress: Progress) -> Fields:
    benchmark = find_problem(name)

    def objective(x: Array) -> Array:
        progress()
        return benchmark.problem.objective(x)

    def gap(value: float) -> float:
        return max(0.0, value - spec.reference) / max(1.0, abs(spec.reference))

    found = solve(
        replace(benchmark.problem, objective=objective),
        method,
        preset=spec.contender.preset,
        settings=spec.contender.settings,
        seed=spec.seed,
        evaluations=spec.evaluations,
        time_limit=spec.time_limit,
    )
    return {
        "objective": found.objective,
        "feasible": found.feasible,
        "gap": gap(found.objective) if found.feasible else None,
        "hit": benchmark.succeeds(found.objective, found.feasible),
        "evaluations": found.evaluations,
        "seconds": found.seconds,
        "details": {"violation": found.violation},
        "solution": found.x.tolist(),
        **_trace(found.history, gap=gap, arrived=lambda value: benchmark.succeeds(value, True)),
    }


def _trace(
    history: Sequence[Improvement], *, gap: Callable[[float], float], arrived: Callable[[float], bool]
) -> Fields:
    """Keep every feasible improvement, and say which first reached the target."""
    feasible = [step._replace(evaluations=max(1, step.evaluations)) for step in history if not step.violation]
    fields: Fields = {
        "trace": [(step.evaluations, gap(step.objective)) for step in feasible],
        "objectives": [step.objective for step in feasible],
    }
    if first := next((step for step in feasible if arrived(step.objective)), None):
        fields.update(target_evaluations=first.evaluations, target_seconds=first.seconds)
    return fields


def _track(spec: RunSpec, name: str, _: None, progress: Progress) -> Fields:
    contender = spec.contender
    assert spec.evaluations is not None
    run = track(
        name,
        preset=contender.preset,
        settings=contender.settings,
        seed=spec.seed,
        evaluations=spec.evaluations,
    )
    return {
        "objective": run.igd,
        "feasible": True,
        "evaluations": run.evaluations,
        "seconds": run.seconds,
        "details": {metric: run.mean(metric) for metric in KINDS["tracking"].details},
    }


_RUNS: dict[KindName, Callable[[RunSpec, Any, Any, Progress], Fields]] = {
    "allocation": _allocate,
    "engagement": play_engagement,
    "optimization": _optimize,
    "tracking": _track,
}
