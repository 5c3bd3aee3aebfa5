"""Load a user's own solver, allocator or policy. This runs their code, so no scenario or recording does."""

import hashlib
import importlib
import sys
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType

from solvers.core.errors import SettingError

ENTRY_POINT_GROUP = "skyalloc.allocators"


def installed(*, group: str = ENTRY_POINT_GROUP) -> dict[str, EntryPoint]:
    """Return the plug-ins that installed packages offer, by name, without importing them."""
    return {entry.name: entry for entry in entry_points(group=group)}


def is_plugin(name: str, *, group: str = ENTRY_POINT_GROUP) -> bool:
    """Tell whether ``name`` is ``file.py:name``, ``module:name`` or an entry point of ``group``."""
    return ":" in name or name in installed(group=group)


def load_plugin(name: str, content: bytes | None = None, *, group: str = ENTRY_POINT_GROUP) -> object:
    """Import and return the object that ``name`` stands for.

    ``content`` stands in for the file of ``file.py:name``, on a worker that shares no disk with the user.
    """
    source, _, attribute = name.rpartition(":")
    try:
        if not source:
            return installed(group=group)[name].load()
        module = (
            _import_file(Path(source), content) if source.endswith(".py") else importlib.import_module(source)
        )
    except (Exception, SystemExit) as error:
        raise SettingError(f"cannot load plug-in '{name}': {type(error).__name__}: {error}") from error
    if not hasattr(module, attribute):
        public = (key for key in vars(module) if not key.startswith("_"))
        raise SettingError.unknown(f"name in {source}", attribute, public)
    return getattr(module, attribute)


def _import_file(path: Path, content: bytes | None) -> ModuleType:
    # The name follows the content too, so an edited file is loaded afresh in a long-lived process.
    source = path.read_bytes() if content is None else content
    name = "skyalloc_plugin_" + hashlib.sha256(bytes(path.resolve()) + source).hexdigest()[:16]
    if name not in sys.modules:
        module = ModuleType(name)
        module.__file__ = str(path.resolve())
        sys.modules[name] = module
        try:
            exec(compile(source, module.__file__, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
