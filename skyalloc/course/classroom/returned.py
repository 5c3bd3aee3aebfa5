"""Decide whose work each returned file is, and for which exercise. Where that is unclear, it is nobody's."""

import json
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from allocation.formats.plan_file import load_plan
from allocation.problem import HELD
from sim.engine.problem import opening_problem
from skyalloc.course.classroom.attempts import COPY_NUMBER, Attempt, Choice, choose
from skyalloc.course.classroom.class_record import ClassRecord
from skyalloc.course.classroom.downloads import MAX_PLAN_BYTES, Download, File
from skyalloc.course.classroom.labels import read_receipts
from skyalloc.course.classroom.mentions import Mentions, Who, plain_words
from skyalloc.course.classroom.senders import Sender, Senders, Upload
from skyalloc.course.classroom.settlement import Ruling
from userfiles.errors import InputError

CODE = 0
Work = tuple[str, int]
"""A student's handout folder, and the number of one of their exercises or ``CODE``."""

_EXERCISE_ID = re.compile(r"\b[0-9a-f]{16}\b")
_SCENARIO_KEY = re.compile(r"\bfighters[\"']? *:")
_SAVED_PLAN = re.compile(r'"exercise":\s*"[^"]+"')
_NOTES = (".txt", ".md")
_REMEDY = "put a readable plan in its place, or write 'student: nobody' to give 0"


