"""Race allocators over many seeds in a worker, and sum up their runs. Nothing here imports pygame."""

import time
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from allocation.allocator import ALLOCATORS, Allocator
from allocation.problem import AllocationProblem
from allocation.result import Allocation
from skyalloc.batch.read.study_model import Study
from skyalloc.batch.store.records import Contender
from skyalloc.batch.store.run_records import Reference, RunRecord
from skyalloc.viewer.jobs.computations import SearchStep
from skyalloc.viewer.jobs.worker import Steps
from solvers.core.problem import Array

_REPORT_SECONDS = 0.25
_RACE_STRIDE = 1.15


class RaceReport(NamedTuple):
    """Where the first seed's searches stand, or the runs that have just finished, or at last the verdict.

    Runs are numbered as in a batch: each entrant's in turn, for one seed after another.
    """

    first_seed: Sequence[SearchStep] = ()
    finishes: Sequence[RunRecord] = ()
    verdict: str = ""


class Spread(NamedTuple):
    """The quartiles of the best objective over an entrant's seeds. It is infinite until one is feasible."""

    evaluations: Array
    low: Array
    median: Array
    high: Array

    @classmethod
    def of(cls, finishes: Sequence[RunRecord]) -> "Spread":
        """Sum up runs at 120 counts of evaluations, which are evenly spaced on a log scale."""
        most = max(1, *(finish.evaluations or 0 for finish in finishes))
        marks = np.unique(np.geomspace(1, most, 120).round())
        best = [
            np.append(np.inf, finish.objectives)[
                np.searchsorted([n for n, _ in finish.trace], marks, "right")
            ]
            for finish in finishes
        ]
        low, high = np.quantile(best, 0.25, 0, method="lower"), np.quantile(best, 0.75, 0, method="higher")
        return cls(marks, low, np.median(best, axis=0), high)


def race_steps(
    problem: AllocationProblem, allocators: Sequence[Allocator], seed: int
) -> Steps[list[SearchStep]]:
    """Run several searches in turn, so that each step leaves them at about the same count of evaluations."""
    runs, mark = [allocator.start(problem, seed) for allocator in allocators], 10.0
    while True:
        for run in runs:
            while not run.done and run.result().evaluations < mark:
                run.step()
        yield [SearchStep.of(run) for run in runs]
        mark *= _RACE_STRIDE


def race_seeds(
    problem: AllocationProblem, entrants: Mapping[str, Allocator], seeds: range
) -> Steps[RaceReport]:
    """Run the first seed's searches side by side, to be watched. Then make a batch's runs, and judge them.

    The message that follows the first seed's last report must be the exact solver's answer.
    """
    allocators = list(entrants.values())
    for steps in race_steps(problem, allocators, seeds[0]):
        best = yield RaceReport(steps)
        if all(step.done for step in steps):
            break
    from skyalloc.batch.run.runs import score_allocation  # here, so that only a worker loads the batch

    reference = Reference(number=0, value=best.lower_bound or 0.0, proven=best.proven_optimal)
    target = Study.model_fields["target_gap"].default
    runs: list[RunRecord] = []
    sent, reported = 0, time.perf_counter()
    for found in _runs(problem, allocators, seeds, [step.best for step in steps]):
        if found is not None:
            runs.append(RunRecord(number=len(runs), **score_allocation(found, reference.value, target)))
        if time.perf_counter() - reported > _REPORT_SECONDS:
            yield RaceReport(finishes=runs[sent:])
            sent, reported = len(runs), time.perf_counter()
    yield RaceReport(finishes=runs[sent:])
    from skyalloc.batch.judge.in_memory import judge_runs

    contenders = [_contender(*each) for each in entrants.items()]
    yield RaceReport(verdict=judge_runs(contenders, runs, reference, target).headline)


def _contender(label: str, allocator: Allocator) -> Contender:
    parameters = allocator.parameters()
    preset, settings = allocator.preset if parameters else "", dict(allocator.settings)
    return Contender(
        label=label, name=allocator.label, preset=preset, settings=settings, parameters=parameters
    )


def _runs(
    problem: AllocationProblem, allocators: Sequence[Allocator], seeds: range, first: list[Allocation]
) -> Iterator[Allocation | None]:
    """Yield None after each generation, so that a long run can be left, and each run as it finishes."""
    from solvers.libraries.global_generators import seed_globals

    for seed in seeds:
        for allocator, found in zip(allocators, first, strict=True):
            # A plug-in may draw from the global generators, so it runs alone even on the first seed.
            if allocator.label in ALLOCATORS and (seed == seeds[0] or not allocator.seeded):
                yield found
                continue
            seed_globals(seed)
            run = allocator.start(problem, seed)
            while not run.done:
                run.step()
                yield None
            yield run.result()
