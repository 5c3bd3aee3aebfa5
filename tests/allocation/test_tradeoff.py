import itertools
from dataclasses import replace

import numpy as np
import pytest

from allocation.problem import AllocationProblem
from allocation.result import Allocation
from allocation.tradeoff.salvo_encoding import SalvoEncoding
from allocation.tradeoff.tracker import TradeOffTracker, hypervolume_share
from skyalloc.sources import load_problem
from solvers.core.errors import SettingError

UNAIDED = {"repair": False, "polish": False}


def small_problem(seed):
    rng = np.random.default_rng(seed)
    least = rng.integers(0, 2, 3)
    chances, values = rng.choice([0, 0.2, 0.55, 0.9, 1], (3, 3)), rng.choice([0, 1, 2.5, 7], 3)
    stock, most = rng.multinomial(4, [1 / 3] * 3), least + rng.integers(0, 3, 3)
    return AllocationProblem.build(chances, values, stock, min_shots=least, max_shots=most)


def brute_force_front(problem):
    best = {}
    for plan in map(np.array, itertools.product(range(-1, len(problem.value)), repeat=problem.missiles)):
        salvo = int((plan >= 0).sum())
        if not replace(problem, salvo=salvo).broken_limits(plan):
            best[salvo] = min(best.get(salvo, np.inf), problem.objective(plan))
    return {salvo: left for salvo, left in best.items() if left < best.get(salvo - 1, np.inf)}


@pytest.mark.parametrize("seed", range(15))
def test_front_matches_brute_force(seed):
    problem = small_problem(seed)
    front = TradeOffTracker(seed).update(problem)
    assert all(each.feasible for each in front)
    assert {each.problem.salvo: each.objective for each in front} == pytest.approx(brute_force_front(problem))


@pytest.mark.parametrize(("repair", "polish"), list(itertools.product([False, True], repeat=2)))
def test_every_point_decodes_to_a_feasible_plan_with_its_true_score(repair, polish):
    for seed in range(20):
        problem = small_problem(seed)
        encoding = SalvoEncoding(problem, repair=repair, polish=polish)
        search = encoding.search_problem()
        scored = search.score(np.random.default_rng(seed).uniform(-1, search.upper + 1, (20, 5)))
        for plan, (salvo, left) in zip(encoding.decode(scored.x), scored.objectives, strict=True):
            assert not replace(problem, salvo=int(salvo)).broken_limits(plan)
            assert left == pytest.approx(problem.objective(plan))


def test_full_salvo_is_the_known_optimum_and_repeats(cases, expected):
    problem = load_problem(cases / "line-5v16-b.yaml")
    first, again = (TradeOffTracker(3).update(problem) for _ in range(2))
    assert [each.problem.salvo for each in first] == list(range(21))
    assert first[-1].objective == pytest.approx(expected["line-5v16-b"]["optimum"])
    assert [each.assignment for each in first] == [each.assignment for each in again]


def test_the_search_alone_beats_sampling_at_the_same_budget(cases):
    problem = load_problem(cases / "line-5v16-a.yaml")
    best = TradeOffTracker().update(problem)
    searched = TradeOffTracker(settings=UNAIDED, evaluations=3000).update(problem)
    search = SalvoEncoding(problem, **UNAIDED).search_problem()
    sampled = search.score(np.random.default_rng(0).uniform(0, search.upper, (3000, 21))).objectives
    assert searched[-1].objective < 0.7 * sampled[:, 1].min()
    assert hypervolume_share(searched, best) > 0.8


def test_the_front_is_carried_by_name(cases):
    problem = load_problem(cases / "line-5v16-a.yaml")
    tracker = TradeOffTracker(0, settings=UNAIDED)
    before = tracker.update(problem)
    backwards = AllocationProblem.build(
        problem.kill_probability[::-1, ::-1],
        problem.value[::-1],
        4,
        min_shots=1,
        max_shots=2,
        shooters=problem.shooters[::-1],
        targets=problem.targets[::-1],
    )
    after = tracker.update(backwards)
    assert after[0].evaluations < before[0].evaluations / 5
    for earlier in before:
        kept = min(each.objective for each in after if each.problem.salvo <= earlier.problem.salvo)
        assert kept <= earlier.objective + 1e-9


@pytest.mark.parametrize("options", [{}, {"preset": "paper", "evaluations": 50}, {"evaluations": 1}])
def test_shooters_stocks_and_targets_may_come_and_go(options):
    rng, tracker = np.random.default_rng(0), TradeOffTracker(**options)
    for _ in range(30):
        shooters, targets = (tuple(rng.permutation(list("ABCD"))[: rng.integers(5)]) for _ in range(2))
        problem = AllocationProblem.build(
            rng.random((len(shooters), len(targets))),
            rng.random(len(targets)),
            rng.integers(0, 3, len(shooters)),
            min_shots=1,
            max_shots=2,
            shooters=shooters,
            targets=targets,
        )
        front = tracker.update(problem)
        assert front[0].problem.salvo == 0
        assert all(each.feasible and len(each.plan) == problem.missiles for each in front)
        assert (np.diff([each.objective for each in front]) < 0).all()


def test_a_cap_on_the_problem_ends_the_front():
    problem = AllocationProblem.build([[0.5, 0.4]], [1, 1], 6, salvo=2)
    assert [each.problem.salvo for each in TradeOffTracker().update(problem)] == [0, 1, 2]


def test_hypervolume_share_by_hand():
    problem = AllocationProblem.build([[0.5]], [8], 2)
    plans = [[-1, -1], [0, -1], [0, 0]]
    exact = [Allocation(replace(problem, salvo=salvo), np.array(plan)) for salvo, plan in enumerate(plans)]
    assert hypervolume_share(exact[:2], exact) == (4 + 4) / (4 + 6)
    assert hypervolume_share(exact[:1], exact[:1]) == 1


@pytest.mark.parametrize("options", [{"preset": "x"}, {"settings": {"polsh": 1}}, {"evaluations": 0}])
def test_bad_settings_are_refused_at_once(options):
    with pytest.raises(SettingError):
        TradeOffTracker(**options)
