"""Write ``runs.csv``: a row for each run, in one order however the runs were made."""

import itertools
from collections.abc import Iterator

from skyalloc.batch.kinds import KINDS
from skyalloc.batch.store.folder import Folder
from userfiles.csv_writer import write_rows

_COLUMNS = (
    *("instance", "allocator", "seed", "objective", "feasible", "gap", "status", "label", "preset"),
    *("settings", "reference", "hit", "evaluations", "moves", "seconds", "target_evaluations"),
    "target_seconds",
)


def write_runs_csv(folder: Folder) -> None:
    """Write the rows one at a time, by instance, then contender, then seed."""
    details = KINDS[folder.design.kind].details
    header = (*_COLUMNS, *details, "error")
    write_rows(folder.path / "runs.csv", header, ([row.get(key) for key in header] for row in _rows(folder)))


def _rows(folder: Folder) -> Iterator[dict[str, object]]:
    design = folder.design
    referenced = KINDS[design.kind].hit is not None
    for (i, instance), (c, contender) in itertools.product(
        enumerate(design.instances), enumerate(design.contenders)
    ):
        shared = {
            "instance": instance.name,
            "allocator": contender.name,
            "label": contender.label,
            "preset": contender.preset,
            "settings": " ".join(f"{key}={value}" for key, value in contender.settings.items()),
            "reference": folder.references[i].value if referenced else None,
        }
        for repeat in range(design.seeds):
            run = folder.runs[design.number(i, repeat, c)]
            yield {
                **dict(run),
                **run.details,
                **shared,
                "seed": design.first_seed + repeat,
                "status": run.status,
                "hit": run.hit if referenced else None,
            }
