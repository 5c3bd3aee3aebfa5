"""Copy a user's function with the constants that it reads, so that later changes do not reach the copy."""

import inspect
from collections.abc import Callable
from functools import partial
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from sim.threat.model import ThreatFunction


class Snapshot:
    """A model's ``function`` as it is now. Snapshots of the same code and constants are equal.

    It copies what numba would freeze: globals, closures, defaults, arrays and the attributes of modules.
    A comparison of answers cannot stand in for this, since a cut-off may move between two sampled pairs.
    """

    def __init__(self, model: ThreatFunction) -> None:
        self._readings: list[tuple[Callable[[], object], object]] = []
        self._arrays: list[tuple[Any, bytes]] = []
        self._contents: list[object] = []
        self._copies: dict[object, Any] = {}
        if isinstance(model, partial):
            for name in model.keywords:
                self._read(partial(model.keywords.get, name))
            model = _without_keywords(model)
        self.function: ThreatFunction = self._copy(model)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Snapshot) and self._contents == other._contents

    def __hash__(self) -> int:
        return hash(tuple(self._contents))

    def outdated(self) -> bool:
        """Tell whether anything that was copied has since been replaced or written to."""
        for read, value in self._readings:
            if read() is not value:
                return True
        return bool(self._arrays) and any(array.tobytes() != data for array, data in self._arrays)

    def _read(self, read: Callable[[], Any]) -> Any:
        self._readings.append((read, read()))
        return self._readings[-1][1]

    def _copy(self, value: Any, names: tuple[str, ...] = ()) -> Any:
        """Return a copy of a value, for code that uses these ``names``."""
        if is_users_function(value):
            return self._copy_function(value)
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in ("math", "numpy"):
            return self._copy_module(value, names)
        if isinstance(value, tuple):
            self._contents.append((type(value), len(value)))
            return tuple.__new__(type(value), [self._copy(item, names) for item in value])
        if isinstance(value, np.ndarray):
            self._arrays.append((value, value.tobytes()))
            self._contents.append((value.dtype, value.shape, self._arrays[-1][1]))
            return value.copy()
        plain = isinstance(value, int | float | complex | str | np.generic)
        self._contents.append((type(value), repr(value) if plain else id(value)))
        return value

    def _copy_function(self, function: Any) -> Any:
        code = self._read(partial(getattr, function, "__code__"))
        self._contents.append(code)
        if function not in self._copies:
            names, cells = _names_in(code), tuple(CellType() for _ in code.co_freevars)
            namespace = {"__name__": function.__module__}
            copy = self._copies[function] = FunctionType(code, namespace, function.__name__, None, cells)
            copy.__defaults__ = self._copy(self._read(partial(getattr, function, "__defaults__")), names)
            for cell, original in zip(cells, function.__closure__ or (), strict=True):
                cell.cell_contents = self._copy(
                    self._read(partial(getattr, original, "cell_contents")), names
                )
            for name in filter(function.__globals__.__contains__, names):
                namespace[name] = self._copy(self._read(partial(function.__globals__.get, name)), names)
        return self._copies[function]

    def _copy_module(self, module: ModuleType, names: tuple[str, ...]) -> Any:
        self._contents.append(module.__name__)
        if (module, names) not in self._copies:
            copy = self._copies[module, names] = ModuleType(module.__name__)
            vars(copy).update(vars(module))
            for name in filter(vars(module).__contains__, names):
                value = self._read(partial(vars(module).get, name))
                if callable(value):  # numba takes it only if it knows this very object
                    self._contents.append(id(value))
                else:
                    vars(copy)[name] = self._copy(value, names)
        return self._copies[module, names]


def is_users_function(value: object) -> bool:
    """Tell whether a value is a plain function that numba does not already know."""
    return isinstance(value, FunctionType) and not (value.__module__ or "").startswith(("numpy", "numba"))


def _names_in(code: CodeType) -> tuple[str, ...]:
    """Return the globals and attributes that some code names, and the functions defined within it."""
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return sum(inner, code.co_names)


def _without_keywords(model: "partial[float]") -> ThreatFunction:
    """Return a function that does what ``model`` does, since numba does not know ``partial``."""
    function, before = model.func, model.args
    bound = inspect.signature(function).bind(*before, None, **model.keywords)
    bound.apply_defaults()
    if bound.kwargs:
        raise TypeError("numba takes no keyword-only arguments")
    after = bound.args[len(before) + 1 :]
    return lambda pair: function(*(*before, pair, *after))
