"""One side at one moment, as arrays."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sim.scenario import Side
from solvers.core.problem import Array, Indices

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Fleet:
    """A row for each fighter, in file order. The dead keep their row and stay where they fell.

    ``position_km`` is (fighters, 2), east then north. ``missiles`` counts those still on the rail.
    Frames share these arrays, so they are read-only.
    """

    ids: tuple[str, ...]
    position_km: Array
    heading_deg: Array
    speed_mps: Array
    missile_range_km: Array
    radar_range_km: Array
    missiles: Indices
    alive: Mask

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    @classmethod
    def from_side(cls, side: Side) -> "Fleet":
        """Return the side as it starts."""
        return cls(
            ids=tuple(fighter.id for fighter in side.fighters),
            position_km=np.array([(each.x_km, each.y_km) for each in side.fighters], float).reshape(-1, 2),
            heading_deg=np.array(side.traits("heading_deg"), float),
            speed_mps=np.array(side.traits("speed_mps"), float),
            missile_range_km=np.array(side.traits("missile_range_km"), float),
            radar_range_km=np.array(side.traits("radar_range_km"), float),
            missiles=np.array(side.traits("missiles"), np.int64),
            alive=np.ones(len(side.fighters), bool),
        )

    @cached_property
    def armed(self) -> Mask:
        """Which fighters are alive and have a missile left."""
        armed = self.alive & (self.missiles > 0)
        armed.flags.writeable = False
        return armed

    @cached_property
    def can_fire(self) -> bool:
        """Whether any fighter is armed."""
        return bool(self.armed.any())

    @cached_property
    def survivors(self) -> int:
        """How many fighters are alive."""
        return int(np.count_nonzero(self.alive))

    def moved(self, position_km: Array, heading_deg: Array) -> "Fleet":
        """Return the same fighters in new places. What is known of their missiles carries over."""
        position_km.setflags(write=False)
        heading_deg.setflags(write=False)
        fleet = object.__new__(Fleet)
        vars(fleet).update(vars(self), position_km=position_km, heading_deg=heading_deg)
        return fleet

    def __len__(self) -> int:
        return len(self.ids)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fleet) and all(
            np.array_equal(getattr(self, field.name), getattr(other, field.name)) for field in fields(self)
        )
