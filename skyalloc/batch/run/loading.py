"""Load an allocator, solver, policy or threat model on a worker, from the code that came with the request."""

import hashlib
import importlib
import pickle
import sys
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from allocation.allocator import ALLOCATORS, Allocator, check_allocator
from sim.policies import names as policies
from sim.policies.protocol import Policy
from sim.scenario.model import POLICIES
from sim.threat import model as threat_models
from skyalloc.batch.run.specs import ContenderSpec, Plugin
from skyalloc.batch.workers.variables import Survey, assign, digest
from skyalloc.batch.workers.watchdog import Watchdog
from solvers.core.errors import SettingError
from solvers.core.plugins import ENTRY_POINT_GROUP, installed, is_plugin, load_plugin
from solvers.core.protocol import Method
from solvers.core.registry import as_method, find_method
from userfiles.plugin_files import PluginFiles
from userfiles.plugin_imports import loaded_plugin, modules_of

_LIBRARIES = ("pymoo", "dimod", "dwave", "functools", "numba")
"""Their classes serve as plug-ins or wrap them, but their variables are not the user's."""


def load_allocator(watchdog: Watchdog, contender: ContenderSpec, **budget: Any) -> Allocator:
    """Return the allocator. A plug-in's import counts against the timeout, and ours does not."""
    plugin = contender.allocator
    found: Any = plugin.name
    if _is_users_allocator(plugin):
        found = _load(plugin)
        check_allocator(found, plugin.name)
    allocator = Allocator(found, contender.preset, contender.settings, **budget)
    with watchdog.preparing():
        importlib.import_module("allocation.heuristics.run")
        allocator.parameters()
    return allocator


def load_method(watchdog: Watchdog, contender: ContenderSpec) -> Method:
    """Return the general solver."""
    plugin = contender.allocator
    if not _is_users_allocator(plugin):
        with watchdog.preparing():
            return find_method(plugin.name)
    return as_method(_load(plugin), plugin.name)


def load_policy(plugin: Plugin | None) -> Policy | None:
    """Return a bundled policy's name, or a user's function or class."""
    if plugin is None or plugin.name in POLICIES:
        return plugin.name if plugin else None
    found = _load(plugin, policies.ENTRY_POINT_GROUP)
    if not callable(found):
        raise SettingError("a policy must be a function (situation, rng), or a class whose instances are")
    return policies.find_policy(found)


def load_threat_model(plugin: Plugin | None) -> threat_models.ThreatModel:
    """Return Kong's model, or a user's function as a model."""
    if plugin is None or plugin.name == threat_models.BUILT_IN:
        return threat_models.KONG
    found = _load(plugin, threat_models.ENTRY_POINT_GROUP)
    if not callable(found):
        raise SettingError("a threat model must be a function of one pair")
    return threat_models.find_threat_model(found)


@lru_cache(maxsize=128)
def _unpickled_once(code: bytes) -> Any:
    """A new copy of a threat model for each run would be compiled again for each."""
    return pickle.loads(code)[0]


def threat_model_hash(plugin: Plugin) -> str | None:
    """Return the hash of a loaded plug-in's code, or None for Kong's model."""
    return None if plugin.name == threat_models.BUILT_IN else _hash(plugin, threat_models.ENTRY_POINT_GROUP)


def policy_hash(plugin: Plugin) -> str | None:
    """Return the hash of a loaded plug-in's code, or None for a bundled policy."""
    return None if plugin.name in POLICIES else _hash(plugin, policies.ENTRY_POINT_GROUP)


def allocator_hash(plugin: Plugin) -> str | None:
    """Return the hash of a loaded plug-in's code, or None for a bundled allocator."""
    return _hash(plugin) if _is_users_allocator(plugin) else None


def _is_users_allocator(plugin: Plugin) -> bool:
    return plugin.name not in (*ALLOCATORS, "qicca") and is_plugin(plugin.name)


def survey_variables(_: Watchdog, plugin: Plugin, group: str, importable: list[str]) -> tuple[Any, ...]:
    """Return the names that a plug-in uses, the globals that it assigns, and its variables' hashes.

    The hashes are listed by owner, each with its module's name, that module's file and its path there.
    """
    found = _load(plugin, group)
    package = (getattr(found, "__module__", None) or "").partition(".")[0]
    survey = Survey(importable, "" if package in _LIBRARIES else package)
    source, _colon, attribute = plugin.name.rpartition(":")
    with modules_of(found):
        digest(found, survey.meet)
        if source and not isinstance(plugin.code, bytes):
            survey.names.add(attribute)
            survey.meet(_module(plugin, "" if plugin.code else source))
        owners = []
        for module, path, digests in survey.digests():
            file = getattr(module, "__file__", None) or ""
            if file and isinstance(plugin.code, PluginFiles):
                file = loaded_plugin(plugin.code).original_path(file)
            owners.append((module.__name__, file and str(Path(file).resolve()), path, digests))
    return sorted(survey.names), sorted(survey.assigned), owners


def _module(plugin: Plugin, name: str) -> ModuleType:
    """Import a module. With no name it is the one in the plug-in's own file."""
    if not name and isinstance(plugin.code, PluginFiles):
        return loaded_plugin(plugin.code).module()
    return importlib.import_module(name)


def _load(plugin: Plugin, group: str = ENTRY_POINT_GROUP) -> Any:
    if isinstance(plugin.code, bytes):
        is_model = group == threat_models.ENTRY_POINT_GROUP
        found = _unpickled_once(plugin.code) if is_model else pickle.loads(plugin.code)[0]
    else:
        found = load_plugin(plugin.name, plugin.code, group=group)
    if not plugin.changes:
        return found
    with modules_of(found):
        for change in plugin.changes:
            assign(importlib.import_module(change.module), change)
        # The variable that was changed may be the plug-in itself.
        source, _, attribute = plugin.name.rpartition(":")
        if source and not isinstance(plugin.code, bytes):
            found = getattr(_module(plugin, "" if plugin.code else source), attribute)
    if isinstance(plugin.code, PluginFiles):
        loaded_plugin(plugin.code).owns(found)
    return found


def _hash(plugin: Plugin, group: str = ENTRY_POINT_GROUP) -> str | None:
    code = _code_hash(plugin, group)
    changes = [(each.module, each.owner, each.name, each.digest) for each in plugin.changes]
    return digest([code, changes]) if changes else code


def _code_hash(plugin: Plugin, group: str) -> str | None:
    if isinstance(plugin.code, PluginFiles):
        return plugin.code.sha256()
    if plugin.code:  # what a module defines is pickled by name, so its file counts too
        module = getattr(_load(plugin), "__module__", "")
    else:
        module = plugin.name.rpartition(":")[0] or installed(group=group)[plugin.name].module
    file = getattr(sys.modules.get(module), "__file__", None)
    content = (plugin.code or b"") + (Path(file).read_bytes() if file and Path(file).is_file() else b"")
    return hashlib.sha256(content).hexdigest() if content else None
