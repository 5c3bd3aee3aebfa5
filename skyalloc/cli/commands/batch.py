"""``skyalloc batch``: compare allocators over many instances and seeds."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from skyalloc.cli import options
from skyalloc.cli.batch_report import print_result
from skyalloc.cli.output import console, note
from userfiles.errors import InputError

if TYPE_CHECKING:
    from skyalloc.batch.read.study import Study

_FAMILY = re.compile(r"(?P<blue>\d+)v(?P<red>\d+)(?::(?P<formation>[a-z]+))?(?::(?P<count>\d+))?", re.I)
_INTERRUPTED = 130


def command(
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
    seeds: Annotated[
        int | None, typer.Option(min=1, help="Runs of each on each instance. Default 10.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder to write or resume. Default: one under results/."),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=1024, help="Local workers. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(help="'allocation' for one plan (the default), or 'engagement' for a whole one."),
    ] = None,
    generate: Annotated[
        list[str] | None,
        typer.Option(metavar="5v16[:line][:20]", help="Add generated scenarios: size, formation and count."),
    ] = None,
    presets: Annotated[
        str | None, typer.Option("--presets", "--preset", metavar="A,B", help="'tuned', 'paper' or both.")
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
    bound_time_limit: Annotated[
        float | None, typer.Option(help="Seconds to spend on each instance's bound. Default 60.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Compare allocators over many instances and seeds, and write a report. The same command resumes."""
    if scheduler and jobs:
        raise InputError("give --jobs or --scheduler, not both: a cluster has its own workers")
    if any("=" not in pair for pair in sweep or ()):
        raise InputError("--sweep needs KEY=A,B, such as population=10,30")
    swept = options.parse_settings(sweep)
    flags = {
        "allocators": _split(allocators),
        "presets": _split(presets),
        "generate": [_family(text) for text in generate] if generate else None,
        "set": options.parse_settings(settings) or None,
        "sweep": {key: _split(str(values)) for key, values in swept.items()} or None,
        "kind": kind,
        "seeds": seeds,
        "first_seed": first_seed,
        "evaluations": evaluations,
        "time_limit_s": time_limit,
        "timeout_s": timeout,
        "bound_time_limit_s": bound_time_limit,
    }
    try:
        study = _study(files or [], {key: value for key, value in flags.items() if value is not None})
        from skyalloc.batch.session import run_study

        with _progress_bar() as advance:
            finished = run_study(study, out, jobs=jobs, scheduler=scheduler, advance=advance, notify=note)
    except KeyboardInterrupt:
        note("Interrupted. BatchResult runs are stored, and the same command resumes.")
        raise typer.Exit(_INTERRUPTED) from None
    print_result(finished, as_json=as_json)


def _split(text: str | None) -> list[str] | None:
    return None if text is None else [part.strip() for part in text.split(",") if part.strip()] or [""]


def _family(text: str) -> dict[str, str]:
    if not (match := _FAMILY.fullmatch(text.strip())):
        raise InputError(f"--generate needs a form such as 5v16, 5v16:20 or 5v16:pincer:20, not '{text}'")
    return {key: value for key, value in match.groupdict().items() if value}


def _study(files: list[str], flags: dict[str, Any]) -> "Study":
    from skyalloc.batch.read.study import Study, bundled_studies, is_study, load_study
    from userfiles.documents import build_model

    if len(files) == 1 and is_study(files[0]):
        return load_study(files[0]).overridden(flags)
    if not files and "generate" not in flags:
        raise InputError(f"give a FILE, --generate or a bundled study: {', '.join(bundled_studies())}")
    return build_model({"instances": files, **flags}, Study)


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
