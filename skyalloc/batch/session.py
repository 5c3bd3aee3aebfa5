"""Take a study from start to end: prepare it, open its folder, make the runs that it lacks, and report."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from allocation.formats.options import TableOptions, checked
from skyalloc.batch.read.arguments import build_study
from skyalloc.batch.read.study_model import Study
from skyalloc.batch.report.output_kinds import refuse_other_files
from skyalloc.batch.reuse import reuse_runs
from skyalloc.batch.run.preparation import prepare_study
from skyalloc.batch.run.runner import Advance, complete
from skyalloc.batch.store.folder import Folder, open_folder, read_design
from skyalloc.batch.store.matching import Reuse
from skyalloc.batch.workers.cluster import ClusterWorkers
from skyalloc.batch.workers.local import LocalWorkers
from skyalloc.batch.workers.sandbox import Sandboxes
from userfiles.errors import InputError

if TYPE_CHECKING:
    from skyalloc.batch.report.result import BatchResult


def _ignore(*_: object) -> None:
    pass


def run_batch(
    source: Any = None,
    *,
    allocators: Any = None,
    policies: Any = None,
    threat_models: Any = None,
    seeds: int | None = None,
    first_seed: int | None = None,
    kind: str | None = None,
    generate: Any = None,
    matrices: Any = None,
    presets: str | Sequence[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Any] | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    timeout: float | None = None,
    memory_limit: int | None = None,
    bound_time_limit: float | None = None,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    fresh: bool = False,
    extend: bool = False,
    retry_failed: bool = False,
    command: Sequence[str] = (),
    progress: Advance = _ignore,
    notify: Callable[[str], None] = _ignore,
    **table: Unpack[TableOptions],
) -> "BatchResult":
    """Compare allocators or policies over instances and seeds, as ``skyalloc batch`` does.

    A keyword that you leave out has the value in the study, or else a study's default.

    Args:
        source: A study's file, bundled name or dict, or the instances: a file, folder, name, scenario,
            problem or array, a list of those, or a dict of objects by name.
        allocators: One or a list. Each is a name, a study's entry as a dict, or the function or class itself.
        policies: Blue's policies, given in the same way.
        threat_models: Given in the same way. Each scenario is played or solved under each, and ``kong`` is
            the built-in one.
        seeds: How many seeds each contender gets on each instance.
        first_seed: The first of those seeds.
        kind: ``allocation`` for one plan a run, or ``engagement`` for a whole engagement.
        generate: Scenarios to generate, as under a study's key ``generate``.
        matrices: Matrices to generate, as under a study's key ``matrices``.
        presets: The presets that each allocator runs in: any of ``paper``, ``search`` and ``tuned``.
        settings: Settings to change, for every allocator that has them.
        sweep: For each setting, a list of values. Every combination is tried.
        evaluations: The budget of each search.
        time_limit: The seconds that each search may take.
        timeout: A run fails after this many seconds without finishing a generation or a tick.
        memory_limit: A run fails if it adds more than this many megabytes to its worker. Linux only.
        bound_time_limit: The seconds for finding each instance's lower bound.
        out: Where each run is stored, by default a folder under ``results``. The same call resumes, and makes
            again the runs of any plug-in whose data files have changed.
        jobs: How many local worker processes to use. The default is one for each core.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        force: Replace files of another kind that are in the report's way.
        fresh: Make every run again. What ``out`` held moves to a folder ``earlier-N`` within it.
        extend: Let the stored study differ, such as by more seeds, instances or contenders, and keep each of
            its runs that still belongs. Without ``out``, they are copied from the folder under ``results``
            that has most of them.
        retry_failed: Make the failed runs again, and keep the rest. ``timeout`` and ``memory_limit`` may
            differ from the stored study's.
        command: The arguments of the ``skyalloc batch`` command that this call stands for, if any. The
            verdict makes its advice from them.
        progress: Called as ``progress(stage, done, total)`` after each run.
        notify: Called with each line of news, such as a wait for a worker. Without it, only news of changed
            files is shown, through ``logging``.
        **table: How to read a matrix, as for ``load_problem``.

    Returns:
        The verdict, standings and runs. A run that failed is among them, and raises nothing.

    Raises:
        InputError: An input or a plug-in is bad, or ``out`` holds something else.
    """
    keys = {
        "allocators": allocators,
        "policies": policies,
        "threat_models": threat_models,
        "seeds": seeds,
        "first_seed": first_seed,
        "kind": kind,
        "generate": generate,
        "matrices": matrices,
        "presets": presets,
        "set": settings or None,
        "sweep": sweep or None,
        "evaluations": evaluations,
        "time_limit_s": time_limit,
        "timeout_s": timeout,
        "memory_limit_mb": memory_limit,
        "bound_time_limit_s": bound_time_limit,
        "table": checked(table) or None,
    }
    study, reuse = build_study(source, keys), Reuse(fresh, extend, retry_failed)
    return _run_study(study, out, jobs, scheduler, force, reuse, command, progress, notify)


def report_batch(path: str | Path, *, force: bool = False) -> "BatchResult":
    """Write a batch's report again from its stored runs, whether or not the batch is finished.

    Args:
        path: The batch's folder, from this release or an earlier one.
        force: Replace files of another kind that are in the report's way.

    Returns:
        The verdict, standings and runs.

    Raises:
        InputError: The folder holds no batch, a batch is running in it, or a file is in the way.
    """
    folder_path = Path(path)
    design = read_design(folder_path)
    refuse_other_files(folder_path, force=force)
    with open_folder(folder_path, design) as folder:
        return _reported(folder, len(folder.runs))


def _run_study(
    study: Study,
    out: str | Path | None,
    jobs: int | None,
    scheduler: str | None,
    force: bool,
    reuse: Reuse,
    command: Sequence[str],
    progress: Advance,
    notify: Callable[[str], None],
) -> "BatchResult":
    if scheduler and jobs:
        raise InputError("give --jobs or --scheduler, not both: a cluster has its own workers")
    if reuse.fresh and (reuse.extend or reuse.retry_failed):
        raise InputError("--fresh keeps no runs, so it cannot go with --extend or --retry-failed")
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    if scheduler and not study.objects.keys().isdisjoint(study.plugin_names()):
        raise InputError("a cluster needs your code in a file: name it as file.py:name")
    with ExitStack() as stack:
        sandboxes = stack.enter_context(closing(Sandboxes()))
        prepared = prepare_study(study, sandboxes)
        design = prepared.design.model_copy(update={"command": tuple(command)})
        prepared = replace(prepared, design=design)
        slug = "-".join(re.findall(r"\w+", design.name.lower())[:4])[:40] or "batch"
        path = Path(out) if out else Path("results") / f"{slug}-{design.fingerprint()}"
        # The scheduler comes first, so that a wrong address leaves no folder behind.
        workers = ClusterWorkers(scheduler, notify) if scheduler else LocalWorkers(jobs, sandboxes)
        with closing(workers):
            if any(reuse):  # refuse before anything is set aside
                refuse_other_files(path, force=force)
            folder = stack.enter_context(open_folder(path, design, reuse))
            refuse_other_files(path, force=force)
            # A default folder is named after its study, so the runs to build on may be in another.
            look_beside = not out and (reuse.extend or reuse.retry_failed)
            told = None if notify is _ignore else notify
            reuse_runs(prepared, folder, workers.hash_files, told, reuse, look_beside=look_beside)
            resumed = len(folder.runs)
            if not folder.complete:
                complete(prepared, folder, workers, progress)
        return _reported(folder, resumed)


def _reported(folder: Folder, resumed: int) -> "BatchResult":
    # Imported last, so that bad input is refused without waiting for the plotting libraries.
    from skyalloc.batch.replays import find_replays
    from skyalloc.batch.report.outputs import write_report
    from skyalloc.batch.report.result import BatchResult

    replays = find_replays(folder)
    report = write_report(folder, replays)
    return BatchResult(
        folder.path, folder.design, len(folder.runs), resumed, not folder.complete, report, replays
    )
