"""Read YAML or JSON into a frozen pydantic model, and report every fault with its file, line and key."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from userfiles.documents.causes import Location, cause_of, locate
from userfiles.documents.yaml_tree import MAX_VALUES, fold_key, parse_tree
from userfiles.errors import Fault, InputError
from userfiles.text import MAX_BYTES, read_text

MAX_FAULTS = 100
"""The most faults listed for one file."""

Conflict = tuple[Location, str]
"""Where a rule that spans several keys is broken, and how."""

Model = TypeVar("Model", bound=BaseModel)

_DECIMAL = re.compile(r"[-+]?(\d++\.?+\d*+|\.\d++)([eE][-+]?\d+)?", re.ASCII)


class Document(BaseModel):
    """A frozen model that takes keys and choices in any letter case, and numbers written as text.

    An unknown key is refused, unless it starts with ``x-``: such keys are a place for anchors and notes.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterable[Conflict]:
        """Yield the place and the cause of each fault that involves several keys.

        Args:
            given: The keys of the document, as they were read.
        """
        return ()

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(data, dict):
            return handler(data)
        given, found = _match_keys(cls, data)
        overlong = dict(_overlong(cls, given))
        found += [_error((key,), cause) for key, cause in overlong.items()]
        # The items of an overlong list are left unread, so that the refusal is quick.
        given = {key: None if key in overlong else value for key, value in given.items()}
        found += [_error(*conflict) for conflict in cls.conflicts(given)]
        try:
            model = handler(given)
        except ValidationError as error:
            details = error.errors(include_url=False)
            found += [_again(each) for each in details if not (each["loc"] and each["loc"][0] in overlong)]
        if found:
            raise ValidationError.from_exception_data(cls.__name__, found[: MAX_FAULTS + 1])
        return model


def format_version(newest: int) -> AfterValidator:
    """Return the check for a ``version`` field: ``Annotated[int, format_version(1)]``."""

    def check(version: int) -> int:
        if version > newest:
            raise ValueError(
                f"format version {version} is newer than this Skyalloc reads ({newest}); upgrade Skyalloc"
            )
        if version < 1:
            raise ValueError(f"must be {newest}, not {version}")
        return version

    return AfterValidator(check)


def load_model(
    path: str | Path, model: type[Model], *, limit: int = MAX_BYTES, max_values: int = MAX_VALUES
) -> Model:
    """Read the YAML or JSON file at ``path`` into ``model``. ``limit`` is in bytes."""
    return parse_model(read_text(path, limit=limit), model, str(path), max_values=max_values)


def parse_model(
    text: str, model: type[Model], file: str | None = None, *, max_values: int = MAX_VALUES
) -> Model:
    """Read YAML or JSON text into ``model``. ``file`` is the name to give in faults."""
    tree, faults = parse_tree(text, file, max_values)
    if tree is None:
        raise InputError(Fault("is empty", file))
    return _validate(tree, model, file, faults)


def build_model(data: Mapping[str, Any], model: type[Model]) -> Model:
    """Validate data made in Python, with the same faults that a file would get."""
    return _validate(dict(data), model, None, [])


def entries(value: Any) -> dict[str, Any]:
    """Return the keys of a mapping or a model that has not been validated; anything else has none."""
    pairs = value.items() if isinstance(value, dict) else value if isinstance(value, BaseModel) else ()
    return {fold_key(str(key)): item for key, item in pairs if item is not None}


def number(value: Any) -> float | None:
    """Return the finite number that an unvalidated value stands for, if it stands for one."""
    if isinstance(value, str):
        text = unicodedata.normalize("NFKC", value).strip().replace("\N{MINUS SIGN}", "-")
        value = float(text) if _DECIMAL.fullmatch(text) else None
    return float(value) if isinstance(value, int | float) and abs(value) < 1e308 else None


