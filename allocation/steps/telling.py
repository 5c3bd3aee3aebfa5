"""What the steps of all population methods share: whom to follow, the ranking, and the additions."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from allocation.heuristics.encoding import plan_of
from allocation.problem import HELD, AllocationProblem, Plan
from allocation.steps.record import Moment
from allocation.steps.step import Row, Score, Wanted, shown, target_name
from solvers.core.problem import Array, Mask
from userfiles.figures import change

_MOST_RANKED = 60


class Telling:
    """Words one moment. The method named after its operator returns the sentence, and sets what is shown."""

    marked: tuple[int, ...] | None = None
    """The places in the population to pick out, if they are not just the followed individual's."""

    def __init__(
        self, problem: AllocationProblem, settings: Mapping[str, Any], moment: Moment, wanted: Wanted
    ) -> None:
        self.problem, self.settings, self.moment, self.wanted = problem, settings, moment, wanted
        held = moment.angles if moment.angles is not None else moment.plans
        self.population = len(moment.genes if held is None else held)
        self.who = (moment.focus if wanted.individual is None else wanted.individual) % self.population
        self.missile = (wanted.missile or 0) % problem.missiles
        self.rows: list[Row] = []
        self._shown: dict[str, Any] = {}

    def fields(self) -> dict[str, Any]:
        """Return the fields of the step."""
        moment, problem = self.moment, self.problem
        sentence = getattr(self, moment.operator)()
        shooters = tuple(problem.shooters[each] for each in problem.missile_shooter)
        fields = {"sentence": sentence, "rows": (Row("missile of", shooters), *self.rows), **self._shown}
        if moment.scores is not None:
            order = moment.order.tolist()
            fields["marked"] = marked = (self.who,) if self.marked is None else self.marked
            spread = {*order[:: -(-len(order) // _MOST_RANKED)], *marked}
            fields["ranking"] = tuple((each, score(moment.scores[each])) for each in order if each in spread)
        return fields | {"individual": self.who, "population": self.population, "missile": self.missile}

    def follow(self, *preferred: Mask) -> None:
        """Unless a missile was asked for, follow the first that one of these marks, trying each in turn."""
        if self.wanted.missile is None:
            self.missile = next((int(marks.argmax()) for marks in preferred if marks.any()), self.missile)

    def show(self, caption: str, plan: Plan, before: Plan | None = None) -> None:
        """Put a plan on the map and in the table."""
        problem, target = self.problem, plan[self.missile]
        shooter = problem.shooters[problem.missile_shooter[self.missile]]
        pair = () if target == HELD else (shooter, problem.targets[target])
        self._shown = {"caption": caption, "pair": pair, **shown(problem, plan, before)}

    def add_row(self, label: str, plan: Plan, before: Plan | None = None) -> None:
        """List a plan's targets, with those marked that differ from ``before``."""
        changed = () if before is None else np.flatnonzero(plan != before).tolist()
        self.rows.append(Row(label, tuple(target_name(self.problem, t) for t in plan), frozenset(changed)))

    def name(self, plan: Plan) -> str:
        """Name the followed missile's target in a plan."""
        return target_name(self.problem, plan[self.missile])

    def plan(self, genes: Array) -> Plan:
        """Return a row of genes as a plan."""
        return plan_of(self.problem, genes)

    def owner(self, row: int) -> tuple[int, str]:
        """Return the individual that a row of the batch belongs to, and the row's name."""
        raise NotImplementedError

    def auction(self) -> str:
        return self._addition("An auction of missiles to targets replaces {count} of the {total} plans")

    def repair(self) -> str:
        return self._addition("Repair mends {count} of the {total} plans")

    def polish(self) -> str:
        return self._addition("Local search improves {count} of the {total} plans")

    def _addition(self, opening: str) -> str:
        now, then = self.moment.genes, self.moment.earlier["genes"]
        changed = np.flatnonzero((now != then).any(axis=1)).tolist()
        row = next((each for each in changed if self.owner(each)[0] == self.who), changed[0])
        (self.who, name), plan, before = self.owner(row), self.plan(now[row]), self.plan(then[row])
        self.follow(plan != before)
        self.add_row("before", before)
        self.add_row("after", plan, before)
        self.show(f"{name[0].upper()}{name[1:]}", plan, before)
        broken = self.problem.broken_limits(before)
        return (
            f"{opening.format(count=len(changed), total=len(now))}: in {name}, "
            f"{f'where {broken[0]}, ' if broken else ''}it moves {(plan != before).sum()} of the missiles, "
            f"and f {change(self.problem.objective(before), self.problem.objective(plan))}."
        )


def score(row: Array) -> Score:
    """Return a row of a score table as plain numbers."""
    return float(row[0]), float(row[1])
