"""The games behind an environment, one or many.

They are played in the compiled loop. Where frames are wanted, or red's policy needs Python, an ``Engagement``
plays a game instead, and the game is copied into the batch after each step.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from sim.engine.airspace import Airspaces
from sim.engine.engagement import Engagement, engagement_under
from sim.engine.frame import Event, Frame
from sim.engine.luck import combat_key
from sim.engine.readout import Readout
from sim.engine.state import BLUE, EVENT, RED, SIDES, Game, new_game
from sim.engine.wishes import WISH
from sim.policies.compiled_instant import new_planner
from sim.policies.instant import Instant
from sim.policies.names import find_policy
from sim.policies.protocol import Decision, Policy, Situation
from sim.scenario.file import load_scenario
from sim.scenario.generate import generate_scenario
from sim.scenario.model import Scenario
from sim.threat.model import ThreatChoice, find_threat_model
from sim.threat.rule import LAUNCH_COLUMNS, ThreatRule
from skyalloc.env import loop
from skyalloc.env.encoding import Actions, Masks, Observation, check_count, look, observation_space
from solvers.core.errors import SettingError
from solvers.core.problem import Array, Indices
from userfiles.errors import InputError

_PICTURE = (800, 600)


@dataclass(frozen=True)
class Setup:
    """The arguments that all the environments take. ``SkyallocEnv`` describes them."""

    scenario: Scenario | str | Path | None = None
    family: str | None = None
    blue: int = 4
    red: int = 10
    missiles: int = 3
    ticks_per_step: int = 1
    red_policy: Policy | None = None
    render_mode: str | None = None
    threat_model: ThreatChoice = None

    def __post_init__(self) -> None:
        if self.scenario is not None and self.family is not None:
            raise SettingError("give a scenario or a family, not both")
        if self.family is None and (self.blue, self.red, self.missiles) != (4, 10, 3):
            raise SettingError("blue, red and missiles are the sizes of a family, so give one")
        check_count("ticks_per_step", self.ticks_per_step)
        if self.render_mode not in (None, "rgb_array"):
            raise SettingError.unknown("render mode", str(self.render_mode), ["rgb_array"])

    def scenario_for(self, seed: int) -> Scenario:
        """Return the scenario, or the family's line-up for a seed."""
        if self.family is not None:
            return generate_scenario(self.blue, self.red, self.family, seed, self.missiles)
        return (
            self.scenario
            if isinstance(self.scenario, Scenario)
            else load_scenario(self.scenario or "default")
        )


@dataclass
class Episode:
    """One game, with its ``engagement`` and last ``frame`` if it is played outside the loop.

    Its ``rule`` has the threat model as it was when the game began.
    """

    scenario: Scenario
    seed: int
    rule: ThreatRule
    engagement: Engagement | None = None
    frame: Frame | None = None


