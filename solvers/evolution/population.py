"""What the population methods of Zhang, Hossain and Fatemeh share: scoring, selection and restarts."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from solvers.core.problem import Array, Indices, Mask, Scored
from solvers.core.protocol import StagedSolver, Stages, Task
from solvers.evolution.comparison import (
    AdaptivePenalty,
    ClosingBand,
    FeasibleFirst,
    OscillatingPenalty,
    score_table,
)
from solvers.evolution.parameters import PopulationParameters

Outcome = TypeVar("Outcome")
Scoring = Generator[Array, Scored, Outcome]
"""A part of a method that has points scored. ``yield from`` it gives its outcome."""

_AGREEMENT = 1e-12
# A rule for constraints settles after this share of the budget, or this many evaluations if that is sooner.
_SETTLING_SHARE, _SETTLING_PER_VARIABLE = 0.7, 10_000


@dataclass(eq=False)
class Members:
    """Points (P, n) with their score table (P, 2 + constraints)."""

    points: Array
    scores: Array

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: Indices | Mask) -> "Members":
        return Members(self.points[rows], self.scores[rows])

    def __setitem__(self, rows: Indices | Mask, others: "Members") -> None:
        self.points[rows], self.scores[rows] = others.points, others.scores

    def joined(self, others: "Members") -> "Members":
        """Return these members followed by ``others``."""
        return Members(np.vstack((self.points, others.points)), np.vstack((self.scores, others.scores)))


def inside(shares: Array, anchors: Array) -> Array:
    """Put a coordinate that left the unit cube halfway between its anchor and the bound that it crossed.

    Fatemeh 2018 has no rule for this. Clipping would pile the points on a bound, where they lose
    all spread.
    """
    return np.where(shares < 0, anchors / 2, np.where(shares > 1, (1 + anchors) / 2, shares))


class PopulationSolver(StagedSolver):
    """Runs ``evolve`` again whenever it ends."""

    def __init__(self, task: Task, parameters: PopulationParameters, rng: np.random.Generator) -> None:
        self.task = task
        self.rng = rng
        self.width = task.upper - task.lower
        # 0 and 1 are labels too, whether or not the problem says so.
        self.labels = task.categorical or bool((task.integer & (self.width <= 2)).all())
        self.rule = FeasibleFirst()
        self._shared = parameters
        self._spent = 0
        self._started_at = 0

    def evolve(self) -> Stages:
        """Start a population and improve it until ``end_generation`` says to stop."""
        raise NotImplementedError

    def stages(self) -> Stages:
        while True:
            self._started_at = self._spent
            yield from self.evolve()

    @property
    def start(self) -> Array | None:
        """The warm start, which only the first population gets: it would draw later ones to one place."""
        return None if self._spent else self.task.start

    @property
    def progress(self) -> float:
        """The papers' t / T: the share spent of the budget that this population began with."""
        by_evaluations = (self._spent - self._started_at) / max(self.task.evaluations - self._started_at, 1)
        by_generations = self.generation / (self._shared.generations or np.inf)
        return min(max(by_evaluations, by_generations), 1.0)

    def uniform(self, count: int) -> Array:
        """Draw points of the box."""
        return self.from_unit(self.rng.random((count, self.task.size)))

    def from_unit(self, shares: Array) -> Array:
        """Map points of the unit cube to the box."""
        return self.task.lower + shares * self.width

    def to_unit(self, points: Array) -> Array:
        """Map points of the box to the unit cube."""
        return (points - self.task.lower) / np.where(self.width > 0, self.width, 1.0)

    def populate(self, points: Array) -> Scoring[Members]:
        """Score a first population, with the warm start in place of its first point."""
        if self.start is not None:
            points[0] = self.start
        return (yield from self.evaluate(points))

    def evaluate(self, points: Array) -> Scoring[Members]:
        """Have points scored, each moved into the box if it lies outside."""
        points = np.minimum(np.maximum(points, self.task.lower), self.task.upper)
        scored = yield points
        if self._shared.write_back:
            # A whole number that was only rounded keeps its place in its cell, which is all the
            # variety that a population has left once it agrees on that number.
            rounded = self.task.integer & (np.abs(scored.x - points) < 0.5)
            points = np.where(rounded, points, scored.x)
        scores = score_table(scored, self.task.equality_tolerance)
        if self._spent == self._started_at:
            self.rule = self._new_rule(scores, scored.equalities.shape[1])
        self._spent += len(points)
        return Members(points, scores)

    def select(self, members: Members, rows: Indices, trials: Members, *, ties: bool = False) -> Mask:
        """Put each trial in its row of ``members`` if it is better (or, with ``ties``, no worse)."""
        held = members.scores[rows]
        won = ~self.rule.better(held, trials.scores) if ties else self.rule.better(trials.scores, held)
        members[rows[won]] = trials[won]
        return won

    def adapt_rule(self, members: Members) -> None:
        """Let the rule for constraints follow the population."""
        by_size = (self._spent - self._started_at) / (_SETTLING_PER_VARIABLE * self.task.size)
        self.rule.adapt(members.scores, max(self.progress / _SETTLING_SHARE, by_size))

    def end_generation(self, members: Members) -> bool:
        """Count a generation, and tell whether it is time to start afresh."""
        self.generation += 1
        self.adapt_rule(members)
        if not (self._shared.restart and self.rule.settled):
            return False
        low, high = members.scores[:, :2].min(axis=0), members.scores[:, :2].max(axis=0)
        return bool(np.isfinite((low, high)).all() and (high - low <= _AGREEMENT * np.abs(low)).all())

    def _new_rule(self, scores: Array, equalities: int) -> FeasibleFirst:
        constraints = scores.shape[1] - 2
        if self._shared.constraints == "penalty" and constraints:
            penalty = AdaptivePenalty(constraints)
            penalty.adapt(scores, 0)
            return penalty
        if self._shared.constraints == "shrinking" and equalities:
            return ClosingBand(scores, equalities)
        if self._shared.oscillation and constraints and self.task.integer.all():
            return OscillatingPenalty(scores)
        return FeasibleFirst()
