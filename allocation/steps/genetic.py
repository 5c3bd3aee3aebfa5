"""The steps of the genetic algorithm, in words."""

import numpy as np

from allocation.problem import Plan
from allocation.steps.step import worded
from allocation.steps.telling import Telling, score
from solvers.core.problem import Array


class GeneticTelling(Telling):
    """The population is kept best first, so a parent goes by its rank."""

    marked: tuple[int, ...] = ()

    def owner(self, row: int) -> tuple[int, str]:
        return row, f"{'child' if self.moment.generation else 'plan'} {row + 1}"

    def draw(self) -> str:
        plan = self.plan(self.moment.genes[self.who])
        self.add_row(f"plan {self.who + 1}", plan)
        self.show(f"Plan {self.who + 1}", plan)
        start = ", but plan 1 is the greedy start" if self.moment.warm else ""
        return (
            f"Each of {self.population} plans has one gene for each of the {len(plan)} missiles, which names "
            f"a target drawn at random{start}."
        )

    def select(self) -> str:
        first, _ = self._parents()
        self.show(f"The first parent of child {self.who + 1}", first)
        (a, b), (c, d) = np.sort(self.moment.rivals[:, :, self.who], axis=0).T + 1
        one, two = (worded(score(self.moment.scores[rank - 1])) for rank in (a, c))
        return (
            f"Child {self.who + 1} gets its parents from two random pairs, of which the better wins: "
            f"rank {a} ({one}) against rank {b}, and rank {c} ({two}) against rank {d}."
        )

    def cross(self) -> str:
        (first, _), child = self._parents(), self._rounded(self.moment.points)
        crossed = self.moment.crossed[self.who]
        self.follow(child != first, crossed)
        self.add_row("child", child, first)
        self.show(f"Child {self.who + 1}", child, first)
        if not crossed.any():
            return f"Child {self.who + 1} draws no gene from its second parent, so it is a copy of the first."
        return (
            f"A coin is tossed for each gene: child {self.who + 1} takes {crossed.sum()} of its {len(child)} "
            f"from the second parent and the rest from the first, which changes {(child != first).sum()}."
        )

    def redraw(self) -> str:
        before, child = self._rounded(self.moment.earlier["points"]), self._rounded(self.moment.points)
        mutated = self.moment.mutated[self.who]
        self.follow(child != before, mutated)
        self.add_row("child", before)
        self.add_row("mutated", child, before)
        self.show(f"Child {self.who + 1}", child, before)
        fate = (
            f"goes from {self.name(before)} to" if child[self.missile] != before[self.missile] else "stays on"
        )
        chance = min(self.settings["mutations"] / len(child), 1)
        return (
            f"Each gene is drawn afresh with a chance of {chance:.1%}, "
            f"which strikes {mutated.sum()} in child {self.who + 1}: missile {self.missile + 1} {fate} "
            f"{self.name(child)}."
        )

    def survive(self) -> str:
        moment = self.moment
        plan, own = self.plan(moment.genes[self.who]), score(moment.batch_scores[self.who])
        name, places = self.owner(self.who)[1], np.flatnonzero(moment.survivors == moment.parents + self.who)
        self.add_row(name, plan)
        self.add_row("rank 1", self.plan(moment.plans[0]), plan)
        self.show(name.capitalize(), plan)
        self.marked = tuple(places.tolist())
        kept = int((moment.survivors < moment.parents).sum())
        fate = f"takes rank {places[0] + 1}" if len(places) else "is dropped"
        mix = f"; {self.population - kept} children join {kept} of the parents" if moment.parents else ""
        return (
            f"Plans within the limits rank first, by f, and the rest by G: {name} has {worded(own)} and "
            f"{fate}, where rank 1 has {worded(score(moment.scores[0]))}{mix}."
        )

    def _parents(self) -> tuple[Plan, Plan]:
        first, second = self._rounded(self.moment.first), self._rounded(self.moment.second)
        self.marked = tuple(self.moment.rivals[:, :, self.who].min(axis=0).tolist())
        self.add_row("parent 1", first)
        self.add_row("parent 2", second)
        return first, second

    def _rounded(self, points: Array) -> Plan:
        return self.plan(np.ceil(points[self.who] - 0.5).clip(0))
