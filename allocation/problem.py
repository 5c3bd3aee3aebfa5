"""The assignment problem of Kong's Eq. 19, as matrices."""

from dataclasses import dataclass, field
from functools import cached_property
from operator import le

import numpy as np
from numpy.typing import ArrayLike, NDArray

from allocation.minimums import refuse_unmet_minimums
from solvers.core.problem import Array, Indices
from userfiles.errors import InputError

Plan = NDArray[np.int64]
"""The target index of each missile, or ``HELD``. Missiles are numbered shooter by shooter."""

HELD = -1
"""The entry of a plan for a missile that stays on the rail."""

_SHORT = 48  # up to this many missiles or targets, a plain loop is quicker than numpy's calls


@dataclass(frozen=True, eq=False)
class AllocationProblem:
    """Give missiles to targets so that the least expected value survives. Make one with ``build``.

    A plan is an array with the target index of each missile, shooter by shooter, or ``HELD`` for a missile
    that stays on the rail. The limits that were asked for cannot always hold together, so a plan is checked
    against ``floor``, ``ceiling`` and ``shots``.

    Calling the class itself skips the checks and copies of ``build``.

    Attributes:
        kill_probability: A row for each shooter and a column for each target.
        value: What each target is worth.
        stock: The missiles of each shooter.
        min_shots: The fewest missiles that were asked for each target.
        max_shots: The most missiles that each target may get.
        shooters: The name of each shooter.
        targets: The name of each target.
        salvo: The most missiles to spend in all, or None for no cap.
        origin: Where the numbers were read from, in words.
        cost: None in the paper's problem. Otherwise the cost of a shot for each pair, which is infinite if
            the pair is forbidden. A missile may then stay on the rail, and every minimum must be met.
        warnings: The parts of ``origin`` that say where its file may have been misread.
    """

    kill_probability: Array
    value: Array
    stock: Indices
    min_shots: Indices
    max_shots: Indices
    shooters: tuple[str, ...]
    targets: tuple[str, ...]
    salvo: int | None = None
    origin: str = ""
    cost: Array | None = None
    warnings: tuple[str, ...] = ()
    missiles: int = field(init=False, repr=False)
    """The number of missiles (Z), which is the length of a plan."""
    shots: int = field(init=False, repr=False)
    """How many missiles a plan assigns: all that there is room for. With a ``cost``, it may assign fewer."""
    floor: Indices = field(init=False, repr=False)
    """The fewest missiles each target may get: none if there are too few to meet every minimum."""
    ceiling: Indices = field(init=False, repr=False)
    """The most missiles each target may get: its minimum if there are too few to meet them all."""

    def __post_init__(self) -> None:
        missiles = sum(self.stock.tolist())
        shots = min(missiles, sum(self.max_shots.tolist()), missiles if self.salvo is None else self.salvo)
        floor, ceiling = self.min_shots, self.max_shots
        if self.cost is not None:
            refuse_unmet_minimums(self.allowed, self.stock, floor, self.salvo, self.targets)
        elif shots < sum(floor.tolist()):
            floor, ceiling = np.zeros(len(floor), np.int64), floor
        vars(self).update(missiles=missiles, shots=shots, floor=floor, ceiling=ceiling)

    @classmethod
    def build(
        cls,
        kill_probability: ArrayLike,
        value: ArrayLike,
        stock: ArrayLike = 1,
        *,
        min_shots: ArrayLike = 0,
        max_shots: ArrayLike | None = None,
        shooters: tuple[str, ...] | None = None,
        targets: tuple[str, ...] | None = None,
        salvo: int | None = None,
        cost: ArrayLike | None = None,
        allowed: ArrayLike | None = None,
    ) -> "AllocationProblem":
        """Check and copy a matrix with its values, stocks, limits and costs.

        With a ``cost`` or with forbidden pairs, a missile may stay on the rail.

        Args:
            kill_probability: A row for each shooter and a column for each target. The masked pairs of a
                masked array are forbidden.
            value: What each target is worth.
            stock: The missiles of each shooter, or one number for all.
            min_shots: The fewest missiles for each target, or one number for all.
            max_shots: The most, likewise. None means no limit.
            shooters: A name for each row. By default they are W1, W2 and so on.
            targets: A name for each column. By default they are T1, T2 and so on.
            salvo: The most missiles to spend in all.
            cost: What a shot costs, in the units of ``value``: one number, one for each shooter, or one for
                each pair. An infinite or masked cost forbids the shot.
            allowed: True for each pair that may be fired at.

        Returns:
            The problem. The kill probability of a forbidden pair is 0 in it.

        Raises:
            InputError: A shape or a number is wrong, or with a cost or a mask, a minimum cannot be met.
        """
        probability, values = _floats("kill_probability", kill_probability), _numbers("value", value)
        if probability.ndim != 2 or values.shape != probability.shape[1:]:
            raise InputError(
                "kill_probability needs a row per shooter and a column per target value, "
                f"but has shape {probability.shape} for {values.size} values"
            )
        costs = _costs(probability.shape, cost, allowed, np.ma.getmask(kill_probability))  # type: ignore[arg-type]
        if costs is not None:
            probability[np.isinf(costs)] = 0.0
        if not np.isfinite(probability).all():
            raise InputError("kill_probability must hold finite numbers")
        if ((probability < 0) | (probability > 1)).any():
            raise InputError("every kill probability must lie between 0 and 1")
        if (values < 0).any():
            raise InputError("every target value must be 0 or more")
        rows, columns = probability.shape
        stocks = _counts("stock", stock, rows)
        least = _counts("min_shots", min_shots, columns)
        unlimited = np.maximum(least, stocks.sum())
        most = _counts("max_shots", unlimited if max_shots is None else max_shots, columns)
        if (least > most).any():
            raise InputError("min_shots must not be above max_shots")
        if salvo is not None and salvo < 0:
            raise InputError(f"salvo must be 0 or more, not {salvo}")
        names = _names("shooters", shooters, "W", rows), _names("targets", targets, "T", columns)
        for array in (probability, values, stocks, least, most):
            array.flags.writeable = False
        return cls(probability, values, stocks, least, most, *names, salvo, cost=costs)

    @cached_property
    def allowed(self) -> NDArray[np.bool_]:
        """Whether each shooter, a row, may fire at each target, a column."""
        return np.ones(self.kill_probability.shape, bool) if self.cost is None else np.isfinite(self.cost)

    @property
    def charges(self) -> bool:
        """Whether any allowed shot costs something."""
        return self.cost is not None and bool(self.cost[self.allowed].any())

    def forbidden_shots(self, plans: Plan) -> NDArray[np.bool_]:
        """Return for each missile whether its shot is forbidden.

        Args:
            plans: One plan, or an array with a plan in each row.
        """
        return (plans != HELD) & ~self.allowed[self.missile_shooter, plans]

    @cached_property
    def missile_shooter(self) -> Indices:
        """The shooter index of each missile."""
        return np.arange(len(self.stock), dtype=np.int64).repeat(self.stock)

    def is_plan(self, plan: Plan) -> bool:
        """Return whether an array has a target or ``HELD`` for each missile, whatever limits it breaks.

        Args:
            plan: The array to check.
        """
        try:
            plan = np.asarray(plan)
        except ValueError:  # rows of unequal length
            return False
        if plan.shape != (self.missiles,) or plan.dtype.kind not in "iuf":
            return False
        return set(plan.tolist()).issubset(range(HELD, len(self.value)))

    def survival(self, plan: Plan) -> Array:
        """Return the chance that each target survives a plan.

        Args:
            plan: The target index of each missile, or ``HELD``.
        """
        if len(plan) <= _SHORT >= len(self.value):
            chances, probability = [1.0] * len(self.value), self.kill_probability.item
            for shooter, target in zip(self.missile_shooter.tolist(), plan.tolist(), strict=True):
                if target != HELD:
                    chances[target] *= 1.0 - probability(shooter, target)
            return np.array(chances)
        fired = plan != HELD
        chance = np.ones(len(self.value))
        miss = 1.0 - self.kill_probability[self.missile_shooter[fired], plan[fired]]
        np.multiply.at(chance, plan[fired], miss)
        return chance

    def spent(self, plan: Plan) -> float:
        """Return the cost of a plan's shots. A forbidden shot costs nothing here, but breaks a limit.

        Args:
            plan: The target index of each missile, or ``HELD``.
        """
        if self.cost is None:
            return 0.0
        fired = plan != HELD
        costs = self.cost[self.missile_shooter[fired], plan[fired]]
        return float(costs[np.isfinite(costs)].sum())

    def objective(self, plan: Plan) -> float:
        """Return the expected value that survives ``plan`` (Eq. 19), plus the cost of its shots.

        Args:
            plan: The target index of each missile, or ``HELD``.
        """
        return float(np.add.reduce(self.value * self.survival(plan))) + self.spent(plan)

    def broken_limits(self, plan: Plan) -> list[str]:
        """Return a line for each limit that a plan breaks. A feasible plan breaks none.

        Args:
            plan: The target index of each missile, or ``HELD``.
        """
        load = np.bincount(plan - HELD, minlength=len(self.value) + 1)[1:]
        loads = load.tolist()
        within = all(map(le, self.floor.tolist(), loads)) and all(map(le, loads, self.ceiling.tolist()))
        if within and sum(loads) == self.shots and self.cost is None:
            return []
        broken = [
            f"{self.targets[t]} gets {load[t]}, but needs at least {self.floor[t]}"
            for t in np.flatnonzero(load < self.floor)
        ] + [
            f"{self.targets[t]} gets {load[t]}, but may get at most {self.ceiling[t]}"
            for t in np.flatnonzero(load > self.ceiling)
        ]
        if self.cost is not None:
            shots = dict.fromkeys(zip(self.missile_shooter.tolist(), plan.tolist(), strict=True))
            broken += [
                f"{self.shooters[shooter]} may not fire at {self.targets[target]}"
                for shooter, target in shots
                if target != HELD and not self.allowed[shooter, target]
            ]
            if self.salvo is not None and load.sum() > self.salvo:
                broken.append(f"the plan assigns {load.sum()} missiles, but the salvo is {self.salvo}")
        elif load.sum() != self.shots:
            broken.append(f"the plan assigns {load.sum()} of the missiles, but must assign {self.shots}")
        return broken

    def pairs(self, plan: Plan) -> list[tuple[str, str]]:
        """Return the (shooter, target) names of each assigned missile.

        Args:
            plan: The target index of each missile, or ``HELD``.
        """
        return [
            (self.shooters[shooter], self.targets[target])
            for shooter, target in zip(self.missile_shooter.tolist(), plan.tolist(), strict=True)
            if target != HELD
        ]

    def plan_from_counts(self, counts: Indices) -> Plan:
        """Return the plan that fires the given number of missiles from each shooter at each target.

        Args:
            counts: A (shooters, targets) array. No row may add up to more than that shooter's stock.
        """
        plan = np.full(self.missiles, HELD, dtype=np.int64)
        for first, row in zip(np.cumsum(self.stock) - self.stock, counts, strict=True):
            chosen = np.repeat(np.arange(len(row)), row)
            plan[first : first + len(chosen)] = chosen
        return plan


