"""Expand a study's policies, allocators, presets and sweeps into the contenders that are compared.

Its threat models are loaded in the same way, but are not contenders.
"""

import itertools
import pickle
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from allocation.allocator import ALLOCATORS
from sim.policies.names import ENTRY_POINT_GROUP as POLICY_GROUP
from sim.scenario.model import POLICIES
from sim.threat import model as threat_models
from skyalloc.batch.kinds import KindName
from skyalloc.batch.read.study import Study, plugin_file
from skyalloc.batch.read.study_model import OBJECT_PREFIX, AllocatorEntry
from skyalloc.batch.run.changed_variables import pickled, with_changed_variables
from skyalloc.batch.run.runs import describe, describe_policy, describe_threat_model
from skyalloc.batch.run.specs import ContenderSpec, Plugin
from skyalloc.batch.store.records import Contender, PolicyRecord, ThreatModelRecord
from skyalloc.batch.workers.sandbox import Request, Sandboxes
from solvers.core.plugins import ENTRY_POINT_GROUP, is_plugin
from userfiles.errors import Fault, InputError, suggestion
from userfiles.plugin_edits import reload_edited
from userfiles.plugin_files import find_files

_DEFAULTS: dict[KindName, tuple[str, ...]] = {
    "allocation": ("adcqga", "dcqga", "ga", "greedy", "random"),
    "engagement": ("adcqga", "greedy"),
    "optimization": ("adcqga", "dcqga", "ga", "random"),
    "tracking": ("qicca",),
}
_GROUPS: dict[str, tuple[str, Collection[str]]] = {  # a key's entry points, and its bundled names
    "allocators": (ENTRY_POINT_GROUP, (*ALLOCATORS, "qicca")),
    "policies": (POLICY_GROUP, POLICIES),
    "threat_models": (threat_models.ENTRY_POINT_GROUP, (threat_models.BUILT_IN,)),
}


class _Labelled(NamedTuple):
    label: str
    plugin: Plugin
    sha256: str | None


class _Variant(NamedTuple):
    """``marks`` are the settings that tell it from the other variants of its entry."""

    entry: AllocatorEntry
    spec: ContenderSpec
    marks: dict[str, str | None]
    parameters: dict[str, Any]
    sha256: str | None


def expand_contenders(
    study: Study, kind: KindName, sandboxes: Sandboxes
) -> list[tuple[Contender, ContenderSpec]]:
    """Return the contenders, or every fault. Plug-ins are loaded in a sandbox, never in this process."""
    variants: list[_Variant] = []
    faults: list[Fault] = []
    defaults = _DEFAULTS[kind][:1] if study.policies else _DEFAULTS[kind]
    for index, entry in enumerate(study.allocators or [AllocatorEntry(name=name) for name in defaults]):
        try:
            variants += _variants(study, entry, kind, sandboxes)
        except InputError as error:
            faults.append(study.fault(("allocators", index), f"{entry.name}: {error}"))
    known = {key for variant in variants for key in variant.parameters}
    for group, key in [*(("set", key) for key in study.set), *(("sweep", key) for key in study.sweep)]:
        if key not in known and not faults:
            cause = f"no allocator in the study has the setting '{key}'{suggestion(key, known)}"
            faults.append(study.fault((group, key), cause))
    labels = _labels(variants)
    faults += _repeats(study, "allocators", labels)
    policies = _labelled(study, "policies", describe_policy, sandboxes, faults)
    if faults:
        raise InputError(*faults)
    allocators = [(_contender(label, each), each.spec) for label, each in zip(labels, variants, strict=True)]
    crossed = itertools.product(policies, allocators)
    return [_under(policy, *pair, alone=len(allocators) == 1) for policy, pair in crossed] or allocators


def load_threat_models(study: Study, sandboxes: Sandboxes) -> list[tuple[ThreatModelRecord, Plugin]]:
    """Return the threat models that the study names, or every fault."""
    faults: list[Fault] = []
    models = _labelled(study, "threat_models", describe_threat_model, sandboxes, faults)
    if faults:
        raise InputError(*faults)
    return [
        (ThreatModelRecord(label=label, name=plugin.name, sha256=sha256), plugin)
        for label, plugin, sha256 in models
    ]


def _repeats(study: Study, key: str, labels: list[str]) -> list[Fault]:
    twice = (label for label, count in Counter(labels).items() if count > 1)
    return [study.fault((key,), f"'{label}' is listed twice; give each its own label") for label in twice]


def _contender(label: str, variant: _Variant) -> Contender:
    return Contender(
        label=label,
        name=variant.entry.name,
        preset=variant.spec.preset if variant.parameters else "",
        settings=variant.spec.settings,
        parameters=variant.parameters,
        sha256=variant.sha256,
    )


