"""Plain simulated annealing by moves and swaps: the control that papers in this field compare with."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from allocation.heuristics.pricing import Tables, price, shot_cost
from allocation.heuristics.repair import repair_all
from solvers.core.jit import compiled_in_place, kernel_part
from solvers.core.problem import Array, Indices, Scored
from solvers.core.protocol import Method, Parameters, Task
from solvers.core.tunable import Tunable

_TRIALS_PER_MISSILE = 50
_LEAST_MISS = 1e-9  # a shot is taken out of a slot by dividing, so none may be certain
_HOPELESS = 12.0  # a rise of this many temperatures is refused without a draw
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)  # Knuth's MMIX
_BITS = 32


class AnnealingParameters(Parameters):
    population: int = Field(default=20, ge=1, le=1000, description="Evaluations in each generation")
    trials: int = Field(
        default=10_000,
        ge=1,
        le=10**6,
        description=f"Moves and swaps tried per evaluation, but at most {_TRIALS_PER_MISSILE} a missile",
    )
    swap_share: Annotated[float, Tunable()] = Field(
        default=0.5, ge=0, le=1, description="The share of trials that are swaps"
    )
    first_temperature: Annotated[float, Tunable(0.005, 2)] = Field(
        default=0.15,
        gt=0,
        le=1e6,
        description="The first temperature, as a share of a target's mean surviving value at the start",
    )
    last_temperature: Annotated[float, Tunable(1e-5, 0.05)] = Field(
        default=0.0005,
        gt=0,
        le=1e6,
        description="The last temperature, as the same share. Cooling is geometric, over the whole budget",
    )


class Annealing:
    """Walks through feasible plans, and offers the one that it has reached for each evaluation.

    It prices single moves, so unlike a general solver it needs the problem's ``tables``. ``time_spent``
    returns the share of the time limit that has gone.
    """

    def __init__(
        self,
        task: Task,
        parameters: AnnealingParameters,
        rng: np.random.Generator,
        *,
        tables: Tables,
        time_spent: Callable[[], float],
    ) -> None:
        self.moves = 0
        self._parameters, self._rng, self._time_spent = parameters, rng, time_spent
        self._tables = tables._replace(miss=np.maximum(tables.miss, _LEAST_MISS))
        self._evaluated = int(task.start is not None)
        self._budget = min(task.evaluations, (parameters.generations or math.inf) * parameters.population)
        self._trials = min(parameters.trials, _TRIALS_PER_MISSILE * task.size)
        start = rng.integers(len(tables.value), size=task.size) if task.start is None else task.start
        self._genes = start.astype(np.int64)
        repair_all(tables, self._genes[None])
        self._surviving, self._load = tables.value.copy(), np.empty(len(tables.value), np.int64)
        np.multiply.at(self._surviving, self._genes, tables.miss[tables.shooter, self._genes])
        self._scale = self._surviving.sum() / max(np.count_nonzero(tables.value), 1)

    def ask(self) -> Array:
        parameters = self._parameters
        count = int(max(min(parameters.population, self._budget - self._evaluated), 1))
        spent = np.maximum((self._evaluated + np.arange(1, count + 1)) / self._budget, self._time_spent())
        cooling = parameters.last_temperature / parameters.first_temperature
        temperatures = self._scale * parameters.first_temperature * cooling**spent
        plans, state = np.empty((count, len(self._genes))), self._rng.integers(2**63, size=1, dtype=np.uint64)
        swaps = int(parameters.swap_share * 2**_BITS)
        walk = self._genes, self._surviving, self._load
        _anneal(self._tables, *walk, temperatures, self._trials, swaps, state, plans)
        self._evaluated, self.moves = self._evaluated + count, self.moves + count * self._trials
        return plans

    def tell(self, scored: Scored) -> None:
        """The walk goes on from where it is, whatever polishing made of its plans."""


@kernel_part
def _draw(state: NDArray[np.uint64], count: int) -> int:
    """Return a whole number below ``count``, from the high bits of a linear congruential generator."""
    state[0] = state[0] * _MULTIPLIER + _INCREMENT
    return np.int64((state[0] >> np.uint64(_BITS)) * np.uint64(count) >> np.uint64(_BITS))  # type: ignore[return-value]


@compiled_in_place
def _anneal(
    tables: Tables,
    genes: Indices,
    surviving: Array,
    load: Indices,
    temperatures: Array,
    trials: int,
    swaps: int,
    state: NDArray[np.uint64],
    plans: Array,
) -> None:
    """Make ``trials`` at each temperature, and copy the plan after them into that row of ``plans``."""
    miss, cost, blank = tables.miss, tables.cost, len(tables.miss) - 1
    for row in range(len(plans)):
        for slot in range(len(load)):  # afresh, so that rounding cannot pile up
            surviving[slot], load[slot] = tables.value[slot], 0
        for missile in range(len(genes)):
            surviving[genes[missile]] *= miss[tables.shooter[missile], genes[missile]]
            load[genes[missile]] += 1
        temperature = temperatures[row]
        for trial in range(trials):
            missile = partner = _draw(state, len(genes))
            shooter, here, other = tables.shooter[missile], genes[missile], blank
            if (trial + 1) * swaps >> _BITS > trial * swaps >> _BITS:
                partner = _draw(state, len(genes))
                there, other = genes[partner], tables.shooter[partner]
            else:  # a move is a swap with the blank
                there = _draw(state, len(load))
                if load[here] <= tables.floor[here] or load[there] >= tables.ceiling[there]:
                    continue
            left, entered = surviving[here] / miss[shooter, here], surviving[there] / miss[other, there]
            paid, saved = shot_cost(cost, other, here), shot_cost(cost, shooter, here)
            rise = price(left, miss[other, here], paid, miss[shooter, here], saved)
            paid, saved = shot_cost(cost, shooter, there), shot_cost(cost, other, there)
            rise += price(entered, miss[shooter, there], paid, miss[other, there], saved)
            if rise > _HOPELESS * temperature or here == there:
                continue
            if rise > 0 and _draw(state, 2**_BITS) >= 2**_BITS * math.exp(-rise / temperature):
                continue
            surviving[here], surviving[there] = left * miss[other, here], entered * miss[shooter, there]
            genes[partner] = here
            genes[missile] = there
            load[here] -= other == blank
            load[there] += other == blank
        for missile in range(len(genes)):
            plans[row, missile] = genes[missile]


METHOD = Method(Annealing, {"paper": AnnealingParameters(), "tuned": AnnealingParameters()})  # type: ignore[arg-type]
