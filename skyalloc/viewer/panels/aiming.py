"""Choose a shooter and a target by mouse or keyboard, on the map or in the table."""

from functools import partial
from typing import ClassVar

from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.panels.matrix import Matrix, PairAction
from skyalloc.viewer.ui.widgets import Action, Position
from skyalloc.viewer.view import View

_ARROWS = {"up": (-1, 0), "down": (1, 0), "left": (0, -1), "right": (0, 1)}


class AimingView(View):
    """A view in which the student aims missiles. ``shooter`` and ``target`` are the table's cursor."""

    matrix: Matrix
    dialogs: Dialogs
    shooter: str | None = None
    target: str | None = None

    help: ClassVar = {
        "aiming": {
            "Click, click": "Aim a blue missile at a red",
            "Right click": "Take a missile back",
            "Arrows": "Move in the table",
            "Enter  Backspace": "Aim there, take back",
        }
    }

    @property
    def cursor(self) -> tuple[str, ...]:
        """The chosen shooter, and its chosen target, as far as they are in the table."""
        if self.shooter not in self.matrix.blue:
            return ()
        return (self.shooter, self.target) if self.target in self.matrix.red else (self.shooter,)

    def assign(self, shooter: str, target: str) -> None:
        """Aim one more missile."""
        raise NotImplementedError

    def withdraw(self, shooter: str | None, target: str | None) -> bool:
        """Take back a missile, if there is one. None stands for any shooter or any target."""
        raise NotImplementedError

    def keys(self) -> dict[str, Action]:
        take_back = partial(self.at_cursor, self.withdraw)
        keys: dict[str, Action] = {key: partial(self._move, *step) for key, step in _ARROWS.items()}
        keys |= {"return": partial(self.at_cursor, self.assign), "backspace": take_back, "delete": take_back}
        return keys | {"escape": partial(self._point, None, None)}

    def at_cursor(self, action: PairAction) -> None:
        """Act on the pair under the cursor. If there is no cursor yet, show it."""
        if len(self.cursor) == 2:
            action(*self.cursor)
        else:
            self._move(0, 0)

    def pick(self, shooter: str, target: str) -> None:
        """Put the cursor on a pair, and aim a missile there."""
        self._point(shooter, target)
        self.assign(shooter, target)

    def click(self, pointer: Position) -> None:
        name = self._name_at(pointer)
        if name not in self.matrix.red:
            self._point(name, None)
        elif self.cursor:
            self.pick(self.cursor[0], name)
        else:
            self.dialogs.notify("Click a blue fighter first, then its target.")

    def context(self, pointer: Position) -> None:
        name = self._name_at(pointer)
        if name in self.matrix.blue:
            self.withdraw(name, None)
        elif name is not None and not self.withdraw(self.shooter, name):
            self.withdraw(None, name)

    def _point(self, shooter: str | None, target: str | None) -> None:
        self.shooter, self.target = shooter, target

    def _move(self, rows: int, columns: int) -> None:
        if self.matrix.values.size:
            self._point(*self.matrix.moved(self.cursor, rows, columns))

    def _name_at(self, pointer: Position) -> str | None:
        scene = View.scene(self)
        row = self.fighter_at(scene, pointer)
        return None if row is None else scene.ids[row]
