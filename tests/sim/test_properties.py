"""Any engagement conserves missiles and keeps every limit, whatever plan it is given."""

from collections import Counter
from itertools import pairwise

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.scenario.model import OPPONENT

TRAITS = st.fixed_dictionaries(
    {
        "heading_deg": st.integers(0, 359),
        "speed_mps": st.sampled_from([0, 150, 300, 900]),
        "missiles": st.integers(0, 4),
        "missile_range_km": st.sampled_from([0, 20, 100]),
        "launch_interval_s": st.sampled_from([0, 4, 25]),
        "behaviour": st.sampled_from(["pursue", "straight"]),
    }
)
FIGHTERS = st.lists(st.tuples(st.integers(-30, 30), st.integers(-30, 30), TRAITS), min_size=1, max_size=4)
RULE = st.fixed_dictionaries({"firing_rule": st.sampled_from(["all", "wait"])})
LIMITS = st.sampled_from([(0, 1), (1, 1), (1, 2), (2, 3)])
ANY_PLAN = Allocator(lambda problem, rng: rng.integers(-1, len(problem.value), problem.missiles))
ALLOCATORS = st.sampled_from([Allocator("greedy"), ANY_PLAN, Allocator("dcqga", "paper", evaluations=40)])


@given(FIGHTERS, FIGHTERS, RULE, RULE, LIMITS, ALLOCATORS, st.integers(0, 99))
def test_missiles_are_conserved_and_limits_kept(make, ours, theirs, blue, red, limits, allocator, seed):
    keys = {"limits": dict(zip(("min_per_target", "max_per_target"), limits, strict=True))}
    scenario = make(ours, theirs, blue=blue, red=red, tick_s=5, duration_s=100, **keys)
    frames = list(Engagement(scenario, allocator, seed))
    for name, side in scenario.sides.items():
        most = 1 if side.firing_rule == "wait" else limits[1]
        ended, last_launch = Counter(), {}
        for before, frame in pairwise(frames):
            own, enemy = frame.fleets[name], frame.fleets[OPPONENT[name]]
            events = [event for event in frame.events if event.side == name]
            ended.update(event.kind for event in events if event.kind != "launch")
            flying = [missile for missile in frame.missiles if missile.side == name]
            assert own.missiles.sum() + len(flying) + ended.total() == sum(side.traits("missiles"))
            assert own.missiles.min() >= 0
            assert (~enemy.alive).sum() == ended["hit"]

            fired = [event for event in events if event.kind == "launch"]
            inbound = Counter(shot.target for shot in [*before.missiles, *fired] if shot.side == name)
            assert max(inbound.values(), default=0) <= most
            for event in fired:
                shooter, target = own.ids.index(event.shooter), enemy.ids.index(event.target)
                assert before.fleets[name].alive[shooter] and before.fleets[OPPONENT[name]].alive[target]
                distance = np.linalg.norm(own.position_km[shooter] - enemy.position_km[target])
                assert distance <= own.missile_range_km[shooter] + 1e-9
                waited = event.time_s - last_launch.get(shooter, -np.inf)
                assert waited >= side.traits("launch_interval_s")[shooter]
                last_launch[shooter] = event.time_s

            flown = np.linalg.norm(own.position_km - before.fleets[name].position_km, axis=1)
            assert (flown <= before.fleets[name].alive * own.speed_mps * 5 / 1000 + 1e-9).all()
            turned = np.abs((own.heading_deg - before.fleets[name].heading_deg + 180) % 360 - 180)
            assert (turned <= 6 * 5 + 1e-9).all()


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_a_fighter_with_room_to_turn_never_leaves_the_free_space(make, seed):
    rng = np.random.default_rng(seed)
    arena = shapely.MultiPoint(rng.uniform(-60, 60, (12, 2))).convex_hull
    zones = [shapely.Polygon(rng.uniform(-30, 30, 2) + rng.uniform(-15, 15, (3, 2))) for _ in range(3)]
    free = arena.difference(shapely.union_all(zones))
    starts = rng.uniform(-50, 50, (200, 2))
    starts = starts[shapely.contains_xy(free.buffer(-7), starts)][:6]
    fighters = [
        (x, y, {"heading_deg": rng.uniform(0, 360), "behaviour": behaviour, "waypoints_km": route.tolist()})
        for (x, y), behaviour, route in zip(
            starts, ["straight", "pursue", "patrol"] * 2, rng.uniform(-60, 60, (6, 2, 2)), strict=False
        )
    ]
    airspace = {
        "arena_km": arena.exterior.coords[:],
        "zones": [{"points_km": zone.exterior.coords[:]} for zone in zones],
    }
    scenario = make(fighters, [(0, 0)], blue={"missile_range_km": 0}, tick_s=5, duration_s=400, **airspace)
    tracks = np.stack([frame.blue.position_km for frame in Engagement(scenario)], axis=1)
    assert shapely.covers(free, shapely.linestrings(tracks)).all()
