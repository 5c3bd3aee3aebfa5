"""Compile hot loops with numba, which is imported only when a kernel is defined.

A first start waits for the compiler, so choose the narrowest decorator that fits. Allocation, array
expressions, slice assignment and sorting each add tenths of a second, and so does each further type of an
argument: a read-only array is not a writable one.

This module uses only numba's public names. The private ones are in ``kernel_cache`` and ``private_numba``.
If a version of numba lacks those, kernels give the same answers, but are compiled at every start.
"""

import logging
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from solvers.core import private_numba
from solvers.core.compile_events import waiting_for_kernel
from solvers.core.garbage import collector_paused

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

Records = NDArray[np.void]
Record = Any
"""One row of an array of ``record_type``. Its fields are attributes, and writing one changes the array."""

_OPTIONS = {"nogil": True, "error_model": "numpy", **private_numba.NO_C_CALLER}
_new_parts: list[Callable[..., Any]] = []
_kernels: dict[Callable[..., Any], Any] = {}
_entry_signatures: dict[Callable[..., Any], str | None] = {}
_entry_kernels: dict[Callable[..., Any], Any] = {}
_any_kernel_defined = threading.Event()
_registering = threading.Lock()


def record_type(floats: str = "", integers: str = "", flags: str = "") -> np.dtype[np.void]:
    """Return the type of a record that kernels can read and write, given the names of its fields."""
    kinds = (floats, np.float64), (integers, np.int64), (flags, np.bool_)
    return record_of([(name, kind) for names, kind in kinds for name in names.split()])


def record_of(fields: list[tuple[str, Any]]) -> np.dtype[np.void]:
    """Return the type of a record with these names and types, whose fields are attributes in Python too."""
    return np.dtype((np.record, np.dtype(fields, align=True)))


def compiled(function: Kernel) -> Kernel:
    """Return a function that numba compiles on its first call, and caches on disk where it can.

    Args:
        function: A function that numba can compile. Other threads may run while it does.
    """
    return _kernel(function, _OPTIONS)


def compiled_in_place(function: Kernel) -> Kernel:
    """Like ``compiled``, for a kernel that makes and returns no array. It compiles and runs faster."""
    return _kernel(function, {**_OPTIONS, **private_numba.NO_ALLOCATION})


def kernel_part(function: Kernel) -> Kernel:
    """Let kernels call ``function``, which makes and returns no array. From Python it runs uncompiled.

    This imports no compiler: numba hears of the function when the next kernel is defined.
    """
    _new_parts.append(function)
    if _any_kernel_defined.is_set():  # it may call this part
        _register_parts()
    return function


def entry_part(signature: str | None = None) -> Callable[[Kernel], Kernel]:
    """Mark a ``kernel_part`` that Python also calls through ``as_kernel``. One compilation then serves both.

    With a ``signature``, it is compiled for that alone. Arguments are converted, as writable to read-only.
    """

    def mark(function: Kernel) -> Kernel:
        _entry_signatures[function] = signature
        return kernel_part(function)

    return mark


def as_kernel(part: Kernel, *, brief: bool = False) -> Kernel:
    """Return a ``kernel_part`` compiled, for Python to call.

    For a ``brief`` job that is not worth a wait for the compiler, it is the part itself until it is compiled.
    """
    if part not in _kernels and not brief:
        with waiting_for_kernel():
            kernel = compiled_in_place(part)  # which registers the parts
            kernel = _entry_kernels.get(part, kernel)
            private_numba.keep_to_signature(kernel, _entry_signatures.get(part))
        _kernels[part] = kernel
    return _kernels.get(part, part)


def _register_parts() -> None:
    """Have kernels see each new part as a kernel of its own, compiled and cached once for all its callers."""
    from numba.extending import register_jitable

    with _registering:
        while _new_parts:
            part = _new_parts.pop()
            options = {**_OPTIONS, **private_numba.NO_ALLOCATION}
            if part in _entry_signatures:
                kernel = _entry_kernels[part] = _dispatcher(part, options)
            else:
                kernel = _dispatcher(part, {**options, **private_numba.NO_PYTHON_CALLER})
            signature = _entry_signatures.get(part)
            if kernel is not part and not private_numba.call_instead(part, kernel, signature):
                register_jitable(**private_numba.known_options(options))(part)


def _kernel(function: Kernel, options: dict[str, Any]) -> Kernel:
    _any_kernel_defined.set()
    with collector_paused():  # the first kernel imports numba
        _register_parts()
        return _dispatcher(function, options)


def _dispatcher(function: Kernel, options: dict[str, Any]) -> Kernel:
    import numba

    options = private_numba.known_options(options)
    kernel: Any = numba.njit(**options)(function)
    if kernel is not function:  # NUMBA_DISABLE_JIT leaves the function as it is
        try:
            from solvers.core.kernel_cache import KernelCache

            KernelCache(kernel, options).attach()
        except Exception:
            # numba's own cache is no substitute: it misses a change in another file, and runs the old code.
            _note_no_cache(numba.__version__)
    return cast(Kernel, kernel)


@cache
def _note_no_cache(version: str) -> None:
    logging.getLogger(__name__).warning(
        "Note: compiled code cannot be kept with numba %s, so every start compiles it again. "
        "An earlier numba or a later Skyalloc will start faster.",
        version,
    )
