"""A frame as plain JSON data, and back.

What the scenario fixes is left out, and so is the matrix of kill probabilities, which follows from the
fleets and would be nine tenths of the file. So are timings, so that one seed gives one file.
"""

from dataclasses import replace
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from allocation.problem import HELD, AllocationProblem
from allocation.result import Allocation
from sim.fleet import Fleet
from sim.frame import Event, Frame, Missile, Outcome
from sim.scenario import OPPONENT, Count, SideName, ThreatConstants, Title
from sim.scenario_rules import MAX_FIGHTERS, MAX_MISSILES, MAX_TICKS
from sim.threat import threat_matrix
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
        "allocation": _plan_record(frame.allocation, frame.blue, frame.red),
        "red_allocation": None if red_plan is None else _plan_record(red_plan, frame.red, frame.blue),
        "allocator": frame.allocator[-200:],
        "preset": frame.preset,
        "outcome": frame.outcome,
    }


def from_record(text: bytes, blue: Fleet, red: Fleet) -> Frame:
    """Rebuild a frame from JSON and the opening fleets. Data that does not fit them raises ValueError."""
    record = _FrameRecord.model_validate_json(text)
    blue, red = _fleet(record.blue, blue), _fleet(record.red, red)
    ids: dict[SideName, set[str]] = {"blue": set(blue.ids), "red": set(red.ids)}
    shots: list[Missile | Event] = [*record.missiles, *record.events]
    if any(
        shot.shooter not in ids[shot.side] or shot.target not in ids[OPPONENT[shot.side]] for shot in shots
    ):
        raise ValueError("a missile names an unknown fighter")
    red_plan = record.red_allocation
    return Frame(
        **dict(record)
        | {
            "blue": blue,
            "red": red,
            "allocation": _allocation(record.allocation, blue, red, record.threat),
            "red_allocation": None if red_plan is None else _allocation(red_plan, red, blue, record.threat),
        }
    )


def _fleet_record(fleet: Fleet) -> dict[str, Any]:
    return {key: getattr(fleet, key).tolist() for key in _FleetRecord.model_fields}


def _fleet(record: _FleetRecord, opening: Fleet) -> Fleet:
    if any(len(values) != len(opening) for _, values in record):
        raise ValueError("a fleet has the wrong size")
    arrays: dict[str, Any] = {key: np.array(values, getattr(opening, key).dtype) for key, values in record}
    return replace(opening, **arrays)


def _plan_record(allocation: Allocation, own: Fleet, enemy: Fleet) -> dict[str, Any]:
    problem = allocation.problem
    row = {name: index for fleet in (own, enemy) for index, name in enumerate(fleet.ids)}
    return {
        "shooters": [row[name] for name in problem.shooters],
        "targets": [row[name] for name in problem.targets],
        **{key: getattr(problem, key).tolist() for key in ("value", "stock", "min_shots", "max_shots")},
        "salvo": None if problem.salvo is None else int(problem.salvo),
        "plan": allocation.plan.tolist(),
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
    problem = AllocationProblem.build(
        threat_matrix(own, enemy, threat)[record.shooters][:, record.targets],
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
