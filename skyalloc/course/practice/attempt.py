"""A student's plan: its arithmetic, its score and the best single change to it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import PROOF_TOLERANCE, Allocation
from allocation.staged import StagedAllocation, salvo_value, solve_staged
from solvers.core.errors import SettingError
from userfiles.figures import change, digits_apart
from userfiles.wording import counted

MAX_HINTED_MISSILES = 1000
"""A hint prices every pair of missiles at once, which takes memory in the square of their number."""

HELPED_MARK = 70
HELP_RULE = f"Once you take a hint or are shown an answer, this problem earns at most {HELPED_MARK}%."
"""To be shown before help is given. A mark that was earned before the help is kept."""

_FORBIDDEN_SHOT = 3  # as a count of broken limits: more than the two that any one move can mend


class Hint(NamedTuple):
    """A change in words, the plan after it, and why it helps. ``plan`` is None if there is no change."""

    text: str
    plan: Plan | None
    reason: str = ""


class TargetRow(NamedTuple):
    """One target's term of Eq. 19. ``chances`` are the kill probabilities of the missiles aimed at it.

    ``cost`` is what those missiles cost.
    """

    target: str
    value: float
    chances: tuple[float, ...]
    survival: float
    left: float
    cost: float = 0.0

    def __str__(self) -> str:
        spent = f" + {self.cost:.3f}" if self.cost else ""
        return f"{self.value:.3f} × {self.survival:.3f}{spent} = {self.left + self.cost:.3f}"


class Status(NamedTuple):
    """How a plan stands: not begun, breaking a limit, keeping the limits, or optimal."""

    kind: Literal["idle", "broken", "kept", "best"]
    text: str


def best_plan(problem: AllocationProblem, stages: int = 1, time_limit: float | None = None) -> Allocation:
    """Solve exactly. With two ``stages`` the plan is the first salvo, and ``time_limit`` is not needed."""
    if stages > 1:
        return solve_staged(problem, stages)
    from allocation.exact import solve_exact

    return solve_exact(problem, time_limit=time_limit)


def score_plan(problem: AllocationProblem, plan: Plan, stages: int = 1, *, bound: bool = True) -> Allocation:
    """Return a plan with its objective and lower bound. With two ``stages`` it is the first salvo."""
    attempt = Attempt(problem, stages)
    attempt.adopt(plan)
    if not bound:
        return attempt.allocation
    if stages > 1:
        return replace(attempt.allocation, lower_bound=solve_staged(problem, stages).objective)
    from allocation.exact import certify

    return certify(attempt.allocation)


def percent_score(left: float, optimum: float, total: float) -> int | None:
    """Score a plan that leaves ``left`` of the ``total`` threat. None if no plan removes any.

    The score is the smaller of two shares: the optimum over the threat left, and the threat removed over
    what the optimum removes. The first alone flatters a poor plan when little can be removed, and the
    second when nearly all can. Only an optimal plan gets 100, and one that removes nothing gets 0.
    """
    if total - optimum <= PROOF_TOLERANCE * total:
        return None
    if left <= optimum * (1 + PROOF_TOLERANCE) and left < total:
        return 100
    share = min(optimum / left, (total - left) / (total - optimum))
    return min(99, max(0, round(100 * share)))


def mark_for(score: int, helped: bool) -> int:
    """Return what a score earns under ``HELP_RULE``."""
    return min(score, HELPED_MARK) if helped else score


class Attempt:
    """The student's plan. It may break limits, so that the student sees them broken.

    With two ``stages`` it is the first salvo: it may hold missiles, and is judged by the threat left
    after the best second salvo.
    """

    def __init__(self, problem: AllocationProblem, stages: int = 1) -> None:
        if stages not in (1, 2):
            raise SettingError(f"a plan can be scored as the first of 1 or 2 salvos, not {stages}")
        self.problem = problem
        self.stages = stages
        self._staged_value = salvo_value(problem) if stages > 1 else problem.objective
        self.adopt(np.full(problem.missiles, HELD, dtype=np.int64))

    def adopt(self, plan: Plan) -> None:
        """Replace the whole plan."""
        self.allocation = (
            Allocation(self.problem, plan)
            if self.stages == 1
            else StagedAllocation(self.problem, plan, stages=self.stages, expected=self._staged_value(plan))
        )

    def adopt_pairs(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Replace the plan with (shooter, target) names, leaving out those that this problem cannot take."""
        self.adopt(np.full(self.problem.missiles, HELD, dtype=np.int64))
        for shooter, target in pairs:
            if shooter in self.problem.shooters and target in self.problem.targets:
                self.assign(self.problem.shooters.index(shooter), self.problem.targets.index(target))

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """The (shooter, target) names of each missile that is aimed."""
        return self.problem.pairs(self.allocation.plan)

    @property
    def threat_left(self) -> float:
        """The expected value that survives the plan and any second salvo, plus the cost of its shots."""
        return self.allocation.objective

    @property
    def broken_limits(self) -> list[str]:
        """A line for each broken limit: overloaded targets, the count of missiles, then bare targets."""
        broken = self.allocation.broken_limits
        return sorted(broken, key=lambda line: ("at most" not in line, "at least" in line))

    def missiles(self, shooter: int | None, target: int | None) -> Plan:
        """Return the missiles of a shooter that go to a target, or are ``HELD``. None stands for any."""
        plan = self.allocation.plan
        owned = True if shooter is None else self.problem.missile_shooter == shooter
        return np.flatnonzero(owned & (plan != HELD if target is None else plan == target))

    def assign(self, shooter: int, target: int) -> bool:
        """Aim one more of a shooter's missiles at a target, if it has one on the rail and may fire there."""
        return bool(self.problem.allowed[shooter, target]) and self._send(
            self.missiles(shooter, HELD), target
        )

    def withdraw(self, shooter: int | None, target: int | None) -> bool:
        """Put one of the missiles from a shooter to a target back on the rail, if there is one."""
        return self._send(self.missiles(shooter, target), HELD)

    def working(self) -> list[TargetRow]:
        """Return value × survival = threat left, and the cost, for each target after this salvo alone."""
        problem, plan = self.problem, self.allocation.plan
        chances: list[list[float]] = [[] for _ in problem.targets]
        for shooter, target in zip(problem.missile_shooter.tolist(), plan.tolist(), strict=True):
            if target != HELD:
                chances[target].append(float(problem.kill_probability[shooter, target]))
        numbers = np.column_stack((problem.value, problem.survival(plan), self.allocation.cost_by_target))
        return [
            TargetRow(name, value, tuple(own), lives, value * lives, cost)
            for name, own, (value, lives, cost) in zip(
                problem.targets, chances, numbers.tolist(), strict=True
            )
        ]

    def score(self, optimum: float) -> int | None:
        """Return ``percent_score``, or None if the plan breaks a limit, or aims nothing when it should.

        Where shots cost so much that no plan beats holding fire, the score is the optimum over the objective.
        """
        left, total = self.threat_left, float(self.problem.value.sum())
        if self.broken_limits:
            return None
        if self.problem.charges and optimum >= total * (1 - PROOF_TOLERANCE):
            return 100 if left <= optimum * (1 + PROOF_TOLERANCE) else min(99, round(100 * optimum / left))
        return percent_score(left, optimum, total) if len(self.missiles(None, None)) else None

    def mark(self, optimum: float, helped: bool) -> int | None:
        """Return what the plan earns: its ``score``, under ``HELP_RULE``."""
        score = self.score(optimum)
        return None if score is None else mark_for(score, helped)

    def status(self, optimum: float | None = None) -> Status:
        """Say how the plan stands. Without ``optimum``, as in a test, it speaks of the limits alone."""
        shots, score = self.problem.shots, None if optimum is None else self.score(optimum)
        if score is None and not len(self.missiles(None, None)):
            if not shots or not self.problem.allowed.any():
                return Status("idle", "There is nothing to assign at this moment.")
            if self.stages > 1:
                return Status("idle", "Aim the first salvo. What you keep back is fired after the results.")
            missiles = counted(shots, "missile")
            if self.problem.cost is not None:
                return Status("idle", f"Aim up to {missiles}. A missile may stay on the rail.")
            return Status("idle", f"Aim {missiles}.")
        if broken := self.broken_limits:
            return Status("broken", "\n".join(f"✕ {line[0].upper()}{line[1:]}" for line in broken))
        if score == 100:
            return Status("best", "✓ Every limit is kept, and no plan is better.")
        return Status("kept", "✓ Every limit is kept." + ("" if score is None else " A better plan exists."))

    def hint(self) -> Hint | None:
        """Return the best move of one missile or exchange of two, mending limits before anything else.

        None means that no single change helps, which does not make the plan optimal.
        """
        if not self.problem.missiles or not len(self.problem.value):
            return None
        after = self._best_change() if self.stages == 1 else self._best_staged_change()
        return None if after is None else Hint(self._change_text(after), after, self._arithmetic(after))

    def _change_text(self, after: Plan) -> str:
        problem, plan = self.problem, self.allocation.plan
        moved = np.flatnonzero(after != plan)
        shooters = [problem.shooters[shooter] for shooter in problem.missile_shooter[moved]]
        names = (*problem.targets, "the rail")
        old, new = names[plan[moved[0]]], names[after[moved[0]]]
        if len(moved) == 2:
            return f"Swap two missiles: {shooters[0]}'s to {new}, and {shooters[1]}'s to {old}."
        if plan[moved[0]] == HELD:
            return f"Aim a missile of {shooters[0]} at {new}."
        if after[moved[0]] == HELD:
            return f"Take back {shooters[0]}'s missile from {old}."
        return f"Move a missile of {shooters[0]} from {old} to {new}."

    def _arithmetic(self, after: Plan) -> str:
        """Say what a change does to the threat left, at each target that it touches."""
        problem, plan = self.problem, self.allocation.plan
        total = self.threat_left, self._staged_value(after)
        if self.stages > 1:
            return f"After the second salvo, the threat left {change(*total)}."
        moved = after != plan
        touched = sorted({*plan[moved].tolist(), *after[moved].tolist()} - {HELD})
        old, new = problem.value * problem.survival(plan), problem.value * problem.survival(after)
        digits = digits_apart(*total)
        steps = ", and ".join(f"{change(old[t], new[t], digits)} at {problem.targets[t]}" for t in touched)
        was, now = problem.spent(plan), problem.spent(after)
        cost = f" The cost {change(was, now)}." * (was != now)
        whole = "the threat left plus the cost" if problem.charges else "it"
        return f"The threat left {steps}.{cost} In all, {whole} {change(*total)}."

    def _best_change(self) -> Plan | None:
        plan, targets = self.allocation.plan, len(self.problem.value)
        broken, rise = self._single_changes()
        missile, choice = np.unravel_index(np.lexsort((rise.ravel(), broken.ravel()))[0], rise.shape)
        mended, gain = -int(broken[missile, choice]), -float(rise[missile, choice])
        if (mended, gain) <= (0, PROOF_TOLERANCE * self.allocation.objective):
            return None
        after = plan.copy()
        if choice > targets:
            other = choice - targets - 1
            after[missile], after[other] = plan[other], plan[missile]
        else:
            after[missile] = choice if choice < targets else HELD
        return after

    def _single_changes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return what each change does to the count of broken limits, and to the objective.

        There is a row per missile, and a column per target, then for the rail, then per missile to swap with.
        """
        problem, plan = self.problem, self.allocation.plan
        rail = len(problem.value)
        place = np.where(plan == HELD, rail, plan)
        kill = np.pad(problem.kill_probability[problem.missile_shooter], ((0, 0), (0, 1)))
        value, own = np.append(problem.value, 0), kill[np.arange(len(plan)), place]
        left = value * np.append(problem.survival(plan), 1)
        same_target = (place[:, None] == place) & ~np.eye(len(plan), dtype=bool)
        without = value[place] * np.where(same_target, 1 - own, 1).prod(axis=1)
        moves = (without * own)[:, None] - left * kill
        replaced = without[:, None] * (own[:, None] - kill[:, place].T)
        swaps = np.where(place[:, None] == place, 0, replaced + replaced.T)

        # The rail is one more target. It takes exactly the missiles that are not to be spent, or if missiles
        # may be held, at least those that the salvo leaves.
        fewest = most = problem.missiles - problem.shots
        if problem.cost is not None:
            fewest, most = 0 if problem.salvo is None else problem.missiles - problem.salvo, problem.missiles
        floor, ceiling = np.append(problem.floor, fewest), np.append(problem.ceiling, most)
        load = np.bincount(place, minlength=rail + 1)
        excess = [np.maximum(floor - n, 0) + np.maximum(n - ceiling, 0) for n in (load - 1, load, load + 1)]
        mended = (excess[0] - excess[1])[place, None] + (excess[2] - excess[1])
        stays = place[:, None] == np.arange(rail + 1)
        mended[stays], moves[stays] = 0, 0
        broken, rise = np.hstack([mended, np.zeros_like(swaps)]), np.hstack([moves, swaps])
        if problem.cost is not None:
            cost = np.pad(problem.cost[problem.missile_shooter], ((0, 0), (0, 1)))
            forbidden = np.isinf(cost)
            rise += _changes(np.where(forbidden, 0, cost), place)
            # Leaving a forbidden pair mends a limit, and no hint enters one.
            entered = _changes(forbidden & ~stays, place) > 0
            broken = np.where(entered, np.inf, broken + _FORBIDDEN_SHOT * _changes(forbidden, place))
        return broken, rise

    def _best_staged_change(self) -> Plan | None:
        def rank(plan: Plan) -> tuple[int, float]:
            over = np.maximum(self._load(plan) - self.problem.max_shots, 0).sum()
            return int(over + self.problem.forbidden_shots(plan).sum()), self._staged_value(plan)

        after = min(_neighbours(self.allocation.plan, len(self.problem.value)), key=rank)
        excess, left = rank(self.allocation.plan)
        return after if rank(after) < (excess, left * (1 - PROOF_TOLERANCE)) else None

    def _load(self, plan: Plan) -> Plan:
        return np.bincount(plan[plan != HELD], minlength=len(self.problem.value))

    def _send(self, candidates: Plan, target: int) -> bool:
        if len(candidates):
            plan = self.allocation.plan.copy()
            plan[candidates[0]] = target
            self.adopt(plan)
        return bool(len(candidates))


def _changes(table: np.ndarray, place: Plan) -> np.ndarray:
    """Return what each move, then each swap, adds to the sum of a (missiles, places) table over a plan."""
    moves = table.astype(float) - table[np.arange(len(place)), place][:, None]
    return np.hstack([moves, moves[:, place] + moves[:, place].T])


def _neighbours(plan: Plan, targets: int) -> Iterator[Plan]:
    """Yield each plan that is one move or one swap away."""
    missiles = np.arange(len(plan))
    for missile in missiles:
        for target in range(HELD, targets):
            if target != plan[missile]:
                yield np.where(missiles == missile, target, plan)
        for other in np.flatnonzero(plan[:missile] != plan[missile]):
            swapped = plan.copy()
            swapped[[missile, other]] = plan[[other, missile]]
            yield swapped
