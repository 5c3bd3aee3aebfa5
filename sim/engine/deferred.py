"""A base for a frozen dataclass with fields that are worked out only when they are first read."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self


class _Stored:
    __slots__ = ("__dict__", "_later")


_stored = vars(_Stored)["__dict__"]


class DeferredFields(_Stored):
    """To a reader, ``vars`` and ``pickle``, an instance is the same as one made with all its fields."""

    _later: dict[str, Callable[[], object]]

    @classmethod
    def deferring(cls, later: dict[str, Callable[[], object]], known: dict[str, object]) -> Self:
        """Return an instance with the ``known`` fields, and a function for each of the others."""
        made = object.__new__(cls)
        _stored.__set__(made, known)
        object.__setattr__(made, "_later", later)
        return made

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    if not TYPE_CHECKING:  # or mypy would accept any misspelt field

        def __getattr__(self, name: str) -> Any:
            if name == "_later":
                return {}
            if name not in self._later:
                raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'")
            return _stored.__get__(self).setdefault(name, self._later[name]())

        @property
        def __dict__(self) -> dict[str, Any]:
            for name in self._later:
                getattr(self, name)
            return _stored.__get__(self)
