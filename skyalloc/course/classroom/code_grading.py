"""Run each student's own allocator or policy in a batch sandbox, and grade it against thresholds."""

import math
import os
import re
import shutil
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Literal, NamedTuple

import numpy as np

from allocation.allocator import Allocator
from allocation.problem import AllocationProblem
from allocation.result import Allocation, relative_gap
from sim.engine.engagement import Engagement
from sim.policies.names import find_policy
from sim.scenario.file import load_scenario
from sim.scenario.model import Scenario
from skyalloc.batch.workers.sandbox import Request, Sandboxes
from skyalloc.batch.workers.watchdog import Watchdog
from skyalloc.course.classroom.attempts import COPY_NUMBER, Attempt
from skyalloc.course.classroom.class_record import Student
from skyalloc.course.classroom.returned import CODE, Returned
from skyalloc.course.classroom.senders import Upload
from skyalloc.course.file_names import on_disk
from skyalloc.course.practice.attempt import best_plan
from skyalloc.sources import load_problem
from solvers.core.errors import SettingError, SolverError

_MEMORY_MB = 2048
_PROOF_SECONDS = 60.0
_ROUNDING = 1e-9
_UNSAFE = re.compile(r'[<>:"\\|?*\x00-\x1f]|^[. ]+$')
_DEFAULT_SOURCE = {"allocator": "paper-5v16", "policy": "default"}
_CONTROL = {"allocator": "greedy", "policy": "instant"}


@dataclass(frozen=True)
class CodeTask:
    """Which code of each student's to run, and how to mark it.

    An allocator's figure is its mean gap in percent, and a policy's is its mean score. Lower is better.

    Attributes:
        kind: ``allocator`` or ``policy``.
        name: The name of the function or class in each student's file.
        sources: The scenarios to run it on, or for an allocator also matrices.
        thresholds: The mark is the share of these that the figure is at or under. With none, the one to meet
            is the figure of ``greedy`` or ``instant`` on the same runs.
        seeds: How many seeds to run on each source.
        timeout: The seconds after which a run fails.

    Raises:
        SettingError: One of these is not allowed.
    """

    kind: Literal["allocator", "policy"]
    name: str
    sources: Sequence[str | Path] = ()
    thresholds: Sequence[float] = ()
    seeds: int = 10
    timeout: float = 20.0

    def __post_init__(self) -> None:
        if self.kind not in _CONTROL:
            raise SettingError.unknown("kind of code", self.kind, _CONTROL)
        if not self.name.isidentifier():
            raise SettingError(
                f"give the name that each student's {self.kind} has in their file, not '{self.name}'"
            )
        if self.seeds < 1 or not 0 < self.timeout <= 86_400 or not all(map(math.isfinite, self.thresholds)):
            raise SettingError(
                "seeds must be 1 or more, the timeout above 0 and at most a day, and thresholds finite"
            )


class CodeMark(NamedTuple):
    """One student's code. ``score`` is the percentage of the thresholds that its ``figure`` meets."""

    status: Literal["graded", "failed", "duplicate", "missing", "unsettled"]
    score: int = 0
    figure: float | None = None
    file: str = ""
    note: str = ""


class CodeResults(NamedTuple):
    """The marks by student's folder, with the thresholds in force and a plain control on the same runs."""

    task: CodeTask
    sources: tuple[str, ...]
    thresholds: tuple[float, ...]
    control: str
    control_figure: float
    marks: dict[str, CodeMark]

    @property
    def measure(self) -> str:
        """What the figure is."""
        return "mean gap, %" if self.task.kind == "allocator" else "mean score"


class _Case(NamedTuple):
    """What to run on. ``optimum`` is that of a problem; a scenario has none."""

    name: str
    given: AllocationProblem | Scenario
    optimum: float = 0.0


def grade_code(
    task: CodeTask,
    students: Sequence[Student],
    files: Returned,
    attempt: Attempt,
    progress: Callable[[int, int], None],
) -> CodeResults:
    """Run the control, then each student's file in a process that no other student's has run in."""
    cases = [_case(task, source) for source in task.sources or [_DEFAULT_SOURCE[task.kind]]]
    control = _figure(_CONTROL[task.kind], cases, task)
    thresholds, marks = tuple(sorted(task.thresholds, reverse=True)) or (control,), {}
    for done, student in enumerate(students, 1):
        marks[student.folder] = _mark(task, cases, thresholds, student.folder, files, attempt)
        progress(done, len(students))
    return CodeResults(
        task, tuple(case.name for case in cases), thresholds, _CONTROL[task.kind], control, marks
    )


def _case(task: CodeTask, source: str | Path) -> _Case:
    if task.kind == "policy":
        return _Case(Path(source).name, load_scenario(source))
    problem = load_problem(source)
    return _Case(Path(source).name, problem, best_plan(problem, time_limit=_PROOF_SECONDS).lower_bound or 0.0)


