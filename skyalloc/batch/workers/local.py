"""Run requests on this computer."""

import warnings
from collections.abc import Generator, Iterable

import joblib

from skyalloc.batch.workers.environment import describe_environment
from skyalloc.batch.workers.file_reads import hash_files
from skyalloc.batch.workers.sandbox import Reply, Request, Sandboxes


class LocalWorkers:
    """joblib deals the requests to threads, and each thread waits on a sandbox that does the work."""

    def __init__(self, count: int | None, sandboxes: Sandboxes) -> None:
        self._count = count or joblib.cpu_count()
        self._sandboxes = sandboxes

    def environments(self) -> list[dict[str, str]]:
        """Describe the software that the requests will run on."""
        return [describe_environment()]

    def hash_files(self, paths: list[str]) -> list[dict[str, str]]:
        """Return the files' hashes on this computer."""
        return [hash_files(paths)]

    def run(self, requests: Iterable[Request]) -> Generator[Reply, None, None]:
        """Yield each reply as it comes. Requests are drawn only as workers become free."""
        parallel = joblib.Parallel(self._count, "threading", return_as="generator_unordered", batch_size=1)
        replies = parallel(joblib.delayed(self._sandboxes.call)(request) for request in requests)
        try:
            for reply in replies:  # noqa: UP028 - ``yield from`` would close it outside the filter below
                yield reply
        finally:
            # joblib warns of the requests that an interruption leaves undone; the command says that itself.
            with warnings.catch_warnings(action="ignore"):
                replies.close()

    def close(self) -> None:
        """End the requests in progress."""
        self._sandboxes.close()
