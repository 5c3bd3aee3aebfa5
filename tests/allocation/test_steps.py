"""Stepping through a method shows the real solver, whichever way one goes."""

import math
import re
from collections import Counter

import numpy as np
import pytest

import skyalloc
from allocation.allocator import Allocator
from allocation.heuristics.encoding import angle_targets
from allocation.problem import AllocationProblem
from allocation.steps import example, record
from allocation.steps.step import LAST, STEPPED, Wanted
from allocation.steps.walk import walk
from solvers.core.errors import SettingError

RNG = np.random.default_rng(4)
CHANCES, VALUES = RNG.uniform(0.1, 0.9, (4, 6)), RNG.uniform(0.5, 1, 6)
PROBLEMS = {
    "limits": AllocationProblem.build(CHANCES, VALUES, 2, min_shots=1, max_shots=2),
    "costs": AllocationProblem.build(CHANCES, VALUES, 2, cost=0.2, allowed=CHANCES > 0.25, min_shots=1),
    "trimmed": AllocationProblem.build(CHANCES, VALUES, 12, salvo=3),
}
LIMITS = PROBLEMS["limits"]


def every_step(steps, **followed):
    found = [steps.step(Wanted(0, **followed))]
    while found[-1].plan is None:
        found.append(steps.step(Wanted(len(found), **followed)))
    return found


def numbers(sentence):
    return [float(each) for each in re.findall(r"-?\d+\.\d+", sentence)]


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize("name", STEPPED)
def test_the_last_step_has_the_plan_of_allocate(name, preset, problem):
    steps = every_step(walk(PROBLEMS[problem], Allocator(name, preset, evaluations=450), 3))
    alone = skyalloc.allocate(PROBLEMS[problem], allocator=name, preset=preset, evaluations=450, seed=3)
    assert steps[-1].plan == tuple(alone.plan)
    assert all(step.operator in {line.operator for line in step.code} for step in steps)


@pytest.mark.parametrize(
    "settings",
    [
        {"steps": "difference", "side_chains": 0.3, "polish": False},
        {"restarts": 3, "restart": True, "grow_population": True, "polish": False},
        {"population": 2, "generations": 4, "write_back": False, "keep_better": False, "mutation": 1},
    ],
)
def test_any_settings_can_be_stepped_for_any_individual(settings):
    allocator = Allocator("adcqga", "tuned", settings, evaluations=700)
    steps = every_step(walk(LIMITS, allocator, 1), individual=21, missile=5)
    assert steps[-1].plan == tuple(allocator.solve(LIMITS, 1).plan)


def test_the_operators_come_in_the_papers_order():
    def operators(name, preset, **settings):
        steps = every_step(walk(LIMITS, Allocator(name, preset, {"generations": 2, **settings}), 0))
        return " ".join(step.operator for step in steps)

    scored = "decode choose rank"
    assert operators("dcqga", "paper") == f"draw {scored} {f'rotate {scored} mutate {scored} ' * 2}end"
    assert re.fullmatch(
        f"draw {scored} ((rotate {scored} ){{1,5}}mutate replace ({scored} )?){{2}}end",
        operators("adcqga", "paper"),
    )
    assert operators("ga", "paper") == "draw survive select cross redraw survive end"
    assert "decode repair polish choose" in operators("dcqga", "paper", repair=True, polish=True)


@pytest.mark.parametrize("name", STEPPED)
def test_going_back_shows_the_same_steps_though_few_are_kept(name, monkeypatch):
    monkeypatch.setattr(record, "MOST_BYTES", 60_000)
    steps = walk(LIMITS, Allocator(name, "paper", {} if name == "greedy" else {"repair": True}, 400), 2)
    forward = every_step(steps)
    assert [steps.step(Wanted(step.number)) for step in reversed(forward)] == forward[::-1]
    assert steps.step(Wanted(LAST)) == forward[-1]
    second = next(step.number for step in forward if step.generation == 2)
    assert [steps.step(Wanted(n, generation=2)) for n in (-1, 0)] == forward[second - 1 : second + 1]
    if name != "greedy":
        assert len(steps.record.moments) < len(forward) / 2
        assert sum(moment.size for moment in steps.record.moments) <= 60_000


def test_a_rotation_is_that_of_equations_12_and_14():
    allocator = Allocator("dcqga", "paper", {"population": 8, "step": 0.6, "mutation": 0, "generations": 2})
    free = AllocationProblem.build(CHANCES, VALUES, 2)
    steps = walk(free, allocator, 5)
    ranks = [dict(step.ranking) for step in every_step(steps) if step.operator == "rank"]
    change = np.array([abs(ranks[1][who][0] - ranks[0][who][0]) for who in range(8)])
    assert np.ptp(change) > 0
    for who in range(8):
        step = steps.step(Wanted(generation=2, individual=who, missile=3))
        dial = step.dial
        factor = math.exp(-(change[who] - change.min()) / np.ptp(change))
        determinant = math.cos(dial.best) * math.sin(dial.before) - math.sin(dial.best) * math.cos(
            dial.before
        )
        turn = dial.after - dial.before
        assert abs(turn) == pytest.approx(0.6 * factor)
        assert abs(determinant) < 1e-9 or turn * determinant < 0
        said = [
            factor,
            math.degrees(0.6 * factor),
            *(math.degrees(a) % 360 for a in (dial.before, dial.after)),
        ]
        told = numbers(step.sentence)
        assert told[:2] + told[-2:] == pytest.approx(said, abs=0.006)


