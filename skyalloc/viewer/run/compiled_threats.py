"""Bring the compiled threats into the window's process, for large fleets, without holding up its drawing."""

import threading
from contextlib import suppress

from sim.engine.frame import Frame
from sim.threat import matrices
from skyalloc.viewer.jobs.computations import once
from skyalloc.viewer.jobs.worker import Computation, Worker
from solvers.core.errors import SolverError


class CompiledThreats:
    """Keeps threats in Python here until a worker has compiled the kernel and a thread loaded it."""

    def __init__(self, worker: Worker) -> None:
        self._compiling: Computation[object] = Computation(worker)
        self._asked = False
        matrices.compiler_welcome.clear()

    def update(self, frame: Frame) -> None:
        """Take the next step, if the fleets on show are large enough to need the kernel."""
        fleets = frame.blue, frame.red, frame.threat
        wanted = not self._asked or self._compiling.abandoned
        if wanted and len(frame.blue) * len(frame.red) >= matrices.COMPILED_FROM:
            self._asked = True
            self._compiling.start(once, matrices.compiled_matrices, *fleets)

        def load() -> None:
            matrices.compiled_matrices(*fleets)
            matrices.compiler_welcome.set()

        if self._compiling.busy:
            with suppress(SolverError):  # if the worker has ended, the thread compiles
                self._compiling.collect()
            if not self._compiling.busy:
                threading.Thread(target=load, daemon=True).start()

    def close(self) -> None:
        """Let this process compile again."""
        matrices.compiler_welcome.set()
