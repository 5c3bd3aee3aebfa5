"""The QUBO, against brute force over plans and dimod's listing of every string of bits."""

import itertools
import math

import numpy as np
import pytest

import skyalloc
from skyalloc import HELD, AllocationProblem, InputError, SettingError

dimod = pytest.importorskip("dimod")

KINDS = ("plain", "salvo", "cost", "forbidden", "cost forbidden", "cost forbidden salvo")


def small_problems(kind, count):
    """Yield problems with mixed stocks and limits, and often with probabilities of exactly 0 and 1."""
    rng = np.random.default_rng(KINDS.index(kind))
    while count:
        shape = rng.integers(1, 5, 2)
        stock, most = rng.choice([0, 1, 1, 1, 2], shape[0]), rng.choice([0, 1, 2, 2], shape[1])
        if not 2 <= stock.sum() * np.count_nonzero(most) <= 12:
            continue
        try:
            yield AllocationProblem.build(
                rng.random(shape).round(rng.choice([0, 1, 6])),
                rng.random(shape[1]) * 10,
                stock,
                min_shots=rng.integers(0, most + 1),
                max_shots=most,
                salvo=int(rng.integers(1, 4)) if "salvo" in kind else None,
                cost=rng.random(shape) * rng.choice([1, 5, 30]) if "cost" in kind else None,
                allowed=rng.random(shape) < 0.7 if "forbidden" in kind else None,
            )
        except InputError:  # the minimums cannot be met
            continue
        count -= 1


def feasible_objectives(problem):
    plans = map(np.array, itertools.product(range(HELD, len(problem.value)), repeat=problem.missiles))
    return {tuple(plan): problem.objective(plan) for plan in plans if not problem.broken_limits(plan)}


@pytest.mark.parametrize("kind", KINDS)
def test_the_least_energy_is_the_optimum_and_only_feasible_plans_have_it(kind):
    for problem in small_problems(kind, 50):
        optimum, model = min(feasible_objectives(problem).values()), skyalloc.to_bqm(problem)
        if not model.num_variables:
            assert model.offset == pytest.approx(optimum)
            continue
        lowest = dimod.ExactSolver().sample(model).lowest(rtol=0, atol=1e-9)
        assert lowest.first.energy == pytest.approx(optimum, abs=1e-9)
        for sample in lowest.samples():
            plan = skyalloc.from_sample(problem, sample)
            assert not problem.broken_limits(plan)
            assert problem.objective(plan) == pytest.approx(optimum, abs=1e-8)


@pytest.mark.parametrize("kind", KINDS)
def test_the_energy_of_every_feasible_plan_is_its_objective(kind):
    for problem in small_problems(kind, 8):
        model = skyalloc.to_bqm(problem)
        missiles = [
            (name, k + 1) for name, n in zip(problem.shooters, problem.stock, strict=True) for k in range(n)
        ]
        slack = [label for label in model.variables if isinstance(label, str)]
        for plan, objective in feasible_objectives(problem).items():
            fired = {(*each, problem.targets[t]) for each, t in zip(missiles, plan, strict=True) if t != HELD}
            bits = {label: int(label in fired) for label in model.variables}
            choices = itertools.product((0, 1), repeat=len(slack))
            energy = min(model.energy(bits | dict(zip(slack, each, strict=True))) for each in choices)
            assert energy == pytest.approx(objective, abs=1e-9)


def least_energy(problem, **options):
    return dimod.ExactSolver().sample(skyalloc.to_bqm(problem, **options)).first.energy


def test_the_penalty_covers_a_long_chain_of_forced_moves():
    # Each shooter is sure to hit the target before its own, but only the diagonal meets every minimum.
    chances = np.eye(5, k=-1)
    problem = AllocationProblem.build(
        chances, np.ones(5), min_shots=1, max_shots=1, allowed=chances + np.eye(5)
    )
    assert least_energy(problem) == pytest.approx(5)
    assert least_energy(problem, penalty=1.9) < 5 - 1e-6


def test_the_default_penalty_cannot_be_smaller_in_general():
    problem = AllocationProblem.build([[0.5, 0.5]], [8, 8], max_shots=1)
    both = dict.fromkeys(skyalloc.to_bqm(problem).variables, 1)
    assert skyalloc.to_bqm(problem).energy(both) == pytest.approx(8 + 4.04)
    assert least_energy(problem, penalty=3.99) < 12 - 1e-6


def test_the_papers_problem_needs_no_slack_bit():
    assert skyalloc.to_bqm("paper-5v16").num_variables == 20 * 16


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (AllocationProblem.build([[0.5, 0.5]], [1, 1], 4, max_shots=[2, 3]), "T2 may get 3 shots"),
        (AllocationProblem.build(np.full((70, 60), 0.5), np.ones(60), max_shots=2), "4,200 bits.*4,000"),
    ],
)
def test_an_unfit_problem_is_refused_with_the_cause(problem, cause):
    with pytest.raises(InputError, match=cause):
        skyalloc.to_bqm(problem)


@pytest.mark.parametrize("penalty", [0, -1, math.nan, math.inf, "2"])
def test_a_bad_penalty_is_refused(penalty):
    with pytest.raises(SettingError, match="penalty"):
        skyalloc.to_bqm("paper-5v16", penalty=penalty)


def test_samples_become_plans_to_score_or_are_refused():
    problem = AllocationProblem.build([[0.9, 0.1], [0.2, 0.8]], [1, 1], max_shots=1)
    model = skyalloc.to_bqm(problem)
    for samples in (dimod.ExactSolver().sample(each) for each in (model, model.spin)):
        for given in (samples, samples.first, samples.first.sample):
            assert skyalloc.score(problem, skyalloc.from_sample(problem, given)).objective == pytest.approx(
                0.3
            )
    for bad, cause in [
        ({}, "no bit"),
        (dict.fromkeys(model.variables, 1), "W1 to several"),
        ([1], "mapping"),
    ]:
        with pytest.raises(InputError, match=cause):
            skyalloc.from_sample(problem, bad)
