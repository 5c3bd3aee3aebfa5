"""Let an agent that was trained in the environment play wherever a policy can."""

import inspect
from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from gymnasium import spaces

from sim.engine.fleet import Mask
from sim.policies.protocol import Decide, Decision, Pair, Situation
from sim.scenario.model import OPPONENT
from skyalloc.env.encoding import Actions, Observation, check_count, observation_space
from solvers.core.errors import SettingError, SolverError


def agent_policy(agent: Any, ticks_per_step: int = 1) -> Callable[[], Decide]:
    """Return a policy that asks ``agent`` for an action every ``ticks_per_step`` ticks.

    Name the result to ``--policy`` as ``file.py:name``.

    Args:
        agent: A function ``(observation, mask) -> action``, where the mask has a row for each missile, or a
            model with Stable-Baselines3's ``predict``. A model's recurrent state lasts for one engagement.
            If its ``observation_space`` is a ``Box``, it gets what ``FlattenObservation`` gives.
        ticks_per_step: The ticks that one action lasts, as in training.

    Raises:
        SettingError: ``ticks_per_step`` is under 1.
        SolverError: Later, while the policy plays, if the agent does not fit the scenario.
    """
    check_count("ticks_per_step", ticks_per_step)
    predict = _predictor(agent) if hasattr(agent, "predict") else None

    class Agent:
        def __init__(self) -> None:
            self._actions: Actions | None = None
            self._between = Decision()
            self._state: Any = None

        def __call__(self, situation: Situation, rng: np.random.Generator) -> Decision:
            if situation.tick % ticks_per_step:
                return self._between
            sides = situation.scenario.sides
            starts = self._actions is None
            if self._actions is None:
                self._actions = Actions(sides[situation.side], len(sides[OPPONENT[situation.side]].fighters))
            if predict is None:
                action = agent(*self._actions.look(situation))
            else:
                action, self._state = predict(*self._actions.look(situation), self._state, starts)
            try:
                decision, self._between = self._actions.decode(action, situation)
            except SettingError as error:
                raise SolverError(f"the agent does not fit this scenario: {error}") from None
            return _within_the_rules(decision, situation)

    return Agent


def _within_the_rules(decision: Decision, situation: Situation) -> Decision:
    """Hold what may not be launched. The environment does so at no cost, so agents learn no better."""
    if not decision.launch:
        return decision
    wished: Any = decision.launch
    launch: list[Pair] = [wished[place] for place in situation.launchable(wished)]
    return Decision(launch, [*decision.hold, *(Counter(decision.launch) - Counter(launch)).elements()])


def _predictor(model: Any) -> Callable[..., Any]:
    """Return a function that gives a model what its ``predict`` takes, and returns its action and state."""
    takes = inspect.signature(model.predict).parameters
    flattened = isinstance(getattr(model, "observation_space", None), spaces.Box)
    space_of = cache(observation_space)

    def predict(observation: Observation, mask: Mask, state: Any, starts: bool) -> tuple[Any, Any]:
        space = space_of(*observation["pairs"].shape[:2])
        offered = {"action_masks": mask.ravel(), "state": state, "episode_start": np.array([starts])}
        answer = model.predict(
            spaces.flatten(space, observation) if flattened else observation,
            deterministic=True,
            **{name: value for name, value in offered.items() if name in takes},
        )
        return answer[0], answer[1] if "state" in takes else None

    return predict
