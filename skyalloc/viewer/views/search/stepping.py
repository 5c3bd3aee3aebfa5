"""The worker's side of stepping through a method."""

from allocation.allocator import Allocator
from allocation.problem import AllocationProblem
from allocation.steps.step import Step, Wanted
from skyalloc.viewer.jobs.worker import Steps


def operator_steps(
    problem: AllocationProblem, allocator: Allocator, seed: int, wanted: Wanted
) -> Steps[Step]:
    """Yield the step that is ``wanted``, and then each that a message asks for."""
    from allocation.steps.walk import walk  # here, so that only a worker loads the solvers

    steps = walk(problem, allocator, seed)
    while True:
        wanted = yield steps.step(wanted)
