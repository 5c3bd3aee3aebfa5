import csv
import json
import shutil
import unicodedata
from html.parser import HTMLParser

import numpy as np
import pytest

from sim.engine.problem import opening_problem
from sim.scenario.file import load_scenario
from skyalloc import simulate, summarise
from skyalloc.course.classroom.code_grading import CodeTask
from skyalloc.course.classroom.grading import grade
from skyalloc.course.classroom.handout import hand_out, load_class
from skyalloc.course.practice.attempt import best_plan
from skyalloc.course.practice.plans import plan_file_name, save_plan
from skyalloc.course.practice.tempting import tempting_plans

ODD = [
    *("=SUM(A1:A9)", "+1 Smith", "@home", "-dash", "<b>Bold</b> & <script>x</script>", '"Q" Jones'),
    *("O'Neil, Pat", "../up", "a/b\\c:d*?", "CON", "nul.txt", "...", "???", "007", "NO", "null", "{{ 7*7 }}"),
    *("Zoë", "ZOË", "Ann Lee", "Ann Lee", "Ann-Lee", "Lee", "李雷", "محمد علي", "अनु शर्मा", "สมชาย", "🙂"),
    *("W" * 120, "W" * 121),
]


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def answer(exercise, folder, *, best=True, name=None):
    """Do what a student does: open the file, choose a plan and save it."""
    scenario = load_scenario(exercise)
    problem = opening_problem(scenario)
    wrong = tempting_plans(scenario.exercise.topic, scenario)[0]
    path = folder / (name or plan_file_name(scenario, exercise.stem))
    save_plan(path, scenario, problem.pairs((best_plan(problem, scenario.stages) if best else wrong).plan))
    return path


