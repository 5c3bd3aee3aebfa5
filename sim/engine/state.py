"""The state of a game, as a few plain arrays. The rules in ``rules.py`` and ``motion.py`` change it in place.

It holds no views, objects or addresses, so a copy or a pickle of it plays on the same. Many games are the
same arrays with one more axis in front.
"""

import math
from typing import NamedTuple, get_args

import numpy as np

from sim.engine.fleet import Fleet
from sim.engine.frame import EventKind, Outcome
from sim.scenario.model import OPPONENT, Scenario, SideName
from solvers.core.jit import Records, kernel_part, record_type
from solvers.core.problem import Array, Indices

BLUE, RED = 0, 1
SIDES: tuple[SideName, ...] = "blue", "red"

NEVER = 2**60
"""A tick that does not come, or a salvo that does not run out."""

LAUNCH, HIT, MISS, WASTED = range(4)
EVENT_KINDS: tuple[EventKind, ...] = get_args(EventKind)

PLAYING, RED_DESTROYED, BLUE_DESTROYED, BOTH_DESTROYED, MISSILES_SPENT, TIME_UP = range(6)
OUTCOMES: tuple[Outcome | None, ...] = None, *get_args(Outcome)

CLOCK = record_type("tick_s time_s", "tick last_tick blues flying launched events next_arrival salvo outcome")
"""The time, and the tallies. ``blues`` counts blue's fighters, and ``salvo`` the missiles that it may yet
spend. ``flying`` and ``events`` count the rows in use of those arrays. ``next_arrival`` is a tick."""

FIGHTER = record_type(
    "x_km y_km heading_deg east north course_deg ready_s goal_x goal_y "
    "speed_mps turn_rate_dps missile_range_km radar_range_km missile_speed_mps launch_interval_s",
    "index missiles held first_pursuit pursuits first_waypoint waypoint end_waypoint "
    "inbound most_inbound shots_at",
    "alive pursues patrols steered",
)
"""``east`` and ``north`` are the heading as a unit vector. With no goal it is not ``steered``, and holds its
course. ``held`` counts its missiles that wait with a target, and ``pursuits`` those that it may turn toward.
``inbound`` counts the missiles now flying at it, and ``shots_at`` all that ever were."""

MISSILE = record_type(
    "kill_probability x_km y_km remaining_km draw", "number shooter target arrives_tick earlier_shots"
)
"""``earlier_shots`` counts those fired at its target before it. Its ``draw`` is made only when it arrives."""

EVENT = record_type("kill_probability", "tick kind shooter target number")


class Game(NamedTuple):
    """One game. A shooter or target is an index into ``fighters``, which has blue first and then red.

    ``clock`` has one row. ``missiles`` has those in flight, in the order of launch, and ``events`` all that
    has happened. ``pursued`` has the targets of each fighter's ``pursuits``, from its ``first_pursuit`` on.
    """

    clock: Records
    fighters: Records
    missiles: Records
    events: Records
    pursued: Indices
    waypoints: Array

    def copy(self) -> "Game":
        """Return a game that goes on from here by itself. The waypoints never change, and are shared."""
        # NumPy's own copy goes field by field, which takes ten times as long.
        changing = [np.frombuffer(bytearray(part.tobytes()), part.dtype) for part in self[:-1]]
        return Game(*changing, self.waypoints)  # type: ignore[call-arg, arg-type]

    @property
    def small_opening(self) -> bool:
        """Whether this is tick 0 of a small game. Python can play that, so a first plan comes sooner."""
        return len(self.fighters) <= 50 and not self.clock["tick"].item()

    def routes(self, side: int) -> dict[int, Array]:
        """Return, by row, the waypoints ahead of each of a side's fighters. A patrol has one whole round."""
        if not len(self.waypoints):
            return {}
        blues, points = self.clock["blues"].item(), self.waypoints
        own = self.fighters[blues:] if side == RED else self.fighters[:blues]
        places = own[["first_waypoint", "waypoint", "end_waypoint", "patrols"]].tolist()
        return {
            row: np.concatenate([points[now:end], points[first : now if patrols else first]])
            for row, (first, now, end, patrols) in enumerate(places)
            if now < end
        }


def new_game(scenario: Scenario, waypoints: list[list[tuple[float, float]]]) -> Game:
    """Return a scenario at tick 0. ``waypoints`` has each fighter's, as ``Airspaces`` has placed them."""
    blue, red = scenario.blue, scenario.red
    fighters, blues = fighters_of(Fleet.from_side(blue), Fleet.from_side(red)), len(blue.fighters)
    for trait in ("turn_rate_dps", "missile_speed_mps", "launch_interval_s"):
        fighters[trait] = blue.traits(trait) + red.traits(trait)
    behaviour = np.array(blue.traits("behaviour") + red.traits("behaviour"))
    fighters["pursues"], fighters["patrols"] = behaviour == "pursue", behaviour == "patrol"
    fighters["course_deg"] = fighters["heading_deg"]
    stock, ends = fighters["missiles"], np.cumsum([0, *map(len, waypoints)])
    fighters["first_pursuit"] = stock.cumsum() - stock
    fighters["first_waypoint"] = fighters["waypoint"] = ends[:-1]
    fighters["end_waypoint"] = ends[1:]
    for name, rows in (("blue", slice(blues)), ("red", slice(blues, None))):
        fighters["most_inbound"][rows] = most_in_flight(scenario, OPPONENT[name])  # type: ignore[index]
    clock, missiles = np.zeros(1, CLOCK), int(stock.sum())
    clock["tick_s"], clock["last_tick"], clock["blues"] = scenario.tick_s, scenario.ticks, blues
    clock["next_arrival"] = clock["salvo"] = NEVER
    points = np.array([point for route in waypoints for point in route], float).reshape(-1, 2)
    lists = np.zeros(missiles, MISSILE), np.zeros(2 * missiles, EVENT), np.zeros(missiles, np.int64)
    return Game(clock, fighters, *lists, points)


def fighters_of(blue: Fleet, red: Fleet) -> Records:
    """Return two fleets as records of type ``FIGHTER``, with the fields that a fleet knows."""
    fighters = np.zeros(len(blue) + len(red), FIGHTER)
    for name in ("heading_deg", "speed_mps", "missile_range_km", "radar_range_km", "missiles", "alive"):
        fighters[name] = np.concatenate([getattr(blue, name), getattr(red, name)])
    fighters["x_km"], fighters["y_km"] = np.concatenate([blue.position_km, red.position_km]).T
    fighters["east"], fighters["north"] = zip(
        *map(unit_vector, fighters["heading_deg"].tolist()), strict=True
    )
    fighters["index"] = np.arange(len(fighters))
    return fighters


def most_in_flight(scenario: Scenario, side: SideName) -> int:
    """Return how many of a side's missiles may be on their way to one target."""
    return 1 if scenario.sides[side].firing_rule == "wait" else scenario.limits.max_per_target


@kernel_part
def time_at(tick: int, tick_s: float) -> float:
    """Return the time of a tick to the nanosecond: 0.3, not 0.30000000000000004."""
    return math.floor(tick * tick_s * 1e9 + 0.5) / 1e9


@kernel_part
def unit_vector(heading_deg: float) -> tuple[float, float]:
    """Return how far east and north one step on a heading goes."""
    return math.sin(heading_deg * (math.pi / 180)), math.cos(heading_deg * (math.pi / 180))


@kernel_part
def rows_of(game: Game, side: int) -> tuple[int, int]:
    """Return the index of a side's first fighter, and the index after its last."""
    blues = game.clock[0].blues
    return (0, blues) if side == BLUE else (blues, len(game.fighters))
