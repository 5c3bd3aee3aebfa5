"""Save a student's plan in a file that ``score`` reads and that can be handed in."""

import itertools
import json
from collections.abc import Iterable
from pathlib import Path

from sim.scenario.model import Scenario
from skyalloc.course.file_names import safe_file_name
from skyalloc.course.practice.lessons import fingerprint
from userfiles.atomic import write_text
from userfiles.overwrite import FileKind

FORMAT = "skyalloc-plan"
VERSION = 1
PLAN = FileKind("a saved plan", rb'\s*\{\s*"format":\s*"skyalloc-plan"')


def plan_file_name(scenario: Scenario, stem: str = "") -> str:
    """Return a name to suggest for the plan. ``stem`` is that of the scenario's file, if it has one."""
    return f"{stem or safe_file_name(scenario.name)}.plan.json"


def suggested_path(folder: Path, scenario: Scenario, stem: str = "") -> Path:
    """Return where to suggest saving the plan: never over the answer to another exercise."""
    first = plan_file_name(scenario, stem)
    numbered = (first.removesuffix(".plan.json") + f"-{n}.plan.json" for n in itertools.count(2))
    paths = (folder / name for name in itertools.chain([first], numbered))
    return next(path for path in paths if not answers_another(path, scenario))


def answers_another(path: Path, scenario: Scenario) -> bool:
    """Tell whether a file holds a plan that was saved for another exercise, or by another student."""
    try:
        saved = json.loads(path.read_bytes())
        return saved["format"] == FORMAT and any(saved[key] != own for key, own in _owner(scenario).items())
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return False


def save_plan(path: str | Path, scenario: Scenario, pairs: Iterable[tuple[str, str]]) -> None:
    """Write the (shooter, target) of each missile, for the scenario's opening position.

    The file names its exercise, so it can be graded under any file name. It holds no score.
    """
    data = {
        "format": FORMAT,
        "version": VERSION,
        "scenario": scenario.name,
        **_owner(scenario),
        "assignment": [{"shooter": shooter, "target": target} for shooter, target in pairs],
    }
    write_text(path, json.dumps(data, ensure_ascii=False, indent=2) + "\n")


def _owner(scenario: Scenario) -> dict[str, str]:
    exercise = scenario.exercise
    return {
        "exercise": exercise.id if exercise else fingerprint(scenario),
        "student": exercise.student if exercise else "",
    }
