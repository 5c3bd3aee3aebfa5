"""The PettingZoo environment, in which agents play both sides."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from gymnasium.utils import seeding
from numpy.typing import ArrayLike, NDArray
from pettingzoo import ParallelEnv

from sim.engine.frame import Event
from sim.engine.state import SIDES
from skyalloc.env.encoding import member_of
from skyalloc.env.environment import SkyallocEnv, outcome_for
from skyalloc.env.games import Games, Setup
from skyalloc.env.options import games_for
from solvers.core.errors import SettingError

ByAgent = dict[str, Any]

_API_TEST_OPTIONS = {"options": 1}
"""What PettingZoo's own API tests pass to ``reset``, and expect it to accept."""


class SkyallocParallelEnv(ParallelEnv):
    """A PettingZoo environment in which ``blue`` and ``red`` act at once. Make one with ``parallel_env``.

    Each acts as blue does in ``SkyallocEnv``, and their rewards sum to 0.

    Args:
        setup: The arguments of ``parallel_env``, gathered together.

    Attributes:
        possible_agents: ``blue`` and ``red``.
        agents: Both while an episode is under way, and otherwise none.
        observation_spaces: The space of each agent's observations.
        action_spaces: The space of each agent's actions.
        state_space: The space of ``state``.

    Raises:
        SettingError: A ``red_policy`` was given.
    """

    metadata = SkyallocEnv.metadata | {"name": "skyalloc_v0"}

    def __init__(self, setup: Setup) -> None:
        if setup.red_policy is not None:
            raise SettingError("red is an agent here, so it takes no red_policy")
        self._games = games = Games(setup, two_sided=True)
        self.scenario, self.render_mode = games.scenario, setup.render_mode
        self.possible_agents: list[str] = list(SIDES)
        self.agents: list[str] = []
        self.observation_spaces: ByAgent = dict(zip(SIDES, games.observation_spaces, strict=True))
        self.action_spaces: ByAgent = {
            agent: spaces.MultiDiscrete(games.actions[side].sizes) for side, agent in enumerate(SIDES)
        }
        self._both_spaces = spaces.Tuple(games.observation_spaces)
        self.state_space = spaces.flatten_space(self._both_spaces)
        self.np_random = seeding.np_random()[0]

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        """Return the space of an agent's observations, in which ``own`` is its side.

        Args:
            agent: ``blue`` or ``red``.
        """
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        """Return the space of an agent's actions, with an entry for each missile that it starts with.

        Args:
            agent: ``blue`` or ``red``.
        """
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[ByAgent, ByAgent]:
        """Start at tick 0, on which targets are chosen and nothing is launched.

        Args:
            seed: Gives the same luck as ``simulate`` with that seed.
            options: Its ``scenario`` is played from now on. It must fit the spaces.

        Returns:
            The observations and the infos, each by agent.

        Raises:
            SettingError: An option is unknown, or the scenario does not fit the spaces.
            InputError: The scenario cannot be read.
        """
        if options != _API_TEST_OPTIONS:
            self._games = games_for(options, self._games, two_sided=True)
        if seed is not None:
            self.np_random = seeding.np_random(seed)[0]
        self._games.begin(0, seed, self.np_random)
        self.scenario, self.agents = self._games.episodes[0].scenario, list(SIDES)
        observations, _, _, infos = self._outcomes(())
        return observations, infos

    def step(self, actions: Mapping[str, ArrayLike]) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        """Play an action of each agent. Both stay until the engagement ends, and neither is truncated.

        Args:
            actions: The action of ``blue`` and that of ``red``.

        Returns:
            The observations, rewards, terminations, truncations and infos, each by agent.

        Raises:
            ResetNeeded: No episode is under way.
            SettingError: The actions are not those of the two agents.
        """
        games = self._games
        if games.tallies["ended"].item():
            raise ResetNeeded("call reset to start an engagement")
        if set(actions) != set(SIDES):
            raise SettingError(f"give an action for 'blue' and one for 'red', not for {list(actions)}")
        blue, red = (games.actions[side].checked(actions[agent])[None] for side, agent in enumerate(SIDES))
        observations, rewards, ended, infos = self._outcomes(games.step(blue, red).get(0, ()))
        if ended["blue"]:
            self.agents = []
        return observations, rewards, ended, dict.fromkeys(SIDES, False), infos

    def state(self) -> NDArray[np.float32]:
        """Return blue's observation and then red's in one flat array, as a centralised critic takes them.

        Raises:
            ResetNeeded: No episode has begun.
        """
        both = tuple(member_of(self._games.look(side)[0], 0) for side in range(len(SIDES)))
        return np.asarray(spaces.flatten(self._both_spaces, both))

    def render(self) -> NDArray[np.uint8] | None:
        """Return the map as the window draws it, if ``render_mode`` is ``rgb_array``."""
        return self._games.picture()

    def _outcomes(self, events: tuple[Event, ...]) -> list[ByAgent]:
        by_side = [outcome_for(self._games, side, events) for side in range(len(SIDES))]
        return [dict(zip(SIDES, parts, strict=True)) for parts in zip(*by_side, strict=True)]
