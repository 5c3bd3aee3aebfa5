"""Compile hot loops with numba, which is imported only when a kernel is defined.

A first start waits for the compiler, so choose the narrowest decorator that fits. Allocation, array
expressions, slice assignment and sorting each add tenths of a second, and so does each further type of an
argument: a read-only array is not a writable one.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

Records = NDArray[np.void]
Record = Any
"""One row of an array of ``record_type``. Its fields are attributes, and writing one changes the array."""

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_listeners: list[Callable[[], None]] = []
_new_parts: list[Callable[..., Any]] = []
_kernels: dict[Callable[..., Any], Any] = {}
_part_kernels: list[object] = []  # numba refers to them only weakly
_registering = threading.Lock()


def record_type(floats: str = "", integers: str = "", flags: str = "") -> np.dtype[np.void]:
    """Return the type of a record that kernels can read and write, given the names of its fields."""
    kinds = (floats, np.float64), (integers, np.int64), (flags, np.bool_)
    fields = [(name, kind) for names, kind in kinds for name in names.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def compiled(function: Kernel) -> Kernel:
    """Return a function that numba compiles on its first call, and caches on disk where it can.

    Args:
        function: A function that numba can compile. Other threads may run while it does.
    """
    return _kernel(function, _OPTIONS)


def compiled_in_place(function: Kernel) -> Kernel:
    """Like ``compiled``, for a kernel that makes and returns no array. It compiles and runs faster."""
    return _kernel(function, {**_OPTIONS, "_nrt": False})


def kernel_part(function: Kernel) -> Kernel:
    """Let kernels call ``function``, which makes and returns no array. From Python it runs uncompiled.

    This imports no compiler: numba hears of the function when the next kernel is defined.
    """
    _new_parts.append(function)
    if "solvers.core.kernel_cache" in sys.modules:  # some kernel is defined already, and may call this
        _register_parts()
    return function


def as_kernel(part: Kernel, *, brief: bool = False) -> Kernel:
    """Return a ``kernel_part`` compiled, for Python to call.

    For a ``brief`` job that is not worth a wait for the compiler, it is the part itself until it is compiled.
    """
    if part not in _kernels and not brief:
        _kernels[part] = compiled_in_place(part)
    return _kernels.get(part, part)


def for_one_signature(kernel: Kernel, signature: str) -> Kernel:
    """Compile ``kernel`` now and never again. Other arguments are converted, as writable to read-only."""
    dispatcher: Any = kernel
    if hasattr(dispatcher, "compile"):
        from numba.core.sigutils import normalize_signature

        dispatcher.compile(normalize_signature(signature)[0])
        dispatcher.disable_compile()
    return kernel


@contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Call back, from any thread, before each kernel that is compiled because the cache lacks it."""
    _listeners.append(callback)
    try:
        yield
    finally:
        _listeners.remove(callback)


def _announce() -> None:
    for callback in tuple(_listeners):
        callback()


def _register_parts() -> None:
    """Have kernels see each new part as a kernel of its own, compiled and cached once for all its callers."""
    from numba import types
    from numba.core.typing.templates import infer_global

    with _registering:
        while _new_parts:
            part = _new_parts.pop()
            kernel: Any = _dispatcher(part, {**_OPTIONS, "_nrt": False, "no_cpython_wrapper": True})
            if kernel is not part:
                kernel.get_call_template = partial(_without_literals, kernel.get_call_template)
                _part_kernels.append(kernel)
                infer_global(part, types.Dispatcher(kernel))


def _without_literals(find: Callable[..., Any], arguments: Any, keywords: Any) -> Any:
    """Type a call by the plain types of its arguments. numba would compile again for a constant such as 0."""
    from numba import types

    return find(tuple(map(types.unliteral, arguments)), keywords)


def _kernel(function: Kernel, options: dict[str, Any]) -> Kernel:
    _register_parts()
    return _dispatcher(function, options)


def _dispatcher(function: Kernel, options: dict[str, Any]) -> Kernel:
    import numba

    from solvers.core.kernel_cache import KernelCache

    kernel: Any = numba.njit(**options)(function)
    if kernel is not function:  # NUMBA_DISABLE_JIT leaves the function as it is
        kernel._cache = KernelCache(function, options, _announce)
        kernel.compile = partial(kernel._cache.compile, kernel.compile)
    return cast(Kernel, kernel)
