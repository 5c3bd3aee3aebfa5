"""Load a user's own solver, allocator or policy. This runs their code, so no scenario or recording does."""

import importlib
import inspect
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from solvers.core.errors import SettingError
from solvers.libraries.packages import missing_library, refuse_remote
from userfiles.plugin_edits import reload_edited
from userfiles.plugin_files import PluginFiles, find_files, is_importable
from userfiles.plugin_imports import PACKAGE, loaded_plugin, outside_plugins

ENTRY_POINT_GROUP = "skyalloc.allocators"


class PluginError(SettingError):
    """A plug-in could not be imported."""


def installed(*, group: str = ENTRY_POINT_GROUP) -> dict[str, EntryPoint]:
    """Return the plug-ins that installed packages offer, by name, without importing them."""
    return {entry.name: entry for entry in entry_points(group=group)}


def is_plugin(name: str, *, group: str = ENTRY_POINT_GROUP) -> bool:
    """Tell whether ``name`` is ``file.py:name``, ``module:name`` or an entry point of ``group``."""
    return ":" in name or name in installed(group=group)


def takes_arguments(function: Any, count: int) -> bool:
    """Tell whether ``function`` can be called with that many arguments."""
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # a compiled function may have no signature
        return True
    return True


def load_plugin(name: str, files: PluginFiles | None = None, *, group: str = ENTRY_POINT_GROUP) -> object:
    """Import and return the object that ``name`` stands for.

    ``files`` comes from ``find_files``, and stands in for the disk on a worker that does not share it.
    """
    source, _, attribute = name.rpartition(":")
    refuse_remote(source, name)
    try:
        if not source:
            return installed(group=group)[name].load()
        with outside_plugins():
            sent = files is not None
            if files := files or find_files(name):
                reload_edited(files)
            if files and sent:
                loaded_plugin(files).copy_if_not_on_disk()
            elif files and not source.endswith(".py"):
                files = None if is_importable(source, files.folder) else files
            plugin = loaded_plugin(files) if files else None
            module = plugin.module() if plugin else importlib.import_module(source)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}".replace(f"{PACKAGE}.", "")
        raise PluginError(f"cannot load plug-in '{name}': {missing_library(error) or cause}") from error
    if not hasattr(module, attribute):
        public = (key for key in vars(module) if not key.startswith("_"))
        raise SettingError.unknown(f"name in {source}", attribute, public)
    found = getattr(module, attribute)
    if plugin:
        plugin.owns(found)
    return found
