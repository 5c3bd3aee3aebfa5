"""Group the contenders of a study by preset, so that methods are compared like with like."""

import re

from skyalloc.batch.store.records import Contender, Design

PRESET_TITLES = {
    "paper": "as printed",
    "search": "with repair, no local search",
    "tuned": "with every addition",
}
"""What the verdict and the figures call each preset, plainest first."""


def preset_groups(design: Design) -> dict[str, list[int]]:
    """Return the contenders of each preset, plainest preset first, if several each hold several methods.

    A contender that has no presets, such as ``greedy``, joins the last group.
    """
    members = {
        preset: [index for index, each in enumerate(design.contenders) if each.preset == preset]
        for preset in PRESET_TITLES
    }
    groups = {preset: indices for preset, indices in members.items() if indices}
    if sum(len(indices) > 1 for indices in groups.values()) < 2:
        return {}
    groups[next(reversed(groups))] += [
        i for i, each in enumerate(design.contenders) if each.preset not in groups
    ]
    return groups


def method_label(contender: Contender) -> str:
    """Return a contender's label without its preset: ``ga`` for ``ga (paper)``."""
    preset = re.escape(contender.preset)
    return re.sub(rf" \({preset}\)$|(?<= \(){preset}, ", "", contender.label) if preset else contender.label


def method_labels(design: Design, contenders: list[int]) -> dict[int, str]:
    """Return short labels for a group's contenders, or their own if two would then be the same."""
    short = {index: method_label(design.contenders[index]) for index in contenders}
    distinct = len(set(short.values())) == len(short)
    return short if distinct else {index: design.contenders[index].label for index in contenders}
