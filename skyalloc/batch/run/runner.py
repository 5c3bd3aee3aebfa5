"""Make the runs that a folder still lacks, and store each as it finishes."""

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from typing import Protocol

from skyalloc.batch.kinds import KINDS
from skyalloc.batch.run.preparation import PreparedStudy
from skyalloc.batch.store.folder import Folder
from skyalloc.batch.store.records import Reference, RunRecord
from skyalloc.batch.workers.sandbox import Reply, Request
from solvers.core.errors import SolverError

Advance = Callable[[str, int, int], None]
"""Told the stage, and how many of its requests are done out of how many."""


class Workers(Protocol):
    """This computer, or a cluster."""

    def environments(self) -> list[dict[str, str]]:
        """Describe the software that the requests will run on."""

    def run(self, requests: Iterable[Request]) -> Generator[Reply, None, None]:
        """Yield a reply for each request, in any order."""

    def close(self) -> None:
        """End the requests in progress."""


def complete(prepared: PreparedStudy, folder: Folder, workers: Workers, advance: Advance) -> None:
    """Find each instance's reference once, and then make the runs."""
    design = prepared.design
    folder.note_environments(workers.environments())
    references = [0.0] * len(design.instances)
    if KINDS[design.kind].hit:
        requests = map(prepared.reference_request, folder.references.missing())
        for reply in _replies(workers, requests, "Bounds", len(folder.references), len(references), advance):
            if reply.error is not None:
                raise SolverError(f"cannot bound {design.instances[reply.number].name}: {reply.error}")
            folder.references.add(Reference(number=reply.number, **reply.value))
        references = [folder.references[index].value for index in range(len(references))]
    run_requests = (
        prepared.run_request(number, references[design.place(number)[0]]) for number in folder.runs.missing()
    )
    for reply in _replies(workers, run_requests, "Runs", len(folder.runs), design.runs, advance):
        folder.runs.add(RunRecord(number=reply.number, error=reply.error, **reply.value or {}))


def _replies(
    workers: Workers, requests: Iterable[Request], stage: str, done: int, total: int, advance: Advance
) -> Generator[Reply, None, None]:
    advance(stage, done, total)
    with closing(workers.run(requests)) as replies:
        for count, reply in enumerate(replies, start=done + 1):
            yield reply
            advance(stage, count, total)
