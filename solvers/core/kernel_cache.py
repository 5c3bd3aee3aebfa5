"""Keep compiled kernels on disk, in place of numba's own cache. Any fault in it costs only time.

numba's cache watches a kernel's own file alone, and stops the run if an entry is damaged. Here an entry
starts with a checksum of its content and of all the code and constants that went into it, wherever those
are defined. An entry that does not match is compiled again and overwritten. The folder is numba's choice:
``NUMBA_CACHE_DIR``, else ``__pycache__``, else the user's cache folder.
"""

import gc
import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache, NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps

_CHECKSUM_BYTES = 32
_LONGEST_WAIT_S = 15
_LIBRARIES = {"numpy", "numba", "math", "builtins"}  # their versions stand for their code


class KernelCache(NullCache):
    """The entries of one kernel: a file for each signature, processor and set of library versions."""

    def __init__(self, function: Any, options: dict[str, Any], on_miss: Callable[[], None]) -> None:
        self._function, self._options, self._on_miss = function, options, on_miss
        self._until_compiled = ExitStack()

    def compile(self, dispatcher_compile: Callable[[Any], Any], sig: Any) -> Any:
        """Run numba's own ``compile``, which calls the methods below, and then undo what a miss set up."""
        with global_compiler_lock, self._until_compiled:
            return dispatcher_compile(sig)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the stored kernel, or None to have it compiled. If another process is at that, wait."""
        target_context.refresh()
        if (stored := self._load(sig, target_context)) is not None:
            return stored
        self._on_miss()
        if gc.isenabled():  # collecting among the compiler's objects would take a tenth of its time
            gc.disable()
            self._until_compiled.callback(gc.enable)
        with suppress(Exception):
            from filelock import FileLock

            path = self._path(sig, target_context.codegen()).with_suffix(".lock")
            self._until_compiled.enter_context(FileLock(path, timeout=_LONGEST_WAIT_S))
        return self._load(sig, target_context)

    def _load(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            stored = self._path(sig, target_context.codegen()).read_bytes()
            content = stored[_CHECKSUM_BYTES:]
            if stored[:_CHECKSUM_BYTES] == self._checksum(sig, content):
                return CompileResult._rebuild(target_context, *pickle.loads(content))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Store a kernel if that can be done. One that holds addresses is of no use to another process."""
        if cres.library.has_dynamic_globals:
            return
        with suppress(Exception):
            path, content = self._path(sig, cres.codegen), dumps(cres._reduce())
            partial = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
            try:
                partial.write_bytes(self._checksum(sig, content) + content)
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)

    def _path(self, sig: Any, codegen: Any) -> Path:
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        variant = repr(
            (sig, self._options, codegen.magic_tuple(), versions, vars(numba.config)["BOUNDSCHECK"])
        )
        name = f"{self._function.__module__.rpartition('.')[2]}.{self._function.__name__}"
        folder = FunctionCache(self._function).cache_path
        return Path(folder, f"{name}.{hashlib.sha256(variant.encode()).hexdigest()[:16]}.kernel")

    def _checksum(self, sig: Any, content: bytes) -> bytes:
        fields = [getattr(argument, "fields", None) for argument in sig]  # of named tuples
        source = repr((self._options, fields, fingerprint(self._function)))
        return hashlib.sha256(source.encode() + content).digest()


def fingerprint(function: Any) -> str:
    """Return text that changes with the code of ``function``, and with each global that it reads."""
    return repr(list(_ingredients(function, set())))


def _ingredients(value: Any, seen: set[object]) -> Iterator[object]:
    """Yield all that decides the machine code for ``value``, following the functions that it calls."""
    if isinstance(value, numba.core.dispatcher.Dispatcher):
        yield sorted(value.targetoptions.items())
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
