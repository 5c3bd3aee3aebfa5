"""Levels and marks are checked against every legal plan, listed here without the product's help."""

import math
from collections import defaultdict
from functools import cache
from itertools import combinations, permutations, product

import numpy as np
import pytest

from allocation.heuristics.greedy import greedy_plan
from allocation.problem import HELD, AllocationProblem
from allocation.staged import salvo_value
from sim.scenario.file import load_scenario
from skyalloc.course.practice.attempt import percent_score, score_plan
from skyalloc.course.practice.exercises import LEVELS, TOPICS, make_exercise
from skyalloc.course.practice.marks import guessed_threat, scale_for
from skyalloc.course.practice.tempting import tempting_plans
from solvers.core.errors import SettingError

CLASS = {1: 24, 2: 6, 3: 3}
"""Guessing does best at level 1. ``benchmarks/exercises.py --marks`` has a full class at every level."""


@cache
def legal_plans(stock, targets, stages):
    """Return one plan for each table of shots, and its chance under each way of guessing.

    The ways are: any table alike, any order of missiles alike, and missile by missile among the choices that
    can still end in a legal plan. For a first salvo the last tosses a coin to keep each missile back.
    """
    missiles, owner = sum(stock), np.repeat(np.arange(len(stock)), stock).tolist()
    begun = {(): np.ones(2)}
    for aimed in range(missiles):
        grown = defaultdict(float)
        for plan, weights in begun.items():
            if stages > 1:
                choices = {HELD: 0.5} | dict.fromkeys(range(targets), 0.5 / targets)
            else:
                room = [t for t in range(targets) if plan.count(t) < (2 if missiles > targets else 1)]
                room = [t for t in room if min(targets, missiles) - len({*plan, t}) < missiles - aimed]
                choices = dict.fromkeys(room, 1 / len(room))
            first = owner.index(owner[aimed])
            for target, chance in choices.items():
                grown[(*plan[:first], *sorted([*plan[first:], target]))] += weights * (1, chance)
        begun = grown
    begun.pop((HELD,) * missiles, None)
    ways = np.array([(1, *weights) for weights in begun.values()]).T
    return np.array(list(begun)), ways / ways.sum(axis=1, keepdims=True)


def threats(problem, plans, stages):
    kill, targets = problem.kill_probability[problem.missile_shooter], len(problem.value)
    lives = (1 - (plans[:, :, None] == np.arange(targets)) * kill).prod(axis=1)
    if stages == 1:
        return lives @ problem.value
    alive = np.array(list(product((0, 1), repeat=targets)))
    outcomes = np.where(alive, lives[:, None], 1 - lives[:, None]).prod(axis=2)
    left = np.empty(len(plans))
    for held in np.unique(plans == HELD, axis=0):
        aims = np.array(list(product(range(targets), repeat=held.sum())), int)
        second = (1 - (aims[:, :, None] == np.arange(targets)) * kill[held]).prod(axis=1)
        rows = ((plans == HELD) == held).all(axis=1)
        left[rows] = outcomes[rows] @ (second @ (alive * problem.value).T).min(axis=0)
    return left


def scored(scale, plan, stages=1):
    return score_plan(scale.best.problem, plan, stages, bound=False)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("topic", TOPICS)
