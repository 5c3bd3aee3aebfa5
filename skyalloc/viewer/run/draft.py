"""A scenario being edited: always valid, with undo, and aware of what is unsaved."""

from collections import deque
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from sim.scenario.file import MAX_FILE_BYTES, bundled_scenarios, save_scenario
from sim.scenario.model import Scenario
from userfiles.documents.model import build_model
from userfiles.errors import InputError
from userfiles.text import read_text

Data = dict[str, Any]
"""A scenario as plain lists and dictionaries."""

_UNDO_DEPTH = 200


class Draft:
    """``path`` is the file that the scenario came from or was last saved to."""

    def __init__(self, scenario: Scenario, path: Path | None = None) -> None:
        self.scenario = self._saved = scenario
        self.path = path
        self.past: deque[Scenario] = deque(maxlen=_UNDO_DEPTH)
        self.future: list[Scenario] = []
        self._gesture: object = None

    @property
    def unsaved(self) -> bool:
        """Whether closing now would lose an edit."""
        return self.scenario is not self._saved and self.scenario != self._saved

    @property
    def bundled(self) -> bool:
        """Whether the scenario came from one of Skyalloc's own files."""
        return self.path is not None and self.path.resolve() in map(
            Path.resolve, bundled_scenarios().values()
        )

    @property
    def own_file(self) -> Path | None:
        """The file that Save may write to without asking where: the user's own YAML, never a bundled one."""
        if self.path is None or self.path.suffix.lower() not in (".yaml", ".yml"):
            return None
        return None if self.bundled else self.path

    def edit(self, change: Callable[[Data], object], gesture: object = None) -> None:
        """Apply ``change``, or raise ``InputError`` and keep the scenario as it was.

        Edits in a row with the same ``gesture``, such as the moves of one drag, are undone together.
        """
        data = self.scenario.model_dump(mode="json")
        change(data)
        edited = build_model(data, Scenario)
        if edited != self.scenario:
            if gesture is None or gesture is not self._gesture:
                self.past.append(self.scenario)
            self.scenario, self.future, self._gesture = edited, [], gesture

    def undo(self) -> None:
        """Take back the last edit."""
        if self.past:
            self.future.append(self.scenario)
            self.scenario, self._gesture = self.past.pop(), None

    def redo(self) -> None:
        """Make the last undone edit again."""
        if self.future:
            self.past.append(self.scenario)
            self.scenario = self.future.pop()

    def save(self, path: Path) -> None:
        """Write the scenario, whole or not at all."""
        save_scenario(self.scenario, path)
        self.path, self._saved = path, self.scenario


def has_annotations(path: Path) -> bool:
    """Tell whether a YAML file holds what saving over it would drop: comments, anchors or ``x-`` notes."""
    try:
        text = read_text(path, limit=MAX_FILE_BYTES)
        tokens = list(yaml.scan(text, yaml.SafeLoader))
    except (InputError, yaml.YAMLError):
        return False
    between, end = [], 0
    for before, token in pairwise(tokens):
        if isinstance(token, yaml.AnchorToken):
            return True
        if isinstance(token, yaml.ScalarToken):
            if isinstance(before, yaml.KeyToken) and token.value.lower().startswith("x-"):
                return True
            # The first line of a block of text is its header, which may carry a comment.
            start = (
                text.find("\n", token.start_mark.index)
                if token.style in ("|", ">")
                else token.start_mark.index
            )
            between.append(text[end:start])
            end = token.end_mark.index
    return "#" in "".join(between) + text[end:]
