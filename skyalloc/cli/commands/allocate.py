"""``skyalloc allocate``: one plan, beside the proven optimum."""

from typing import Annotated

import typer

from skyalloc.api import allocate
from skyalloc.cli import options
from skyalloc.cli.output import chatter_to_stderr, print_json
from skyalloc.cli.plan_report import plan_json, print_plan


def command(
    file: Annotated[
        str, typer.Argument(help="A scenario, a bundled name, a benchmark instance or a matrix.")
    ],
    allocator: options.AllocatorName = None,
    preset: options.Preset = None,
    seed: options.Seed = 0,
    evaluations: options.Evaluations = None,
    time_limit: options.TimeLimit = None,
    settings: options.Set = None,
    bound: Annotated[bool, typer.Option(help="Work out a lower bound and the gap to it.")] = True,
    values: options.Values = None,
    as_json: options.Json = False,
) -> None:
    """Assign the missiles once, and show how far the plan is from the optimum."""
    with chatter_to_stderr():
        found = allocate(
            file,
            allocator,
            preset=preset,
            seed=seed,
            evaluations=evaluations,
            time_limit=time_limit,
            settings=options.parse_settings(settings),
            bound=bound,
            values=values,
        )
    if as_json:
        work = {
            "evaluations": found.evaluations,
            "moves": found.moves,
            "seconds": found.seconds,
            "seed": seed,
        }
        print_json(plan_json(found) | work)
    else:
        print_plan(found)
        local = f" and {found.moves:,} local moves" if found.moves else ""
        counted = f"{found.evaluations:,} evaluations{local} in " if found.evaluations > 1 else ""
        print(f"Search       {counted}{found.seconds:.3f} s")
    if not found.feasible:
        raise typer.Exit(1)
