"""Write ``runs.csv`` and ``convergence.csv``, in one order however the runs were made."""

import itertools
from collections.abc import Iterator
from typing import Any

from skyalloc.batch.kinds import KINDS
from skyalloc.batch.store.folder import Folder
from skyalloc.batch.store.records import Design
from skyalloc.batch.store.run_records import RunRecord
from userfiles.csv_writer import write_rows
from userfiles.overwrite import csv_kind

_COLUMNS = (
    *("instance", "allocator", "seed", "objective", "feasible", "gap", "status", "label", "preset"),
    *("settings", "reference", "hit", "evaluations", "moves", "seconds", "target_evaluations"),
    "target_seconds",
)
_CONVERGENCE_COLUMNS = ("instance", "label", "seed", "evaluations", "objective", "gap")

RUNS_CSV = csv_kind("the runs of a batch", _COLUMNS[:6])
CONVERGENCE_CSV = csv_kind("the convergence of a batch", _CONVERGENCE_COLUMNS)


def write_runs_csv(folder: Folder) -> None:
    """Write the rows one at a time."""
    header = run_columns(folder.design)
    write_rows(folder.path / "runs.csv", header, (row.values() for row in run_rows(folder)))


def write_convergence_csv(folder: Folder) -> None:
    """Write a row for each improvement of each run, and for its last evaluation."""
    models = ("threat_model",) if folder.design.threat_models else ()
    rows = (
        (row["instance"], row["label"], row["seed"], *step, *(row[key] for key in models))
        for run, row in _stored_runs(folder)
        for step in _progress(run)
    )
    write_rows(folder.path / "convergence.csv", (*_CONVERGENCE_COLUMNS, *models), rows)


def _progress(run: RunRecord) -> Iterator[tuple[int, float | None, float | None]]:
    """Yield evaluations, objective and gap. A run with no feasible result has only the first."""
    if run.error is not None:
        return
    last = max(1, run.evaluations or 0)
    for (evaluations, gap), objective in itertools.zip_longest(run.trace, run.objectives):
        if evaluations < last:
            yield evaluations, objective, gap
    yield (last, run.objective, run.gap) if run.feasible else (last, None, None)


def run_columns(design: Design) -> tuple[str, ...]:
    """Return the header of ``runs.csv``."""
    model = ("threat_model",) if design.threat_models else ()
    return *_COLUMNS, *KINDS[design.kind].details, *model, "error"


def run_rows(folder: Folder) -> Iterator[dict[str, Any]]:
    """Yield the stored runs under the names of the columns, by instance, then contender, then seed."""
    return (row for _, row in _stored_runs(folder))


def _stored_runs(folder: Folder) -> Iterator[tuple[RunRecord, dict[str, Any]]]:
    header = run_columns(folder.design)
    design = folder.design
    referenced = KINDS[design.kind].hit is not None
    for (i, instance), (c, contender) in itertools.product(
        enumerate(design.instances), enumerate(design.contenders)
    ):
        bounded = i in folder.references and folder.references[i].error is None
        shared = {
            "instance": instance.name,
            "allocator": contender.name,
            "label": contender.label,
            "policy": contender.policy.name if contender.policy else instance.policy,
            "red_policy": instance.red_policy,
            "preset": contender.preset,
            "settings": " ".join(f"{key}={value}" for key, value in contender.settings.items()),
            "reference": folder.references[i].value if bounded else None,
            "threat_model": instance.threat_model,
        }
        for repeat in range(design.seeds):
            if (number := design.number(i, repeat, c)) not in folder.runs:
                continue
            run = folder.runs[number]
            row = {
                **dict(run),
                **run.details,
                **shared,
                "seed": design.first_seed + repeat,
                "status": run.status,
                "hit": run.hit if referenced else None,
            }
            yield run, {key: row.get(key) for key in header}
