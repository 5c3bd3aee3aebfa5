import math

import numpy as np
import pytest
import shapely

from sim.engine.fleet import Fleet
from sim.engine.problem import opening_problem
from sim.scenario.file import load_scenario
from sim.scenario.model import ThreatConstants
from sim.threat.kong import angle_factor, distance_factor, speed_factor
from sim.threat.matrices import threat_factors, threat_matrices
from skyalloc.viewer.map.coverage import radar_coverage


def fleets(scenario):
    return Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)


def test_both_matrices_match_an_independent_implementation(cases, expected):
    scenario, known = load_scenario(cases / "scattered-3v4.yaml"), expected["scattered-3v4"]
    blue, red = fleets(scenario)
    assert np.abs(threat_matrices(blue, red, scenario.threat)[0] - known["blue_to_red"]).max() < 1e-9
    assert np.abs(threat_matrices(red, blue, scenario.threat)[0] - known["red_to_blue"]).max() < 1e-9


def test_a_target_is_worth_its_threat_to_all_of_blue(cases, expected):
    problem, known = opening_problem(load_scenario(cases / "scattered-3v4.yaml")), expected["scattered-3v4"]
    assert problem.value == pytest.approx(np.sum(known["red_to_blue"], axis=1), abs=1e-9)
    assert problem.shooters == ("B1", "B2", "B3")
    assert (problem.missiles, problem.floor.tolist(), problem.ceiling.tolist()) == (6, [1] * 4, [2] * 4)


def test_the_distance_factor_follows_eq_21():
    assert [distance_factor(km, 70, 120) for km in (0, 70, 95, 120, 500)] == [1, 1, 0.5, 0, 0]
    assert [distance_factor(km, 70, 70) for km in (69, 70, 71)] == [1, 1, 0]


def test_the_angle_factor_follows_eq_22():
    found = [angle_factor(angle, ThreatConstants()) for angle in (0, 30, 180)]
    assert found == pytest.approx([1, math.exp(-3 * (math.pi / 6) ** 2), math.exp(-3 * math.pi**2)])


def test_the_speed_factor_follows_eq_23():
    assert [speed_factor(100, mps) for mps in (0, 49, 50, 100, 140, 141)] == pytest.approx(
        [1, 1, 1, 0.5, 0.1, 0.1]
    )
    assert [speed_factor(0, mps) for mps in (0, 300)] == [0.5, 0.1]


@pytest.mark.parametrize(("heading", "angle"), [(0, 90), (90, 0), (135, 45), (270, 180), (-45, 135)])
def test_headings_run_clockwise_from_north(make, heading, angle):
    scenario = make([(0, 0, {"heading_deg": heading})], [(10, 0)])
    assert threat_factors(*fleets(scenario), scenario.threat).angle_deg[0, 0] == pytest.approx(angle)


@pytest.mark.parametrize("heading", [0, 100, 200, 300])
def test_a_target_at_the_same_point_is_dead_ahead(make, heading):
    scenario = make([(5, 5, {"heading_deg": heading})], [(5, 5)])
    assert threat_matrices(*fleets(scenario), scenario.threat)[0][0, 0] == pytest.approx(0.9)


def test_radar_coverage_is_the_union_of_the_sectors(make):
    blue, _ = fleets(make([(0, 0), (0, 0), (500, 0, {"heading_deg": 90})], [(0, 9)]))
    covered = radar_coverage(blue, half_angle_deg=45)
    assert covered.area == pytest.approx(2 * math.pi * 100**2 / 4, rel=0.01)
    assert shapely.contains_xy(covered, [0, 0, 590, 500], [90, -10, 0, 90]).tolist() == [1, 0, 1, 0]