def _validate(tree: Any, model: type[Model], file: str | None, faults: list[Fault]) -> Model:
    try:
        result = model.model_validate(tree)
    except ValidationError as error:
        details = error.errors(include_url=False)
        # In a file of a newer version, report only that: its other faults may be keys that we do not know.
        if newer := [each for each in details if each["loc"] == ("version",) and "newer" in each["msg"]]:
            details, faults = newer, []
        faults += [Fault(cause_of(each), file, *locate(tree, each["loc"])) for each in details]
    if not faults:
        return result
    listed = sorted(dict.fromkeys(faults), key=lambda fault: fault.line or 0)[:MAX_FAULTS]
    if len(faults) > MAX_FAULTS:
        listed.append(Fault("has more faults than these", file))
    raise InputError(*listed)


def _error(location: Location, cause: str) -> InitErrorDetails:
    return {"type": PydanticCustomError("fault", "{cause}", {"cause": cause}), "loc": location, "input": None}


def _unknown(location: Location, known: tuple[str, ...]) -> InitErrorDetails:
    """The search for the nearest key is slow, so it waits until the fault is sure to be listed."""
    kind = PydanticCustomError("unknown_key", "unknown key", {"known": known})
    return {"type": kind, "loc": location, "input": None}


def _again(error: ErrorDetails) -> InitErrorDetails:
    if error["type"] == "unknown_key":
        return _unknown(error["loc"], error["ctx"]["known"])
    return _error(error["loc"], cause_of(error))


def _match_keys(
    model: type[BaseModel], data: dict[Any, Any]
) -> tuple[dict[str, Any], list[InitErrorDetails]]:
    fields = _fields(model)
    given: dict[str, Any] = {}
    seen: dict[str, str] = {}
    found: list[InitErrorDetails] = []
    for written, value in data.items():
        key = fold_key(str(written))
        if key in seen:
            found.append(_error((written,), f"is given twice, also as '{seen[key]}'"))
        elif key in fields:
            seen[key] = written
            name, leaves, may_be_blank = fields[key]
            if value is not None or not may_be_blank:
                given[name] = _typed(value, leaves)
        elif model.model_config.get("extra") != "forbid":
            given[written] = value
        elif not str(written).lower().startswith("x-") and len(found) <= MAX_FAULTS:
            found.append(_unknown((str(written),), tuple(fields)))
    return given, found


@cache
def _fields(model: type[BaseModel]) -> dict[str, tuple[str, frozenset[Any], bool]]:
    """For each folded key: its name, the types it holds, and whether a blank means an empty default."""
    return {
        fold_key(field.alias or name): (
            field.alias or name,
            frozenset(_leaves(field.annotation)),
            field.default in ("", ()),
        )
        for name, field in model.model_fields.items()
    }


def _leaves(annotation: Any) -> Iterable[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return [Literal if isinstance(choice, str) else type(choice) for choice in arguments]
    if origin is Annotated:
        return _leaves(arguments[0])
    if origin is None:
        return [] if annotation in (type(None), Ellipsis) else [annotation]
    return [leaf for argument in arguments for leaf in _leaves(argument)]


def _typed(value: Any, leaves: frozenset[Any]) -> Any:
    """Convert the text of a field that holds only numbers or only choices."""
    numeric = leaves <= {int, float}
    if isinstance(value, list) and (numeric or leaves == {Literal}):
        return [_typed(item, leaves) for item in value]
    if not isinstance(value, str):
        return value
    if leaves == {Literal}:
        return value.strip().lower()
    if not numeric or (found := number(value)) is None:
        return value
    if float in leaves or not found.is_integer():
        return found
    return int(found) if abs(found) < 2**53 else value


def _overlong(model: type[BaseModel], given: Mapping[str, Any]) -> Iterable[tuple[str, str]]:
    for key, value in given.items():
        if isinstance(value, list | tuple) and key in model.model_fields:
            for rule in model.model_fields[key].metadata:
                if len(value) > (most := getattr(rule, "max_length", None) or len(value)):
                    yield key, f"has {len(value):,} entries, over the limit of {most:,}"
