"""Race allocators over many seeds in a worker, and sum up their runs. Nothing here imports pygame."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from allocation.allocator import ALLOCATORS, Allocator
from allocation.problem import AllocationProblem
from allocation.result import PROOF_TOLERANCE, Allocation, relative_gap
from skyalloc.viewer.jobs.computations import SearchStep
from skyalloc.viewer.jobs.worker import Steps
from solvers.core.problem import Array

_REPORT_SECONDS = 0.25
_RACE_STRIDE = 1.15


class Finish(NamedTuple):
    """One finished run. ``curve`` has the evaluations and the objective of each better feasible plan."""

    entrant: int
    seed: int
    objective: float
    feasible: bool
    evaluations: int
    moves: int
    seconds: float
    curve: Array

    @classmethod
    def of(cls, entrant: int, seed: int, found: Allocation) -> "Finish":
        """Keep the figures of a result, without its problem and its plan."""
        steps = [(step.evaluations, step.objective) for step in found.history if not step.violation]
        if found.feasible and not steps:
            steps = [(found.evaluations, found.objective)]
        work = found.evaluations, found.moves, found.seconds
        return cls(entrant, seed, found.objective, found.feasible, *work, np.reshape(steps, (-1, 2)))

    def gap(self, bound: float) -> float:
        """Return the gap as a batch counts it: 0 within rounding of the bound, and infinite if infeasible."""
        gap = relative_gap(self.objective, bound) if self.feasible else math.inf
        return 0.0 if gap <= PROOF_TOLERANCE else gap


class RaceReport(NamedTuple):
    """Where the first seed's searches stand, if that has changed, and the runs that have just finished."""

    first_seed: list[SearchStep] | None
    finishes: list[Finish]


class Spread(NamedTuple):
    """The quartiles of the best objective over an entrant's seeds. It is infinite until one is feasible."""

    evaluations: Array
    low: Array
    median: Array
    high: Array

    @classmethod
    def of(cls, finishes: Sequence[Finish]) -> "Spread":
        """Sum up runs at 120 counts of evaluations, which are evenly spaced on a log scale."""
        most = max(1, *(finish.evaluations for finish in finishes))
        marks = np.unique(np.geomspace(1, most, 120).round())
        best = [
            np.append(np.inf, finish.curve[:, 1])[np.searchsorted(finish.curve[:, 0], marks, "right")]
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
    problem: AllocationProblem, allocators: Sequence[Allocator], seeds: range
) -> Steps[RaceReport]:
    """Run the first seed's searches side by side, to be watched, and then the rest one after another."""
    for steps in race_steps(problem, allocators, seeds[0]):
        yield RaceReport(steps, [])
        if all(step.done for step in steps):
            break
    finishes, reported = [], time.perf_counter()
    for finish in _runs(problem, allocators, seeds, [step.best for step in steps]):
        finishes += [] if finish is None else [finish]
        if time.perf_counter() - reported > _REPORT_SECONDS:
            yield RaceReport(None, finishes)
            finishes, reported = [], time.perf_counter()
    yield RaceReport(None, finishes)


def _runs(
    problem: AllocationProblem, allocators: Sequence[Allocator], seeds: range, first: list[Allocation]
) -> Iterator[Finish | None]:
    """Yield None after each generation, so that a long run can be left, and each run as it finishes."""
    for seed in seeds:
        for entrant, allocator in enumerate(allocators):
            if allocator.label not in ALLOCATORS:
                # It may draw from the global generators, so it runs alone and as in a batch, on every seed.
                from skyalloc.batch.run.runs import seed_globals

                seed_globals(seed)
            elif seed == seeds[0] or not allocator.seeded:
                yield Finish.of(entrant, seed, first[entrant])
                continue
            run = allocator.start(problem, seed)
            while not run.done:
                run.step()
                yield None
            yield Finish.of(entrant, seed, run.result())
