"""The steps of ``greedy``: two for each shot that its own loop reports."""

from typing import Any

import numpy as np

from allocation.heuristics.greedy import greedy_plan
from allocation.problem import HELD, AllocationProblem, Plan
from allocation.steps.step import Line, Step, Wanted, shown
from allocation.steps.summary import summarised
from solvers.core.problem import Array
from userfiles.figures import change

_OFFERS = 6


class GreedyWalk:
    """A generation is one shot: weighing the offers, and taking one."""

    def __init__(self, problem: AllocationProblem) -> None:
        self._problem = problem
        taken: list[tuple[int, int]] = []
        self._plan = greedy_plan(problem, lambda _, missile, target: taken.append((missile, target)))
        self._taken = np.array(taken, np.int64).reshape(-1, 2)
        self._code = (
            Line("start", "start with every missile on the rail"),
            Line("", "while a missile can be aimed:"),
            Line("weigh", "  gain = threat left × chance" + " − cost" * problem.charges),
            Line("take", "  take the best, and lower that threat", "Eq. 19"),
            Line("end", "return the plan"),
        )

    def step(self, wanted: Wanted) -> Step:
        """Return a step, or the nearest that there is."""
        last = 2 * len(self._taken) + 1
        number = wanted.number + min(max(2 * (wanted.generation or 0) - 1, 0), last)
        number = min(max(number, 0), last)
        shot = (number + 1) // 2
        before = self._after(max(shot - 1, 0))
        if number == last:
            fields = self._end(before)
        elif number:
            fields = self._shot(shot, before, taking=number % 2 == 0)
        else:
            total = self._problem.objective(before)
            sentence = f"Nothing is aimed yet, so the whole threat of {total:.3f} is left."
            fields = {"operator": "start", "sentence": sentence, **shown(self._problem, before)}
        shot = min(shot, len(self._taken))
        return summarised(Step(number, shot, self._code, caption="The plan so far", **fields))

    def _after(self, shots: int) -> Plan:
        plan = np.full(self._problem.missiles, HELD, np.int64)
        plan[self._taken[:shots, 0]] = self._taken[:shots, 1]
        return plan

    def _gains(self, plan: Plan) -> Array:
        """Return what each shot would take off the objective, or minus infinity where none can be fired."""
        problem = self._problem
        gains = problem.kill_probability * problem.value * problem.survival(plan)
        if problem.cost is not None:
            gains -= problem.cost
        gains[np.bincount(problem.missile_shooter[plan == HELD], minlength=len(gains)) == 0] = -np.inf
        gains[:, np.bincount(plan[plan != HELD], minlength=gains.shape[1]) >= problem.ceiling] = -np.inf
        return gains

    def _shot(self, shot: int, before: Plan, *, taking: bool) -> dict[str, Any]:
        problem, (missile, target) = self._problem, self._taken[shot - 1]
        shooter, after, gains = problem.missile_shooter[missile], self._after(shot), self._gains(before)
        pair = problem.shooters[shooter], problem.targets[target]
        chance, gain = problem.kill_probability[shooter, target], gains[shooter, target]
        threat = problem.value[target] * problem.survival(before)[target]
        if taking:
            sentence = (
                f"{pair[0]} aims at {pair[1]}, whose threat falls to {threat:.3f} × (1 − {chance:.3f}) = "
                f"{threat * (1 - chance):.3f}, so the total "
                f"{change(problem.objective(before), problem.objective(after))}."
            )
        else:
            cost = 0.0 if problem.cost is None else problem.cost[shooter, target]
            forced = gain < gains.max() - 1e-12 * abs(gain) or gain < 0
            sentence = (
                f"{'Of the shots at targets still short of their minimum' if forced else 'Of all shots'}, "
                f"{pair[0]} at {pair[1]} gains most: {threat:.3f} left × {chance:.3f} chance"
                f"{f' − {cost:.3f} cost' if cost else ''} = {gain:.3f}."
            )
        chosen = shooter * gains.shape[1] + target
        top = [n for n in np.argsort(-gains, axis=None, kind="stable")[:_OFFERS] if gains.flat[n] > -np.inf]
        rows, columns = np.unravel_index(top if chosen in top else [*top[:-1], chosen], gains.shape)
        offers = tuple(
            (f"{problem.shooters[row]} at {problem.targets[column]}", float(gains[row, column]))
            for row, column in zip(rows, columns, strict=True)
        )
        fields = {"operator": "take" if taking else "weigh", "sentence": sentence, "pair": pair}
        return fields | {"offers": offers} | shown(problem, after if taking else before, before)

    def _end(self, before: Plan) -> dict[str, Any]:
        problem, plan = self._problem, self._plan
        if (plan != before).any():
            cause = "Forbidden pairs left a minimum short, so missiles were aimed again"
        elif len(self._taken) < problem.shots:
            cause = "No further shot gains anything"
        else:
            cause = "No missile is left to aim, and greedy never takes a shot back"
        fields = {"operator": "end", "sentence": f"{cause}: the plan scores {problem.objective(plan):.3f}."}
        return fields | {"plan": tuple(plan.tolist())} | shown(problem, plan, before)
