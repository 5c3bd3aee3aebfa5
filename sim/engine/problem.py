"""Turn a moment of an engagement into an assignment problem."""

from collections.abc import Iterable
from itertools import compress

import numpy as np

from allocation.problem import AllocationProblem
from sim.engine.fleet import Fleet, read_only
from sim.engine.frame import Frame, Missile
from sim.scenario.model import Limits, Scenario, ThreatConstants
from sim.threat.matrices import frame_threats, threat_matrices
from sim.threat.model import KONG, ThreatModel
from solvers.core.problem import Array


def opening_problem(scenario: Scenario, threat_model: ThreatModel = KONG) -> AllocationProblem:
    """Return blue's problem at the opening position: Eq. 19 as the paper states it."""
    blue, red = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)
    to_red, to_blue = threat_matrices(blue, red, scenario.threat, threat_model)
    return ProblemLayout(blue, red, scenario.limits).problem(to_red, to_blue.T)


def frame_problem(frame: Frame, limits: Limits, threat: ThreatConstants | None = None) -> AllocationProblem:
    """Return blue's problem as the frame leaves it, under the frame's threat constants or others."""
    to_red, to_blue = frame_threats(frame, threat)
    return ProblemLayout(frame.blue, frame.red, limits, frame.missiles).problem(to_red, to_blue.T)


class ProblemLayout:
    """All of a side's problem but the threats. It holds until the side's next event, or any hit.

    The problem is over the living. A missile in flight counts toward its target's limits, and discounts
    its value by the chance of a hit.
    """

    def __init__(
        self,
        shooters: Fleet,
        targets: Fleet,
        limits: Limits,
        in_flight: Iterable[Missile] = (),
        salvo: int | None = None,
    ) -> None:
        alive, enemy_alive, stock = (
            shooters.alive.tolist(),
            targets.alive.tolist(),
            shooters.missiles.tolist(),
        )
        rows, names = list(compress(range(len(alive)), alive)), tuple(compress(targets.ids, enemy_alive))
        self.columns = list(compress(range(len(enemy_alive)), enemy_alive))
        """The row in its fleet of each living target."""
        self.owners = [row for row in rows for _ in range(stock[row])]
        """The row in its fleet of each missile's shooter."""
        self.inbound = inbound = [0] * len(enemy_alive)
        """The missiles in flight at each target, dead or alive."""
        self._cells = np.add.outer(shooters.alive.nonzero()[0] * len(enemy_alive), targets.alive.nonzero()[0])
        column = dict(zip(names, range(len(names)), strict=True))
        # Each target's chance of surviving its first missile in flight, then its second, and so on.
        misses: list[list[float]] = []
        for missile in in_flight:
            if (index := column.get(missile.target)) is not None:
                earlier = inbound[self.columns[index]]
                if earlier == len(misses):
                    misses.append([1.0] * len(names))
                misses[earlier][index] = 1.0 - missile.kill_probability
                inbound[self.columns[index]] += 1
        self._misses = [np.array(layer) for layer in misses]
        least, most, counts = (
            limits.min_per_target,
            limits.max_per_target,
            list(compress(inbound, enemy_alive)),
        )
        whole = [stock[row] for row in rows]
        whole += [least - count if count < least else 0 for count in counts]
        whole += [most - count if count < most else 0 for count in counts]
        numbers, ends = read_only(np.array(whole, np.int64)), (len(rows), len(rows) + len(names))
        parts = numbers[: ends[0]], numbers[ends[0] : ends[1]], numbers[ends[1] :]
        ids = tuple(compress(shooters.ids, alive))
        self._fixed = *parts, ids, names, salvo

    def problem(self, outgoing: Array, incoming: Array) -> AllocationProblem:
        """Return the problem, given the threats to and from the targets, both with a row per shooter."""
        kill_probability, value = outgoing.take(self._cells), np.add.reduce(incoming.take(self._cells), 0)
        for miss in self._misses:
            value *= miss
        return AllocationProblem(read_only(kill_probability), read_only(value), *self._fixed)

    def __deepcopy__(self, memo: object) -> "ProblemLayout":
        return self
