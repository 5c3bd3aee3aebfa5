"""Send with a plug-in each variable that it reads, and that this process has changed since the import."""

import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import joblib

from skyalloc.batch.run.loading import survey_variables
from skyalloc.batch.run.specs import Plugin
from skyalloc.batch.workers.variables import Change, digest, is_users, owner_in, variables_of
from userfiles.errors import InputError

_first_seen: dict[str, tuple[object, bytes | None]] = {}
"""For a module's file, the import that was seen, and its source then. None is for one already edited."""


def pickled(value: object) -> bytes:
    """Pickle a list of one object, by value if it is a notebook's function or class."""
    # The list keeps joblib from subclassing a class.
    return pickle.dumps(joblib.wrap_non_picklable_objects([value], keep_wrapper=False))


def with_changed_variables(plugin: Plugin, group: str, ask: Callable[..., Any]) -> Plugin:
    """Return the plug-in with the values in which a fresh import of it differs from this process's.

    Args:
        plugin: A user's code.
        group: The group of its entry point, if it is one.
        ask: Calls a function in a sandbox.

    Raises:
        InputError: A value cannot be sent, or may differ only because its file has been edited.
    """
    loaded = {name: each for name, each in sys.modules.copy().items() if isinstance(each, ModuleType)}
    own = {name: each for name, each in loaded.items() if is_users(each)}
    edited = {module for module in own.values() if _is_edited(module)}  # before a worker writes bytecode
    by_file = {_file(module): module for module in (loaded["__main__"], *own.values()) if _file(module)}
    changes: dict[tuple[str, str, str], Change] = {}
    while True:  # a function that was put in another's place may read further variables
        names, assigned, owners = ask(survey_variables, plugin, group, list(own))
        for module_name, file, path, digests in owners:
            module = loaded.get(module_name)
            if module is None or _file(module) != file:
                module = by_file.get(file)
            variables = variables_of(owner_in(module, path)) if module else {}
            for name in variables.keys() & names:
                key, value = (module_name, path, name), variables[name]
                unread = name not in digests and (name.startswith("__") or isinstance(value, ModuleType))
                if key in changes or unread or (now := digest(value)) == digests.get(name):
                    continue
                variable = ".".join(filter(None, (getattr(module, "__name__", ""), path, name)))
                if module in edited:
                    raise InputError(
                        f"{variable} has another value here than in {Path(file).name}, which was edited "
                        "after it was imported; reload the module with importlib.reload"
                    )
                try:
                    changes[key] = Change(*key, now, pickled(value))
                except Exception as error:
                    if name not in assigned:  # else the plug-in makes it for itself
                        cause = f"{variable} was changed, and cannot be sent to a worker ({error})"
                        raise InputError(f"{cause}; set it in its file") from None
        if len(changes) == len(plugin.changes):
            return plugin
        plugin = plugin._replace(changes=tuple(sorted(changes.values())))


def _file(module: ModuleType) -> str:
    file = vars(module).get("__file__")
    return str(Path(file).resolve()) if isinstance(file, str) else ""


def _is_edited(module: ModuleType) -> bool:
    """Tell whether a module's file is known to have changed since it was imported."""
    file, spec = Path(_file(module)), module.__spec__
    if file.suffix != ".py" or not file.is_file():
        return False
    source = file.read_bytes()
    if str(file) not in _first_seen or _first_seen[str(file)][0] is not spec:
        _first_seen[str(file)] = spec, source
        with suppress(OSError):
            if spec and spec.cached and Path(spec.cached).stat().st_mtime_ns < file.stat().st_mtime_ns:
                _first_seen[str(file)] = spec, None
    return _first_seen[str(file)][1] != source
