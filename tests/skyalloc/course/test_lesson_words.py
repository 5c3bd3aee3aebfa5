"""What lessons and hints say is true, comes one idea at a time, and help counts in the mark."""

import re
import shutil
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest

from allocation.problem import AllocationProblem
from sim.engine.problem import opening_problem
from sim.scenario.file import load_scenario
from skyalloc.course.practice.attempt import HELP_RULE, Attempt, best_plan
from skyalloc.course.practice.guided import GUIDED
from skyalloc.course.practice.guided.first_steps import first_steps
from skyalloc.course.practice.guided.lesson import Question
from skyalloc.course.practice.hints import next_hint
from skyalloc.course.practice.lessons import lessons
from skyalloc.course.practice.progress import Progress

LESSONS = dict(enumerate(map(load_scenario, lessons().values()), 1))
SAME_TWICE = re.compile(r"from ([\d.]+) to \1(?!\d)|has (\d+%) to \w+'s \2")


def ranked(number):
    problem = opening_problem(LESSONS[number])
    plans = map(np.array, product(range(-1, len(problem.targets)), repeat=problem.missiles))
    return problem, sorted((p for p in plans if not problem.broken_limits(p)), key=problem.objective)


def played(number):
    lesson, texts = GUIDED[LESSONS[number].exercise.topic](opening_problem(LESSONS[number])), []
    while lesson.advance() or not lesson.finished:
        texts.append(lesson.step.text)
        for answer in lesson.step.answers if isinstance(lesson.step, Question) else ():
            lesson.answer(answer)
        for _ in range(20):
            lesson.show()
        assert lesson.passed
        texts.append(lesson.verdict.text)
    return lesson, " ".join(texts)


@pytest.mark.parametrize("number", range(1, 7))
def test_no_hint_shows_a_change_between_equal_figures_or_gains_nothing(number):
    scenario, rng = LESSONS[number], np.random.default_rng(number)
    attempt = Attempt(problem := opening_problem(scenario), scenario.stages)
    for _ in range(40 if scenario.stages == 1 else 3):
        attempt.adopt(rng.integers(-1, len(problem.targets), problem.missiles))
        hint, was, broken = next_hint(attempt, scenario), attempt.threat_left, attempt.broken_limits
        assert not SAME_TWICE.search(hint.reason), hint.reason
        if hint.plan is not None:
            attempt.adopt(hint.plan)
            assert broken or attempt.threat_left < was


def test_a_small_gain_is_written_with_enough_decimals():
    attempt = Attempt(AllocationProblem.build([[0.82, 0.82002]], [1, 1], 1))
    attempt.assign(0, 0)
    assert "from 1.18000 to 1.17998" in attempt.hint().reason


def test_the_answers_of_the_lessons_are_those_of_brute_force():
    best = {number: ranked(number)[1][0].tolist() for number in range(1, 6)}
    assert [best[n] for n in (1, 2, 3, 5)] == [[1, 0], [2, 0], [1], [1, 0]]
    assert np.bincount(best[4]).tolist() == [1, 1, 2]
    problem = ranked(5)[0]
    assert problem.objective(np.array([1, 0])) < problem.objective(np.array([0, 1])) / 2
    problem = opening_problem(LESSONS[6])
    staged = best_plan(problem, 2)
    assert sorted(staged.plan) == [-1] * 4 + [0, 1, 2, 3]
    assert staged.objective < best_plan(problem).objective / 3


def test_the_guided_lessons_count_plans_as_a_student_does():
    lesson, text = played(7)
    allowed = [plan for plan in product(range(3), repeat=3) if len(set(plan)) > 1]
    changes = [(np.array(plan) != lesson.stuck, plan) for plan in allowed]
    near = sum(m.sum() == 1 or (m.sum() == 2 and sorted(p) == sorted(lesson.stuck)) for m, p in changes)
    assert f"= 27 plans, but 3 break a limit on missiles per target, which leaves {len(allowed)}." in text
    assert f"its {near} neighbours" in text and f"the other {len(allowed) - near - 1}." in text
    assert re.search(rf"= 256 plans, .* leaves {len(list(permutations(range(4))))}\.", played(9)[1])


def test_show_me_earns_less_than_doing_it():
    lesson, _ = played(7)
    assert (lesson.score, lesson.mark) == (100, 70) and "70%" in HELP_RULE


def test_help_outlasts_the_window_and_takes_away_no_earlier_mark(tmp_path):
    Progress(tmp_path).note_help(LESSONS[1])
    Progress(tmp_path).record(LESSONS[1], [("B1", "R2")], 100)
    progress = Progress(tmp_path)
    progress.record(LESSONS[2], [("B1", "R2")], 85)
    progress.record(LESSONS[2], [("B1", "R3")], 100, helped=True)
    progress.record(LESSONS[3], [("B1", "R2")], 100)
    assert [row.mark for row in Progress(tmp_path).course()[:4]] == [70, 85, 100, None]
    assert progress.next_lesson() == list(lessons().values())[3]


def test_stored_marks_stand(tmp_path):
    stored = Path(__file__).parents[2] / "stored"
    shutil.copy(stored / "v4" / "progress.json", tmp_path)
    assert (Progress(tmp_path).best(LESSONS[1]), Progress(tmp_path).mark(LESSONS[1])) == (100, 70)
    shutil.copy(stored / "v2" / "progress.json", tmp_path)
    scenario = load_scenario(stored / "v2" / "scenario.yaml").model_copy(update={"test_mode": False})
    Progress(tmp_path).note_help(scenario)
    assert Progress(tmp_path).mark(scenario) == 100


def test_lesson_1_brings_in_one_idea_with_each_action():
    scenario = LESSONS[1]
    problem, plans = ranked(1)
    attempt, optimum = Attempt(problem), problem.objective(plans[0])
    assert first_steps(scenario, attempt)[1:] == ("Click a blue fighter.", ())
    prompts = [first_steps(scenario, attempt, "B1")]
    for shooter, target in ((0, 0), (1, 1)):
        attempt.assign(shooter, target)
        prompts.append(first_steps(scenario, attempt, None, optimum))
    ideas = ("chance", "value", "threat left")
    for count, prompt in enumerate(prompts, 1):
        assert prompt.ideas == ideas[:count] and ideas[count - 1] in prompt.news
        assert not any(idea in prompt.news + prompt.instruction for idea in ideas[count:])
    assert "A better plan" in prompts[-1].news
    attempt.adopt(plans[0])
    assert "No plan leaves less" in first_steps(scenario, attempt, None, optimum).news
    assert first_steps(LESSONS[2], attempt) is None
