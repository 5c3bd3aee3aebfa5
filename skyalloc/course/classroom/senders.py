"""Work out which student handed in each file.

A file's sender is the account or folder that it came from. We read its path from the left, and stop at the
first course system's label (such as ``leeann_123_4567_``) or folder named for a student. The rest of the path
does not identify the sender, because a student can call their files anything.

A sender's name may match several students, or none. We then look at whose exercises it handed in, and accept
that student only if no other sender could be the same person.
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
    """How reliable a sender is: a course system's label, a student's folder, or neither (``LOOSE``)."""

    LOOSE = 0
    FOLDER = 1
    LABEL = 2


@dataclass(eq=False)
class Sender:
    """An account or a folder that files came from.

    Attributes:
        place: The path of the folder that contains it.
        title: Its name, as shown to the teacher.
        trust: Whether it is an account, a folder or neither.
        fits: The students whose name or id matches it.
        student: The student that it belongs to, once that is certain.
        points_to: The students whose exercises its files seem to answer.
    """

    place: str
    title: str
    trust: Trust
    fits: Who
    student: str | None = None
    points_to: set[str] = field(default_factory=set)

    @property
    def identity(self) -> tuple[str, str]:
        """A key for comparing senders. An account is the same in every download, but a folder is not."""
        return self.title, "" if self.trust is Trust.LABEL else self.place

    def is_outside(self, other: "Sender") -> bool:
        """Tell whether ``other`` is someone else, in a subfolder of the folder that holds this sender."""
        return (
            self.identity != other.identity
            and PurePosixPath(self.place) in PurePosixPath(other.place).parents
        )

    def outranks(self, other: "Sender") -> bool:
        """Tell whether both are in one folder, and this one is better evidence of who the student is."""
        return self.place == other.place and (bool(self.fits), self.trust) > (bool(other.fits), other.trust)


@dataclass(frozen=True)
class Upload:
    """A returned file, with the evidence of whose it is.

    Attributes:
        file: The file.
        sender: The account or folder that it came from.
        own_name: The part of its path that the student chose.
        order: The course system's serial number or date, which is larger for later uploads.
        named: The students whom ``own_name`` mentions.
        points_to: Whose exercise it seems to answer, going by the id inside it or else by its name.
    """

    file: File
    sender: Sender
    own_name: str
    order: float | None
    named: Who
    points_to: Who


class Senders:
    """The senders of one download. ``people`` maps a label to the name and id on its receipt."""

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
        self._handouts_seen = {
            who for file in files for who in self._whose_name_in(file.name, self._handouts)
        }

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
            if inner and (fits := self._folder_fits(name)):
                sender = self._sender(place, Trust.FOLDER, min(fits) if len(fits) == 1 else name, fits)
                break
        else:
            sender, inner, order = self._sender(place, Trust.LOOSE, place, frozenset()), parts[-1:], None
        own_name = "/".join(filter(None, inner)) or parts[-1]
        named = self._mentions.meant(own_name)
        by_handout = self._whose_name_in(own_name, self._stems) or self._handout_named(own_name)
        points_to = frozenset([owner]) if owner else by_handout or (named if len(named) == 1 else frozenset())
        return Upload(file, sender, own_name, order, named | by_handout, points_to)

    def _sender(self, place: str, trust: Trust, title: str, fits: Who) -> Sender:
        return self._senders.setdefault((place, trust, title), Sender(place, title, trust, fits))

    def _label_fits(self, name: str, whole_label: str) -> Who:
        named = self._mentions.named(name, whole=True)
        identified = self._mentions.identified(whole_label, among=named)
        return named & identified or named | identified

    def _folder_fits(self, name: str) -> Who:
        meant = self._mentions.meant(name)
        by_handout = self._handout_named(name)
        return (
            by_handout if all(meant <= self._namesakes[each] for each in by_handout) and by_handout else meant
        )

    def _handout_named(self, name: str) -> Who:
        """Return the students whose handout folder's name appears in ``name``.

        Two students called Ann Lee get the folders ``Ann-Lee`` and ``Ann-Lee_2``, but either might type
        ``Ann-Lee``. So it means the first only if it is a whole part of the path, and the download also
        has ``Ann-Lee_2``.
        """
        whole = {unaccented(part).removesuffix(".py") for part in name.split("/")}
        return frozenset(
            folder
            for folder in self._whose_name_in(name, self._handouts)
            if self._mentions.spelt(folder) <= {folder}
            or (unaccented(folder) in whole and self._namesakes[folder] <= self._handouts_seen)
        )

    def _whose_name_in(self, name: str, written: list[tuple[str, str]]) -> Who:
        """Return the students whose entry in ``written`` is in ``name``, unless inside a longer entry."""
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
        """Count the outer folders that hold the whole class. A student's name in those is a coincidence."""
        paths = [PurePosixPath(file.name).parts for file in self._files]
        levels = zip(*(path[:-1] for path in paths), strict=False)
        shared = [names[0] for names in itertools.takewhile(lambda names: len(set(names)) == 1, levels)]
        inside = {self._mentions.meant(path[len(shared)]) for path in paths}
        others = inside - {frozenset(), self._mentions.meant("/".join(shared))}
        return len(shared) if len(others) > 1 and not any(map(read_label, shared)) else 0


def _identify(senders: list[Sender]) -> None:
    """Set the student of each sender in one folder: first by name or id, then by elimination."""
    for sender in senders:
        if len(sender.fits) == 1:
            (sender.student,) = sender.fits
    taken = {sender.student for sender in senders if sender.student}
    for named in (True, False):
        group = [sender for sender in senders if sender.student is None and bool(sender.fits) == named]
        for sender, student in _pair_by_elimination(group, taken).items():
            sender.student = student
        taken |= {student for sender in group for student in sender.fits}


def _pair_by_elimination(senders: list[Sender], taken: set[str]) -> dict[Sender, str]:
    """Pair senders with students by elimination, leaving out the students in ``taken``.

    A sender is paired when it has one candidate left, who is not also another sender's only candidate.
    A pair is undone if a sender that ends with fewer than two candidates could also be that student.
    """
    paired: dict[Sender, str] = {}
    while True:
        unavailable = taken | set(paired.values())
        options = {sender: _candidates(sender, unavailable) for sender in senders if sender not in paired}
        only_choice = {sender: min(free) for sender, free in options.items() if len(free) == 1}
        claims = Counter(only_choice.values())
        if not (sure := {sender: student for sender, student in only_choice.items() if claims[student] == 1}):
            break
        paired |= sure
    left_over = [sender for sender, free in options.items() if len(free) < 2]
    while left_over:
        doubted = _candidates(left_over.pop(), taken)
        left_over += [sender for sender, student in paired.items() if student in doubted]
        paired = {sender: student for sender, student in paired.items() if student not in doubted}
    return paired


def _candidates(sender: Sender, taken: set[str]) -> set[str]:
    if not sender.fits:
        return sender.points_to - taken
    free = set(sender.fits) - taken
    # A student has only one account, so an account can be matched by elimination alone. A student may have
    # two folders, so a folder must also hold one of their exercises.
    return free & sender.points_to or (free if sender.trust is Trust.LABEL else set())
