"""Two savings of compile time that rest on numba's private names. Each is left out if those have changed."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

_PUBLIC_OPTIONS = {"nogil", "error_model"}
_substitutes: list[object] = []  # numba refers to them only weakly


def known_options(options: dict[str, Any]) -> dict[str, Any]:
    """Return the compiler's ``options`` without the private ones that this version of numba would refuse."""
    known = set(_PUBLIC_OPTIONS)
    with suppress(Exception):
        from numba.core.registry import cpu_target

        known.update(dir(cpu_target.options))
    return {name: value for name, value in options.items() if name in known}


def call_instead(function: Callable[..., Any], kernel: Any) -> bool:
    """Have compiled code call ``kernel`` wherever it names ``function``, and return whether that worked."""
    with suppress(Exception):
        from numba import typeof

        kernel.get_call_template = partial(_without_literals, kernel.get_call_template)
        _substitutes.append(kernel)
        kernel.typingctx.insert_global(function, typeof(kernel))
        return bool(kernel.typingctx._get_global_type(function) == typeof(kernel))
    return False


def _without_literals(find: Callable[..., Any], *call: Any, **keywords: Any) -> Any:
    """Type a call by the plain types of its arguments. numba would compile again for a constant such as 0."""
    with suppress(Exception):
        from numba import types

        call = tuple(map(types.unliteral, call[0])), *call[1:]
    return find(*call, **keywords)
