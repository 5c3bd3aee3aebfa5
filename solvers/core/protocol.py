"""What a solver is: the ask/tell protocol, its parameters and its presets."""

from collections.abc import Callable, Collection, Generator, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from solvers.core.errors import SettingError
from solvers.core.problem import Array, Mask, Scored


@dataclass(frozen=True, eq=False)
class Task:
    """All that a solver is told about its problem.

    Attributes:
        lower: The least value of each variable.
        upper: The greatest.
        integer: Whether each variable is a whole number.
        evaluations: The budget, by which a solver may pace itself.
        categorical: Whether the variables are labels, such as targets, so that near values are not alike.
        equality_tolerance: How far from 0 an equality may be and still hold.
        start: A point that is worth starting from, and has been evaluated already. It may be None.
    """

    lower: Array
    upper: Array
    integer: Mask
    evaluations: int
    categorical: bool = False
    equality_tolerance: float = 1e-4
    start: Array | None = None

    @property
    def size(self) -> int:
        """The number of variables."""
        return len(self.lower)


class Solver(Protocol):
    """Proposes points and learns from their scores.

    Two attributes are optional: ``generation``, the count of finished generations where one takes
    several batches, and ``angles``, a (population, n) array of Q-bit angles for the window to draw.
    """

    def ask(self) -> Array:
        """Return the next (P, n) batch of points inside the task's box."""

    def tell(self, scored: Scored) -> None:
        """Take the scores of the whole last batch.

        Args:
            scored: The points as they were evaluated, with their objectives and violations.
        """


Stages = Generator[Array, Scored, None]

Observer = Callable[..., None]
"""Is called as ``observer(operator, **facts)`` after each operator. It must copy the arrays that it keeps."""


class StagedSolver:
    """Ask and tell for a method written as one loop, with ``scored = yield points`` for each evaluation."""

    generation = 0
    observer: Observer | None = None
    _running: Stages | None = None
    _points: Array

    def stages(self) -> Stages:
        """Yield batches without end: the driver decides when to stop."""
        raise NotImplementedError

    def ask(self) -> Array:
        if self._running is None:
            self._running = self.stages()
            self._points = next(self._running)
        return self._points

    def tell(self, scored: Scored) -> None:
        if self._running is None:
            raise RuntimeError("tell() needs an ask() before it")
        self._points = self._running.send(scored)


class Settings(BaseModel):
    """Frozen values that check themselves and refuse unknown names."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def updated(self, changes: Mapping[str, object]) -> Self:
        """Return a copy with some settings changed.

        Args:
            changes: The new values by name. Each may be text, as typed after ``--set``.

        Raises:
            SettingError: A name is unknown, or a value is not allowed.
        """
        known = type(self).model_fields
        for key in changes:
            if key not in known:
                raise SettingError.unknown("setting", key, known)
        try:
            return self.model_validate({**self.model_dump(), **changes})
        except ValidationError as error:
            causes = (
                f"setting {fault['loc'][0]}={fault['input']}: {fault['msg']}"
                if fault["loc"]
                else fault["msg"]
                for fault in error.errors()
            )
            raise SettingError("; ".join(causes)) from None


class Parameters(Settings):
    """The base of every solver's parameter class."""

    generations: int | None = Field(default=None, ge=1, description="Stop after this many generations")


def unknown_preset(name: str, known: Collection[str]) -> SettingError:
    """Return the error for a preset that is not among ``known``."""
    if name != "search":
        return SettingError.unknown("preset", name, known)
    return SettingError(
        "the preset 'search' is an allocator's tuned search for one best plan, with repair but no polish, "
        f"so it has no meaning here: use {' or '.join(known)}"
    )


@dataclass(frozen=True)
class Method:
    """A solver with its presets, which can be used wherever an allocator or a solver is named.

    Attributes:
        build: Makes the ``Solver`` for one search, as ``build(task, parameters, rng)``.
        presets: The ``Parameters`` of each preset, by name.
        categorical_presets: These replace the presets of the same name on problems whose variables are
            labels, such as allocation. On those, a method with no ``search`` of its own uses its ``tuned``.
    """

    build: Callable[[Task, Any, np.random.Generator], Solver]
    presets: Mapping[str, Parameters] = field(
        default_factory=lambda: {"paper": Parameters(), "tuned": Parameters()}
    )
    categorical_presets: Mapping[str, Parameters] = field(default_factory=dict)

    def preset(self, name: str, *, categorical: bool = False) -> Parameters:
        """Return the parameters of a preset.

        Args:
            name: The preset's name.
            categorical: Whether the problem's variables are labels.

        Raises:
            SettingError: There is no such preset.
        """
        presets = {**self.presets, **self.categorical_presets} if categorical else self.presets
        if categorical and "tuned" in presets:
            presets = {"search": presets["tuned"], **presets}
        if name not in presets:
            raise unknown_preset(name, presets)
        return presets[name]
