"""Threat left against missiles spent, by QICCA and by the exact solver."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Unpack

from allocation.formats.options import TableOptions
from allocation.problem import AllocationProblem
from allocation.result import Allocation
from sim.engine.engagement import Engagement
from sim.engine.problem import frame_problem
from sim.scenario.model import Scenario
from sim.threat.model import ThreatChoice
from skyalloc.sources import Source, load_problem, load_source, scenario_origin
from solvers.core.driver import check_budget, whole
from userfiles.errors import InputError

if TYPE_CHECKING:
    from allocation.tradeoff.fronts import Fronts

_CLOCK_SLACK_S = 1e-9


@dataclass(frozen=True, eq=False)
class TradeOff:
    """The least threat left for each number of missiles, at one moment.

    A plan's ``problem.shots`` is the number of missiles that it spends.

    Attributes:
        time_s: The moment, in seconds from the start.
        fronts: The plans of QICCA and of the exact solver. Read them through ``front`` and ``exact``.
        earlier: The moments before this one, if the engagement was followed.
    """

    time_s: float
    fronts: "Fronts"
    earlier: tuple["TradeOff", ...] = field(default=(), repr=False)

    @property
    def problem(self) -> AllocationProblem:
        """Blue's problem at this moment."""
        return self.fronts.problem

    @property
    def front(self) -> list[Allocation]:
        """QICCA's plans, fewest missiles first. Each does better than all before it."""
        return list(self.fronts.found.values())

    @property
    def exact(self) -> list[Allocation]:
        """The exact solver's plan for each salvo from 0, if it was asked for."""
        return list(self.fronts.exact.values())

    @property
    def hypervolume_share(self) -> float | None:
        """The share of the exact front's hypervolume that QICCA reaches, or None without that whole front."""
        return self.fronts.share

    @property
    def moments(self) -> tuple["TradeOff", ...]:
        """Every moment that was looked at, this one last."""
        return *self.earlier, self

    def within(self, missiles: int) -> Allocation:
        """Return QICCA's best plan that spends no more than ``missiles``.

        Args:
            missiles: The most missiles to spend.

        Raises:
            InputError: ``missiles`` is negative.
        """
        if missiles < 0:
            raise InputError(f"missiles must be 0 or more, not {missiles}")
        return self.fronts.within(missiles)


def tradeoff(
    source: Source,
    *,
    at: float | None = None,
    every: float | None = None,
    exact: bool = True,
    time_limit: float | None = 2.0,
    preset: str | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    settings: Mapping[str, object] | None = None,
    progress: Callable[[TradeOff], None] | None = None,
    threat_model: ThreatChoice = None,
    **table: Unpack[TableOptions],
) -> TradeOff:
    """Return the least threat left for each number of missiles spent.

    Args:
        source: A scenario, a problem or a matrix, in any form that ``load_problem`` takes.
        at: Play a scenario up to this many seconds first.
        every: Follow the engagement, and look again after each this many seconds, up to ``at`` or the end.
        exact: Whether the exact solver also finds the best plan for each number of missiles.
        time_limit: The exact solver's seconds for each of those plans, or None for no limit.
        preset: QICCA's preset, ``paper`` or ``tuned``.
        seed: The seed of the random numbers, 0 or more. One seed gives one result.
        evaluations: QICCA's budget at each moment.
        settings: Single settings of QICCA to change, by name.
        progress: Called with the result so far.
        threat_model: A function of one ``ThreatPair``, or its name as ``file.py:name``. None is Kong's model.
        **table: How to read a matrix, as for ``load_problem``.

    Raises:
        InputError: The source or a time is faulty, or the problem has costs, or it has forbidden pairs
            together with minimums.
        SettingError: The preset, a setting, the seed or a budget is wrong.
        SolverError: The threat model failed on a pair.
    """
    from allocation.tradeoff.fronts import trace_fronts
    from allocation.tradeoff.tracker import TradeOffTracker

    if not all(0 <= (seconds or 0) < math.inf for seconds in (at, every)):
        raise InputError("--at and --every need a finite number of seconds, 0 or more")
    check_budget(None, time_limit)
    seed, evaluations = (
        whole("seed", seed),
        None if evaluations is None else whole("evaluations", evaluations),
    )
    tracker = TradeOffTracker(seed, preset=preset or "tuned", settings=settings, evaluations=evaluations)
    earlier: tuple[TradeOff, ...] = ()

    def report(fronts: "Fronts") -> None:
        if progress is not None:
            progress(TradeOff(time_s, fronts, earlier))

    for time_s, problem in _problems(load_source(source, **table), seed, at, every, threat_model):
        *_, fronts = trace_fronts(problem, tracker, exact=exact, time_limit=time_limit, progress=report)
        earlier = TradeOff(time_s, fronts, earlier).moments
    return earlier[-1]


def _problems(
    source: Scenario | AllocationProblem,
    seed: int,
    at: float | None,
    every: float | None,
    threat_model: ThreatChoice,
) -> Iterator[tuple[float, AllocationProblem]]:
    """Yield blue's problem at ``at``, or at every interval up to it or to the end."""
    if at is None and every is None:
        yield 0.0, load_problem(source, threat_model=threat_model)
        return
    if not isinstance(source, Scenario):
        raise InputError("only a scenario moves, so --at, --follow and --every need one")
    due, engagement = 0.0, Engagement(source, seed=seed, threat_model=threat_model)
    origin = scenario_origin(source, engagement.threat_model)
    for frame in engagement:
        now = frame.time_s + _CLOCK_SLACK_S
        arrived = at is not None and now >= at
        if arrived or frame.finished or (every is not None and now >= due):
            yield frame.time_s, replace(frame_problem(frame, source.limits), origin=origin)
            due = (now // every + 1) * every if every else 0.0
        if arrived:
            return
