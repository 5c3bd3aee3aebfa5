"""Hand a user's threat model to the compiled rules as a function pointer, so they are not compiled again."""

import ctypes
import logging
import math
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, overload

from sim.scenario.model import ThreatConstants
from sim.threat.model import ThreatFunction, ThreatModel
from sim.threat.pair import ThreatPair
from userfiles.kernel_cache import fingerprint

_FIELDS = len(ThreatPair._fields)
_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_double] * _FIELDS)


class Pointer:
    """The ``address`` of a model as a C function, which returns NaN where the model fails.

    It is the model compiled if numba can do that, and otherwise calls back into Python. An exception cannot
    pass through compiled code, so a callback keeps it in ``interruption`` if it is one such as Ctrl-C.
    """

    def __init__(self, model: ThreatModel) -> None:
        self.interruption: BaseException | None = None
        self._model, self._unused = model, ThreatConstants()
        function = getattr(model.function, "py_func", model.function)
        compiled = _compile(_Unchanged(function, model.label))
        self.compiled = compiled is not None
        self._c_function = compiled or _C_FUNCTION(self._call_back)
        self.address = ctypes.cast(getattr(compiled, "ctypes", self._c_function), ctypes.c_void_p).value

    def _call_back(self, *numbers: float) -> float:
        try:
            return self._model.threat(ThreatPair(*numbers), self._unused)
        except BaseException as error:
            self.interruption = None if isinstance(error, Exception) else error
            return math.nan


class _Unchanged:
    """A function as a key. numba freezes the globals that it reads, so a change to one makes another key."""

    def __init__(self, function: ThreatFunction, label: str) -> None:
        self.function, self.label = function, label
        self._key = id(function), fingerprint(function)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Unchanged) and self._key == other._key


@lru_cache(maxsize=64)
def _compile(model: _Unchanged) -> Any:
    """Return the model as a compiled C function. If it cannot be one, say so and return None."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            function = numba.njit(boundscheck=True)(model.function)

            @numba.cfunc(numba.float64(*[numba.float64] * _FIELDS))
            def guarded(a: float, b: float, c: float, d: float, e: float, f: float, g: float) -> float:
                try:
                    return function(ThreatPair(a, b, c, d, e, f, g)) + 0.0
                except Exception:
                    return math.nan

            return guarded
    except Exception:
        logging.getLogger(__name__).warning(
            "Note: threat model '%s' runs in Python, which is many times slower. numba can compile it if it "
            "uses only numbers, math and NumPy, and each function that it calls has @numba.njit.",
            model.label,
        )
        return None


def call_at(address: int, pair: ThreatPair) -> float:
    """Call the C function at ``address``, from a kernel or from Python."""
    return _C_FUNCTION(int(address))(*pair)


@overload(call_at, jit_options={"_nrt": False}, strict=False)  # type: ignore[typeddict-unknown-key]
def _call_at_in_kernels(address, pair) -> Callable[..., float]:  # type: ignore[no-untyped-def]
    return lambda address, pair: _call(address, pair)  # type: ignore[call-arg]


@intrinsic
def _call(context, address, pair) -> Any:  # type: ignore[no-untyped-def]
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * _FIELDS)
        numbers = [builder.extract_value(arguments[1], place) for place in range(_FIELDS)]
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), numbers)

    return numba.float64(address, pair), emit
