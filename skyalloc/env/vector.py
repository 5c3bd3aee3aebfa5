"""The vector environment: many games in one compiled call."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.spaces import MultiDiscrete
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike

from sim.engine.fleet import Mask
from sim.engine.frame import Event
from sim.engine.state import BLUE
from skyalloc.env.encoding import Observation, check_count, member_of
from skyalloc.env.environment import SkyallocEnv
from skyalloc.env.games import Games, Setup
from skyalloc.env.options import games_for
from solvers.core.errors import SettingError
from solvers.core.problem import Array


class SkyallocVectorEnv(VectorEnv):
    """Plays blue in ``num_envs`` games. Each equals a ``SkyallocEnv`` on its seed.

    Args:
        num_envs: The number of games.
        autoreset_mode: One of Gymnasium's ``AutoresetMode``, or its value.
        max_episode_steps: The steps after which an episode is truncated. None or -1 sets no limit.
        **arguments: Those of ``SkyallocEnv``.

    Raises:
        SettingError: An argument is wrong.
        InputError: The scenario cannot be read, or blue has no missiles in it.

    Attributes:
        single_action_space: The actions of one game, as in ``SkyallocEnv``.
        single_observation_space: The observations of one game.
        action_space: The actions of all the games, with a row for each.
        observation_space: The observations of all the games, likewise.
    """

    metadata = SkyallocEnv.metadata | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int = 1,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        **arguments: Any,
    ) -> None:
        check_count("num_envs", num_envs)
        self._most_steps = None if max_episode_steps == -1 else max_episode_steps
        if self._most_steps is not None:
            check_count("max_episode_steps", self._most_steps)
        modes = [mode.value for mode in AutoresetMode]
        if not isinstance(autoreset_mode, AutoresetMode) and autoreset_mode not in modes:
            raise SettingError.unknown("autoreset mode", str(autoreset_mode), modes)
        self._games = games = Games(Setup(**arguments), num_envs)
        self.num_envs, self.render_mode = num_envs, games.setup.render_mode
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = self.metadata | {"autoreset_mode": self.autoreset_mode}
        self.single_action_space = MultiDiscrete(games.actions[BLUE].sizes)
        self.single_observation_space = games.observation_spaces[BLUE]
        self.action_space = batch_space(self.single_action_space, num_envs)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self._generators: dict[int, np.random.Generator] = {}
        self._steps = np.zeros(num_envs, np.int64)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start all the games, or some of them.

        Args:
            seed: A seed for each game, or one number n, which gives them n, n + 1 and so on.
            options: Its ``reset_mask``, an array of booleans, chooses the games to start. Its ``scenario``
                is played by all the games from now on, and must fit the spaces.

        Returns:
            The observations and the infos, with a row for each game.

        Raises:
            SettingError: The seeds or the mask do not match the number of games, an option is unknown, or
                the scenario does not fit the spaces or is given to only some of the games.
            InputError: The scenario cannot be read.
        """
        games = games_for(options, self._games, also=("reset_mask",))
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + self.num_envs)
        seeds = [None] * self.num_envs if seed is None else seed
        chosen = np.asarray((options or {}).get("reset_mask", np.ones(self.num_envs, bool)))
        if len(seeds) != self.num_envs:
            raise SettingError(f"give one seed, or one for each of {self.num_envs} environments")
        if chosen.shape != (self.num_envs,) or chosen.dtype != bool:
            raise SettingError(f"reset_mask must be an array of {self.num_envs} booleans")
        if games is not self._games and not chosen.all():
            raise SettingError(
                "these games share one scenario, so a new one must reset them all: "
                "to give each its own, pass vectorization_mode='sync' to make_vec"
            )
        self._games, self._steps[chosen] = games, 0
        for member in chosen.nonzero()[0].tolist():
            if seeds[member] is not None or member not in self._generators:
                self._generators[member] = seeding.np_random(seeds[member])[0]
            self._games.begin(member, seeds[member], self._generators[member])
        return self._look({}, chosen)

    def step(self, actions: ArrayLike) -> tuple[Observation, Array, Mask, Mask, dict[str, Any]]:
        """Play an action in each game. By default, one that ended on the last step begins again instead.

        Args:
            actions: A row for each game, with a choice for each missile.

        Returns:
            The observations, rewards, terminations, truncations and infos, with a row for each game.

        Raises:
            ResetNeeded: A game is not under way, and does not begin again by itself.
        """
        games, tallies = self._games, self._games.tallies
        over = tallies["ended"].copy()
        if len(games.episodes) < self.num_envs or (
            self.autoreset_mode is AutoresetMode.DISABLED and over.any()
        ):
            raise ResetNeeded("call reset to start the engagements that are not under way")
        events = games.step(games.actions[BLUE].checked(actions, (self.num_envs,)))
        self._steps += 1
        self._begin_again(over)
        rewards, ended = tallies["reward"].astype(float), tallies["ended"].copy()
        truncated = self._steps >= (self._most_steps or np.inf)
        tallies["ended"] = over = ended | truncated
        final: dict[str, Any] = {}
        if self.autoreset_mode is AutoresetMode.SAME_STEP and over.any():
            last, info = self._look(events, over)
            final = {"final_obs": np.full(self.num_envs, None), "final_info": info}
            final |= {"_final_obs": over.copy(), "_final_info": over.copy()}
            for member in self._begin_again(over):
                final["final_obs"][member] = member_of(last, member)
                events.pop(member, None)
        observations, info = self._look(events, np.ones(self.num_envs, bool))
        return observations, rewards, ended, truncated, info | final

    def action_masks(self) -> Mask:
        """Return a row for each game, with the masks of all its missiles' choices."""
        return self._games.look()[1].view(bool).reshape(self.num_envs, -1)

    def render(self) -> tuple[Any, ...]:
        """Return each game's map as the window draws it, if ``render_mode`` is ``rgb_array``."""
        return tuple(self._games.picture(member) for member in range(self.num_envs))

    def call(self, name: str) -> tuple[Any, ...]:
        """Return each game's ``action_masks`` or ``render``, as ``call`` does on Gymnasium's own vectors.

        Args:
            name: ``action_masks`` or ``render``.

        Raises:
            SettingError: It is any other name.
        """
        if name not in ("action_masks", "render"):
            raise SettingError(f"to call '{name}' on each game, pass vectorization_mode='sync' to make_vec")
        return tuple(getattr(self, name)())

    def _begin_again(self, chosen: Mask) -> list[int]:
        members = chosen.nonzero()[0].tolist()
        for member in members:
            self._games.begin(member, None, self._generators[member])
            self._steps[member] = 0
        return members

    def _look(self, events: dict[int, tuple[Event, ...]], given: Mask) -> tuple[Observation, dict[str, Any]]:
        """Return the observations and the info, whose ``_key`` arrays mark the games that are ``given``."""
        (observations, masks), tallies = self._games.look(), self._games.tallies
        told = np.empty(self.num_envs, object)
        told.fill(())
        for member, happened in events.items():
            told[member] = happened
        score, refused = tallies["score"].copy(), tallies["blue_refused"].copy()
        info = {"action_mask": masks, "score": score, "events": told, "refused": refused}
        return observations, info | {f"_{key}": given.copy() for key in info}
