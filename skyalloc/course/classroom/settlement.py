"""The small file in which a teacher says whose a returned file is, or which attempt counts."""

import json
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from skyalloc.course.classroom.class_record import ClassRecord
from userfiles.atomic import write_text
from userfiles.documents.model import Document, format_version, load_model, parse_model
from userfiles.errors import Fault, InputError, suggestion
from userfiles.text import read_text

SETTLEMENT_FILE = "settle.yaml"
VERSION = 1
NOBODY = "nobody"

_HEAD = f"""\
# Fill in what you know, and run 'skyalloc grade' again. An entry that is left as it is changes nothing.
#   student:   whose work the file is: their id or handout folder, or {NOBODY} to set it aside
#   exercise:  its number, for a typed plan whose name does not say
#   counts:    true for the one of several attempts that is to count
format: skyalloc-settlement
version: {VERSION}
files:
"""


class Ruling(Document):
    """What the teacher says of one file, or of every file in one folder or zip."""

    file: str
    student: str | None = None
    exercise: int | None = Field(None, ge=1)
    counts: bool = False


class Settlement(Document):
    """What ``settle.yaml`` holds."""

    format: Literal["skyalloc-settlement"]
    version: Annotated[int, format_version(VERSION)]
    files: tuple[Ruling, ...] | None = None


def load_rulings(path: Path, record: ClassRecord) -> dict[str, Ruling]:
    """Return the entries that say something, by file. Each student is given as a handout folder, or as "".

    Raises:
        InputError: The file is malformed, rules twice on a file, or names no single student or exercise.
    """
    rulings: dict[str, Ruling] = {}
    for ruling in load_model(path, Settlement).files or ():
        name = unicodedata.normalize("NFC", ruling.file).replace("\\", "/").rstrip("/")
        if not (ruling.student or ruling.exercise or ruling.counts):
            continue
        try:
            if name in rulings:
                raise ValueError("is settled twice; keep one entry")
            if (ruling.exercise or 0) > len(record.topics):
                raise ValueError(f"the class has no exercise {ruling.exercise}")
            student = _folder(ruling.student, record) if ruling.student else None
        except ValueError as error:
            raise InputError(Fault(str(error), str(path), key=name)) from None
        rulings[name] = ruling.model_copy(update={"student": student})
    return rulings


def add_questions(path: Path, questions: Mapping[str, str]) -> None:
    """Add an entry to fill in for each file in ``questions``, under its cause. What is there is kept."""
    text = read_text(path).rstrip("\n") + "\n" if path.exists() else _HEAD
    listed = {ruling.file for ruling in parse_model(text, Settlement, str(path)).files or ()}
    indent = next(
        (line.partition("-")[0] for line in text.split("\n") if line.lstrip().startswith("- ")), "  "
    )
    lines = [
        indent + line
        for name, cause in questions.items()
        if name not in listed
        for line in (f"# {_escaped(cause)}", f"- file: {_quoted(name)}", "  student:", "  counts: false")
    ]
    text += "".join(f"{line}\n" for line in lines)
    try:
        parse_model(text, Settlement)
    except InputError:
        return  # The teacher has laid it out in another way. The files are still named among the problems.
    if lines:
        write_text(path, text)


def _folder(given: str, record: ClassRecord) -> str:
    wanted = unicodedata.normalize("NFC", given).strip().casefold()
    for key in ("id", "folder", "label", "name"):
        found = [each for each in record.students if getattr(each, key).casefold() == wanted]
        if len(found) == 1:
            return found[0].folder
    if wanted == NOBODY:
        return ""
    folders = [student.folder for student in found or record.students]
    if found:
        raise ValueError(f"'{given}' fits several students; write {' or '.join(folders)}")
    raise ValueError(f"'{given}' is no student's id, name or handout folder{suggestion(given, folders)}")


def _quoted(text: str) -> str:
    return _escaped(json.dumps(text, ensure_ascii=False))


def _escaped(text: str) -> str:
    """Keep a student's file name on one line, whatever it holds."""
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in text)