@dataclass
class Returned:
    """A download, sorted. Causes and questions are keyed by a file's name.

    Attributes:
        attempts: The files to grade for each piece of work.
        refused: Files that were handed in for a piece of work but are no answer to it, with the cause.
        waiting: The files that may be a piece of work, once the teacher has settled them.
        questions: Why each file that needs settling does.
        strays: Everything else that the teacher should hear of.
        belongings: Each student's own files, which are all that their code may import.
        chosen: The attempts that the teacher says should count.
    """

    attempts: dict[Work, list[Upload]] = field(default_factory=lambda: defaultdict(list))
    refused: dict[Work, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    waiting: dict[Work, list[str]] = field(default_factory=lambda: defaultdict(list))
    questions: dict[str, str] = field(default_factory=dict)
    strays: list[tuple[str, str]] = field(default_factory=list)
    belongings: dict[str, list[Upload]] = field(default_factory=lambda: defaultdict(list))
    chosen: set[Upload] = field(default_factory=set)

    def choose(self, scores: Mapping[Upload, int | None], attempt: Attempt) -> Choice:
        """Return the attempt that counts, and ask the teacher about any whose order cannot be told."""
        choice = choose(scores, attempt, self.chosen)
        for upload in choice.undecided:
            self.questions[upload.file.name] = f"may be the {attempt} attempt; if it is, write 'counts: true'"
        return choice


def sort_returned(
    record: ClassRecord, source: Path, scratch: Path, rulings: Mapping[str, Ruling], skip: Collection[Path]
) -> Returned:
    """Sort the files in the folder or zip ``source``. Nothing is run.

    Args:
        record: The class.
        source: What the class returned.
        scratch: An empty folder to unpack into, which must last as long as the result is used.
        rulings: What the teacher has settled, which comes before all other evidence.
        skip: Paths to pass over.

    Raises:
        InputError: ``source`` cannot be read at all.
    """
    mentions = Mentions(record.students)
    download = Download(scratch, mentions.fit)
    download.read(source, skip)
    people, receipts = read_receipts(download.files)
    files = [file for file in download.files if file not in receipts]
    sorter = _Sorter(record, files, download.unopened, Returned(strays=download.unread))
    owners = {file: work[0] for file, work in sorter.inside.items() if file not in sorter.exercises}
    uploads = Senders(record.students, mentions, files, people).uploads(owners)
    return sorter.sort(uploads, rulings)


class _Sorter:
    def __init__(
        self, record: ClassRecord, files: list[File], unopened: Mapping[File, str], found: Returned
    ) -> None:
        self.unopened = unopened
        self.may_hold_work: list[tuple[Upload, Who, str]] = []
        self.found, self.topics = found, record.topics
        self.students = {student.folder: student for student in record.students}
        works = {
            sheet.id: (student.folder, number)
            for student in record.students
            for number, sheet in enumerate(student.sheets, 1)
        }
        self.inside: dict[File, Work] = {}
        self.exercises: set[File] = set()
        self.foreign: set[File] = set()
        self.settled: set[Upload] = set()
        for file in files:
            text = "" if file.suffix == ".py" else file.text()
            if ids := [each for each in _EXERCISE_ID.findall(text) if each in works]:
                self.inside[file] = works[ids[0]]
            if _SCENARIO_KEY.search(text):
                self.exercises.add(file)
            elif not ids and _SAVED_PLAN.search(text):
                self.foreign.add(file)

    def sort(self, uploads: list[Upload], rulings: Mapping[str, Ruling]) -> Returned:
        unused = set(rulings)
        for upload in uploads:
            name = PurePosixPath(upload.file.name)
            keys = [key for key in map(str, (name, *name.parents)) if key in rulings]
            unused -= set(keys)
            self._place(upload, [rulings[key] for key in keys])
        homes = {upload.sender for upload in uploads if upload.sender.fits}
        for work in list(self.found.attempts):
            self._keep_one_sender(work, [home for home in homes if home.student == work[0]])
        self._ask_about_unreadable()
        self.found.strays += [(name, "is settled, but is not among the files") for name in sorted(unused)]
        guessed = {
            f"{sender.title} as {self._labels([sender.student])}": None
            for sender in (upload.sender for upload in uploads if upload not in self.settled)
            if sender.student and not sender.fits
        }
        if guessed:
            cause = "these accounts are not on the roster, and were told only by the exercises in them"
            self.found.strays.append(("", f"{cause}: {'; '.join(guessed)}"))
        return self.found

    def _place(self, upload: Upload, rulings: list[Ruling]) -> None:
        file, found = upload.file, self.found
        ruled = next((ruling.student for ruling in rulings if ruling.student is not None), None)
        if ruled == "":
            return
        if ruled:
            self.settled.add(upload)
        if any(ruling.counts for ruling in rulings):
            found.chosen.add(upload)
        who, doubt = (frozenset([ruled]), "") if ruled else self._sender(upload)
        if file in self.unopened:
            self.may_hold_work.append((upload, who, self.unopened[file]))
            return
        owner, number = self.inside.get(file, (None, None))
        if file.suffix == ".py":
            number = CODE
        elif number is None:
            number = next((ruling.exercise for ruling in rulings if ruling.exercise), None)
            number = number or self._number(upload, who)
        if not doubt:
            found.belongings[min(who)].append(upload)
        if file in self.exercises or file in self.foreign:
            cause = (
                "is the exercise itself, not a plan for it"
                if file in self.exercises
                else "is a plan for an exercise that this class was not given"
            )
            if number and not doubt:
                found.refused[min(who), number][file.name] = cause
            elif not owner:
                found.strays.append((file.name, "belongs to no exercise of this class"))
        elif owner and who and owner not in who:
            cause = f"is a plan for an exercise of {self._labels([owner])}, but came from {self._labels(who)}"
            assert number is not None
            if not doubt:
                found.refused[min(who), number][file.name] = cause
            if ruled:
                found.strays.append((file.name, cause))
            else:
                self._ask(upload, cause, [owner], number)
        elif number is None and not self._is_plan(file, who):
            if who and file.suffix not in _NOTES:
                self.may_hold_work.append((upload, who, "cannot be read as a plan"))
            else:
                found.strays.append((file.name, "belongs to no exercise of this class"))
        elif doubt:
            self._ask(upload, doubt, [owner] if owner else who, number)
        elif number is None and len(self.topics) > 1:
            cause = f"is a plan by {self._labels(who)} that does not say which exercise it is for"
            self._ask(upload, f"{cause}; add 'exercise:' and its number", who, None)
        else:
            found.attempts[min(who), 1 if number is None else number].append(upload)

    def _ask_about_unreadable(self) -> None:
        """Leave a mark unsettled if it has no readable plan, but an unreadable file may hold one."""
        found = self.found
        for (folder, number), uploads in found.attempts.items():
            if number != CODE and all(
                each not in found.chosen and self._is_damaged(each.file, folder) for each in uploads
            ):
                for upload in uploads:
                    self._ask(upload, f"is damaged, or is not a plan; {_REMEDY}", [folder], number)
                uploads.clear()
        for upload, who, cause in self.may_hold_work:
            works = [(folder, number) for folder in who for number in range(1, len(self.topics) + 1)]
            lacking = [work for work in works if not found.attempts[work]]
            if upload.file in self.unopened and (lacking or upload.file.suffix == ".py"):
                lacking += [(folder, CODE) for folder in who]
            for folder, number in lacking:
                self._ask(upload, f"{cause}; {_REMEDY}", [folder], number)
            if not lacking:
                found.strays.append((upload.file.name, cause))

    def _is_damaged(self, file: File, folder: str) -> bool:
        """Tell an unreadable file, such as a picture or JSON cut short, from a plan with a mistake."""
        text = file.text().strip()
        if text.startswith("{"):
            with suppress(ValueError, RecursionError):
                json.loads(text)
                return False
        elif text and not text.startswith("%PDF") and not {"\0", "\ufffd"} & set(text):
            return False
        return not self._is_plan(file, frozenset([folder]))

    def _sender(self, upload: Upload) -> tuple[Who, str]:
        """Return who may have handed a file in, and the cause of doubt unless it is one student."""
        sender, named, points_to = upload.sender, upload.named, upload.points_to
        if sender.student:
            who = frozenset([sender.student])
            # An id inside outweighs the file's name. Without one, another's name on it is a disagreement.
            if upload.file in self.inside or sender.student in (points_to or named or who):
                return who, ""
            return who, f"came from {self._labels(who)}, but is named for {self._labels(points_to or named)}"
        if sender.trust:
            who = sender.fits or points_to or named
            whom = f"may be {self._labels(sender.fits)}" if sender.fits else "is not on the roster"
            return who, f"came from '{sender.title}', who {whom}"
        spellings = {frozenset(plain_words(self.students[each].name)) for each in named}
        who = (
            points_to if not named or (points_to and points_to <= named and self._alike(spellings)) else named
        )
        if len(who) == 1:
            return who, ""
        return who, f"may be by {self._labels(who)}" if who else "has no student's name in its path"

    @staticmethod
    def _alike(names: set[frozenset[str]]) -> bool:
        """Tell whether these are one name, give or take a middle name, and not those of different people."""
        return all(min(names, key=len) <= name for name in names)

    def _number(self, upload: Upload, who: Who) -> int | None:
        """Return the exercise that a file's name gives, by its topic or its number, if they agree."""
        name = COPY_NUMBER.sub("", upload.own_name) if upload.order is not None else upload.own_name
        text = f" {' '.join(plain_words(name))} "
        topics = [(number, " ".join(plain_words(topic))) for number, topic in enumerate(self.topics, 1)]
        if len(both := [number for number, topic in topics if f" {number} {topic} " in text]) == 1:
            return both[0]
        # A number that ends the name may count copies, unless a word says that it is the exercise's.
        text = f" {' '.join(plain_words(COPY_NUMBER.sub('', name)))} "
        for folder in who:
            text = text.replace(f" {' '.join(plain_words(folder))} ", " ")
        said = re.findall(r"(?:\b(?:exercise|ex|task|question|q) ?|^ )0?(\d+)\b", text)
        said = said or re.findall(r"(?i)\bexercise-(\d+)\b", upload.own_name)
        by_number = {int(each) for each in said} & {number for number, _ in topics}
        by_topic = {number for number, topic in topics if f" {topic} " in text}
        numbers = by_number & by_topic if by_number and by_topic else by_number | by_topic
        return min(numbers) if len(numbers) == 1 else None

    def _is_plan(self, file: File, who: Who) -> bool:
        """Tell whether a file of no telling name reads as a plan, and so is not a note or a picture."""
        for sheet in self.students[min(who or self.students)].sheets if self.students else ():
            with suppress(InputError, OSError):
                small = file.path.stat().st_size <= MAX_PLAN_BYTES
                if small and (load_plan(file.path, opening_problem(sheet.scenario)) != HELD).any():
                    return True
        return False

    def _keep_one_sender(self, work: Work, homes: list[Sender]) -> None:
        """Leave the attempts of one sender at most, so that nobody else's file can change the mark.

        ``homes`` are the accounts and folders that bear the student's name or id.
        """
        uploads = [upload for upload in self.found.attempts[work] if upload not in self.settled]
        # What lies deeper than the student's own account or folder may be inside someone else's.
        kept = [each for each in uploads if not any(home.is_outside(each.sender) for home in homes)]
        rivals = {upload.sender for upload in kept}
        kept = [each for each in kept if not any(rival.outranks(each.sender) for rival in rivals)]
        senders = {upload.sender.identity for upload in kept}
        if len(senders) > 1 and len({upload.file.text() or upload for upload in kept}) > 1:
            kept = []
        for upload in uploads:
            if upload not in kept:
                self.found.attempts[work].remove(upload)
                self.found.belongings[work[0]].remove(upload)
                cause = f"seems to be by {self._labels(work[:1])}, who also handed in from another place"
                self._ask(upload, cause, work[:1], work[1])

    def _ask(self, upload: Upload, cause: str, who: Collection[str], number: int | None) -> None:
        self.found.questions[upload.file.name] = cause
        for folder in who:
            for each in range(1, len(self.topics) + 1) if number is None else [number]:
                self.found.waiting[folder, each].append(upload.file.name)

    def _labels(self, who: Collection[str]) -> str:
        """Name students, with the handout folder of each who has a namesake."""
        names = [student.name for student in self.students.values()]
        return " or ".join(
            student.name + f" ({folder})" * (names.count(student.name) > 1)
            for folder, student in self.students.items()
            if folder in who
        )
