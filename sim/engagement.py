"""The engagement over time. Each tick: move, compute the threats, decide, launch, resolve arrivals."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import numpy as np

from allocation.allocator import Allocator
from sim.fire_control import NO_PAIRS, FireControl, Firing
from sim.fleet import Fleet
from sim.flights import Flights
from sim.frame import Event, EventKind, Frame, Missile, Outcome
from sim.policies import policy_label, start_policy
from sim.policy import Decide, Decision, Pair, Policy, Situation
from sim.scenario import OPPONENT, Scenario, SideName, ThreatConstants
from sim.situation import ProblemLayout
from sim.streams import policy_stream, search_seed
from solvers.core.errors import SettingError, call_guarded
from solvers.core.problem import Array, Indices

Answer = Decision | Iterable[Pair]
_Frozen = TypeVar("_Frozen")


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
    rng: np.random.Generator | None = None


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
        from sim.motion import Pilots  # these two load the compiler
        from sim.threat_tick import ThreatCalculator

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
            name: _SideState(FireControl(scenario, name), np.broadcast_to(0.0, len(fleet)), NO_PAIRS)
            for name, fleet in self._fleets.items()
        }
        self._threats = ThreatCalculator(*self._fleets.values())
        self._flights = Flights(seed)
        self._tick = 0
        self._laid_out_salvo: int | None = None
        self._seen: dict[SideName, Situation] = {}  # empty between ticks

    def __next__(self) -> Frame:
        if self.finished:
            raise StopIteration
        return self.step()

    def situation(self, side: SideName = "blue") -> Situation:
        """Return what a side sees on the coming tick, once the fighters have moved."""
        if not self._seen:
            self._begin_tick()
        if side not in self._seen:
            blue = self._seen["blue"]
            matrices = blue.danger.T, blue.kill_probability.T, blue.distance_km.T
            self._seen[side] = self._see(side, matrices, blue.threat, self._red_allocator, None)
        return self._seen[side]

    def step(self, decision: Answer | None = None, label: str = "commanded") -> Frame:
        """Play the coming tick. A ``decision`` stands in for blue's policy, under the name ``label``."""
        seen, fleets, blue, red = self.situation(), self._fleets, self._sides["blue"], self._sides["red"]
        if decision is None:
            firing, label = self._decide(blue, self.policy, seen), blue.label
        else:
            firing = blue.control.carry_out(seen, decision, label)
        reply = None
        if fleets["red"].can_fire:
            reply = self._decide(red, self.red_policy, self.situation("red"))
        elif red.chosen is not self.red_policy:
            self._start(red, self.red_policy)
        happened = self._launch("blue", firing) + (self._launch("red", reply) if reply else [])
        happened += self._flights.resolve(fleets)
        if happened:
            blue.layout = red.layout = None
        tick, time_s, outcome = seen.tick, seen.time_s, self._outcome()
        self._tick, self._seen, self.finished = tick + 1, {}, outcome is not None
        return _unchecked(
            Frame,
            tick=tick,
            time_s=time_s,
            blue=fleets["blue"],
            red=fleets["red"],
            missiles=self._flights.missiles,
            events=tuple([Event.of(kind, missile, tick, time_s) for kind, missile in happened]),
            threat=seen.threat,
            allocation=firing.allocation,
            red_allocation=reply and reply.allocation,
            allocator=seen.allocator.label,
            preset=seen.allocator.preset,
            outcome=outcome,
            policy=label,
            red_policy=red.label,
            matrix=firing.matrix,
            red_matrix=reply.matrix if reply else "instant",
            intents=firing.intents,
            refused=tuple(firing.refused + reply.refused if reply else firing.refused),
            expected_score=firing.expected_score,
        )

    def fork(self, seed: int | None = None) -> Self:
        """Return a copy that goes on from here by itself: the same way, or with the luck of another seed."""
        twin = copy.copy(self)
        twin._fleets, twin._seen = dict(self._fleets), dict(self._seen)
        twin._pilots = {name: pilots.copy() for name, pilots in self._pilots.items()}
        twin._flights = self._flights.copy(seed)
        twin._sides = {
            name: replace(state, decide=copy.deepcopy(state.decide), rng=copy.deepcopy(state.rng))
            for name, state in self._sides.items()
        }
        return twin

    def _begin_tick(self) -> None:
        if self.finished:
            raise SettingError("the engagement is over")
        # Read once, so that a change from another thread cannot fall in the middle of a tick.
        allocator, threat, salvo = self.allocator, self.threat, self.salvo
        blue, red = self._fleets["blue"], self._fleets["red"]
        if self._tick:
            blue, red = (
                self._pilots["blue"].fly(blue, red, self._sides["blue"].pairs),
                self._pilots["red"].fly(red, blue, self._sides["red"].pairs),
            )
            self._fleets["blue"], self._fleets["red"] = blue, red
            self._flights.advance(blue, red)
        else:
            allocator.parameters()  # a bad name is refused now, even if blue never has a missile to plan
        if salvo != self._laid_out_salvo:
            if salvo is not None and salvo < 0:
                raise SettingError(f"the salvo must be 0 or more, not {salvo}")
            self._sides["blue"].layout, self._laid_out_salvo = None, salvo
        found = self._threats(blue, red, threat)
        self._seen["blue"] = self._see("blue", (found[0], found[1], found[2]), threat, allocator, salvo)

    def _see(
        self,
        side: SideName,
        matrices: tuple[Array, Array, Array],
        threat: ThreatConstants,
        allocator: Allocator,
        salvo: int | None,
    ) -> Situation:
        state, other, tick = self._sides[side], OPPONENT[side], self._tick
        own, enemy, missiles = self._fleets[side], self._fleets[other], self._flights.missiles
        if state.layout is None:
            state.layout = ProblemLayout(own, enemy, self.scenario.limits, missiles, salvo)
        # Making a seed takes longer than all of greedy's work, and greedy draws nothing.
        seeded = own.can_fire and allocator.name != "greedy"
        return _unchecked(
            Situation,
            side=side,
            tick=tick,
            time_s=round(tick * self.scenario.tick_s, 9),
            scenario=self.scenario,
            threat=threat,
            own=own,
            enemy=enemy,
            kill_probability=matrices[0],
            danger=matrices[1],
            distance_km=matrices[2],
            ready_s=state.ready_s,
            enemy_ready_s=self._sides[other].ready_s,
            salvo=salvo,
            routes=self._pilots[side].routes(),
            enemy_routes=self._pilots[other].routes(),
            allocator=allocator,
            _search_seed=search_seed(self.seed, side, tick) if seeded else 0,
            _layout=state.layout,
            _missiles=missiles,
            _shots=self._flights.shots,
        )

    def _start(self, state: _SideState, policy: Policy) -> Decide:
        state.decide, state.chosen, state.label = start_policy(policy), policy, policy_label(policy)
        return state.decide

    def _decide(self, state: _SideState, policy: Policy, seen: Situation) -> Firing:
        decide = state.decide if state.decide and state.chosen is policy else self._start(state, policy)
        if state.rng is None:
            state.rng = policy_stream(self.seed, seen.side)
        if policy in ("instant", "lookahead"):
            answer = decide(seen, state.rng)
        elif seen.own.can_fire and seen.enemy.survivors:
            answer = call_guarded(f"policy '{state.label}'", _ask, decide, seen, state.rng)
        else:
            answer = None
        return state.control.carry_out(seen, answer, state.label)

    def _launch(self, side: SideName, firing: Firing) -> list[tuple[EventKind, Missile]]:
        state, own = self._sides[side], self._fleets[side]
        state.pairs, state.ready_s = firing.pairs, firing.ready_s
        if not firing.shots:
            return []
        spent = np.bincount([shot.shooter for shot in firing.shots], minlength=len(own))
        self._fleets[side] = replace(own, missiles=own.missiles - spent)
        if side == "blue" and self.salvo is not None:
            self.salvo = max(self.salvo - len(firing.shots), 0)
        return [("launch", self._flights.launch(side, shot, self._fleets)) for shot in firing.shots]

    def _outcome(self) -> Outcome | None:
        blue, red = self._fleets["blue"], self._fleets["red"]
        # A missile in the air outlives its shooter, so nothing is settled until it lands.
        if self._tick and not self._flights.missiles:
            if not blue.survivors:
                return "blue_destroyed" if red.survivors else "both_destroyed"
            if not red.survivors:
                return "red_destroyed"
            if not blue.can_fire and not red.can_fire:
                return "missiles_spent"
        return "time_up" if self._tick == self._last_tick else None


def _ask(decide: Decide, seen: Situation, rng: np.random.Generator) -> object:
    """Call a user's policy, and run any generator that it returns, so that what it raises names it."""
    answer = decide(seen, rng)
    if isinstance(answer, Decision):
        return answer._replace(launch=_listed(answer.launch), hold=_listed(answer.hold))
    return _listed(answer)


def _listed(given: Any) -> Any:
    return list(given) if isinstance(given, Iterator) else given


def _unchecked(kind: type[_Frozen], **fields: object) -> _Frozen:
    """Make a frozen dataclass from all its fields, in a quarter of the time that its constructor takes."""
    made = object.__new__(kind)
    object.__setattr__(made, "__dict__", fields)
    return made
