"""The vector and two-sided environments, the compiled loop against the engagement, copies, and models."""

import copy
import pickle
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode
from pettingzoo.test import parallel_api_test, parallel_seed_test

import skyalloc
from sim.scenario.generate import generate_scenario
from skyalloc.env import SkyallocEnv, agent_policy, parallel_env

NAME = "skyalloc.env:Skyalloc-v0"
SMALL = {"family": "waves", "blue": 2, "red": 3, "missiles": 2, "ticks_per_step": 7}


def by_distance(pair):
    return 1 / (1 + pair.distance_km / 100)


def fire_at_will(situation, rng):
    return [tuple(pair) for pair in np.argwhere(situation.allowed) if rng.random() < 0.3]


def choose(mask, rng):
    """Choose mostly what the mask allows, and sometimes what it does not."""
    mask = np.asarray(mask)
    return (rng.random(mask.shape) * (mask + 0.6)).argmax(axis=-1)


def same(one, other):
    return data_equivalence(one, other, exact=True)


def assert_infos_agree(ours, theirs):
    assert ours.keys() == theirs.keys()
    for key in ("action_mask", "score", "events", "refused"):
        assert same(ours[f"_{key}"], theirs[f"_{key}"])
        for member in ours[f"_{key}"].nonzero()[0]:
            assert np.array_equal(ours[key][member], theirs[key][member])
    if "final_obs" in ours:
        assert all(map(same, ours["final_obs"], theirs["final_obs"]))
        assert_infos_agree(ours["final_info"], theirs["final_info"])


@pytest.mark.parametrize(
    ("mode", "keys"),
    [(mode, SMALL) for mode in AutoresetMode]
    + [
        (AutoresetMode.NEXT_STEP, SMALL | {"red_policy": fire_at_will}),
        (AutoresetMode.NEXT_STEP, {"scenario": generate_scenario(3, 5, "escorts"), "ticks_per_step": 9}),
    ],
)
def test_each_member_of_a_vector_is_the_single_environment_on_its_seed(mode, keys):
    native = gymnasium.make_vec(NAME, 3, autoreset_mode=mode, **keys)
    singles = gymnasium.make_vec(NAME, 3, "sync", {"autoreset_mode": mode}, **keys)
    assert not isinstance(native, gymnasium.vector.SyncVectorEnv)
    assert (native.action_space, native.observation_space) == (
        singles.action_space,
        singles.observation_space,
    )
    rng, endings = np.random.default_rng(0), 0
    ours, theirs = native.reset(seed=5), singles.reset(seed=5)
    while endings < 8:
        assert same(ours[:-1], theirs[:-1])
        assert_infos_agree(ours[-1], theirs[-1])
        assert same(native.action_masks(), np.array(singles.call("action_masks")))
        assert same(np.array(native.call("action_masks")), np.array(singles.call("action_masks")))
        if mode is AutoresetMode.DISABLED and len(ours) == 5 and ours[2].any():
            with pytest.raises(gymnasium.error.ResetNeeded):
                native.step(native.action_space.sample())
            ours, theirs = [env.reset(options={"reset_mask": ours[2]}) for env in (native, singles)]
        else:
            actions = choose(ours[-1]["action_mask"], rng)
            ours, theirs = native.step(actions), singles.step(actions)
            endings += ours[2].sum()


@pytest.mark.parametrize(("name", "ticks"), [("escorts-1", 1), ("mixed-1", 4), ("arena-4v10", 3)])
def test_the_loop_plays_as_the_engagement_does_and_hands_over_at_any_tick(cases, name, ticks):
    scenario = skyalloc.load_scenario(cases / f"{name}.yaml")
    scenario = scenario.model_copy(update={"red": scenario.red.model_copy(update={"allocator": "greedy"})})
    looped, framed, late = envs = [SkyallocEnv(scenario, ticks_per_step=ticks) for _ in range(3)]
    rng, steps, ended = np.random.default_rng(1), 0, False
    info, *_ = [env.reset(seed=2**40 + 3)[1] for env in envs]
    assert framed.frame is None
    while not ended:
        action, steps = choose(info["action_mask"], rng), steps + 1
        first, *others = [env.step(action) for env in envs]
        assert all(same(first, other) for other in others)
        *_, ended, _, info = first
        if steps == 5:
            assert late.situation.tick == 5 * ticks
    assert steps > 5 and looped._games.episodes[0].engagement is None
    assert looped.engagement.finished and looped.frame.score == info["score"]
    assert looped.frame.red == framed.frame.red


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("keys", [SMALL, {"scenario": generate_scenario(2, 3), "ticks_per_step": 5}])
def test_pettingzoos_own_checks_pass(keys):
    parallel_api_test(parallel_env(**keys))
    parallel_seed_test(lambda: parallel_env(**keys))


