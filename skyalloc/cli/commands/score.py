"""``skyalloc score``: check a user's own plan, and show it beside the proven optimum."""

from pathlib import Path
from typing import Annotated

import typer

from allocation.plan_file import load_plan
from allocation.result import Allocation
from skyalloc.cli import options
from skyalloc.cli.output import print_json
from skyalloc.cli.plan_report import plan_json, print_plan
from skyalloc.sources import load_problem


def command(
    file: Annotated[str, typer.Argument(help="The problem: any file or name that 'allocate' takes.")],
    plan: Annotated[Path, typer.Argument(help="A shooter and a target for each missile, in CSV or JSON.")],
    bound: Annotated[bool, typer.Option(help="Work out a lower bound and the gap to it.")] = True,
    values: options.Values = None,
    as_json: options.Json = False,
) -> None:
    """Score a plan of your own, check its limits, and show how far it is from the optimum."""
    problem = load_problem(file, values=values)
    scored = Allocation(problem, load_plan(plan, problem))
    if bound:
        from allocation.exact import certify

        scored = certify(scored)
    if as_json:
        print_json(plan_json(scored))
    else:
        print_plan(scored)
    if not scored.feasible:
        raise typer.Exit(1)
