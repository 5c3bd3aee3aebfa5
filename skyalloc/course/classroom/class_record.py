"""The record of a class, ``class.json``: who is in it, and what each was given."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from sim.scenario.model import Scenario
from userfiles.documents.model import Document, build_model, format_version
from userfiles.documents.stored_json import parse_json
from userfiles.errors import Fault, InputError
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
    ``former_names`` and ``former_ids`` are what earlier rosters called the student, and ``other_ids``
    are the logins, addresses and further ids that the latest roster gave beside ``id``.
    """

    name: str
    id: str = ""
    folder: str
    sheets: tuple[Sheet, ...]
    columns: dict[str, str] = Field(default_factory=dict)
    other_ids: tuple[str, ...] = ()
    former_names: tuple[str, ...] = ()
    former_ids: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The name, with the id or the folder's tag if another name is much the same."""
        tag = self.folder.partition("_")[2].lstrip("_")
        return f"{self.name} ({self.id or tag})" if tag else self.name


class ClassRecord(Document):
    """What ``class.json`` holds: every exercise in full, but no answer and no seed.

    Attributes:
        format: Always ``skyalloc-class``.
        version: The version of the file format.
        topics: The topic of each exercise in a set.
        students: Each student, with their folder and their exercises.
        level: The difficulty. It is None in a class made by 0.2.0, whose exercises and marks follow that
            release's rules.
        scenarios: The teacher's own scenarios, by their names in ``topics``. They are kept so that a late
            student gets them too.
        as_is: Whether those are handed out without being varied.
    """

    format: Literal["skyalloc-class"]
    version: Annotated[int, format_version(VERSION)]
    topics: tuple[str, ...] = Field(min_length=1)
    students: tuple[Student, ...]
    level: int | None = None
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    as_is: bool = False


def load_class(path: str | Path) -> ClassRecord:
    """Read the record of a class, given its folder or its ``class.json``."""
    file = Path(path) / CLASS_FILE if Path(path).is_dir() else Path(path)
    if not file.exists():
        raise InputError(Fault(f"no {CLASS_FILE} here; name the folder that 'handout' wrote", str(path)))
    text = read_text(file)
    try:
        data = parse_json(text)
    except ValueError:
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
