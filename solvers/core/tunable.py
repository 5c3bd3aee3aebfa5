"""How a parameter class declares which settings ``tune`` may change, and within what range."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from solvers.core.errors import SettingError
from solvers.core.protocol import Settings

_LOG_RATIO = 20


@dataclass(frozen=True)
class Tunable:
    """Marks a setting for ``tune``, as in ``population: Annotated[int, Tunable(2, 100)] = 30``.

    It does not limit what a user may set. A positive range whose top is 20 times its bottom, or more, is
    searched on a logarithmic scale. A ``bool`` or a ``Literal`` takes ``Tunable()``, and each of its values
    may be tried. In a class that marks nothing, every such setting is tuned, and so is every number that
    has both a lower and an upper bound.

    Attributes:
        low: The least value to try. By default it is the field's own lower bound.
        high: The greatest. By default it is the field's own upper bound.
    """

    low: float | None = None
    high: float | None = None


class Range(NamedTuple):
    """The values that one setting may take: its ``choices``, or else the numbers from ``low`` to ``high``."""

    low: float = 0
    high: float = 0
    whole: bool = False
    choices: tuple[Any, ...] = ()

    @property
    def log(self) -> bool:
        """Whether to search it on a logarithmic scale."""
        return 0 < _LOG_RATIO * self.low <= self.high


def declared_ranges(settings: type[Settings]) -> dict[str, Range]:
    """Return the range of each setting to tune. Raise ``SettingError`` for a mark that gives no range."""
    fields = settings.model_fields
    marks = {key: m for key, field in fields.items() for m in field.metadata if isinstance(m, Tunable)}
    ranges = {}
    for key in marks or fields:
        if found := _range(fields[key], marks.get(key, Tunable())):
            ranges[key] = found
        elif marks:
            raise SettingError(
                f"setting {key}: Tunable needs a bool, a Literal, or an int or float with a low value below "
                "a high one, both within the setting's own bounds"
            )
    return ranges


def _range(field: FieldInfo, mark: Tunable) -> Range | None:
    if field.annotation is bool:
        return Range(choices=(False, True))
    if get_origin(field.annotation) is Literal:
        return Range(choices=get_args(field.annotation))
    types = set(get_args(field.annotation) or [field.annotation]) - {type(None)}
    if types not in ({int}, {float}):
        return None
    whole = types == {int}
    least, most = _bounds(field, whole)
    low, high = least if mark.low is None else mark.low, most if mark.high is None else mark.high
    if not math.isfinite(high - low):
        return None
    if whole:
        low, high = math.ceil(low), math.floor(high)
    return Range(low, high, whole) if least <= low < high <= most else None


def _bounds(field: FieldInfo, whole: bool) -> tuple[float, float]:
    """Return the least and greatest value that a field allows. An open end moves in a little."""
    ends = {
        name: value
        for rule in field.metadata
        for name in ("ge", "gt", "le", "lt")
        if (value := getattr(rule, name, None)) is not None
    }
    least, most = ends.get("ge", ends.get("gt", -math.inf)), ends.get("le", ends.get("lt", math.inf))
    margin = 1 if whole else (most - least) / 1000 if math.isfinite(most - least) else 1e-12
    return least + margin * ("gt" in ends), most - margin * ("lt" in ends)
