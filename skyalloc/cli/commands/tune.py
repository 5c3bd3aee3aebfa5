"""``skyalloc tune``: find each allocator's best settings with equal effort, and compare them fairly."""

from typing import TYPE_CHECKING, Annotated

import typer

from allocation.formats.options import TableOptions
from skyalloc.batch.tuning import DEFAULT_TRIALS
from skyalloc.cli import options
from skyalloc.cli.batch_report import print_result
from skyalloc.cli.output import console, note
from skyalloc.cli.progress import progress_line
from skyalloc.cli.table_flags import with_table_flags

if TYPE_CHECKING:
    from skyalloc.batch.tuning.result import TuningResult


@with_table_flags
def command(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE...",
            help="One study, or any scenarios, instance files, folders and problem names. Half are trained "
            "on, and half held out. Default: 16 generated line-ups, at 500 evaluations.",
        ),
    ] = None,
    allocators: Annotated[
        str | None,
        typer.Option(
            "--allocators",
            "--solvers",
            metavar="A,B",
            help="Names from 'skyalloc list', or file.py:name. Default: adcqga,dcqga,ga.",
        ),
    ] = None,
    trials: Annotated[int, typer.Option(min=1, help="Settings to try for each allocator.")] = DEFAULT_TRIALS,
    preset: Annotated[
        str | None,
        typer.Option(help="The preset to start from. Default 'search', or 'tuned' for test problems."),
    ] = None,
    generate: options.Generate = None,
    matrices: options.Matrices = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Hold a setting at a value. May be repeated."),
    ] = None,
    evaluations: options.Evaluations = None,
    seeds: Annotated[
        int | None, typer.Option(min=1, help="Runs of each on each held-out instance. Default 10.")
    ] = None,
    seed: options.Seed = 0,
    out: options.BatchFolder = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    *,
    table: TableOptions,
) -> None:
    """Tune allocators with equal effort, and compare them on other instances. The same command resumes."""
    from skyalloc.batch.tuning.session import tune

    try:
        with progress_line("Preparing") as line:
            result = tune(
                files or None,
                allocators=allocators,
                trials=trials,
                preset=preset,
                generate=generate or None,
                matrices=matrices or None,
                settings=options.parse_settings(settings),
                evaluations=evaluations,
                seeds=seeds,
                seed=seed,
                out=out,
                jobs=jobs,
                progress=lambda stage, done, total: line.update(stage, share=done / total),
                notify=note,
                **table,
            )
    except KeyboardInterrupt:
        note("Finished runs are stored, and the same command resumes.")
        raise
    if not as_json:
        _print_settings(result)
    extra = {
        "settings": result.settings,
        "trials": result.trials,
        "training": result.training,
        "held_out": result.held_out,
        "study": str(result.study_file),
        "cautions": [*result.cautions, *result.batch.verdict.cautions],
    }
    print_result(result.batch, as_json=as_json, extra=extra)


def _print_settings(result: "TuningResult") -> None:
    screen = console()
    screen.print("The best settings on the training instances:", style="bold")
    for label, settings in result.settings.items():
        flags = " ".join(f"--set {key}={value}" for key, value in settings.items())
        screen.print(f"{label}: {flags}", soft_wrap=True)
    for caution in result.cautions:
        screen.print(caution)
    screen.print(
        f"\nBefore and after, on the held-out instances (the study is {result.study_file}):", soft_wrap=True
    )
