"""Print a release's public interface as JSON, for tests/test_released.py to hold later ones to.

Run it with that release first on the path, and keep the output here. A kept file is never edited.
"""

import contextlib
import inspect
import io
import json
import pkgutil
import runpy
import typing
from pathlib import Path

import typer

import skyalloc
from allocation.allocator import ALLOCATORS, Allocator
from allocation.tradeoff import TradeOffTracker
from skyalloc.cli.app import app

PACKAGES = ("skyalloc", "sim", "allocation", "solvers", "userfiles")
DOCUMENTED = (
    "allocation.tradeoff.TradeOffTracker",
    "sim.recording.open_recording",
    "sim.scenario_file.load_scenario",
    "sim.scenario_file.scenario_path",
    "skyalloc.cli.app.main",
    "skyalloc.env.SkyallocEnv",
    "skyalloc.env.agent_policy",
    "skyalloc.env.parallel_env",
    "solvers.core.solve.solve",
    "solvers.jit.compiled",
    "solvers.problems.find_problem",
    "solvers.tracking.track",
    "userfiles.atomic.replacing",
    "userfiles.atomic.write_text",
)


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).partition(".")[0] in PACKAGES


def plain(default):
    return repr(default) if isinstance(default, str | int | float | tuple | None) else "..."


def parameters(function):
    """Return ``name`` or ``name=default`` for each, with ``*`` before those that are keywords only."""
    listed = []
    for each in inspect.signature(function).parameters.values():
        if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) and "*" not in listed:
            listed.append("*")
        if each.kind is each.VAR_KEYWORD:
            for typed_dict in typing.get_args(each.annotation):
                listed += [f"{key}=None" for key in typed_dict.__annotations__]
        elif each.kind is not each.VAR_POSITIONAL:
            listed.append(each.name + ("" if each.default is each.empty else f"={plain(each.default)}"))
    return listed


def members(kind):
    """Return the parameters of each public method of ours, and None for each other attribute."""
    found = {}
    for base in filter(is_ours, reversed(kind.__mro__)):
        for name in (*inspect.get_annotations(base), *vars(base)):
            member = getattr(kind, name, None)
            if not name.startswith(("_", "model_")):
                found[name] = parameters(member) if inspect.isroutine(member) and is_ours(member) else None
    return found


def handed_out():
    """Return the classes that the release's own reference lists as handed to a program, by name alone."""
    reference = Path(skyalloc.__file__).parents[1] / "docs" / "reference" / "docstrings.py"
    classes = map(pkgutil.resolve_name, runpy.run_path(str(reference))["HANDED_OUT"])
    return {f"a handed {kind.__name__}": kind for kind in classes}


def reachable():
    """Return the public functions and classes, and the classes of the objects that they hand out."""
    scenario = skyalloc.load_scenario("paper-5v16")
    found = {f"skyalloc.{name}": getattr(skyalloc, name) for name in skyalloc.__all__}
    found |= {name: pkgutil.resolve_name(name) for name in DOCUMENTED}
    found |= handed_out()
    frame = typing.get_type_hints(skyalloc.Frame)
    return found | {
        "a side": type(scenario.blue),
        "a fighter": type(scenario.blue.fighters[0]),
        "a scenario's limits": type(scenario.limits),
        "a scenario's threat": type(scenario.threat),
        "a fleet": frame["blue"],
        "a missile": typing.get_args(frame["missiles"])[0],
        "a fault": type(skyalloc.InputError("").faults[0]),
        "an improvement": typing.get_args(typing.get_type_hints(skyalloc.Allocation)["history"])[0],
        "an engagement": typing.get_type_hints(skyalloc.simulate)["return"],
        "a recording": typing.get_type_hints(skyalloc.open_recording)["return"],
        "a test problem": type(found["solvers.problems.find_problem"]("sphere")),
    }


def functions():
    found = {}
    for name, thing in reachable().items():
        is_class = inspect.isclass(thing)
        built_by_users = "." in name and not (is_class and issubclass(thing, Exception))
        found[name] = parameters(thing) if callable(thing) and built_by_users else None
        if is_class:
            found |= {f"{name}: {member}": listed for member, listed in members(thing).items()}
    return found


def commands():
    """Return each command's arguments in order, then its flags, in the form of ``parameters``."""
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        arguments, flags = [], []
        for each in command.params:
            default = "" if each.required else f"={plain(each.default)}"
            if each.param_type_name == "argument":
                arguments.append(f"argument {len(arguments) + 1}{default}")
            else:
                flags += [flag + default for flag in (*each.opts, *each.secondary_opts)]
        found[name] = [*arguments, "*", *flags]
    return found


def settings():
    """Return every setting with its value, for each allocator, solver and preset."""
    found = {}
    for preset in ("paper", "tuned"):
        for name in sorted(ALLOCATORS.keys() - {"greedy", "exact"}):
            found[f"allocate {name} {preset}"] = Allocator(name, preset).parameters()
            found[f"minimize {name} {preset}"] = Allocator(name)._resolve().preset(preset).model_dump()
        found[f"tradeoff qicca {preset}"] = TradeOffTracker(preset=preset).parameters.model_dump()
    return found


def bundled():
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        app(["list", "--json"], standalone_mode=False)
    return {group: list(names) for group, names in json.loads(printed.getvalue()).items()}


if __name__ == "__main__":
    parts = {"functions": functions(), "commands": commands(), "settings": settings(), "bundled": bundled()}
    lines = {
        title: ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        for title, part in parts.items()
    }
    print("{" + ",\n".join(f'"{title}": {{\n{body}\n}}' for title, body in lines.items()) + "}")
