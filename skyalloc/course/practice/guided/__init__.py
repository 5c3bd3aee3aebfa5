"""Lessons on how the algorithms work, in steps whose numbers and right answers come from the scenario."""

from skyalloc.course.practice.guided.bounds import BoundLesson
from skyalloc.course.practice.guided.lesson import GuidedLesson
from skyalloc.course.practice.guided.rotation import RotationLesson
from skyalloc.course.practice.guided.stuck import StuckLesson

GUIDED: dict[str, type[GuidedLesson]] = {
    "stuck-search": StuckLesson,
    "qbit-rotation": RotationLesson,
    "proof-by-bound": BoundLesson,
}
"""The lesson that each of these values of a scenario's ``exercise.topic`` asks for."""
