"""Saving a plan in a test, and going on to the next exercise."""

import json

import pytest

from sim.scenario.file import save_scenario
from sim.scenario.model import Exercise

PLAN = [("B1", "R3"), ("B1", "R2"), ("B2", "R1"), ("B2", "R2")]


@pytest.fixture
def student(launch, skirmish, tmp_path):
    """A student in test 2. Test 10 is their next: between lie a lesson, another's test and a stray file."""
    for number, name, test in ((1, "Ada", True), (2, "Ada", True), (3, "Ada", False), (4, "Bo", True),
                               (10, "Ada", True)):  # fmt: skip
        update = {"test_mode": test, "exercise": Exercise(id=f"{number:016x}", student=name)}
        save_scenario(skirmish.model_copy(update=update), tmp_path / f"Ada-{number}.yaml")
    (tmp_path / "Ada-5.yaml").write_text("notes: none", encoding="utf-8")
    return launch(tmp_path / "Ada-2.yaml")


def aim(user, pairs):
    for shooter, target in pairs:
        user.click(shooter)
        user.click(target)


def saved(folder):
    plan = json.loads((folder / "Ada-2.plan.json").read_text(encoding="utf-8"))
    return sorted((shot["shooter"], shot["target"]) for shot in plan["assignment"])


@pytest.mark.parametrize(("pairs", "cause"), [([], "aims no missile"), (PLAN[:2], "R1")])
def test_a_plan_that_would_get_0_is_saved_only_after_a_warning(student, written, tmp_path, pairs, cause):
    aim(student, pairs)
    student.click("plan.save")
    assert "get 0" in student.dialog.title and cause in student.dialog.text
    student.key("return")
    assert student.dialog is None and not list(tmp_path.glob("*.plan.json"))
    student.key("p")
    student.click("dialog.Save anyway")
    assert "score" not in " ".join(written(student))
    student.key("return")
    assert saved(tmp_path) == sorted(pairs) and "score" not in student.dialogs.toast


def test_the_next_exercise_waits_for_an_unsaved_plan(student, tmp_path):
    aim(student, PLAN)
    student.click("test.next")
    student.click("dialog.Save it first")
    student.click("dialog.Cancel")
    assert student.run.draft.path.name == "Ada-2.yaml" and len(student.view.attempt.pairs) == 4
    student.key("n")
    student.key("return")
    student.key("return")
    assert saved(tmp_path) == sorted(PLAN)
    assert (student.run.draft.path.name, student.dialog) == ("Ada-10.yaml", None)
    student.key("n")
    assert (student.run.draft.path.name, student.dialog) == ("Ada-10.yaml", None)


def test_a_plan_is_asked_about_only_if_it_has_changed_since_it_was_saved(student, tmp_path):
    aim(student, PLAN)
    student.key("p")
    student.key("return")
    student.key("n")
    assert student.run.draft.path.name == "Ada-10.yaml"
    student.drop(tmp_path / "Ada-2.yaml")
    student.click("clear")
    aim(student, PLAN[:1])
    student.key("n")
    student.click("dialog.Go on without saving")
    assert student.run.draft.path.name == "Ada-10.yaml" and saved(tmp_path) == sorted(PLAN)


def test_the_answer_to_another_exercise_is_never_offered_for_replacing(student, tmp_path):
    aim(student, PLAN)
    student.key("p")
    student.type("Ada-10.plan.json")
    first = (tmp_path / "Ada-10.plan.json").read_bytes()
    student.key("n")
    aim(student, PLAN)
    student.key("p")
    student.key("return")
    assert student.dialog is None and (tmp_path / "Ada-10.plan.json").read_bytes() == first
    assert json.loads((tmp_path / "Ada-10-2.plan.json").read_bytes())["exercise"] == f"{10:016x}"
    student.key("p")
    student.type("Ada-10.plan.json")
    assert "another exercise" in student.dialog.text
