"""Make the runs that a folder still lacks, and store each as it finishes."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from typing import Protocol

from skyalloc.batch.kinds import KINDS
from skyalloc.batch.run.changed_files import mark_changed_meanwhile, note_reads
from skyalloc.batch.run.preparation import PreparedStudy
from skyalloc.batch.store.folder import Folder
from skyalloc.batch.store.run_records import Reference, RunRecord
from skyalloc.batch.workers.sandbox import Reply, Request
from solvers.core.errors import SolverError

Advance = Callable[[str, int, int], None]
"""Told the stage, and how many of its requests are done out of how many."""


class Workers(Protocol):
    """This computer, or a cluster."""

    def environments(self) -> list[dict[str, str]]:
        """Describe the software that the requests will run on."""

    def hash_files(self, paths: list[str]) -> list[dict[str, str]]:
        """Return the files' hashes on each computer that makes runs."""

    def run(self, requests: Iterable[Request]) -> Generator[Reply, None, None]:
        """Yield a reply for each request, in any order."""

    def close(self) -> None:
        """End the requests in progress."""


def complete(prepared: PreparedStudy, folder: Folder, workers: Workers, advance: Advance) -> None:
    """Find each instance's reference once, and then make the runs."""
    design = prepared.design
    folder.note_environments(workers.environments())

    def replies(stage: str, requests: Iterable[Request], done: int, total: int) -> Iterator[Reply]:
        advance(stage, done, total)
        with closing(workers.run(requests)) as answers:
            for count, reply in enumerate(answers, start=done + 1):
                if reply.environment:
                    folder.note_environments([reply.environment])
                yield reply
                advance(stage, count, total)

    references = [0.0] * len(design.instances)
    if KINDS[design.kind].hit:
        bounds = map(prepared.reference_request, folder.references.missing())
        for reply in replies("Bounds", bounds, len(folder.references), len(references)):
            model = prepared.model_plugins(reply.number)
            if reply.error is not None and not model:
                raise SolverError(f"cannot bound {design.instances[reply.number].name}: {reply.error}")
            note_reads(folder, model, reply.reads)
            fields = reply.value or {"value": 0.0, "error": reply.error}
            folder.references.add(Reference(number=reply.number, **fields))
        stored = [folder.references[index] for index in range(len(references))]
        references = [reference.value for reference in stored]
        for run in folder.runs.missing():  # where the threat model failed, there is no problem to solve
            if (error := stored[design.place(run)[0]].error) is not None:
                folder.runs.add(RunRecord(number=run, error=error))
    runs = (prepared.run_request(run, references[design.place(run)[0]]) for run in folder.runs.missing())
    for reply in replies("Runs", runs, len(folder.runs), design.runs):
        note_reads(folder, prepared.plugins(reply.number), reply.reads)
        folder.runs.add(RunRecord(number=reply.number, error=reply.error, **reply.value or {}))
    mark_changed_meanwhile(folder, workers.hash_files)
