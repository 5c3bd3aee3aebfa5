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
from skyalloc.batch.compilation import Progress, when_warm
from skyalloc.batch.kinds import KINDS, KindName
from skyalloc.batch.orders import Entrant, Order
from skyalloc.batch.records import CHECKPOINTS_PER_DECADE
from skyalloc.batch.watchdog import Watchdog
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


def describe(watchdog: Watchdog, kind: KindName, entrant: Entrant) -> Fields:
    """Return a contender's parameters, and a plug-in's hash. This refuses a bad name or setting."""
    if kind == "tracking":
        if entrant.name != "qicca":
            raise SettingError.unknown("solver for FDA problems", entrant.name, ["qicca"])
        parameters = configure(entrant.preset, entrant.settings).model_dump()
    elif kind == "optimization":
        method = _method(watchdog, entrant)
        parameters = method.preset(entrant.preset).updated(entrant.settings).model_dump()
    else:
        parameters = _allocator(watchdog, entrant).parameters()
    return {"parameters": parameters, "sha256": _plugin_hash(entrant)}


def refer(watchdog: Watchdog, kind: KindName, instance: bytes, time_limit: float) -> Fields:
    """Return the fields of an instance's ``Reference``."""
    subject = pickle.loads(instance)
    if kind == "optimization":
        return {"value": find_problem(subject).best_known}
    best = solve_exact(subject, time_limit=time_limit)
    return {"value": best.lower_bound, "proven": best.proven_optimal}


def perform(watchdog: Watchdog, order: Order) -> Fields:
    """Return the fields of a ``RunRecord``."""
    subject = pickle.loads(order.instance)
    entrant, run = order.entrant, _RUNS[order.kind]
    contender: Any = None
    if order.kind == "tracking":
        watchdog.stop()  # it reports no progress, and runs no plug-in that could hang
    elif order.kind == "optimization":
        contender = _method(watchdog, entrant)
    else:
        budget = {"evaluations": order.evaluations, "time_limit": order.time_limit}
        contender = _allocator(watchdog, entrant, **budget)

    def attempt(progress: Progress) -> Fields:
        # A plug-in that ignores the generator it is given still repeats, on any worker.
        random.seed(order.seed)
        np.random.seed(order.seed % 2**32)
        return run(order, subject, contender, progress)

    return when_warm(entrant.name, watchdog, attempt)


def _is_own(entrant: Entrant) -> bool:
    return entrant.name not in (*ALLOCATORS, "qicca") and is_plugin(entrant.name)


def _allocator(watchdog: Watchdog, entrant: Entrant, **budget: Any) -> Allocator:
    found: Any = load_plugin(entrant.name, entrant.content) if _is_own(entrant) else entrant.name
    if _is_own(entrant) and not (isinstance(found, Method) or callable(found)):
        raise SettingError(f"plug-in '{entrant.name}' must be a function (problem, rng) or a Method")
    allocator = Allocator(found, entrant.preset, entrant.settings, **budget)
    with watchdog.relaxed():
        importlib.import_module("allocation.heuristic")
        allocator.parameters()
    return allocator


def _method(watchdog: Watchdog, entrant: Entrant) -> Method:
    if not _is_own(entrant):
        with watchdog.relaxed():
            return find_method(entrant.name)
    method = load_plugin(entrant.name, entrant.content)
    if not isinstance(method, Method):
        raise SettingError(f"plug-in '{entrant.name}' must be a skyalloc.Method to serve as a general solver")
    return method


def _plugin_hash(entrant: Entrant) -> str | None:
    content = entrant.content
    if content is None and _is_own(entrant):
        module = entrant.name.rpartition(":")[0] or installed()[entrant.name].module
        file = getattr(sys.modules.get(module), "__file__", None)
        content = Path(file).read_bytes() if file and Path(file).is_file() else None
    return None if content is None else hashlib.sha256(content).hexdigest()


def _allocate(order: Order, problem: AllocationProblem, allocator: Allocator, progress: Progress) -> Fields:
    run = allocator.start(problem, order.seed)
    while not run.done:
        run.step()
        progress()
    found = replace(run.result(), lower_bound=order.reference)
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
        **_course(
            found.history or [last],
            gap=lambda objective: relative_gap(objective, order.reference),
            arrived=lambda objective: (
                relative_gap(objective, order.reference) <= max(order.target_gap, PROOF_TOLERANCE)
            ),
        ),
    }


def _optimize(order: Order, name: str, method: Method, progress: Progress) -> Fields:
    benchmark = find_problem(name)

    def objective(x: Array) -> Array:
        progress()
        return benchmark.problem.objective(x)

    def gap(value: float) -> float:
        return max(0.0, value - order.reference) / max(1.0, abs(order.reference))

    found = solve(
        replace(benchmark.problem, objective=objective),
        method,
        preset=order.entrant.preset,
        settings=order.entrant.settings,
        seed=order.seed,
        evaluations=order.evaluations,
        time_limit=order.time_limit,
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
        **_course(found.history, gap=gap, arrived=lambda value: benchmark.succeeds(value, True)),
    }


def _course(
    history: Sequence[Improvement], *, gap: Callable[[float], float], arrived: Callable[[float], bool]
) -> Fields:
    """Keep the last feasible improvement before each checkpoint, and the first that reached the target."""
    feasible = [step._replace(evaluations=max(1, step.evaluations)) for step in history if not step.violation]
    kept = {math.ceil(CHECKPOINTS_PER_DECADE * math.log10(step.evaluations)): step for step in feasible}
    fields: Fields = {"trace": [(step.evaluations, gap(step.objective)) for step in kept.values()]}
    if first := next((step for step in feasible if arrived(step.objective)), None):
        fields.update(target_evaluations=first.evaluations, target_seconds=first.seconds)
    return fields


def _engage(order: Order, scenario: Scenario, allocator: Allocator, progress: Progress) -> Fields:
    evaluations, moves, seconds = 0, 0, 0.0

    def frames() -> Iterator[Frame]:
        nonlocal evaluations, moves, seconds
        for frame in Engagement(scenario, allocator, order.seed):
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


def _track(order: Order, name: str, _: None, progress: Progress) -> Fields:
    entrant = order.entrant
    assert order.evaluations is not None
    run = track(
        name, preset=entrant.preset, settings=entrant.settings, seed=order.seed, evaluations=order.evaluations
    )
    return {
        "objective": run.igd,
        "feasible": True,
        "evaluations": run.evaluations,
        "seconds": run.seconds,
        "details": {metric: run.mean(metric) for metric in KINDS["tracking"].details},
    }


_RUNS: dict[KindName, Callable[[Order, Any, Any, Progress], Fields]] = {
    "allocation": _allocate,
    "engagement": _engage,
    "optimization": _optimize,
    "tracking": _track,
}
