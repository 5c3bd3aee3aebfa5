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
    return situation_problem(blue, red, outgoing, incoming, scenario.limits)


def frame_problem(frame: Frame, limits: Limits, threat: ThreatConstants | None = None) -> AllocationProblem:
    """Return blue's problem as the frame leaves it, under the frame's threat constants or others."""
    blue, red, threat = frame.blue, frame.red, threat or frame.threat
    outgoing, incoming = threat_matrix(blue, red, threat), threat_matrix(red, blue, threat)
    return situation_problem(blue, red, outgoing, incoming, limits, frame.missiles)


def situation_problem(
    shooters: Fleet,
    targets: Fleet,
    outgoing: Array,
    incoming: Array,
    limits: Limits,
    in_flight: Iterable[Missile] = (),
    salvo: int | None = None,
) -> AllocationProblem:
    """Return the problem over the living, given the threat matrices to and from the targets.

    A missile in flight counts toward its target's limits, and discounts its value by the chance of a hit.
    """
    names = tuple(compress(targets.ids, targets.alive))
    column = {name: index for index, name in enumerate(names)}
    value = incoming[targets.alive][:, shooters.alive].sum(axis=1)
    inbound = np.zeros(len(names), dtype=np.int64)
    for missile in in_flight:
        if missile.target in column:
            value[column[missile.target]] *= 1.0 - missile.kill_probability
            inbound[column[missile.target]] += 1
    return AllocationProblem.build(
        outgoing[shooters.alive][:, targets.alive],
        value,
        shooters.missiles[shooters.alive],
        min_shots=np.maximum(limits.min_per_target - inbound, 0),
        max_shots=np.maximum(limits.max_per_target - inbound, 0),
        shooters=tuple(compress(shooters.ids, shooters.alive)),
        targets=names,
        salvo=salvo,
    )
