"""Keep compiled kernels on disk, in place of numba's own cache. Any fault in it costs only time.

numba's cache watches a kernel's own file alone, and stops the run if an entry is damaged. Here an entry
starts with a checksum of its content and of all the code and constants that went into it, wherever those
are defined. An entry that does not match is compiled again and overwritten.

This module is built on numba's private names. ``jit`` does without it if it cannot be imported or attached.
"""

import hashlib
import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature

from solvers.core.cache_folders import CHECKSUM_BYTES, is_writable, searched_folders
from solvers.core.compile_events import KernelUse, announce_compiling, log_use, waiting_for_kernel
from solvers.core.fingerprint import fingerprint, functions_in
from solvers.core.garbage import collector_paused

_LONGEST_WAIT_S = 60

_under_way: list["KernelCache"] = []
"""The kernel that Python has called, and then the parts inside it that are being loaded or compiled."""


class KernelCache(NullCache):
    """The entries of one kernel: a file for each signature, processor and set of library versions."""

    def __init__(self, kernel: Any, options: dict[str, Any]) -> None:
        self._kernel, self._function = kernel, kernel.py_func
        self._options = options
        self._numbas_compile, self._no_cache = kernel.compile, kernel._cache
        self._until_compiled = ExitStack()

    def attach(self) -> None:
        """Have the kernel use this cache."""
        self._kernel.compile = self._compile

    @waiting_for_kernel()
    def _compile(self, sig: Any, *more: Any, **keywords: Any) -> Any:
        """Run numba's own ``compile``, which calls the methods below. If that fails, run it without them."""
        with suppress(Exception), global_compiler_lock, self._until_compiled:
            _under_way.append(self)
            self._until_compiled.callback(_under_way.pop)
            self._kernel._cache = self
            self._until_compiled.callback(setattr, self._kernel, "_cache", self._no_cache)
            types = normalize_signature(sig)[0] if isinstance(sig, str) else sig
            return self._numbas_compile(types, *more, **keywords)
        return self._numbas_compile(sig, *more, **keywords)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the stored kernel, or None to have it compiled. If another process is at that, wait."""
        if (stored := self._load(sig, target_context)) is not None:
            return stored
        announce_compiling()
        self._until_compiled.enter_context(collector_paused())
        target_context.refresh()  # the compiler's own imports, which need not wait for the lock
        with suppress(Exception):
            from filelock import FileLock

            path = self._path_to_write(sig, target_context.codegen()).with_suffix(".lock")
            self._until_compiled.enter_context(FileLock(path, timeout=_LONGEST_WAIT_S))
        return self._load(sig, target_context)

    def _load(self, sig: Any, target_context: Any) -> Any:
        for path in self._paths(sig, target_context.codegen()):
            with suppress(Exception):
                stored = path.read_bytes()
                content = stored[CHECKSUM_BYTES:]
                if stored[:CHECKSUM_BYTES] == self._checksum(sig, content):
                    library, *rest = pickle.loads(content)
                    _prepare_to_link(library, target_context)
                    kernel = CompileResult._rebuild(target_context, library, *rest)
                    self._log(sig, str(path.absolute()))
                    return kernel
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Store a kernel if that can be done. One that holds addresses is of no use to another process."""
        entry = ""
        with suppress(Exception):
            if not cres.library.has_dynamic_globals:
                path, content = self._path_to_write(sig, cres.codegen), dumps(cres._reduce())
                partial = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
                try:
                    partial.write_bytes(self._checksum(sig, content) + content)
                    entry = str(partial.replace(path).absolute())
                finally:
                    partial.unlink(missing_ok=True)
        self._log(sig, entry)

    def _log(self, sig: Any, entry: str) -> None:
        name = f"{self._function.__module__}.{self._function.__name__}"
        log_use(lambda: KernelUse(name, str(sig), entry, len(_under_way) == 1, functions_in(self._function)))

    def _paths(self, sig: Any, codegen: Any) -> Iterator[Path]:
        """Yield an entry's place in each read-only folder, and last in the first folder that is writable."""
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        variant = repr(
            (sig, self._options, codegen.magic_tuple(), versions, vars(numba.config)["BOUNDSCHECK"])
        )
        name = f"{self._function.__module__.rpartition('.')[2]}.{self._function.__name__}"
        source = Path(self._function.__code__.co_filename)
        for folder in searched_folders(source) if source.is_file() else ():
            yield folder / f"{name}.{hashlib.sha256(variant.encode()).hexdigest()[:16]}.kernel"

    def _path_to_write(self, sig: Any, codegen: Any) -> Path:
        for path in self._paths(sig, codegen):
            if is_writable(path.parent):
                return path
        raise PermissionError("no folder for the compile cache can be written")

    def _checksum(self, sig: Any, content: bytes) -> bytes:
        fields = [getattr(argument, "fields", None) for argument in sig]  # of named tuples
        source = repr((self._options, fields, fingerprint(self._function)))
        return hashlib.sha256(source.encode() + content).digest()


def _prepare_to_link(library: Any, target_context: Any) -> None:
    """Make sure that all that a stored kernel calls is loaded.

    numba's ``refresh`` does that by importing the whole compiler and SciPy's linear algebra, which takes a
    quarter of a short run. Most kernels need no more than numba's memory management.
    """
    with suppress(Exception):
        from numba.core.runtime import rtsys

        _name, _kind, (_machine_code, bitcode) = library
        module = llvm.parse_bitcode(bitcode)
        outside = [each.name for each in (*module.functions, *module.global_variables) if each.is_declaration]
        missing = [name for name in outside if not (name.startswith("llvm.") or llvm.address_of_symbol(name))]
        if missing:
            rtsys.initialize(target_context)
        if all(map(llvm.address_of_symbol, missing)):
            return
    target_context.refresh()
