"""Find a policy by name, and start it for one engagement."""

import copy
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from allocation.allocator import ALLOCATORS
from sim.policies.instant import Instant
from sim.policies.protocol import Decide, Policy
from sim.scenario.model import POLICIES
from solvers.core.errors import SettingError, call_guarded
from solvers.core.plugins import installed, is_plugin, load_plugin, takes_arguments
from userfiles.plugin_imports import modules_of

ENTRY_POINT_GROUP = "skyalloc.policies"


def policy_label(policy: Policy) -> str:
    """Return the name to show."""
    if isinstance(policy, str):
        return policy
    name = getattr(policy, "__name__", type(policy).__name__)
    bundled = str(getattr(policy, "__module__", "")).startswith("sim.policies.")
    return name.lower() if bundled else name


def find_policy(policy: Policy) -> Callable[..., Any]:
    """Return the function or class that ``policy`` stands for. This loads a plug-in, or refuses a bad one."""
    found: Any = policy
    if policy == "instant":
        return Instant
    if policy == "lookahead":
        from sim.policies.lookahead import Lookahead

        return Lookahead
    if isinstance(policy, str):
        if not is_plugin(policy, group=ENTRY_POINT_GROUP):
            error = SettingError.unknown("policy", policy, [*POLICIES, *installed(group=ENTRY_POINT_GROUP)])
            hint = "that is an allocator" if policy in ALLOCATORS else "name your own as file.py:name"
            raise SettingError(f"{error} ({hint})")
        found = load_plugin(policy, group=ENTRY_POINT_GROUP)
    if not (takes_arguments(found, 0) if isinstance(found, type) else takes_arguments(found, 2)):
        raise SettingError(
            f"policy '{policy_label(policy)}' must be a function (situation, rng), "
            "or a class without arguments whose instances are"
        )
    return found


def start_policy(policy: Policy) -> Decide:
    """Return what decides in one engagement: a function as it is, or a new instance of a class."""
    found = find_policy(policy)
    return call_guarded(f"policy '{policy_label(policy)}'", found) if isinstance(found, type) else found


@dataclass
class StartedPlugin:
    """Copies and unpickles as ``decide``. Pickle alone would not find the modules of a plug-in."""

    name: str
    decide: Decide | None

    def __deepcopy__(self, memo: dict[int, Any]) -> Decide | None:
        return copy.deepcopy(self.decide, memo)

    def __reduce__(self) -> tuple[Any, ...]:
        with modules_of(self.decide):
            return _unpickle_started, (self.name, pickle.dumps(self.decide))


def _unpickle_started(name: str, pickled: bytes) -> Decide:
    with modules_of(find_policy(name)):
        return pickle.loads(pickled)