def _under(
    policy: _Labelled, contender: Contender, spec: ContenderSpec, *, alone: bool
) -> tuple[Contender, ContenderSpec]:
    """Pair an allocator with a policy. A study's only allocator is left out of the label."""
    played = PolicyRecord(
        name=policy.plugin.name, label=policy.label, allocator_label=contender.label, sha256=policy.sha256
    )
    label = policy.label if alone else f"{policy.label} + {contender.label}"
    return contender.model_copy(update={"label": label, "policy": played}), spec._replace(
        policy=policy.plugin
    )


def _labelled(
    study: Study, key: str, check: Callable[..., str | None], sandboxes: Sandboxes, faults: list[Fault]
) -> list[_Labelled]:
    """Load the policies or the threat models. ``check`` runs in a sandbox, and returns a plug-in's hash."""
    entries, found = getattr(study, key), []
    short = [_without_folder(entry.name) for entry in entries]
    for index, (entry, name) in enumerate(zip(entries, short, strict=True)):
        try:
            plugin = _plugin(study, key, entry.name, sandboxes)
            label = entry.label or (name if short.count(name) == 1 else entry.name)
            found.append(_Labelled(label, plugin, _ask(study, sandboxes, check, plugin)))
        except InputError as error:
            faults.append(study.fault((key, index), f"{entry.name}: {error}"))
    faults += _repeats(study, key, [each.label for each in found])
    return found


def _ask(study: Study, sandboxes: Sandboxes, function: Callable[..., Any], *arguments: Any) -> Any:
    # This worker will not import the plug-in again for its runs, so what it reads now has to be noted.
    request = Request(0, function, arguments, study.timeout_s, study.memory_limit_mb, watch_files=True)
    reply = sandboxes.call(request)
    if reply.error is not None:
        raise InputError(reply.error)
    return reply.value


def _variants(
    study: Study, entry: AllocatorEntry, kind: KindName, sandboxes: Sandboxes
) -> Iterator[_Variant]:
    def described(spec: ContenderSpec) -> dict[str, Any]:
        return _ask(study, sandboxes, describe, kind, spec)

    plugin = _plugin(study, "allocators", entry.name, sandboxes)
    for preset in [entry.preset] if entry.preset else study.presets:
        plain = ContenderSpec(plugin, preset, {})
        known = described(plain)["parameters"]
        # The study's own settings go to the allocators that have them, and an entry's settings come first.
        shared = known.keys() - entry.set.keys() - entry.sweep.keys()
        fixed = {key: value for key, value in study.set.items() if key in shared} | entry.set
        sweep = {key: values for key, values in study.sweep.items() if key in shared} | entry.sweep
        for values in itertools.product(*sweep.values()):
            swept = dict(zip(sweep, values, strict=True))
            spec = plain._replace(settings=fixed | swept)
            yield _Variant(entry, spec, swept if entry.label else entry.set | swept, **described(spec))
        if not known:  # greedy, exact and plain functions are the same in every preset
            return


def _plugin(study: Study, key: str, name: str, sandboxes: Sandboxes) -> Plugin:
    """Collect the code that a worker needs for a name under one of the study's keys."""
    group, bundled = _GROUPS[key]
    if name in study.objects:
        try:
            plugin = Plugin(name, pickled(study.objects[name]))
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise InputError(f"cannot send it to a worker ({error}); name it as file.py:name") from None
    elif name in bundled or not is_plugin(name, group=group):
        return Plugin(name)
    else:
        try:
            plugin = Plugin(name, files := find_files(name))
        except OSError as error:
            raise InputError(f"cannot read the plug-in: {error.strerror}") from None
        if files:
            with suppress(Exception, SystemExit):  # the sandbox will say what is wrong with the edit
                reload_edited(files)
    return with_changed_variables(plugin, group, partial(_ask, study, sandboxes))


def _labels(variants: list[_Variant]) -> list[str]:
    """Name each variant by as little as tells it from the rest."""
    presets = {variant.spec.preset for variant in variants if variant.parameters}

    def label(variant: _Variant, name: str) -> str:
        entry, marks = variant.entry, [f"{key}={value}" for key, value in variant.marks.items()]
        named_by_user = entry.label and (entry.preset or len(presets) == 1)
        if variant.parameters and presets != {"tuned"} and not named_by_user:
            marks.insert(0, variant.spec.preset)
        return (entry.label or name) + (f" ({', '.join(marks)})" if marks else "")

    short = [label(variant, _without_folder(variant.entry.name)) for variant in variants]
    return [
        text if short.count(text) == 1 else label(variant, variant.entry.name)
        for variant, text in zip(variants, short, strict=True)
    ]


def _without_folder(name: str) -> str:
    file = plugin_file(name)
    return f"{file.name}:{name.rpartition(':')[2]}" if file else name.removeprefix(OBJECT_PREFIX)
