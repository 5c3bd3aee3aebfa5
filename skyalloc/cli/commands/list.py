"""``skyalloc list``: everything that can be named on the command line."""

from typing import Annotated

import typer

from allocation.allocator import ALLOCATORS, Allocator
from sim.policies.names import ENTRY_POINT_GROUP
from sim.scenario.file import bundled_scenarios, load_scenario
from sim.scenario.generate import FAMILIES
from sim.scenario.model import POLICIES
from sim.threat import model as threat_model
from skyalloc.cli import options
from skyalloc.cli.output import print_json, print_table
from solvers.core.plugins import installed


def command(
    settings_of: Annotated[
        str | None,
        typer.Option("--settings", metavar="ALLOCATOR", help="Show what --set can change instead."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """List the bundled scenarios, allocators, policies, threat models, families, studies and problems."""
    if settings_of is not None:
        _show_settings(settings_of, as_json)
        return
    from skyalloc.batch.read.study import bundled_studies, load_study
    from solvers.problems import PROBLEMS, find_problem
    from solvers.problems.fda import FDA

    groups = {
        "scenarios": {name: load_scenario(path).name for name, path in bundled_scenarios().items()},
        "allocators": ALLOCATORS | _plug_ins(),
        "policies": POLICIES | _plug_ins(group=ENTRY_POINT_GROUP),
        "threat_models": {threat_model.BUILT_IN: "Eqs. 20-24 of Kong 2015: distance, angle and speed"}
        | _plug_ins(group=threat_model.ENTRY_POINT_GROUP),
        "families": FAMILIES,
        "studies": {name: load_study(path).name for name, path in bundled_studies().items()},
        "problems": {name: find_problem(name).summary for name in PROBLEMS}
        | {name: problem.summary for name, problem in FDA.items()},
    }
    if as_json:
        print_json(dict(groups))
        return
    for title, entries in groups.items():
        print_table("", (title.capitalize().replace("_", " "), ""), entries.items())
        print()


def _plug_ins(**group: str) -> dict[str, str]:
    return {name: f"Plug-in: {entry.value}" for name, entry in installed(**group).items()}


def _show_settings(name: str, as_json: bool) -> None:
    paper, tuned = Allocator(name, "paper"), Allocator(name, "tuned")
    printed, default, meanings = paper.parameters(), tuned.parameters(), tuned.meanings()
    if as_json:
        print_json({"paper": printed, "tuned": default})
        return
    rows = ((key, _shown(printed[key]), _shown(value), meanings[key]) for key, value in default.items())
    print_table(f"{name} as an allocator", ("Setting", "paper", "tuned", "Meaning"), rows)


def _shown(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value).lower()
