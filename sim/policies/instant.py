"""The ``instant`` policy, which is the paper's: plan on the present matrix, and launch when in range."""

from bisect import bisect_left
from collections import Counter
from typing import cast

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import Allocation, nothing_assigned
from sim.engine.problem import ProblemLayout
from sim.policies.protocol import Decision, Situation

_Pairs = tuple[tuple[int, int], ...]


class Instant:
    """The paper's policy: assign every missile on the present matrix, and launch when in range.

    Each search starts from what is left of the last plan, so use a new instance for each engagement. Call it
    with a ``Situation`` to get its ``Decision``, which a policy of your own may then change.

    Attributes:
        matrix: Which matrix it asks the allocator to solve.
    """

    matrix = "instant"

    def __init__(self) -> None:
        # The shooter and the target of each missile on the rail, in the order of the last plan.
        self._planned: list[tuple[int, int]] | None = None
        self._last: tuple[Situation, Decision] | None = None

    def __call__(self, situation: Situation, rng: np.random.Generator | None = None) -> Decision:
        if self._last is None or self._last[0] is not situation:
            self._last = situation, self._decide(situation)
        return self._last[1]

    def _decide(self, situation: Situation) -> Decision:
        layout = situation.layout
        problem = layout.problem(situation.kill_probability, situation.danger)
        if not problem.shots:
            if self._planned:
                self._planned = [(shooter, HELD) for shooter, _ in self._planned]
            return Decision((), (), nothing_assigned(problem), "instant")
        last = self._last[1] if self._last and self._last[0].layout is layout else None
        warm = last.allocation.plan if last and last.allocation else self._warm_plan(layout)
        allocation = situation.solve(problem, warm)
        if last and not last.launch and self._planned and allocation.plan is warm:
            planned, hold = self._planned, cast(_Pairs, last.hold)
        else:
            targets = [*layout.columns, HELD]  # the last entry is the one that the index HELD, -1, picks
            planned = list(
                zip(layout.owners, [targets[column] for column in allocation.plan.tolist()], strict=True)
            )
            hold = _assigned(planned)
        if launch := _within_limits(situation, allocation, hold):
            for pair in launch:
                planned.remove(pair)
            hold = _assigned(planned)
        self._planned = planned
        return Decision(launch, hold, allocation, "instant")

    def _warm_plan(self, layout: ProblemLayout) -> Plan | None:
        """Return the last plan over the living, or None if other missiles were fired than it meant."""
        if self._planned is None:
            return None
        alive, column = set(layout.owners), {target: index for index, target in enumerate(layout.columns)}
        carried = [pair for pair in self._planned if pair[0] in alive]
        if [shooter for shooter, _ in carried] != layout.owners:
            return None
        return np.array([column.get(target, HELD) for _, target in carried], np.int64)


def _assigned(planned: list[tuple[int, int]]) -> _Pairs:
    return tuple([pair for pair in planned if pair[1] != HELD])


def _within_limits(situation: Situation, allocation: Allocation, assigned: _Pairs) -> list[tuple[int, int]]:
    """Return the planned launches that the rules allow now, less any that break a limit of the problem.

    Only an allocator whose plan breaks those limits, as a ``paper`` preset may, asks for such launches.
    """
    planned = list(assigned)
    while launches := [planned[place] for place in situation.launchable(planned)]:
        excess = (
            None if allocation.feasible else _first_excess(allocation.problem, situation.layout, launches)
        )
        if excess is None:
            break
        planned.remove(excess)
    return launches


def _first_excess(
    problem: AllocationProblem, layout: ProblemLayout, launches: list[tuple[int, int]]
) -> tuple[int, int] | None:
    """Return the first launch that overloads its target, or spends a missile that a minimum needs."""
    spare, load = problem.shots - problem.floor.sum(), Counter[int]()
    for pair in launches:
        column = bisect_left(layout.columns, pair[1])
        beyond_floor = load[column] >= problem.floor[column]
        if load[column] >= problem.ceiling[column] or (beyond_floor and not spare):
            return pair
        spare -= beyond_floor
        load[column] += 1
    return None
