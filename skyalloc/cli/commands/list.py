"""``skyalloc list``: everything that can be named on the command line."""

from typing import Annotated

import typer

from allocation.allocator import PRESETS, Allocator
from skyalloc.cli import options
from skyalloc.cli.output import print_json, print_table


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
    from skyalloc.listing import catalogue

    groups = catalogue()
    if as_json:
        print_json(dict(groups))
        return
    for title, entries in groups.items():
        print_table("", (title.capitalize().replace("_", " "), ""), entries.items())
        print()


def _show_settings(name: str, as_json: bool) -> None:
    presets = {preset: Allocator(name, preset).parameters() for preset in PRESETS}
    if as_json:
        print_json(dict(presets))
        return
    rows = (
        (key, *(_shown(values[key]) for values in presets.values()), meaning)
        for key, meaning in Allocator(name).meanings().items()
    )
    print_table(f"{name} as an allocator", ("Setting", *presets, "Meaning"), rows)


def _shown(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value).lower()