def _floats(name: str, given: ArrayLike) -> Array:
    try:
        return np.array(given, dtype=float, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, in rows of equal length") from None


def _costs(
    shape: tuple[int, ...], cost: ArrayLike | None, allowed: ArrayLike | None, masked: ArrayLike
) -> Array | None:
    """Return each pair's cost, infinite where it is forbidden, or None if the problem has neither."""
    if cost is None and allowed is None and not np.any(masked):
        return None
    given = _floats("cost", 0.0 if cost is None else cost)
    given[np.ma.getmaskarray(cost) if np.ma.isMaskedArray(cost) else False] = np.inf
    if given.shape not in ((), shape[:1], (shape[0], 1), shape):
        raise InputError(
            f"cost must be one number, one for each of {shape[0]} shooters, or one for each pair, "
            f"but has shape {given.shape}"
        )
    costs = np.array(np.broadcast_to(given[:, None] if given.ndim == 1 else given, shape), order="C")
    costs[np.asarray(masked)] = np.inf
    if allowed is not None:
        flags = _floats("allowed", np.ma.filled(allowed, False) if np.ma.isMaskedArray(allowed) else allowed)
        if flags.shape != shape or not np.isin(flags, (0, 1)).all():
            raise InputError(f"allowed must be true or false for each pair, in the shape {shape}")
        costs[flags == 0] = np.inf
    if not (costs >= 0).all():
        raise InputError("every cost must be a number of 0 or more")
    costs.flags.writeable = False
    return costs


def _numbers(name: str, given: ArrayLike) -> Array:
    numbers = _floats(name, given)
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} must hold finite numbers")
    return numbers


def _counts(name: str, given: ArrayLike, size: int) -> Indices:
    numbers = _numbers(name, given)
    if numbers.shape not in ((), (size,)) or ((numbers < 0) | (numbers > 1e9) | (numbers % 1 != 0)).any():
        raise InputError(f"{name} must be one whole number of 0 or more, or {size} of them")
    return np.broadcast_to(numbers, size).astype(np.int64)


def _names(kind: str, given: tuple[str, ...] | None, prefix: str, size: int) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{number}" for number in range(1, size + 1))
    if len(given) != size or len(set(given)) != size:
        raise InputError(f"{kind} needs {size} different names")
    return tuple(given)
