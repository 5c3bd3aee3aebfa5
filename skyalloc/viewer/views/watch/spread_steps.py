"""Play several of blue's policies over the same seeds, in a worker. Nothing here imports pygame."""

import copy
import itertools
import time
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sim.engine.engagement import Engagement
from sim.policies.protocol import Policy
from sim.scenario.model import Scenario
from skyalloc.viewer.jobs.worker import Steps

SEEDS = 50
_STEP_SECONDS = 0.25


class Spreads(NamedTuple):
    """The final ``scores`` so far, with a row for each seed from 0 and a column for each policy."""

    scores: tuple[tuple[int, ...], ...]
    done: bool


def spread_steps(
    scenario: Scenario, policies: Sequence[Policy], choices: Mapping[str, Any], seeds: int
) -> Steps[Spreads]:
    """Yield the scores so far at short intervals, so that the worker stays free for other questions.

    Args:
        scenario: What to play, from its start.
        policies: Blue's policies. All meet the same luck on a seed.
        choices: The attributes that every engagement is given, such as its ``threat_model``.
        seeds: How many seeds to play.
    """
    scores: list[list[int]] = [[] for _ in policies]
    deadline = time.perf_counter() + _STEP_SECONDS
    for seed, (column, policy) in itertools.product(range(seeds), enumerate(policies)):
        engagement = Engagement(scenario, seed=seed, policy=copy.deepcopy(policy))
        for name, value in choices.items():
            setattr(engagement, name, copy.deepcopy(value))
        for frame in engagement:
            if frame.finished:
                scores[column].append(frame.score)
            elif time.perf_counter() > deadline:
                yield Spreads(tuple(zip(*scores, strict=False)), done=False)
                deadline = time.perf_counter() + _STEP_SECONDS
    yield Spreads(tuple(zip(*scores, strict=True)), done=True)
