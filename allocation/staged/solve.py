"""Work back from the last salvo to the first, over every count of missiles spent and targets alive."""

import time
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import Allocation
from allocation.staged.game import Game, refuse_costs
from allocation.staged.spending import TooLargeError
from allocation.staged.spreads import Options, useful_sets
from allocation.worker import run_interruptibly
from solvers.core.driver import whole
from solvers.core.errors import SettingError
from solvers.core.problem import Array, Indices


@dataclass(frozen=True, eq=False)
class StagedAllocation(Allocation):
    """The first of ``stages`` salvos, in ``plan``. ``expected`` is the value that survives them all."""

    stages: int = 1
    expected: float = 0.0

    @cached_property
    def objective(self) -> float:
        """The expected value that survives every salvo, when each later one is the best for what was seen."""
        return self.expected

    @cached_property
    def broken_limits(self) -> list[str]:
        """A line for each limit that the first salvo breaks. It may hold missiles back for later ones."""
        problem = self.problem
        if self.stages == 1:
            return problem.broken_limits(self.plan)
        load = np.bincount(self.plan[self.plan != HELD], minlength=len(problem.value))
        broken = [
            f"{problem.targets[t]} gets {load[t]}, but may get at most {problem.max_shots[t]}"
            for t in np.flatnonzero(load > problem.max_shots)
        ]
        forbidden = np.where(problem.forbidden_shots(self.plan), self.plan, HELD)
        broken += [
            f"{shooter} may not fire at {target}"
            for shooter, target in dict.fromkeys(problem.pairs(forbidden))
        ]
        if problem.salvo is not None and load.sum() > problem.salvo:
            broken.append(f"the plan assigns {load.sum()} of the missiles, but may assign {problem.salvo}")
        return broken


def solve_staged(problem: AllocationProblem, stages: int) -> StagedAllocation:
    """Return the best first salvo of ``stages``, and the least expected value that survives them all.

    ``max_shots`` binds each salvo, and ``salvo`` all of them together. One stage is the ordinary problem;
    with more, ``min_shots`` does not bind, and forbidden pairs do.

    Raises:
        SettingError: There are several stages, and the problem has costs or is too large.
    """
    stages = whole("stages", stages)
    if stages < 1:
        raise SettingError(f"stages must be at least 1, not {stages}")
    if stages == 1:
        from allocation.exact import solve_exact

        found = solve_exact(problem)
        parts = {each.name: getattr(found, each.name) for each in fields(found)}
        return StagedAllocation(**parts, expected=found.objective)
    refuse_costs(problem)
    began = time.perf_counter()
    plan, expected = np.full(problem.missiles, HELD, dtype=np.int64), float(problem.value.sum())
    if _has_useful_shot(problem):
        try:
            game = Game(problem, stages)
        except TooLargeError:
            raise SettingError(_refusal(problem, stages)) from None
        best = np.zeros(len(game.classes) + 1, np.int64)
        played = run_interruptibly(lambda: _play(game, best), lambda: best[-1:].fill(-1))
        assert played is not None
        plan, expected = played
        plan[problem.forbidden_shots(plan)] = HELD  # they cannot hit, so the game sees no harm in them
    seconds = time.perf_counter() - began
    return StagedAllocation(problem, plan, 1, 0, seconds, (), expected, stages, expected)


def _play(game: Game, best: Indices) -> tuple[Plan, float]:
    """Return the first salvo and the optimum. ``best`` is the work space of ``try_salvos``."""
    from allocation.staged.kernels import try_salvos

    spending = game.spending
    survival = [(kind.miss**spending.counts).prod(axis=1) for kind in game.classes]
    table = _last_salvo(game, survival, best) if game.stages > 1 else _no_salvo(game)
    for stage in range(max(game.stages - 2, 0), -1, -1):
        if stage == 0 or stage == game.stages - 2:
            options, spread_of = _options(game, survival, all_alive=stage == 0)
        later, table = table, table.copy() if stage else np.full((1, 1), np.inf)
        for end in np.flatnonzero((spending.total > stage) & (spending.total <= game.largest_salvo + stage)):
            try_salvos(later[end], table, spending, options, int(end), stage, best)
        if best[-1] < 0:
            raise KeyboardInterrupt
    return game.plan(spread_of[best[:-1]]), float(table[0, 0]) + game.untouched


