"""Give each student on a roster a set of exercises of their own, and keep the record that grading needs."""

import hashlib
import itertools
import json
import secrets
import string
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from sim.engine.problem import opening_problem
from sim.scenario.file import dump_scenario, load_scenario
from sim.scenario.model import Exercise, Scenario
from skyalloc.course.classroom.class_record import (
    CLASS_FILE,
    VERSION,
    ClassRecord,
    Sheet,
    Student,
    load_class,
)
from skyalloc.course.classroom.enrolment import match_students, without_marks
from skyalloc.course.classroom.roster import MAX_NAME_LENGTH, Listed, Roster, read_roster
from skyalloc.course.classroom.roster_columns import Column
from skyalloc.course.classroom.roster_table import tidy
from skyalloc.course.file_names import could_be_confused, name_words, on_disk, safe_file_name
from skyalloc.course.practice.exercises import DEFAULT_LEVEL, find_level, find_topic, make_exercise
from skyalloc.course.practice.lessons import TOPICS, fingerprint
from skyalloc.course.practice.variation import vary
from solvers.core.errors import SettingError
from userfiles.atomic import write_text
from userfiles.errors import Fault, InputError
from userfiles.overwrite import refuse_other_text

__all__ = ["CLASS_FILE", "Change", "ClassRecord", "Sheet", "Student", "hand_out", "load_class"]


class Change(NamedTuple):
    """What a run did with a student: kept, added, renamed or no longer listed. ``was`` is what changed."""

    status: str
    was: str = ""


def hand_out(
    roster: str | Path | Iterable[str],
    out: str | Path,
    topics: Sequence[str] | None = None,
    *,
    seed: int | None = None,
    force: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
    level: int | None = None,
    scenarios: Sequence[str | Path | Scenario] = (),
    as_is: bool = False,
    sheet: str | None = None,
    name_column: Column | Sequence[Column] = (),
    id_column: Column | None = None,
    header_row: int | None = None,
    skip_rows: Collection[int] = (),
    keep_rows: Collection[int] = (),
    same: Mapping[int, str] | None = None,
    new: Collection[int] = (),
    report: Callable[[Roster, dict[str, Change]], None] = lambda roster, changes: None,
) -> ClassRecord:
    """Write a folder of exercises in test mode for each student, and ``class.json`` beside them.

    Args:
        roster: A file, or the names. Rows count from 1, as in an editor or a spreadsheet.
        out: The folder. If it holds a class, its students keep their sets and new ones are added.
        topics: One exercise is made for each. The default is all six, or none beside ``scenarios``.
        seed: The same seed gives the same sets. Without it every class is new.
        force: Replace exercise files that were edited.
        progress: Called with the number of sets made, and the number to make.
        level: The difficulty of the topics' exercises, for the whole class.
        scenarios: The teacher's own scenarios or their files, which are varied for each student.
        as_is: Hand out ``scenarios`` without varying them.
        sheet: The workbook's sheet that holds the students.
        name_column: The column of names, or several to join, by heading, number or letter.
        id_column: The column of ids, or 0 if there is none.
        header_row: The row of headings, or 0 if there is none.
        skip_rows: Rows to leave out.
        keep_rows: Rows that are students, whatever they look like.
        same: For a row, the folder of the student in the class whom it stands for.
        new: Rows that are new students, however like an earlier one.
        report: Called at the end with how the roster was read, and the change for each student's folder.

    Returns:
        The record of the whole class.

    Raises:
        InputError: A file is unreadable, or it is unclear who the students are. Nothing is written.
        SettingError: A topic or level is unknown, or is not that of the class in ``out``.
    """
    file = str(roster) if isinstance(roster, str | Path) else None
    if isinstance(roster, str | Path):
        read = read_roster(
            roster,
            sheet=sheet,
            name_column=[name_column] if isinstance(name_column, str | int) else name_column,
            id_column=id_column,
            header_row=header_row,
            skip_rows=skip_rows,
            keep_rows=keep_rows,
        )
    else:
        read = Roster([Listed(tidy(name), row) for row, name in enumerate(roster, 1)])
    if not read.students or not all(0 < len(each.name) <= MAX_NAME_LENGTH for each in read.students):
        raise InputError(f"a roster needs at least one name, each of 1 to {MAX_NAME_LENGTH} characters")
    out = Path(out)
    record = _class_in(out, topics or (), level, scenarios, as_is)
    earlier = without_marks(record.students, read)
    matched = match_students(read.students, earlier, same or {}, new, file)
    students = {student.folder: student for student in earlier}
    changes = dict.fromkeys(students, Change("no longer listed"))
    for each in read.students:
        if old := matched.get(each.row):
            students[old.folder], changes[old.folder] = _updated(old, each)
    class_seed = secrets.randbits(128) if seed is None else seed
    used = {given.id for student in record.students for given in student.sheets}
    added = [each for each in read.students if each.row not in matched]
    for done, (each, folder) in enumerate(zip(added, _folders(added, students), strict=True), 1):
        numbers = range(1, len(record.topics) + 1)
        sheets = tuple(_sheet(record, number, each.name, folder, class_seed, used) for number in numbers)
        students[folder] = _updated(Student(name=each.name, folder=folder, sheets=sheets), each)[0]
        changes[folder] = Change("added")
        progress(done, len(added))
    record = record.model_copy(update={"version": VERSION, "students": tuple(students.values())})
    _write(record, out, force)
    report(read, changes)
    return record


