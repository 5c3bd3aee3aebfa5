"""Run a study from start to end: plan it, open its folder, make what is missing, and report."""

import re
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from skyalloc.batch.cluster import ClusterWorkers
from skyalloc.batch.folder import Folder, open_folder, read_design
from skyalloc.batch.local import LocalWorkers
from skyalloc.batch.plan import make_plan
from skyalloc.batch.records import Design
from skyalloc.batch.runner import Advance, complete
from skyalloc.batch.sandbox import Sandboxes
from skyalloc.batch.study import Study
from userfiles.errors import Fault, InputError

if TYPE_CHECKING:
    from skyalloc.batch.report import Report


class Finished(NamedTuple):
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
) -> Finished:
    """Run what is left of a study. With no ``out``, each study gets its own folder under ``results``."""
    with ExitStack() as stack:
        sandboxes = stack.enter_context(closing(Sandboxes()))
        plan = make_plan(study, sandboxes)
        design = plan.design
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
                complete(plan, folder, workers, advance)
        return _reported(folder, resumed)


def report_again(path: Path) -> Finished:
    """Rewrite a finished folder's report from what it stores, whichever release stored it."""
    with open_folder(path, read_design(path)) as folder:
        if not folder.complete:
            held = f"it holds {len(folder.runs):,} of {folder.design.runs:,} runs"
            raise InputError(
                Fault(f"the batch is unfinished ({held}); its own command resumes it", str(path))
            )
        return _reported(folder, len(folder.runs))


def _reported(folder: Folder, resumed: int) -> Finished:
    # Imported last, so that bad input is refused without waiting for the plotting libraries.
    from skyalloc.batch.report import write_report

    return Finished(folder.path, folder.design, resumed, write_report(folder))
