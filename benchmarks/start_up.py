"""Time the start of the ``skyalloc`` command, as a ratio to the last release's in the same run.

Each figure is the least processor time of several new processes, taken in turn with the release's. Both have
Python's bytecode and their compiled kernels on disk, as an installed program does after its first run.
``--cold`` also times a first engagement, with no kernel on disk. Windows does not report a child's
processor time, so there the clock's is used.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path

from earlier import LAST_RELEASE, ROOT, checked_out

TARGETS = {"--help": 0.5, "allocate paper-5v16": 0.5}
FIRST_RUN = "run default --headless"


def timed(tree: Path, command: str, **settings: str) -> tuple[float, float]:
    """Return the processor's and the clock's seconds for one command, with the packages of ``tree``."""
    environment = os.environ | {"PYTHONPATH": str(tree), "PYTHONDONTWRITEBYTECODE": ""} | settings
    before, began = os.times(), time.perf_counter()
    program = [sys.executable, "main.py", *command.split()]
    subprocess.run(program, cwd=tree, env=environment, check=True, capture_output=True)
    after, clock = os.times(), time.perf_counter() - began
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return used or clock, clock


def compared(command: str, now: float, then: float) -> str:
    return f"{command:24}{now:6.2f} s against {then:5.2f} s: {now / then:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--release", type=Path, help="A folder that holds the last release already.")
    parser.add_argument("--cold", action="store_true", help="Also time a first engagement.")
    asked = parser.parse_args()
    release = nullcontext(asked.release) if asked.release else checked_out(LAST_RELEASE)
    with release as earlier, tempfile.TemporaryDirectory() as folder:
        trees = ROOT, earlier
        bytecode = {"PYTHONPYCACHEPREFIX": os.getenv("PYTHONPYCACHEPREFIX", folder)}
        for command, target in TARGETS.items():
            rounds = [
                [timed(tree, command, **bytecode)[0] for tree in trees] for _ in range(asked.repeats + 1)
            ]
            now, then = map(min, zip(*rounds[1:], strict=True))  # the first round fills the caches
            verdict = "met" if now <= target * then else "MISSED"
            print(f"{compared(command, now, then)}, target {target}, {verdict}")
        if asked.cold:
            first = [timed(tree, FIRST_RUN, NUMBA_CACHE_DIR=folder, **bytecode) for tree in trees]
            for kind, now, then in zip(("processor", "clock"), *first, strict=True):
                print(f"{compared(FIRST_RUN, now, then)}, cold, {kind}")


if __name__ == "__main__":
    main()
