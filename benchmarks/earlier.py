"""Run code in an earlier release, to measure against it."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[1]
FIRST_RELEASE, LAST_RELEASE = "e88d73c", "77fb478"


@contextmanager
def checked_out(revision: str) -> Iterator[Path]:
    """Yield a temporary folder with the files of a git revision."""
    archive = subprocess.run(["git", "archive", revision], cwd=ROOT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def _launch(folder: Path, code: str, arguments: tuple[object, ...]) -> dict:
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return {"args": command, "cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder)}, "text": True}


def run_in(folder: Path, code: str, *arguments: object) -> str:
    """Return what ``code`` prints, with the packages of ``folder``."""
    return subprocess.run(**_launch(folder, code, arguments), check=True, capture_output=True).stdout


@contextmanager
def answering_in(folder: Path, code: str, *arguments: object) -> Iterator[Callable[[str], str]]:
    """Keep ``code`` running, and yield a function that sends it a line and returns the line it prints."""
    with subprocess.Popen(
        **_launch(folder, code, arguments), stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:

        def ask(line: str) -> str:
            print(line, file=process.stdin, flush=True)
            return process.stdout.readline()

        yield ask