def _no_salvo(game: Game) -> Array:
    """Return the value of the targets alive, which is the table when nothing more is fired."""
    worth = np.zeros(1)
    for kind in game.classes:
        worth = np.add.outer(worth, kind.value * np.arange(len(kind.members) + 1)).ravel()
    return np.tile(worth, (len(game.spending.key), 1))


def _last_salvo(game: Game, survival: list[Array], best: Indices) -> Array:
    """Return the last salvo's table. Nothing follows it, so its targets can be added one at a time."""
    from allocation.staged.kernels import add_last_target

    table, width = _no_salvo(game), 1
    for kind, chance in zip(game.classes[::-1], survival[::-1], strict=True):
        left, sets = np.full(len(chance), np.inf), useful_sets(game.spending, kind.miss, kind.most)
        left[sets] = kind.value * chance[sets]
        for alive in range(1, len(kind.members) + 1):
            if best[-1] >= 0:
                add_last_target(table, game.spending, left, alive * width, width, game.stages - 1)
        width *= len(kind.members) + 1
    return table


def _options(game: Game, survival: list[Array], *, all_alive: bool) -> tuple[Options, Indices]:
    """Lay out the spreads for ``try_salvos``, and return each one's number in its class as well."""
    number: list[Indices] = []
    first, alive, chance, stride = [], [], [], [game.alive_states]
    for kind, lives in zip(game.classes, survival, strict=True):
        spreads, targets = kind.spreads, len(kind.members)
        kept = np.flatnonzero(spreads.alive >= targets * all_alive)
        kept = kept[np.argsort(spreads.shots[kept], kind="stable")]
        first.append(np.searchsorted(spreads.shots[kept], np.arange(len(lives) + 1)) + sum(map(len, number)))
        number.append(kept)
        alive.append(spreads.alive[kept])
        chance.append(spreads.survivors(lives)[kept][np.arange(targets + 1) <= alive[-1][:, None]])
        stride.append(stride[-1] // (targets + 1))
    sizes = np.concatenate(alive) + 1
    start = np.cumsum(sizes) - sizes
    options = Options(np.array(first), sizes - 1, start, np.concatenate(chance), np.array(stride[1:]))
    return options, np.concatenate(number)


def _refusal(problem: AllocationProblem, stages: int) -> str:
    """Word the refusal, with a part of this very problem that was checked to fit."""
    targets, missiles = len(problem.value), problem.missiles
    fits, size = (1, 1), 2
    while size < max(targets, missiles):
        kept, columns = min(size, missiles), min(size, targets)
        stock = np.bincount(problem.missile_shooter[:kept])
        chance, value = problem.kill_probability[: len(stock), :columns], problem.value[:columns]
        part = AllocationProblem.build(chance, value, stock, max_shots=problem.max_shots[:columns])
        try:
            if _has_useful_shot(part):
                Game(replace(part, salvo=problem.salvo), stages)
        except TooLargeError:
            break
        fits, size = (kept, columns), size + 1 + size // 12 * 3
    return (
        f"{missiles} missiles at {targets} targets in {stages} salvos is too large to solve exactly. "
        f"Its first {fits[0]} missiles at its first {fits[1]} targets would fit. Equal targets, equal "
        "shooters, fewer salvos and a lower limit per target all make room, and one salvo has no limit"
    )


def _has_useful_shot(problem: AllocationProblem) -> bool:
    reachable = problem.kill_probability[problem.stock > 0].any(axis=0)
    return bool(problem.shots and (reachable & (problem.value > 0) & (problem.max_shots > 0)).any())
