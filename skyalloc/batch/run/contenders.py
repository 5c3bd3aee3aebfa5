"""Expand a study's allocators, presets and sweeps into the contenders that are compared."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from skyalloc.batch.kinds import KindName
from skyalloc.batch.read.study import Study, plugin_file
from skyalloc.batch.read.study_model import AllocatorEntry
from skyalloc.batch.run.runs import describe
from skyalloc.batch.run.specs import ContenderSpec
from skyalloc.batch.store.records import Contender
from skyalloc.batch.workers.sandbox import Request, Sandboxes
from userfiles.errors import Fault, InputError, suggestion

_DEFAULTS: dict[KindName, tuple[str, ...]] = {
    "allocation": ("adcqga", "dcqga", "ga", "greedy", "random"),
    "engagement": ("adcqga", "greedy"),
    "optimization": ("adcqga", "dcqga", "ga", "random"),
    "tracking": ("qicca",),
}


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
    for index, entry in enumerate(
        study.allocators or [AllocatorEntry(name=name) for name in _DEFAULTS[kind]]
    ):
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
    for label, count in Counter(labels).items():
        if count > 1:
            faults.append(study.fault(("allocators",), f"'{label}' is listed twice; give each its own label"))
    if faults:
        raise InputError(*faults)
    return [
        (
            Contender(
                label=label,
                name=variant.entry.name,
                preset=variant.spec.preset if variant.parameters else "",
                settings=variant.spec.settings,
                parameters=variant.parameters,
                sha256=variant.sha256,
            ),
            variant.spec,
        )
        for label, variant in zip(labels, variants, strict=True)
    ]


def _variants(
    study: Study, entry: AllocatorEntry, kind: KindName, sandboxes: Sandboxes
) -> Iterator[_Variant]:
    def described(spec: ContenderSpec) -> dict[str, Any]:
        reply = sandboxes.call(Request(0, describe, (kind, spec), study.timeout_s))
        if reply.error is not None:
            raise InputError(reply.error)
        return reply.value

    file = plugin_file(entry.name)
    try:
        content = file.read_bytes() if file else None
    except OSError as error:
        raise InputError(f"cannot read the plug-in: {error.strerror}") from None
    for preset in [entry.preset] if entry.preset else study.presets:
        plain = ContenderSpec(entry.name, preset, {}, content)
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
    return f"{file.name}:{name.rpartition(':')[2]}" if file else name
