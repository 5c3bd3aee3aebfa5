"""No mark rests on another student's file, whatever the course system and however the files are packed."""

import io
import json
import os
import random
import shutil
import stat
import subprocess
import sys
import unicodedata
import zipfile
from functools import cache
from pathlib import Path

import pytest

from sim.engine.problem import opening_problem
from skyalloc.course.classroom import downloads, grading
from skyalloc.course.classroom.class_record import ClassRecord, Sheet, Student
from skyalloc.course.classroom.code_grading import CodeTask
from skyalloc.course.classroom.grading import grade
from skyalloc.course.classroom.handout import hand_out
from skyalloc.course.classroom.labels import read_label, read_receipts
from skyalloc.course.classroom.mentions import Mentions
from skyalloc.course.classroom.returned import CODE, sort_returned
from skyalloc.course.file_names import safe_file_name
from skyalloc.course.practice.exercises import make_exercise
from skyalloc.course.practice.marks import scale_for
from solvers.core.errors import SettingError
from userfiles.errors import InputError

STORED = Path(__file__).parents[2] / "stored"
CLASSES = 6
TOPICS = ("angle", "greedy-fails")
NAMES = ("Ann Lee", "Ann Lee", "Bo Smith", "Hélène Müller", "Lee", "Søren O'Neil", "李雷", "Ann Marie Lee")


def old_class(names=NAMES):
    """Return a class as 0.2.0 made it, with NAME and NAME_2. The exercises differ only in their ids."""
    scenarios, students = [_exercise(topic) for topic in TOPICS], []
    for index, name in enumerate(names):
        earlier = names[:index].count(name)
        folder = safe_file_name(name) + f"_{earlier + 1}" * bool(earlier)
        sheets = tuple(
            Sheet(id=f"{index:08x}abcdef0{number}", stem=f"{folder}-{number}-{topic}", scenario=scenario)
            for number, (topic, scenario) in enumerate(zip(TOPICS, scenarios, strict=True), 1)
        )
        students.append(Student(name=name, id=f"0{7100 + index}", folder=folder, sheets=sheets))
    return ClassRecord(format="skyalloc-class", version=1, topics=TOPICS, students=tuple(students))


@cache
def _exercise(topic):
    return make_exercise(topic, 1)


_scales = {}


def scale(scenario, level=None):
    key = (scenario.model_dump_json(), level)
    return _scales.get(key) or _scales.setdefault(key, scale_for(scenario, level))


@pytest.fixture(autouse=True)
def _solve_each_exercise_once(monkeypatch):
    monkeypatch.setattr(grading, "scale_for", scale)


