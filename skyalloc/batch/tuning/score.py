"""Score a trial by its runs' whole convergence curves, which still differ when every run ends optimal."""

import numpy as np

from skyalloc.batch.kinds import KINDS
from skyalloc.batch.store.folder import Folder
from skyalloc.batch.store.run_records import RunRecord

WORST_GAP = 1e12
"""What a run counts as if it fails or finds nothing feasible."""


def mean_log_gap(run: RunRecord, budget: int, least_gap: float) -> float:
    """Return log10 of the best gap so far, averaged over every evaluation of the budget.

    Until its first feasible result, a run counts as having that result's gap, or 100% if that is more.
    """
    if not run.trace:
        return float(np.log10(WORST_GAP))
    evaluations, gaps = np.transpose(run.trace)
    gaps = np.clip([max(gaps[0], 1.0), *gaps], least_gap, WORST_GAP)
    lengths = np.diff(np.minimum([0, *evaluations, budget], budget))
    return float(lengths @ np.log10(gaps) / budget)


def trial_score(folder: Folder, contender: int) -> float:
    """Return the mean of ``mean_log_gap`` over a contender's runs. Lower is better."""
    design, scores = folder.design, []
    for index, instance in enumerate(design.instances):
        for repeat in range(design.seeds):
            run = folder.runs[design.number(index, repeat, contender)]
            budget = instance.evaluations or run.evaluations or 1
            scores.append(mean_log_gap(run, budget, KINDS[design.kind].resolution))
    return round(float(np.mean(scores)), 9)  # so that the last bits of a sum decide nothing
