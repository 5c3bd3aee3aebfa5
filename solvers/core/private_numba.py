"""Savings of compile time that rest on numba's private names. Each is left out if those have changed."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

# Options that leave out what a kernel does not need. Pass them through ``known_options``.
NO_ALLOCATION = {"_nrt": False}
NO_C_CALLER = {"no_cfunc_wrapper": True}
NO_PYTHON_CALLER = {"no_cpython_wrapper": True}

_PUBLIC_OPTIONS = {"nogil", "error_model"}
_substitutes: list[object] = []  # numba refers to them only weakly


def known_options(options: dict[str, Any]) -> dict[str, Any]:
    """Return the compiler's ``options`` without the private ones that this version of numba would refuse."""
    known = set(_PUBLIC_OPTIONS)
    with suppress(Exception):
        from numba.core.registry import cpu_target

        known.update(dir(cpu_target.options))
    return {name: value for name, value in options.items() if name in known}


def keep_to_signature(kernel: Any, signature: str | None) -> None:
    """Compile ``kernel`` for a ``signature`` and no other. Failing that, it is compiled for each caller's."""
    with suppress(Exception):
        if signature and not kernel.signatures:
            kernel.compile(signature)
            kernel.disable_compile()


def call_instead(function: Callable[..., Any], kernel: Any, signature: str | None = None) -> bool:
    """Have compiled code call ``kernel`` wherever it names ``function``, and return whether that worked."""
    with suppress(Exception):
        from numba import typeof

        kernel.get_call_template = partial(_type_call, kernel, signature, kernel.get_call_template)
        _substitutes.append(kernel)
        kernel.typingctx.insert_global(function, typeof(kernel))
        return bool(kernel.typingctx._get_global_type(function) == typeof(kernel))
    return False


def _type_call(
    kernel: Any, signature: str | None, find: Callable[..., Any], *call: Any, **keywords: Any
) -> Any:
    """Type a call by the plain types of its arguments. numba would compile again for a constant such as 0."""
    keep_to_signature(kernel, signature)
    with suppress(Exception):
        from numba import types

        call = tuple(map(types.unliteral, call[0])), *call[1:]
    return find(*call, **keywords)
