"""Load an allocator, solver, policy or threat model on a worker, from the code that came with the request."""

import hashlib
import importlib
import pickle
import sys
from functools import lru_cache
from pathlib import Path
from typing import Any

from allocation.allocator import ALLOCATORS, Allocator, check_allocator
from sim.policies import names as policies
from sim.policies.protocol import Policy
from sim.scenario.model import POLICIES
from sim.threat import model as threat_models
from skyalloc.batch.run.specs import ContenderSpec, Plugin
from skyalloc.batch.workers.watchdog import Watchdog
from solvers.core.errors import SettingError
from solvers.core.plugins import ENTRY_POINT_GROUP, installed, is_plugin, load_plugin
from solvers.core.protocol import Method
from solvers.core.registry import as_method, find_method
from userfiles.plugin_files import PluginFiles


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
    found = (
        _unpickled_once(plugin.code)
        if isinstance(plugin.code, bytes)
        else _load(plugin, threat_models.ENTRY_POINT_GROUP)
    )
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


def _load(plugin: Plugin, group: str = ENTRY_POINT_GROUP) -> Any:
    if isinstance(plugin.code, bytes):
        return pickle.loads(plugin.code)[0]
    return load_plugin(plugin.name, plugin.code, group=group)


def _hash(plugin: Plugin, group: str = ENTRY_POINT_GROUP) -> str | None:
    if isinstance(plugin.code, PluginFiles):
        return plugin.code.sha256()
    if plugin.code:  # what a module defines is pickled by name, so its file counts too
        module = getattr(_load(plugin), "__module__", "")
    else:
        module = plugin.name.rpartition(":")[0] or installed(group=group)[plugin.name].module
    file = getattr(sys.modules.get(module), "__file__", None)
    content = (plugin.code or b"") + (Path(file).read_bytes() if file and Path(file).is_file() else b"")
    return hashlib.sha256(content).hexdigest() if content else None
