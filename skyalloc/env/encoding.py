"""Situations as observations, and decisions as actions.

An action has an entry for each missile that a side starts with, shooter by shooter. With T enemies, 0 gives
it no target, 1 + t holds it for enemy t, and 1 + T + t launches it at enemy t. A fighter with k missiles
left uses its first k entries.
"""

from collections import Counter

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike, NDArray

from sim.engine.fleet import Fleet, Mask
from sim.policies.protocol import Decision, Hold, InFlight, Pair, Situation
from sim.scenario.model import Side
from solvers.core.errors import SettingError
from solvers.core.problem import Array, Indices

Observation = dict[str, NDArray[np.float32]]

FIGHTER_COLUMNS = (
    "alive",
    "missiles",
    "ready",
    "survival",
    "next_arrival",
    "x",
    "y",
    "east",
    "north",
    "speed",
)
PAIR_COLUMNS = ("kill_probability", "danger", "distance")

_HALF_WAY_KM, _HALF_WAY_S, _HALF_WAY_MPS, _HALF_WAY_MISSILES = 100.0, 30.0, 300.0, 2.0


def observation_space(own: int, enemies: int) -> spaces.Dict:
    """Return the space of ``observe``."""
    shapes = {
        "own": (own, len(FIGHTER_COLUMNS)),
        "enemy": (enemies, len(FIGHTER_COLUMNS)),
        "pairs": (own, enemies, len(PAIR_COLUMNS)),
        "time_left": (1,),
    }
    return spaces.Dict({key: spaces.Box(-1.0, 1.0, shape) for key, shape in shapes.items()})


def observe(situation: Situation) -> Observation:
    """Return the situation with every number between -1 and 1. A pair is in range at a distance up to 0.5."""
    reach_km = situation.own.missile_range_km[:, None] + 1e-9
    parts = {
        "own": _fighters(situation.own, situation.ready_s, situation.incoming, situation.time_s),
        "enemy": _fighters(situation.enemy, situation.enemy_ready_s, situation.in_flight, situation.time_s),
        "pairs": np.dstack(
            [situation.kill_probability, situation.danger, _squeezed(situation.distance_km, reach_km)]
        ),
        "time_left": np.array([1 - situation.tick / max(situation.scenario.ticks, 1)]),
    }
    return {key: part.astype(np.float32) for key, part in parts.items()}


def _fighters(fleet: Fleet, ready_s: Array, aimed_at: tuple[InFlight, ...], now_s: float) -> Array:
    survival, arrival = fleet.alive.astype(float), np.ones(len(fleet))
    for missile in aimed_at:
        survival[missile.target] *= 1 - missile.kill_probability
        wait_s = missile.arrives_s - now_s
        arrival[missile.target] = min(arrival[missile.target], wait_s / (wait_s + _HALF_WAY_S))
    heading = np.radians(fleet.heading_deg)
    return np.column_stack(
        [
            fleet.alive,
            _squeezed(fleet.missiles * fleet.alive, _HALF_WAY_MISSILES),
            _squeezed(np.maximum(ready_s - now_s, 0), _HALF_WAY_S),
            survival,
            arrival,
            _squeezed(fleet.position_km, _HALF_WAY_KM),
            np.sin(heading),
            np.cos(heading),
            _squeezed(fleet.speed_mps, _HALF_WAY_MPS),
        ]
    )


def _squeezed(numbers: Array | Indices, half_way: Array | float) -> Array:
    return numbers / (np.abs(numbers) + half_way)


class Actions:
    """The actions of one side."""

    def __init__(self, side: Side, enemies: int) -> None:
        stock = np.array(side.traits("missiles"))
        self._first = np.cumsum(stock) - stock
        self._owner = np.repeat(np.arange(len(stock)), stock)
        self._slot = np.arange(stock.sum()) - self._first[self._owner]
        self._enemies, self._choices = enemies, frozenset(range(1 + 2 * enemies))
        self.sizes = np.full(stock.sum(), 1 + 2 * enemies)

    def mask(self, situation: Situation) -> Mask:
        """Return, for each missile, which of its choices mean anything. Each launch is allowed by itself."""
        choices = np.hstack(
            [np.broadcast_to(situation.enemy.alive, situation.allowed.shape), situation.allowed]
        )
        usable = choices[self._owner] & self._on_the_rail(situation)[:, None]
        return np.hstack([np.ones((len(usable), 1), bool), usable])

    def decode(self, action: ArrayLike, situation: Situation) -> Decision:
        """Return the decision that an action stands for."""
        entries = np.asarray(action)
        if entries.shape != self.sizes.shape or not self._choices.issuperset(entries.tolist()):
            raise SettingError(
                f"an action must be {len(self.sizes)} whole numbers from 0 to {2 * self._enemies}, "
                "one for each missile"
            )
        launch: list[Pair] = []
        hold: list[Pair] = []
        for missile in np.flatnonzero((entries > 0) & self._on_the_rail(situation)).tolist():
            fires, target = divmod(int(entries[missile]) - 1, self._enemies)
            (launch if fires else hold).append((int(self._owner[missile]), target))
        return Decision(launch, hold)

    def encode(self, decision: Decision, situation: Situation) -> Indices:
        """Return the action that does what a decision does."""
        action, used = np.zeros(len(self.sizes), np.int64), Counter[int]()
        pursued = [each for each in decision.hold if not (isinstance(each, Hold) and each.queued)]
        for offset, chosen in ((1 + self._enemies, decision.launch), (1, pursued)):
            for each in chosen:
                shooter, target = _row(each[0], situation.own), _row(each[1], situation.enemy)
                if used[shooter] < situation.own.missiles[shooter]:
                    action[self._first[shooter] + used[shooter]] = offset + target
                    used[shooter] += 1
        return action

    def _on_the_rail(self, situation: Situation) -> Mask:
        return self._slot < (situation.own.missiles * situation.own.alive)[self._owner]


def _row(fighter: int | str, fleet: Fleet) -> int:
    return fleet.ids.index(fighter) if isinstance(fighter, str) else int(fighter)


def holds_left(decision: Decision, situation: Situation) -> Decision:
    """Return what stands on the ticks between two actions: the holds, and the launches not yet allowed."""
    waiting = [pair for pair in decision.launch if not situation.allowed[pair]]  # type: ignore[index]
    return Decision((), [*decision.hold, *waiting])