def test_in_a_class_guessing_earns_little_and_the_tempting_answer_at_most_half(topic, level):
    sizes, guesses, answers = set(), [], set()
    for seed in range(CLASS[level]):
        scenario = make_exercise(topic, seed, level)
        scale, stages = scale_for(scenario, level), scenario.stages
        problem = scale.best.problem
        sizes.add(size := (tuple(problem.stock.tolist()), len(problem.value), stages))
        plans, ways = legal_plans(*size)
        left = threats(problem, plans, stages)
        marks = np.interp(left, *zip(*scale.points, strict=True))
        guesses.append(ways @ marks)
        ranked = np.argsort(left)[[0, 1, 2, len(left) // 4, len(left) // 2, -1]]
        given = [scale.mark(scored(scale, plans[index], stages)) for index in ranked]
        assert given == pytest.approx(marks[ranked], abs=1) and given == sorted(given, reverse=True)
        assert [mark == 100 for mark in given] == list(left[ranked] <= left.min() * (1 + 1e-9))
        assert given[1] > given[-2] and given[-1] == 0
        assert not scale.is_tempting(scale.best)
        for _, plan in tempting_plans(topic, scenario):
            tempting = scored(scale, plan, stages)
            assert scale.mark(tempting) <= 50 and scale.is_tempting(tempting)
        if "inside missile range and" in scenario.lesson:
            pairs = product(scenario.blue.fighters, scenario.red.fighters)
            furthest_km = max(math.hypot(b.x_km - r.x_km, b.y_km - r.y_km) for b, r in pairs)
            assert furthest_km <= scenario.blue.missile_range_km
        answers.add(ranked[0])
    assert len(sizes) == 1 and len(plans) >= 24 and len(answers) >= CLASS[level] / 2
    assert np.mean(guesses, axis=0).max() <= 25


@pytest.mark.parametrize("topic", TOPICS)
def test_without_a_level_the_mark_is_the_plain_share(topic):
    scenario = make_exercise(topic, 1)
    scale = scale_for(scenario, None)
    problem = scale.best.problem
    plans, _ = legal_plans(tuple(problem.stock.tolist()), len(problem.value), scenario.stages)
    for plan in (scored(scale, plan, scenario.stages) for plan in plans[:40]):
        assert scale.mark(plan) == percent_score(plan.objective, scale.best.objective, problem.value.sum())


@pytest.mark.parametrize(("stock", "targets", "most"), [((2, 1), 5, 1), ((3, 2), 3, 2), ((3, 3), 2, 2)])
def test_the_guess_is_the_mean_of_every_even_deal(stock, targets, most):
    rng = np.random.default_rng(targets)
    problem = AllocationProblem.build(rng.random((2, targets)), rng.random(targets), stock, max_shots=most)
    for stages, fired in ((1, problem.shots), (2, (problem.missiles + 1) // 2)):
        value, left = problem.objective if stages == 1 else salvo_value(problem), []
        for chosen in combinations(range(problem.missiles), fired):
            for aims in product(range(targets), repeat=fired):
                if np.ptp(np.bincount(aims, minlength=targets)) <= 1:
                    plan = np.full(problem.missiles, HELD)
                    plan[list(chosen)] = aims
                    left.append(value(plan))
        assert guessed_threat(problem, stages) == pytest.approx(np.mean(left))


@pytest.mark.parametrize("name", ["default", "paper-5v16"])
def test_in_a_teachers_own_scenario_greedy_is_the_tempting_answer(name):
    scale = scale_for(load_scenario(name), 2)
    problem, rng = scale.best.problem, np.random.default_rng(0)
    greedy = scored(scale, greedy_plan(problem))
    assert scale.mark(scale.best) == 100 and scale.mark(greedy) == 50 and scale.is_tempting(greedy)
    assert "earns 50%" in scale.explain(greedy) and f"{scale.best.objective:.3f}" in scale.explain(greedy)
    slots = np.tile(np.arange(len(problem.value)), (2, 1))
    deals = (rng.permutation(rng.permuted(slots, axis=1).ravel()[: problem.missiles]) for _ in range(100))
    guesses = [scored(scale, deal) for deal in deals]
    assert all(guess.feasible for guess in guesses) and 0 < np.mean(list(map(scale.mark, guesses))) < 15


def test_an_optimal_greedy_plan_is_not_tempting_and_a_broken_plan_earns_nothing():
    scale = scale_for(load_scenario("too-few-missiles"), 1)
    greedy = scored(scale, greedy_plan(scale.best.problem))
    assert scale.mark(greedy) == 100 and not scale.is_tempting(greedy)
    for plan in (np.zeros_like(greedy.plan), np.full_like(greedy.plan, HELD)):
        assert scale.mark(scored(scale, plan)) == 0 and "0%" in scale.explain(scored(scale, plan))


def test_where_all_plans_are_equal_each_earns_full_marks():
    scenario = load_scenario("lesson-5-greedy-fails")
    blind = scenario.model_copy(update={"threat": scenario.threat.model_copy(update={"w1": 0, "w2": 1})})
    scale = scale_for(blind, 1)
    assert [scale.mark(scored(scale, np.array(plan))) for plan in permutations(range(2))] == [100, 100]


@pytest.mark.parametrize("level", [0, 4, 1.5, "hard"])
def test_an_unknown_level_is_refused(level):
    with pytest.raises(SettingError, match="level must be"):
        make_exercise("angle", 0, level)
