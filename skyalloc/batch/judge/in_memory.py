"""Judge runs on one allocation problem that no folder holds, such as those of the window's Race."""

from collections.abc import Sequence

import numpy as np

from skyalloc.batch.judge.ranking import rank_contenders
from skyalloc.batch.judge.results import HeldRuns, Results
from skyalloc.batch.judge.selection import Selection
from skyalloc.batch.judge.verdict import Verdict, reach_verdict
from skyalloc.batch.store.records import Contender, Design, Instance
from skyalloc.batch.store.run_records import Reference, RunRecord


def judge_runs(
    contenders: Sequence[Contender], runs: Sequence[RunRecord], reference: Reference, target_gap: float
) -> Verdict:
    """Return a batch's verdict on ``runs``, which hold every contender's in turn for each seed.

    Seconds are left out of it, since the runs may have shared the processor with other work.
    """
    design = Design(
        name="",
        description="",
        skyalloc="",
        kind="allocation",
        first_seed=0,
        seeds=len(runs) // len(contenders),
        time_limit=None,
        timeout=0,
        bound_time_limit=0,
        target_gap=target_gap,
        instances=(Instance(name="this problem", source="", description=""),),
        contenders=tuple(contenders),
    )
    numbers = np.arange(design.runs).reshape(1, design.seeds, -1).transpose(2, 0, 1)
    untimed = [run.model_copy(update={"target_seconds": None}) for run in runs]
    results = Results(HeldRuns(untimed, [reference]), Selection(design, [0], numbers))
    return reach_verdict(results, rank_contenders(results))
