"""Run a study from start to end: prepare it, open its folder, make what is missing, and report."""

import re
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from skyalloc.batch.read.study import Study
from skyalloc.batch.run.preparation import prepare_study
from skyalloc.batch.run.runner import Advance, complete
from skyalloc.batch.store.folder import Folder, open_folder, read_design
from skyalloc.batch.store.records import Design
from skyalloc.batch.workers.cluster import ClusterWorkers
from skyalloc.batch.workers.local import LocalWorkers
from skyalloc.batch.workers.sandbox import Sandboxes
from userfiles.errors import Fault, InputError

if TYPE_CHECKING:
    from skyalloc.batch.report.outputs import Report


class BatchResult(NamedTuple):
    """``resumed`` counts the runs that the folder held already."""

    path: Path
    design: Design
    resumed: int
    report: "Report"


def run_study(
    study: Study,
    out: Path | None,
    *,
    jobs: int | None,
    scheduler: str | None,
    advance: Advance,
    notify: Callable[[str], None],
) -> BatchResult:
    """Run what is left of a study. With no ``out``, each study gets its own folder under ``results``."""
    with ExitStack() as stack:
        sandboxes = stack.enter_context(closing(Sandboxes()))
        prepared = prepare_study(study, sandboxes)
        design = prepared.design
        slug = "-".join(re.findall(r"\w+", design.name.lower())[:4])[:40] or "batch"
        path = out or Path("results") / f"{slug}-{design.fingerprint()}"
        # The scheduler comes first, so that a wrong address leaves no folder behind.
        workers = ClusterWorkers(scheduler, notify) if scheduler else LocalWorkers(jobs, sandboxes)
        with closing(workers):
            folder = stack.enter_context(open_folder(path, design))
            resumed = len(folder.runs)
            if resumed:
                notify(f"Resuming: {resumed:,} of {design.runs:,} runs are already in {path}")
            if not folder.complete:
                complete(prepared, folder, workers, advance)
        return _reported(folder, resumed)


def report_again(path: Path) -> BatchResult:
    """Rewrite a finished folder's report from what it stores, whichever release stored it."""
    with open_folder(path, read_design(path)) as folder:
        if not folder.complete:
            held = f"it holds {len(folder.runs):,} of {folder.design.runs:,} runs"
            raise InputError(
                Fault(f"the batch is unfinished ({held}); its own command resumes it", str(path))
            )
        return _reported(folder, len(folder.runs))


def _reported(folder: Folder, resumed: int) -> BatchResult:
    # Imported last, so that bad input is refused without waiting for the plotting libraries.
    from skyalloc.batch.report.outputs import write_report

    return BatchResult(folder.path, folder.design, resumed, write_report(folder))
