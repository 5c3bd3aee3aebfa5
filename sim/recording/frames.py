"""A frame as plain JSON data, and back. The record has the fields that ``Frame`` declares.

What the scenario fixes is left out, and so is a plan's matrix of kill probabilities, which follows from the
frame's threats. A forecast matrix does not follow, and is kept. Timings are left out, so that one seed gives
one file.
"""

import base64
import operator
from collections import Counter
from collections.abc import Callable
from dataclasses import MISSING, fields, replace
from functools import cache, reduce
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, create_model

from allocation.problem import HELD, AllocationProblem
from allocation.result import Allocation
from sim.engine.fleet import Fleet
from sim.engine.frame import Event, Frame, Intent, Matrix, Missile, Refusal
from sim.scenario.model import OPPONENT, Count, SideName, Title
from sim.scenario.rules import MAX_FIGHTERS, MAX_MISSILES, MAX_TICKS
from sim.threat.matrices import threat_matrices
from sim.threat.model import BUILT_IN
from solvers.core.driver import Improvement
from solvers.core.problem import Array

_MOST_ITEMS = 4 * MAX_MISSILES
_Item = TypeVar("_Item")
_Each = Annotated[list[_Item], Field(max_length=MAX_FIGHTERS)]
"""An entry per fighter. Every list has a limit, or a false record could fill memory with its faults."""
_Many = Annotated[tuple[_Item, ...], Field(max_length=_MOST_ITEMS)]
_Index = Annotated[int, Field(ge=HELD, le=MAX_FIGHTERS)]
_Coordinate = Annotated[float, Field(ge=-1e10, le=1e10)]


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _ArrayRecord(_Record):
    """Exact, and far quicker to write than decimals: ``data`` is little-endian float64 in base64."""

    shape: Annotated[list[Count], Field(max_length=2)]
    data: str

    def unpacked(self) -> Array:
        array = np.frombuffer(base64.b64decode(self.data, validate=True), "<f8").reshape(self.shape)
        if not np.isfinite(array).all():
            raise ValueError("an array holds something that is not a number")
        return array


_PackedArray = Annotated[_ArrayRecord, AfterValidator(_ArrayRecord.unpacked)]
"""Stored as a record, and read as an array."""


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
    forecast: _PackedArray | _Each[_Each[float]] | None = None  # version 2 has the lists


_STORED_AS: dict[Any, Any] = {Fleet: _FleetRecord, Allocation: _PlanRecord, Array: _PackedArray, str: Title}


def _stored_type(declared: Any) -> Any:
    """Return the type in a record of a field that is ``declared`` so, with a limit on its size."""
    origin, parts = get_origin(declared), get_args(declared)
    if declared in _STORED_AS:
        return _STORED_AS[declared]
    if origin in (UnionType, Union):
        return reduce(operator.or_, map(_stored_type, parts))
    if origin is tuple and parts[-1] is ...:
        return Annotated[origin[_stored_type(parts[0]), ...], Field(max_length=_MOST_ITEMS)]
    if origin is tuple:
        return origin[tuple(map(_stored_type, parts))]
    if {origin, declared} & {list, dict, set, frozenset, tuple}:
        raise TypeError(f"a record cannot limit the size of {declared}; declare it as tuple[item, ...]")
    return declared


@cache
def _record_of(kind: type) -> type[_Record]:
    """Return the model of a record. A field with a default may be missing, as it is in earlier versions."""
    declared = get_type_hints(kind)
    stored: dict[str, Any] = {
        each.name: (_stored_type(declared[each.name]), ... if each.default is MISSING else each.default)
        for each in fields(kind)
    }
    return create_model("FrameRecord", __base__=_Record, **stored)


def largest_matrices_bytes(blue: Fleet, red: Fleet) -> int:
    """Return the most that a record's matrices take: each side's threats and forecast, 11 bytes a pair."""
    return 4 * 11 * len(blue) * len(red)


def to_record(frame: Frame) -> dict[str, Any]:
    """Return the data from which ``from_record`` rebuilds the frame."""
    red_plan = frame.red_allocation
    return {each.name: _plain(getattr(frame, each.name)) for each in fields(frame)} | {
        "allocation": _plan_record(frame.allocation, frame.matrix, frame.blue, frame.red),
        "red_allocation": red_plan and _plan_record(red_plan, frame.red_matrix, frame.red, frame.blue),
    }


