import runpy
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import skyalloc
from allocation.allocator import Allocator
from skyalloc.env import agent_policy

EXAMPLE = Path(__file__).parents[2] / "examples" / "train_agent.py"


def make(**keys):
    return gymnasium.make("skyalloc.env:Skyalloc-v0", **keys)


def episode(env, agent, seed):
    observation, info = env.reset(seed=seed)
    events, total, ended = (), 0.0, False
    while not ended:
        observation, reward, ended, _, info = env.step(agent(observation, np.array(info["action_mask"])))
        assert observation in env.observation_space
        events, total = events + info["events"], total + reward
    return events, total


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("source", [{"scenario": "default"}, {"family": "mixed", "ticks_per_step": 2}])
def test_gymnasiums_own_check_passes(source):
    check_env(make(render_mode="rgb_array", **source).unwrapped)


@pytest.mark.parametrize("name", ["mixed-1", "arena-4v10", "staged-4-targets-2-salvos"])
def test_instants_actions_give_instants_events_and_the_rewards_sum_to_the_score(cases, name):
    scenario = skyalloc.load_scenario(cases / f"{name}.yaml")
    scenario = scenario.model_copy(update={"blue": scenario.blue.model_copy(update={"allocator": "greedy"})})
    env, instant = make(scenario=scenario), skyalloc.Instant()

    def imitate(observation, mask):
        action = env.unwrapped.action_of(instant(env.unwrapped.situation))
        assert mask[np.arange(len(action)), action].all()
        return action

    events, total = episode(env, imitate, 4)
    played = skyalloc.summarise(skyalloc.simulate(scenario, seed=4))
    assert events == played.events
    assert total == len(scenario.red.fighters) - played.score


def test_the_mask_allows_exactly_the_launches_that_the_engine_takes():
    env = make(family="waves", blue=2, red=3, missiles=1).unwrapped
    env.reset(seed=1)
    while not env.action_masks().reshape(2, 7)[:, 4:].any():
        env.step([0, 0])
    mask = env.action_masks().reshape(2, 7)
    for shooter, target in np.ndindex(2, 3):
        assert bool(env.engagement.fork().step([(shooter, target)]).events) == mask[shooter, 4 + target]
    with pytest.raises(skyalloc.SettingError, match="2 whole numbers from 0 to 6"):
        env.step([0, 7])


def test_the_picture_shows_both_sides_and_follows_the_run():
    env = make(family="escorts", render_mode="rgb_array", ticks_per_step=30)
    env.reset(seed=0)
    opening = env.render().astype(int)
    env.step(np.zeros(12, int))
    assert (opening[..., 0] > opening[..., 2] + 100).any() and (opening[..., 2] > opening[..., 0] + 100).any()
    assert (env.render() != opening).any()


def test_an_agent_plays_the_same_as_a_policy_as_in_the_environment():
    act = runpy.run_path(str(EXAMPLE))["act"]

    class Model:
        def predict(self, observation, deterministic, action_masks):
            weights = np.array([1, -1, 2, 1, -2, -2, 1, 2, 0, 1])
            return act(weights, observation, action_masks.reshape(12, -1)), None

    env = make(family="ambush", ticks_per_step=3)
    events, total = episode(env, lambda seen, mask: Model().predict(seen, True, mask.ravel())[0], 5)
    policy = agent_policy(Model(), ticks_per_step=3)
    played = skyalloc.summarise(skyalloc.Engagement(env.unwrapped.scenario, Allocator("greedy"), 5, policy))
    assert events == played.events
    assert total > 5


def test_the_example_trains_an_agent_that_beats_random_play(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(EXAMPLE))
    example["main"](["--rounds", "2", "--population", "8", "--episodes", "1", "--tests", "5"])
    random, trained = (float(line.split()[2]) for line in capsys.readouterr().out.splitlines())
    assert trained < random
    assert skyalloc.summarise(skyalloc.simulate("pincer", policy=f"{EXAMPLE}:trained")).missiles_fired


def test_an_agent_that_keeps_to_its_mask_is_never_refused_as_a_policy():
    def last_choice(observation, mask):
        return [np.flatnonzero(row)[-1] for row in mask]

    events, _ = episode(make(scenario="pincer"), last_choice, 2)
    played = skyalloc.summarise(skyalloc.simulate("pincer", policy=agent_policy(last_choice), seed=2))
    assert (played.events, played.infeasible_plans) == (events, 0)
