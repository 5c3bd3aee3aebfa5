"""Give each student on a roster a set of exercises of their own, and keep the record that grading needs."""

import hashlib
import itertools
import json
import secrets
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from sim.scenario.file import dump_scenario
from sim.scenario.model import Exercise, Scenario
from skyalloc.course.exercises import find_topic, make_exercise
from skyalloc.course.file_names import name_words, safe_file_name
from skyalloc.course.lessons import TOPICS, fingerprint
from skyalloc.course.roster import MAX_NAME_LENGTH, Listed, read_roster, tidy
from solvers.core.errors import SettingError
from userfiles.atomic import write_text
from userfiles.documents import Document, build_model, format_version
from userfiles.errors import Fault, InputError
from userfiles.overwrite import refuse_other_text
from userfiles.text import read_text

CLASS_FILE = "class.json"
VERSION = 2


class Sheet(Document):
    """One exercise as it was handed out. ``stem`` is its file's name without the ending."""

    id: str
    stem: str
    scenario: Scenario


class Student(Document):
    """A student, the name of their folder, which no other has, and their exercises.

    ``columns`` holds the roster's own identifying columns, from heading to text, in the roster's order.
    ``former_names`` and ``former_ids`` are what earlier rosters called the student.
    """

    name: str
    id: str = ""
    folder: str
    sheets: tuple[Sheet, ...]
    columns: dict[str, str] = Field(default_factory=dict)
    former_names: tuple[str, ...] = ()
    former_ids: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The name, with the id or the folder's number if an earlier name is much the same."""
        number = self.folder.removeprefix(safe_file_name(self.name)).lstrip("_")
        return f"{self.name} ({self.id or number})" if number else self.name


class ClassRecord(Document):
    """What ``class.json`` holds: every exercise in full, and neither an answer nor a seed.

    ``level`` is ``None`` in a class made by 0.2.0, whose exercises and marks follow that release's rules.
    """

    format: Literal["skyalloc-class"]
    version: Annotated[int, format_version(VERSION)]
    topics: tuple[str, ...] = Field(min_length=1)
    students: tuple[Student, ...]
    level: int | None = None


def load_class(path: str | Path) -> ClassRecord:
    """Read the record of a class, given its folder or its ``class.json``."""
    file = Path(path) / CLASS_FILE if Path(path).is_dir() else Path(path)
    if not file.exists():
        raise InputError(Fault(f"no {CLASS_FILE} here; name the folder that 'handout' wrote", str(path)))
    try:
        data = json.loads(read_text(file))
    except (json.JSONDecodeError, RecursionError):
        data = None
    if not isinstance(data, dict) or data.get("format") != "skyalloc-class":
        raise InputError(Fault("is damaged, or is not the record that 'handout' writes", str(file)))
    try:
        record = build_model(data, ClassRecord)
    except InputError as error:
        raise InputError(*(Fault(fault.cause, str(file), key=fault.key) for fault in error.faults)) from None
    if any(len(student.sheets) != len(record.topics) for student in record.students):
        raise InputError(Fault("a student does not have one exercise for each topic", str(file)))
    return record


def hand_out(
    roster: str | Path | Iterable[str],
    out: str | Path,
    topics: Sequence[str] | None = None,
    *,
    seed: int | None = None,
    force: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> ClassRecord:
    """Write a folder of exercises in test mode for each name, and ``class.json`` beside them.

    ``roster`` is a file, or the names. A topic that is named twice gives two exercises. Without a ``seed``
    every class is new. If ``out`` holds a class, its students keep their sets and new names are added.
    """
    listed = (
        read_roster(roster) if isinstance(roster, str | Path) else [Listed(tidy(name)) for name in roster]
    )
    if not listed or not all(0 < len(student.name) <= MAX_NAME_LENGTH for student in listed):
        raise InputError(f"a roster needs at least one name, each of 1 to {MAX_NAME_LENGTH} characters")
    out = Path(out)
    if out.is_file():
        raise InputError(Fault("is a file; the exercises need a folder", str(out)))
    earlier = load_class(out) if (out / CLASS_FILE).exists() else None
    chosen = tuple(map(find_topic, topics)) if topics else earlier.topics if earlier else tuple(TOPICS)
    if earlier and chosen != earlier.topics:
        raise SettingError(f"{out} holds a class on {', '.join(earlier.topics)}; choose another folder")
    students = list(earlier.students) if earlier else []
    class_seed = secrets.randbits(128) if seed is None else seed
    used = {sheet.id for student in students for sheet in student.sheets}
    added = _not_yet_in(listed, students)
    for done, each in enumerate(added, 1):
        folder = _free_folder(each, students)
        sheets = [
            _sheet(each, folder, number, topic, class_seed, used) for number, topic in enumerate(chosen, 1)
        ]
        students.append(Student(name=each.name, id=each.id, folder=folder, sheets=tuple(sheets)))
        progress(done, len(added))
    record = ClassRecord(format="skyalloc-class", version=VERSION, topics=chosen, students=tuple(students))
    _write(record, out, force)
    return record


def _not_yet_in(listed: list[Listed], students: list[Student]) -> list[Listed]:
    """Return the names that have no set. Where one side gives no id, the name alone decides."""
    unmatched, rest = Counter(Listed(student.name, student.id) for student in students), listed
    tests: tuple[Callable[[Listed, Listed], bool], ...] = (
        lambda new, old: new == old,
        lambda new, old: new.name == old.name and not (new.id and old.id),
    )
    for same in tests:
        waiting, rest = rest, []
        for new in waiting:
            if old := next((old for old, count in unmatched.items() if count and same(new, old)), None):
                unmatched[old] -= 1
            else:
                rest.append(new)
    return rest


def _free_folder(student: Listed, others: list[Student]) -> str:
    """Return a name that differs from the others in more than letter case and punctuation."""
    taken, name = {name_words(other.folder) for other in others}, safe_file_name(student.name)
    choices = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
    return next(choice for choice in choices if name_words(choice) not in taken)


def _sheet(student: Listed, folder: str, number: int, topic: str, class_seed: int, used: set[str]) -> Sheet:
    """Make an exercise that no one else has, from a seed that cannot be guessed or read from the file."""
    for draw in itertools.count():
        digest = hashlib.sha256(json.dumps([class_seed, folder, number, draw]).encode()).digest()
        made = make_exercise(topic, int.from_bytes(digest[:16]))
        if (identity := fingerprint(made)) not in used:
            break
    used.add(identity)
    test = {
        "name": f"Exercise {number}: {topic.replace('-', ' ')}, for {student.name}",
        "answer": "",
        "test_mode": True,
        "exercise": Exercise(id=identity, topic=topic, student=student.name),
    }
    return Sheet(id=identity, stem=f"{folder}-{number}-{topic}", scenario=made.model_copy(update=test))


def _write(record: ClassRecord, out: Path, force: bool) -> None:
    """Check every path first. The record is written first, so a second run can finish a broken one."""
    files = {}
    for student in record.students:
        for sheet in student.sheets:
            path = out / student.folder / f"{sheet.stem}.yaml"
            if path.parent.parent != out or ".." in (student.folder, sheet.stem):
                raise InputError(Fault(f"'{student.folder}' is not a folder's name", str(out / CLASS_FILE)))
            files[path] = dump_scenario(sheet.scenario)
            refuse_other_text(path, files[path], force=force)
    data = record.model_dump(exclude_defaults=True)
    write_text(out / CLASS_FILE, json.dumps(data, ensure_ascii=False) + "\n")
    for path, text in files.items():
        if not path.is_file() or path.read_bytes() != text.encode():
            write_text(path, text)
