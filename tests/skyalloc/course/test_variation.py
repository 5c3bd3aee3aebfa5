"""A teacher's scenario, varied for each student, keeps its shape and difficulty but not its answer."""

from itertools import permutations

import numpy as np
import pytest
import shapely

from sim.scenario.file import load_scenario
from sim.scenario.model import Scenario
from skyalloc.course.practice.attempt import Attempt
from skyalloc.course.practice.marks import scale_for
from skyalloc.course.practice.variation import vary
from userfiles.documents.model import build_model


def changed(name, **keys):
    return build_model(dict(load_scenario(name)) | keys, Scenario)


def removed(scale):
    return 1 - scale.best.objective / scale.best.problem.value.sum()


@pytest.mark.parametrize("name", ["default", "too-few-missiles", "lesson-6-wait-and-see"])
def test_sizes_and_difficulty_stay_and_a_passed_answer_earns_little(name):
    scenario = load_scenario(name)
    made = [vary(scenario, seed) for seed in range(6)]
    original, scales = scale_for(scenario, 2), [scale_for(each, 2) for each in made]
    assert vary(scenario, 3) == made[3] and not any(each.solution for each in made)
    for scale in scales:
        old, new = original.best.problem, scale.best.problem
        assert (new.shooters, new.targets, sorted(new.stock)) == (
            old.shooters,
            old.targets,
            sorted(old.stock),
        )
        assert removed(scale) == pytest.approx(removed(original), abs=0.1)
        assert bool(scale.tempting) == bool(original.tempting)
    assert len({np.sort(each.best.problem.kill_probability, None).round(2).tobytes() for each in scales}) == 6
    passed = []
    for giver, taker in permutations(scales, 2):
        attempt = Attempt(taker.best.problem, scenario.stages)
        attempt.adopt_pairs(giver.best.problem.pairs(giver.best.plan))
        passed.append(taker.mark(attempt.allocation))
    assert np.mean(passed) < 35


def test_fighters_stay_in_the_arena_and_out_of_the_zones():
    scenario = load_scenario("lesson-2-angle")
    places = [(each.x_km, each.y_km) for side in scenario.sides.values() for each in side.fighters]
    arena = shapely.MultiPoint(places).envelope.buffer(1, join_style="mitre")
    zones = [shapely.box(x + 0.2, y - 3, x + 3, y + 3) for x, y in places]
    outlines = [{"points_km": list(zone.exterior.coords)} for zone in zones]
    fenced = changed("lesson-2-angle", arena_km=list(arena.exterior.coords), zones=outlines)
    for seed in range(6):
        moved = [
            (each.x_km, each.y_km) for side in vary(fenced, seed).sides.values() for each in side.fighters
        ]
        assert set(moved) != set(places)
        for point in shapely.points(moved):
            assert arena.contains(point) and not any(zone.intersects(point) for zone in zones)


def test_the_lesson_follows_a_renamed_fighter_and_keeps_ranges_and_words():
    red = load_scenario("default").red
    fighters = list(red.fighters)
    fighters[1] = fighters[1].model_copy(update={"radar_range_km": 777})
    fighters[2] = fighters[2].model_copy(update={"id": "A"})
    lesson = "A raid of R1 to R10. Beware R2\nAnswer: shoot R2."
    scenario = changed("default", red=red.model_copy(update={"fighters": tuple(fighters)}), lesson=lesson)
    names = set()
    for varied in (vary(scenario, seed) for seed in range(4)):
        names.add(name := next(each.id for each in varied.red.fighters if each.radar_range_km == 777))
        assert varied.lesson == f"A raid of R1 to R10. Beware {name}"
    assert len(names) > 1
