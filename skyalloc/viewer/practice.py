"""A student's plan for one frozen moment, and the best single change to it."""

from typing import NamedTuple

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import Allocation


class Hint(NamedTuple):
    """A change in words, and the plan after it."""

    text: str
    plan: Plan


class Attempt:
    """The student's plan. It may break limits, so that the student sees them broken."""

    def __init__(self, problem: AllocationProblem) -> None:
        self.problem = problem
        self.adopt(np.full(problem.missiles, HELD, dtype=np.int64))

    def adopt(self, plan: Plan) -> None:
        """Replace the whole plan."""
        self.allocation = Allocation(self.problem, plan)

    def missiles(self, shooter: int | None, target: int | None) -> Plan:
        """Return the missiles of a shooter that go to a target, or are ``HELD``. None stands for any."""
        plan = self.allocation.plan
        owned = True if shooter is None else self.problem.missile_shooter == shooter
        return np.flatnonzero(owned & (plan != HELD if target is None else plan == target))

    def assign(self, shooter: int, target: int) -> bool:
        """Aim one more of a shooter's missiles at a target, if it has one on the rail."""
        return self._send(self.missiles(shooter, HELD), target)

    def withdraw(self, shooter: int | None, target: int | None) -> bool:
        """Put one of the missiles from a shooter to a target back on the rail, if there is one."""
        return self._send(self.missiles(shooter, target), HELD)

    def score(self, optimum: float) -> int | None:
        """Return the optimum as a percentage of the plan's threat left, if the plan keeps its limits."""
        if not self.allocation.feasible:
            return None
        left = self.allocation.objective
        return 100 if left <= optimum * (1 + 1e-9) else min(99, round(100 * optimum / left))

    def hint(self) -> Hint | None:
        """Return the best move of one missile or exchange of two, mending limits before anything else.

        None means that no single change helps, which does not make the plan optimal.
        """
        problem, plan = self.problem, self.allocation.plan
        if not problem.missiles or not len(problem.value):
            return None
        broken, change, exchanged = self._single_changes()
        missile, choice = np.unravel_index(np.lexsort((change.ravel(), broken.ravel()))[0], change.shape)
        mended, gain = -int(broken[missile, choice]), -float(change[missile, choice])
        if (mended, gain) <= (0, 1e-9 * self.allocation.objective):
            return None
        after, shooter = plan.copy(), problem.shooters[problem.missile_shooter[missile]]
        names = (*problem.targets, "the rail")
        if choice >= exchanged:
            other = choice - exchanged
            after[missile], after[other] = plan[other], plan[missile]
            partner = problem.shooters[problem.missile_shooter[other]]
            first, second = names[after[missile]], names[after[other]]
            text = f"Swap two missiles: {shooter}'s to {first}, and {partner}'s to {second}."
        else:
            after[missile] = choice if choice < len(problem.value) else HELD
            text = f"Move a missile of {shooter} from {names[plan[missile]]} to {names[after[missile]]}."
        return Hint(text, after)

    def _single_changes(self) -> tuple[np.ndarray, np.ndarray, int]:
        """Price every change: a row per missile, with a column per target, the rail, then each partner.

        Return the change in limits broken, the change in threat left and the first partner's column.
        """
        problem, plan = self.problem, self.allocation.plan
        rail = len(problem.value)
        place = np.where(plan == HELD, rail, plan)
        kill = np.pad(problem.kill_probability[problem.missile_shooter], ((0, 0), (0, 1)))
        value, own = np.append(problem.value, 0), kill[np.arange(len(plan)), place]
        left = value * np.append(problem.survival(plan), 1)
        companions = (place[:, None] == place) & ~np.eye(len(plan), dtype=bool)
        without = value[place] * np.where(companions, 1 - own, 1).prod(axis=1)
        moves = (without * own)[:, None] - left * kill
        replaced = without[:, None] * (own[:, None] - kill[:, place].T)
        swaps = np.where(place[:, None] == place, 0, replaced + replaced.T)

        # The rail is one more target, whose load must be exactly the missiles that are not to be spent.
        spare = problem.missiles - problem.shots
        floor, ceiling = np.append(problem.floor, spare), np.append(problem.ceiling, spare)
        load = np.bincount(place, minlength=rail + 1)
        excess = [np.maximum(floor - n, 0) + np.maximum(n - ceiling, 0) for n in (load - 1, load, load + 1)]
        mended = (excess[0] - excess[1])[place, None] + (excess[2] - excess[1])
        stays = place[:, None] == np.arange(rail + 1)
        mended[stays], moves[stays] = 0, 0
        return np.hstack([mended, np.zeros_like(swaps)]), np.hstack([moves, swaps]), rail + 1

    def _send(self, candidates: Plan, target: int) -> bool:
        if len(candidates):
            plan = self.allocation.plan.copy()
            plan[candidates[0]] = target
            self.adopt(plan)
        return bool(len(candidates))