def test_a_roster_of_30_goes_out_and_comes_back_with_the_grades_that_score_gives(cli, tmp_path):
    with (tmp_path / "roster.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([("Name", "Student ID"), *((name, f"s{n}") for n, name in enumerate(ODD))])
    out, back, graded = tmp_path / "class", tmp_path / "back", tmp_path / "grades"
    given = cli(
        "handout",
        tmp_path / "roster.csv",
        "--out",
        out,
        "--topics",
        "angle,wait-and-see",
        "--seed",
        3,
        "--json",
    )
    assert [student["name"] for student in given.json["students"]] == ODD and len(ODD) == 30
    exercises = [tmp_path / file for student in given.json["students"] for file in student["files"]]
    assert sorted(exercises) == sorted(out.glob("*/*.yaml"))
    assert len({path.name.casefold() for path in exercises}) == 60
    assert not {letter for path in exercises for letter in path.name} & set('<>:"/\\|?*')
    assert len({opening_problem(load_scenario(path)).value.tobytes() for path in exercises}) == 60
    for path in (*exercises, out / "class.json"):
        text = path.read_text(encoding="utf-8").lower()
        assert "test_mode" in text and not any(word in text for word in ("answer", "seed", "leaves"))

    best = np.random.default_rng(0).random(60) < 0.5
    plans = [answer(path, back, best=right) for path, right in zip(exercises, best, strict=True)]
    assert cli("grade", out, back, "--out", graded, "--json").json["problems"] == []
    marks = rows(graded / "plans.csv")
    for exercise, plan, right, mark in zip(exercises, plans, best, marks, strict=True):
        scored = cli("score", exercise, plan, "--json").json
        assert float(mark["objective"]) == scored["objective"]
        assert float(mark["gap"]) == pytest.approx(scored["gap"], abs=1e-9)
        assert scored["proven_optimal"] == right and (
            mark["score"] == "100" if right else int(mark["score"]) <= 91
        )
    book = rows(graded / "grades.csv")
    assert (graded / "grades.csv").read_bytes().startswith(b"\xef\xbb\xbfname,")  # so that Excel reads UTF-8
    assert [row["name"] for row in book] == [f"'{name}" if name[0] in "=+-@" else name for name in ODD]
    assert not any(cell.startswith(tuple("=+-@")) for row in book + marks for cell in row.values())
    assert [float(row["mean"]) for row in book] == np.reshape([int(m["score"]) for m in marks], (30, 2)).mean(
        1
    ).tolist()
    page = Page(graded / "grades.html")
    assert "script" not in page.tags and all(
        any(text.startswith(name) for text in page.texts) for name in ODD
    )
    assert {"Ann Lee (s19)", "Ann Lee (s20)"} <= set(page.texts)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    out = tmp_path_factory.mktemp("class")
    names = ["Ada", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hélène", "Ivy"]
    record = hand_out(names, out, ["angle"], seed=1)
    return out, {s.name: out / s.folder / f"{s.sheets[0].stem}.yaml" for s in record.students}


def test_missing_duplicate_and_broken_files_are_named_and_the_rest_is_graded(small, tmp_path, cli):
    out, files = small
    answer(files["Ada"], tmp_path / "deep" / "down", name="renamed.txt")
    shutil.copy(files["Ada"], tmp_path)
    answer(files["Bo"], tmp_path)
    answer(files["Bo"], tmp_path, best=False, name="Bo-1-angle.plan (1).json")
    cut = answer(files["Cy"], tmp_path)
    cut.write_bytes(cut.read_bytes()[:-30])
    answer(files["Ada"], tmp_path, name="Di-1-angle.plan.json")
    claims = answer(files["Ed"], tmp_path)
    data = json.loads(claims.read_bytes())
    claims.write_text(
        json.dumps(data | {"score": 100, "assignment": data["assignment"][:1]}), encoding="utf-8"
    )
    shutil.copy(files["Flo"], tmp_path)
    shots = json.loads(answer(files["Hélène"], tmp_path, name=".hidden").read_bytes())["assignment"]
    typed = tmp_path / unicodedata.normalize("NFD", "lms_4711_hélène_1_angle.csv")
    typed.write_text("".join(f"{shot['shooter']};{shot['target']}\n" for shot in shots), encoding="utf-16")
    (tmp_path / "Ivy-1-angle.plan.json").write_bytes(bytes(range(256)))
    (tmp_path / "all.zip").write_bytes(b"PK\3\4")
    (tmp_path / "Ada.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')", encoding="utf-8")

    for _ in range(2):  # the second time, the grades themselves lie among the returned files
        outcome = cli("grade", out, tmp_path, "--out", tmp_path, "--json")
        marks = {each["name"]: (each["statuses"][0], each["scores"][0]) for each in outcome.json["students"]}
        status, lowest = marks.pop("Bo")
        assert outcome.status == 0 and status == "duplicate" and lowest <= 91
        assert marks == {
            **dict.fromkeys(("Ada", "Hélène"), ("graded", 100)),
            **dict.fromkeys(("Di", "Flo"), ("broken", 0)),
            **dict.fromkeys(("Cy", "Ivy"), ("unsettled", 0)),
            "Ed": ("breaks a limit", 0),
            "Gus": ("missing", 0),
        }
        assert len(outcome.json["problems"]) == 11 and not (tmp_path / "ran").exists()
    for words in (
        "Bo-1-angle.plan (1).json",
        "settle Cy-1-angle",
        "exercise of Ada",
        "Gus: missing",
        "all.zip: is an",
    ):
        assert words in outcome.err


def test_a_late_student_is_added_and_a_seed_repeats(small, tmp_path):
    first = hand_out(["Bo", "Ada"], tmp_path, ["angle"], seed=1)
    assert first.students[1] == load_class(small[0]).students[0]
    again = hand_out(["Ada", "Zed", "Bo", "Bo"], tmp_path)
    assert again.students[:2] == first.students
    assert [student.folder for student in again.students[2:]] == ["Zed", "Bo_A"]
    assert hand_out(["Bo"], tmp_path / "new", ["angle"]).students[0] != first.students[0]


def test_bad_requests_are_refused_before_anything_is_replaced(small, tmp_path, cli):
    out, roster = small[0], tmp_path / "roster.txt"
    roster.write_text("Ada\n", encoding="utf-8")
    (tmp_path / "grades.csv").write_text("last term", encoding="utf-8")
    for arguments, cause in (
        (("handout", roster, "--out", out, "--topics", "speed"), "choose another folder"),
        (("handout", roster, "--out", roster), "is a file"),
        (("grade", tmp_path, tmp_path, "--out", tmp_path), "no class.json"),
        (("grade", out, roster, "--out", tmp_path / "g"), "not a folder"),
        (("grade", out, tmp_path, "--out", tmp_path), "--force"),
        (("grade", out, tmp_path, "--out", tmp_path / "g", "--threshold", 1), "need --allocator"),
    ):
        outcome = cli(*arguments)
        assert outcome.status == 2 and cause in outcome.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["grades.csv", "roster.txt"]


def test_allocators_are_graded_against_thresholds_and_one_that_hangs_stops_nothing(small, tmp_path):
    (tmp_path / "Ada.py").write_text("import time\nplan = lambda *_: time.sleep(600)", encoding="utf-8")
    (tmp_path / "Bo").mkdir()
    (tmp_path / "Bo" / "main.py").write_text(
        "from choice import BEST\nplan = lambda *_: BEST", encoding="utf-8"
    )
    (tmp_path / "Bo" / "choice.py").write_text("BEST = [0, 1]", encoding="utf-8")
    task = CodeTask("allocator", "plan", ["lesson-5-greedy-fails"], [200, 5], seeds=2, timeout=3)
    grades = grade(small[0], tmp_path, tmp_path / "out", code=task)
    hangs, greedy, absent = (each.code for each in grades.students[:3])
    assert (hangs.status, greedy.status, absent.status) == ("failed", "graded", "missing")
    assert "timed out" in hangs.note and greedy.score == 50
    assert greedy.figure == pytest.approx(grades.code.control_figure) == pytest.approx(107.9, abs=0.1)
    assert rows(tmp_path / "out" / "grades.csv")[1]["code_score"] == "50"


def test_a_policy_must_match_instant_unless_a_threshold_is_given(small, tmp_path):
    (tmp_path / "cy_policy.py").write_text("def decide(situation, rng):\n    return []", encoding="utf-8")
    grades = grade(small[0], tmp_path, code=CodeTask("policy", "decide", ["lesson-2-angle"], seeds=3))
    instant = np.mean([summarise(simulate("lesson-2-angle", seed=seed)).score for seed in range(3)])
    assert grades.code.thresholds == (instant,) and instant < 3
    assert grades.students[2].code[:3] == ("graded", 0, 3)
