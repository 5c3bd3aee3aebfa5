"""The engagement over time. Each tick: move, compute the threats, plan, launch, resolve arrivals."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from allocation.allocator import Allocator
from allocation.result import Allocation
from sim.airspace import free_space
from sim.fire_control import FireControl
from sim.fleet import Fleet
from sim.flights import Flights
from sim.frame import Event, EventKind, Frame, Missile, Outcome
from sim.motion import Pilots
from sim.scenario import OPPONENT, Scenario, SideName, ThreatConstants
from sim.situation import situation_problem
from sim.streams import search_seed
from sim.threat import ThreatFactors, threat_factors
from solvers.core.errors import SettingError


class Engagement(Iterator[Frame]):
    """An iterator of frames, from tick 0 to the end. One seed gives one engagement.

    Three attributes may be changed between frames. ``allocator`` plans for blue. ``threat`` holds the
    constants of both sides. ``salvo`` is how many more missiles blue may spend, and falls by one with
    each launch; None means all it has.
    """

    def __init__(self, scenario: Scenario, allocator: Allocator | None = None, seed: int = 0) -> None:
        if seed < 0:
            raise SettingError(f"the seed must be 0 or more, not {seed}")
        self.scenario = scenario
        self.seed = seed
        self.allocator = allocator or scenario.blue.make_allocator()
        self.threat: ThreatConstants = scenario.threat
        self.salvo: int | None = None
        sides, free = scenario.sides, free_space(scenario)
        self._fleets = {name: Fleet.from_side(side) for name, side in sides.items()}
        self._pilots = {name: Pilots(side, scenario.tick_s, free) for name, side in sides.items()}
        self._controls = {name: FireControl(side) for name, side in sides.items()}
        self._closing_mps = {name: side.traits("missile_speed_mps") for name, side in sides.items()}
        self._flights = Flights(seed)
        self._frames = self._run()

    def __next__(self) -> Frame:
        return next(self._frames)

    def _run(self) -> Iterator[Frame]:
        # A bad name or setting is refused now, even if blue never has a missile to plan.
        self.allocator.parameters()
        for tick in range(self.scenario.ticks + 1):
            time_s = round(tick * self.scenario.tick_s, 9)
            # Read once, so that a change from another thread cannot fall in the middle of a tick.
            allocator, threat = self.allocator, self.threat
            fleets = self._fleets
            factors = {side: threat_factors(fleets[side], fleets[OPPONENT[side]], threat) for side in fleets}
            plans = {"blue": self._plan("blue", factors, allocator, tick)}
            if fleets["red"].armed.any():
                plans["red"] = self._plan("red", factors, self.scenario.red.make_allocator(), tick)
            happened: list[tuple[EventKind, Missile]] = []
            if tick:
                for side in fleets:
                    if side in plans:
                        happened += self._launch(side, plans[side], factors[side], time_s)
                happened += self._flights.resolve(fleets)
            frame = Frame(
                tick=tick,
                time_s=time_s,
                blue=fleets["blue"],
                red=fleets["red"],
                missiles=self._flights.missiles(),
                events=tuple(Event.of(kind, missile, tick, time_s) for kind, missile in happened),
                threat=threat,
                allocation=plans["blue"],
                red_allocation=plans.get("red"),
                allocator=allocator.label,
                preset=allocator.preset,
                outcome=self._outcome(tick),
            )
            yield frame
            if frame.finished:
                return
            self._move(factors)

    def _move(self, factors: dict[SideName, ThreatFactors]) -> None:
        before = dict(self._fleets)
        for side, own in before.items():
            enemy = before[OPPONENT[side]]
            quarry = self._controls[side].quarry(own, enemy, factors[side].distance_km)
            self._fleets[side] = self._pilots[side].fly(own, enemy, quarry)
        self._flights.advance(self._fleets)

    def _plan(
        self, side: SideName, factors: dict[SideName, ThreatFactors], allocator: Allocator, tick: int
    ) -> Allocation:
        own, enemy = self._fleets[side], self._fleets[OPPONENT[side]]
        threats = factors[side].threat, factors[OPPONENT[side]].threat
        salvo = self.salvo if side == "blue" else None
        in_flight = self._flights.missiles(side)
        problem = situation_problem(own, enemy, *threats, self.scenario.limits, in_flight, salvo)
        return self._controls[side].plan(problem, own, enemy, allocator, search_seed(self.seed, side, tick))

    def _launch(
        self, side: SideName, allocation: Allocation, factors: ThreatFactors, time_s: float
    ) -> list[tuple[EventKind, Missile]]:
        own, in_flight = self._fleets[side], self._flights.missiles(side)
        shots = self._controls[side].launch(allocation, own, factors.distance_km, in_flight, time_s)
        if not shots:
            return []
        spent = np.bincount([shot.shooter for shot in shots], minlength=len(own))
        self._fleets[side] = replace(own, missiles=own.missiles - spent)
        if side == "blue" and self.salvo is not None:
            self.salvo = max(self.salvo - len(shots), 0)
        steps_km = [self._closing_mps[side][shot.shooter] * self.scenario.tick_s / 1000 for shot in shots]
        return [
            ("launch", self._flights.launch(side, shot, self._fleets, step_km))
            for shot, step_km in zip(shots, steps_km, strict=True)
        ]

    def _outcome(self, tick: int) -> Outcome | None:
        blue, red = self._fleets["blue"], self._fleets["red"]
        # A missile in the air outlives its shooter, so nothing is settled until it lands.
        if tick and not self._flights.missiles():
            if not blue.alive.any():
                return "blue_destroyed" if red.alive.any() else "both_destroyed"
            if not red.alive.any():
                return "red_destroyed"
            if not blue.armed.any() and not red.armed.any():
                return "missiles_spent"
        return "time_up" if tick == self.scenario.ticks else None