def plan(sheet, *, best=True, typed=False):
    marks = scale(sheet.scenario)
    chosen = marks.best if best else next(iter(marks.tempting.values()))
    pairs = opening_problem(sheet.scenario).pairs(chosen.plan)
    if typed:
        return "".join(f"{shooter},{target}\n" for shooter, target in pairs)
    shots = [{"shooter": shooter, "target": target} for shooter, target in pairs]
    return json.dumps({"format": "skyalloc-plan", "version": 1, "exercise": sheet.id, "assignment": shots})


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def zipped(files):
    with zipfile.ZipFile(raw := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return raw.getvalue()


def firsts(grades):
    return [(each.marks[0].status, each.marks[0].score) for each in grades.students]


def told(grades):
    return "\n".join(": ".join(problem) for problem in grades.problems)


def _canvas(student):
    letters = unicodedata.normalize("NFKD", "".join(reversed(student.name.rsplit(" ", 1))).lower())
    return "".join(filter(str.isalpha, letters))


# Each gives the path of a student's upload, from the student, their place in the class and its serial number.
LAYOUTS = {
    "canvas": lambda s, i, n, name: f"{_canvas(s)}_{'LATE_' * (n % 2)}{500 + i}_{9000 + n}_{name}",
    "moodle": lambda s, i, n, name: f"{s.name}_{i + 1}_assignsubmission_file{'_' * (i % 2)}/{name}",
    "moodle flat": lambda s, i, n, name: f"{s.name}_{300 + i}_assignsubmission_file_{name}",
    "blackboard": lambda s, i, n, name: f"Lee test_{s.id}_attempt_2026-01-05-10-{n:02}-00_{name}",
    "blackboard logins": lambda s, i, n, name: f"Week 1_user{i}_attempt_2026-01-05-10-{n:02}-00_{name}",
    "brightspace": lambda s, i, n, name: f"{200 + i}-77 - {s.name} - Jan 5, 2026 9{n:02} AM/{name}",
    "gradescope": lambda s, i, n, name: f"assignment_1_export/submission_{800 + i}/{name}",
    "folders": lambda s, i, n, name: f"Dr Lee/{s.folder}/{name}",
    "folders by id": lambda s, i, n, name: f"{int(s.id)}/{name}",
}


@pytest.fixture(scope="module")
def classes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("new")
    rows = "".join(f"{name},0{7100 + index}\n" for index, name in enumerate(NAMES))
    write(folder, {"roster.csv": f"name,id\n{rows}"})
    return old_class(), hand_out(folder / "roster.csv", folder / "class", TOPICS, seed=1)


def _uploads(student, record, rng):
    """Yield (name, content, the number of the student's own exercise that it answers, or None)."""
    first, second = student.sheets
    yield f"{first.stem}.plan.json", plan(first), 1
    if rng.random() < 0.4:
        yield f"{first.stem}.plan-2.json", plan(first, best=False), 1
    if rng.random() < 0.7:
        bare = unicodedata.normalize("NFKD", second.stem).encode("ascii", "ignore").decode()
        yield f"{rng.choice([second.stem, bare, 'exercise 2'])}.csv", plan(second, typed=True), 2
    if rng.random() < 0.7:
        yield f"{rng.choice([student.folder, student.folder + '-2', 'main'])}.py", f"# {student.id}", CODE
    if rng.random() < 0.4:
        other = rng.choice([each for each in record.students if each is not student])
        sheet = rng.choice(other.sheets)
        name, typed = rng.choice(
            [("mine.json", False), (f"{sheet.stem}.json", False), (f"{sheet.stem}.csv", True)]
        )
        yield f"copy of {name}", plan(sheet, best=False, typed=typed), None


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_mark_rests_on_another_students_file_and_honest_work_is_marked(layout, classes, tmp_path):
    for seed in range(CLASSES):
        rng, record = random.Random(f"{layout} {seed}"), classes[seed % 2]
        files, truth, borrowers = {}, {}, 0
        for index, student in enumerate(record.students):
            uploads = list(_uploads(student, record, rng))
            borrowers += uploads[-1][2] is None
            names = [LAYOUTS[layout](student, index, n, name) for n, (name, *_) in enumerate(uploads)]
            if seed % 3 == 2:
                outer = LAYOUTS[layout](student, index, 0, "work.zip")
                files[outer] = zipped({name: content for name, content, _ in uploads})
                names = [f"{outer}/{name}" for name, *_ in uploads]
            else:
                files |= {name: content for name, (_, content, _) in zip(names, uploads, strict=True)}
            truth |= {
                name: (student.folder, number) for name, (*_, number) in zip(names, uploads, strict=True)
            }
        source = write(tmp_path / str(seed), {"all.zip": zipped(files)} if seed % 3 else files)
        source = source / "all.zip" if seed % 3 else source
        (scratch := tmp_path / f"scratch{seed}").mkdir()
        found = sort_returned(record, source, scratch, {}, ())
        counted = {upload.file.name: work for work, uploads in found.attempts.items() for upload in uploads}
        assert counted.items() <= truth.items()
        assert truth.keys() - counted.keys() == found.questions.keys()
        # Only two senders who cannot be told by name, and who each hold the other's plan, stay unclear.
        unclear = {truth[name][0] for name in found.questions if truth[name][1] is not None}
        assert len(unclear) <= borrowers * (borrowers > 1)
        if layout in ("blackboard", "folders by id"):
            assert not unclear
        for each in grade(record, source).students if seed < 2 else ():
            for number, mark in enumerate(each.marks, 1):
                assert mark.plan is None or truth[mark.file] == (each.student.folder, number)
            assert each.marks[0].plan or each.student.folder in unclear


def code_of(record, folder):
    found = sort_returned(record, folder, folder, {}, ())
    return [[upload.file.text() for upload in found.attempts[each.folder, CODE]] for each in record.students]


@pytest.mark.parametrize(
    ("files", "credited"),
    [
        ({"leeann_11_901_Ann-Lee-2.py": "1"}, [[], []]),
        ({"leeann_11_901_Ann-Lee-2.py": "1", "leeann_12_902_Ann-Lee_2.py": "2"}, [["1"], ["2"]]),
        ({"leeann_7100_901_Ann-Lee-2.py": "1"}, [["1"], []]),
        ({f"Ann Lee_{n}_assignsubmission_file/a.py": str(n) for n in (1, 2)}, [[], []]),
        ({"Ann-Lee.py": "1", "Ann-Lee_2.py": "2"}, [["1"], ["2"]]),
        ({"Ann-Lee.py": "?", "Ann-Lee-2.py": "?"}, [[], []]),
        ({"Bo Smith/Ann-Lee_2.py": "?", "smithbo_5_901_Ann Lee_2_assignsubmission_file_a.py": "?"}, [[], []]),
    ],
)
def test_a_namesakes_code_is_credited_only_on_evidence(files, credited, tmp_path):
    assert code_of(old_class(NAMES[:3]), write(tmp_path, files))[:2] == credited


@pytest.mark.parametrize("home", ["Ann Lee/", "", "alee/"])
@pytest.mark.parametrize("other", ["Bo Smith/", "Bo Smith/Ann-Lee/", "smithbo_5_901_", "Bo Smith.zip"])
def test_a_poor_plan_in_anothers_folder_does_not_lower_a_mark(home, other, tmp_path):
    record = old_class(("Ann Lee", "Bo Smith"))
    sheet = record.students[0].sheets[0]
    poor = {f"{sheet.stem}.plan.json": plan(sheet, best=False), f"{sheet.stem}.csv": "nobody,nothing"}
    poor = {other: zipped(poor)} if "zip" in other else {other + name: text for name, text in poor.items()}
    grades = grade(record, write(tmp_path, {f"{home}a.json": plan(sheet), **poor}))
    assert firsts(grades) == [("graded", 100), ("unsettled", 0)]
    assert all(name in told(grades) for name in poor)


@pytest.mark.parametrize("inner", ["Ann-Lee/", "leeann_5_901_"])
@pytest.mark.parametrize(("home", "expected"), [("Ann Lee", ("graded", 100)), ("alee", ("unsettled", 0))])
def test_a_name_inside_an_unknown_folder_outranks_nothing(inner, home, expected, tmp_path):
    record = old_class(("Ann Lee", "Bo Smith"))
    sheet = record.students[0].sheets[0]
    files = {f"{home}/a.json": plan(sheet), f"bs9/{inner}a.json": plan(sheet, best=False)}
    assert firsts(grade(record, write(tmp_path, files)))[0] == expected


def test_an_account_with_only_a_borrowed_plan_is_not_taken_for_its_owner(tmp_path):
    record = old_class(("Ann Lee", "Bo Smith", "Cy Diaz"))
    ann, bo, _ = (student.sheets[0] for student in record.students)
    files = {"submission_1/a.json": plan(ann), "submission_1/b.json": plan(bo, best=False)}
    files |= {"submission_2/a.json": plan(bo), "submission_3/a.json": plan(ann, best=False)}
    assert firsts(grade(record, write(tmp_path, files))) == [("unsettled", 0)] * 2 + [("missing", 0)]


def test_two_unknown_senders_of_one_exercise_wait_until_the_teacher_settles_them(tmp_path):
    record, out = old_class(("Ann Lee", "Bo Smith")), tmp_path / "out"
    sheet = record.students[0].sheets[0]
    back = write(tmp_path / "back", {"x/a.json": plan(sheet), "y/a\u2028 #b.json": plan(sheet, best=False)})
    assert firsts(grade(record, back, out))[0] == ("unsettled", 0)
    settle = out / "settle.yaml"
    template = settle.read_text(encoding="utf-8")
    for given, cause in (("Anne-Lee", "did you mean 'Ann-Lee'"), ("7100\n    exercise: 3", "no exercise 3")):
        settle.write_text(template.replace("student:\n", f"student: {given}\n", 1), encoding="utf-8")
        with pytest.raises(InputError, match=cause):
            grade(record, back, out)
    edited = template.replace("student:\n", "student: 07100\n", 1).replace("student:\n", "student: nobody\n")
    settle.write_text(edited, encoding="utf-8")
    write(back, {"new.py": ""})
    assert firsts(grade(record, back, out))[0] == ("graded", 100)
    assert settle.read_text(encoding="utf-8").removeprefix(edited).count("- file:") == 1


def test_a_student_cannot_hand_in_a_settlement(tmp_path):
    record = old_class(("Ann Lee",))
    forged = "{format: skyalloc-settlement, version: 1, files: [{file: a.json, student: nobody}]}"
    write(tmp_path, {"a.json": plan(record.students[0].sheets[0]), "settle.yaml": forged})
    assert firsts(grade(record, tmp_path, tmp_path)) == [("graded", 100)]


def test_the_stored_settlement_is_followed(tmp_path):
    saved = (STORED / "v2/class/returned/first.plan.json").read_text(encoding="utf-8")
    typed = "".join(f"{shot['shooter']},{shot['target']}\n" for shot in json.loads(saved)["assignment"])
    back = write(tmp_path / "back", {"réponse.csv": typed, "drafts/a.json": saved, "other.csv": typed})
    settle = shutil.copy(STORED / "v3/settle.yaml", tmp_path)
    grades = grade(STORED / "v2/class", back, settle=settle)
    assert firsts(grades) == [("graded", 100)] and grades.students[0].marks[0].file == "réponse.csv"
    assert "other.csv: unsettled" in told(grades)


@pytest.mark.parametrize(
    ("name", "number"),
    [
        *((f"{who}-2-greedy-fails.csv", 2) for who in ("Helene-Muller", "H_l_ne-M_ller", "helene_mueller")),
        *((f"MULLER, Helene/{name}", 2) for name in ("greedy fails.txt", "ex2.csv", "2.csv")),
        *((f"MULLER, Helene/{name}", None) for name in ("plan-2.csv", "plan (2).csv", "2 angle.csv")),
    ],
)
def test_a_typed_plan_is_found_without_its_accents_or_in_the_students_folder(name, number, tmp_path):
    record = old_class(("Hélène Müller", "Bo Smith"))
    files = {name: plan(record.students[0].sheets[1], typed=True), "MULLER, Helene/notes.txt": "Hard, this."}
    marks = grade(record, write(tmp_path, files)).students[0].marks
    assert [mark.status for mark in marks] == (["missing", "graded"] if number else ["unsettled"] * 2)


def test_the_systems_own_receipts_say_who_an_account_is(tmp_path):
    index = "submission_8:\n  :submitters:\n  - :name: Ann Lee\n    :sid: '7101'\n  :score: 0.0\n"
    stamp = "Quiz_bs9_attempt_2026-01-05-10-30-00"
    files = {"submission_metadata.yml": index, "submission_8/a.py": "2"}
    files |= {f"{stamp}.txt": "Name: Bo Smith (bs9)\nAssignment: Quiz", f"{stamp}_a.py": "3"}
    assert code_of(old_class(), write(tmp_path, files))[:3] == [[], ["2"], ["3"]]


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("leeann_5_999_z.json", "leeann_LATE_5_1000_a.json"),
        ("Q_7100_attempt_2026-01-05-10-30-00_z.json", "Q_7100_attempt_2026-01-05-10-30-01_a.json"),
        ("5-7 - Ann Lee - Jan 5, 2026 1259 PM/a.json", "5-7 - Ann Lee - Jan 5, 2026 101 PM/a.json"),
        ("5-7 - Ann Lee - 30 March 2026 2359/a.json", "5-7 - Ann Lee - 1 April 2026 0900/a.json"),
        ("a.plan.json", "a.plan(1).json"),
        ("Ann Lee/a.json", "Ann Lee/b.json"),
    ],
)
def test_the_teacher_chooses_which_attempt_counts(earlier, later, tmp_path):
    record = old_class(("Ann Lee",))
    sheet = record.students[0].sheets[0]
    write(tmp_path, {earlier: plan(sheet, best=False), later: plan(sheet)})
    # File times are the last resort, so where there is a better clue they are set against it.
    os.utime(tmp_path / (earlier if later.endswith("b.json") else later), (1e9, 1e9))
    for attempt, counts in {"lowest": earlier, "first": earlier, "latest": later, "highest": later}.items():
        mark = grade(record, tmp_path, attempt=attempt).students[0].marks[0]
        assert (mark.status, mark.file) == ("duplicate", counts)
    with pytest.raises(SettingError, match="latest"):
        grade(record, tmp_path, attempt="last")


