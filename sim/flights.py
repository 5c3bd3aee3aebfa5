"""Missiles in flight: markers that close on their targets at a constant speed, then hit or miss."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from sim.fire_control import Shot
from sim.fleet import Fleet
from sim.frame import EventKind, Missile
from sim.scenario import OPPONENT, SideName
from sim.streams import luck

_ARRIVED_KM = 1e-9


@dataclass
class _Flight:
    missile: Missile
    target: int
    step_km: float
    hits: bool


class Flights:
    """Every missile in the air, of both sides, in the order of launch."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._flights: list[_Flight] = []
        self._shots_at: Counter[tuple[SideName, int]] = Counter()

    def missiles(self, side: SideName | None = None) -> tuple[Missile, ...]:
        """Return the missiles that ``side`` has in the air, or all of them."""
        return tuple(flight.missile for flight in self._flights if side in (None, flight.missile.side))

    def launch(self, side: SideName, shot: Shot, fleets: Mapping[SideName, Fleet], step_km: float) -> Missile:
        """Start a missile that closes by ``step_km`` a tick."""
        own, enemy = fleets[side], fleets[OPPONENT[side]]
        x, y = own.position_km[shot.shooter].tolist()
        distance = math.dist((x, y), enemy.position_km[shot.target])
        names = own.ids[shot.shooter], enemy.ids[shot.target]
        missile = Missile(self._shots_at.total() + 1, side, *names, shot.kill_probability, x, y, distance)
        hits = luck(self._seed, side, shot.target, self._shots_at[side, shot.target]) < shot.kill_probability
        self._shots_at[side, shot.target] += 1
        self._flights.append(_Flight(missile, shot.target, step_km, hits))
        return missile

    def advance(self, fleets: Mapping[SideName, Fleet]) -> None:
        """Shorten each missile's distance to its target, along the line to where the target now is."""
        targets = {side: fleets[OPPONENT[side]].position_km.tolist() for side in fleets}
        for flight in self._flights:
            missile = flight.missile
            x, y = targets[missile.side][flight.target]
            remaining = max(missile.remaining_km - flight.step_km, 0.0)
            share = remaining / (math.dist(missile.position_km, (x, y)) or math.inf)
            x, y = x + (missile.x_km - x) * share, y + (missile.y_km - y) * share
            flight.missile = missile._replace(x_km=x, y_km=y, remaining_km=remaining)

    def resolve(self, fleets: dict[SideName, Fleet]) -> list[tuple[EventKind, Missile]]:
        """End the missiles that have arrived or lost their target, and mark the dead in ``fleets``."""
        ended: dict[int, tuple[EventKind, Missile]] = {}
        for flight in self._flights:
            missile, struck = flight.missile, OPPONENT[flight.missile.side]
            if missile.remaining_km <= _ARRIVED_KM and fleets[struck].alive[flight.target]:
                ended[missile.number] = "hit" if flight.hits else "miss", missile
                if flight.hits:
                    alive = fleets[struck].alive.copy()
                    alive[flight.target] = False
                    fleets[struck] = replace(fleets[struck], alive=alive)
        if not ended:
            return []
        for flight in self._flights:
            if not fleets[OPPONENT[flight.missile.side]].alive[flight.target]:
                ended.setdefault(flight.missile.number, ("wasted", flight.missile))
        self._flights = [flight for flight in self._flights if flight.missile.number not in ended]
        return list(ended.values())
