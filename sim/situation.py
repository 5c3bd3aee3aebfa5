"""Turn a moment of an engagement into an assignment problem."""

from collections.abc import Iterable
from itertools import compress

import numpy as np

from allocation.problem import AllocationProblem
from sim.fleet import Fleet
from sim.frame import Frame, Missile
from sim.scenario import Limits, Scenario, ThreatConstants
from sim.threat import threat_matrix
from solvers.core.problem import Array


def opening_problem(scenario: Scenario) -> AllocationProblem:
    """Return blue's problem at the opening position: Eq. 19 as the paper states it."""
    blue, red = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)
    outgoing, incoming = threat_matrix(blue, red, scenario.threat), threat_matrix(red, blue, scenario.threat)
    return ProblemLayout(blue, red, scenario.limits).problem(outgoing, incoming.T)


def frame_problem(frame: Frame, limits: Limits, threat: ThreatConstants | None = None) -> AllocationProblem:
    """Return blue's problem as the frame leaves it, under the frame's threat constants or others."""
    blue, red, threat = frame.blue, frame.red, threat or frame.threat
    outgoing, incoming = threat_matrix(blue, red, threat), threat_matrix(red, blue, threat)
    return ProblemLayout(blue, red, limits, frame.missiles).problem(outgoing, incoming.T)


class ProblemLayout:
    """All of a side's problem but the threats. It holds until the next launch, hit or miss.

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
        self.rows, self.columns = shooters.alive.nonzero()[0], targets.alive.nonzero()[0]
        self._cells = self.rows[:, None] * len(targets) + self.columns
        names = tuple(compress(targets.ids, targets.alive.tolist()))
        column = {name: index for index, name in enumerate(names)}
        inbound = [0] * len(names)
        # Each target's chance of surviving its first missile in flight, then its second, and so on.
        self._misses: list[Array] = []
        for missile in in_flight:
            if (index := column.get(missile.target)) is not None:
                if inbound[index] == len(self._misses):
                    self._misses.append(np.ones(len(names)))
                self._misses[inbound[index]][index] = 1.0 - missile.kill_probability
                inbound[index] += 1
        stock = shooters.missiles[self.rows]
        both = np.array([[limits.min_per_target], [limits.max_per_target]]) - np.array(inbound, np.int64)
        both = np.maximum(both, 0)
        stock.flags.writeable = both.flags.writeable = False
        ids = tuple(compress(shooters.ids, shooters.alive.tolist()))
        self._rest = stock, both[0], both[1], ids, names, salvo

    def problem(self, outgoing: Array, incoming: Array) -> AllocationProblem:
        """Return the problem, given the threats to and from the targets, both with a row per shooter."""
        kill_probability = outgoing.take(self._cells)
        value = np.add.reduce(incoming.take(self._cells), axis=0)
        for miss in self._misses:
            value *= miss
        kill_probability.setflags(write=False)
        value.setflags(write=False)
        return AllocationProblem(kill_probability, value, *self._rest)
