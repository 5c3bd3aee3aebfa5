"""``skyalloc allocate``: one plan, beside the proven optimum."""

from typing import Annotated

import typer

from allocation.formats.options import TableOptions
from allocation.result import Allocation
from skyalloc.api import allocate
from skyalloc.cli import options
from skyalloc.cli.output import chatter_to_stderr, note, print_json
from skyalloc.cli.plan_report import plan_json, print_plan
from skyalloc.cli.progress import progress_line
from skyalloc.cli.table_flags import with_table_flags


@with_table_flags
def command(
    file: Annotated[
        str, typer.Argument(help="A scenario, a bundled name, a benchmark instance or a matrix.")
    ],
    allocator: options.AllocatorName = None,
    preset: options.AllocatorPreset = None,
    seed: options.Seed = 0,
    evaluations: options.Evaluations = None,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds for the search and the bound together.")
    ] = None,
    settings: options.Set = None,
    bound: options.Bound = True,
    stages: Annotated[
        int | None,
        typer.Option(min=1, help="Solve this many salvos exactly, each result seen before the next."),
    ] = None,
    as_json: options.Json = False,
    threat_model: options.ThreatModelName = None,
    *,
    table: TableOptions,
) -> None:
    """Assign the missiles once, and show how far the plan is from the optimum."""
    latest: Allocation | None = None

    def keep(found: Allocation) -> None:
        nonlocal latest
        latest = found
        activity = "Searching" if found.evaluations or allocator == "exact" else "Working out the bound"
        line.update(activity, best=found.objective if found.feasible else None, bound=found.lower_bound)

    try:
        with progress_line("Allocating") as line, chatter_to_stderr():
            found = allocate(
                file,
                allocator,
                preset=preset,
                seed=seed,
                evaluations=evaluations,
                time_limit=time_limit,
                settings=options.parse_settings(settings),
                bound=bound,
                stages=stages,
                progress=keep,
                threat_model=threat_model,
                **table,
            )
    except KeyboardInterrupt:
        if latest is not None:
            if not latest.evaluations and allocator != "exact":
                note("The allocator had not started yet, so this is the greedy plan.")
            _report(latest, seed, threat_model, as_json=as_json, interrupted=True)
        raise
    _report(found, seed, threat_model, as_json=as_json, interrupted=False)
    if not found.feasible:
        raise typer.Exit(1)


def _report(
    found: Allocation, seed: int, threat_model: str | None, *, as_json: bool, interrupted: bool
) -> None:
    additions = {key: found.settings[key] for key in ("repair", "polish") if key in found.settings}
    if as_json:
        work = {"evaluations": found.evaluations, "moves": found.moves, "seconds": found.seconds, **additions}
        print_json(plan_json(found, threat_model) | work | {"seed": seed, "interrupted": interrupted})
        return
    print_plan(found)
    local = f" and {found.moves:,} local moves" if found.moves else ""
    counted = f"{found.evaluations:,} evaluations{local} in " if found.evaluations > 1 else ""
    stopped = "interrupted: this is the best plan so far, found after " if interrupted else ""
    print(f"Search       {stopped}{counted}{found.seconds:.3f} s")
    if additions and found.evaluations:
        print("Additions    " + ", ".join(f"{key} {'on' if on else 'off'}" for key, on in additions.items()))
    if found.settings.keys() >= {"num_reads", "penalty"}:
        print("Budget       an evaluation is one read of the sampler; the work inside a read is not counted")
