"""Hand a user's threat model to the compiled rules as a function pointer, so they are not compiled again."""

import copy
import ctypes
import logging
import math
from collections.abc import Callable, Generator, Sequence
from functools import cache, partial
from types import FunctionType
from typing import Any, Self

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, overload

from sim.scenario.model import ThreatConstants
from sim.threat.compiled_copy import SPREAD, CompiledCopy, copies_of, python_answer, same
from sim.threat.model import CopyDiffersError, ThreatModel
from sim.threat.pair import ThreatPair
from sim.threat.snapshot import Snapshot
from solvers.core.errors import SolverError
from solvers.core.private_numba import NO_ALLOCATION, known_options
from solvers.core.problem import Array
from userfiles.plugin_imports import modules_of

_FIELDS = len(ThreatPair._fields)
_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_double))
"""It takes the address of a pair's numbers."""

_PROBES = 16
"""This many of the opening pairs, and of the spread, are asked again to see whether a model has changed."""


class Pointer:
    """One run's model as a C function at ``address``, which returns NaN where the model fails.

    It is a compiled copy, if that gives Python's answers on the ``opening`` pairs and on the spread. Such a
    copy keeps the constants that the run began with. Otherwise it calls back into Python. An exception cannot
    pass through compiled code, so a callback keeps it in ``interruption`` if it is one such as Ctrl-C.
    """

    def __init__(self, model: ThreatModel, opening: Array = SPREAD[:0]) -> None:
        self._model, self._turn, self._changed = model, 0, False
        self._opening = opening[:: len(opening) // _PROBES + 1].copy()
        probes = np.concatenate([self._opening, SPREAD[:_PROBES]])
        self._probes = list(map(ThreatPair._make, probes.tolist()))
        self._expected = self._ask(self._probes)
        self._snapshot: Snapshot | None = None
        self._copy = None if getattr(model.function, "in_python", False) else self._true_copy(opening, probes)
        self.compiled = self._copy is not None
        if not (self.compiled or self._as_expected(self._ask(self._probes))):
            self._probes, self._expected = [], []  # it draws random numbers, so no change can be told
        self._connect()

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin._connect()
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = copy.copy(self)
        twin._model = copy.deepcopy(self._model, memo)
        twin._connect()
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        # An address means nothing in another process, where the model's constants may be different too.
        return Pointer, (self._model, self._opening), self._expected

    def __setstate__(self, expected: list[float]) -> None:
        self._changed = not self._as_expected(expected)

    def outdated(self, opening: Array | None = None) -> bool:
        """Tell whether a new run, which may have other ``opening`` pairs, needs a new pointer."""
        if self._copy is None or self._snapshot is None:
            return self._changed or not self._as_expected(self._ask(self._probes))
        if opening is not None:
            self._copy.compare(opening)
        if self._changed or self._copy.difference or self._snapshot.outdated():
            return True
        # One probe, for what no snapshot sees. A compiled model imports nothing, so it can be called bare.
        return not same(python_answer(self._model.function, self._probes[0]), self._expected[0])

    def check_unchanged(self, *, thorough: bool = False) -> None:
        """Raise if the model is no longer that of the run's start. Unless ``thorough``, ask one probe."""
        if not self.compiled and self._probes:
            self._turn = (self._turn + 1) % len(self._probes)
            asked = slice(None) if thorough else slice(self._turn, self._turn + 1)
            self._changed |= not all(map(same, self._ask(self._probes[asked]), self._expected[asked]))
        if self._changed:
            raise SolverError(
                f"threat model '{self._model.label}' no longer gives the answers that it gave when this run "
                "began, and a run cannot mix two models. Change its constants only between runs."
            )

    def check_answer(self, numbers: Sequence[float], answer: float) -> None:
        """Raise unless the model, as it was at the run's start, gives this answer to a pair's numbers."""
        if self._copy is None:
            self.check_unchanged(thorough=True)
        elif not self._copy.agrees(numbers, answer):
            raise CopyDiffersError(
                f"threat model '{self._model.label}' {self._copy.difference}. A run cannot mix the two, "
                "so it has stopped. To have the model run in Python, put "
                f"`{self._model.short_name}.in_python = True` after its definition."
            )

    def _true_copy(self, opening: Array, probes: Array) -> CompiledCopy | None:
        """Return a compiled copy that gives Python's answers, or else say why there is none."""
        try:
            if isinstance(self._model.function, FunctionType | partial):
                self._snapshot = Snapshot(self._model.function)
        except (TypeError, ValueError):  # such as a partial with keyword-only arguments
            pass
        with modules_of(self._model.function):
            if self._snapshot is None or not (copies := copies_of(self._snapshot)):
                _note(self._model.label, _HOW_TO_COMPILE)
                return None
            if not (copies[0].difference or self._as_expected(copies[0].answers(probes))):
                copies[0] = CompiledCopy(self._snapshot)  # it may read something that no snapshot sees
        found = copies[0]
        if not found.difference:
            found.compare(opening)
        if not found.difference and self._as_expected(found.answers(probes)):
            return found
        _note(self._model.label, f"It {found.difference or 'gives other answers when compiled'}.")
        return None

    def _ask(self, pairs: list[ThreatPair]) -> list[float]:
        function = self._model.function
        with modules_of(function), np.errstate(all="ignore"):
            return [python_answer(function, pair) for pair in pairs]

    def _as_expected(self, answers: list[float]) -> bool:
        return answers == self._expected or all(map(same, answers, self._expected))

    def _connect(self) -> None:
        self.interruption: BaseException | None = None
        if self._copy is not None:
            self.address: int | None = self._copy.address
            return
        answers = self._answers(self._model)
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


_HOW_TO_COMPILE = (
    "It can be compiled if it is a function that uses only numbers, math, NumPy and other such functions."
)


@cache
def _note(label: str, cause: str) -> None:
    logging.getLogger(__name__).warning(
        "Note: threat model '%s' runs in Python, which is many times slower. %s", label, cause
    )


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