def _mark(
    task: CodeTask,
    cases: list[_Case],
    thresholds: tuple[float, ...],
    student: str,
    files: Returned,
    attempt: Attempt,
) -> CodeMark:
    # The other files may be modules that it imports.
    uploads = files.attempts[student, CODE]
    defines = re.compile(rf"^((def|class)\s+{task.name}\b|{task.name}\s*[:=])", re.MULTILINE)
    entries = [upload for upload in uploads if defines.search(upload.file.text())]
    if not entries and (waiting := files.waiting[student, CODE]):
        return CodeMark("unsettled", note=f"no mark until you settle {'; '.join(waiting)}")
    marks = {}
    for upload in entries or uploads:
        name = upload.file.name
        with TemporaryDirectory(prefix="skyalloc-", ignore_cleanup_errors=True) as folder:
            path = Path(folder).resolve()
            try:
                path = _set_apart(upload, files.belongings[student], path)
                figure = _figure(f"{path}:{task.name}", cases, task)
            except OSError as error:
                marks[upload] = CodeMark("failed", file=name, note=f"cannot be read: {error.strerror}")
            except SolverError as error:
                cause = str(error).replace(f"{path.parent}{os.sep}", "").encode(errors="replace").decode()
                marks[upload] = CodeMark("failed", file=name, note=cause)
            else:
                met = sum(figure <= threshold + _ROUNDING for threshold in thresholds)
                marks[upload] = CodeMark("graded", round(100 * met / len(thresholds)), figure, name)
    if not marks:
        return CodeMark("missing", note="no Python file")
    scores = {upload: None if mark.figure is None else mark.score for upload, mark in marks.items()}
    choice = files.choose(scores, attempt)
    counted = marks[choice.counted]
    if len(marks) == 1 or counted.figure is None:
        return counted
    listed = "; ".join(f"{mark.file} ({mark.note or f'{mark.score}%'})" for mark in marks.values())
    return counted._replace(
        status="unsettled" if choice.undecided else "duplicate", note=f"{choice.reason}: {listed}"
    )


def _set_apart(entry: Upload, belongings: list[Upload], folder: Path) -> Path:
    """Copy a program and its author's files beside it into ``folder``, so that it can import nobody else's.

    They get back the names that the student gave them. Of several copies, the nearest upload's is taken.
    """
    home = PurePosixPath(entry.own_name).parent

    def distance(upload: Upload) -> tuple[bool, float]:
        return upload is not entry, abs((upload.order or 0) - (entry.order or 0))

    for upload in sorted(belongings, key=distance, reverse=True):
        name = PurePosixPath(upload.own_name)
        if upload.sender is entry.sender and name.is_relative_to(home):
            given = name.relative_to(home).as_posix()
            for each in {given, given if upload.order is None else COPY_NUMBER.sub("", given)}:
                path = folder.joinpath(*(on_disk(_UNSAFE.sub("_", part)) for part in each.split("/")))
                with suppress(*[OSError] * (upload is not entry)):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(upload.file.path, path)
    return folder / on_disk(_UNSAFE.sub("_", PurePosixPath(entry.own_name).name))


def _figure(contender: str, cases: list[_Case], task: CodeTask) -> float:
    """Return the mean over every case and seed, or raise ``SolverError`` at the first run that fails."""
    figures = []
    with closing(Sandboxes()) as sandboxes:
        for case in cases:
            for seed in range(task.seeds):
                reply = sandboxes.call(
                    Request(0, _run, (contender, case.given, seed), task.timeout, _MEMORY_MB)
                )
                where = f"on {case.name}, seed {seed}"
                if reply.error is not None:
                    raise SolverError(reply.error if reply.unloadable else f"{where}: {reply.error}")
                if isinstance(case.given, Scenario):
                    figures.append(float(reply.value))
                    continue
                # Only the plan comes back, and it is scored here.
                plan = Allocation(case.given, np.array(reply.value, np.int64))
                if not plan.feasible:
                    raise SolverError(f"{where}: {plan.broken_limits[0]}")
                figures.append(100 * relative_gap(plan.objective, case.optimum))
    return fmean(figures)


def _run(
    watchdog: Watchdog, contender: str, given: AllocationProblem | Scenario, seed: int
) -> list[int] | int:
    """Return an allocator's plan, or a policy's score. The timeout is for the run, less compiling."""
    from skyalloc.batch.workers.compilation import without_compilation

    def work(progress: object) -> list[int] | int:
        watchdog.resume()
        if isinstance(given, AllocationProblem):
            return Allocator(contender).solve(given, seed).plan.tolist()
        find_policy(contender)
        *_, last = Engagement(given, seed=seed, policy=contender)
        return last.score

    return without_compilation(contender, watchdog, work)
