"""Step limits, the options of ``reset``, and the global state."""

import re
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode

from sim.scenario.generate import generate_scenario
from skyalloc.env import SkyallocEnv, parallel_env
from solvers.core.errors import SettingError

NAME = "skyalloc.env:Skyalloc-v0"
SMALL = {"family": "waves", "blue": 2, "red": 3, "missiles": 2, "ticks_per_step": 40}
RING = generate_scenario(2, 3, "ring", 5, 2)
MAKERS = [SkyallocEnv, lambda **keys: gymnasium.make_vec(NAME, 2, **keys)]


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("limit", [3, -1])
def test_a_step_limit_acts_as_gymnasiums_own_wrapper(mode, limit):
    ours = gymnasium.make_vec(NAME, 3, autoreset_mode=mode, max_episode_steps=limit, **SMALL)
    theirs = gymnasium.make_vec(NAME, 3, "sync", {"autoreset_mode": mode}, max_episode_steps=limit, **SMALL)
    ours.reset(seed=1), theirs.reset(seed=1), ours.action_space.seed(0)
    truncations = 0
    for step in range(20):
        actions = ours.action_space.sample()
        found, expected = ours.step(actions), theirs.step(actions)
        assert data_equivalence(found[:4], expected[:4])
        assert data_equivalence(found[4].get("final_obs"), expected[4].get("final_obs"))
        truncations += found[3].sum()
        over = found[2] | found[3] if mode is AutoresetMode.DISABLED else np.array([step == 0, False, False])
        if over.any():
            ours.reset(options={"reset_mask": over}), theirs.reset(options={"reset_mask": over})
    assert bool(truncations) == (limit > 0)


@pytest.mark.parametrize("make", MAKERS)
def test_a_scenario_given_to_reset_is_played_from_then_on(make):
    env, fresh = make(**SMALL), make(scenario=RING, ticks_per_step=40)
    env.reset(seed=0)
    for options in ({"scenario": RING}, None, {}):
        assert data_equivalence(env.reset(seed=3, options=options)[0], fresh.reset(seed=3)[0])
        action = np.full(env.action_space.shape, 4)
        for _ in range(2):
            assert data_equivalence(env.step(action)[:4], fresh.step(action)[:4])


def test_two_agents_take_a_scenario_only_if_it_fits_both():
    env, other = parallel_env(RING), generate_scenario(2, 3, "ring", 6, 2)
    assert data_equivalence(env.reset(1, {"scenario": other})[0], parallel_env(other).reset(1)[0])
    with pytest.raises(SettingError, match="does not fit"):
        parallel_env("default").reset(options={"scenario": RING})
    armed = generate_scenario(4, 10, "escorts", 0, 3)
    with pytest.raises(SettingError, match="for red"):
        parallel_env(generate_scenario(4, 10, "ring", 0, 3)).reset(options={"scenario": armed})


@pytest.mark.parametrize("make", [*MAKERS, parallel_env])
def test_bad_options_are_refused_and_change_nothing(make):
    env = make(scenario=RING)
    before = env.reset(seed=1)[0]
    for options, message in [
        ({"senario": RING}, "did you mean 'scenario'"),
        ({"scenario": generate_scenario(2, 4, "ring", 0, 2)}, "has 2 against 4 .* for 2 against 3"),
        ({"scenario": generate_scenario(2, 3, "ring", 0, 3)}, "does not fit"),
        ({"scenario": None}, "must be a path"),
        ("pincer", "must be a dict"),
    ]:
        with pytest.raises(SettingError, match=message):
            env.reset(options=options)
    assert data_equivalence(env.reset(seed=1)[0], before)


def test_a_new_scenario_for_only_some_games_is_refused():
    envs = gymnasium.make_vec(NAME, 2, **SMALL)
    envs.reset(seed=0)
    with pytest.raises(SettingError, match="reset them all"):
        envs.reset(options={"scenario": RING, "reset_mask": np.array([True, False])})


def test_the_state_is_both_observations():
    env = parallel_env(**SMALL)
    with pytest.raises(ResetNeeded):
        env.state()
    env.reset(seed=1)
    seen = env.step({agent: np.ones(env.action_space(agent).shape, int) for agent in env.agents})[0]
    parts = [seen[agent][key].ravel() for agent in ("blue", "red") for key in sorted(seen[agent])]
    assert env.state() in env.state_space
    assert np.array_equal(env.state(), np.concatenate(parts))


def test_the_manuals_sampling_loop_runs_on_single_environments_too():
    page = (Path(__file__).parents[2] / "docs/reference/environments.md").read_text(encoding="utf-8")
    (code,) = [block for block in re.findall(r"```python\n(.*?)```", page, re.S) if "make_vec" in block]
    names = {}
    exec(code.replace("num_envs=16", "num_envs=2, vectorization_mode='sync'"), names)
    assert isinstance(names["envs"], gymnasium.vector.SyncVectorEnv)
    assert names["actions"] in names["envs"].action_space


@pytest.mark.parametrize("pair", [(0, -1), (-1, 0), (0, 3), (2, 0), (0, 0.5), (True, 0), (0, "B1")])
def test_a_fighter_that_does_not_exist_is_refused(pair):
    env = SkyallocEnv(RING)
    env.reset(seed=0)
    env.step([0] * 4)
    assert env.situation.launchable([("B1", "R1")]) == env.situation.launchable([(0, 0)])
    for ask in (env.situation.launchable, env.action_of):
        with pytest.raises(SettingError, match=r"there is no (shooter|target)"):
            ask([(0, 0), pair])
