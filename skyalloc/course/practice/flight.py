"""Play a student's plan out, and set its results over many seeds beside the optimum's on the same luck."""

import time
from collections.abc import Generator, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.frame import Event, Intent, Missile
from sim.engine.problem import opening_problem
from sim.policies.protocol import Decision, Situation
from sim.scenario.model import Scenario
from sim.threat.model import ThreatChoice, ThreatModel, find_threat_model
from skyalloc.course.command.orders import Named, Orders
from skyalloc.course.practice.attempt import Attempt, best_plan
from solvers.core.errors import SettingError

SEEDS = 400

_REPORT_SECONDS = 0.2
_CHANGED_CHANCE = 0.1
"""A shot taken this far from its chance in the table is pointed out."""


class PlanPolicy:
    """Fires a plan made at the opening position, each missile as soon as the rules allow, and no others.

    In a scenario of two stages, it then fires the best second salvo once the first has arrived.
    """

    __name__ = "your plan"

    def __init__(self, pairs: Iterable[Named]) -> None:
        self._orders = Orders(pairs)
        self._salvo = 1

    def __call__(self, situation: Situation, rng: np.random.Generator | None = None) -> Decision:
        decision = self._orders(situation)
        landed = not (self._orders.waiting or decision.launch or situation.in_flight)
        if landed and self._salvo < situation.scenario.stages:
            problem = situation.problem
            second = best_plan(replace(problem, min_shots=np.zeros_like(problem.min_shots)))
            self._orders, self._salvo = Orders(problem.pairs(second.plan)), self._salvo + 1
            return self._orders(situation)
        return decision

    def spent(self, stages: int) -> bool:
        """Tell whether it has nothing more to launch."""
        return self._salvo == stages and not self._orders.waiting


class Flown(NamedTuple):
    """The end of one engagement. ``threat_left`` sums the opening values of the red fighters that live.

    ``late`` has the shots that had not been fired, or had not arrived, when time was up.
    """

    threat_left: float
    red_left: int
    blue_lost: int
    launches: tuple[Event, ...]
    late: tuple[Named, ...]


@dataclass(frozen=True)
class Comparison:
    """Two plans' results so far, seed by seed from 0. ``expected`` is their threat left by the table."""

    mine: tuple[Flown, ...]
    best: tuple[Flown, ...]
    expected: tuple[float, float]
    note: str
    done: bool

    @property
    def seeds(self) -> int:
        """How many seeds each plan has been flown on."""
        return len(self.mine)

    @property
    def rows(self) -> list[tuple[str, str, str]]:
        """A label, the student's figure and the optimum's, as text."""
        both = self.mine, self.best
        means = [
            ("Threat left, by the table", self.expected, 3),
            ("Threat left, flown", [np.mean([end.threat_left for end in ends]) for ends in both], 3),
            ("Red left", [np.mean([end.red_left for end in ends]) for ends in both], 2),
            ("Missiles fired", [np.mean([len(end.launches) for end in ends]) for ends in both], 1),
        ]
        if any(lost := [np.mean([end.blue_lost for end in ends]) for ends in both]):
            means.append(("Blue lost", lost, 2))
        return [(label, f"{pair[0]:.{digits}f}", f"{pair[1]:.{digits}f}") for label, pair, digits in means]

    @property
    def histogram(self) -> list[tuple[int, float, float]]:
        """A count of red fighters left, with the share of seeds on which each plan left that many."""
        left = np.array([[end.red_left for end in ends] for ends in (self.mine, self.best)])
        counts = range(left.min(), left.max() + 1)
        return [(n, float(np.mean(left[0] == n)), float(np.mean(left[1] == n))) for n in counts]

    @property
    def verdict(self) -> str:
        """Say how the plans compare on the same luck. A difference must be two standard errors to count."""
        extra = np.array([a.threat_left - b.threat_left for a, b in zip(self.mine, self.best, strict=True)])
        better, worse = int((extra < -1e-9).sum()), int((extra > 1e-9).sum())
        if not better and not worse:
            return f"On the same luck, your plan and the optimum ended alike on all {self.seeds} seeds."
        counts = (
            f"On the same luck, your plan did better on {better} of {self.seeds} seeds, worse on {worse}, "
            f"and the same on {self.seeds - better - worse}."
        )
        margin = 2 * extra.std(ddof=1) / np.sqrt(self.seeds) if self.seeds > 1 else np.inf
        if abs(extra.mean()) <= margin:
            return f"{counts} So far, that could be chance."
        more = "more" if extra.mean() > 0 else "less"
        return f"{counts} On average it left {abs(extra.mean()):.3f} ± {margin:.3f} {more} threat."