class Games:
    """``count`` games of one setup. If they are ``two_sided``, red takes actions in place of a policy.

    ``compiled`` says whether the games start in the loop. ``tallies`` has a ``loop.TALLY`` for each.
    """

    def __init__(self, setup: Setup, count: int = 1, *, two_sided: bool = False) -> None:
        self.setup, self.scenario = setup, setup.scenario_for(0)
        scenario, blues, reds = (
            self.scenario,
            len(self.scenario.blue.fighters),
            len(self.scenario.red.fighters),
        )
        if not any(scenario.blue.traits("missiles")):
            raise InputError("blue has no missiles, so there is nothing to decide")
        self.actions = Actions(scenario.blue, reds), Actions(scenario.red, blues)
        self.observation_spaces = observation_space(blues, reds), observation_space(reds, blues)
        self.compiled = setup.render_mode is None and (two_sided or _red_compiles(scenario, setup.red_policy))
        self.episodes: dict[int, Episode] = {}
        self._readout, self._airspaces = Readout(scenario), Airspaces(scenario)
        opening = new_game(scenario, self._airspaces.waypoints()).fighters, blues
        model = find_threat_model(setup.threat_model)
        self._rule = ThreatRule(model, scenario.threat, self._readout.ids, opening)
        self._opening = game, to_red, to_blue = self._open(scenario)
        stacked: list[Any] = [
            np.zeros((count, *part.shape), part.dtype) for part in (*game[:-1], to_red, to_blue)
        ]
        games = Game(*stacked[:-2], game.waypoints)  # type: ignore[call-arg, arg-type]
        self.tallies = np.zeros(count, loop.TALLY)
        self.tallies["ended"] = True
        self._batch = loop.Batch(
            games, stacked[-2], stacked[-1], np.zeros((count, 5), np.int64), self.tallies
        )
        # A game that holds nothing but the last step's events, for the readout.
        self._news = game.copy()._replace(events=np.zeros(count * len(game.events), EVENT))
        wishes, planner = np.zeros((2, 2, len(game.missiles)), WISH), new_planner(game, RED, scenario.limits)
        launches = np.zeros((count * len(game.missiles), LAUNCH_COLUMNS + 1))
        self._work = loop.Workspace(wishes, np.zeros((blues, reds)), planner, self._news.events, launches)
        self._rules = np.zeros(count, self._rule.records.dtype)
        self._in_python: set[int] = set()
        self._no_actions = np.zeros((0, 0), np.int64)
        self._outside: set[int] = set()
        self._history: list[tuple[Indices, Indices]] = []

    def begin(self, member: int, seed: int | None, rng: np.random.Generator) -> None:
        """Start a game at tick 0. Without a seed, it draws one from ``rng``."""
        seed = int(rng.integers(2**31)) if seed is None else seed
        scenario = self.scenario if self.setup.family is None else self.setup.scenario_for(seed)
        if scenario is not self.scenario or not self._rule.fast or self._rule.outdated():
            self._opening = self._open(scenario)
        loop.put(self._batch, member, *self._opening)
        if member not in self.episodes or self.episodes[member].rule is not self._rule:
            self._rules[member] = self._rule.records[0]
            (self._in_python.discard if self._rule.fast else self._in_python.add)(member)
        self._batch.keys[member] = combat_key(seed)
        self.tallies[member] = len(scenario.red.fighters), 0, 0, 0, 0, False, False
        self.episodes[member], self._history = Episode(scenario, seed, self._rule), []
        self._outside.discard(member)
        if not self.compiled:
            self.engagement(member)

    def step(self, blue: Indices, red: Indices | None = None) -> dict[int, tuple[Event, ...]]:
        """Play checked actions, a row for each game, and return the events of the games that had any.

        A game that has ended is passed over. After an error, every game needs to begin again.
        """
        red, events = self._no_actions if red is None else red, {}
        try:
            if len(self._outside) < len(self.tallies):
                events = self._play_in_loop(blue, red)
            for member in sorted(self._outside):
                if not self.tallies[member]["ended"]:
                    events[member] = self._play_outside(member, blue, red)
        except BaseException:
            self.tallies["ended"] = True
            self.episodes.clear()
            self._in_python.clear()
            raise
        return events

    def look(self, side: int = BLUE) -> tuple[Observation, Masks]:
        """Return a side's observations and masks, in new arrays with an axis for the games in front."""
        if len(self.episodes) < len(self.tallies):
            raise ResetNeeded("call reset to start an engagement")
        games, *threats = self._batch[:3]
        return look(games, side, threats[side], threats[1 - side], len(self.actions[side].sizes))  # type: ignore[arg-type]

    def engagement(self, member: int = 0) -> Engagement:
        """Return a game as an ``Engagement``, which plays the rest of it.

        A game that is alone is first played again, from its seed and its actions. One of many must be new.
        """
        episode = self.episodes[member]
        if episode.engagement is None:
            red_policy = self.setup.red_policy
            episode.engagement = engagement_under(episode.rule, episode.scenario, episode.seed, red_policy)
            for blue, red in self._history:
                self._frames(member, blue, red)
            self._outside.add(member)
            self.tallies["outside"][member] = True
        return episode.engagement

    def picture(self, member: int = 0) -> NDArray[np.uint8] | None:
        """Return a game's map as the window draws it, or None if there is no render mode or no game yet."""
        if self.setup.render_mode is None or member not in self.episodes:
            return None
        from skyalloc.viewer.export.still import map_pixels

        episode, engagement = self.episodes[member], self.engagement(member)
        return map_pixels(episode.scenario, episode.frame or engagement.fork().step(()), _PICTURE)

    def _open(self, scenario: Scenario) -> tuple[Game, Array, Array]:
        game = new_game(scenario, self._airspaces.waypoints())  # a family has no waypoints, and no zones
        opening = game.fighters, self._readout.blues
        if self._rule.outdated(opening):
            self._rule = ThreatRule(self._rule.model, scenario.threat, self._readout.ids, opening)
        return game, *self._rule.matrices(*opening)[:2]

    def _play_in_loop(self, blue: Indices, red: Indices) -> dict[int, tuple[Event, ...]]:
        ticks, airspaces = int(self.setup.ticks_per_step), self._airspaces.arrays
        for member in self._in_python:
            if not self.tallies[member]["ended"]:
                self.episodes[member].rule.check_unchanged()
        told, launched, failed = loop.play(self._batch, blue, red, ticks, airspaces, self._rules, self._work)
        if failed >= 0:
            self.episodes[failed].rule.records[0] = self._rules[failed]
            self.episodes[failed].rule.check()
        for launch in self._work.launches[:launched].tolist() if launched else ():
            self.episodes[int(launch[-1])].rule.check_launch(launch)
        if len(self.tallies) == 1:
            self._history.append((blue, red))
        if not told:
            return {}
        self._news.clock["events"] = told
        events, counts = self._readout.events(self._news), self.tallies["events"]
        members, first, by_member = counts.nonzero()[0], 0, {}
        for member, count in zip(members.tolist(), counts[members].tolist(), strict=True):
            by_member[member], first = events[first : first + count], first + count
        return by_member

    def _play_outside(self, member: int, blue: Indices, red: Indices) -> tuple[Event, ...]:
        frames = self._frames(member, blue, red)
        game, _, to_red, to_blue, *_ = self.engagement(member).situation().board
        loop.put(self._batch, member, game, to_red, to_blue)
        refused = [each.side for frame in frames for each in frame.refused]
        for side in SIDES:
            self.tallies[f"{side}_refused"][member] = refused.count(side)
        return tuple(event for frame in frames for event in frame.events)

    def _frames(self, member: int, blue: Indices, red: Indices) -> list[Frame]:
        episode, engagement = self.episodes[member], self.engagement(member)
        if engagement.finished:
            raise ResetNeeded("call reset to start an engagement")
        now, later = self.actions[BLUE].decode(blue[member], engagement.situation())
        if len(red):
            engagement.red_policy = _Agent(
                *self.actions[RED].decode(red[member], engagement.situation("red"))
            )
        frames: list[Frame] = []
        while len(frames) < self.setup.ticks_per_step and not engagement.finished:
            frames.append(engagement.step(later if frames else now, "agent"))
        episode.frame = frames[-1]
        return frames


@dataclass
class _Agent:
    """Red's policy for the ticks of one action."""

    now: Decision
    later: Decision

    def __call__(self, situation: Situation, rng: np.random.Generator) -> Decision:
        decision, self.now = self.now, self.later
        return decision


def _red_compiles(scenario: Scenario, policy: Policy | None) -> bool:
    """Tell whether the loop can play red. This refuses a bad policy, even if red will never need it."""
    instant = find_policy(scenario.red.policy if policy is None else policy) is Instant
    return (instant and scenario.red.allocator == "greedy") or not any(scenario.red.traits("missiles"))