def from_record(text: bytes, blue: Fleet, red: Fleet, kind: type = Frame) -> Frame:
    """Rebuild a frame, without running any threat model but Kong's.

    Args:
        text: What ``to_record`` returned, as JSON.
        blue: Blue's opening fleet.
        red: Red's opening fleet.
        kind: The class of the frame.

    Raises:
        ValueError: The data is no record, or does not fit the fleets.
    """
    record: Any = _record_of(kind).model_validate_json(text)
    blue, red = _fleet(record.blue, blue), _fleet(record.red, red)
    _check(record, blue, red)
    threats = cache(lambda: record.threats or threat_matrices(blue, red, record.threat))
    allocation, red_plan = (
        _allocation(record.allocation, blue, red, lambda: threats()[0]),
        record.red_allocation,
    )
    rebuilt: dict[str, Any] = {
        "blue": blue,
        "red": red,
        "allocation": allocation,
        "red_allocation": red_plan and _allocation(red_plan, red, blue, lambda: threats()[1]),
    }
    if "intents" not in record.model_fields_set:
        rebuilt["intents"] = _unfired(allocation, record.events)
    return kind(**dict(record) | rebuilt)


def _check(record: Any, blue: Fleet, red: Fleet) -> None:
    if not (0 <= record.tick <= MAX_TICKS and record.time_s >= 0):
        raise ValueError("the time is out of range")
    ids: dict[SideName, set[str]] = {"blue": set(blue.ids), "red": set(red.ids)}
    shots: list[Missile | Event | Refusal] = [*record.missiles, *record.events, *record.refused]
    if any(
        shot.shooter not in ids[shot.side] or shot.target not in ids[OPPONENT[shot.side]] for shot in shots
    ) or any(it.shooter not in ids["blue"] or it.target not in ids["red"] for it in record.intents):
        raise ValueError("a missile names an unknown fighter")
    threats = record.threats or ()
    shapes = [] if record.threat_model == BUILT_IN else [(len(blue), len(red)), (len(red), len(blue))]
    if [each.shape for each in threats] != shapes or any(((each < 0) | (each > 1)).any() for each in threats):
        raise ValueError("the threats do not fit the fleets and the threat model")


def _plain(value: Any) -> Any:
    """Return a field's value as JSON data, within the limits of ``_stored_type``."""
    if isinstance(value, str):
        name = value[-200:]
        return name if name.isprintable() else "".join(each if each.isprintable() else " " for each in name)
    if type(value) is tuple:  # a named tuple, such as a missile, is plain already
        return tuple([item if hasattr(item, "_fields") else _plain(item) for item in value[:_MOST_ITEMS]])
    if isinstance(value, np.ndarray):
        return {"shape": value.shape, "data": base64.b64encode(np.asarray(value, "<f8").tobytes()).decode()}
    if isinstance(value, Fleet):
        return {key: getattr(value, key).tolist() for key in _FleetRecord.model_fields}
    return value.model_dump() if isinstance(value, BaseModel) else value


def _unfired(allocation: Allocation, events: tuple[Event, ...]) -> tuple[Intent, ...]:
    """Version 1 kept the plan, but not why its missiles had not gone."""
    planned = Counter(allocation.problem.pairs(allocation.plan))
    planned -= Counter((event.shooter, event.target) for event in events if event.kind == "launch")
    return tuple(Intent(*pair, "planned", "not yet launched", None) for pair in planned.elements())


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
        **({"forecast": _plain(problem.kill_probability)} if matrix == "forecast" else {}),
        "evaluations": int(allocation.evaluations),
        "moves": int(allocation.moves),
        "lower_bound": allocation.lower_bound,
        "history": [
            (int(step.evaluations), float(step.objective), float(step.violation))
            for step in allocation.history[-MAX_MISSILES:]
            if np.isfinite(step.objective + step.violation)
        ],
    }


def _allocation(record: _PlanRecord, own: Fleet, enemy: Fleet, threats: Callable[[], Array]) -> Allocation:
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
        kill_probability = threats()[record.shooters][:, record.targets]
    else:
        forecast: Any = record.forecast
        kill_probability = np.reshape(forecast, (len(record.shooters), len(record.targets)))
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
