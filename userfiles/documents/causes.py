"""Put pydantic's errors in plain words, and find the line and key that each is about."""

import re
from typing import Any

from pydantic_core import ErrorDetails

from userfiles.documents.yaml_tree import LinedDict, LinedList, fold_key
from userfiles.errors import suggestion

Location = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""

_SHOWN_CHARACTERS = 40
_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)", re.IGNORECASE)
_NEEDS = {
    "float_parsing": "a number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "int_parsing_size": "a smaller whole number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text",
    "tuple_type": "a list",
    "list_type": "a list",
    "dict_type": "a mapping of keys to values",
    "model_type": "a mapping of keys to values",
    "greater_than": "above {gt:,.10g}",
    "greater_than_equal": "{ge:,.10g} or more",
    "less_than": "below {lt:,.10g}",
    "less_than_equal": "at most {le:,.10g}",
    "literal_error": "{expected}",
}
_PLAIN = {
    "missing": "is required",
    "extra_forbidden": "unknown key",
    "too_short": "needs at least {min_length} entries, but has {actual_length}",
    "too_long": "may have at most {max_length} entries",
    "string_too_short": "must not be empty",
    "string_too_long": "is longer than the limit of {max_length:,} characters",
    "value_error": "{error}",
}


def cause_of(error: ErrorDetails) -> str:
    """Say what is wrong with the value."""
    kind, given, context = error["type"], error["input"], error.get("ctx", {})
    if kind == "unknown_key":
        return unknown_key(fold_key(str(error["loc"][-1])), context["known"])
    if kind == "too_short" and context["min_length"] == 1:
        return "needs at least one entry"
    if kind in _PLAIN:
        return _PLAIN[kind].format(**context)
    if kind not in _NEEDS:
        return error["msg"]
    needs = _NEEDS[kind].format(**context)
    if given is None:
        return f"has no value; it must be {needs}"
    hint = ""
    if isinstance(given, str) and kind.endswith("_parsing"):
        if _NOT_FINITE.fullmatch(given):
            needs = "a finite number"
        elif re.fullmatch(r"[-+]?[\d.]+,[\d,.]+", given):
            hint = "; write decimals with a point, and no thousands separator"
    return f"must be {needs}, not {_shown(given)}{hint}"


def unknown_key(key: str, known: tuple[str, ...]) -> str:
    """Say that ``key`` is unknown, with the likeliest reason."""
    if key.isdigit():
        return "unknown key; if it is the end of a number, write decimals with a point, not a comma"
    if ":" in key:
        return "unknown key; put a plain space after the colon"
    longer = [name for name in known if name.startswith(f"{key}_")]
    hint = suggestion(longer[0] if longer else key[:_SHOWN_CHARACTERS], known)
    return f"unknown key{hint or '; the keys here are ' + ', '.join(known)}"


def locate(tree: Any, location: Location) -> tuple[int | None, str | None]:
    """Return the line of the value at ``location``, or of the nearest thing round it, and its key path."""
    line = 1 if isinstance(tree, LinedDict | LinedList | str) else None
    path = ""
    for step in location:
        if isinstance(step, int):
            path += f"[{step}]"
            present = isinstance(tree, list | tuple) and step < len(tree)
            line = tree.lines[step] if present and isinstance(tree, LinedList) else line
            tree = tree[step] if present else None
        elif isinstance(tree, dict):
            path += f".{_printable(step)}"
            key = step if step in tree else next((k for k in tree if fold_key(str(k)) == step), None)
            line = tree.lines[key] if key is not None and isinstance(tree, LinedDict) else line
            tree = tree.get(key)
        elif step.isidentifier() and step not in ("int", "float", "str", "bool"):
            # Other steps are pydantic's names for the members of a union.
            path += f".{step}"
    return line, path.removeprefix(".") or None


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list | tuple):
        return "a list"
    return f"{value:.10g}" if isinstance(value, float) else f"'{_printable(str(value))}'"


def _printable(text: str) -> str:
    short = text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}..."
    return short if short.isprintable() else repr(short)[1:-1]