def test_an_order_that_cannot_be_told_is_not_guessed(tmp_path):
    record, settle = old_class(("Ann Lee",)), tmp_path / "settle.yaml"
    sheet = record.students[0].sheets[0]
    back = write(tmp_path / "back", {"a.json": plan(sheet), "b.json": plan(sheet, best=False)})
    grades = grade(record, back, attempt="latest", settle=settle)
    assert firsts(grades)[0][0] == "unsettled" and "the latest cannot be told" in told(grades)
    settle.write_text(settle.read_text("utf-8").replace("counts: false", "counts: true", 1), "utf-8")
    assert firsts(grade(record, back, attempt="latest", settle=settle)) == [("duplicate", 100)]


def test_bad_zips_and_links_are_named_and_stop_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "MAX_UNPACKED_BYTES", 10**6)
    monkeypatch.setattr(downloads, "MAX_UNPACKED_FILES", 100)
    record = old_class(("Ann Lee", "Bo Smith"))
    ann, bo = (plan(student.sheets[0]) for student in record.students)
    link, deep = zipfile.ZipInfo("link.json"), zipped({"a.json": bo})
    link.external_attr = stat.S_IFLNK << 16
    for _ in range(5):
        deep = zipped({"in.zip": deep})
    inner = {
        "Ann Lee.zip": zipped({"work.zip": zipped({"a.json": ann})}),
        "cut.zip": zipped({"a.json": bo})[:-9],
        "large.zip": zipped({"a.json": " " * 10**6}),
        "many.zip": zipped({f"{number}.txt": "" for number in range(99)}),
        "paths.zip": zipped({"../up.json": bo, str(tmp_path / "root.json"): bo, "..\\w.json": bo, link: bo}),
        "deep.zip": deep,
    }
    grades = grade(record, write(tmp_path, {"all.zip": zipped(inner)}) / "all.zip")
    assert firsts(grades) == [("graded", 100), ("missing", 0)]
    for words in (
        "not a readable zip",
        "unpacks to more",
        "more than the limit of",
        "is a link",
        "in.zip: is an",
    ):
        assert words in told(grades)
    assert told(grades).count("leaves its archive") == 3 and len(list(tmp_path.iterdir())) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="making a link needs special rights")
