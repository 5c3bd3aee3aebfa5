"""Sort a folder of returned files by the student and the exercise that each belongs to."""

import os
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from skyalloc.course.file_names import name_words
from skyalloc.course.handout import CLASS_FILE, ClassRecord, Student
from userfiles.errors import Fault, InputError
from userfiles.text import decode

MAX_PLAN_BYTES = 2**20

_EXERCISE_ID = re.compile(r"\b[0-9a-f]{16}\b")
_SCENARIO_KEY = re.compile(r"\bfighters[\"']? *:")
_SYSTEM_FILES = ("__macosx", "__pycache__", "thumbs.db", "desktop.ini")
_ARCHIVES = (".zip", ".7z", ".rar", ".tar", ".gz", ".tgz")


@dataclass
class Returned:
    """Files by whose they are: ``plans`` and ``refused`` by exercise id, and ``code`` by student folder."""

    folder: Path
    plans: dict[str, list[Path]] = field(default_factory=lambda: defaultdict(list))
    refused: dict[str, list[tuple[Path, str]]] = field(default_factory=lambda: defaultdict(list))
    code: dict[str, list[Path]] = field(default_factory=lambda: defaultdict(list))
    strays: list[tuple[str, str]] = field(default_factory=list)

    def shown(self, path: Path) -> str:
        """Return a file's name within the folder, as text that can be written in UTF-8."""
        return path.relative_to(self.folder).as_posix().encode(errors="backslashreplace").decode()


def sort_returned(record: ClassRecord, folder: str | Path, skip: tuple[Path, ...] = ()) -> Returned:
    """Find each file's exercise by the id inside it, or else by the exercise's name within its own.

    Nothing is run. Subfolders are searched, and the paths in ``skip`` are passed over.
    """
    if not Path(folder).is_dir():
        cause = "is not a folder; unpack it first" if Path(folder).exists() else "no such folder"
        raise InputError(Fault(cause, str(folder)))
    found = Returned(Path(folder))
    owners = {sheet.id: student for student in record.students for sheet in student.sheets}
    stems = {name_words(sheet.stem): sheet.id for student in record.students for sheet in student.sheets}
    folders = {name_words(student.folder): student.folder for student in record.students}
    for path in _files(found, {each.resolve() for each in skip}):
        name = found.shown(path)
        if path.suffix.lower() != ".py":
            _place_plan(found, path, owners, _longest_within(path.name, stems))
        elif owner := next(filter(None, (_longest_within(it, folders) for it in name[:-3].split("/"))), None):
            found.code[owner].append(path)
        else:
            found.strays.append((name, "is code with no student's name in its path"))
    return found


def _place_plan(found: Returned, path: Path, owners: dict[str, Student], named: str | None) -> None:
    text = _peek(path)
    inside = next((each for each in _EXERCISE_ID.findall(text) if each in owners), None)
    if _SCENARIO_KEY.search(text):
        if (exercise := inside or named) is not None:
            found.refused[exercise].append((path, "is the exercise itself, not a plan for it"))
            return
    elif named and inside and owners[named] is not owners[inside]:
        found.refused[named].append((path, f"is a plan for an exercise of {owners[inside].name}"))
        return
    elif not inside and re.search(r'"exercise":\s*"[^"]+"', text):
        if named:
            found.refused[named].append((path, "is a plan for an exercise that this class was not given"))
            return
    elif exercise := inside or named:
        found.plans[exercise].append(path)
        return
    cause = (
        "is an archive; unpack it"
        if path.suffix.lower() in _ARCHIVES
        else "belongs to no exercise of this class"
    )
    found.strays.append((found.shown(path), cause))


def _files(found: Returned, skip: set[Path]) -> list[Path]:
    def unreadable(error: OSError) -> None:
        found.strays.append((found.shown(Path(error.filename)), f"cannot be read: {error.strerror}"))

    def wanted(name: str) -> bool:
        return not name.startswith((".", "~$")) and name.lower() not in (*_SYSTEM_FILES, CLASS_FILE)

    paths = []
    for parent, folders, names in os.walk(found.folder, onerror=unreadable):
        folders[:] = filter(wanted, folders)
        paths += [Path(parent, name) for name in filter(wanted, names)]
    found.strays += [(found.shown(path), "is a broken link") for path in paths if not path.exists()]
    return sorted(path for path in paths if path.is_file() and path.resolve() not in skip)


def _peek(path: Path) -> str:
    """Return the start of a file as text, or nothing. Its faults are reported when it is graded."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_PLAN_BYTES)
        return decode(raw, str(path)) if b"\0" in raw else raw.decode(errors="replace")
    except (OSError, InputError):
        return ""


def _longest_within(name: str, known: dict[str, str]) -> str | None:
    """Return the value of the longest key within ``name``, so that Ann Lee's file is not taken for Lee's."""
    words = name_words(name)
    return known.get(max((key for key in known if key in words), key=len, default=""))
