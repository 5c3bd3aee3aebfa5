"""One side at one moment, as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import NDArray

from allocation.frozen import with_fields
from sim.scenario.model import Side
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
    armed: Mask = field(init=False, repr=False)
    """Which fighters are alive and have a missile left."""
    can_fire: bool = field(init=False, repr=False)
    """Whether any is armed."""
    survivors: int = field(init=False, repr=False)
    """How many are alive."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
        self._count()

    def _count(self) -> None:
        armed = np.logical_and(self.alive, self.missiles)
        armed.setflags(write=False)
        vars(self).update(armed=armed, can_fire=True in armed.tolist(), survivors=sum(self.alive.tolist()))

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

    def moved(self, position_km: Array, heading_deg: Array) -> "Fleet":
        """Return the same fighters in new places."""
        position_km.setflags(write=False)
        heading_deg.setflags(write=False)
        values = self.__dict__.copy()
        values["position_km"], values["heading_deg"] = position_km, heading_deg
        return with_fields(Fleet, values)

    def without(self, *, missiles: Iterable[int] = (), fighters: Iterable[int] = ()) -> "Fleet":
        """Return the fleet with a missile gone from each row in ``missiles``, and ``fighters`` down."""
        fleet = self.moved(self.position_km, self.heading_deg)
        stock, alive = self.missiles.copy(), self.alive.copy()
        for row in missiles:
            stock[row] -= 1
        for row in fighters:
            alive[row] = False
        stock.setflags(write=False)
        alive.setflags(write=False)
        vars(fleet).update(missiles=stock, alive=alive)
        fleet._count()
        return fleet

    def __len__(self) -> int:
        return len(self.ids)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fleet) and all(
            np.array_equal(getattr(self, each.name), getattr(other, each.name)) for each in fields(self)
        )
