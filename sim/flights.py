"""Missiles in flight: markers that close on their targets at a constant speed, then hit or miss."""

import copy
import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple, Self

from sim.fleet import Fleet
from sim.frame import EventKind, Missile
from sim.scenario import OPPONENT, SideName
from sim.streams import luck

ARRIVED_KM = 1e-9


class Shot(NamedTuple):
    """A launch. ``shooter`` and ``target`` are rows of their fleets, and it closes by ``step_km`` a tick."""

    shooter: int
    target: int
    kill_probability: float
    step_km: float


class Flights:
    """Every missile in the air, of both sides, in the order of launch. Luck is drawn on arrival."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self.missiles: tuple[Missile, ...] = ()
        self.shots: tuple[Shot, ...] = ()
        self._draws: dict[int, int] = {}  # by missile number: how many were fired at its target before it
        self._shots_at: Counter[tuple[SideName, int]] = Counter()
        self._arrived = False

    def copy(self, seed: int | None) -> Self:
        """Return flights that go on from here, with the luck of ``seed`` if one is given."""
        twin = copy.copy(self)
        twin._seed = self._seed if seed is None else seed
        twin._draws, twin._shots_at = self._draws.copy(), self._shots_at.copy()
        return twin

    def launch(self, side: SideName, shot: Shot, fleets: Mapping[SideName, Fleet]) -> Missile:
        """Start a missile."""
        own, enemy = fleets[side], fleets[OPPONENT[side]]
        x, y = own.position_km[shot.shooter].tolist()
        distance = math.dist((x, y), enemy.position_km[shot.target].tolist())
        names = own.ids[shot.shooter], enemy.ids[shot.target]
        missile = Missile(len(self._draws) + 1, side, *names, shot.kill_probability, x, y, distance)
        self._draws[missile.number] = self._shots_at[side, shot.target]
        self._shots_at[side, shot.target] += 1
        self.missiles += (missile,)
        self.shots += (shot,)
        self._arrived |= distance <= ARRIVED_KM
        return missile

    def advance(self, blue: Fleet, red: Fleet) -> None:
        """Shorten each missile's distance to its target, along the line to where the target now is."""
        if not self.missiles:
            return
        targets = {"blue": red.position_km.tolist(), "red": blue.position_km.tolist()}
        moved, hypot, new = [], math.hypot, tuple.__new__
        for missile, shot in zip(self.missiles, self.shots, strict=True):
            number, side, shooter, target, chance, x, y, remaining = missile
            to_x, to_y = targets[side][shot.target]
            remaining -= shot.step_km
            if remaining <= ARRIVED_KM:
                remaining, self._arrived = max(remaining, 0.0), True
            east, north = x - to_x, y - to_y
            share = remaining / (hypot(east, north) or math.inf)
            fields = (
                number,
                side,
                shooter,
                target,
                chance,
                to_x + east * share,
                to_y + north * share,
                remaining,
            )
            moved.append(new(Missile, fields))  # a third of the time of Missile(...)
        self.missiles = tuple(moved)

    def resolve(self, fleets: dict[SideName, Fleet]) -> list[tuple[EventKind, Missile]]:
        """End the missiles that have arrived or lost their target, and mark the dead in ``fleets``."""
        if not self._arrived:
            return []
        self._arrived = False
        flights = list(zip(self.missiles, self.shots, strict=True))
        ended: dict[int, tuple[EventKind, Missile]] = {}
        for missile, shot in flights:
            if (
                missile.remaining_km <= ARRIVED_KM
                and fleets[struck := OPPONENT[missile.side]].alive[shot.target]
            ):
                draw = luck(self._seed, missile.side, shot.target, self._draws[missile.number])
                ended[missile.number] = "hit" if draw < shot.kill_probability else "miss", missile
                if draw < shot.kill_probability:
                    fleets[struck] = fleets[struck].without(fighters=[shot.target])
        alive = {side: fleets[OPPONENT[side]].alive.tolist() for side in fleets}
        missiles, shots = [], []
        for missile, shot in flights:
            if not alive[missile.side][shot.target]:
                ended.setdefault(missile.number, ("wasted", missile))
            elif missile.number not in ended:
                missiles.append(missile)
                shots.append(shot)
        self.missiles, self.shots = tuple(missiles), tuple(shots)
        return list(ended.values())
