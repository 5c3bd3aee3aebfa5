"""What grading a class gives: a mark for each exercise of each student, and what to look at."""

from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Literal, NamedTuple

from allocation.result import Allocation, relative_gap
from skyalloc.course.classroom.class_record import Sheet, Student
from skyalloc.course.classroom.code_grading import CodeMark, CodeResults
from skyalloc.course.practice.marks import Scale

MarkStatus = Literal["graded", "duplicate", "breaks a limit", "broken", "missing", "unsettled"]


class Problem(NamedTuple):
    """Something for the teacher to look at. ``student`` and ``file`` are empty where they are not known."""

    student: str
    file: str
    text: str


@dataclass(frozen=True)
class Mark:
    """What a student earned on one exercise.

    Attributes:
        sheet: The exercise, with its ``id`` and ``scenario``.
        best: The optimal plan.
        status: Whether the plan was graded, or why not.
        score: The mark, in percent.
        plan: The student's plan, if one could be read.
        file: The file that it came from.
        note: Anything that the teacher should know about it.
        tempting: Whether the student chose the tempting answer.
        scale: How the threat that a plan leaves is turned into a mark.
    """

    sheet: Sheet
    best: Allocation
    status: MarkStatus
    score: int = 0
    plan: Allocation | None = None
    file: str = ""
    note: str = ""
    tempting: bool = False
    scale: Scale | None = field(default=None, compare=False, repr=False)
    """What the plan was marked on, kept so that the student's page need not solve the exercise again."""

    @property
    def gap(self) -> float | None:
        """The fraction by which the plan exceeds the optimum, as ``score`` reports it."""
        if self.plan is None or not self.plan.feasible:
            return None
        return relative_gap(self.plan.objective, self.best.objective)


@dataclass(frozen=True)
class StudentGrades:
    """One student's marks.

    Attributes:
        student: Who it is, with their ``name``, ``id`` and ``folder``.
        marks: A ``Mark`` for each exercise.
        code: The mark of their code, if it was run.
    """

    student: Student
    marks: tuple[Mark, ...]
    code: CodeMark | None = None

    @property
    def mean(self) -> float:
        """The mean score over all the exercises."""
        return fmean(mark.score for mark in self.marks)

    @property
    def settled(self) -> bool:
        """Whether the mean is final, with no mark that waits on the teacher."""
        return all(mark.status != "unsettled" for mark in self.marks)


class ChangedCell(NamedTuple):
    """A cell of the gradebook that got a mark. Rows count from 1, as in a spreadsheet."""

    row: int
    student: str
    old: str
    new: str


class FilledGradebook(NamedTuple):
    """What was done with the teacher's gradebook.

    Attributes:
        path: The filled copy.
        column: The heading of the column that was filled.
        out_of: The mark of a perfect set.
        changed: Each cell that differs from the teacher's file.
        unmatched_rows: The first cells of each row that matched nobody, by its number.
        without_row: The students for whom no row was found.
        unsettled: The students whose cells were left alone, since a mark of theirs is unsettled.
    """

    path: Path
    column: str
    out_of: float
    changed: list[ChangedCell]
    unmatched_rows: dict[int, str]
    without_row: list[str]
    unsettled: list[str]


@dataclass(frozen=True)
class Grades:
    """The marks of a whole class, with everything that the teacher should look at.

    Attributes:
        topics: The topic of each exercise in a set.
        students: Each student's marks, in the order of the roster.
        problems: What went wrong or was unclear, each with its student, file and text.
        code: The figures of the students' code, if it was run.
        level: The class's level. It is None for a class made by 0.2.0.
    """

    topics: tuple[str, ...]
    students: tuple[StudentGrades, ...]
    problems: tuple[Problem, ...]
    code: CodeResults | None = None
    level: int | None = None
    settle: Path | None = None
    """The file in which to settle what was unclear, if anything was."""
    gradebook: FilledGradebook | None = None
    """What was done with the teacher's gradebook, if one was given."""
    title: str = ""
    """What tells this class's columns of marks from another's: its folder's name, and a short code."""
