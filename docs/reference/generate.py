"""Bring the generated parts of the reference, and the scenario schema, up to date with the code.

    python docs/reference/generate.py

A page asks for a part with the lines ``<!-- generated: NAME -->`` and ``<!-- end generated -->``, where NAME
is a key of ``PARTS``. tests/test_reference.py fails if a page is out of date.
"""

import inspect
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer
from docstrings import api, attributes, markdown
from pydantic import BaseModel

import skyalloc
from allocation.allocator import ALLOCATORS, PRESETS, Allocator
from sim.scenario import model as scenario
from skyalloc.batch.read import study_model as study
from skyalloc.cli.app import app
from userfiles.atomic import write_text

FOLDER = Path(__file__).parent
_ENDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_PART = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end generated -->)", re.S)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (headings, ["---"] * len(headings), *rows)
    return "\n".join(
        f"| {' | '.join(markdown(cell).replace('|', ' or ') for cell in line)} |" for line in lines
    )


def _shown(value: object) -> str:
    if value is None or isinstance(value, BaseModel) or value in ("", (), {}):
        return ""
    if isinstance(value, tuple):
        return ", ".join(map(_shown, value))
    if isinstance(value, bool | str):
        return f"`{value if isinstance(value, str) else str(value).lower()}`"
    return f"{value:.4g}" if isinstance(value, float) and not value.is_integer() else f"{value:,.0f}"


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for each in get_args(annotation) for choice in _choices(each)]


def _allowed(field: Any) -> str:
    """Say which words a key takes, or between which numbers it lies."""
    rules, pending = list(field.metadata), list(get_args(field.annotation))
    while pending and get_origin(field.annotation) not in (tuple, dict):  # an optional key's are a level down
        rules.append(rule := pending.pop(0))
        pending += [*getattr(rule, "__metadata__", ()), *getattr(rule, "metadata", ())]
    ends = {end: _shown(getattr(rule, end)) for rule in rules for end in _ENDS if hasattr(rule, end)}
    if "gt" in ends:
        ends.pop("ge", None)
    numbers = ", ".join(f"{words} {ends[end]}" for end, words in _ENDS.items() if end in ends)
    return ", ".join(map(_shown, _choices(field.annotation))) or numbers


def keys(model: type[BaseModel], without: type[BaseModel] = BaseModel, defaults: Any = None) -> Iterator[str]:
    """Yield the table of a file's keys, leaving out those of the base class ``without``."""
    meanings, rows = attributes(model), []
    own = inspect.get_annotations(model)
    for key, field in sorted(model.model_fields.items(), key=lambda entry: entry[0] not in own):
        if without is BaseModel or key not in without.model_fields:
            required = field.is_required() or (defaults is not None and key not in defaults)
            default = "required" if required else _shown(defaults[key] if defaults else field.default)
            rows.append((f"`{key}`", default, _allowed(field), meanings[key]))
    yield _table(("Key", "Default", "Allowed", "Meaning"), rows)


def _flag(parameter: Any) -> tuple[str, str, str]:
    if parameter.param_type_name == "argument":
        name = f"`{(parameter.metavar or parameter.name).upper()}`"
    else:
        takes = "" if parameter.is_flag else f" {parameter.metavar or parameter.name.upper()}"
        name = ", ".join(f"`{flag}{takes}`" for flag in (*parameter.opts, *parameter.secondary_opts))
    default = "" if parameter.default is False else _shown(parameter.default)
    return name, "required" if parameter.required else default, parameter.help or ""


def commands() -> Iterator[str]:
    """Yield a section for each command, with its arguments and flags."""
    group: Any = typer.main.get_command(app)
    context = typer.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        yield f"### {name}"
        yield markdown(command.help)
        shown = [each for each in command.params if not getattr(each, "hidden", False)]
        yield _table(("Argument or flag", "Default", "Meaning"), map(_flag, shown))


def _settings_table(name: str, names: Iterable[str], *, unpolished: bool = False) -> str:
    columns = {f"`{preset}`": Allocator(name, preset).parameters() for preset in PRESETS}
    plain, names = Allocator(name, settings={"polish": False}).parameters(), list(names)
    if unpolished and any(plain[key] != columns["`tuned`"][key] for key in names):
        columns["`tuned`, no polish"] = plain
    meanings = Allocator(name).meanings()
    rows = ((f"`{key}`", *(_shown(each[key]) for each in columns.values()), meanings[key]) for key in names)
    return _table(("Setting", *columns, "Meaning"), rows)


def _additions() -> list[str]:
    groups = Allocator().setting_groups()
    return [key for key, group in groups.items() if group is groups["polish"]]


def additions() -> Iterator[str]:
    """Yield the table of the settings that every solver has, with ADCQGA's values."""
    yield _settings_table("adcqga", _additions())


def settings() -> Iterator[str]:
    """Yield a section for each allocator with its own settings, and any addition that differs."""
    usual = Allocator().parameters()
    for name, summary in ALLOCATORS.items():
        if own := Allocator(name).parameters():
            names = [key for key in own if key not in _additions() or own[key] != usual[key]]
            yield f"### {name}"
            yield f"{summary}."
            yield _settings_table(name, names, unpolished=True)


PARTS: dict[str, Callable[[], Iterator[str]]] = {
    "api": api,
    "commands": commands,
    "additions": additions,
    "settings": settings,
    "scenario": partial(keys, scenario.Scenario),
    "threat": partial(keys, scenario.ThreatConstants),
    "limits": partial(keys, scenario.Limits),
    "zone": partial(keys, scenario.Zone),
    "side": partial(keys, scenario.Side, scenario._Traits),
    "fighter": partial(keys, scenario.Fighter, scenario._Traits),
    "traits": partial(keys, scenario._Traits, defaults=scenario.TRAIT_DEFAULTS),
    "exercise": partial(keys, scenario.Exercise),
    "study": partial(keys, study.Study),
    "study allocator": partial(keys, study.AllocatorEntry),
    "study generate": partial(keys, study.ScenarioFamily),
    "study matrices": partial(keys, study.MatrixFamily),
}


def _filled(part: re.Match[str]) -> str:
    return "\n".join((part[1], *(f"{paragraph}\n" for paragraph in PARTS[part[2]]()), part[3]))


def outdated() -> dict[Path, str]:
    """Return the new text of each file that is out of date."""
    texts = {page: _PART.sub(_filled, page.read_text(encoding="utf-8")) for page in FOLDER.glob("*.md")}
    stored, schema = FOLDER.parent / "scenario.schema.json", skyalloc.scenario_schema()
    if json.loads(stored.read_text(encoding="utf-8")) != schema:  # by value: some pydantics write 0 as 0.0
        texts[stored] = json.dumps(schema, indent=2) + "\n"
    return {path: text for path, text in texts.items() if text != path.read_text(encoding="utf-8")}


if __name__ == "__main__":
    for path, text in outdated().items():
        write_text(path, text)
        print(f"Wrote {path}")
