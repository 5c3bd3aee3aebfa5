"""A student's standing orders for blue, as a policy, and the moments at which to ask for new ones."""

from collections.abc import Iterable

import numpy as np

from sim.engine.frame import Frame
from sim.engine.rules import in_range
from sim.policies.protocol import Decision, Hold, Situation

Named = tuple[str, str]
"""The ids of a shooter and a target."""

_HELD = "held by your order"


class OrderError(ValueError):
    """An order that cannot be given. Its text is for the student."""


class Orders:
    """Launches each missile of ``fire`` as soon as the rules allow, and keeps those of ``hold`` on the rail.

    A fighter pursues its nearest target in either list. An order lapses when its target or shooter is down.
    An instance remembers what it has launched, so each engagement needs one of its own. The methods that
    change orders return new ones.
    """

    __name__ = "commanded"

    def __init__(self, fire: Iterable[Named] = (), hold: Iterable[Named] = ()) -> None:
        self.fire, self.hold = tuple(fire), tuple(hold)
        self.waiting = list(self.fire)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Orders) and (self.fire, self.hold) == (other.fire, other.hold)

    def __hash__(self) -> int:
        return hash((self.fire, self.hold))

    def __repr__(self) -> str:
        return f"Orders(fire={self.fire}, hold={self.hold})"

    def __call__(self, situation: Situation, rng: np.random.Generator | None = None) -> Decision:
        own, enemy = situation.own, situation.enemy
        rows = {pair: (own.ids.index(pair[0]), enemy.ids.index(pair[1])) for pair in self.waiting}
        self.waiting = [it for it in self.waiting if own.armed[rows[it][0]] and enemy.alive[rows[it][1]]]
        wished = [rows[pair] for pair in self.waiting]
        launch = [wished[place] for place in situation.launchable(wished)]
        for shooter, target in launch:
            self.waiting.remove((own.ids[shooter], enemy.ids[target]))
        return Decision(launch, [*self.waiting, *(Hold(*pair, _HELD) for pair in self.hold)])

    @classmethod
    def standing(cls, frame: Frame) -> "Orders":
        """Return the orders that still stand after a frame. Another policy's plan is taken over as it is."""
        lists: dict[bool, list[Named]] = {False: [], True: []}
        own_orders = frame.policy == cls().__name__
        for intent in frame.intents:
            if _stock(frame, intent.shooter) and frame.red.alive[frame.red.ids.index(intent.target)]:
                held = intent.reason == _HELD if own_orders else intent.state == "held"
                lists[held].append((intent.shooter, intent.target))
        return cls(lists[False], lists[True])

    def free(self, frame: Frame, shooter: str) -> int:
        """Count the shooter's missiles that have no order."""
        return _stock(frame, shooter) - sum(pair[0] == shooter for pair in self.fire + self.hold)

    def assign(self, frame: Frame, shooter: str, target: str, *, hold: bool = False) -> "Orders":
        """Give one more missile a target: to be fired as soon as it may be, or to be held."""
        for fleet, name in ((frame.blue, shooter), (frame.red, target)):
            if name not in fleet.ids or not fleet.alive[fleet.ids.index(name)]:
                raise OrderError(f"{name} is down." if name in fleet.ids else f"{name} is not on that side.")
        if self.free(frame, shooter) <= 0:
            advice = " Take an order back first." if _stock(frame, shooter) else ""
            raise OrderError(f"{shooter} has no missile left.{advice}")
        pair = shooter, target
        return Orders(self.fire, (*self.hold, pair)) if hold else Orders((*self.fire, pair), self.hold)

    def release(self, shooter: str | None = None, target: str | None = None) -> "Orders":
        """Order the held missiles from a shooter to a target to fire. None stands for any."""
        chosen, rest = _split(self.hold, shooter, target)
        return Orders((*self.fire, *chosen), rest)

    def restrain(self, shooter: str | None = None, target: str | None = None) -> "Orders":
        """Hold the missiles from a shooter to a target that were to be fired. None stands for any."""
        chosen, rest = _split(self.fire, shooter, target)
        return Orders(rest, (*self.hold, *chosen))

    def withdraw(self, shooter: str | None = None, target: str | None = None) -> "Orders":
        """Take back one order from a shooter to a target, a held one first. None stands for any."""
        hold, fire = list(self.hold), list(self.fire)
        for orders in (hold, fire):
            if chosen := _split(orders, shooter, target)[0]:
                orders.remove(chosen[-1])
                break
        return Orders(fire, hold)


def pause_reason(before: Frame, frame: Frame) -> str:
    """Say why the student should decide again at ``frame``, which follows ``before``, or return nothing."""
    if frame.finished or not frame.blue.can_fire or not frame.red.survivors:
        return ""
    for event in frame.events:
        if (event.side, event.kind) in (("blue", "miss"), ("red", "launch"), ("red", "hit")):
            return f"{event}."
    orders, was, now = Orders.standing(frame), _in_range(before), _in_range(frame)
    if lapsed := [it for it in frame.intents if not frame.red.alive[frame.red.ids.index(it.target)]]:
        return f"{lapsed[0].target} is down, so {lapsed[0].shooter} has a missile free."
    for row, column in np.argwhere(now & ~was).tolist():
        shooter, target = frame.blue.ids[row], frame.red.ids[column]
        first_in_range = not was[row].any() and orders.free(frame, shooter) > 0
        if (shooter, target) in orders.hold or first_in_range:
            return f"{target} is now in range of {shooter}."
    if any(event.side == "blue" for event in frame.events) and not frame.missiles and not orders.fire:
        return "Every missile has arrived, and none is ordered to fire."
    return ""


def _split(
    orders: Iterable[Named], shooter: str | None, target: str | None
) -> tuple[list[Named], list[Named]]:
    """Return the orders from a shooter to a target, and the others."""
    chosen = [pair for pair in orders if shooter in (None, pair[0]) and target in (None, pair[1])]
    return chosen, [pair for pair in orders if pair not in chosen]


def _stock(frame: Frame, shooter: str) -> int:
    row = frame.blue.ids.index(shooter)
    return int(frame.blue.missiles[row] * frame.blue.alive[row])


def _in_range(frame: Frame) -> np.ndarray:
    distance = np.linalg.norm(frame.blue.position_km[:, None] - frame.red.position_km, axis=2)
    return (
        in_range(distance, frame.blue.missile_range_km[:, None]) & frame.blue.armed[:, None] & frame.red.alive
    )
