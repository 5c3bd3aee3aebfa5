"""Run requests on a Dask cluster. Each worker thread waits on a sandbox, as a local one does."""

import itertools
import logging
import pickle
import secrets
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress

from skyalloc.batch.workers.environment import describe_environment
from skyalloc.batch.workers.file_reads import hash_files
from skyalloc.batch.workers.sandbox import Reply, Request, Sandboxes
from solvers.core.errors import SolverError
from userfiles.errors import InputError

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2
_QUEUED_PER_THREAD = 4

_sandboxes: dict[str, Sandboxes] = {}
"""On a Dask worker: the sandboxes of each batch that is using it."""


class ClusterWorkers:
    """The workers of a running scheduler. Dask gives the requests of one that dies to the others."""

    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: install Skyalloc with its 'cluster' extra") from None
        # Dask logs a traceback for each fault that is also raised to us, and we say it in one line.
        for logger in ("distributed", "distributed.client"):
            logging.getLogger(logger).setLevel(logging.CRITICAL + 1)
        self._address = address
        self._release = describe_environment()["skyalloc"]
        self._batch = secrets.token_hex(8)
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise InputError(f"--scheduler needs an address such as tcp://HOST:8786: {error}") from None
        except OSError:
            raise ConnectionError(f"no Dask scheduler answers at {address}") from None
        if not self._client.nthreads():
            notify(f"Waiting for a worker to join {address}")

    def environments(self) -> list[dict[str, str]]:
        """Describe the software of each worker, and refuse one with another version of Skyalloc."""
        while not self._client.nthreads():  # Dask's own wait keeps Ctrl-C waiting on Windows
            time.sleep(_POLL_SECONDS)
        found = self._client.run(describe_environment, on_error="return")
        for worker, environment in list(found.items()):
            if isinstance(environment, OSError):  # it has just left
                del found[worker]
            elif not isinstance(environment, dict) or environment["skyalloc"] != self._release:
                raise _other_release(worker, self._release)
        return list(found.values())

    def hash_files(self, paths: list[str]) -> list[dict[str, str]]:
        """Return the files' hashes on each worker, since those are the copies that plug-ins read."""
        self.environments()
        return list(self._client.run(hash_files, paths).values())

    def run(self, requests: Iterable[Request]) -> Generator[Reply, None, None]:
        """Yield each reply as it comes. Only a few requests for each thread are submitted at a time."""
        from distributed import KilledWorker, as_completed

        waiting = iter(requests)
        futures = as_completed(loop=self._client.loop)
        room = 0
        try:
            for finished in itertools.count():
                if finished % 50 == 0:  # workers may join or leave
                    room = _QUEUED_PER_THREAD * max(1, sum(self._client.nthreads().values()))
                for request in itertools.islice(waiting, max(0, room - futures.count())):
                    call = _CallOnLoad(self._batch, self._release, pickle.dumps(request))
                    futures.add(
                        self._client.submit(
                            pickle.loads, pickle.dumps(call), key=f"skyalloc-{secrets.token_hex(16)}"
                        )
                    )
                if futures.is_empty():
                    return
                yield next(futures).result()
        except KilledWorker:
            raise SolverError("one run lost several Dask workers in turn; the same command resumes") from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                self.environments()  # a worker that joined late may be unable even to import ``_serve``
                raise
            raise ConnectionError(
                f"lost the Dask scheduler at {self._address}; the same command resumes"
            ) from None

    def close(self) -> None:
        """End this batch's sandboxes on every worker, and leave the cluster running."""
        if self._client.status == "running":
            with suppress(OSError, CancelledError):
                self._client.run(_close_sandboxes, self._batch, on_error="ignore")
        self._client.close()


class _CallOnLoad:
    """Unpickling this calls ``_serve``, so that Dask is sent only a standard function and bytes.

    A Dask worker dies if it cannot unpickle a task, as one with another Python cannot a closure, and one
    with another Skyalloc cannot our function. This way it only raises an error.
    """

    def __init__(self, *arguments: object) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Callable[..., Reply], tuple[object, ...]]:
        return _serve, self._arguments


def _other_release(worker: str, release: str) -> InputError:
    return InputError(
        f"the Dask worker at {worker} needs Skyalloc {release} installed; the same command resumes"
    )


def _serve(batch: str, release: str, message: bytes) -> Reply:
    """Answer a request on a Dask worker.

    A worker may have joined at any time, so each request checks it. What it lacks stops the batch,
    because that is no failure of the allocator's.
    """
    from distributed import get_worker

    environment, address = describe_environment(), get_worker().address
    if environment["skyalloc"] != release:
        raise _other_release(address, release)
    reply = _sandboxes.setdefault(batch, Sandboxes()).call(pickle.loads(message))
    if reply.unloadable:
        raise InputError(
            f"the Dask worker at {address} {reply.error}",
            "only a plug-in's file and the modules beside it that its import statements name are sent; "
            "install or copy the rest there, and the same command resumes",
        )
    return reply._replace(environment=environment)


def _close_sandboxes(batch: str) -> None:
    # The closed entry stays, so that a request still queued on this worker starts no new process.
    _sandboxes.setdefault(batch, Sandboxes()).close()
