"""Let an agent that was trained in the environment play wherever a policy can."""

import inspect
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from sim.policies.protocol import Decide, Decision, Pair, Situation
from sim.scenario.model import OPPONENT
from skyalloc.env.encoding import Actions, holds_left, observe
from solvers.core.errors import SettingError, SolverError


def agent_policy(agent: Any, ticks_per_step: int = 1) -> Callable[[], Decide]:
    """Return a policy that asks ``agent`` for an action every ``ticks_per_step`` ticks.

    The agent is a function ``(observation, mask) -> action``, where the mask has a row for each missile, or
    a model with Stable-Baselines3's ``predict``. Name the result to ``--policy`` as ``file.py:name``.
    """
    act = _predictor(agent) if hasattr(agent, "predict") else agent

    class Agent:
        def __init__(self) -> None:
            self._actions: Actions | None = None
            self._between = Decision()

        def __call__(self, situation: Situation, rng: np.random.Generator) -> Decision:
            if situation.tick % ticks_per_step:
                return self._between
            sides = situation.scenario.sides
            if self._actions is None:
                self._actions = Actions(sides[situation.side], len(sides[OPPONENT[situation.side]].fighters))
            action = act(observe(situation), self._actions.mask(situation))
            try:
                decision = self._actions.decode(action, situation)
            except SettingError as error:
                raise SolverError(f"the agent does not fit this scenario: {error}") from None
            self._between = holds_left(decision, situation)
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
    if "action_masks" in inspect.signature(model.predict).parameters:
        return lambda seen, mask: model.predict(seen, deterministic=True, action_masks=mask.ravel())[0]
    return lambda seen, mask: model.predict(seen, deterministic=True)[0]
