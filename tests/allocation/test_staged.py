import itertools
import math
import re
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.exact import solve_exact
from allocation.problem import HELD, AllocationProblem
from allocation.staged import salvo_value, solve_staged
from allocation.staged.game import Game
from solvers.core.errors import SettingError


def brute_force(problem, stages, first=None):
    """Try every salvo after every result, missile by missile. ``first`` fixes the first salvo."""
    miss = 1 - problem.kill_probability[problem.missile_shooter]
    cap = problem.missiles if problem.salvo is None else problem.salvo

    def after(aims, alive, held, left):
        fired = [(missile, target) for missile, target in zip(held, aims, strict=True) if target != HELD]
        over = any(aims.count(target) > problem.max_shots[target] for target in alive)
        if over or problem.missiles - len(held) + len(fired) > cap:
            return math.inf
        lives = [math.prod(miss[m, t] for m, t in fired if t == target) for target in alive]
        kept = tuple(missile for missile, target in zip(held, aims, strict=True) if target == HELD)
        return sum(
            chance * best(tuple(itertools.compress(alive, result)), kept, left - 1)
            for result in itertools.product([0, 1], repeat=len(alive))
            if (chance := math.prod(q if bit else 1 - q for q, bit in zip(lives, result, strict=True)))
        )

    @cache
    def best(alive, held, left):
        if not left:
            return sum(problem.value[target] for target in alive)
        salvos = itertools.product([HELD, *alive], repeat=len(held))
        return min(after(aims, alive, held, left) for aims in salvos)

    opening = tuple(range(len(problem.value))), tuple(range(problem.missiles)), stages
    return best(*opening) if first is None else after(tuple(first), *opening)


@st.composite
def problems(draw):
    """Small problems in which some targets and some shooters may be copies of others."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    stock = np.bincount(rng.integers(0, 4, rng.integers(1, 6)))
    rows, columns = np.arange(len(stock)), np.arange(rng.integers(1, 4))
    if draw(st.booleans()):
        rows, columns = rng.choice(rows, len(rows)), rng.choice(columns, len(columns))
    chance = rng.random((4, 3))
    if draw(st.booleans()):
        chance = np.where(rng.random((4, 3)) < 0.3, chance.round(), chance)
    return AllocationProblem.build(
        chance[np.ix_(rows, columns)],
        rng.choice([0, 1, 2, 3.5, 9], 3, p=[0.04, 0.24, 0.24, 0.24, 0.24])[columns],
        stock,
        max_shots=rng.choice([0, 1, 1, 2, 2, 3], 3)[columns] if draw(st.booleans()) else None,
        salvo=draw(st.none() | st.integers(0, 5)),
    )


@settings(max_examples=100)
@given(problems(), st.sampled_from([2, 3, 2, 3, 1, 4, 6]))
def test_equals_brute_force(problem, stages):
    found = solve_staged(problem, stages)
    assert found.feasible
    assert found.proven_optimal
    assert found.objective == pytest.approx(brute_force(problem, stages), rel=1e-9, abs=1e-12)
    assert found.objective == pytest.approx(brute_force(problem, stages, found.plan), rel=1e-9, abs=1e-12)


@settings(max_examples=30)
@given(problems(), st.integers(0, 99))
def test_any_first_salvo_is_scored_as_brute_force_scores_it(problem, seed):
    plan = np.random.default_rng(seed).integers(HELD, len(problem.value), problem.missiles)
    if (expected := brute_force(problem, 2, plan)) < math.inf:
        assert salvo_value(problem)(plan) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("targets", "shots", "chance", "stages", "survivors"),
    [
        (4, 8, 0.6, 1, 0.64),
        (4, 8, 0.6, 2, 0.30785536),
        (4, 8, 0.6, 3, 0.2326528),
        (10, 20, 0.5, 2, 1.43342018),
        (10, 20, 0.5, 3, 0.97857475),
    ],
)
def test_equals_the_known_optima(targets, shots, chance, stages, survivors):
    problem = AllocationProblem.build(np.full((1, targets), chance), np.ones(targets), shots)
    assert solve_staged(problem, stages).objective == pytest.approx(survivors, abs=1e-8)


@pytest.mark.parametrize("most", [2, None])
@pytest.mark.parametrize("stages", [2, 3])
def test_pooling_equal_targets_changes_nothing(stages, most):
    chance = np.repeat([[0.15, 0.6], [0.5, 0.3], [0.9, 0.7]], [3, 2], axis=1)
    pooled, apart = (
        solve_staged(AllocationProblem.build(chance, value, [4, 3, 2], max_shots=most), stages)
        for value in (np.ones(5), 1 + 1e-12 * np.arange(5))
    )
    assert pooled.objective == pytest.approx(apart.objective, rel=1e-10)


def test_a_salvo_for_every_missile_wastes_none():
    problem = AllocationProblem.build(np.full((1, 30), 0.6), np.ones(30), 50)
    hits = [math.comb(50, k) * 0.6**k * 0.4 ** (50 - k) for k in range(30)]
    found = solve_staged(problem, 10**9)
    assert found.objective == pytest.approx(sum(chance * (30 - k) for k, chance in enumerate(hits)))
    assert len(found.assignment) == 1


def test_the_minimum_binds_a_single_salvo_only():
    problem = AllocationProblem.build([[0.5, 0.5]], [100, 1], 2, min_shots=1)
    assert solve_staged(problem, 1).objective == solve_exact(problem).objective == 50.5
    found = solve_staged(problem, 2)
    assert (found.objective, found.assignment) == (25.75, [{"shooter": "W1", "target": "T1"}])


@pytest.mark.parametrize("side", [30, 500])
def test_the_refusal_names_a_part_that_fits(side):
    rng = np.random.default_rng(0)
    chance, value = rng.random((side, side)), rng.random(side)
    with pytest.raises(SettingError, match="too large") as refusal:
        solve_staged(AllocationProblem.build(chance, value), 3)
    missiles, targets = map(int, re.findall(r"first (\d+)", str(refusal.value)))
    assert min(missiles, targets) >= 7
    assert Game(AllocationProblem.build(chance[:missiles, :targets], value[:targets]), 3).stages == 3


@pytest.mark.parametrize("stages", [0, -1, 1.5, "2"])
def test_refuses_a_bad_count_of_stages(stages):
    with pytest.raises(SettingError, match="stages"):
        solve_staged(AllocationProblem.build([[0.5]], [1]), stages)
