"""A frame as plain JSON data, and back.

What the scenario fixes is left out, and so is the matrix of kill probabilities, which follows from the
fleets and would be nine tenths of the file. A forecast matrix does not follow, and is kept. Timings are left
out, so that one seed gives one file.
"""

from collections import Counter
from dataclasses import replace
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from allocation.problem import HELD, AllocationProblem
from allocation.result import Allocation
from sim.engine.fleet import Fleet
from sim.engine.frame import Event, Frame, Intent, Matrix, Missile, Outcome, Refusal
from sim.scenario.model import OPPONENT, Count, SideName, ThreatConstants, Title
from sim.scenario.rules import MAX_FIGHTERS, MAX_MISSILES, MAX_TICKS
from sim.threat.matrices import threat_matrix
from solvers.core.driver import Improvement

_Item = TypeVar("_Item")
_Each = Annotated[list[_Item], Field(max_length=MAX_FIGHTERS)]
"""An entry per fighter. Every list has a limit, or a false record could fill memory with its faults."""
_Many = Annotated[tuple[_Item, ...], Field(max_length=4 * MAX_MISSILES)]
_Index = Annotated[int, Field(ge=HELD, le=MAX_FIGHTERS)]
_Coordinate = Annotated[float, Field(ge=-1e10, le=1e10)]


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _FleetRecord(_Record):
    position_km: _Each[tuple[_Coordinate, _Coordinate]]
    heading_deg: _Each[float]
    missiles: _Each[Count]
    alive: _Each[bool]


class _PlanRecord(_Record):
    shooters: _Each[Count]
    targets: _Each[Count]
    value: _Each[float]
    stock: _Each[Count]
    min_shots: _Each[Count]
    max_shots: _Each[Count]
    salvo: int | None
    plan: _Many[_Index]
    evaluations: int
    moves: int
    lower_bound: float | None
    history: _Many[tuple[int, float, float]]
    forecast: _Each[_Each[float]] | None = None


class _FrameRecord(_Record):
    tick: Annotated[int, Field(ge=0, le=MAX_TICKS)]
    time_s: Annotated[float, Field(ge=0)]
    blue: _FleetRecord
    red: _FleetRecord
    missiles: _Many[Missile]
    events: _Many[Event]
    threat: ThreatConstants
    allocation: _PlanRecord
    red_allocation: _PlanRecord | None
    allocator: Title
    preset: Title
    outcome: Outcome | None
    # Version 1 has none of the keys below.
    policy: Title = "instant"
    red_policy: Title = "instant"
    matrix: Matrix = "instant"
    red_matrix: Matrix = "instant"
    intents: _Many[Intent] | None = None
    refused: _Many[Refusal] = ()
    expected_score: float | None = None


def to_record(frame: Frame) -> dict[str, Any]:
    """Return the data from which ``from_record`` rebuilds the frame."""
    red_plan = frame.red_allocation
    return {
        "tick": frame.tick,
        "time_s": frame.time_s,
        "blue": _fleet_record(frame.blue),
        "red": _fleet_record(frame.red),
        "missiles": frame.missiles,
        "events": frame.events,
        "threat": frame.threat.model_dump(),
        "allocation": _plan_record(frame.allocation, frame.matrix, frame.blue, frame.red),
        "red_allocation": red_plan and _plan_record(red_plan, frame.red_matrix, frame.red, frame.blue),
        "allocator": _title(frame.allocator),
        "preset": frame.preset,
        "outcome": frame.outcome,
        "policy": _title(frame.policy),
        "red_policy": _title(frame.red_policy),
        "matrix": frame.matrix,
        "red_matrix": frame.red_matrix,
        "intents": frame.intents,
        "refused": frame.refused[:MAX_MISSILES],
        "expected_score": frame.expected_score,
    }


