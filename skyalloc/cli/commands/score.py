"""``skyalloc score``: check a user's own plan, and show it beside the proven optimum."""

from pathlib import Path
from typing import Annotated

import typer

from allocation.formats.options import TableOptions
from skyalloc.api import score
from skyalloc.cli import options
from skyalloc.cli.output import chatter_to_stderr, print_json
from skyalloc.cli.plan_report import plan_json, print_plan
from skyalloc.cli.progress import progress_line
from skyalloc.cli.table_flags import with_table_flags


@with_table_flags
def command(
    file: Annotated[str, typer.Argument(help="The problem: any file or name that 'allocate' takes.")],
    plan: Annotated[Path, typer.Argument(help="A shooter and a target for each missile, in CSV or JSON.")],
    bound: options.Bound = True,
    as_json: options.Json = False,
    threat_model: options.ThreatModelName = None,
    *,
    table: TableOptions,
) -> None:
    """Score a plan of your own, check its limits, and show how far it is from the optimum."""
    with progress_line("Scoring"), chatter_to_stderr():
        scored = score(file, plan, bound=bound, threat_model=threat_model, **table)
    if as_json:
        print_json(plan_json(scored, threat_model))
    else:
        print_plan(scored)
    if not scored.feasible:
        raise typer.Exit(1)
