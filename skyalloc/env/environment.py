"""The Gymnasium environment. It steps the same engine as the window and the batches."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.engine.engagement import Engagement
from sim.engine.fleet import Mask
from sim.engine.frame import Frame
from sim.policies.protocol import Decision, Pair, Policy, Situation
from sim.scenario.file import load_scenario
from sim.scenario.generate import generate_scenario
from sim.scenario.model import Scenario
from skyalloc.env.encoding import Actions, Observation, holds_left, observation_space, observe
from solvers.core.errors import SettingError
from solvers.core.problem import Indices
from userfiles.errors import InputError

_PICTURE = (800, 600)


class SkyallocEnv(gymnasium.Env[dict[str, Any], Indices]):
    """Plays blue in a ``scenario``, or in a new one of a generated ``family`` on each reset.

    The reward is the fall in the score, so an episode's sum is red fighters destroyed less blue fighters
    lost. ``reset(seed=n)`` meets the luck of ``simulate(seed=n)``. One step lasts ``ticks_per_step`` ticks.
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
    ) -> None:
        if scenario is not None and family is not None:
            raise SettingError("give a scenario or a family, not both")
        if family is None and (blue, red, missiles) != (4, 10, 3):
            raise SettingError("blue, red and missiles are the sizes of a family, so give one")
        if ticks_per_step < 1:
            raise SettingError(f"ticks_per_step must be 1 or more, not {ticks_per_step}")
        if render_mode not in (None, "rgb_array"):
            raise SettingError.unknown("render mode", str(render_mode), ["rgb_array"])
        self._family = None if family is None else (blue, red, family, missiles)
        if not isinstance(scenario, Scenario):
            scenario = self._generate(0) if self._family else load_scenario(scenario or "default")
        self.scenario, self.render_mode = scenario, render_mode
        self._ticks_per_step, self._red_policy = ticks_per_step, red_policy
        self._actions = Actions(scenario.blue, len(scenario.red.fighters))
        if not len(self._actions.sizes):
            raise InputError("blue has no missiles, so there is nothing to decide")
        self.action_space = gymnasium.spaces.MultiDiscrete(self._actions.sizes)
        self.observation_space = observation_space(len(scenario.blue.fighters), len(scenario.red.fighters))
        self.engagement: Engagement | None = None
        self.frame: Frame | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start at tick 0, on which targets are chosen and nothing is launched."""
        super().reset(seed=seed)
        seed = int(self.np_random.integers(2**31)) if seed is None else seed
        if self._family:
            self.scenario = self._generate(seed)
        self.engagement, self.frame = Engagement(self.scenario, None, seed, None, self._red_policy), None
        self.situation: Situation = self.engagement.situation()
        self._score = len(self.scenario.red.fighters)
        return observe(self.situation), self._info([])

    def step(self, action: ArrayLike) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Play an action. The clock is part of the game, so an episode always terminates."""
        if self.engagement is None or self.engagement.finished:
            raise gymnasium.error.ResetNeeded("call reset to start an engagement")
        decision = self._actions.decode(action, self.situation)
        frames: list[Frame] = []
        between = holds_left(decision, self.situation) if self._ticks_per_step > 1 else decision
        while len(frames) < self._ticks_per_step and not self.engagement.finished:
            frames.append(self.engagement.step(between if frames else decision, "agent"))
        self.frame = frame = frames[-1]
        reward, self._score = self._score - frame.score, frame.score
        self.situation = self.engagement.situation()
        return observe(self.situation), float(reward), frame.finished, False, self._info(frames)

    def action_masks(self) -> Mask:
        """Return the mask of every missile's choices in one flat array, as maskable learners expect."""
        return self._actions.mask(self.situation).ravel()

    def action_of(self, answer: Decision | Iterable[Pair]) -> Indices:
        """Return the action for a policy's answer to ``situation``, so that an agent can imitate it."""
        decision = answer if isinstance(answer, Decision) else Decision(answer)
        return self._actions.encode(decision, self.situation)

    def render(self) -> NDArray[np.uint8] | None:  # type: ignore[override]
        """Return the map as the window draws it, if ``render_mode`` is ``rgb_array``."""
        if self.render_mode is None or self.engagement is None:
            return None
        from skyalloc.viewer.export.still import map_pixels

        return map_pixels(self.scenario, self.frame or self.engagement.fork().step(()), _PICTURE)

    def _generate(self, seed: int) -> Scenario:
        assert self._family is not None
        blue, red, family, missiles = self._family
        return generate_scenario(blue, red, family, seed, missiles)

    def _info(self, frames: list[Frame]) -> dict[str, Any]:
        return {
            "action_mask": tuple(self._actions.mask(self.situation).astype(np.int8)),
            "score": self._score,
            "events": tuple(event for frame in frames for event in frame.events),
            "refused": sum(each.side == "blue" for frame in frames for each in frame.refused),
        }