def from_record(text: bytes, blue: Fleet, red: Fleet) -> Frame:
    """Rebuild a frame from JSON and the opening fleets. Data that does not fit them raises ValueError."""
    record = _FrameRecord.model_validate_json(text)
    blue, red = _fleet(record.blue, blue), _fleet(record.red, red)
    ids: dict[SideName, set[str]] = {"blue": set(blue.ids), "red": set(red.ids)}
    shots: list[Missile | Event | Refusal] = [*record.missiles, *record.events, *record.refused]
    if any(
        shot.shooter not in ids[shot.side] or shot.target not in ids[OPPONENT[shot.side]] for shot in shots
    ) or any(it.shooter not in ids["blue"] or it.target not in ids["red"] for it in record.intents or ()):
        raise ValueError("a missile names an unknown fighter")
    red_plan, allocation = record.red_allocation, _allocation(record.allocation, blue, red, record.threat)
    rebuilt: dict[str, Any] = {
        "blue": blue,
        "red": red,
        "allocation": allocation,
        "intents": _unfired(allocation, record.events) if record.intents is None else record.intents,
        "red_allocation": None if red_plan is None else _allocation(red_plan, red, blue, record.threat),
    }
    return Frame(**dict(record) | rebuilt)


def _title(name: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in name[-200:])


def _unfired(allocation: Allocation, events: tuple[Event, ...]) -> tuple[Intent, ...]:
    """Version 1 kept the plan, but not why its missiles had not gone."""
    planned = Counter(allocation.problem.pairs(allocation.plan))
    planned -= Counter((event.shooter, event.target) for event in events if event.kind == "launch")
    return tuple(Intent(*pair, "planned", "not yet launched", None) for pair in planned.elements())


def _fleet_record(fleet: Fleet) -> dict[str, Any]:
    return {key: getattr(fleet, key).tolist() for key in _FleetRecord.model_fields}


def _fleet(record: _FleetRecord, opening: Fleet) -> Fleet:
    if any(len(values) != len(opening) for _, values in record):
        raise ValueError("a fleet has the wrong size")
    arrays: dict[str, Any] = {key: np.array(values, getattr(opening, key).dtype) for key, values in record}
    return replace(opening, **arrays)


def _plan_record(allocation: Allocation, matrix: Matrix, own: Fleet, enemy: Fleet) -> dict[str, Any]:
    problem = allocation.problem
    row = {name: index for fleet in (own, enemy) for index, name in enumerate(fleet.ids)}
    return {
        "shooters": [row[name] for name in problem.shooters],
        "targets": [row[name] for name in problem.targets],
        **{key: getattr(problem, key).tolist() for key in ("value", "stock", "min_shots", "max_shots")},
        "salvo": None if problem.salvo is None else int(problem.salvo),
        "plan": allocation.plan.tolist(),
        **({"forecast": problem.kill_probability.tolist()} if matrix == "forecast" else {}),
        "evaluations": int(allocation.evaluations),
        "moves": int(allocation.moves),
        "lower_bound": allocation.lower_bound,
        "history": [
            (int(step.evaluations), float(step.objective), float(step.violation))
            for step in allocation.history[-MAX_MISSILES:]
            if np.isfinite(step.objective + step.violation)
        ],
    }


def _allocation(record: _PlanRecord, own: Fleet, enemy: Fleet, threat: ThreatConstants) -> Allocation:
    if (
        max(record.shooters, default=0) >= len(own)
        or max(record.targets, default=0) >= len(enemy)
        or len(record.shooters) > len(own)
        or len(record.targets) > len(enemy)
        or max(record.plan, default=HELD) >= len(record.targets)
        or len(record.plan) != sum(record.stock)
    ):
        raise ValueError("a plan does not fit the fleets")
    if record.forecast is None:
        kill_probability = threat_matrix(own, enemy, threat)[record.shooters][:, record.targets]
    else:
        kill_probability = np.reshape(record.forecast, (len(record.shooters), len(record.targets)))
    problem = AllocationProblem.build(
        kill_probability,
        record.value,
        record.stock,
        min_shots=record.min_shots,
        max_shots=record.max_shots,
        shooters=tuple(own.ids[row] for row in record.shooters),
        targets=tuple(enemy.ids[row] for row in record.targets),
        salvo=record.salvo,
    )
    history = tuple(Improvement(*step, 0.0) for step in record.history)
    plan = np.array(record.plan, dtype=np.int64)
    return Allocation(problem, plan, record.evaluations, record.moves, 0.0, history, record.lower_bound)
