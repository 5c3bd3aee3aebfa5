"""Read the public interface's docstrings, and write them as Markdown."""

import inspect
import pkgutil
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import griffe

import skyalloc
import skyalloc.env

HANDED_OUT = (
    "sim.engine.fleet.Fleet",
    "sim.engine.frame.Intent",
    "sim.engine.frame.Missile",
    "sim.engine.frame.Refusal",
    "sim.policies.protocol.InFlight",
    "sim.recording.Recording",
    "sim.scenario.model.Fighter",
    "sim.scenario.model.Limits",
    "sim.scenario.model.Side",
    "sim.scenario.model.ThreatConstants",
    "skyalloc.batch.judge.ranking.Comparison",
    "skyalloc.batch.judge.ranking.Standing",
    "skyalloc.batch.judge.verdict.Verdict",
    "skyalloc.course.classroom.class_record.ClassRecord",
    "skyalloc.course.classroom.grades.Grades",
    "skyalloc.course.classroom.grades.Mark",
    "skyalloc.course.classroom.grades.StudentGrades",
    "skyalloc.env.parallel.SkyallocParallelEnv",
    "skyalloc.env.vector.SkyallocVectorEnv",
    "skyalloc.validation.ValidFile",
    "allocation.allocator.Run",
    "solvers.core.driver.Improvement",
    "solvers.core.protocol.Solver",
    "solvers.problems.benchmark.Benchmark",
    "solvers.tracking.Moment",
    "solvers.tracking.Tracking",
    "userfiles.errors.Fault",
)
"""The classes that a program meets without importing them."""

ELSEWHERE = (
    "allocation.tradeoff.TradeOffTracker",
    "sim.scenario_file.scenario_path",
    "skyalloc.cli.app.main",
    "solvers.core.solve.solve",
    "solvers.jit.compiled",
    "solvers.problems.find_problem",
    "solvers.tracking.track",
    "userfiles.atomic.replacing",
    "userfiles.atomic.write_text",
)
"""The public names that are imported from another module than ``skyalloc``."""

_PACKAGES = ("skyalloc", "sim", "allocation", "solvers", "userfiles")
_FOR_LIBRARIES = ("model_config", "conflicts", "metadata")
"""The members that only pydantic and Gymnasium use."""


def public() -> dict[str, list[str]]:
    """Return the dotted path of everything public, under the heading that it has on the page."""
    names = {name: getattr(skyalloc, name) for name in skyalloc.__all__}
    return {
        "Functions": [f"skyalloc.{name}" for name in names if inspect.isfunction(names[name])],
        "Classes": [f"skyalloc.{name}" for name in names if inspect.isclass(names[name])],
        "Learning environments": [f"skyalloc.env.{name}" for name in skyalloc.env.__all__],
        "Objects that you are handed": sorted(HANDED_OUT, key=lambda path: path.rpartition(".")[2]),
        "In other modules": list(ELSEWHERE),
    }


@cache
def _module(file: str) -> griffe.Module:
    code = Path(file).read_text(encoding="utf-8")
    return griffe.visit(Path(file).stem, Path(file), code, docstring_parser=griffe.Parser.google)


def source(thing: Any) -> Any:
    """Return a function or a class as it is written in its file."""
    return _module(inspect.getfile(inspect.unwrap(thing)))[thing.__qualname__]


def _ancestry(kind: type) -> list[Any]:
    return [source(base) for base in reversed(kind.__mro__) if base.__module__.split(".")[0] in _PACKAGES]


def section(written: Any, kind: str) -> list[Any]:
    """Return the entries of a docstring's ``parameters``, ``attributes`` or ``raises``."""
    parsed = written.docstring.parse(warnings=False) if written.docstring else []
    return [entry for part in parsed if part.kind.value == kind for entry in part.value]


def returns(function: Any) -> str:
    """Return the text under a docstring's ``Returns``."""
    text = function.docstring.value if function.docstring else ""
    found = re.search(r"^Returns:\n((?:    .*\n?)+)", text, re.M)
    return found[1] if found else ""


