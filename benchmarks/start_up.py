"""Time the start of the ``skyalloc`` command, as a ratio to 0.2.0's in the same run.

Each figure is the least processor time of several new processes, taken in turn with the release's. Both have
Python's bytecode and their compiled kernels on disk, as an installed program does after its first run.
Windows does not report a child's processor time, so there the clock's is used.

``--cold`` instead times first starts by the clock, with no kernel on disk, and needs a quiet machine:
``prepare`` in two processes against one, and the time until the window moves against 0.3.0's. It also times
the window once prepared.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path

from earlier import ROOT, checked_out

TARGETS = {"--help": 0.5, "allocate paper-5v16": 0.5}
BEFORE_LAZY_IMPORTS, BEFORE_PREPARE = "0f3ca6a", "77fb478"
TWO_CORES_TARGET, WINDOW_TARGET, PREPARED_WINDOW_SECONDS = 0.65, 0.7, 3.0
WINDOW = """
import sys, time
from skyalloc.cli.app import main
from skyalloc.viewer import display

def present(window, seconds, draw=display.present):
    draw(window, seconds)
    run = getattr(window, "run", None) or window.state  # the latter in an earlier release
    if run.session.tick >= 1:
        print("moving at", time.time(), file=sys.stderr)
        window.closed = True

display.present = present
display._play_through = lambda window, _: display._loop(window)  # as if somebody were watching
main()
"""
"""Runs the program with no arguments, at its usual speed, and prints the time when its clock first ticks."""


def timed(tree: Path, command: str, **settings: str) -> tuple[float, float]:
    """Return the processor's and the clock's seconds for one command, with the packages of ``tree``."""
    environment = os.environ | {"PYTHONPATH": str(tree), "PYTHONDONTWRITEBYTECODE": ""} | settings
    before, began = os.times(), time.perf_counter()
    program = [sys.executable, "main.py", *command.split()]
    subprocess.run(program, cwd=tree, env=environment, check=True, capture_output=True)
    after, clock = os.times(), time.perf_counter() - began
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return used or clock, clock


def until_moving(tree: Path, **settings: str) -> float:
    """Return the seconds from the start of the program to the first tick of the window's clock."""
    environment = os.environ | {"PYTHONPATH": str(tree), "PYTHONDONTWRITEBYTECODE": ""} | settings
    began = time.time()
    done = subprocess.run(
        [sys.executable, "-c", WINDOW],
        cwd=tree,
        env=environment | {"SDL_VIDEODRIVER": "dummy"},
        check=True,
        capture_output=True,
    )
    return float(done.stderr.partition(b"moving at")[2].split()[0]) - began


def cold_starts(earlier: Path, folder: Path, **bytecode: str) -> None:
    def cache(name: str) -> dict[str, str]:
        return bytecode | {"NUMBA_CACHE_DIR": str(folder / name), "SKYALLOC_DATA_DIR": str(folder / "data")}

    for tree in (ROOT, earlier):  # Python's own compiling is not what is timed, so fill the bytecode's cache
        until_moving(tree, SKYALLOC_DATA_DIR=str(folder / "data"), **bytecode)
    two, one = (timed(ROOT, f"prepare --jobs {jobs}", **cache(f"jobs-{jobs}"))[1] for jobs in (2, 1))
    print(judged("prepare, 2 cores and 1", two, one, TWO_CORES_TARGET))
    print(f"{'prepare, again':24}{timed(ROOT, 'prepare', **cache('jobs-2'))[1]:6.2f} s")
    ready = min(until_moving(ROOT, **cache("jobs-2")) for _ in range(2))
    verdict = "met" if ready <= PREPARED_WINDOW_SECONDS else "MISSED"
    print(f"{'window, prepared':24}{ready:6.2f} s, target {PREPARED_WINDOW_SECONDS} s, {verdict}")
    now, then = until_moving(ROOT, **cache("now")), until_moving(earlier, **cache("then"))
    print(judged("window, unprepared", now, then, WINDOW_TARGET))


def judged(what: str, now: float, then: float, target: float) -> str:
    verdict = "met" if now <= target * then else "MISSED"
    return f"{what:24}{now:6.2f} s against {then:5.2f} s: {now / then:.2f}, target {target}, {verdict}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--release", type=Path, help="A folder that holds the earlier release already.")
    parser.add_argument("--cold", action="store_true", help="Time first starts instead.")
    asked = parser.parse_args()
    commit = BEFORE_PREPARE if asked.cold else BEFORE_LAZY_IMPORTS
    release = nullcontext(asked.release) if asked.release else checked_out(commit)
    with release as earlier, tempfile.TemporaryDirectory() as folder:
        trees = ROOT, earlier
        bytecode = {"PYTHONPYCACHEPREFIX": os.getenv("PYTHONPYCACHEPREFIX", folder)}
        for command, target in ({} if asked.cold else TARGETS).items():
            rounds = [
                [timed(tree, command, **bytecode)[0] for tree in trees] for _ in range(asked.repeats + 1)
            ]
            now, then = map(min, zip(*rounds[1:], strict=True))  # the first round fills the caches
            print(judged(command, now, then, target))
        if asked.cold:
            cold_starts(earlier, Path(folder), **bytecode)


if __name__ == "__main__":
    main()