def _class_in(
    out: Path, topics: Sequence[str], level: int | None, sources: Sequence[str | Path | Scenario], as_is: bool
) -> ClassRecord:
    """Return the class that ``out`` holds, if it is what was asked for, or a new one without students."""
    if out.is_file():
        raise InputError(Fault("is a file; the exercises need a folder", str(out)))
    own = _own_scenarios(sources)
    chosen = (*map(find_topic, topics), *own)
    if not (out / CLASS_FILE).exists():
        if as_is and not own:
            raise SettingError("--as-is needs --scenario")
        level = DEFAULT_LEVEL if level is None else find_level(level)
        return ClassRecord(
            format="skyalloc-class",
            version=VERSION,
            topics=chosen or tuple(TOPICS),
            students=(),
            level=level,
            scenarios=own,
            as_is=as_is,
        )
    earlier = load_class(out)
    for differs, held in (
        (chosen and chosen != earlier.topics, f"on {', '.join(earlier.topics)}"),
        (
            level not in (None, earlier.level),
            f"at level {earlier.level}" if earlier.level else "without a level",
        ),
        (own and own != earlier.scenarios, "on another version of the scenario"),
        (as_is and not earlier.as_is, "whose exercises are varied"),
    ):
        if differs:
            raise SettingError(f"{out} holds a class {held}; choose another folder")
    return earlier


def _own_scenarios(sources: Sequence[str | Path | Scenario]) -> dict[str, Scenario]:
    """Return the teacher's scenarios without their answers, by names that no topic has."""
    own: dict[str, Scenario] = {}
    for source in [sources] if isinstance(sources, str | Path | Scenario) else sources:
        scenario = source if isinstance(source, Scenario) else load_scenario(source)
        if not opening_problem(scenario).shots:
            where = scenario.name if isinstance(source, Scenario) else str(source)
            raise InputError(Fault("blue has no missiles, so there is nothing to assign", where))
        name = safe_file_name(source.name if isinstance(source, Scenario) else Path(source).stem)
        while name.lower() in TOPICS or name in own:
            name = f"own-{name}"
        own[name] = scenario.model_copy(update={"answer": ""})
    return own


