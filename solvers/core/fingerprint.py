"""Describe all that decides a function's machine code, so that stale code can be told from fresh."""

from collections.abc import Iterator
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

_LIBRARIES = {"numpy", "numba", "math", "builtins"}  # their versions stand for their code


def fingerprint(function: Any) -> str:
    """Return text that changes with the code of ``function``, and with each global that it reads."""
    return repr(list(_ingredients(function, set())))


def functions_in(function: Any) -> list[str]:
    """Return the module and name of ``function``, and of each that it calls, directly or not."""
    seen: set[Any] = set()
    list(_ingredients(function, seen))
    return sorted(f"{each.__module__}.{each.__name__}" for each in seen)


def _ingredients(value: Any, seen: set[object]) -> Iterator[object]:
    """Yield all that decides the machine code for ``value``, following the functions that it calls."""
    if is_jitted(value):
        yield sorted(getattr(value, "targetoptions", {}).items())
        value = value.py_func
    if isinstance(value, FunctionType) and (value.__module__ or "").partition(".")[0] not in _LIBRARIES:
        yield value.__qualname__
        if value not in seen:
            seen.add(value)
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            used = _globals_used(value.__code__, value.__globals__)
            yield from _ingredients((value.__code__, value.__defaults__, *cells, *used), seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_argcount
        yield from _ingredients(value.co_consts, seen)
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for item in value:
            yield from _ingredients(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.descr, value.shape, value.tobytes()
    elif isinstance(value, type):
        yield value.__name__, getattr(value, "_fields", None), issubclass(value, Enum) and list(value)
    else:
        yield getattr(value, "__name__", value)


def _globals_used(code: CodeType, namespace: dict[str, Any]) -> Iterator[object]:
    """Yield the globals that ``code`` may read, and what it may read from modules among them."""
    for name in code.co_names:
        value = namespace.get(name)
        yield value
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in _LIBRARIES:
            yield from (vars(value).get(attribute) for attribute in code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_used(constant, namespace)
