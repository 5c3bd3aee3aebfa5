"""Vary a teacher's own scenario, so that each student has other numbers and another answer."""

import numpy as np
import shapely

from sim.scenario.model import Scenario, Side
from userfiles.documents import build_model


def vary(scenario: Scenario, seed: int) -> Scenario:
    """Return the scenario with its fighters moved, turned and renamed, and without its answer."""
    rng = np.random.default_rng(seed)
    sides = {name: _moved(side, scenario, rng) for name, side in scenario.sides.items()}
    return build_model(dict(scenario) | sides | {"lesson": scenario.question, "answer": ""}, Scenario)


def _moved(side: Side, scenario: Scenario, rng: np.random.Generator) -> Side:
    fighters = []
    for named, index in zip(side.fighters, rng.permutation(len(side.fighters)), strict=True):
        fighter = side.fighters[index]
        x, y = (np.array([fighter.x_km, fighter.y_km]) + rng.uniform(-2, 2, 2)).round(1).tolist()
        outside = scenario.arena_km and not shapely.contains_xy(shapely.Polygon(scenario.arena_km), x, y)
        if outside or any(shapely.intersects_xy(shapely.Polygon(z.points_km), x, y) for z in scenario.zones):
            x, y = fighter.x_km, fighter.y_km
        fighters.append(fighter.model_copy(update={"id": named.id, "x_km": x, "y_km": y}))
    return side.model_copy(update={"fighters": tuple(fighters)})
