"""Save the plan made in Practise. In a test, warn of one that would get 0, and go on to the next exercise."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from allocation.formats.plan_file import load_plan
from sim.scenario.file import load_scenario
from sim.scenario.model import Scenario
from skyalloc.course.practice.attempt import Attempt
from skyalloc.course.practice.plans import PLAN, answers_another, save_plan, suggested_path
from skyalloc.viewer.dialogs.basic import Dialogs, Message
from skyalloc.viewer.dialogs.files import SaveDialog
from skyalloc.viewer.opening import Opening
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.ui.widgets import Action
from userfiles.errors import InputError
from userfiles.overwrite import holds_other_kind


@dataclass(eq=False)
class HandingIn:
    """The plan file of the scenario on show, and the test that follows it."""

    run: CurrentRun
    dialogs: Dialogs
    opening: Opening

    def __post_init__(self) -> None:
        stem = self.run.draft.path.stem if self.run.draft.path else ""
        self._file = suggested_path(self.run.folder, self.run.session.scenario, stem)

    @cached_property
    def next_test(self) -> Path | None:
        """The same student's next test in this folder, by the files' names, if there is one."""
        path, student = self.run.draft.path, _student(self.run.session.scenario)
        if path is None:
            return None
        later = (each for each in path.parent.glob(f"*{path.suffix}") if _order(each) > _order(path))
        for each in sorted(later, key=_order):
            with suppress(InputError, OSError):
                if (scenario := load_scenario(each)).test_mode and _student(scenario) == student:
                    return each
        return None

    def save(self, attempt: Attempt, then: Action = lambda: None) -> None:
        """Ask where to save the plan, after a warning if it would get 0 in a test.

        Args:
            attempt: The student's plan.
            then: What to do once the file is written.
        """
        ask = partial(self._ask_where, attempt.pairs, then)
        if self.run.testing and (attempt.broken_limits or not attempt.pairs):
            cause = f"It breaks a limit.\n{attempt.status().text}" if attempt.pairs else "It aims no missile."
            self.dialogs.open(Message("This plan would get 0", cause, {"Save anyway": ask}, "Go back"))
        else:
            ask()

    def open_next_test(self, attempt: Attempt) -> None:
        """Open the next test, after offering to save ``attempt`` if its file does not hold it."""
        if self.next_test is None:
            return
        onward = partial(self.opening.open_file, self.next_test)
        if attempt.pairs and not self._is_saved(attempt):
            choices = {"Save it first": partial(self.save, attempt, onward), "Go on without saving": onward}
            text = "Only a saved plan can be handed in. This one has not been saved as it now stands."
            self.dialogs.open(Message("Save your plan?", text, choices))
        else:
            onward()

    def _is_saved(self, attempt: Attempt) -> bool:
        try:
            saved = load_plan(self._file, attempt.problem)
        except (InputError, OSError):
            return False
        return sorted(attempt.problem.pairs(saved)) == sorted(attempt.pairs)

    def _ask_where(self, pairs: list[tuple[str, str]], then: Action) -> None:
        scenario = self.run.session.scenario

        def write(path: Path) -> None:
            save_plan(path, scenario, pairs)
            self._file = path
            self.dialogs.notify(f"Saved {path.name}{self._advice()}", seconds=8)
            then()

        def loss(path: Path) -> str:
            if answers_another(path, scenario):
                return "It holds the answer to another exercise, which would be lost."
            return f"It is not {PLAN.name}." if holds_other_kind(path, PLAN) else ""

        formats = {
            ".json": "Your plan, to hand in" + " or to give to 'skyalloc score'" * (not self.run.testing)
        }
        self.dialogs.open(SaveDialog(self.dialogs, "Save your plan", self._file, formats, write, loss))

    def _advice(self) -> str:
        if self.run.testing:
            return ". Hand in that file"
        advice = "" if self.run.draft.path else ". Ctrl+S saves the exercise, which 'score' needs too"
        return advice + (
            "" if self.run.session.built_in_threats else ". Give 'score' the same --threat-model"
        )


def _student(scenario: Scenario) -> str:
    return scenario.exercise.student if scenario.exercise else ""


def _order(path: Path) -> list[str | int]:
    """Return a key that sorts exercise 10 after exercise 9."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]