def arguments(function: Any, described_in: Any) -> dict[str, str]:
    """Return what each parameter of a function means, or an empty text where nothing says."""
    said = {entry.name.lstrip("*"): entry.description for entry in section(described_in, "parameters")}
    names = [each.name for each in function.parameters if each.name not in ("self", "cls")]
    return {name: said.get(name, "") for name in names}


def constructor(kind: type) -> Any:
    """Return the ``__init__`` that is written in a class, unless it takes nothing."""
    found = source(kind).members.get("__init__")
    return found if found is not None and len(found.parameters) > 1 else None


def _members(kind: type) -> dict[str, Any]:
    members = {name: member for base in _ancestry(kind) for name, member in base.members.items()}
    return {name: member for name, member in members.items() if name[0] != "_" and name not in _FOR_LIBRARIES}


def methods(kind: type) -> list[Any]:
    """Return the public methods of a class, with those that it inherits from our own classes."""
    return [member for member in _members(kind).values() if member.is_function]


def attributes(kind: type) -> dict[str, str]:
    """Return what each field and property of a class means, or an empty text where nothing says."""
    said = {each.name: each.description for base in _ancestry(kind) for each in section(base, "attributes")}
    declared = {name for base in kind.__mro__ for name in inspect.get_annotations(base)}
    for name, member in _members(kind).items():
        if member.is_attribute and name not in said and (name in declared or "property" in member.labels):
            field = getattr(kind, "model_fields", {}).get(name)
            said[name] = member.docstring.value if member.docstring else (field and field.description) or ""
    return said


def markdown(text: str) -> str:
    """Return a docstring's text on one line, with Markdown's quotes for code."""
    return " ".join(text.replace("``", "`").split())


def _signature(name: str, function: Any) -> str:
    listed: list[str] = []
    for each in function.parameters:
        stars = {"variadic positional": "*", "variadic keyword": "**"}.get(each.kind.value, "")
        if each.kind.value == "keyword-only" and "*" not in listed:
            listed.append("*")
        if each.name not in ("self", "cls"):
            default = "" if stars or each.default is None else f" = {each.default}"
            default = " = ..." if default.startswith((" = lambda", " = _")) else default
            listed.append(f"{stars}{each.name}: {each.annotation}{default}")
    result = "" if function.name == "__init__" else f" -> {function.returns}"
    line = f"{name}({', '.join(listed)}){result}"
    if len(line) > 80:
        line = f"{name}(\n" + "".join(f"    {each},\n" for each in listed) + f"){result}"
    return f"```text\n{line}\n```"


def _listed(title: str, entries: dict[str, str]) -> Iterator[str]:
    if entries:
        yield f"**{title}**"
        yield "\n".join(f"- `{name}`: {markdown(text)}" for name, text in entries.items())


def _described(name: str, written: Any, function: Any) -> Iterator[str]:
    if function is not None:
        yield _signature(name, function)
    for part in written.docstring.parse(warnings=False):
        if part.kind.value == "text":
            yield from map(markdown, part.value.split("\n\n"))
    if function is not None:
        yield from _listed("Arguments", arguments(function, written))
    if result := returns(written):
        yield f"**Returns:** {markdown(result)}"
    yield from _listed(
        "Raises", {str(each.annotation): each.description for each in section(written, "raises")}
    )


def api() -> Iterator[str]:
    """Yield the paragraphs of the page of functions and classes."""
    for title, paths in public().items():
        names = [path.rpartition(".")[2] for path in paths]
        yield f"## {title}"
        yield ", ".join(f"[`{name}`](#{name.lower()})" for name in names)
        for name, path in zip(names, paths, strict=True):
            thing = pkgutil.resolve_name(path)
            shown = name if path in HANDED_OUT else path
            yield f"### {name}"
            if not inspect.isclass(thing):
                yield from _described(shown, source(thing), source(thing))
                continue
            yield from _described(shown, source(thing), constructor(thing))
            yield from _listed("Attributes", attributes(thing))
            for method in methods(thing):
                yield f"#### {name}.{method.name}"
                yield from _described(method.name, method, method)