def _updated(student: Student, listed: Listed) -> tuple[Student, Change]:
    """Give a student the roster's name and ids, and remember the former ones. Their files stay."""
    held = [each for each in (student.id, *student.other_ids) if each]
    ids = list(listed.ids) or held
    if student.id.lstrip("0") == listed.id != student.id:  # a spreadsheet has dropped the zeros
        ids[0] = student.id
    columns = {
        key: ids[0] if listed.id and text == listed.id else text for key, text in listed.columns.items()
    }
    update = {
        "name": listed.name,
        "id": ids[0] if ids else "",
        "other_ids": tuple(ids[1:]),
        "columns": columns if listed.ids or not held else student.columns,
        "former_names": _others((*student.former_names, student.name), [listed.name]),
        "former_ids": _others((*student.former_ids, *held), ids),
    }
    was = [
        old for old, now in ((student.name, listed.name), (student.id, update["id"])) if old and old != now
    ]
    status = "kept" if student.name == listed.name else "renamed"
    return student.model_copy(update=update), Change(status, ", ".join(was))


def _others(former: Iterable[str], current: Sequence[str]) -> tuple[str, ...]:
    return tuple(each for each in dict.fromkeys(former) if each not in current)


def _folders(added: list[Listed], earlier: Iterable[str]) -> list[str]:
    """Name the new folders. Namesakes get a tag that starts with a letter, as no re-upload's suffix does."""
    taken = [name_words(folder) for folder in earlier]
    plain = [name_words(safe_file_name(each.name)) for each in added]
    names = [name_words(folder.partition("_")[0]) for folder in earlier] + plain
    folders = []
    for each, words in zip(added, plain, strict=True):
        name = safe_file_name(each.name)
        letters = (
            "".join(tag)
            for size in (1, 2, 3)
            for tag in itertools.product(string.ascii_uppercase, repeat=size)
        )
        tags = itertools.chain(
            [f"id{each.id}"] * (each.id.isalnum() and len(each.id.encode()) <= 20), letters
        )
        alone = sum(could_be_confused(words, other) for other in names) == 1
        for folder in itertools.chain([name] * alone, (f"{name}_{tag}" for tag in tags)):
            choice = name_words(folder)
            if not any(could_be_confused(choice, other) for other in taken):
                break
        taken.append(choice)
        folders.append(folder)
    return folders


def _sheet(
    record: ClassRecord, number: int, name: str, folder: str, class_seed: int, used: set[str]
) -> Sheet:
    """Make an exercise with an id that no one else has, from a seed that cannot be read from the file."""
    topic = record.topics[number - 1]
    own = record.scenarios.get(topic)
    for draw in itertools.count():
        digest = hashlib.sha256(json.dumps([class_seed, folder, number, draw]).encode()).digest()
        seed = int.from_bytes(digest[:16])
        if own is None:
            made = make_exercise(topic, seed, level=record.level)
            identity = fingerprint(made)
        else:
            made, identity = own if record.as_is else vary(own, seed), digest[16:24].hex()
        if identity not in used:
            break
    used.add(identity)
    taught = topic if own is None else own.exercise.topic if own.exercise else ""
    test = {
        "name": f"Exercise {number}: {topic.replace('-', ' ')}, for {name}"[:200],
        "answer": "",
        "test_mode": True,
        "exercise": Exercise(id=identity, topic=taught, student=name),
    }
    return Sheet(id=identity, stem=f"{folder}-{number}-{topic}", scenario=made.model_copy(update=test))


def _write(record: ClassRecord, out: Path, force: bool) -> None:
    """Check every path first. The record is written first, so a second run can finish a broken one."""
    files = {}
    for student in record.students:
        for sheet in student.sheets:
            path = out / on_disk(student.folder) / on_disk(f"{sheet.stem}.yaml")
            if path.parent.parent != out or ".." in (student.folder, sheet.stem):
                raise InputError(Fault(f"'{student.folder}' is not a folder's name", str(out / CLASS_FILE)))
            files[path] = dump_scenario(sheet.scenario)
            refuse_other_text(path, files[path], force=force)
    data = record.model_dump(exclude_defaults=True)
    write_text(out / CLASS_FILE, json.dumps(data, ensure_ascii=False) + "\n")
    for path, text in files.items():
        if not path.is_file() or path.read_bytes() != text.encode():
            write_text(path, text)
