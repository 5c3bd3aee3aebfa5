"""Tell who handed each file in.

The outermost part of a path that is a course system's label, or a folder named for a student, is the sender:
all that follows it was the sender's to choose. Where it fits several students or none, the exercises that the
sender handed in decide, provided that they point to one student and that no other sender's do.
"""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import PurePosixPath

from skyalloc.course.classroom.class_record import Student
from skyalloc.course.classroom.downloads import File
from skyalloc.course.classroom.labels import read_label
from skyalloc.course.classroom.mentions import Mentions, Who, unaccented


class Trust(IntEnum):
    """How firmly a file is tied to a student. Only the file itself speaks for one that lies ``LOOSE``."""

    LOOSE = 0
    FOLDER = 1
    LABEL = 2


@dataclass(eq=False)
class Sender:
    """One account or folder within the folder ``place``: whom it ``fits``, and the ``student`` that it is."""

    place: str
    title: str
    trust: Trust
    fits: Who
    student: str | None = None
    points_to: set[str] = field(default_factory=set)

    @property
    def identity(self) -> tuple[str, str]:
        """What is the same for one person: a system's account is, in whichever download it lies."""
        return self.title, "" if self.trust is Trust.LABEL else self.place

    def is_outside(self, other: "Sender") -> bool:
        """Tell whether ``other`` is someone else, in a subfolder of the folder that holds this sender."""
        return (
            self.identity != other.identity
            and PurePosixPath(self.place) in PurePosixPath(other.place).parents
        )

    def outranks(self, other: "Sender") -> bool:
        """Tell whether this sender lies beside ``other``, and is tied to its student more firmly."""
        return self.place == other.place and (bool(self.fits), self.trust) > (bool(other.fits), other.trust)


@dataclass(frozen=True)
class Upload:
    """A file with its sender, the part of its path that the student chose, and the system's ``order``.

    ``named`` are those whom that part mentions, and ``points_to`` the one whose exercise or handout it bears.
    """

    file: File
    sender: Sender
    own_name: str
    order: float | None
    named: Who
    points_to: Who


