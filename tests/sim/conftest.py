import pytest

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.scenario.file import load_scenario
from sim.scenario.model import Scenario

TRAITS = {"speed_mps": 300, "missile_range_km": 50, "radar_range_km": 100, "allocator": "greedy"}


def _side(prefix, places, defaults, given):
    fighters = [
        {"id": f"{prefix}{number}", "x_km": x, "y_km": y, **(own[0] if own else {})}
        for number, (x, y, *own) in enumerate(places, start=1)
    ]
    return TRAITS | defaults | (given or {}) | {"fighters": fighters}


@pytest.fixture(scope="session")
def make():
    """Build a scenario from (x, y) or (x, y, overrides) for each fighter. The sides face each other."""

    def build(blue_places, red_places, *, blue=None, red=None, **keys):
        return Scenario(
            blue=_side("B", blue_places, {"heading_deg": 0, "missiles": 2}, blue),
            red=_side("R", red_places, {"heading_deg": 180, "missiles": 0}, red),
            **keys,
        )

    return build


@pytest.fixture(scope="session")
def exchange():
    """A scenario in which both sides fire, with all its frames."""
    scenario = load_scenario("mutual-exchange")
    scenario = scenario.model_copy(update={"red": scenario.red.model_copy(update={"allocator": "greedy"})})
    return scenario, list(Engagement(scenario, Allocator("greedy"), seed=3))
