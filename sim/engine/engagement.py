"""The engagement over time. Each tick: move, compute the threats, decide, launch, resolve arrivals."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from allocation.allocator import Allocator
from allocation.frozen import with_fields
from allocation.result import nothing_assigned
from sim.engine.fire_control import NO_PAIRS, FireControl, Firing
from sim.engine.fleet import Fleet
from sim.engine.flights import Flights, missiles_at
from sim.engine.frame import Event, EventKind, Frame, Missile, Outcome
from sim.engine.luck import policy_stream, search_seed
from sim.engine.problem import ProblemLayout, blue_problem
from sim.policies.names import policy_label, start_policy
from sim.policies.protocol import Decide, Decision, Pair, Policy, Situation
from sim.scenario.model import OPPONENT, POLICIES, Scenario, SideName, ThreatConstants
from sim.threat.matrices import plain_threats
from solvers.core.errors import SettingError, call_guarded
from solvers.core.problem import Array, Indices

Answer = Decision | Iterable[Pair]
_NO_ROUTES: Mapping[int, Array] = {}
_Settings = tuple[Allocator, ThreatConstants, int | None, float]
"""Blue's allocator, the threat constants, the salvo and the time, as fixed for one tick."""


@dataclass
class _SideState:
    """What a side keeps from tick to tick. ``layout`` is None once an event has outdated it."""

    control: FireControl
    ready_s: Array
    pairs: Indices
    layout: ProblemLayout | None = None
    chosen: Policy | None = None
    label: str = ""
    decide: Decide | None = None
    rng: Any = None  # instant draws nothing, and goes without


