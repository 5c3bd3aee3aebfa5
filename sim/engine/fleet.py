"""One side at one moment, as arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.scenario.model import Side
from solvers.core.errors import SettingError
from solvers.core.problem import Array, Indices

Mask = NDArray[np.bool_]


def read_only(array: Any) -> Any:
    """Lock an array against change, and return it."""
    array.setflags(False)
    return array


def row_of(given: object, ids: Sequence[str], role: str) -> int:
    """Return the row of a fighter that is given as a row or an id, or raise ``SettingError``."""
    if (type(given) is int or isinstance(given, np.integer)) and 0 <= given < len(ids):
        return int(given)
    if isinstance(given, str) and given in ids:
        return ids.index(given)
    raise SettingError(
        f"there is no {role} {repr(given)[:80]}: a {role} is a row from 0 to {len(ids) - 1}, "
        f"or an id such as {ids[0]!r}"
    )


@dataclass(frozen=True, eq=False)
class Fleet:
    """One side's fighters, with a row for each in file order.

    The dead keep their row and stay where they fell. Frames share these arrays, so they are read-only.

    Attributes:
        ids: The name of each fighter.
        position_km: A (fighters, 2) array, east then north.
        heading_deg: Degrees clockwise from north.
        speed_mps: Each fighter's constant speed.
        missile_range_km: It launches only within this distance.
        radar_range_km: Its radar range.
        missiles: How many missiles it still has on the rail.
        alive: Whether it is alive.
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
        for array in (self.position_km, self.heading_deg, self.missiles, self.alive):
            read_only(array)

    @cached_property
    def armed(self) -> Mask:
        """Which fighters are alive and have a missile left."""
        return read_only(np.logical_and(self.alive, self.missiles))

    @property
    def can_fire(self) -> bool:
        """Whether any is armed."""
        return any(compress(self.missiles.tolist(), self.alive.tolist()))

    @property
    def survivors(self) -> int:
        """How many are alive."""
        return self.alive.tolist().count(True)

    @classmethod
    def from_side(cls, side: Side) -> "Fleet":
        """Return the side as it starts.

        Args:
            side: A scenario's ``blue`` or ``red``.
        """
        return cls(
            ids=tuple(fighter.id for fighter in side.fighters),
            position_km=np.array([(each.x_km, each.y_km) for each in side.fighters], float).reshape(-1, 2),
            heading_deg=np.array(side.traits("heading_deg"), float),
            speed_mps=read_only(np.array(side.traits("speed_mps"), float)),
            missile_range_km=read_only(np.array(side.traits("missile_range_km"), float)),
            radar_range_km=read_only(np.array(side.traits("radar_range_km"), float)),
            missiles=np.array(side.traits("missiles"), np.int64),
            alive=np.ones(len(side.fighters), bool),
        )

    def moved(self, position_km: Array, heading_deg: Array) -> "Fleet":
        """Return the same fighters in new places.

        Args:
            position_km: The new positions.
            heading_deg: The new headings.
        """
        traits = self.speed_mps, self.missile_range_km, self.radar_range_km
        return Fleet(self.ids, position_km, heading_deg, *traits, self.missiles, self.alive)

    def left(self, missiles: Indices, alive: Mask) -> "Fleet":
        """Return the fleet in the same places, with these missiles and fighters left.

        Args:
            missiles: How many missiles each fighter has.
            alive: Whether each is alive.
        """
        traits = self.speed_mps, self.missile_range_km, self.radar_range_km
        return Fleet(self.ids, self.position_km, self.heading_deg, *traits, missiles, alive)

    def without(self, *, missiles: Iterable[int] = (), fighters: Iterable[int] = ()) -> "Fleet":
        """Return the fleet after some launches and losses.

        Args:
            missiles: The shooter's row, for each missile that has gone.
            fighters: The rows of the fighters that are destroyed.

        Raises:
            SettingError: A row is not one of the fleet's. A plan's -1 is no fighter.
        """
        stock, alive = self.missiles.copy(), self.alive.copy()
        for row in missiles:
            stock[row_of(row, self.ids, "shooter")] -= 1
        for row in fighters:
            alive[row_of(row, self.ids, "fighter")] = False
        return self.left(stock, alive)

    def __len__(self) -> int:
        return len(self.ids)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fleet) and all(
            np.array_equal(getattr(self, each.name), getattr(other, each.name)) for each in fields(self)
        )
