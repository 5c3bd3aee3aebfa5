import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from sim.scenario.file import load_scenario
from sim.scenario.model import Exercise
from skyalloc.course.practice.lessons import lessons
from skyalloc.course.practice.plans import save_plan
from skyalloc.course.practice.progress import Progress

LESSON = load_scenario("lesson-1-distance")
PLAN = [("B1", "R2"), ("B2", "R1")]


def variant(number):
    blue = LESSON.blue.model_copy(update={"speed_mps": 400.0 + number})
    return LESSON.model_copy(update={"blue": blue, "exercise": Exercise(id=str(number), topic="distance")})


def test_the_latest_plan_and_the_best_score_outlast_the_window(tmp_path, monkeypatch):
    monkeypatch.setenv("SKYALLOC_DATA_DIR", str(tmp_path / "moved"))
    first = Progress()
    first.record(LESSON, [])
    assert first.newcomer and not (tmp_path / "moved").exists()
    first.record(LESSON, PLAN, 100)
    first.record(LESSON, PLAN[:1], 40)
    again = Progress(tmp_path / "moved")
    renamed = LESSON.model_copy(update={"name": "Another title"})
    assert (again.newcomer, again.plan(renamed), again.best(renamed)) == (False, PLAN[:1], 100)
    assert (again.plan(variant(1)), again.best(variant(1))) == ([], None)
    assert again.next_lesson() == list(lessons().values())[1]


def test_only_exercises_solved_without_help_are_counted(tmp_path):
    progress = Progress(tmp_path)
    progress.record(LESSON, PLAN, 100)
    for number, (score, helped) in enumerate([(100, False), (100, True), (90, False)]):
        progress.record(variant(number), PLAN, score, helped)
    assert [(row.best, row.exercises_solved) for row in progress.course()[:2]] == [(100, 1), (None, 0)]


def test_a_test_keeps_its_plan_but_no_score(tmp_path):
    test = LESSON.model_copy(update={"test_mode": True})
    Progress(tmp_path).record(test, PLAN, 100)
    assert Progress(tmp_path).plan(test) == PLAN
    assert "best" not in (tmp_path / "progress.json").read_text(encoding="utf-8")


def test_windows_that_are_open_together_keep_each_others_work(tmp_path, monkeypatch):
    monkeypatch.setattr("skyalloc.course.practice.progress._LOCK_SECONDS", 60)
    windows = [Progress(tmp_path) for _ in range(3)]

    def work(index):
        for number in range(index, 15, 3):
            windows[index].record(variant(number), PLAN, number)
        windows[index].record(LESSON, PLAN, 70 - index)

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(work, range(3)))
    after = Progress(tmp_path)
    assert [after.best(variant(number)) for number in range(15)] == list(range(15))
    assert after.best(LESSON) == 70


@pytest.mark.parametrize(
    "damage",
    [b"", b'{"format":"skyalloc-progress","version":1,"scen', b"\xff\x00\xfe", b"[]", b'{"version":1}'],
)
def test_a_damaged_file_is_set_aside(tmp_path, damage):
    (tmp_path / "progress.damaged-1.json").write_bytes(b"earlier")
    (tmp_path / "progress.json").write_bytes(damage)
    progress = Progress(tmp_path)
    assert "progress.damaged-2.json" in progress.take_warning() and not progress.take_warning()
    progress.record(LESSON, PLAN, 100)
    assert Progress(tmp_path).best(LESSON) == 100
    assert [path.read_bytes() for path in sorted(tmp_path.glob("*damaged*"))] == [b"earlier", damage]


def test_an_open_window_restores_a_file_that_is_damaged_under_it(tmp_path):
    progress = Progress(tmp_path)
    progress.record(LESSON, PLAN, 100)
    progress.path.write_bytes(b"oops")
    progress.record(variant(1), PLAN, 50)
    assert Progress(tmp_path).best(LESSON) == 100


def test_a_newer_file_is_left_as_it_is(tmp_path):
    newer = json.dumps({"format": "skyalloc-progress", "version": 99})
    (tmp_path / "progress.json").write_text(newer, encoding="utf-8")
    progress = Progress(tmp_path)
    progress.record(LESSON, PLAN, 100)
    assert "newer" in progress.take_warning() and progress.best(LESSON) == 100
    assert progress.path.read_text(encoding="utf-8") == newer


def test_work_that_could_not_be_saved_is_saved_once_it_can_be(tmp_path):
    blocked = tmp_path / "folder"
    blocked.write_bytes(b"a file in the way")
    progress = Progress(blocked)
    progress.record(LESSON, PLAN, 100)
    assert "not being saved" in progress.take_warning()
    blocked.unlink()
    progress.record(variant(1), PLAN)
    assert Progress(blocked).best(LESSON) == 100


def test_score_reads_a_saved_plan(cli, tmp_path):
    save_plan(tmp_path / "plan.json", LESSON, PLAN)
    report = cli("score", "lesson-1-distance", tmp_path / "plan.json", "--json").json
    assert [(shot["shooter"], shot["target"]) for shot in report["assignment"]] == PLAN
