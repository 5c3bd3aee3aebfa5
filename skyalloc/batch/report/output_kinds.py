"""The files that a report writes, and what each looks like, so that none replaces a file of another kind."""

from pathlib import Path

from skyalloc.batch.report.runs_csv import CONVERGENCE_CSV, RUNS_CSV
from userfiles.overwrite import FileKind, refuse_other_kind

_FIGURES = ("distribution", "outcomes", "convergence", "time-to-target")
_TABLES = (
    *("summary", "combinations", "effort", "outcomes", "missiles", "pairs", "medians", "means", "instances"),
    *("failures", "inputs", "stored", "threat-models", "running-time", "sooner"),
)

OUTPUTS = {
    "runs.csv": RUNS_CSV,
    "convergence.csv": CONVERGENCE_CSV,
    "report.html": FileKind("the report of a batch", rb"\s*<!doctype html>.*? Skyalloc</title>"),
    **{f"figures/{name}.svg": FileKind("an SVG figure", rb"<\?xml.*?<svg") for name in _FIGURES},
    **{f"tables/{name}.tex": FileKind("a table of a batch", rb"% Needs \\usepackage") for name in _TABLES},
}


def refuse_other_files(folder: Path, *, force: bool = False) -> None:
    """Raise ``InputError`` if the report would replace a file of another kind in ``folder``."""
    for name, kind in OUTPUTS.items():
        refuse_other_kind(folder / name, kind, force=force)


def move_outputs(folder: Path, destination: Path) -> None:
    """Move an outdated report out of ``folder``, so that nobody takes it for the new one."""
    for name, kind in OUTPUTS.items():
        if kind.describes(folder / name):
            (destination / name).parent.mkdir(exist_ok=True)
            (folder / name).replace(destination / name)
