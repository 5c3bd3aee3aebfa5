import pytest

from allocation.allocator import Allocator
from sim.engine import motion, rules
from sim.engine.airspace import Airspaces
from sim.engine.engagement import Engagement
from sim.engine.luck import draw_arrivals
from sim.engine.readout import Readout
from sim.engine.state import BLUE, RED, new_game
from sim.engine.summary import summarise
from sim.policies.compiled_instant import new_planner, play_instant
from sim.scenario.generate import generate_scenario
from sim.scenario.model import Scenario
from sim.threat.model import KONG
from sim.threat.rule import ThreatRule
from solvers.core.jit import as_kernel


def events_of_the_bare_rules(scenario, seed):
    airspaces, readout = Airspaces(scenario), Readout(scenario)
    game, rule = new_game(scenario, airspaces.waypoints()), ThreatRule(KONG, scenario.threat, readout.ids)
    planners = [new_planner(game, side, scenario.limits) for side in (BLUE, RED)]
    while True:
        threats = rule.matrices(game.fighters, readout.blues)
        for side in (BLUE, RED):
            as_kernel(play_instant)(game, side, threats[side], threats[1 - side], planners[side])
        draw_arrivals(game, seed)
        as_kernel(rules.resolve)(game)
        if game.clock["outcome"].item():
            return readout.events(game)
        as_kernel(motion.advance)(game, airspaces.arrays, 1)


@pytest.mark.own_kernel_calls
@pytest.mark.parametrize("formation", ["line", "pincer", "ring", "mixed", "waves"])
@pytest.mark.parametrize("seed", range(4))
def test_it_makes_the_choices_of_the_instant_class(formation, seed):
    data = generate_scenario(4, 7, formation, seed, 1 + seed, red_missiles=seed % 3).model_dump()
    data["red"]["allocator"] = "greedy"
    data["limits"] = {"min_per_target": seed % 3, "max_per_target": 2 + seed // 2}
    data["red" if seed % 2 else "blue"]["firing_rule"] = "wait"
    scenario = Scenario(**data)
    expected = summarise(Engagement(scenario, Allocator("greedy"), seed)).events
    assert len(expected) > 6
    assert events_of_the_bare_rules(scenario, seed) == expected
