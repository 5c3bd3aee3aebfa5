"""Describe an allocator's settings as plain data, so that the window never loads a user's class."""

from typing import Any, NamedTuple

from allocation.allocator import Allocator
from allocation.heuristics.additions import Additions

_MAIN_COUNT = 3
_MAIN_ADDITIONS = ("repair", "polish")
_LIMITS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


class SettingField(NamedTuple):
    """One setting with its value in force. ``limits`` words its bounds, and ``choices`` lists its values."""

    name: str
    value: object
    meaning: str
    limits: str
    choices: tuple[object, ...]
    main: bool


def setting_fields(allocator: Allocator) -> list[SettingField]:
    """Return every setting, the main ones first: the first three that the class declares, repair and polish.

    Raises:
        SettingError: The allocator cannot be loaded, or it refuses one of its settings.
    """
    groups = allocator.setting_groups()
    own = [key for key, group in groups.items() if key != "generations" and not isinstance(group, Additions)]
    main = (*own[:_MAIN_COUNT], *_MAIN_ADDITIONS)
    one_each = {type(group): group for group in groups.values()}
    schemas = {kind: group.model_json_schema(by_alias=False) for kind, group in one_each.items()}
    fields = []
    for name, group in groups.items():
        rules = _rules(schemas[type(group)], name)
        limits = ", ".join(f"{sign} {rules[key]:,.10g}" for key, sign in _LIMITS.items() if key in rules)
        value = group.model_dump(mode="json", include={name})[name]
        meaning, choices = rules.get("description", ""), tuple(rules.get("enum", ()))
        fields.append(SettingField(name, value, meaning, limits, choices, name in main))
    return sorted(fields, key=lambda field: not field.main)


def _rules(schema: dict[str, Any], name: str) -> dict[str, Any]:
    """Return a field's JSON schema, with that of its type merged in if it is optional or an ``Enum``."""
    field = schema["properties"].get(name, {})
    kinds = [kind for kind in field.get("anyOf", ()) if kind.get("type") != "null"]
    rules = (kinds[0] if len(kinds) == 1 else {}) | field
    return schema.get("$defs", {}).get(rules.get("$ref", "").rpartition("/")[2], {}) | rules
