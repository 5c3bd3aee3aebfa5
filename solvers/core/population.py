"""The base of the population methods: scoring points, comparing them, and the loop of generations."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from solvers.core.jit import as_kernel, entry_part
from solvers.core.problem import Array, Indices, Mask, Scored, beats
from solvers.core.protocol import StagedSolver, Stages, Task
from solvers.core.ranking import FeasibleFirst, score_table

Outcome = TypeVar("Outcome")
Scoring = Generator[Array, Scored, Outcome]
"""A step of a method that has points scored. ``yield from`` it gives its outcome."""

LARGEST_POPULATION = 10_000

# A rule for constraints settles after this share of a start, or this many evaluations if that is sooner.
_SETTLING_SHARE, _SETTLING_PER_VARIABLE = 0.7, 10_000


@dataclass(eq=False)
class Members:
    """Points (P, n) with their score table (P, 2 + constraints)."""

    points: Array
    scores: Array

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: Indices) -> "Members":
        return Members(self.points.take(rows, axis=0), self.scores.take(rows, axis=0))

    def __setitem__(self, rows: Indices | Mask, others: "Members") -> None:
        self.points[rows], self.scores[rows] = others.points, others.scores

    def joined(self, others: "Members") -> "Members":
        """Return these members followed by ``others``."""
        return Members(np.vstack((self.points, others.points)), np.vstack((self.scores, others.scores)))


@entry_part()
def _genes_to_points(genes: Array, lower: Array, width: Array, upper: Array) -> None:
    """Kong's Eq. 7: map genes in [-1, 1] to the box, in place."""
    for row in range(genes.shape[0]):
        for gene in range(genes.shape[1]):
            point = lower[gene] + (1.0 + genes[row, gene]) * 0.5 * width[gene]
            genes[row, gene] = np.minimum(np.maximum(point, lower[gene]), upper[gene])


@entry_part()
def _points_to_genes(points: Array, lower: Array, width: Array) -> None:
    """Map points of the box to genes in [-1, 1], in place."""
    for row in range(points.shape[0]):
        for gene in range(points.shape[1]):
            share = (points[row, gene] - lower[gene]) / width[gene]
            points[row, gene] = np.minimum(np.maximum(2.0 * share - 1.0, -1.0), 1.0)


@entry_part("(f8[:], f8[:], i8[::1], i8[::1], i8[::1])")
def _challenge(objective: Array, violation: Array, best: Indices, owners: Indices, rivals: Indices) -> None:
    """Put each of the ``rivals`` in its owner's place in ``best``, if it beats the point that is there."""
    for each in range(len(owners)):
        owner, rival = owners[each], rivals[each]
        held = best[owner]
        if beats(objective[rival], violation[rival], objective[held], violation[held]):
            best[owner] = rival


@entry_part("(f8[:, :], i8[:], f8[:, :], i8[:])")
def put_rows(table: Array, rows: Indices, new: Array, chosen: Indices) -> None:
    """Write the ``chosen`` rows of ``new`` into their ``rows`` of ``table``."""
    for row in chosen:
        for column in range(table.shape[1]):
            table[rows[row], column] = new[row, column]


