"""Train a small agent in the Gymnasium environment, by the cross-entropy method. It needs only NumPy.

python examples/train_agent.py                   # trains for under a minute, and writes agent.json
skyalloc batch pincer --policies instant,examples/train_agent.py:trained
"""

import argparse
import json
from functools import partial
from pathlib import Path

import gymnasium
import numpy as np

from skyalloc.env import agent_policy

WEIGHTS_FILE = Path("agent.json")
TICKS_PER_STEP = 3
WEIGHTS = 10


def act(weights, observation, mask):
    """Each fighter picks the target with the best weighted score, and fires if a second score is over 0."""
    own, enemy, pairs = observation["own"], observation["enemy"], observation["pairs"]
    targets, action = len(enemy), np.zeros(len(mask), int)
    armed, survival, taken = enemy[:, 1] > 0, enemy[:, 3], np.zeros(targets)
    for row, missile in enumerate(range(0, len(mask), len(mask) // len(own))):  # its first missile
        chance, distance = pairs[row, :, 0], pairs[row, :, 2]
        appeal = weights[:5] @ [chance, distance, survival, armed * survival, taken]
        target = np.where(enemy[:, 0] > 0, appeal, -np.inf).argmax()
        urge = weights[5:] @ [1, 3 * chance[target] - 2, survival[target], armed[target], 1 - own[row, 3]]
        fire = urge > 0 and mask[missile, 1 + targets + target]
        action[missile], taken[target] = 1 + target + targets * fire, 1
    return action


def score(env, agent, seed):
    """Play one episode, and return red left plus blue lost."""
    observation, info = env.reset(seed=seed)
    ended = False
    while not ended:
        observation, _, ended, _, info = env.step(agent(observation, np.array(info["action_mask"])))
    return info["score"]


def train(env, rounds, population, episodes, rng):
    """Draw weights, keep the best quarter, and draw the next round like them."""
    mean, spread = np.zeros(WEIGHTS), np.ones(WEIGHTS)
    for _ in range(rounds):
        drawn, seeds = rng.normal(mean, spread, (population, WEIGHTS)), rng.integers(10**3, 10**6, episodes)
        scores = [np.mean([score(env, partial(act, each), int(seed)) for seed in seeds]) for each in drawn]
        best = drawn[np.argsort(scores, kind="stable")[: population // 4]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.1
    return mean


def saved_agent(observation, mask):
    return act(np.array(json.loads(WEIGHTS_FILE.read_text(encoding="utf-8"))), observation, mask)


trained = agent_policy(saved_agent, TICKS_PER_STEP)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in (("rounds", 8), ("population", 24), ("episodes", 6), ("tests", 100)):
        parser.add_argument(f"--{name}", type=int, default=default)
    asked = parser.parse_args(arguments)
    env = gymnasium.make("skyalloc.env:Skyalloc-v0", family="escorts", ticks_per_step=TICKS_PER_STEP)
    weights = train(env, asked.rounds, asked.population, asked.episodes, np.random.default_rng(0))
    WEIGHTS_FILE.write_text(json.dumps(weights.tolist()), encoding="utf-8")
    env.action_space.seed(0)
    agents = {
        "random": lambda _, mask: env.action_space.sample(tuple(mask)),
        "trained": partial(act, weights),
    }
    for name, agent in agents.items():  # on seeds that training never drew
        scores = [score(env, agent, seed) for seed in range(asked.tests)]
        print(f"{name:8} scores {np.mean(scores):.2f} +- {np.std(scores) / np.sqrt(len(scores)):.2f}")


if __name__ == "__main__":
    main()
