"""Make a frozen dataclass quickly, for the few that an engagement makes on every tick."""

from typing import Any, TypeVar

_Frozen = TypeVar("_Frozen")


def with_fields(kind: type[_Frozen], values: dict[str, Any]) -> _Frozen:
    """Return an instance that takes ``values`` as its own. No constructor runs, so nothing is checked."""
    made = object.__new__(kind)
    object.__setattr__(made, "__dict__", values)
    return made