def test_a_link_to_anothers_file_is_not_followed(tmp_path):
    write(tmp_path, {"Ann Lee/a.py": "1"})
    (tmp_path / "Bo Smith.py").symlink_to(tmp_path / "Ann Lee/a.py")
    assert code_of(old_class(("Ann Lee", "Bo Smith")), tmp_path) == [["1"], []]


@pytest.mark.parametrize(
    ("name", "page"), [("Søren Ås", "cp850"), ("Иван Петров", "cp866"), ("李雷", "gbk"), ("能登 表", "cp932")]
)
def test_names_in_an_old_zip_are_read_in_the_code_page_that_fits_the_roster(name, page, tmp_path):
    record, raw = old_class((name, "Bo Smith")), name.encode(page)
    packed = zipped({f"{'#' * len(raw)}/angle.csv": plan(record.students[0].sheets[0], typed=True)})
    grades = grade(record, write(tmp_path, {"a.zip": packed.replace(b"#" * len(raw), raw)}))
    assert grades.students[0].marks[0].file == f"a.zip/{name}/angle.csv"


def test_code_imports_its_authors_modules_and_nobody_elses(tmp_path):
    program = "from choice import BEST\nplan = lambda *_: BEST"
    files = {"leeann_5_901_main-1.py": program, "leeann_5_902_choice-1.py": "BEST = [1, 0]"}
    files |= {"choice.py": "BEST = [0, 1]", "smithbo_6_903_main.py": program}
    task = CodeTask("allocator", "plan", ["lesson-5-greedy-fails"], [5], seeds=1)
    ann, bo = grade(old_class(("Ann Lee", "Bo Smith")), write(tmp_path, files), code=task).students
    assert (ann.code.score, bo.code.status) == (100, "failed") and "choice" in bo.code.note


