import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from allocation.allocator import Allocator
from allocation.heuristics.greedy import greedy_plan
from allocation.heuristics.local_search import polish, repair
from allocation.problem import HELD, AllocationProblem
from skyalloc.sources import load_problem
from solvers.core.errors import SettingError, SolverError
from userfiles.errors import InputError

SEARCHERS = ["adcqga", "dcqga", "ga"]
CASES = ["scattered-3v4", "line-5v16-a", "line-5v16-b", "line-20v64", "line-50v160"]


@st.composite
def problems_with_plans(draw):
    shooters, targets = draw(st.integers(1, 4)), draw(st.integers(1, 5))

    def some(strategy, count):
        return draw(st.lists(strategy, min_size=count, max_size=count))

    chance = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)
    least = np.array(some(st.integers(0, 2), targets))
    problem = AllocationProblem.build(
        np.reshape(some(chance, shooters * targets), (shooters, targets)),
        some(st.floats(0, 100), targets),
        some(st.integers(0, 3), shooters),
        min_shots=least,
        max_shots=draw(st.none() | st.just(least + some(st.integers(0, 2), targets))),
        salvo=draw(st.none() | st.integers(0, 6)),
    )
    return problem, np.array(some(st.integers(HELD, targets - 1), problem.missiles), dtype=np.int64)


def random_problem(shooters=5, targets=16, stock=4, seed=0):
    rng = np.random.default_rng(seed)
    return AllocationProblem.build(
        rng.random((shooters, targets)), rng.random(targets), stock, min_shots=1, max_shots=2
    )


def test_eq_19_by_hand():
    problem = AllocationProblem.build([[0.5, 0.2], [0.6, 0.9]], [10, 4], [2, 1])
    assert problem.objective(np.array([0, HELD, 0])) == pytest.approx(10 * 0.5 * 0.4 + 4)
    assert problem.pairs(np.array([0, HELD, 0])) == [("W1", "T1"), ("W2", "T1")]


@pytest.mark.parametrize(
    ("stock", "floor", "ceiling", "shots"), [(0, 0, 1, 0), (2, 0, 1, 2), (3, 1, 2, 3), (9, 1, 2, 6)]
)
def test_limits_give_way_with_too_few_or_too_many_missiles(stock, floor, ceiling, shots):
    problem = random_problem(1, 3, stock)
    assert (set(problem.floor), set(problem.ceiling), problem.shots) == ({floor}, {ceiling}, shots)


def test_broken_limits_are_named():
    assert random_problem(1, 2, 4).broken_limits(np.array([0, 0, 0, HELD])) == [
        "T2 gets 0, but needs at least 1",
        "T1 gets 3, but may get at most 2",
        "the plan assigns 3 of the missiles, but must assign 4",
    ]


@pytest.mark.parametrize(
    "arguments",
    [
        ([[1.5]], [1]),
        ([[math.nan]], [1]),
        ([[0.5]], [-1]),
        ([[0.5]], [1, 2]),
        ([[0.5]], [1], 1.5),
        ("a", [1]),
    ],
)
def test_bad_matrices_are_refused(arguments):
    with pytest.raises(InputError):
        AllocationProblem.build(*arguments)


@given(problems_with_plans())
def test_repair_polish_and_greedy_keep_every_limit(drawn):
    problem, plan = drawn
    repaired, polished = repair(problem, plan), polish(problem, plan)
    for result in (repaired, polished, greedy_plan(problem)):
        assert problem.broken_limits(result) == []
    assert problem.objective(polished) <= problem.objective(repaired) + 1e-9
    assert repair(problem, repaired).tolist() == repaired.tolist()


def test_polish_finds_a_three_way_exchange_that_no_swap_reaches():
    problem = AllocationProblem.build([[0.5, 0.6, 0], [0, 0.5, 0.6], [0.6, 0, 0.5]], [1, 1, 1], max_shots=1)
    start = np.arange(3)
    for swap in ([1, 0, 2], [2, 1, 0], [0, 2, 1]):
        assert problem.objective(np.array(swap)) > problem.objective(start)
    assert polish(problem, start).tolist() == [1, 2, 0]


