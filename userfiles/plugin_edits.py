"""Reload a plug-in's edited modules where its folder is on ``sys.path``, as it is in a notebook.

There the modules beside it are shared with the user's program, and stay in ``sys.modules``. Those that the
program had imported before the plug-in did are the program's to reload.
"""

import importlib
import importlib.util
import re
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from userfiles.plugin_files import PluginFiles

_sources: dict[tuple[str, str], bytes | None] = {}
"""For a folder and a path in it, the source that a plug-in imports. None marks the program's own module."""


def reload_edited(files: PluginFiles) -> None:
    """Reload the edited modules that a plug-in was first to import, and then those that import them."""
    edited = []
    for path, text in files.sources.items():
        key = files.folder, path
        if key not in _sources:
            _sources[key] = None if _imported(*key) else text
        elif _sources[key] not in (None, text):
            edited.append(path)
    if not edited or not files.on_disk():
        return
    ours = [path for path in files.sources if _sources[files.folder, path] is not None]
    for path in _with_importers(edited, ours, files):
        if module := _imported(files.folder, path):
            with suppress(OSError):  # Python's bytecode would miss an edit made within the same second
                Path(importlib.util.cache_from_source(str(module.__file__))).unlink()
            importlib.reload(module)
    _sources.update({(files.folder, path): files.sources[path] for path in edited})


def _with_importers(edited: list[str], paths: list[str], files: PluginFiles) -> list[str]:
    """Return the edited paths and all of ``paths`` that name them, each after those that it names."""
    order: list[str] = []
    seen: set[str] = set()

    def visit(path: str) -> None:
        if path not in seen:
            seen.add(path)
            name = re.escape(_module_name(path).rpartition(".")[2]).encode()
            for other in paths:
                if re.search(rb"\b%b\b" % name, files.sources[other]):
                    visit(other)
            order.insert(0, path)

    for path in edited:
        visit(path)
    return order


def _module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _imported(folder: str, path: str) -> ModuleType | None:
    module = sys.modules.get(_module_name(path))
    file = getattr(module, "__file__", None)
    return module if file and Path(file).resolve() == Path(folder, path).resolve() else None
