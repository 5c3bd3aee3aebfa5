"""The trade-off as it is shown: QICCA's front beside the exact one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from allocation.exact import solve_exact
from allocation.problem import AllocationProblem
from allocation.result import Allocation
from allocation.tradeoff.tracker import TradeOffTracker, hypervolume_share


class Fronts(NamedTuple):
    """QICCA's front and as much of the exact one as is solved, each by the missiles spent, fewest first."""

    problem: AllocationProblem
    found: dict[int, Allocation]
    exact: dict[int, Allocation]

    @property
    def complete(self) -> bool:
        """Whether the exact front has all its points."""
        return len(self.exact) > self.problem.shots

    @property
    def share(self) -> float | None:
        """The share of the exact front's hypervolume that QICCA reaches, once that front is complete."""
        if not self.complete:
            return None
        return hypervolume_share(list(self.found.values()), list(self.exact.values()))

    def within(self, missiles: int) -> Allocation:
        """Return QICCA's best plan that spends no more than ``missiles``."""
        return self.found[max(salvo for salvo in self.found if salvo <= missiles)]


def trace_fronts(
    problem: AllocationProblem,
    tracker: TradeOffTracker,
    *,
    exact: bool = True,
    time_limit: float | None = None,
    progress: Callable[[Fronts], None] | None = None,
) -> Iterator[Fronts]:
    """Yield the fronts once QICCA is done, and again after each exact point. The last one is the whole.

    Exact points come coarse ones first, so that a part shows the shape, and each has ``time_limit``
    seconds. ``progress`` gets all that is yielded, and QICCA's front while it is still being searched.
    """

    def report(front: list[Allocation], solved: dict[int, Allocation]) -> Fronts:
        fronts = Fronts(problem, {each.problem.shots: each for each in front}, dict(sorted(solved.items())))
        if progress is not None:
            progress(fronts)
        return fronts

    found = tracker.update(problem, progress=None if progress is None else lambda front: report(front, {}))
    solved: dict[int, Allocation] = {}
    yield report(found, solved)
    if exact:
        ends = 0, problem.shots
        for salvo in sorted(range(problem.shots + 1), key=lambda n: (n in ends, n & -n), reverse=True):
            solved[salvo] = solve_exact(replace(problem, salvo=salvo), time_limit=time_limit)
            yield report(found, solved)