def test_the_chains_on_show_are_the_plans_that_the_solver_scores():
    steps = walk(LIMITS, Allocator("adcqga", "paper", evaluations=900), 0)
    seen = Counter()
    for step in every_step(steps):
        seen[step.operator] += 1
        moment = steps.record.moment(step.number)
        if step.operator == "decode":
            chains = np.vstack(angle_targets(LIMITS, moment.angles[moment.rows]))
            assert (chains[: len(moment.genes)] == moment.genes).all()
        if step.operator == "mutate" and "swaps" in step.sentence:
            seen["swap"] += 1
            assert math.cos(step.dial.after) == pytest.approx(math.sin(step.dial.before))
        if step.operator == "rank":
            assert dict(step.ranking)[step.individual][0] == pytest.approx(sum(step.left))
    assert seen["decode"] and seen["swap"] and seen["rank"]


def test_the_marked_plans_win_their_tournaments_and_are_the_parents():
    steps = walk(LIMITS, Allocator("ga", "paper", {"population": 8, "generations": 2}), 0)
    number = next(step.number for step in every_step(steps) if step.operator == "select")
    plans, contested = steps.record.moment(number).plans, 0
    for child in range(8):
        step = steps.step(Wanted(number, individual=child))
        a, b, c, d = (int(rank) - 1 for rank in re.findall(r"rank (\d+)", step.sentence))
        badness = {who: (violation, objective) for who, (objective, violation) in step.ranking}
        assert step.marked == (a, c)
        assert badness[a] <= badness[b] and badness[c] <= badness[d]
        for row, winner in zip(step.rows[1:], step.marked, strict=True):
            assert row.words == tuple(LIMITS.targets[target] for target in plans[winner].astype(int))
        contested += badness[a] < badness[b]
    assert contested


def test_greedy_takes_the_shot_that_gains_most_and_says_how_much():
    problem = AllocationProblem.build(CHANCES, VALUES, 2)
    left, stock = VALUES.copy(), np.full(4, 2)
    weighed = [step for step in every_step(walk(problem, Allocator("greedy"))) if step.operator == "weigh"]
    assert len(weighed) == 8
    for step in weighed:
        gain, row, column = max(
            (left[t] * CHANCES[s, t], s, t) for s in range(4) for t in range(6) if stock[s]
        )
        assert step.pair == (f"W{row + 1}", f"T{column + 1}")
        assert numbers(step.sentence) == pytest.approx([left[column], CHANCES[row, column], gain], abs=6e-4)
        left[column], stock[row] = left[column] - gain, stock[row] - 1


@pytest.mark.parametrize("name", ["ga", "dcqga", "adcqga"])
def test_nothing_is_reported_unless_somebody_steps(name, monkeypatch):
    reports = []
    monkeypatch.setattr(record.Record, "_observe", lambda _, operator, **facts: reports.append(operator))
    allocator = Allocator(name, evaluations=300)
    watched = record.Record(LIMITS, allocator, 0)
    watched.reach(LAST)
    assert "score" in reports
    reports.clear()
    assert (allocator.solve(LIMITS).plan == watched.run.result().plan).all()
    assert not reports


@pytest.mark.parametrize("allocator", [Allocator("qpso"), Allocator("ga", time_limit=1)])
def test_what_cannot_be_stepped_is_refused(allocator):
    with pytest.raises(SettingError, match="stepped"):
        walk(LIMITS, allocator)


def tiny_steps(name):
    problem = skyalloc.load_problem(example.SCENARIO)
    return problem, every_step(walk(problem, example.example_allocator(name), example.SEED))


@pytest.mark.parametrize("name", STEPPED)
def test_the_tiny_example_is_short_and_ends_on_the_best_of_all_27_plans(name):
    problem, steps = tiny_steps(name)
    best = min(problem.objective(np.array(plan)) for plan in np.ndindex(3, 3, 3))
    assert problem.kill_probability.shape == (3, 3) and len(steps) <= 60
    assert problem.objective(np.array(steps[-1].plan)) == pytest.approx(best)
    assert name == "greedy" or next(step.best for step in steps if step.best)[0] > best


@pytest.mark.parametrize("name", ["dcqga", "adcqga"])
def test_the_tiny_examples_first_rotation_nears_the_best_and_changes_a_target(name):
    step = next(step for step in tiny_steps(name)[1] if step.generation == 1)
    dial = step.dial
    assert (step.operator, step.panel, step.population) == ("rotate", "dial", 4)
    assert math.cos(dial.after - dial.best) > math.cos(dial.before - dial.best)
    old, new = (int((math.cos(angle) + 1) * 1.5) + 1 for angle in (dial.before, dial.after))
    assert old != new and "toward the best" in step.short and step.short.endswith(f"picks R{new}.")


def test_a_population_that_has_lost_the_best_plan_says_so():
    steps = [step for name in ("dcqga", "adcqga") for step in tiny_steps(name)[1] if step.operator == "rank"]
    lost = [min(score[0] for _, score in step.ranking) > step.best[0] + 1e-9 for step in steps]
    assert any(lost) and ["is remembered" in step.short for step in steps] == lost


@pytest.mark.parametrize("name", STEPPED)
def test_every_step_has_a_short_sentence_and_a_panel_with_something_in_it(name):
    steps = tiny_steps(name)[1]
    for preset in ("paper", "tuned"):
        steps += every_step(walk(PROBLEMS["costs"], Allocator(name, preset, evaluations=300), 1))
    for step in steps:
        assert 0 < len(step.short.split()) <= 22, step.short
        assert len(re.findall(r"\b\d[\d.]*", step.short)) <= 3, step.short
        panels = {"genes": step.rows, "dial": step.dial, "ranking": step.ranking, "offers": step.offers}
        assert step.panel == "map" or panels[step.panel]
        assert not re.search(r"from (\S+) to \1[ ,.](?!\d)", step.sentence)
