"""``skyalloc batch``: compare allocators and policies over many instances and seeds."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from allocation.formats.options import TableOptions
from skyalloc.cli import options
from skyalloc.cli.batch_report import print_result
from skyalloc.cli.output import console, note
from skyalloc.cli.table_flags import with_table_flags
from userfiles.errors import InputError

_INTERRUPTED = 130


@with_table_flags
def command(
    context: typer.Context,
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE...",
            help="One study, or any scenarios, instance files, folders and problem names. "
            "A study may name plug-ins, and running it runs their code.",
        ),
    ] = None,
    allocators: Annotated[
        str | None,
        typer.Option(
            "--allocators", "--solvers", metavar="A,B", help="Names from 'skyalloc list', or file.py:name."
        ),
    ] = None,
    policies: Annotated[
        str | None,
        typer.Option(
            "--policies",
            "--policy",
            metavar="A,B",
            help="Play whole engagements under each: instant, lookahead or file.py:name.",
        ),
    ] = None,
    threat_models: Annotated[
        str | None,
        typer.Option(
            "--threat-models",
            "--threat-model",
            metavar="A,B",
            help="Run each scenario under each: kong, which is built in, or file.py:name.",
        ),
    ] = None,
    seeds: Annotated[
        int | None, typer.Option(min=1, help="Runs of each on each instance. Default 10.")
    ] = None,
    out: options.BatchFolder = None,
    jobs: options.Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(help="'allocation' for one plan (the default), or 'engagement' for a whole one."),
    ] = None,
    generate: options.Generate = None,
    matrices: options.Matrices = None,
    presets: Annotated[
        str | None,
        typer.Option(
            "--presets",
            "--preset",
            metavar="A,B",
            help="Any of 'paper' (as printed), 'search' (the search alone, at its best) and 'tuned' "
            "(everything, the default).",
        ),
    ] = None,
    settings: options.Set = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B", help="Try a parameter at each value. May be repeated."),
    ] = None,
    first_seed: Annotated[
        int | None, typer.Option(min=0, help="The seeds count up from this. Default 0.")
    ] = None,
    evaluations: options.Evaluations = None,
    time_limit: options.TimeLimit = None,
    timeout: Annotated[
        float | None, typer.Option(help="Fail a run after this many seconds without progress. Default 60.")
    ] = None,
    memory_limit: Annotated[
        int | None, typer.Option(min=1, metavar="MB", help="Fail a run that takes more memory. Linux only.")
    ] = None,
    bound_time_limit: Annotated[
        float | None, typer.Option(help="Seconds to spend on each instance's bound. Default 60.")
    ] = None,
    extend: Annotated[
        bool,
        typer.Option(
            "--extend", help="Add seeds, instances or contenders to a stored batch, and keep its runs."
        ),
    ] = False,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Make the failed runs again, and keep the rest.")
    ] = False,
    fresh: Annotated[
        bool,
        typer.Option("--fresh", help="Do not resume: set the folder's results aside and run everything."),
    ] = False,
    force: options.Force = False,
    as_json: options.Json = False,
    *,
    table: TableOptions,
) -> None:
    """Compare allocators and policies over many runs, and write a report. The same command resumes."""
    if any("=" not in pair for pair in sweep or ()):
        raise InputError("--sweep needs KEY=A,B, such as population=10,30")
    try:
        from skyalloc.batch.read.arguments import split_list
        from skyalloc.batch.session import run_batch

        with _progress_bar() as advance:
            result = run_batch(
                files,
                allocators=allocators,
                policies=policies,
                threat_models=threat_models,
                seeds=seeds,
                first_seed=first_seed,
                kind=kind,
                generate=generate or None,
                matrices=matrices or None,
                presets=presets,
                settings=options.parse_settings(settings),
                sweep={key: split_list(str(values)) for key, values in options.parse_settings(sweep).items()},
                evaluations=evaluations,
                time_limit=time_limit,
                timeout=timeout,
                memory_limit=memory_limit,
                bound_time_limit=bound_time_limit,
                out=out,
                jobs=jobs,
                scheduler=scheduler,
                force=force,
                fresh=fresh,
                extend=extend,
                retry_failed=retry_failed,
                command=context.obj or (),
                progress=advance,
                notify=note,
                **table,
            )
    except KeyboardInterrupt:
        note("Interrupted. Finished runs are stored, and the same command resumes.")
        raise typer.Exit(_INTERRUPTED) from None
    print_result(result, as_json=as_json)


@contextmanager
def _progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    from rich import progress

    screen = console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
    )
    hidden = not screen.is_terminal
    with progress.Progress(
        *columns, console=screen, transient=True, refresh_per_second=4, disable=hidden
    ) as bar:
        tasks: dict[str, progress.TaskID] = {}

        def advance(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bar.add_task(stage, total=total, completed=done)
            bar.update(tasks[stage], completed=done)

        yield advance
