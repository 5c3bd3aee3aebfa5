"""Choose the runs to compare. A finished study gives all of them.

A run that is missing is not a run that failed, and a contender that has met only the easy instances must not
gain by it. So an unfinished study is compared on a part in which every contender has the same instances and
seeds. The choice looks at which runs exist, never at their results.
"""

from typing import NamedTuple

import numpy as np

from skyalloc.batch.kinds import KINDS
from skyalloc.batch.store.folder import Folder
from skyalloc.batch.store.records import Design
from solvers.core.problem import Indices


class Selection(NamedTuple):
    """``design`` describes the part, and ``instances`` are its places in the whole study.

    ``numbers`` holds each run's number in the folder, as a (contenders, instances, seeds) array.
    """

    design: Design
    instances: list[int]
    numbers: Indices


def select_runs(folder: Folder) -> Selection:
    """Return the largest part with the same number of seeds on each of its instances."""
    design = folder.design
    shape = len(design.instances), design.seeds, len(design.contenders)
    held = folder.runs.held().reshape(shape)
    if KINDS[design.kind].hit:
        held &= folder.references.held()[:, None, None]
    trials = held.reshape(-1, shape[2])
    contenders = np.flatnonzero(trials[trials.sum(axis=1).argmax()])
    shared = np.asarray(held[:, :, contenders].all(axis=2))
    counts = shared.sum(axis=1)
    seeds = int(max(np.unique(counts), key=lambda count: count * (counts >= count).sum()))
    instances = np.flatnonzero(counts >= seeds)
    repeats = np.array([np.flatnonzero(shared[instance])[:seeds] for instance in instances])
    numbers = (instances[:, None] * design.seeds + repeats) * shape[2] + contenders[:, None, None]
    part = {
        "seeds": seeds,
        "instances": tuple(design.instances[index] for index in instances),
        "contenders": tuple(design.contenders[index] for index in contenders),
    }
    return Selection(design.model_copy(update=part), instances.tolist(), numbers)
