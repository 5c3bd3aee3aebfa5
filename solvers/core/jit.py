"""Compile hot loops. Importing this module imports numba, so only kernel modules do."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(function: Kernel) -> Kernel:
    """Compile ``function`` on first call, release the GIL in it, and cache it where that is possible."""
    try:
        return cast(Kernel, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(Kernel, numba.njit(nogil=True, error_model="numpy")(function))