def fly(
    scenario: Scenario, pairs: Iterable[Named], seed: int = 0, threat_model: ThreatChoice = None
) -> Engagement:
    """Return the frames of a plan being flown."""
    return Engagement(scenario, Allocator("greedy"), seed, PlanPolicy(pairs), threat_model=threat_model)


def compare_plans(
    scenario: Scenario,
    mine: Iterable[Named],
    best: Iterable[Named] | None = None,
    seeds: int = SEEDS,
    threat_model: ThreatChoice = None,
) -> Generator[Comparison, Any, None]:
    """Fly both plans on each seed, yielding the results so far a few times a second, and at the end.

    ``best`` is the optimum unless it is given. ``threat_model`` gives both the table and the flights.
    """
    if seeds < 1:
        raise SettingError(f"seeds must be at least 1, not {seeds}")
    model = find_threat_model(threat_model)
    problem = opening_problem(scenario, model)
    attempts = Attempt(problem, scenario.stages), Attempt(problem, scenario.stages)
    attempts[0].adopt_pairs(mine)
    attempts[1].adopt_pairs(problem.pairs(best_plan(problem, scenario.stages).plan) if best is None else best)
    expected = attempts[0].threat_left, attempts[1].threat_left
    ends: tuple[list[Flown], list[Flown]] = [], []
    reported = time.monotonic()
    for seed in range(seeds):
        for attempt, own in zip(attempts, ends, strict=True):
            own.append(_play(scenario, attempt, seed, model))
        if seed == seeds - 1 or time.monotonic() - reported > _REPORT_SECONDS:
            note = _unlike_table(attempts[0], ends[0][0]) or _unlike_table(attempts[1], ends[1][0])
            yield Comparison(tuple(ends[0]), tuple(ends[1]), expected, note, seed == seeds - 1)
            reported = time.monotonic()


def _play(scenario: Scenario, attempt: Attempt, seed: int, model: ThreatModel) -> Flown:
    policy, launches = PlanPolicy(attempt.pairs), []
    for frame in Engagement(scenario, Allocator("greedy"), seed, policy, threat_model=model):
        launches += [event for event in frame.events if (event.side, event.kind) == ("blue", "launch")]
        if policy.spent(scenario.stages) and not frame.missiles and not frame.red.can_fire:
            break
    left = float(attempt.problem.value[frame.red.alive].sum())
    pending: list[Intent | Missile] = [
        *frame.intents,
        *(missile for missile in frame.missiles if missile.side == "blue"),
    ]
    late = tuple((shot.shooter, shot.target) for shot in pending if frame.outcome == "time_up")
    return Flown(left, frame.red.survivors, len(frame.blue) - frame.blue.survivors, tuple(launches), late)


def _unlike_table(attempt: Attempt, flown: Flown) -> str:
    """Explain a shot that came too late, or whose chance at launch was far from the table's."""
    problem = attempt.problem
    if flown.late:
        shooter, target = flown.late[0]
        return f"{shooter} had to wait to fire at {target}, and time was up before a missile could arrive."

    def in_table(event: Event) -> float:
        return problem.kill_probability[
            problem.shooters.index(event.shooter), problem.targets.index(event.target)
        ]

    shot = max(flown.launches, key=lambda event: abs(event.kill_probability - in_table(event)), default=None)
    if shot is None or abs(shot.kill_probability - in_table(shot)) < _CHANGED_CHANCE:
        return ""
    return (
        f"The table describes the opening instant. In flight, {shot.shooter} could not fire at {shot.target} "
        f"until {shot.time_s:g} s, with a chance of {shot.kill_probability:.0%}, not {in_table(shot):.0%}. "
        "So the best plan for the table need not be the best in flight."
    )
