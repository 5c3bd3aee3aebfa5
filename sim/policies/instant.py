"""The ``instant`` policy, which is the paper's: plan on the present matrix, and launch when in range."""

import numpy as np

from allocation.problem import HELD, Plan
from allocation.result import Allocation, nothing_assigned
from sim.engine.problem import ProblemLayout
from sim.policies.protocol import ROUNDING_S, Decision, Pair, Situation


class Instant:
    """Has the allocator assign every missile, starting from what is left of the last plan."""

    def __init__(self) -> None:
        # The shooter and the target of each missile on the rail, in the order of the last plan.
        self._planned: list[tuple[int, int]] | None = None
        self._last: tuple[Situation, Decision] | None = None

    def __call__(self, situation: Situation, rng: np.random.Generator | None = None) -> Decision:
        if self._last is None or self._last[0] is not situation:
            self._last = situation, self._decide(situation)
        return self._last[1]

    def _decide(self, situation: Situation) -> Decision:
        layout = situation.layout
        problem = layout.problem(situation.kill_probability, situation.danger)
        if not problem.shots:
            if self._planned:
                self._planned = [(shooter, HELD) for shooter, _ in self._planned]
            return Decision((), (), nothing_assigned(problem), "instant")
        last = self._last[1] if self._last and self._last[0].layout is layout else None
        warm = last.allocation.plan if last and last.allocation else self._warm_plan(layout)
        allocation = situation.solve(problem, warm)
        if last and not last.launch and self._planned and allocation.plan is warm:
            planned, hold = self._planned, last.hold
        else:
            targets = [*layout.columns, HELD]  # the last entry is the one that the index HELD, -1, picks
            planned = list(
                zip(layout.owners, [targets[column] for column in allocation.plan.tolist()], strict=True)
            )
            hold = None
        launch: list[Pair] = []
        if situation.tick and (fired := _due(situation, allocation, planned)):
            launch, gone, hold = [planned[missile] for missile in fired], set(fired), None
            planned = [pair for missile, pair in enumerate(planned) if missile not in gone]
        self._planned = planned
        hold = hold or tuple([pair for pair in planned if pair[1] != HELD])
        return tuple.__new__(Decision, (launch, hold, allocation, "instant", None))

    def _warm_plan(self, layout: ProblemLayout) -> Plan | None:
        """Return the last plan over the living, or None if other missiles were fired than it meant."""
        if self._planned is None:
            return None
        alive, column = set(layout.owners), {target: index for index, target in enumerate(layout.columns)}
        carried = [pair for pair in self._planned if pair[0] in alive]
        if [shooter for shooter, _ in carried] != layout.owners:
            return None
        return np.array([column.get(target, HELD) for _, target in carried], np.int64)


def _due(situation: Situation, allocation: Allocation, planned: list[tuple[int, int]]) -> list[int]:
    """Return the planned missiles that may go now, the most valuable shot first.

    The problem's limits are checked again, so they hold even when the allocator's plan breaks them.
    """
    now, ready = situation.time_s + ROUNDING_S, situation.ready_s.tolist()
    distance, reach, due = situation.distance_km.item, situation.own.missile_range_km.tolist(), []
    for missile, (shooter, target) in enumerate(planned):
        if ready[shooter] <= now and target != HELD and distance(shooter, target) <= reach[shooter]:
            due.append(missile)
    if not due:
        return due
    side, inbound = getattr(situation.scenario, situation.side), situation.layout.inbound
    if waits := side.firing_rule == "wait":
        due = [missile for missile in due if not inbound[planned[missile][1]]]
        if not due:
            return due
    problem, plan = allocation.problem, allocation.plan.tolist()
    value, floor, ceiling = problem.value.tolist(), problem.floor.tolist(), problem.ceiling.tolist()
    chance = {missile: situation.kill_probability.item(planned[missile]) for missile in due}
    due.sort(key=lambda missile: (-chance[missile] * value[plan[missile]], -chance[missile]))
    load, spare, fired = [0] * len(value), problem.shots - sum(floor), []
    for missile in due:
        shooter, column = planned[missile][0], plan[missile]
        beyond_floor = load[column] >= floor[column]
        full = load[column] >= ceiling[column] or (beyond_floor and not spare) or (waits and load[column])
        if ready[shooter] <= now and not full:
            spare -= beyond_floor
            load[column] += 1
            ready[shooter] = situation.time_s + side.trait(side.fighters[shooter], "launch_interval_s")
            fired.append(missile)
    return fired