class PopulationSolver(StagedSolver):
    """A method made of ``initialize`` and then ``evolve``, once a generation.

    A start is the life of one population. There is only one, unless an addition restarts the search.
    """

    members: Members

    def __init__(self, task: Task, parameters: Any, rng: np.random.Generator) -> None:
        self.task, self.parameters, self.rng = task, parameters, rng
        self.width = task.upper - task.lower
        self._divisor = np.where(self.width > 0, self.width, 1.0)
        self.rule = FeasibleFirst()
        self.spent = 0
        self.start_began, self.start_length = 0, task.evaluations

    def initialize(self) -> Stages:
        """Draw and score ``members``."""
        raise NotImplementedError

    def evolve(self) -> Stages:
        """Run one generation."""
        raise NotImplementedError

    def stages(self) -> Stages:
        yield from self.initialize()
        while True:
            yield from self.next_generation()

    def next_generation(self) -> Stages:
        """Run one generation, and count it."""
        yield from self.evolve()
        self.generation += 1
        self.adapt_rule(self.members)

    @property
    def warm_start(self) -> Array | None:
        """The task's start, which only the first population gets: it would draw later ones to one place."""
        return None if self.generation or self.spent > self.start_began else self.task.start

    @property
    def progress(self) -> float:
        """The papers' t / T: the share spent of this start's evaluations, or of the generations allowed."""
        by_evaluations = (self.spent - self.start_began) / max(self.start_length, 1)
        return min(max(by_evaluations, self.generation / (self.parameters.generations or np.inf)), 1.0)

    def from_unit(self, shares: Array) -> Array:
        """Map points of the unit cube to the box."""
        return self.task.lower + shares * self.width

    def to_unit(self, points: Array) -> Array:
        """Map points of the box to the unit cube."""
        return (points - self.task.lower) / self._divisor

    def cosine_angles(self, points: Array) -> Array:
        """Return the angles in [0, pi] whose cosines, as a chain, give these points."""
        genes = np.array(points, dtype=float, order="C")
        as_kernel(_points_to_genes)(genes.reshape(-1, len(self.width)), self.task.lower, self._divisor)
        return np.arccos(genes)

    def populate(self, shares: Array) -> Stages:
        """Make ``members`` from points of the unit cube, with the warm start in place of the first."""
        points = self.from_unit(shares)
        if self.warm_start is not None:
            points[0] = self.warm_start
        self.members = yield from self.evaluate(points)

    def evaluate(self, points: Array) -> Scoring[Members]:
        """Have points scored, each moved into the box if it lies outside."""
        return self._evaluate_inside(np.minimum(np.maximum(points, self.task.lower), self.task.upper))

    def _evaluate_inside(self, points: Array) -> Scoring[Members]:
        scored = yield points
        members = self.members_of(points, scored)
        if self.spent == self.start_began:
            self.rule = self.new_rule(members.scores, scored.equalities.shape[1])
        self.spent += len(points)
        return members

    def evaluate_chains(
        self, chains: Sequence[Array] | Array, owners: Sequence[Indices] | None = None
    ) -> Scoring[tuple[Members, Indices]]:
        """Score chains of genes in [-1, 1]. Return each individual's best solution, and its row in the batch.

        The first chain has a row for each individual. So have the others, unless ``owners`` says for each of
        them which individuals its rows belong to.
        """
        if self.observer:
            self.observer("chains", owners=owners)
        points = np.ascontiguousarray(np.concatenate(chains))
        as_kernel(_genes_to_points)(points, self.task.lower, self.width, self.task.upper)
        solutions = yield from self._evaluate_inside(points)
        best = np.arange(start := len(chains[0]))
        if len(solutions.points) > start:
            objective, violation = self.rule.keys(solutions.scores)
            for rows in [best.copy()] * (len(chains) - 1) if owners is None else owners:
                as_kernel(_challenge)(objective, violation, best, rows, np.arange(start, start + len(rows)))
                start += len(rows)
            solutions = solutions[best]
        if self.observer:
            self.observer("choose", chosen=best)
        return solutions, best

    def members_of(self, asked: Array, scored: Scored) -> Members:
        """Return a batch as the method asked for it, whatever rounding or repair made of the points."""
        return Members(asked, score_table(scored, self.task.equality_tolerance))

    def accept(self, rows: Indices, trials: Members) -> Mask:
        """Put every trial in its row of ``members``, and return which went in."""
        self.members[rows] = trials
        return np.ones(len(rows), dtype=bool)

    def select(self, rows: Indices, trials: Members, *, ties: bool = False) -> Mask:
        """Put each trial in its row if it is better (or, with ``ties``, no worse). Return which went in."""
        held = self.members.scores.take(rows, axis=0)
        won = ~self.rule.better(held, trials.scores) if ties else self.rule.better(trials.scores, held)
        if len(winners := won.nonzero()[0]):
            put = as_kernel(put_rows)
            put(self.members.points, rows, trials.points, winners)
            put(self.members.scores, rows, trials.scores, winners)
        return won

    def new_rule(self, scores: Array, equalities: int) -> FeasibleFirst:
        """Return the rule by which a start compares points, given the scores of its first batch."""
        return FeasibleFirst()

    def adapt_rule(self, members: Members) -> None:
        """Let the rule for constraints follow the population."""
        by_size = (self.spent - self.start_began) / (_SETTLING_PER_VARIABLE * self.task.size)
        self.rule.adapt(members.scores, max(self.progress / _SETTLING_SHARE, by_size))