class Engagement(Iterator[Frame]):
    """An iterator of frames, from tick 0 to the end. One seed gives one engagement.

    Some attributes may be changed between frames. ``policy`` and ``red_policy`` choose targets and moments
    of launch, and ``allocator`` solves blue's matrices. ``threat`` holds the constants of both sides.
    ``salvo`` is how many more missiles blue may spend, and falls by one with each launch; None means all.

    To decide from outside, read ``situation()`` and pass the answer to ``step``.
    """

    def __init__(
        self,
        scenario: Scenario,
        allocator: Allocator | None = None,
        seed: int = 0,
        policy: Policy | None = None,
        red_policy: Policy | None = None,
    ) -> None:
        from sim.engine.motion import Pilots  # these two load the compiler
        from sim.threat.tick import ThreatCalculator

        if seed < 0:
            raise SettingError(f"the seed must be 0 or more, not {seed}")
        self.scenario = scenario
        self.seed = seed
        self.allocator = allocator or scenario.blue.make_allocator()
        self.policy: Policy = scenario.blue.policy if policy is None else policy
        self.red_policy: Policy = scenario.red.policy if red_policy is None else red_policy
        self.threat: ThreatConstants = scenario.threat
        self.salvo: int | None = None
        self.finished = False
        self._red_allocator, self._last_tick = scenario.red.make_allocator(), scenario.ticks
        self._fleets = {name: Fleet.from_side(side) for name, side in scenario.sides.items()}
        self._pilots = {name: Pilots(side, scenario) for name, side in scenario.sides.items()}
        self._sides = {
            name: _SideState(FireControl(scenario, name), _never_fired(fleet), NO_PAIRS)
            for name, fleet in self._fleets.items()
        }
        self._threats = ThreatCalculator(*self._fleets.values())
        self._routed = any(pilots.routes() for pilots in self._pilots.values())
        self._flights = Flights(seed)
        self._tick = 0
        self._laid_out_salvo: int | None = None
        self._seen: dict[SideName, Situation] = {}
        self._settings: _Settings | None = None  # None between ticks
        self._matrices: Array | None = None

    def __next__(self) -> Frame:
        if self.finished:
            raise StopIteration
        return self.step()

    def situation(self, side: SideName = "blue") -> Situation:
        """Return what a side sees on the coming tick, once the fighters have moved.

        After the last frame, it is the position that the engagement ended in.
        """
        if self._settings is None:
            self._begin_tick()
        return self._seen.get(side) or self._see(side)

    def step(self, decision: Answer | None = None, label: str = "commanded") -> Frame:
        """Play the coming tick. A ``decision`` stands in for blue's policy, under the name ``label``."""
        if self.finished:
            raise SettingError("the engagement is over")
        allocator, threat, salvo, time_s = self._settings or self._begin_tick()
        fleets, flights, blue, red = self._fleets, self._flights, self._sides["blue"], self._sides["red"]
        if decision is None:
            firing, label = self._decide("blue", self.policy), blue.label
        else:
            firing = blue.control.carry_out(self.situation(), decision, label)
        reply = self._decide("red", self.red_policy)
        later: dict[str, Callable[[], object]] = {"intents": firing.intents if firing else tuple}
        if not firing:
            rest = fleets["blue"], fleets["red"], threat, self.scenario.limits, flights.launched, salvo
            later["allocation"] = lambda: nothing_assigned(blue_problem(*rest))
        happened = self._launch("blue", firing) if firing else []
        happened += self._launch("red", reply) if reply else []
        happened += flights.resolve(fleets)
        tick, outcome = self._tick, self._outcome()
        for kind, missile in happened:
            self._sides[missile.side].layout = None
            if kind == "hit":  # of the other side's events, only a loss changes a side's problem
                blue.layout = red.layout = None
        self._settings, self._seen, self.finished = None, {}, outcome is not None
        self._tick += not self.finished
        known: dict[str, object] = {
            "tick": tick,
            "time_s": time_s,
            "blue": fleets["blue"],
            "red": fleets["red"],
            "events": tuple([Event.of(*each, tick, time_s) for each in happened]) if happened else (),
            "threat": threat,
            "red_allocation": reply and reply.allocation,
            "allocator": allocator.label,
            "preset": allocator.preset,
            "outcome": outcome,
            "policy": label,
            "red_policy": red.label,
            "matrix": firing.matrix if firing else "instant" if label == "instant" else "",
            "red_matrix": reply.matrix if reply else "instant",
            "refused": tuple((firing.refused if firing else []) + (reply.refused if reply else [])),
            "expected_score": firing and firing.expected_score,
        }
        if firing:
            known["allocation"] = firing.allocation
        later["missiles"] = partial(missiles_at, flights.launched, flights.places)
        return Frame.deferring(later, known)

    def fork(self, seed: int | None = None) -> Self:
        """Return a copy that goes on from here by itself: the same way, or with the luck of another seed."""
        twin = copy.copy(self)
        twin._fleets, twin._seen = dict(self._fleets), dict(self._seen)
        twin._pilots = {name: pilots.copy() for name, pilots in self._pilots.items()}
        twin._threats = type(self._threats)(*self._fleets.values())
        twin._flights = self._flights.copy(seed)
        twin._sides = {
            name: replace(
                state,
                control=copy.copy(state.control),
                decide=copy.deepcopy(state.decide),
                rng=copy.deepcopy(state.rng),
            )
            for name, state in self._sides.items()
        }
        return twin

    def _begin_tick(self) -> _Settings:
        # Read once, so that a change from another thread cannot fall in the middle of a tick.
        allocator, threat, salvo, fleets = self.allocator, self.threat, self.salvo, self._fleets
        if salvo != self._laid_out_salvo:
            if salvo is not None and salvo < 0:
                raise SettingError(f"the salvo must be 0 or more, not {salvo}")
            self._sides["blue"].layout, self._laid_out_salvo = None, salvo
        if self._tick and not self.finished:
            blue, red = fleets["blue"], fleets["red"]
            fleets["blue"] = self._pilots["blue"].fly(blue, red, self._sides["blue"].pairs)
            fleets["red"] = self._pilots["red"].fly(red, blue, self._sides["red"].pairs)
            self._flights.advance(fleets["blue"], fleets["red"])
        elif not self._tick:
            allocator.parameters()  # a bad name is refused now, even if blue never has a missile to plan
        self._matrices = None
        time_s = self._tick * self.scenario.tick_s
        self._settings = allocator, threat, salvo, round(time_s, 9) if time_s % 1 else time_s
        return self._settings

    def _see(self, side: SideName) -> Situation:
        assert self._settings is not None
        allocator, threat, salvo, time_s = self._settings
        state, other, tick = self._sides[side], OPPONENT[side], self._tick
        own, enemy, missiles = self._fleets[side], self._fleets[other], self._flights.launched
        if self._matrices is None:
            # On a first start, the opening plan then waits for no compilation of the threats.
            threats = self._threats if tick else plain_threats
            self._matrices = threats(self._fleets["blue"], self._fleets["red"], threat)
        matrices, ours = self._matrices, 0
        if side == "red":
            matrices, ours, allocator, salvo = matrices.swapaxes(1, 2), 1, self._red_allocator, None
        if state.layout is None:
            state.layout = ProblemLayout(own, enemy, self.scenario.limits, missiles, salvo)
        # Making a seed takes longer than all of greedy's work, and greedy draws nothing.
        seeded = own.can_fire and allocator.name != "greedy"
        values = {
            "side": side,
            "tick": tick,
            "time_s": time_s,
            "scenario": self.scenario,
            "threat": threat,
            "own": own,
            "enemy": enemy,
            "kill_probability": matrices[ours],
            "danger": matrices[1 - ours],
            "distance_km": matrices[2],
            "ready_s": state.ready_s,
            "enemy_ready_s": self._sides[other].ready_s,
            "salvo": salvo,
            "routes": self._pilots[side].routes() if self._routed else _NO_ROUTES,
            "enemy_routes": self._pilots[other].routes() if self._routed else _NO_ROUTES,
            "allocator": allocator,
            "layout": state.layout,
            "_search_seed": search_seed(self.seed, side, tick) if seeded else 0,
            "_missiles": missiles,
            "_places": self._flights.places,
            "_shots": self._flights.shots,
        }
        self._seen[side] = seen = with_fields(Situation, values)
        return seen

    def _decide(self, side: SideName, policy: Policy) -> Firing | None:
        """Ask a side's policy, if there is anything to decide. Blue's lookahead also forecasts the end."""
        state = self._sides[side]
        if state.decide is None or state.chosen is not policy:
            state.decide, state.chosen, state.label = start_policy(policy), policy, policy_label(policy)
            if state.rng is None and policy != "instant":
                state.rng = policy_stream(self.seed, side)
        if not self._fleets[side].can_fire and (side == "red" or policy != "lookahead"):
            return None
        seen = self._seen.get(side) or self._see(side)
        answer: object
        if isinstance(policy, str) and policy in POLICIES:
            answer = state.decide(seen, state.rng)
        elif seen.enemy.survivors:
            answer = call_guarded(f"policy '{state.label}'", _ask, state.decide, seen, state.rng)
        else:
            answer = None
        return state.control.carry_out(seen, answer, state.label)

    def _launch(self, side: SideName, firing: Firing) -> list[tuple[EventKind, Missile]]:
        state = self._sides[side]
        state.pairs, state.ready_s = firing.pairs, firing.ready_s
        if not firing.shots:
            return []
        self._fleets[side] = self._fleets[side].without(missiles=[shot.shooter for shot in firing.shots])
        if side == "blue" and self.salvo is not None:
            self.salvo = max(self.salvo - len(firing.shots), 0)
        return [("launch", missile) for missile in self._flights.launch(side, firing.shots, self._fleets)]

    def _outcome(self) -> Outcome | None:
        blue, red = self._fleets["blue"], self._fleets["red"]
        # A missile in the air outlives its shooter, so nothing is settled until it lands.
        if self._tick and not self._flights.launched:
            if not blue.survivors:
                return "blue_destroyed" if red.survivors else "both_destroyed"
            if not red.survivors:
                return "red_destroyed"
            if not blue.can_fire and not red.can_fire:
                return "missiles_spent"
        return "time_up" if self._tick == self._last_tick else None


def _never_fired(fleet: Fleet) -> Array:
    ready_s = np.zeros(len(fleet))
    ready_s.setflags(write=False)
    return ready_s


def _ask(decide: Decide, seen: Situation, rng: np.random.Generator) -> object:
    """Call a user's policy, and run any generator that it returns, so that what it raises names it."""
    answer = decide(seen, rng)
    if isinstance(answer, Decision):
        return answer._replace(launch=_listed(answer.launch), hold=_listed(answer.hold))
    return _listed(answer)


def _listed(given: Any) -> Any:
    return list(given) if isinstance(given, Iterator) else given
