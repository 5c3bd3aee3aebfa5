"""The guided lessons' right answers, against brute force and the solver, on problems other than their own."""

import math
from itertools import permutations, product

import numpy as np
import pytest

from allocation.allocator import Allocator
from allocation.heuristics.encoding import angle_targets
from allocation.problem import AllocationProblem
from sim.engine.problem import opening_problem
from sim.scenario.file import load_scenario
from skyalloc.course.practice.guided import GUIDED
from skyalloc.course.practice.guided.bounds import BoundLesson
from skyalloc.course.practice.guided.lesson import Task
from skyalloc.course.practice.guided.rotation import PRINTED_STEP, RotationLesson
from skyalloc.course.practice.guided.stuck import StuckLesson
from skyalloc.course.practice.lessons import TOPICS, lessons, named_topic
from userfiles.errors import InputError


def random_lessons(kind, shooters, targets, least, tries=40):
    rng, made = np.random.default_rng(0), []
    for _ in range(tries):
        chances, values = rng.uniform(0.05, 0.95, (shooters, targets)), rng.uniform(0.5, 2, targets)
        try:
            made.append(kind(AllocationProblem.build(chances, values, min_shots=least, max_shots=2)))
        except InputError:
            continue
    assert len(made) >= 2
    return made


def complete(lesson):
    """Go through a lesson, trying a question's answers in turn. Return the right one of each question."""
    right = []
    lesson.advance()
    while not lesson.finished:
        if isinstance(lesson.step, Task):
            lesson.check()
            assert not lesson.passed, "a task must not be passed by doing nothing"
            lesson.show()
        else:
            for answer in list(lesson.step.answers) * 30:
                lesson.answer(answer)
            right.append(lesson.choice)
        assert lesson.passed and lesson.verdict.text
        lesson.advance()
    assert lesson.score == 100
    return right


def test_the_last_lessons_are_the_guided_ones_and_no_exercise_topics():
    scenarios = [load_scenario(path) for path in lessons().values()]
    assert [named_topic(scenario) for scenario in scenarios] == [*TOPICS, *GUIDED]
    for scenario in scenarios[len(TOPICS) :]:
        complete(GUIDED[named_topic(scenario)](opening_problem(scenario)))


@pytest.mark.parametrize("least", [0, 1])
def test_the_stuck_plan_beats_every_move_and_swap_but_is_not_the_best(least):
    for lesson in random_lessons(StuckLesson, 4, 4, least, tries=20):
        problem, stuck = lesson.problem, lesson.stuck.tolist()
        near = {(*stuck[:m], t, *stuck[m + 1 :]) for m, t in product(range(4), repeat=2)}
        near |= {tuple(stuck[{a: b, b: a}.get(m, m)] for m in range(4)) for a, b in permutations(range(4), 2)}
        near = {plan for plan in near - {tuple(stuck)} if not problem.broken_limits(np.array(plan))}
        assert near == {tuple(plan) for plan in lesson.neighbours}
        assert min(problem.objective(np.array(plan)) for plan in near) >= lesson.threat
        complete(lesson)
        assert problem.objective(lesson.plan) < lesson.threat


@pytest.mark.parametrize("targets", [2, 3, 4, 5])
def test_the_count_of_printed_steps_is_the_angle_to_the_border_over_the_step(targets):
    for lesson in random_lessons(RotationLesson, 2, targets, 0, tries=4):
        first = int(lesson.plan[0])
        border = math.acos(2 * (first + (first < lesson.goal)) / targets - 1)  # Eqs. 7 and 25
        count = abs(border - lesson.start) / (0.001 * math.pi)
        after_one, guess, _ = complete(lesson)
        assert after_one == lesson.problem.targets[first]
        assert guess == ("50 to 499" if count < 499.5 else "500 or more") and count > 50
        lesson.step, lesson.verdict = lesson.steps[2](), None
        lesson.answer(guess)
        assert int(lesson.verdict.text.split()[0]) == pytest.approx(count, abs=1.001)


def test_the_printed_step_and_the_decoding_are_the_solvers():
    problem = opening_problem(load_scenario("lesson-8-turning-a-qbit"))
    run = Allocator("dcqga", "paper").start(problem, 0)
    run.step()
    before = run.angles.copy()
    scored = np.vstack(angle_targets(problem, before))
    assert run.result().objective == pytest.approx(min(map(problem.objective, scored)))
    assert (RotationLesson(problem).decoded(before) == scored[: len(before)]).all()
    run.step()
    assert np.median(np.abs(run.angles - before)) == pytest.approx(PRINTED_STEP)


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_the_cases_cover_every_plan_once_bound_it_and_end_on_the_optimum(size):
    for lesson in random_lessons(BoundLesson, size, size, 1, tries=8):
        complete(lesson)
        threats = {plan: lesson.problem.objective(np.array(plan)) for plan in permutations(range(size))}
        for plan, threat in threats.items():
            (case,) = (case for case in lesson.cases if all(plan[s] == t for s, t in case.settled))
            assert case.bound <= threat + 1e-12
        assert lesson.cases[0].bound == pytest.approx(min(threats.values()))


@pytest.mark.parametrize(
    ("kind", "chances", "stock", "words"),
    [
        (StuckLesson, [[0.9, 0.1], [0.1, 0.9]], 1, "cannot get stuck"),
        (BoundLesson, [[0.9, 0.1], [0.1, 0.9]], 1, "best shot at two"),
        (BoundLesson, np.full((3, 2), 0.5), 1, "equal in number"),
        (RotationLesson, np.full((2, 2), 0.5), 2, "one missile"),
        (RotationLesson, np.full((2, 6), 0.5), 1, "from 2 to 5"),
    ],
)
def test_a_problem_that_cannot_teach_the_lesson_is_refused_with_the_cause(kind, chances, stock, words):
    with pytest.raises(InputError, match=words):
        kind(AllocationProblem.build(chances, np.ones(len(chances[0])), stock, min_shots=1))
