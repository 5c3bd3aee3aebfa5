"""Build a study from the arguments of ``run_batch``, which are also the command's."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from allocation.formats.labels import names_probability
from sim.scenario.model import Scenario
from sim.threat.model import ThreatModel
from skyalloc.batch.read.study import bundled_studies, is_study, load_study
from skyalloc.batch.read.study_model import NUMBER_KEYS, OBJECT_PREFIX, PLUGIN_KEYS, Study
from userfiles.documents.model import build_model
from userfiles.errors import InputError

_FAMILY = re.compile(r"(?P<blue>\d+)v(?P<red>\d+)(?::(?P<formation>[a-z][a-z-]*))?(?::(?P<count>\d+))?", re.I)
_MATRICES = re.compile(
    r"(?P<shooters>\d+)x(?P<targets>\d+)(?::(?P<family>[a-z][a-z-]*))?(?::(?P<count>\d+))?", re.I
)
_GENERATED = {
    "generate": (_FAMILY, "5v16, 5v16:20 or 5v16:pincer:20"),
    "matrices": (_MATRICES, "20x40, 20x40:12 or 20x40:wide:12"),
}


def build_study(source: Any, keys: Mapping[str, Any]) -> Study:
    """Return the study that ``source`` is or names, or one of the instances in ``source``.

    ``keys`` are a study's keys, and replace its own. Those that are None are not given.
    """
    objects: dict[str, Any] = {}
    given = {key: _plain(value) for key, value in keys.items() if value is not None}
    for key in given.keys() & {*PLUGIN_KEYS, "presets"}:
        given[key] = [_named(item, objects) for item in _listed(given[key])]
    for key in given.get("table", {}).keys() & set(NUMBER_KEYS):
        if not isinstance(given["table"][key], str):
            given["table"][key] = _register(key, given["table"][key], objects)
    for key in given.keys() & _GENERATED.keys():
        given[key] = [_family(key, x) if isinstance(x, str) else x for x in _listed(given[key])]
    if isinstance(source, Study):
        return source.overridden(given).with_objects({**source.objects, **objects})
    if isinstance(source, Mapping) and not any(names_probability(str(key)) for key in source):
        if source.keys() & {"instances", "generate", "matrices"}:
            return build_model(_plain(source), Study).overridden(given).with_objects(objects)
        items = list(source.items())
    else:
        many = isinstance(source, list | tuple) and not _is_nested_matrix(source)
        items = [(None, item) for item in (source if many else [] if source is None else [source])]
    if len(items) == 1 and isinstance(file := items[0][1], str | os.PathLike) and is_study(os.fspath(file)):
        return load_study(os.fspath(file)).overridden(given).with_objects(objects)
    if not items and not given.keys() & {"generate", "matrices"}:
        raise InputError(f"give a FILE, --generate or a bundled study: {', '.join(bundled_studies())}")
    instances = [_instance(name, item, objects) for name, item in items]
    return build_model({"instances": instances, **given}, Study).with_objects(objects)


def split_list(text: str) -> list[str]:
    """Return the items of ``a,b``."""
    return [part.strip() for part in text.split(",") if part.strip()] or [""]


def _plain(value: Any) -> Any:
    """Turn paths, tuples, ranges and numpy's numbers and arrays into what a file would hold."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _listed(value: Any) -> list[Any]:
    return split_list(value) if isinstance(value, str) else value if isinstance(value, list) else [value]


def _is_nested_matrix(source: list[Any] | tuple[Any, ...]) -> bool:
    return bool(source) and all(isinstance(row, list | tuple) and np.ndim(row[:1]) == 1 for row in source)


def _family(flag: str, text: str) -> dict[str, str]:
    form, examples = _GENERATED[flag]
    if not (match := form.fullmatch(text.strip())):
        raise InputError(f"--{flag} needs a form such as {examples}, not '{text}'")
    return {key: value for key, value in match.groupdict().items() if value}


def _named(item: Any, objects: dict[str, Any]) -> Any:
    """Put a name in place of a function, class or ``Method``."""
    if isinstance(item, dict):
        return {**item, "name": _named(item["name"], objects)} if "name" in item else item
    if isinstance(item, ThreatModel):
        item = item.source
    if isinstance(item, str):
        return item
    return _register(getattr(item, "__name__", type(item).__name__), item, objects)


def _instance(name: object, item: Any, objects: dict[str, Any]) -> str:
    if isinstance(item, str | os.PathLike):
        return os.fspath(item)
    default = item.name if isinstance(item, Scenario) else "matrix"
    return _register(default if name is None else str(name), item, objects)


def _register(name: str, item: Any, objects: dict[str, Any]) -> str:
    key, count = OBJECT_PREFIX + name, 1
    while objects.setdefault(key, item) is not item:
        count += 1
        key = f"{OBJECT_PREFIX}{name} {count}"
    return key
