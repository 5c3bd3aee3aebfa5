"""Missiles in flight: markers that close on their targets at a constant speed, then hit or miss."""

import copy
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from sim.engine.fleet import Fleet
from sim.engine.frame import EventKind, Missile
from sim.engine.luck import luck
from sim.scenario.model import OPPONENT, SideName
from solvers.core.problem import Array

ARRIVED_KM = 1e-9


class Shot(NamedTuple):
    """A launch. ``shooter`` and ``target`` are rows of their fleets, and it closes by ``step_km`` a tick."""

    shooter: int
    target: int
    kill_probability: float
    step_km: float


class Flights:
    """Every missile in the air, of both sides, in the order of launch. Luck is drawn on arrival.

    ``launched`` has each as it left. ``places`` has a row for each now, with the columns of ``close_in``.
    Neither is ever changed in place, so a frame can keep them.
    """

    def __init__(self, seed: int) -> None:
        from sim.engine.steering import close_in  # this loads the compiler

        self._seed, self._close_in = seed, close_in
        self.launched: tuple[Missile, ...] = ()
        self.places = np.empty((0, 6))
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

    def launch(self, side: SideName, shots: list[Shot], fleets: Mapping[SideName, Fleet]) -> list[Missile]:
        """Start a side's missiles."""
        own, enemy = fleets[side], fleets[OPPONENT[side]]
        missiles, places = [], []
        for shot in shots:
            x, y = own.position_km[shot.shooter].tolist()
            distance = math.dist((x, y), enemy.position_km[shot.target].tolist())
            number, names = len(self._draws) + 1, (own.ids[shot.shooter], enemy.ids[shot.target])
            missiles.append(Missile(number, side, *names, shot.kill_probability, x, y, distance))
            places.append((x, y, distance, shot.step_km, shot.target, side == "blue"))
            self._draws[number] = self._shots_at[side, shot.target]
            self._shots_at[side, shot.target] += 1
            self._arrived |= distance <= ARRIVED_KM
        self.launched, self.shots = (*self.launched, *missiles), (*self.shots, *shots)
        self.places = np.concatenate([self.places, places])
        return missiles

    def advance(self, blue: Fleet, red: Fleet) -> None:
        """Shorten each missile's distance to its target, along the line to where the target now is."""
        if self.launched:
            self.places = self.places.copy()
            self._arrived = self._close_in(self.places, blue.position_km, red.position_km) <= ARRIVED_KM

    def resolve(self, fleets: dict[SideName, Fleet]) -> list[tuple[EventKind, Missile]]:
        """End the missiles that have arrived or lost their target, and mark the dead in ``fleets``."""
        if not self._arrived:
            return []
        self._arrived = False
        flights = list(zip(self.launched, self.shots, strict=True))
        ended: dict[int, tuple[EventKind, Missile]] = {}
        for (missile, shot), remaining_km in zip(flights, self.places[:, 2].tolist(), strict=True):
            if remaining_km <= ARRIVED_KM and fleets[struck := OPPONENT[missile.side]].alive[shot.target]:
                draw = luck(self._seed, missile.side, shot.target, self._draws[missile.number])
                ended[missile.number] = "hit" if draw < shot.kill_probability else "miss", missile
                if draw < shot.kill_probability:
                    fleets[struck] = fleets[struck].without(fighters=[shot.target])
        alive, kept = {side: fleets[OPPONENT[side]].alive.tolist() for side in fleets}, []
        for index, (missile, shot) in enumerate(flights):
            if not alive[missile.side][shot.target]:
                ended.setdefault(missile.number, ("wasted", missile))
            elif missile.number not in ended:
                kept.append(index)
        self.launched = tuple([self.launched[index] for index in kept])
        self.shots, self.places = tuple([self.shots[index] for index in kept]), self.places.take(kept, axis=0)
        return list(ended.values())


def missiles_at(launched: Sequence[Missile], places: Array) -> tuple[Missile, ...]:
    """Return the missiles where they now are."""
    rows = zip(launched, places.tolist(), strict=True)
    return tuple([Missile(*missile[:5], place[0], place[1], place[2]) for missile, place in rows])
