"""How a parameter class declares which settings ``tune`` may change, and within what range."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from solvers.core.errors import SettingError
from solvers.core.protocol import Settings

_LOG_RATIO = 20
_ENDS = ("ge", "gt", "le", "lt")


@dataclass(frozen=True)
class Tunable:
    """Marks a setting for ``tune``, as in ``population: Annotated[int, Tunable(2, 100)] = 30``.

    It does not limit what a user may set. A ``bool`` or a ``Literal`` takes ``Tunable()``, and each of its
    values may be tried. In a class that marks nothing, every such setting is tuned, and so is every number
    that has both a lower and an upper bound.

    Attributes:
        low: The least value to try. By default it is the field's own lower bound.
        high: The greatest. By default it is the field's own upper bound.
        log: Whether to search on a logarithmic scale, which needs a positive range. By default that is done
            if ``high`` is 20 times ``low``, or more.
    """

    low: float | None = None
    high: float | None = None
    log: bool | None = None


class Range(NamedTuple):
    """The values that one setting may take: its ``choices``, or else the numbers from ``low`` to ``high``."""

    low: float = 0
    high: float = 0
    whole: bool = False
    log: bool = False
    choices: tuple[Any, ...] = ()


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
                "a high one, both within the setting's own bounds, and above 0 for a logarithmic scale"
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
    bounds = {
        end: getattr(rule, end)
        for rule in field.metadata
        for end in _ENDS
        if getattr(rule, end, None) is not None
    }
    least, most = bounds.get("ge", bounds.get("gt", -math.inf)), bounds.get("le", bounds.get("lt", math.inf))
    low, high = least if mark.low is None else mark.low, most if mark.high is None else mark.high
    if not math.isfinite(high - low):
        return None
    margin = 1 if whole else (high - low) / 1000  # by which an end that the field excludes moves in
    low, high = low + margin * (low == bounds.get("gt")), high - margin * (high == bounds.get("lt"))
    if whole:
        low, high = math.ceil(low), math.floor(high)
    log = 0 < _LOG_RATIO * low <= high if mark.log is None else mark.log
    return Range(low, high, whole, log) if least <= low < high <= most and (low > 0 or not log) else None
