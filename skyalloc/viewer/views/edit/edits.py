"""The changes that the editor makes to a scenario's data, and the handles that it offers on the map."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import shapely

from sim.scenario.model import Scenario, SideName
from sim.scenario.rules import REQUIRED_TRAITS
from skyalloc.viewer.run.draft import Data
from solvers.core.problem import Array
from userfiles.documents.model import number
from userfiles.errors import InputError

Address = tuple[str | int, ...]
"""The keys that lead to a part of a scenario, such as ``("blue", "fighters", 2)``."""


class Corner(NamedTuple):
    """A point of a route or an outline, and what it belongs to."""

    owner: Address
    address: Address
    km: tuple[float, float]


def part(root: Any, address: Address) -> Any:
    """Return what an address leads to, in a scenario or in its data."""
    for key in address:
        root = getattr(root, str(key)) if hasattr(root, "model_dump") else root[key]
    return root


def is_fighter(address: Address | None) -> bool:
    """Tell whether an address is a fighter's."""
    return address is not None and len(address) == 3 and address[1] == "fighters"


def put(address: Address, value: object, data: Data) -> None:
    """Set one value. The weights keep their sum."""
    part(data, address[:-1])[address[-1]] = value
    if address == ("threat", "w1"):
        del data["threat"]["w2"]
        if (weight := number(value)) is not None:
            data["threat"]["w2"] = round(1 - min(max(weight, 0), 1), 9)


def snapped(km: Array) -> list[float]:
    """Round a place to 100 m, so that saved files stay readable."""
    return [round(float(value), 1) + 0.0 for value in km]


def place_fighter(address: Address, km: Array, data: Data) -> None:
    """Move a fighter."""
    fighter = part(data, address)
    fighter["x_km"], fighter["y_km"] = snapped(km)


def add_fighter(side: SideName, km: Array, data: Data) -> None:
    """Add a fighter with the next free id. What its side does not set, it takes from the one before it."""
    fighters = data[side]["fighters"]
    taken = {fighter["id"] for each in ("blue", "red") for fighter in data[each]["fighters"]}
    name = next(
        name for n in itertools.count(len(fighters) + 1) if (name := f"{side[0].upper()}{n}") not in taken
    )
    fighters.append(
        {"id": name} | {key: fighters[-1][key] for key in REQUIRED_TRAITS if data[side][key] is None}
    )
    place_fighter((side, "fighters", -1), km, data)


def add_waypoint(address: Address, km: Array, data: Data) -> None:
    """Lengthen a fighter's own route."""
    fighter = part(data, address)
    fighter["waypoints_km"] = [*(fighter["waypoints_km"] or ()), snapped(km)]


def add_zone(outline: list[list[float]], data: Data) -> None:
    """Add a keep-out zone."""
    data["zones"].append({"name": "Keep out", "points_km": outline})


def remove(address: Address, data: Data) -> None:
    """Delete a fighter, a zone, the arena or one corner."""
    if is_fighter(address) and len(part(data, address[:-1])) == 1:
        raise InputError("A side needs at least one fighter.")
    del part(data, address[:-1])[address[-1]]


def misplaced(scenario: Scenario) -> dict[str, str]:
    """Return the fighters that start where they may not fly, by id, with where that is."""
    fighters = [fighter for side in scenario.sides.values() for fighter in side.fighters]
    points = shapely.points([(fighter.x_km, fighter.y_km) for fighter in fighters])
    faults = [
        (shapely.Polygon(zone.points_km).contains(points), "in a no-fly zone") for zone in scenario.zones
    ]
    if scenario.arena_km:
        faults.append((shapely.Polygon(scenario.arena_km).disjoint(points), "outside the arena"))
    return {each.id: where for wrong, where in faults for each in itertools.compress(fighters, wrong)}


def corners(scenario: Scenario) -> Iterator[Corner]:
    """Yield every waypoint and every corner of the arena and the zones."""
    lists: list[tuple[Address, Address]] = [(("arena_km",), ("arena_km",))]
    lists += [(("zones", n), ("zones", n, "points_km")) for n in range(len(scenario.zones))]
    for name, side in scenario.sides.items():
        lists.append(((name,), (name, "waypoints_km")))
        routed = (n for n, fighter in enumerate(side.fighters) if fighter.waypoints_km)
        lists += [((name, "fighters", n), (name, "fighters", n, "waypoints_km")) for n in routed]
    for owner, address in lists:
        for index, km in enumerate(part(scenario, address) or ()):
            yield Corner(owner, (*address, index), km)
