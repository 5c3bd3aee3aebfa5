"""The bundled lessons, and what a scenario is as a lesson: its topic, its opening view and its identity."""

import hashlib
import json
import re
from pathlib import Path

from sim.scenario.file import bundled_scenarios
from sim.scenario.model import Scenario, ViewName

TOPICS = {
    "distance": "Beyond missile range, a shot weakens with distance",
    "angle": "Where a fighter points matters more than how near it is",
    "speed": "A fast target is a greater threat, and harder to hit",
    "second-shot": "Where a spare missile does the most good",
    "greedy-fails": "The best single shot can spoil the plan",
    "wait-and-see": "Keep missiles back until the first results are seen",
}
"""What exercises can be made about, in the order of the lessons, with a line about each."""

_LESSON_PREFIX = "lesson-"


def lessons() -> dict[str, Path]:
    """Return the bundled lessons in order, by titles such as ``Lesson 1: distance``."""
    return {
        re.sub(r"(\d+) ", r"\1: ", name.replace("-", " ").capitalize(), count=1).replace(
            "qbit", "Q-bit"
        ): path
        for name, path in bundled_scenarios().items()
        if name.startswith(_LESSON_PREFIX)
    }


def opening_view(scenario: Scenario, path: Path | None = None) -> ViewName:
    """Return the view to open in. Without the key ``view``, a file named ``lesson-*`` opens in Practise."""
    if scenario.test_mode:
        return "practice"
    named_lesson = path is not None and path.name.startswith(_LESSON_PREFIX)
    return scenario.view or ("practice" if named_lesson else "watch")


def named_topic(scenario: Scenario) -> str:
    """Return the topic that the scenario names, in lower case, or else nothing."""
    return scenario.exercise.topic.lower() if scenario.exercise else ""


def topic_of(scenario: Scenario) -> str | None:
    """Return the scenario's topic, if it is one that exercises can be made about."""
    topic = named_topic(scenario)
    return topic if topic in TOPICS else None


def fingerprint(scenario: Scenario) -> str:
    """Return 16 hex digits that change with the problem, and not with its title, text or file name."""
    posed = scenario.model_dump(include={"blue", "red", "threat", "limits", "stages"}, exclude_defaults=True)
    return hashlib.sha256(json.dumps(posed, sort_keys=True).encode()).hexdigest()[:16]
