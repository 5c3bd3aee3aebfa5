"""Hand a user's threat model to the compiled rules as a function pointer, so they are not compiled again."""

import ctypes
import inspect
import logging
import math
import warnings
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from types import CellType, FunctionType
from typing import Any
from weakref import WeakSet

import numba
from llvmlite import ir
from numba.extending import intrinsic, overload

from sim.scenario.model import ThreatConstants
from sim.threat.model import ThreatFunction, ThreatModel
from sim.threat.pair import ThreatPair
from solvers.core.fingerprint import fingerprint
from solvers.core.private_numba import NO_ALLOCATION, known_options
from userfiles.plugin_imports import modules_of

_FIELDS = len(ThreatPair._fields)
_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_double))
"""It takes the address of a pair's numbers."""

_NOT_COMPILABLE: WeakSet[ThreatFunction] = WeakSet()


class Pointer:
    """The ``address`` of a model as a C function, which returns NaN where the model fails.

    It is the model compiled if numba can do that, and otherwise calls back into Python. An exception cannot
    pass through compiled code, so a callback keeps it in ``interruption`` if it is one such as Ctrl-C.
    """

    def __init__(self, model: ThreatModel) -> None:
        self.interruption: BaseException | None = None
        with modules_of(model.function):
            self._compiled = _compiled(model.function)
        self.compiled = self._compiled is not None
        if self.compiled:
            self.address = self._compiled.address
            return
        _note_slowness(model.label)
        answers = self._answers(model)
        next(answers)
        self._callback = _C_FUNCTION(answers.send)
        self.address = ctypes.cast(self._callback, ctypes.c_void_p).value

    def _answers(self, model: ThreatModel) -> Generator[float, Any, None]:
        """Yield the threat in each pair that is sent.

        A Ctrl-C that comes during compiled code is raised as soon as Python resumes. A function would then
        not have reached its ``try``, and the interruption would be lost. A generator resumes inside it.
        """
        unused = ThreatConstants()
        while True:
            try:
                numbers = yield math.nan
                while True:
                    numbers = yield model.threat(ThreatPair(*numbers[:_FIELDS]), unused)
            except GeneratorExit:
                return
            except BaseException as error:
                self.interruption = None if isinstance(error, Exception) else error


@cache
def _note_slowness(label: str) -> None:
    logging.getLogger(__name__).warning(
        "Note: threat model '%s' runs in Python, which is many times slower. It can be compiled if it is a "
        "function that uses only numbers, math, NumPy and other such functions.",
        label,
    )


@dataclass(frozen=True)
class _Version:
    """A function as a key. numba freezes the globals that it reads, so a change to one makes another key."""

    function: ThreatFunction = field(compare=False)
    fingerprint: str


def _compiled(model: ThreatFunction) -> Any:
    """Return the model as a compiled C function, or None if it cannot be one."""
    if not isinstance(model, FunctionType | partial) or model in _NOT_COMPILABLE:
        return None
    try:
        function = _without_keywords(model) if isinstance(model, partial) else model
        return _compile(_Version(function, fingerprint(function)))
    except Exception:
        _NOT_COMPILABLE.add(model)
        return None


def _without_keywords(model: "partial[float]") -> ThreatFunction:
    """Return a function that does what ``model`` does, since numba does not know ``partial``."""
    function, before = model.func, model.args
    bound = inspect.signature(function).bind(*before, None, **model.keywords)
    bound.apply_defaults()
    if bound.kwargs:
        raise TypeError("numba takes no keyword-only arguments")
    after = bound.args[len(before) + 1 :]
    return lambda pair: function(*(*before, pair, *after))


@lru_cache(maxsize=64)
def _compile(model: _Version) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        function = _jitted(model.function, {})

        @numba.cfunc(numba.float64(numba.types.CPointer(numba.float64)))
        def guarded(at: Any) -> float:
            try:
                return function(ThreatPair(at[0], at[1], at[2], at[3], at[4], at[5], at[6])) + 0.0
            except Exception:
                return math.nan

    return guarded


def _jitted(value: Any, done: dict[FunctionType, Any]) -> Any:
    """Return a compiled copy of a plain function, which calls such copies in turn. Leave all else alone."""
    if not isinstance(value, FunctionType) or (value.__module__ or "").startswith(("numpy", "numba")):
        return value
    if value not in done:
        names, cells = dict(value.__globals__), tuple(CellType() for _ in value.__closure__ or ())
        copy = FunctionType(value.__code__, names, value.__name__, value.__defaults__, cells)
        done[value] = numba.njit(boundscheck=True)(copy)
        names |= {name: _jitted(names[name], done) for name in value.__code__.co_names if name in names}
        for cell, original in zip(cells, value.__closure__ or (), strict=True):
            cell.cell_contents = _jitted(original.cell_contents, done)
    return done[value]


def call_at(address: int, pair: ThreatPair) -> float:
    """Call the C function at ``address``, from a kernel or from Python."""
    return _C_FUNCTION(int(address))((ctypes.c_double * _FIELDS)(*pair))


@overload(call_at, jit_options=known_options(NO_ALLOCATION), strict=False)  # type: ignore[arg-type]
def _call_at_in_kernels(address, pair) -> Callable[..., float]:  # type: ignore[no-untyped-def]
    return lambda address, pair: _call_with_address_of(address, pair)  # type: ignore[call-arg]


@intrinsic
def _call_with_address_of(context, address, pair) -> Any:  # type: ignore[no-untyped-def]
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        with builder.goto_entry_block():  # so that a loop of calls does not grow the stack
            numbers = builder.alloca(arguments[1].type)
        builder.store(arguments[1], numbers)
        kind = ir.FunctionType(ir.DoubleType(), [numbers.type])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), [numbers])

    return numba.float64(address, pair), emit
