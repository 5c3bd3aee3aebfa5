"""Check a file without running it."""

from pathlib import Path
from typing import NamedTuple, Unpack

from allocation.formats.options import TableOptions
from sim.scenario.model import Scenario
from skyalloc.batch.read.study import is_study, load_study
from skyalloc.sources import describe, load_source


class ValidFile(NamedTuple):
    """What a file that has no faults holds.

    Attributes:
        kind: ``scenario``, ``study`` or ``matrix``.
        summary: Its name or size, in a few words.
        read: The line that ``describe`` gives, or None for a study.
    """

    kind: str
    summary: str
    read: str | None


def validate(source: str | Path, **table: Unpack[TableOptions]) -> ValidFile:
    """Check a scenario, a study or a matrix. Nothing that it names is run.

    Args:
        source: A path or a bundled name.
        **table: How to read a matrix, as for ``load_problem``.

    Returns:
        The kind of file, and what it holds.

    Raises:
        InputError: The file is missing or faulty. The error lists the faults, each with its place.
    """
    if is_study(source):
        return ValidFile("study", load_study(source).name, None)
    loaded = load_source(source, **table)
    if isinstance(loaded, Scenario):
        sides = f"{len(loaded.blue.fighters)} blue, {len(loaded.red.fighters)} red"
        return ValidFile("scenario", f"{loaded.name} ({sides})", describe(loaded))
    size = f"{len(loaded.shooters)} shooters, {loaded.missiles} missiles, {len(loaded.targets)} targets"
    return ValidFile("matrix", size, describe(loaded))