def test_two_agents_play_as_they_do_as_policies():
    def nearest(observation, mask):
        distance = np.where(observation["enemy"][:, 0] > 0, observation["pairs"][..., 2].min(axis=0), 9)
        return np.full(len(mask), 1 + len(distance) + distance.argmin())

    keys = {"family": "escorts", "red": 7, "ticks_per_step": 3}
    env, drawn = parallel_env(**keys), parallel_env(**keys, render_mode="rgb_array")
    (seen, infos), _, events, total = env.reset(seed=4), drawn.reset(seed=4), (), 0
    while env.agents:
        actions = {agent: nearest(seen[agent], infos[agent]["action_mask"]) for agent in env.agents}
        seen, rewards, *_, infos = result = env.step(actions)
        assert same(result, drawn.step(actions)) and rewards["red"] == -rewards["blue"]
        events, total = events + infos["red"]["events"], total + rewards["blue"]
    policy = agent_policy(nearest, 3)
    played = skyalloc.summarise(skyalloc.Engagement(env.scenario, None, 4, policy, policy))
    assert (events, total) == (played.events, 7 - played.score)
    assert played.count("launch", "red") and drawn.render().shape == (600, 800, 3)


def test_the_package_does_not_need_pettingzoo():
    code = (
        "import sys; sys.modules['pettingzoo'] = None; import skyalloc.env as e; print(1); e.parallel_env()"
    )
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ran.stdout == "1\n" and "parallel_env needs PettingZoo" in ran.stderr


MAKERS = {
    "single": lambda **keys: gymnasium.make(NAME, **keys),
    "vector": lambda **keys: gymnasium.make_vec(NAME, 2, **keys),
    "parallel": parallel_env,
}


def play_on(env, info, rng, steps):
    """Return the results of some steps, through any endings, and the last info."""
    results = []
    for _ in range(steps):
        if "blue" in info:
            results.append(env.step({agent: choose(info[agent]["action_mask"], rng) for agent in info}))
            ended = not env.agents
        else:
            results.append(env.step(choose(info["action_mask"], rng)))
            ended = results[-1][2] is True
        info = env.reset()[1] if ended else results[-1][-1]
    return results, info


@pytest.mark.parametrize(
    ("kind", "keys"),
    [(kind, keys) for kind in MAKERS for keys in ({}, {"threat_model": by_distance})]
    + [("single", {"red_policy": fire_at_will}), ("vector", {"red_policy": fire_at_will})],
)
def test_a_copy_or_a_pickle_made_at_any_tick_plays_on_the_same(kind, keys):
    env, rng = MAKERS[kind](**SMALL, **keys), np.random.default_rng(3)
    info = env.reset(seed=8)[1]
    for seed in range(4):
        info = play_on(env, info, rng, rng.integers(12))[1]
        twins = copy.deepcopy(env), pickle.loads(pickle.dumps(env))
        expected, later = play_on(env, info, np.random.default_rng(seed), 20)
        for twin in twins:
            assert same(play_on(twin, info, np.random.default_rng(seed), 20)[0], expected)
        info = later


@pytest.mark.parametrize("kind", MAKERS)
def test_a_users_threat_model_gives_the_observations(kind):
    for model in (by_distance, None):
        env = MAKERS[kind](**SMALL, threat_model=model)
        opening, info = env.reset(seed=0)
        for seen in (opening, play_on(env, info, np.random.default_rng(0), 2)[0][-1][0]):
            chance, danger, distance = np.moveaxis(seen.get("blue", seen)["pairs"], -1, 0)
            expected = 1 / (1 + 70 * distance / (1 - distance) / 100)
            assert np.allclose([chance, danger], expected, atol=1e-5) == (model is by_distance)


def test_a_model_that_fails_in_the_loop_names_the_pair():
    env = gymnasium.make_vec(NAME, 2, **SMALL, threat_model=lambda pair: 70 / pair.distance_km)
    info = env.reset(seed=0)[1]
    with pytest.raises(skyalloc.SolverError, match=r"not a number from 0 to 1, for B\d against R\d"):
        play_on(env, info, np.random.default_rng(0), 20)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(env.action_space.sample())


@pytest.mark.parametrize("entry", [-1, 7, 0.5, np.nan, "1", None, 2**70])
def test_an_entry_that_is_no_choice_is_refused(entry):
    env = gymnasium.make_vec(NAME, 2, **SMALL)
    env.reset(seed=0)
    with pytest.raises(skyalloc.SettingError, match=r"4 whole numbers from 0 to 6.*each of 2"):
        env.step([[0, 0, 0, 0], [0, 0, 0, entry]])
    env.step(np.ones((4, 2)).T)


def test_a_recurrent_model_keeps_its_state_for_one_engagement_and_gets_flattened_observations():
    env = gymnasium.wrappers.FlattenObservation(gymnasium.make(NAME, **SMALL))
    opening, calls = env.reset(seed=0)[0], []

    class Model:
        observation_space = env.observation_space

        def predict(self, observation, state=None, episode_start=None, deterministic=False):
            calls.append((observation, state, episode_start.tolist()))
            return np.zeros(4, int), (state or 0) + 1

    policy = agent_policy(Model(), 7)
    for _ in range(2):
        calls.clear()
        skyalloc.summarise(skyalloc.Engagement(env.unwrapped.scenario, None, 0, policy))
        assert same(calls[0][0], opening)
        assert [call[1:] for call in calls[:3]] == [(None, [True]), (1, [False]), (2, [False])]
