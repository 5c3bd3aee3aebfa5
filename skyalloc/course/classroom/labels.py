"""Read what a course system adds to the files that it collects: a label in the name, and receipts."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from skyalloc.course.classroom.downloads import File
from userfiles.documents.yaml_tree import parse_tree
from userfiles.errors import InputError

_SHAPES = tuple(
    re.compile(shape, re.IGNORECASE)
    for shape in (
        # Canvas: leeann_LATE_123_4567_
        r"(?P<who>[^\d ]*?)(_late)?_(?!\d_\d_|20\d\d_\d\d_\d\d\b)(?P<account>\d+)_(?P<order>\d+)_",
        # Moodle: Ann Lee_123_assignsubmission_file_
        r"(?P<who>.*?)_(?P<account>\d+)_assignsubmission_[a-z]+_?",
        # Blackboard: Title_alee_attempt_2026-01-05-10-30-00_
        r"[^_]*_(?P<who>.+?)_[^\W\d_]+_(?P<order>\d{4}(-\d\d){5})_?",
        # Brightspace: 123-456 - Ann Lee - Jan 5, 2026 1030 AM
        r"(?P<account>\d+)-\d+ - (?P<who>.+?) ?- (?P<order>((?! - ).)*\b20\d\d\b((?! - ).)*)( - |$)",
        # Gradescope: submission_123
        r"(?P<who>submission_\d+)$",
    )
)
_DAYS = ("%b %d %Y", "%B %d %Y", "%d %b %Y", "%d %B %Y", "%Y %m %d")
_CLOCK = re.compile(r"(.+) (\d{1,2}) ?(\d\d)(?: ([ap]) ?m)?")
_INDEX_FILE = "submission_metadata.yml"
_MAX_INDEX_BYTES = 2**25


class Label(NamedTuple):
    """A system's part of a name. ``order`` rises with each upload, and ``rest`` is the student's part."""

    who: str
    account: str
    order: float | None
    rest: str


def read_label(name: str) -> Label | None:
    """Return the label that starts a name. The shortest counts, as a student may imitate one after it."""
    matches = [match for shape in _SHAPES if (match := shape.match(name))]
    if not matches:
        return None
    match = min(matches, key=lambda each: each.end())
    parts = match.groupdict()
    return Label(parts["who"], parts.get("account", ""), _order(parts.get("order", "")), name[match.end() :])


def read_receipts(files: Iterable[File]) -> tuple[dict[str, str], set[File]]:
    """Return the names and ids that the system's own files give for a label's ``who``, and those files."""
    people, receipts = {}, set()
    for file in files:
        *folders, name = file.name.split("/")
        if any(map(read_label, folders)):
            continue
        label = read_label(name)
        if label and label.rest == ".txt":
            receipts.add(file)
            if first_line := re.match(r"[^:\n]+: *(.+)", file.text()):
                people[label.who] = first_line[1]
        elif name == _INDEX_FILE:
            with suppress(InputError, AttributeError, KeyError, TypeError):
                tree, _ = parse_tree(file.text(_MAX_INDEX_BYTES), file.name, _MAX_INDEX_BYTES)
                for folder, entry in tree.items():
                    values = (value for person in entry[":submitters"] for value in person.values())
                    people[folder] = " ; ".join(str(value) for value in values if value)
                receipts.add(file)
    return people, receipts


def _order(text: str) -> float | None:
    """Return a serial number, or a date as a number. A date that cannot be read surely gives None."""
    if re.fullmatch(r"[\d-]+", text):
        return float(text.replace("-", ""))
    clock = _CLOCK.fullmatch(" ".join(re.findall(r"[^\W_]+", text.lower())))
    for day in _DAYS if clock else ():
        assert clock
        with suppress(ValueError):
            hour = int(clock[2]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[2])
            moment = datetime.strptime(clock[1], day).replace(hour=hour, minute=int(clock[3]))
            return float(moment.strftime("%Y%m%d%H%M%S"))
    return None
