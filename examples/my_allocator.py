"""Two allocators of your own: a plain function, and an ask/tell solver.

skyalloc allocate paper-5v16 --allocator examples/my_allocator.py:most_valuable_first
skyalloc allocate paper-5v16 --allocator examples/my_allocator.py:HILL_CLIMB --set polish=false
skyalloc tune --allocators examples/my_allocator.py:HILL_CLIMB,ga
"""

from typing import Annotated

import numpy as np

import skyalloc


def most_valuable_first(problem, rng):
    """Serve the targets in order of value, each with the best missile left: minimums first, then spares."""
    plan = np.full(problem.missiles, skyalloc.HELD)
    load = np.zeros(len(problem.value), dtype=int)
    shooters = problem.missile_shooter
    for _ in range(problem.shots):
        at_stake = problem.value * problem.survival(plan)
        gain = problem.kill_probability[shooters] * at_stake  # a row for each missile
        usable = problem.allowed[shooters] & (plan == skyalloc.HELD)[:, None] & (load < problem.ceiling)
        if problem.cost is not None:
            gain -= problem.cost[shooters]
            usable &= (gain > 0) | (load < problem.floor)  # hold a missile unless it pays or is needed
        if (load < problem.floor).any():
            usable &= load < problem.floor
        if not usable.any():
            break
        target = np.where(usable.any(axis=0), at_stake, -1).argmax()
        plan[np.where(usable[:, target], gain[:, target], -np.inf).argmax()] = target
        load[target] += 1
    return plan


class ClimbParameters(skyalloc.Parameters):
    neighbours: Annotated[int, skyalloc.Tunable(1, 100)] = 20


class HillClimb:
    """Redraw two variables of the best point, many times over, and move to the best of those."""

    def __init__(self, task, parameters, rng):
        self.task, self.count, self.rng = task, parameters.neighbours, rng
        self.point = rng.uniform(task.lower, task.upper) if task.start is None else task.start
        self.rank = (np.inf, np.inf)

    def ask(self):
        points = np.tile(self.point, (self.count, 1))
        changed = self.rng.integers(self.task.size, size=(2, self.count))
        points[np.arange(self.count), changed] = self.rng.uniform(
            self.task.lower[changed], self.task.upper[changed]
        )
        return points

    def tell(self, scored):
        best = np.lexsort((scored.objective, scored.violation))[0]
        rank = (scored.violation[best], scored.objective[best])
        if rank <= self.rank:
            self.point, self.rank = scored.x[best], rank


HILL_CLIMB = skyalloc.Method(HillClimb, {"tuned": ClimbParameters()})

if __name__ == "__main__":
    skyalloc.check_solver(HILL_CLIMB)
    for allocator in (most_valuable_first, HILL_CLIMB):
        found = skyalloc.allocate("paper-5v16", allocator)
        print(f"objective {found.objective:.4f}, {found.gap:.1%} above the optimum")
