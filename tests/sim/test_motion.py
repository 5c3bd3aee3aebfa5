import numpy as np
import pytest
import shapely

from sim.engine.engagement import Engagement

ARENA = [(-40, -40), (40, -40), (40, 40), (-40, 40)]
BLOCK = [(-8, 15), (8, 15), (8, 25), (-8, 25)]
POCKET = [(-20, -20), (20, -20), (20, 10), (12, 10), (12, -12), (-12, -12), (-12, 10), (-20, 10)]


@pytest.fixture
def fly(make):
    """Return the track and headings of one blue fighter that never gets to fire."""

    def run(start, seconds, red=(0, -35), tick_s=2, **keys):
        blue = {"missile_range_km": 0, "behaviour": "straight"} | keys.pop("blue", {})
        scenario = make(
            [start], [red], blue=blue, red={"speed_mps": 0}, duration_s=seconds, tick_s=tick_s, **keys
        )
        fleets = [frame.blue for frame in Engagement(scenario)]
        return np.array([f.position_km[0] for f in fleets]), np.array([f.heading_deg[0] for f in fleets])

    return run


def passes(track, point):
    return np.linalg.norm(track - point, axis=1) < 3


def test_straight_flight_covers_speed_times_time(fly):
    track, _ = fly((1, 2, {"heading_deg": 90}), 10)
    assert track[-1] == pytest.approx([4, 2])


@pytest.mark.parametrize("tick_s", [0.5, 5])
def test_a_turn_follows_its_circle_at_any_tick(fly, tick_s):
    track, heading = fly((0, 0), 15, red=(10, -90), tick_s=tick_s, blue={"behaviour": "pursue"})
    radius = 0.3 / np.radians(6)
    assert heading[-1] == pytest.approx(90)
    assert track[-1] == pytest.approx([radius, radius])


def test_a_fighter_at_rest_turns_on_the_spot(fly):
    track, heading = fly((0, 0), 30, red=(-20, 0), blue={"behaviour": "pursue", "speed_mps": 0})
    assert not track.any()
    assert heading[-1] == pytest.approx(270)


def test_waypoints_are_flown_in_order_even_inside_the_turning_circle(fly):
    route = [(1, 0), (15, 10), (15, -10)]
    track, heading = fly((0, 0), 160, blue={"waypoints_km": route})
    assert all(passes(track, point).any() for point in route)
    assert passes(track, route[1]).argmax() < passes(track, route[2]).argmax()
    assert heading[-1] == heading[-8]


def test_a_patrol_starts_again(fly):
    track, _ = fly((0, 0), 260, blue={"waypoints_km": [(0, 12), (0, -12)], "behaviour": "patrol"})
    assert (np.diff(passes(track, (0, 12)).astype(int)) == 1).sum() == 2


@pytest.mark.parametrize("heading", [0, 45, 100])
def test_a_fighter_stays_in_the_arena(fly, heading):
    track, _ = fly((20, 20, {"heading_deg": heading}), 300, arena_km=ARENA)
    assert 38 < np.abs(track).max() < 40


def test_a_straight_flier_goes_round_a_zone_and_takes_up_its_course_again(fly):
    track, heading = fly((0, 0), 180, zones=[{"points_km": BLOCK}])
    assert not shapely.LineString(track).intersects(shapely.Polygon(BLOCK))
    assert track[-1, 1] > 30
    assert min(heading[-1], 360 - heading[-1]) < 1e-6


def test_a_pursuer_finds_its_way_out_of_a_pocket(fly):
    track, _ = fly((0, 0), 380, zones=[{"points_km": POCKET}], blue={"behaviour": "pursue"})
    assert not shapely.LineString(track).intersects(shapely.Polygon(POCKET))
    assert passes(track, (0, -35)).any()


def test_a_waypoint_inside_a_zone_is_passed_at_its_edge(fly):
    track, _ = fly((0, 0), 200, zones=[{"points_km": BLOCK}], blue={"waypoints_km": [(0, 18), (25, 0)]})
    assert not shapely.LineString(track).intersects(shapely.Polygon(BLOCK))
    assert passes(track, (25, 0)).any()


@pytest.mark.parametrize("start", [(0, 20), (50, 0), (0, 40)], ids=["in a zone", "outside", "on the edge"])
def test_a_fighter_that_starts_astray_comes_back_and_stays(fly, start):
    track, _ = fly(start, 240, arena_km=ARENA, zones=[{"points_km": BLOCK}])
    free = shapely.Polygon(ARENA, [BLOCK])
    assert shapely.contains_xy(free, track[40:]).all()