@pytest.mark.parametrize("name", SEARCHERS)
@given(problems_with_plans())
def test_tuned_allocators_equal_brute_force_on_small_problems(name, drawn):
    problem, _ = drawn
    choices = range(HELD, len(problem.value))
    per_shooter = [list(itertools.combinations_with_replacement(choices, n)) for n in problem.stock]
    found = Allocator(name, evaluations=600).solve(problem)
    assert found.feasible
    if math.prod(map(len, per_shooter)) <= 500:
        plans = (np.array(sum(parts, ()), dtype=np.int64) for parts in itertools.product(*per_shooter))
        best = min(problem.objective(plan) for plan in plans if not problem.broken_limits(plan))
        assert found.objective == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("name", SEARCHERS)
@pytest.mark.parametrize("case", CASES)
def test_tuned_allocators_are_feasible_and_near_the_optimum_on_every_case(name, case, cases, expected):
    found = Allocator(name, evaluations=1000).solve(load_problem(cases / f"{case}.yaml"))
    assert found.feasible
    assert -1e-9 < found.objective / expected[case]["optimum"] - 1 < 0.01


@pytest.mark.parametrize("name", [*SEARCHERS, "random", "greedy"])
@pytest.mark.parametrize(
    ("size", "shots"), [((3, 4, 0), 0), ((2, 9, 2), 4), ((3, 2, 4), 4), ((3, 1, 1), 2), ((2, 0, 2), 0)]
)
def test_no_missiles_too_few_too_many_one_target_and_none(name, size, shots):
    found = Allocator(name, evaluations=200).solve(random_problem(*size))
    assert found.feasible
    assert len(found.assignment) == shots


def test_the_method_beats_sampling_without_polish(cases, expected):
    problem, optimum = load_problem(cases / "line-5v16-a.yaml"), expected["line-5v16-a"]["optimum"]
    ours, control = (
        Allocator(name, settings={"polish": "false"}, evaluations=24_000).solve(problem)
        for name in ("adcqga", "random")
    )
    assert ours.objective < 1.03 * optimum < control.objective


def test_the_printed_method_says_when_it_ends_infeasible():
    found = Allocator("dcqga", "paper", evaluations=600).solve(random_problem())
    assert not found.feasible
    assert (found.moves, found.gap, found.proven_optimal) == (0, None, False)


@pytest.mark.parametrize("name", ["adcqga", "ga", "greedy"])
def test_an_earlier_plan_stands_unless_bettered(name):
    ties = AllocationProblem.build(np.full((3, 4), 0.7), np.full(4, 0.3), 2, min_shots=1, max_shots=2)
    earlier = np.array([3, 1, 0, 3, 2, 1])
    assert Allocator(name).solve(ties, warm=earlier).plan.tolist() == earlier.tolist()
    assert Allocator(name).solve(ties, warm=np.full(6, HELD)).feasible


def test_stepping_gives_the_same_result_as_solving():
    problem, allocator = random_problem(8, 20), Allocator(settings={"polish": False})
    run = allocator.start(problem, seed=5)
    while not run.done:
        run.step()
        assert run.result().feasible
    assert run.angles.shape[1] == problem.missiles
    assert run.result().plan.tolist() == allocator.solve(problem, seed=5).plan.tolist()
    assert run.result().plan.tolist() != allocator.solve(problem, seed=6).plan.tolist()


def test_a_plugin_is_scored_against_the_real_problem(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(
        "def plan(problem, rng):\n    problem.value[:] = 0\n    return [0] * problem.missiles\n",
        encoding="utf-8",
    )
    problem = AllocationProblem.build([[0.5, 0.5]], [8, 1], 2)
    assert Allocator(f"{path}:plan").solve(problem).objective == 3
    with pytest.raises(SettingError, match="did you mean 'plan'"):
        Allocator(f"{path}:plna").solve(problem)


@pytest.mark.parametrize("answer", [None, [0], [0, 2], [0.5, 1], ["T1", "T2"], [[0], [0, 1]]])
def test_a_plugins_malformed_plan_is_refused(answer):
    with pytest.raises(SolverError):
        Allocator(lambda problem, rng: answer).solve(AllocationProblem.build([[0.5, 0.5]], [8, 1], 2))


def test_a_long_descent_stops_when_asked_with_a_better_feasible_plan():
    chances = np.random.default_rng(0).uniform(0.001, 0.02, (600, 10))
    problem = AllocationProblem.build(chances, np.arange(1, 11))
    start = np.arange(600) % 10
    cut, whole = polish(problem, start, lambda: True), polish(problem, start)
    assert not problem.broken_limits(cut)
    assert problem.objective(whole) < problem.objective(cut) < problem.objective(start)
