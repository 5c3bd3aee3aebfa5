from pathlib import Path

import pytest

from sim.engine.problem import opening_problem
from sim.scenario.file import dump_scenario, load_scenario, parse_scenario
from skyalloc.course.practice.attempt import Attempt, best_plan
from skyalloc.course.practice.hints import next_hint
from skyalloc.course.practice.lessons import lessons, opening_view
from skyalloc.course.practice.tempting import tempting_plans
from userfiles.errors import InputError

STORED = Path(__file__).parents[2] / "stored"
OLD = (STORED / "v1" / "scenario.yaml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "lesson",
    [
        "|\n  Who takes R2\n  Answer: both",
        "|\n  Who takes R2\n\n    answer : both",
        ">-\n  Who takes R2\n  Answer: both",
        '"Who takes R2 ANSWER: both"',
    ],
)
def test_an_answer_inside_an_old_lesson_is_held_back(lesson):
    scenario = parse_scenario(f"{OLD}lesson: {lesson}")
    assert (scenario.question, scenario.solution, scenario.version) == ("Who takes R2", "both", 1)


def test_the_word_answer_in_a_sentence_holds_nothing_back():
    scenario = parse_scenario(f'{OLD}lesson: "Give your answer: who takes R2?"')
    assert (scenario.question, scenario.solution) == (scenario.lesson, "")


def test_the_opening_view_comes_from_the_key_or_else_the_file_name():
    old, named = parse_scenario(OLD), Path("lesson-9.yaml")
    assert [opening_view(old), opening_view(old, named)] == ["watch", "practice"]
    assert opening_view(parse_scenario(f"{OLD}view: Trade-off"), named) == "tradeoff"
    assert opening_view(parse_scenario(f"{OLD}view: Practise")) == "practice"
    assert opening_view(parse_scenario(f"{OLD}view: watch\ntest_mode: yes")) == "practice"


@pytest.mark.parametrize(
    "key", ["answer: B1", "view: watch", "stages: 2", "test_mode: true", "exercise: {id: 7}"]
)
def test_each_new_key_is_saved_as_version_2(key):
    assert dump_scenario(parse_scenario(OLD)).startswith("version: 1\n")
    scenario = parse_scenario(OLD + key)
    assert dump_scenario(scenario).startswith("version: 2\n")
    assert parse_scenario(dump_scenario(scenario)) == scenario


def test_two_stages_are_refused_on_a_large_scenario():
    with pytest.raises(InputError, match=r"stages: .* at most 6 red fighters, not 16"):
        parse_scenario(dump_scenario(load_scenario("paper-5v16")) + "stages: 2")


@pytest.mark.parametrize(
    ("number", "words"),
    [
        (1, "R2 is 76 km from B2, 26 km beyond missile range, so the chance is 48%"),
        (2, "R3 is 42° off B2's nose"),
        (3, "R3 flies at 420 m/s against B1's 300"),
        (4, "the threat that the others leave"),
        (5, "Giving up the better shot"),
        (6, "which is then wasted"),
    ],
)
def test_hints_lead_from_the_tempting_plan_to_the_best_in_the_lessons_terms(number, words):
    scenario = load_scenario(list(lessons().values())[number - 1])
    problem = opening_problem(scenario)
    attempt, reasons = Attempt(problem, scenario.stages), []
    attempt.adopt(tempting_plans(scenario.exercise.topic, scenario)[0].plan)
    while (hint := next_hint(attempt, scenario)).plan is not None:
        attempt.adopt(hint.plan)
        reasons.append(hint.reason)
    assert words in reasons[0]
    optimum = best_plan(problem, scenario.stages).objective
    assert attempt.score(optimum) >= (100 if scenario.stages == 1 else 90)
    assert ("several changes" in next_hint(attempt, scenario, None, optimum).text) == (
        attempt.score(optimum) < 100
    )
