"""What students and teachers stored still opens whole. The samples are never rewritten."""

import shutil
from pathlib import Path

from sim.engine.problem import opening_problem
from sim.scenario.file import load_scenario
from skyalloc.course.classroom.grading import grade
from skyalloc.course.practice.attempt import Attempt
from skyalloc.course.practice.hints import next_hint
from skyalloc.course.practice.progress import Progress

STORED = Path(__file__).parents[2] / "stored" / "v2"


def test_the_stored_version_2_scenario_opens_whole():
    scenario = load_scenario(STORED / "scenario.yaml")
    assert (scenario.version, scenario.blue.policy, scenario.view) == (2, "lookahead", "practice")
    assert (scenario.stages, scenario.test_mode, scenario.exercise.student) == (2, True, "Zoë")
    assert (scenario.answer, scenario.solution) == ("The second of each fighter.", "")
    assert next_hint(Attempt(opening_problem(scenario)), scenario).plan is None


def test_the_stored_progress_file_opens_whole(tmp_path):
    shutil.copy(STORED / "progress.json", tmp_path)
    progress = Progress(tmp_path)
    scenario = load_scenario(STORED / "scenario.yaml").model_copy(update={"test_mode": False})
    assert not progress.take_warning()
    assert (progress.plan(scenario), progress.best(scenario)) == ([("B1", "R1"), ("Bé2", "R2")], 100)


def test_the_stored_plan_is_scored(cli):
    report = cli("score", STORED / "scenario.yaml", STORED / "plan.json", "--json").json
    assert report["assignment"] == [{"shooter": "B1", "target": "R1"}, {"shooter": "Bé2", "target": "R2"}]


def test_the_stored_class_is_graded():
    (zoe,) = grade(STORED / "class", STORED / "class" / "returned").students
    assert (zoe.student.name, zoe.student.id) == ("Zoë O'Neil", "007")
    assert [(mark.status, mark.score) for mark in zoe.marks] == [("graded", 100), ("missing", 0)]