def test_grading_survives_an_ascii_locale(tmp_path):
    record = old_class(("Hélène Müller", "李雷"))
    typed = plan(record.students[0].sheets[0], typed=True)
    files = {"Hélène Müller/angle.csv": typed, "李雷.zip": zipped({"角 angle.csv": typed}), "é.py": ""}
    write(tmp_path / "back", files)
    write(tmp_path, {"class.json": record.model_dump_json(exclude_defaults=True)})
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    arguments = ["grade", tmp_path, tmp_path / "back", "--out", tmp_path / "out", "--json"]
    done = subprocess.run(
        [sys.executable, "-c", "from skyalloc.cli.app import main; main()", *arguments],
        env=os.environ | ascii_only,
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert [each["scores"][0] for each in json.loads(done.stdout)["students"]] == [100, 100]


@pytest.mark.parametrize("name", ["work.tar.gz", "work.xz", "work.zip", "angle.pdf", "photo.png", "cut.json"])
def test_work_that_cannot_be_opened_has_no_mark_until_it_is_settled(tmp_path, name):
    record = old_class(("Ann Lee", "Bo Smith", "Cy Dunn"))
    ann, bo, _ = record.students
    content = plan(ann.sheets[0])[:-9] if name == "cut.json" else bytes(range(256))
    files = {f"Ann Lee/{name}": content, "Bo Smith/extra.rar": b"\xff", "Cy Dunn/.DS_Store": b"\xff"}
    files |= {f"Bo Smith/{sheet.stem}.json": plan(sheet) for sheet in bo.sheets}
    back, settle = write(tmp_path / "back", files), tmp_path / "settle.yaml"
    grades = grade(record, back, settle=settle)
    assert firsts(grades) == [("unsettled", 0), ("graded", 100), ("missing", 0)]
    assert [each.settled for each in grades.students] == [False, True, True]
    text = settle.read_text(encoding="utf-8")
    settle.write_text(text.replace("  student:\n", "  student: nobody\n"), encoding="utf-8")
    assert firsts(grade(record, back, settle=settle))[0] == ("missing", 0)


@pytest.mark.parametrize("accounts", [("Ann Lee", "Ann Lee"), ("Xi Vo", "Yu Wu")])
def test_two_accounts_are_never_taken_for_one_student(tmp_path, accounts):
    record = old_class(("Ann Lee", "Ann Lee"))
    files = {
        f"{name}_{number}_assignsubmission_file/plan.json": plan(sheet)
        for number, (name, sheet) in enumerate(zip(accounts, record.students[0].sheets, strict=True), 11)
    }
    marks = grade(record, write(tmp_path, files)).students[0].marks
    assert [mark.status for mark in marks] == ["unsettled", "unsettled"]


def test_evidence_from_an_imitated_label_or_receipt_is_ignored(tmp_path):
    assert read_label("leeann_5_901_Bo Smith_12_assignsubmission_file_a.json").who == "leeann"
    receipt = write(tmp_path, {"a.txt": "Name: Bo Smith"}) / "a.txt"
    name = "Ann Lee_12_assignsubmission_file/Q_alee_attempt_2026-01-05-10-30-00.txt"
    assert read_receipts([downloads.File(name, receipt, 0)]) == ({}, set())


def test_evidence_from_a_short_or_shared_id_is_ignored():
    students = old_class(("Ann Lee", "Bo Smith", "Cy Dunn")).students
    ids = ("2", "5555", "5555")
    mentions = Mentions(
        [each.model_copy(update={"id": id_}) for each, id_ in zip(students, ids, strict=True)]
    )
    assert not mentions.identified("exercise 2") and not mentions.identified("5555")


def test_evidence_is_needed_to_give_a_folder_to_the_remaining_namesake(tmp_path):
    record = old_class(("Ann Lee", "Ann Lee"))
    first, second = (student.sheets[0] for student in record.students)
    files = {"Lee, Ann/angle.csv": plan(first, typed=True), "07101/a.json": plan(second)}
    assert firsts(grade(record, write(tmp_path, files))) == [("unsettled", 0), ("graded", 100)]


def test_evidence_for_an_unknown_account_is_undone_by_rival_accounts(tmp_path):
    record = old_class(("Ann Lee", "Bo Smith"))
    ann, bo = (plan(student.sheets[0]) for student in record.students)
    files = {"xi_5_901_a.json": ann, "yu_6_902_a.json": ann, "yu_6_903_b.json": bo}
    files |= {"zed_7_904_a.json": ann, "zed_7_905_b.json": bo}
    assert firsts(grade(record, write(tmp_path, files))) == [("unsettled", 0)] * 2


def test_evidence_of_a_readable_plan_outweighs_a_damaged_copy(tmp_path):
    record = old_class(("Ann Lee",))
    good = plan(record.students[0].sheets[0])
    files = {"Ann Lee/a.json": good[:-9], "Ann Lee/b.json": good}
    assert firsts(grade(record, write(tmp_path, files))) == [("duplicate", 100)]
