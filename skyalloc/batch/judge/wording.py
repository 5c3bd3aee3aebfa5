"""How the sentences of a verdict write names, targets and p-values."""

import math
import os
import shlex
import subprocess
from collections.abc import Iterable, Mapping

from skyalloc.batch.kinds import percent
from skyalloc.batch.store.records import Design

_NAMED = 4

ADDITIONS = {"repair": "repair", "greedy_start": "the greedy start", "polish": "local search"}
"""The settings that put something round a search, with the words for each."""


def listed(names: Iterable[str], word: str = "and") -> str:
    """Join names as ``a, b and c``. A long list ends in a count of the others."""
    shown = list(names)
    if len(shown) > _NAMED + 1:
        shown = [*shown[:_NAMED], f"{len(shown) - _NAMED} others"]
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} {word} {shown[-1]}"


def figures_for(figures: Mapping[str, str]) -> str:
    """Give a figure for each label, as in ``1% for a and b, 4% for c``."""
    labels: dict[str, list[str]] = {}
    for label, figure in figures.items():
        labels.setdefault(figure, []).append(label)
    parts = [f"{figure} for {listed(names)}" for figure, names in labels.items()]
    return ", ".join(parts if len(parts) <= _NAMED + 1 else [*parts[:_NAMED], "more for the others"])


def show_target(design: Design) -> str:
    """Name what a run has to reach."""
    return f"a gap of {percent(design.target_gap)}" if design.kind == "allocation" else "the best known value"


def show_p(p_value: float) -> str:
    """Format a p-value, with enough digits to show which side of the level it is on."""
    return "< 0.001" if p_value < 0.001 else f"{math.floor(p_value * 1000 + 1e-6) / 1000:.3f}"


def command_line(words: list[str]) -> str:
    """Join a command's words, quoted for this system's shell."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
