"""Compile hot loops with numba, which is imported only when a kernel is defined.

A first start waits for the compiler, so choose the narrowest decorator that fits. Allocation, array
expressions, slice assignment and sorting each add tenths of a second, and so does each further type of an
argument: a read-only array is not a writable one.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar, cast

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_listeners: list[Callable[[], None]] = []


def compiled(function: Kernel) -> Kernel:
    """Compile ``function`` on first call, release the GIL in it, and cache it where that is possible."""
    return _kernel(function, _OPTIONS)


def compiled_in_place(function: Kernel) -> Kernel:
    """Like ``compiled``, for a kernel that makes and returns no array. It compiles and runs faster."""
    return _kernel(function, {**_OPTIONS, "_nrt": False})


def kernel_part(function: Kernel) -> Kernel:
    """Let kernels call ``function``, which makes and returns no array. From Python it runs uncompiled."""
    from numba.extending import register_jitable

    return cast(Kernel, register_jitable(**_OPTIONS, _nrt=False)(function))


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


def _kernel(function: Kernel, options: dict[str, Any]) -> Kernel:
    import numba

    from userfiles.kernel_cache import KernelCache

    kernel: Any = numba.njit(**options)(function)
    if kernel is not function:  # NUMBA_DISABLE_JIT leaves the function as it is
        kernel._cache = KernelCache(function, options, _announce)
        kernel.compile = partial(kernel._cache.compile, kernel.compile)
    return cast(Kernel, kernel)
