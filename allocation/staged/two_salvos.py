"""Score any first salvo of a small game of two, without compiled code, so that a window can do it."""

import itertools
import math
from collections.abc import Callable
from functools import cache

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from allocation.staged.game import refuse_costs


def salvo_value(problem: AllocationProblem) -> Callable[[Plan], float]:
    """Return a function of a first salvo: the expected value that survives it and the best second one.

    The limits bind as in ``solve_staged``. It is meant for a handful of targets and about ten missiles.
    """
    refuse_costs(problem)
    miss = (1.0 - problem.kill_probability).T.tolist()
    cap = problem.missiles if problem.salvo is None else problem.salvo

    @cache
    def second(alive: tuple[int, ...], stock: tuple[int, ...]) -> float:
        if not alive:
            return 0.0
        target = alive[0]
        most = max(min(problem.max_shots[target], cap - problem.missiles + sum(stock)), 0)
        return min(
            problem.value[target] * math.prod(map(pow, miss[target], shots))
            + second(alive[1:], tuple(held - fired for held, fired in zip(stock, shots, strict=True)))
            for shots in itertools.product(*(range(min(held, most) + 1) for held in stock))
            if sum(shots) <= most
        )

    def value(plan: Plan) -> float:
        held = np.bincount(problem.missile_shooter[plan == HELD], minlength=len(problem.stock))
        outcomes: list[tuple[tuple[int, ...], float]] = [((), 1.0)]
        for target, lives in enumerate(problem.survival(plan).tolist()):
            survived = [((*alive, target), chance * lives) for alive, chance in outcomes]
            outcomes = survived + [(alive, chance * (1 - lives)) for alive, chance in outcomes if lives < 1]
        return float(sum(chance * second(alive, tuple(held.tolist())) for alive, chance in outcomes))

    return value
