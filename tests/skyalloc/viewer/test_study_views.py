"""Explain, Search, Race and Trade-off."""

import math

import pygame
import pytest

from allocation.allocator import Allocator
from allocation.exact import exact_front, solve_exact
from sim.engine.problem import opening_problem
from skyalloc.viewer.map.scene import shots_of
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Layout


def drawer(user):
    return Layout.of(user.window.ui.rect, drawer=True).drawer


def cell(user, row, column, shape=(2, 3)):
    grid = user.controls["matrix"].rect
    return grid.left + grid.width * (column + 0.3) / shape[1], grid.top + grid.height * (row + 0.3) / shape[0]


def test_explain_works_out_the_clicked_pair_as_the_equations_do(user, written):
    user.click("tab.explain")
    user.click("B2")
    user.click("R1")
    distance, angle = math.hypot(70, 66), math.atan2(70, 66)
    factors = (120 - distance) / 50, math.exp(-3 * angle**2), 1.5 - 300 / 350
    threat = 0.8 * factors[0] * factors[1] + 0.2 * factors[2]
    shown = written(user)
    assert {f"{distance:.1f} km", f"{math.degrees(angle):.0f}°", "B2  350 m/s", "R1  300 m/s"} <= shown
    assert {f"{value:.3f}" for value in (*factors, threat)} <= shown
    assert user.sees(theme.GOLD, user.ground(-15, 33), reach=4) > 3
    user.click("attacker.red")
    assert "R1's threat to B2" in written(user)


def test_the_heat_map_colours_each_pair_marks_the_plan_and_picks_a_pair(user, skirmish):
    user.key("2")
    problem, shots = opening_problem(skirmish), shots_of(user.session.frame.allocation)
    grid = user.controls["matrix"].rect
    for row, shooter in enumerate(problem.shooters):
        for column, target in enumerate(problem.targets):
            x, y = user.place(cell(user, row, column))
            assert user.window.surface.get_at((x, y))[:3] == tuple(
                theme.heat(problem.kill_probability[row, column])
            )
            edge = pygame.Rect(x, grid.top + grid.height * row // 2 + 1, 20, 1)
            assert (user.sees(theme.TEXT, edge) == 20) == ((shooter, target) in shots)
    user.click(cell(user, 1, 2))
    assert user.view.chosen == {"blue": "B2", "red": "R3"}


def test_a_weight_changes_the_frozen_moment_at_once_and_the_run_after_it(user):
    user.key("2")
    before = user.pixels(user.controls["matrix"].rect)
    user.click(user.along("w1", 0))
    assert (user.session.threat.w1, user.session.threat.w2) == (0, 1)
    assert (user.pixels(user.controls["matrix"].rect) != before).any(axis=2).mean() > 0.5
    assert user.optima.comparison()[0].problem.kill_probability == pytest.approx(1.5 - 300 / 350)
    user.go_to(1)
    assert user.session.frame.threat.w1 == 0


def test_search_steps_a_generation_at_a_time_to_the_allocators_own_answer(launch, cases):
    user = launch(cases / "line-5v16-a.yaml", Allocator("adcqga", "paper", evaluations=1500))
    user.key("3")
    user.click("search.restart")
    first, circle = user.view.progress, pygame.Rect(660, 270, 230, 230)
    dots = user.pixels(circle)
    assert user.sees(theme.GOLD, circle) > 60
    user.wait(2, 0.2)
    assert user.view.progress is first
    user.key("n")
    user.click("search.step")
    assert user.view.progress.generation == first.generation + 2
    assert (user.pixels(circle) != dots).any()
    user.click("search.run")
    user.until(lambda: user.view.progress.done)
    alone = user.session.allocator.solve(opening_problem(user.session.scenario))
    assert user.view.progress.best.objective == alone.objective
    assert user.sees(theme.GOOD, drawer(user)) > 800, "the line of the optimum"
    user.click("tuned")
    assert user.view.progress.best.moves > 0 == alone.moves


def test_a_race_scores_each_allocator_and_marks_where_plans_differ(launch):
    user = launch("lesson-5-greedy-fails", "greedy")
    user.key("4")
    user.click("dialog.Open Race")
    for _ in range(4):
        user.click("remove.0")
    user.click("race.add")
    user.choose("allocator.1", "exact")
    user.choose("compare.0", "1 greedy search")
    user.until(lambda: all(each.done for each in user.view.progress))
    problem = opening_problem(user.session.scenario)
    greedy, best = Allocator("greedy").solve(problem), solve_exact(problem)
    assert [each.best.objective for each in user.view.progress] == [greedy.objective, best.objective]
    assert user.view.difference()[1] == shots_of(greedy) - shots_of(best) != {}
    area = user.camera.rect
    assert user.sees(theme.GOOD, area) > 50
    user.choose("compare.0", "2 exact search")
    assert user.sees(theme.GOOD, area) == 0


def test_the_trade_off_follows_the_engagement_beside_the_exact_front(user):
    user.key("5")
    for tick in (0, 3):
        user.go_to(tick)
        user.until(lambda: user.view.fronts.complete)
        problem, fronts = user.session.problem(), user.view.fronts
        exact = [plan.objective for plan in exact_front(problem)]
        assert [plan.objective for plan in fronts.exact.values()] == pytest.approx(exact)
        assert fronts.share > 0.99
    assert user.sees(theme.GOOD, drawer(user)) > 300 and user.sees(theme.BLUE, drawer(user)) > 100


@pytest.mark.parametrize(("share", "cap"), [(0.1, 0), (0.3, 1), (0.5, 2)])
def test_a_picked_point_caps_the_missiles_that_blue_spends(user, share, cap):
    user.key("5")
    user.click(user.along("front", share))
    assert user.session.salvo == cap
    user.key("1")
    user.go_to(60)
    assert user.run.summary().count("launch", "blue") == cap


def test_search_opens_on_a_setting_that_converges_in_sight_within_its_budget(launch, written):
    user = launch("default", policy="instant")
    user.key("3")
    user.choose("search.budget", "5,000 evaluations")
    user.until(lambda: user.view.progress.done, 1.0)
    found = user.view.progress.best
    assert found.evaluations == 5000 and len(found.history) > 5
    assert found.feasible and found.objective < 0.85 * found.history[0].objective


def test_a_rotation_of_the_followed_qbit_changes_its_named_target(launch, written):
    user = launch("pincer", "adcqga")
    user.key("3")
    user.click("search.restart")
    problem = user.view.progress.best.problem
    names = [*problem.targets, *["rail"] * (problem.shots < problem.missiles)]

    def decoded():
        return names[int((math.cos(user.view.progress.angles[0, 0]) + 1) / 2 * len(names))]

    before = decoded()
    assert f"cos: {before}" in written(user)
    while decoded() == before and not user.view.progress.done:
        user.key("n")
    assert f"cos: {before} → {decoded()}" in written(user)
