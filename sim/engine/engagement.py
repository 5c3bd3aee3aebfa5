"""The engagement over time: a shell round the compiled rules, which asks policies and makes frames."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from allocation.allocator import Allocator
from allocation.result import Allocation, nothing_assigned
from sim.engine import motion, rules
from sim.engine.fire_control import FireControl, Firing
from sim.engine.fleet import Fleet, read_only
from sim.engine.frame import Frame, Matrix, Missile
from sim.engine.luck import draw_arrivals, policy_stream, search_seed
from sim.engine.problem import ProblemLayout
from sim.engine.readout import Readout
from sim.engine.state import BLUE, NEVER, OUTCOMES, RED, SIDES, new_game
from sim.policies.names import StartedPlugin, policy_label, start_policy
from sim.policies.protocol import Board, Decide, Decision, Pair, Policy, Situation
from sim.scenario.model import Scenario, SideName, ThreatConstants
from sim.threat.model import ThreatChoice, ThreatModel, find_threat_model
from solvers.core.errors import SettingError, call_guarded
from solvers.core.jit import as_kernel
from solvers.core.problem import Array

if TYPE_CHECKING:
    from sim.threat.rule import ThreatRule

Answer = Decision | Iterable[Pair]


@dataclass
class _Player:
    """What a side keeps from tick to tick. ``layout`` is None once an event has outdated it.

    It ``can_decide`` until it has no missile or no enemy left.
    """

    control: FireControl
    rng: np.random.Generator
    can_decide: bool
    layout: ProblemLayout | None = None
    chosen: Policy | None = None
    label: str = ""
    decide: Decide | None = None

    def __getstate__(self) -> dict[str, object]:
        if isinstance(self.chosen, str) and ":" in self.chosen:
            return vars(self) | {"decide": StartedPlugin(self.chosen, self.decide)}
        return vars(self)


class _Tick(NamedTuple):
    """A tick on which the fighters have moved, and nobody has yet decided. ``threats`` is by side."""

    time_s: float
    allocator: Allocator
    salvo: int | None
    fleets: tuple[Fleet, Fleet]
    threats: tuple[Array, Array]
    distance_km: Array


class Engagement(Iterator[Frame]):
    """An iterator of frames, from tick 0 to the end. ``simulate`` is the usual way to make one.

    Between frames you may change its ``allocator``, ``policy``, ``red_policy``, ``threat_model``, ``threat``
    and ``salvo``. To decide for blue yourself, read ``situation()`` and pass your answer to ``step``. A deep
    copy or a pickle plays on in the same way as the original.

    Args:
        scenario: The scenario to play.
        allocator: What solves blue's matrices. By default it is the scenario's.
        seed: The seed of the searches and of the luck in combat. One seed gives one engagement.
        policy: What chooses blue's targets and moments of launch. By default it is the scenario's.
        red_policy: The same for red.
        threat_model: A function of one ``ThreatPair``, or its name as ``file.py:name``. None is Kong's model.

    Attributes:
        threat: The constants of Kong's model.
        salvo: How many more missiles blue may spend, or None for all. It falls by one with each launch.
        finished: Whether the last frame has been played.

    Raises:
        SettingError: The seed is negative, or the threat model cannot be loaded.
    """

    def __init__(
        self,
        scenario: Scenario,
        allocator: Allocator | None = None,
        seed: int = 0,
        policy: Policy | None = None,
        red_policy: Policy | None = None,
        threat_model: ThreatChoice = None,
    ) -> None:
        from sim.engine.airspace import Airspaces  # these two load large libraries
        from sim.threat.rule import ThreatRule

        if seed < 0:
            raise SettingError(f"the seed must be 0 or more, not {seed}")
        self.scenario = scenario
        self.seed = seed
        self.allocator = allocator or scenario.blue.make_allocator()
        self.policy: Policy = scenario.blue.policy if policy is None else policy
        self.red_policy: Policy = scenario.red.policy if red_policy is None else red_policy
        self.threat: ThreatConstants = scenario.threat
        self.threat_model: ThreatModel = find_threat_model(threat_model)
        self.salvo: int | None = None
        self.finished = False
        self._red_allocator, self._luck_seed = scenario.red.make_allocator(), seed
        self._readout, self._airspaces = Readout(scenario), Airspaces(scenario)
        self._game = new_game(scenario, self._airspaces.waypoints())
        opening = self._game.fighters, self._readout.blues
        self._threat_rule = ThreatRule(self.threat_model, self.threat, self._readout.ids, opening)
        self._players = [
            _Player(FireControl(scenario, side), policy_stream(seed, side), able)
            for side, able in zip(SIDES, _can_decide(*self._readout.opening), strict=True)
        ]
        self._tick = self._events_told = 0
        self._fleets = self._readout.opening
        self._missiles: tuple[Missile, ...] = ()
        self._laid_out_salvo: int | None = None
        self._now: _Tick | None = None
        self._seen: dict[int, Situation] = {}

    def __next__(self) -> Frame:
        if self.finished:
            raise StopIteration
        return self.step()

    def situation(self, side: SideName = "blue") -> Situation:
        """Return what a side sees on the coming tick, once the fighters have moved.

        After the last frame, it is the position that the engagement ended in.

        Args:
            side: ``blue`` or ``red``.
        """
        return self._see(SIDES.index(side), self._now or self._begin_tick())

    def step(self, decision: Answer | None = None, label: str = "commanded") -> Frame:
        """Play the coming tick, and return its frame.

        Args:
            decision: A ``Decision``, or the (shooter, target) pairs to launch, in place of blue's policy.
            label: The name that the frame gives as blue's policy, if there is a ``decision``.

        Returns:
            The engagement at the end of that tick.

        Raises:
            SettingError: The engagement is over.
            SolverError: Your allocator, policy or threat model failed.
        """
        if self.finished:
            raise SettingError("the engagement is over")
        now, game, (blue, red) = self._now or self._begin_tick(), self._game, self._players
        if decision is None:
            firing, label = self._ask(BLUE, self.policy, now), blue.label
        else:
            firing = blue.control.read(self._see(BLUE, now), decision, label)
        reply = self._ask(RED, self.red_policy, now)
        refused = (firing.carry_out(game) if firing else []) + (reply.carry_out(game) if reply else [])
        model = self._threat_rule.model
        if not model.built_in and (logged := game.clock["events"].item()) > self._events_told:
            self._threat_rule.check_launches(game.fighters, game.events[self._events_told : logged])
        draw_arrivals(game, self._luck_seed)
        as_kernel(rules.resolve, brief=game.small_opening)(game)
        outcome, happened = (
            OUTCOMES[game.clock["outcome"].item()],
            game.clock["events"].item() > self._events_told,
        )
        blue_fleet, red_fleet = self._readout.with_losses(game, now.fleets) if happened else now.fleets
        frame = Frame(
            tick=self._tick,
            time_s=now.time_s,
            blue=blue_fleet,
            red=red_fleet,
            missiles=self._readout.missiles(game),
            events=self._readout.events(game, self._events_told) if happened else (),
            threat=self._threat_rule.constants,
            allocation=firing.allocation if firing else self._nothing_assigned(now),
            red_allocation=reply and reply.allocation,
            allocator=now.allocator.label,
            preset=now.allocator.preset,
            outcome=outcome,
            policy=label,
            red_policy=red.label,
            matrix=firing.matrix if firing else _idle_matrix(blue.decide),
            red_matrix=reply.matrix if reply else "instant",
            intents=blue.control.intents(firing, game) if firing else (),
            refused=tuple(refused),
            expected_score=firing and firing.expected_score,
            threat_model=model.label,
            threats=None if model.built_in else (_locked(now.threats[BLUE]), _locked(now.threats[RED])),
        )
        self._end_tick(frame)
        return frame

    def fork(self, seed: int | None = None) -> Self:
        """Return a copy that goes on from here by itself.

        Args:
            seed: The seed of the copy's luck from now on. With None it meets the same luck as the original.
        """
        twin = copy.copy(self)
        twin._game, twin._seen = self._game.copy(), dict(self._seen)
        twin._airspaces, twin._threat_rule = copy.copy(self._airspaces), copy.copy(self._threat_rule)
        twin._luck_seed = self._luck_seed if seed is None else seed
        twin._players = [
            replace(
                player,
                control=FireControl(self.scenario, side),
                decide=copy.deepcopy(player.decide),
                rng=copy.deepcopy(player.rng),
            )
            for side, player in zip(SIDES, self._players, strict=True)
        ]
        return twin

    def _begin_tick(self) -> _Tick:
        # Read once, so that a change from another thread cannot fall in the middle of a tick.
        allocator, constants, model, salvo = self.allocator, self.threat, self.threat_model, self.salvo
        game, rule = self._game, self._threat_rule
        if salvo != self._laid_out_salvo:
            if salvo is not None and salvo < 0:
                raise SettingError(f"the salvo must be 0 or more, not {salvo}")
            self._players[BLUE].layout, self._laid_out_salvo = None, salvo
            game.clock["salvo"] = NEVER if salvo is None else min(salvo, NEVER)
        if model is not rule.model:
            self.threat_model, opening = find_threat_model(model), (game.fighters, self._readout.blues)
            rule = self._threat_rule = type(rule)(self.threat_model, constants, self._readout.ids, opening)
        elif constants is not rule.constants:
            rule = self._threat_rule = rule.with_constants(constants)
        if not self._tick:
            allocator.parameters()  # a bad name is refused now, even if blue never has a missile to plan
        elif game.clock["tick"].item() < self._tick:
            as_kernel(motion.advance)(game, self._airspaces.arrays, 1)
        to_red, to_blue, distance_km = rule.matrices(
            game.fighters, self._readout.blues, brief=game.small_opening
        )
        fleets, time_s = self._readout.moved(game, self._fleets), game.clock["time_s"].item()
        self._now = _Tick(time_s, allocator, salvo, fleets, (to_red, to_blue), read_only(distance_km))
        return self._now

    def _end_tick(self, frame: Frame) -> None:
        for event in frame.events:
            self._players[SIDES.index(event.side)].layout = None
            if event.kind == "hit":  # of the other side's events, only a loss changes a side's problem
                self._players[BLUE].layout = self._players[RED].layout = None
            if event.kind == "launch" and event.side == "blue" and self.salvo is not None:
                self.salvo, self._laid_out_salvo = max(self.salvo - 1, 0), -1
        self._events_told, self._fleets = self._events_told + len(frame.events), (frame.blue, frame.red)
        if frame.events:
            for player, able in zip(self._players, _can_decide(frame.blue, frame.red), strict=True):
                player.can_decide = able
        self._missiles, self._now, self._seen, self.finished = frame.missiles, None, {}, frame.finished
        self._tick += not self.finished

    def _layout(self, side: int, now: _Tick) -> ProblemLayout:
        player, salvo = self._players[side], now.salvo if side == BLUE else None
        if player.layout is None:
            own, enemy = now.fleets[side], now.fleets[1 - side]
            player.layout = ProblemLayout(own, enemy, self.scenario.limits, self._missiles, salvo)
        return player.layout

    def _nothing_assigned(self, now: _Tick) -> Allocation:
        return nothing_assigned(self._layout(BLUE, now).problem(now.threats[BLUE], now.threats[RED].T))

    def _see(self, side: int, now: _Tick) -> Situation:
        if side in self._seen:
            return self._seen[side]
        other, blues = 1 - side, self._readout.blues
        game = self._seen[other].board.game if other in self._seen else self._game.copy()
        allocator = now.allocator if side == BLUE else self._red_allocator
        ready_s = read_only(game.fighters["ready_s"].copy())
        ready = ready_s[:blues], ready_s[blues:]
        seeded = allocator.seeded and now.fleets[side].can_fire
        self._seen[side] = Situation(
            side=SIDES[side],
            tick=self._tick,
            time_s=now.time_s,
            scenario=self.scenario,
            threat=self._threat_rule.constants,
            own=now.fleets[side],
            enemy=now.fleets[other],
            kill_probability=_locked(now.threats[side]),
            danger=read_only(now.threats[other].T),
            distance_km=now.distance_km if side == BLUE else now.distance_km.T,
            ready_s=ready[side],
            enemy_ready_s=ready[other],
            salvo=now.salvo if side == BLUE else None,
            routes=game.routes(side),
            enemy_routes=game.routes(other),
            allocator=allocator,
            _search_seed=search_seed(self.seed, SIDES[side], self._tick) if seeded else 0,
            layout=self._layout(side, now),
            _board=Board(
                game, side, now.threats[side], now.threats[other], self._airspaces, self._threat_rule
            ),
        )
        return self._seen[side]

    def _ask(self, side: int, policy: Policy, now: _Tick) -> Firing | None:
        """Ask a side's policy, if it has a missile and an enemy, or is blue's and forecasts the end."""
        player = self._players[side]
        if player.decide is None or player.chosen is not policy:
            player.decide, player.chosen, player.label = start_policy(policy), policy, policy_label(policy)
        if not (player.can_decide or (side == BLUE and getattr(player.decide, "forecasts", False) is True)):
            return None
        seen = self._see(side, now)
        answer = call_guarded(
            f"policy '{player.label}'", _whole_answer, player.decide, seen, player.rng, plugin=player.decide
        )
        return player.control.read(seen, answer, player.label)


def engagement_under(rule: "ThreatRule", scenario: Scenario, seed: int, red: Policy | None) -> Engagement:
    """Return an engagement under a threat model as it was when ``rule`` was made, to play a game again."""
    rule.check_unchanged(thorough=True)
    engagement = Engagement(scenario, None, seed, None, red)
    engagement.threat_model, engagement._threat_rule = rule.model, copy.copy(rule)
    return engagement


def _can_decide(blue: Fleet, red: Fleet) -> tuple[bool, bool]:
    return blue.can_fire and red.survivors > 0, red.can_fire and blue.survivors > 0


def _idle_matrix(decide: Decide | None) -> Matrix:
    """Return what a frame says that a policy solved, on a tick when it was not asked."""
    named = getattr(decide, "matrix", "")
    return "instant" if isinstance(named, str) and named == "instant" else ""


def _locked(array: Array) -> Array:
    """Return a read-only view. The array itself stays writable, which is the type that the kernels take."""
    return read_only(array.view())


def _whole_answer(decide: Decide, seen: Situation, rng: np.random.Generator) -> object:
    """Call a policy, and run any generator that it returns, so that what it raises names it."""
    answer = decide(seen, rng)
    if not isinstance(answer, Decision):
        return list(answer) if isinstance(answer, Iterator) else answer
    if hasattr(answer.launch, "__next__") or hasattr(answer.hold, "__next__"):
        return answer._replace(launch=list(answer.launch), hold=list(answer.hold))
    return answer
