"""Write ``runs.csv``: a row for each stored run, in one order however the runs were made."""

import itertools
from collections.abc import Iterator
from typing import Any

from skyalloc.batch.kinds import KINDS
from skyalloc.batch.store.folder import Folder
from skyalloc.batch.store.records import Design
from userfiles.csv_writer import write_rows
from userfiles.overwrite import csv_kind

_COLUMNS = (
    *("instance", "allocator", "seed", "objective", "feasible", "gap", "status", "label", "preset"),
    *("settings", "reference", "hit", "evaluations", "moves", "seconds", "target_evaluations"),
    "target_seconds",
)


RUNS_CSV = csv_kind("the runs of a batch", _COLUMNS[:6])


def write_runs_csv(folder: Folder) -> None:
    """Write the rows one at a time."""
    header = run_columns(folder.design)
    write_rows(folder.path / "runs.csv", header, (row.values() for row in run_rows(folder)))


def run_columns(design: Design) -> tuple[str, ...]:
    """Return the header of ``runs.csv``."""
    model = ("threat_model",) if design.threat_models else ()
    return *_COLUMNS, *KINDS[design.kind].details, *model, "error"


def run_rows(folder: Folder) -> Iterator[dict[str, Any]]:
    """Yield the stored runs under the names of the columns, by instance, then contender, then seed."""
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
            yield {key: row.get(key) for key in header}
