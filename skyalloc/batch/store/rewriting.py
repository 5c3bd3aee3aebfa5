"""Replace a batch's design and journals together, so that a kill never leaves runs under the wrong design.

The new files are written to a hidden folder, the design first. Moving the design into place is what decides:
while it is still in the hidden folder the old files count, and once it has left, the new ones do.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from skyalloc.batch.store.records import Design
from userfiles.atomic import write_text

DESIGN = "study.json"
REFERENCES = "references.jsonl"
RUNS = "runs.jsonl"
_STAGING = ".rewriting"


def write_design(path: Path, design: Design) -> None:
    """Write a folder's ``study.json``, whole or not at all."""
    write_text(path / DESIGN, design.model_dump_json(indent=2) + "\n")


@contextmanager
def rewriting(path: Path, design: Design) -> Iterator[Path]:
    """Yield a folder for the new journals. If all goes well, they and ``design`` move to ``path``."""
    try:
        write_design(path / _STAGING, design)
        yield path / _STAGING
        (path / _STAGING / DESIGN).replace(path / DESIGN)
    finally:
        settle_rewrite(path)


def settle_rewrite(path: Path) -> None:
    """Finish a rewrite whose design is in place, and undo one whose design is not. Hold the folder's lock."""
    staging = path / _STAGING
    if not staging.exists():
        return
    decided = not (staging / DESIGN).exists()
    for name in (REFERENCES, RUNS):  # before the design goes, or a second kill would leave them to count
        if not decided:
            (staging / name).unlink(missing_ok=True)
        elif (staging / name).exists():
            (staging / name).replace(path / name)
    shutil.rmtree(staging)
