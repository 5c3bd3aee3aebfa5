"""The Gymnasium environment. It plays the same rules as the window and the batches."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.engine.engagement import Engagement
from sim.engine.fleet import Mask
from sim.engine.frame import Event, Frame
from sim.engine.state import BLUE
from sim.policies.protocol import Decision, Pair, Policy, Situation
from sim.scenario.model import Scenario
from sim.threat.model import ThreatChoice
from skyalloc.env.encoding import Observation, member_of
from skyalloc.env.games import Games, Setup
from skyalloc.env.options import games_for
from solvers.core.problem import Indices


class SkyallocEnv(gymnasium.Env[dict[str, Any], Indices]):
    """A Gymnasium environment that plays blue in a scenario, or in a new line-up on each reset.

    The reward is the fall in the score, so an episode's sum is red fighters destroyed less blue fighters
    lost. Reading ``engagement``, ``frame`` or ``situation`` makes the rest of that episode slower, and
    changes nothing else.

    Args:
        scenario: A path, a bundled name or a ``Scenario``.
        family: In place of a scenario, the formation of ``generate_scenario`` to draw line-ups from.
        blue: The number of blue fighters in such a line-up.
        red: The number of red fighters in it.
        missiles: The missiles of each blue fighter in it.
        ticks_per_step: The ticks that one action lasts.
        red_policy: Red's policy, in place of the scenario's.
        render_mode: None or ``rgb_array``.
        threat_model: A function of one ``ThreatPair``, or its name as ``file.py:name``. None is Kong's model.

    Raises:
        SettingError: An argument is wrong.
        InputError: The scenario cannot be read, or blue has no missiles in it.

    Attributes:
        action_space: A choice for each missile that blue starts with: no target, hold for one, or launch at
            one.
        observation_space: The arrays ``own``, ``enemy``, ``pairs`` and ``time_left``.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012 - Gymnasium's own form

    def __init__(
        self,
        scenario: Scenario | str | Path | None = None,
        *,
        family: str | None = None,
        blue: int = 4,
        red: int = 10,
        missiles: int = 3,
        ticks_per_step: int = 1,
        red_policy: Policy | None = None,
        render_mode: str | None = None,
        threat_model: ThreatChoice = None,
    ) -> None:
        setup = Setup(
            scenario, family, blue, red, missiles, ticks_per_step, red_policy, render_mode, threat_model
        )
        self._games = Games(setup)
        self.scenario, self.render_mode = self._games.scenario, render_mode
        self.action_space = gymnasium.spaces.MultiDiscrete(self._games.actions[BLUE].sizes)
        self.observation_space = self._games.observation_spaces[BLUE]

    @property
    def engagement(self) -> Engagement | None:
        """The episode's engagement, or None before the first reset."""
        return self._games.engagement() if self._games.episodes else None

    @property
    def frame(self) -> Frame | None:
        """The last tick's frame, or None before an episode's first step."""
        return None if self.engagement is None else self._games.episodes[0].frame

    @property
    def situation(self) -> Situation:
        """What a policy would see in blue's place."""
        if self.engagement is None:
            raise AttributeError("there is no situation before the first reset")
        return self.engagement.situation()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start at tick 0, on which targets are chosen and nothing is launched.

        Args:
            seed: Gives the same luck as ``simulate`` with that seed.
            options: Its ``scenario`` is played from now on. It must fit the spaces.

        Returns:
            The first observation, and an info with the ``action_mask``.

        Raises:
            SettingError: An option is unknown, or the scenario does not fit the spaces.
            InputError: The scenario cannot be read.
        """
        self._games = games_for(options, self._games)
        if options:
            self.scenario = self._games.scenario
        super().reset(seed=seed)
        if self._games.setup.family is None and self.scenario is not self._games.scenario:
            self._games = Games(replace(self._games.setup, scenario=self.scenario))
        self._games.begin(0, seed, self.np_random)
        self.scenario = self._games.episodes[0].scenario
        observation, _, _, info = outcome_for(self._games, BLUE, ())
        return observation, info

    def step(self, action: ArrayLike) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Play an action. The clock is part of the game, so an episode always terminates.

        Args:
            action: A choice for each missile that blue started with.

        Returns:
            The observation, the reward, whether the episode has ended, False for truncation, and an info with
            the ``action_mask``, ``score``, ``events`` and ``refused``.

        Raises:
            ResetNeeded: No episode is under way.
        """
        games = self._games
        if games.tallies["ended"].item():
            raise gymnasium.error.ResetNeeded("call reset to start an engagement")
        events = games.step(games.actions[BLUE].checked(action)[None])
        observation, reward, ended, info = outcome_for(games, BLUE, events.get(0, ()))
        return observation, reward, ended, False, info

    def action_masks(self) -> Mask:
        """Return the mask of every missile's choices in one flat array, as maskable learners expect."""
        return self._games.look()[1].view(bool).ravel()

    def action_of(self, answer: Decision | Iterable[Pair]) -> Indices:
        """Return the action for a policy's answer to ``situation``, so that an agent can imitate it.

        Args:
            answer: A ``Decision``, or the (shooter, target) pairs to launch.
        """
        decision = answer if isinstance(answer, Decision) else Decision(answer)
        return self._games.actions[BLUE].encode(decision, self.situation)

    def render(self) -> NDArray[np.uint8] | None:  # type: ignore[override]
        """Return the map as the window draws it, if ``render_mode`` is ``rgb_array``."""
        return self._games.picture()


def outcome_for(
    games: Games, side: int, events: tuple[Event, ...]
) -> tuple[Observation, float, bool, dict[str, Any]]:
    """Return a side's observation, its reward, whether the game has ended, and its info, in a lone game."""
    (observations, masks), (score, reward, *refused, _, ended, _) = games.look(side), games.tallies.item(0)
    info = {"action_mask": tuple(masks[0]), "score": score, "events": events, "refused": refused[side]}
    return member_of(observations, 0), float(reward if side == BLUE else -reward), bool(ended), info