class Senders:
    """The senders of one download. ``people`` is what the system's receipts say of each label."""

    def __init__(
        self,
        students: Sequence[Student],
        mentions: Mentions,
        files: Sequence[File],
        people: Mapping[str, str],
    ) -> None:
        self._mentions, self._files, self._people = mentions, files, people
        self._senders: dict[tuple[str, Trust, str], Sender] = {}
        self._namesakes = {student.folder: mentions.named(student.folder) for student in students}
        self._handouts = [(unaccented(student.folder), student.folder) for student in students]
        self._stems = [(unaccented(sheet.stem), each.folder) for each in students for sheet in each.sheets]
        self._borne = {who for file in files for who in self._bearing(file.name, self._handouts)}

    def uploads(self, owners: Mapping[File, str]) -> list[Upload]:
        """Return every file with its sender. ``owners`` says whose exercise's id a file holds."""
        wrapper = self._wrapper_depth()
        uploads = [self._upload(file, wrapper, owners.get(file)) for file in self._files]
        for upload in uploads:
            upload.sender.points_to |= upload.points_to
        places = defaultdict(list)
        for sender in self._senders.values():
            if sender.trust:
                places[sender.place].append(sender)
        for senders in places.values():
            _identify(senders)
        return uploads

    def _upload(self, file: File, wrapper: int, owner: str | None) -> Upload:
        parts = file.name.split("/")
        for depth, part in list(enumerate(parts))[wrapper:]:
            place, inner, order = "/".join(parts[:depth]), parts[depth + 1 :], None
            name = part[:-4] if inner and part.lower().endswith(".zip") else part
            if label := read_label(name):
                who = f"{label.who} ; {self._people.get(label.who, '')}"
                fits = self._label_fits(self._people.get(label.who, label.who), f"{who} ; {label.account}")
                sender = self._sender(place, Trust.LABEL, f"{label.who} {label.account}".strip(), fits)
                inner, order = [label.rest, *inner], label.order
                break
            if inner and (fits := self._meant(name)):
                sender = self._sender(place, Trust.FOLDER, min(fits) if len(fits) == 1 else name, fits)
                break
        else:
            sender, inner, order = self._sender(place, Trust.LOOSE, place, frozenset()), parts[-1:], None
        own_name = "/".join(filter(None, inner)) or parts[-1]
        named = self._mentions.meant(own_name)
        borne = self._bearing(own_name, self._stems) or self._handout_named(own_name)
        points_to = frozenset([owner]) if owner else borne or (named if len(named) == 1 else frozenset())
        return Upload(file, sender, own_name, order, named | borne, points_to)

    def _sender(self, place: str, trust: Trust, title: str, fits: Who) -> Sender:
        return self._senders.setdefault((place, trust, title), Sender(place, title, trust, fits))

    def _label_fits(self, name: str, whole_label: str) -> Who:
        named = self._mentions.named(name, whole=True)
        identified = self._mentions.identified(whole_label, among=named)
        return named & identified or named | identified

    def _meant(self, name: str) -> Who:
        meant = self._mentions.meant(name)
        borne = self._handout_named(name)
        return borne if all(meant <= self._namesakes[each] for each in borne) and borne else meant

    def _handout_named(self, name: str) -> Who:
        """Return those whose handout folder's name is in ``name``, as it was written.

        Any namesake might write the bare name, as in ``Ann-Lee``. It means the first only if nothing is added
        to it, and each of the others has used her own, such as ``Ann-Lee_2``.
        """
        whole = {unaccented(part).removesuffix(".py") for part in name.split("/")}
        return frozenset(
            folder
            for folder in self._bearing(name, self._handouts)
            if self._mentions.spelt(folder) <= {folder}
            or (unaccented(folder) in whole and self._namesakes[folder] <= self._borne)
        )

    def _bearing(self, name: str, written: list[tuple[str, str]]) -> Who:
        """Return the students whose text in ``written`` is in ``name``, but not within a longer one."""
        name = unaccented(name)
        found = [
            (text, who)
            for text, who in written
            if text in name and re.search(rf"(?<![^\W_]){re.escape(text)}(?![^\W_])", name)
        ]
        named = self._mentions.named(name) if found else frozenset()
        return frozenset(
            who
            for text, who in found
            if who in named and not any(text in other and text != other for other, _ in found)
        )

    def _wrapper_depth(self) -> int:
        """Count the folders around the whole class, whose names may mention a student by chance."""
        paths = [PurePosixPath(file.name).parts for file in self._files]
        levels = zip(*(path[:-1] for path in paths), strict=False)
        shared = [names[0] for names in itertools.takewhile(lambda names: len(set(names)) == 1, levels)]
        inside = {self._mentions.meant(path[len(shared)]) for path in paths}
        others = inside - {frozenset(), self._mentions.meant("/".join(shared))}
        return len(shared) if len(others) > 1 and not any(map(read_label, shared)) else 0


def _identify(senders: list[Sender]) -> None:
    """Give each sender in one place its student, where only one is possible and no other sender has them."""
    for sender in senders:
        if len(sender.fits) == 1:
            (sender.student,) = sender.fits
    taken = {sender.student for sender in senders if sender.student}
    for named in (True, False):
        group = [sender for sender in senders if sender.student is None and bool(sender.fits) == named]
        for sender, student in _matched(group, taken).items():
            sender.student = student
        taken |= {student for sender in group for student in sender.fits}


def _matched(senders: list[Sender], taken: set[str]) -> dict[Sender, str]:
    """Pair senders with students by elimination, and undo each pair that a sender left over puts in doubt."""
    paired: dict[Sender, str] = {}
    while True:
        gone = taken | set(paired.values())
        options = {sender: _options(sender, gone) for sender in senders if sender not in paired}
        last = {sender: min(free) for sender, free in options.items() if len(free) == 1}
        wanted = Counter(last.values())
        if not (sure := {sender: student for sender, student in last.items() if wanted[student] == 1}):
            break
        paired |= sure
    left_over = [sender for sender, free in options.items() if len(free) < 2]
    while left_over:
        doubted = _options(left_over.pop(), taken)
        left_over += [sender for sender, student in paired.items() if student in doubted]
        paired = {sender: student for sender, student in paired.items() if student not in doubted}
    return paired


def _options(sender: Sender, taken: set[str]) -> set[str]:
    if not sender.fits:
        return sender.points_to - taken
    free = set(sender.fits) - taken
    # A student has one account, so the last of the namesakes is the last of theirs. She may have two folders.
    return free & sender.points_to or (free if sender.trust is Trust.LABEL else set())
