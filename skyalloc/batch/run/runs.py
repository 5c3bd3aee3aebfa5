"""What a worker does: describe a contender, bound an instance, or make and score one run."""

import hashlib
import importlib
import math
import pickle
import random
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from allocation.allocator import ALLOCATORS, Allocator
from allocation.exact import solve_exact
from allocation.problem import AllocationProblem
from allocation.result import PROOF_TOLERANCE, relative_gap
from sim.engagement import Engagement
from sim.frame import Frame, Outcome
from sim.scenario import Scenario
from sim.summary import summarise
from skyalloc.batch.kinds import KINDS, KindName
from skyalloc.batch.run.specs import ContenderSpec, RunSpec
from skyalloc.batch.store.records import CHECKPOINTS_PER_DECADE
from skyalloc.batch.workers.compilation import Progress, without_compilation
from skyalloc.batch.workers.watchdog import Watchdog
from solvers.core.driver import Improvement
from solvers.core.errors import SettingError
from solvers.core.plugins import installed, is_plugin, load_plugin
from solvers.core.problem import Array
from solvers.core.protocol import Method
from solvers.core.registry import find_method
from solvers.core.solve import solve
from solvers.multiobjective.parameters import configure
from solvers.multiobjective.tracking import track
from solvers.problems import find_problem

Fields = dict[str, Any]

_OUTCOMES: dict[Outcome | None, str] = {
    "red_destroyed": "win",
    "both_destroyed": "draw",
    "blue_destroyed": "loss",
}


def describe(watchdog: Watchdog, kind: KindName, contender: ContenderSpec) -> Fields:
    """Return a contender's parameters, and a plug-in's hash. This refuses a bad name or setting."""
    if kind == "tracking":
        if contender.name != "qicca":
            raise SettingError.unknown("solver for FDA problems", contender.name, ["qicca"])
        parameters = configure(contender.preset, contender.settings).model_dump()
    elif kind == "optimization":
        method = _method(watchdog, contender)
        parameters = method.preset(contender.preset).updated(contender.settings).model_dump()
    else:
        parameters = _allocator(watchdog, contender).parameters()
    return {"parameters": parameters, "sha256": _plugin_hash(contender)}


def find_reference(watchdog: Watchdog, kind: KindName, instance: bytes, time_limit: float) -> Fields:
    """Return the fields of an instance's ``Reference``."""
    subject = pickle.loads(instance)
    if kind == "optimization":
        return {"value": find_problem(subject).best_known}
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
        method = _method(watchdog, contender)
    else:
        budget = {"evaluations": spec.evaluations, "time_limit": spec.time_limit}
        method = _allocator(watchdog, contender, **budget)

    def attempt(progress: Progress) -> Fields:
        # A plug-in that ignores the generator it is given still repeats, on any worker.
        random.seed(spec.seed)
        np.random.seed(spec.seed % 2**32)
        return run(spec, subject, method, progress)

    return without_compilation(contender.name, watchdog, attempt)


def _is_plugin(contender: ContenderSpec) -> bool:
    return contender.name not in (*ALLOCATORS, "qicca") and is_plugin(contender.name)


def _allocator(watchdog: Watchdog, contender: ContenderSpec, **budget: Any) -> Allocator:
    found: Any = load_plugin(contender.name, contender.content) if _is_plugin(contender) else contender.name
    if _is_plugin(contender) and not (isinstance(found, Method) or callable(found)):
        raise SettingError(f"plug-in '{contender.name}' must be a function (problem, rng) or a Method")
    allocator = Allocator(found, contender.preset, contender.settings, **budget)
    with watchdog.preparing():
        importlib.import_module("allocation.heuristic")
        allocator.parameters()
    return allocator


def _method(watchdog: Watchdog, contender: ContenderSpec) -> Method:
    if not _is_plugin(contender):
        with watchdog.preparing():
            return find_method(contender.name)
    method = load_plugin(contender.name, contender.content)
    if not isinstance(method, Method):
        raise SettingError(
            f"plug-in '{contender.name}' must be a skyalloc.Method to serve as a general solver"
        )
    return method


def _plugin_hash(contender: ContenderSpec) -> str | None:
    content = contender.content
    if content is None and _is_plugin(contender):
        module = contender.name.rpartition(":")[0] or installed()[contender.name].module
        file = getattr(sys.modules.get(module), "__file__", None)
        content = Path(file).read_bytes() if file and Path(file).is_file() else None
    return None if content is None else hashlib.sha256(content).hexdigest()


def _allocate(spec: RunSpec, problem: AllocationProblem, allocator: Allocator, progress: Progress) -> Fields:
    run = allocator.start(problem, spec.seed)
    while not run.done:
        run.step()
        progress()
    found = replace(run.result(), lower_bound=spec.reference)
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
            gap=lambda objective: relative_gap(objective, spec.reference),
            arrived=lambda objective: (
                relative_gap(objective, spec.reference) <= max(spec.target_gap, PROOF_TOLERANCE)
            ),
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
    """Keep the last feasible improvement before each checkpoint, and the first that reached the target."""
    feasible = [step._replace(evaluations=max(1, step.evaluations)) for step in history if not step.violation]
    kept = {math.ceil(CHECKPOINTS_PER_DECADE * math.log10(step.evaluations)): step for step in feasible}
    fields: Fields = {"trace": [(step.evaluations, gap(step.objective)) for step in kept.values()]}
    if first := next((step for step in feasible if arrived(step.objective)), None):
        fields.update(target_evaluations=first.evaluations, target_seconds=first.seconds)
    return fields


def _engage(spec: RunSpec, scenario: Scenario, allocator: Allocator, progress: Progress) -> Fields:
    evaluations, moves, seconds = 0, 0, 0.0

    def frames() -> Iterator[Frame]:
        nonlocal evaluations, moves, seconds
        for frame in Engagement(scenario, allocator, spec.seed):
            evaluations += frame.allocation.evaluations
            moves += frame.allocation.moves
            seconds += frame.allocation.seconds
            progress()
            yield frame

    summary = summarise(frames())
    blue_lost = len(scenario.blue.fighters) - summary.blue_alive
    return {
        "objective": summary.red_alive + blue_lost,
        "feasible": not summary.infeasible_plans,
        "evaluations": evaluations,
        "moves": moves,
        "seconds": seconds,
        "details": {
            "outcome": _OUTCOMES.get(summary.outcome, "undecided"),
            "blue_alive": summary.blue_alive,
            "red_alive": summary.red_alive,
            "blue_lost": blue_lost,
            "red_lost": len(scenario.red.fighters) - summary.red_alive,
            "missiles_fired": summary.count("launch", "blue"),
            "ticks": summary.ticks,
        },
    }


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
    "engagement": _engage,
    "optimization": _optimize,
    "tracking": _track,
}
