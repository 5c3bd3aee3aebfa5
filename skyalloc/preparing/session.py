"""Share the rehearsals among a process for each core, and count the kernels that are ready."""

import os
import tempfile
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from pathlib import Path

from skyalloc.preparing import rehearsals
from skyalloc.preparing.receipt import Receipt
from skyalloc.preparing.sources import kernel_names
from skyalloc.processes import REPLY, Process
from solvers.core.compile_events import LOG_VARIABLE, KernelUse, read_log
from solvers.core.errors import SettingError, SolverError

Progress = Callable[[int, int], object]

_SECONDS_BETWEEN_REPORTS = 0.2


def prepare(*, jobs: int | None = None, progress: Progress | None = None) -> bool:
    """Compile all of Skyalloc's inner loops and keep them on disk, so that no later run waits for that.

    It returns at once if they are ready. If it is interrupted, the next call goes on from there.

    Args:
        jobs: The number of processes. By default there is one for each core.
        progress: Called several times a second with the number of loops that are ready, and their total.

    Returns:
        Whether there was anything to do.

    Raises:
        SettingError: ``jobs`` is not a whole number of at least 1.
        SolverError: The compiled code cannot be kept, or a process failed.
    """
    if jobs is not None and not (isinstance(jobs, int) and jobs >= 1):
        raise SettingError(f"jobs must be a whole number of at least 1, not {jobs!r}")
    return compile_all(jobs, progress or (lambda *_: None), threading.Event(), lookahead_first=True)


def compile_all(
    jobs: int | None, progress: Progress, stop: threading.Event, *, lookahead_first: bool
) -> bool:
    """Do the work of ``prepare``, until ``stop`` is set."""
    receipt = Receipt()
    if os.getenv("NUMBA_DISABLE_JIT", "0") not in ("", "0") or receipt.entries() is not None:
        return False
    if not receipt.writable:
        raise SolverError("no folder for compiled code can be written. Set NUMBA_CACHE_DIR to one that can")
    kernels = kernel_names()

    def report(uses: list[KernelUse]) -> None:
        progress(len(kernels & {name for use in uses for name in use.contains}), len(kernels))

    report([])
    waiting = deque(rehearsals.in_order(lookahead_first=lookahead_first))
    uses = _rehearse(waiting, min(jobs or cores(), len(waiting)), report, stop)
    if stop.is_set():
        return True
    if not uses or not all(use.entry for use in uses):
        raise SolverError(
            "compiled code could not be kept. The disk may be full, or this version of numba too new"
        )
    # Parts too: one that a process has compiled for a kernel is not logged again when Python calls it.
    receipt.write({use.entry for use in uses})
    return True


def cores() -> int:
    """Return the number of cores that this process may use."""
    from joblib import cpu_count  # it heeds a container's limit

    return int(cpu_count())


def _rehearse(
    waiting: deque[Callable[[], None]],
    jobs: int,
    report: Callable[[list[KernelUse]], None],
    stop: threading.Event,
) -> list[KernelUse]:
    """Give each process the next rehearsal when it is free, and return the kernels that they used."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, ExitStack() as processes:
        logs, free, uses = [Path(folder, f"{job}.log") for job in range(jobs)], [], []
        for log in logs:
            settings = {LOG_VARIABLE: str(log), "OPENBLAS_NUM_THREADS": "1"}
            free.append(Process(rehearsals.__name__, environment=settings))
            processes.callback(free[-1].finish)
        busy: dict[Future[bytes], Process] = {}
        while (waiting or busy) and not stop.is_set():
            while waiting and free:
                process = free.pop()
                busy[process.ask(waiting.popleft())] = process
            for answer in wait(busy, _SECONDS_BETWEEN_REPORTS, FIRST_COMPLETED).done:
                free.append(busy.pop(answer))
                if (line := answer.result()) != REPLY + b"\n":
                    cause = line.removeprefix(REPLY).decode().strip() or "a process ended unexpectedly"
                    raise SolverError(f"compiling failed: {cause}. What was compiled so far is kept")
            report(uses := [use for log in logs for use in read_log(log)])
        return uses
