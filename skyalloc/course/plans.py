"""Save a student's plan in a file that ``score`` reads and that can be handed in."""

import json
from collections.abc import Iterable
from pathlib import Path

from sim.scenario.model import Scenario
from skyalloc.course.file_names import safe_file_name
from skyalloc.course.lessons import fingerprint
from userfiles.atomic import write_text
from userfiles.overwrite import FileKind

FORMAT = "skyalloc-plan"
VERSION = 1
PLAN = FileKind("a saved plan", rb'\s*\{\s*"format":\s*"skyalloc-plan"')


def plan_file_name(scenario: Scenario, stem: str = "") -> str:
    """Return a name to suggest for the plan. ``stem`` is that of the scenario's file, if it has one."""
    return f"{stem or safe_file_name(scenario.name)}.plan.json"


def save_plan(path: str | Path, scenario: Scenario, pairs: Iterable[tuple[str, str]]) -> None:
    """Write the (shooter, target) of each missile, for the scenario's opening position.

    The file names its exercise, so it can be graded under any file name. It holds no score.
    """
    exercise = scenario.exercise
    data = {
        "format": FORMAT,
        "version": VERSION,
        "scenario": scenario.name,
        "exercise": exercise.id if exercise else fingerprint(scenario),
        "student": exercise.student if exercise else "",
        "assignment": [{"shooter": shooter, "target": target} for shooter, target in pairs],
    }
    write_text(path, json.dumps(data, ensure_ascii=False, indent=2) + "\n")
