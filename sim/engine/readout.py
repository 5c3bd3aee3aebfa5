"""Read a game's arrays as the fleets, missiles and events that frames and policies are given."""

import numpy as np

from sim.engine.fleet import Fleet
from sim.engine.frame import Event, Missile
from sim.engine.state import EVENT_KINDS, SIDES, Game, time_at
from sim.scenario.model import Scenario


class Readout:
    """Reads the games of one scenario. What it returns shares nothing with the game."""

    def __init__(self, scenario: Scenario) -> None:
        self.opening = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)
        self.ids = self.opening[0].ids + self.opening[1].ids
        self.blues = len(self.opening[0])
        self._sides = [side for side, fleet in zip(SIDES, self.opening, strict=True) for _ in fleet.ids]

    def moved(self, game: Game, fleets: tuple[Fleet, Fleet]) -> tuple[Fleet, Fleet]:
        """Return the fleets in the places that they now have."""
        fighters, blues = game.fighters, self.blues
        at, heading = np.empty((len(fighters), 2)), fighters["heading_deg"].copy()
        at[:, 0], at[:, 1] = fighters["x_km"], fighters["y_km"]
        return fleets[0].moved(at[:blues], heading[:blues]), fleets[1].moved(at[blues:], heading[blues:])

    def with_losses(self, game: Game, fleets: tuple[Fleet, Fleet]) -> tuple[Fleet, Fleet]:
        """Return the fleets with the missiles and fighters that they now have left."""
        stock, alive, blues = game.fighters["missiles"].copy(), game.fighters["alive"].copy(), self.blues
        return fleets[0].left(stock[:blues], alive[:blues]), fleets[1].left(stock[blues:], alive[blues:])

    def missiles(self, game: Game) -> tuple[Missile, ...]:
        """Return the missiles in flight."""
        ids, flying = self.ids, game.missiles[: game.clock["flying"].item()].tolist()
        return tuple(
            [
                Missile(number, self._sides[shooter], ids[shooter], ids[target], chance, x, y, remaining_km)
                for chance, x, y, remaining_km, _, number, shooter, target, _, _ in flying
            ]
        )

    def events(self, game: Game, first: int = 0) -> tuple[Event, ...]:
        """Return what has happened, from the event numbered ``first`` on."""
        ids, tick_s = self.ids, game.clock["tick_s"].item()
        return tuple(
            Event(
                tick,
                time_at(tick, tick_s),
                EVENT_KINDS[kind],
                self._sides[shooter],
                ids[shooter],
                ids[target],
                number,
                chance,
            )
            for chance, tick, kind, shooter, target, number in game.events[
                first : game.clock["events"].item()
            ].tolist()
        )
