"""Small uses of Skyalloc that between them call every kernel, with every type of argument that it gets.

numba learns the types only from a call, so this is how kernels are compiled ahead. ``make test`` fails if a
kernel in the source is not reached from here, or if any test uses one with other types.

Each rehearsal imports what it needs, and shares few kernels with the others, so that processes that take
one each seldom wait for each other. Run as a program, this module is such a process.
"""

import os
from collections.abc import Callable
from itertools import islice
from typing import TYPE_CHECKING, Any

import skyalloc
from skyalloc.preparing.sources import unusable_packages
from skyalloc.processes import serve

if TYPE_CHECKING:
    from allocation.problem import AllocationProblem

_EVALUATIONS = 200
_TICKS = 3


def _problem(shooters: int, targets: int, **more: Any) -> "AllocationProblem":
    import numpy as np

    rng = np.random.default_rng(0)
    chances, values = rng.uniform(0.6, 0.9, (shooters, targets)), rng.uniform(25, 100, targets)
    return skyalloc.AllocationProblem.build(chances, values, **more)


def _play(scenario: Any, **choices: Any) -> None:
    list(islice(skyalloc.simulate(scenario, **choices), _TICKS))


def rollouts() -> None:
    """The lookahead policy's trial engagements, which hold most of the engine's rules."""
    from sim.policies.lookahead import rollout

    rollout.compile_ahead()


def search() -> None:
    """The default allocator, with its repair and local search."""
    skyalloc.allocate("paper-5v16", evaluations=_EVALUATIONS, bound=False)


def greedy() -> None:
    """The greedy allocator's loop. The rollouts hold it too, and reach it late enough to find it ready."""
    from allocation.heuristics.greedy_kernel import take_best_shots
    from solvers.core.jit import as_kernel

    as_kernel(take_best_shots)  # it has one signature, so this compiles it


def engine() -> None:
    """The rules as an engagement calls them."""
    _play("default", allocator="greedy", policy="instant")


def lookahead() -> None:
    """The rest of the lookahead policy."""
    _play("default", allocator="greedy", policy="lookahead")


def other_scenarios() -> None:
    """Engagements with no arena or zones, whose flight is compiled apart, and one that opens large."""
    for scenario in ("mutual-exchange", skyalloc.generate_scenario(30, 30)):
        _play(scenario, allocator="greedy", policy="instant")
    _play("pincer", allocator="greedy", policy="lookahead")


def auctions() -> None:
    """What the default allocator adds for a large problem."""
    skyalloc.allocate(_problem(80, 40), evaluations=_EVALUATIONS, bound=False)


def exact() -> None:
    """The exact solver, on a problem too large to list."""
    skyalloc.allocate(_problem(40, 20), "exact")


def environments() -> None:
    """The learning environments."""
    if "skyalloc.env" in unusable_packages():
        return
    from skyalloc.env import SkyallocEnv, agent_policy

    for scenario in ("default", "pincer"):
        environment = SkyallocEnv(scenario)
        environment.reset(seed=0)
        action = environment.action_space.sample() * 0
        environment.step(action)
        _play(scenario, allocator="greedy", policy=agent_policy(lambda *_, action=action: action))  # type: ignore[misc]


def trade_off() -> None:
    """The front of threat against missiles, and the measure of its evenness."""
    import numpy as np

    from solvers.papers.shang_2013.selection import u_measure

    skyalloc.tradeoff("paper-5v16", exact=False, evaluations=_EVALUATIONS)
    skyalloc.tradeoff(_problem(30, 10, stock=4), exact=False, evaluations=5 * _EVALUATIONS)
    u_measure(np.eye(3), np.eye(3))


def stages() -> None:
    """Plans of several salvos."""
    skyalloc.allocate(_problem(3, 3), "exact", stages=3)


def other_allocators() -> None:
    """Simulated annealing, and shots that have a cost."""
    skyalloc.allocate("paper-5v16", "sa", evaluations=_EVALUATIONS, bound=False)
    skyalloc.allocate(_problem(4, 3, cost=1, min_shots=1), evaluations=_EVALUATIONS, bound=False)


def own_threat_model() -> None:
    """The comparison of a user's compiled threat model with its Python function."""
    large = skyalloc.generate_scenario(30, 30)
    _play(large, allocator="greedy", policy="instant", threat_model=lambda pair: 0.5)


def threat_field() -> None:
    """The window's map of threat."""
    from sim.threat.model import KONG
    from skyalloc.viewer.map.field import total_threats

    frame = next(skyalloc.simulate("lesson-1-distance", "greedy", policy="instant"))
    total_threats(frame.blue, frame.red, frame.threat, KONG, (0.0, 1.0, 1.0, 0.0))


def in_order(*, lookahead_first: bool) -> list[Callable[[], None]]:
    """Return the rehearsals: first those that an engagement waits for, and the longer before the shorter."""
    if lookahead_first:  # the rollouts take longest, so the other cores start with the parts that they hold
        first = [rollouts, greedy, engine, search, lookahead, exact]
    else:
        first = [engine, search, greedy, rollouts, exact, lookahead]
    return [
        *first,
        other_scenarios,
        environments,
        trade_off,
        auctions,
        other_allocators,
        stages,
        own_threat_model,
        threat_field,
    ]


def _rehearse(rehearsal: Callable[[], None], _notes: int) -> bytes:
    """Return nothing if all went well, and otherwise the error."""
    try:
        rehearsal()
    except Exception as error:
        return " ".join(f"{type(error).__name__}: {error}".split()).encode(errors="replace")
    return b""


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(1)  # after the window's drawing, and before its other workers
    serve(_rehearse, quiet=True)
