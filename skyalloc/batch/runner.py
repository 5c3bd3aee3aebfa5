"""Make the runs that a folder still lacks, and store each as it finishes."""

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from typing import Protocol

from skyalloc.batch.folder import Folder
from skyalloc.batch.kinds import KINDS
from skyalloc.batch.plan import Plan
from skyalloc.batch.records import Reference, RunRecord
from skyalloc.batch.sandbox import Job, Reply
from solvers.core.errors import SolverError

Advance = Callable[[str, int, int], None]
"""Told the stage, and how many of its jobs are done out of how many."""


class Workers(Protocol):
    """This computer, or a cluster."""

    def environments(self) -> list[dict[str, str]]:
        """Describe the software that the jobs will run on."""

    def run(self, jobs: Iterable[Job]) -> Generator[Reply, None, None]:
        """Yield a reply for each job, in any order."""

    def close(self) -> None:
        """End the jobs in progress."""


def complete(plan: Plan, folder: Folder, workers: Workers, advance: Advance) -> None:
    """Find each instance's reference once, and then make the runs."""
    design = plan.design
    folder.note_environments(workers.environments())
    references = [0.0] * len(design.instances)
    if KINDS[design.kind].hit:
        jobs = map(plan.reference_job, folder.references.missing())
        for reply in _replies(workers, jobs, "Bounds", len(folder.references), len(references), advance):
            if reply.error is not None:
                raise SolverError(f"cannot bound {design.instances[reply.number].name}: {reply.error}")
            folder.references.add(Reference(number=reply.number, **reply.value))
        references = [folder.references[index].value for index in range(len(references))]
    run_jobs = (plan.run_job(number, references[design.place(number)[0]]) for number in folder.runs.missing())
    for reply in _replies(workers, run_jobs, "Runs", len(folder.runs), design.runs, advance):
        folder.runs.add(RunRecord(number=reply.number, error=reply.error, **reply.value or {}))


def _replies(
    workers: Workers, jobs: Iterable[Job], stage: str, done: int, total: int, advance: Advance
) -> Generator[Reply, None, None]:
    advance(stage, done, total)
    with closing(workers.run(jobs)) as replies:
        for count, reply in enumerate(replies, start=done + 1):
            yield reply
            advance(stage, count, total)
