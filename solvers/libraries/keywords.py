"""Offer a library's keyword arguments as settings, which ``--set`` can change but not misspell."""

import ast
import inspect
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field, create_model

from solvers.core.protocol import Settings

Group = TypeVar("Group", bound=Settings)

_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False, "none": None}


def plain_keywords(function: Callable[..., object]) -> dict[str, Any]:
    """Return the defaults of those arguments that can be typed as text: numbers, words, switches and None."""
    defaults = {name: each.default for name, each in inspect.signature(function).parameters.items()}
    return {
        name: default
        for name, default in defaults.items()
        if isinstance(default, int | str | None) or (isinstance(default, float) and math.isfinite(default))
    }


def settings_for(base: type[Group], owner: str, defaults: Mapping[str, Any]) -> Group:
    """Return ``base`` with a setting for each of ``defaults``, named in lower case as ``--set`` has it."""
    fields: dict[str, Any] = {
        name.lower(): (
            Annotated[Any, BeforeValidator(partial(_read, default))],
            Field(default, description=f"{owner}'s own {name}"),
        )
        for name, default in defaults.items()
        if name.lower() not in base.model_fields and not name.startswith("_")
    }
    return create_model(owner, __base__=base, **fields)()


def changed_keywords(settings: Settings, defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments that ``settings`` change from ``defaults``, as the library spells them."""
    values = {name: getattr(settings, name.lower(), default) for name, default in defaults.items()}
    return {name: value for name, value in values.items() if repr(value) != repr(defaults[name])}


def _read(default: object, value: Any) -> Any:
    """Turn text into the kind of value that the default is. Under a default of None, any literal will do."""
    if isinstance(default, str):
        return value
    if isinstance(value, str) and value.lower() in _WORDS:
        value = _WORDS[value.lower()]
    elif isinstance(value, str):
        with suppress(ValueError, SyntaxError):
            value = ast.literal_eval(value)
    if isinstance(default, bool) and value not in (True, False):
        raise ValueError("must be true or false")
    if default is not None and not hasattr(value, "__float__"):
        raise ValueError("must be a number")
    return list(value) if isinstance(value, tuple) else value
