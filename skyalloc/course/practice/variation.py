"""Vary a teacher's own scenario, so that each student has other numbers and another answer."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import shapely

from sim.scenario.model import Scenario, Side
from skyalloc.course.practice.attempt import score_plan
from skyalloc.course.practice.layouts import LEAST_GAP_KM
from skyalloc.course.practice.marks import Scale, scale_for
from solvers.core.driver import generator, whole
from solvers.core.problem import Array
from userfiles.documents.model import build_model

_MOST_MOVE = 0.25
"""East and north, as a share of the distance between the sides."""
_MOST_TURN_DEG = 20
_MOST_SPEED_CHANGE = 0.1
_STRENGTHS = np.geomspace(1, 0.1, 20)
"""The share of those limits that each draw may use. Later draws stay nearer the original, and so as hard."""
_FASTEST_MPS, _WHOLE_MAP = 100_000, (-100_000, -100_000, 100_000, 100_000)
"""What a scenario file allows."""
_PLACES_TRIED = 20
_MOST_SOLVED_PAIRS = 1000
"""With more pairs of missile and target the changes even out, so a draw is taken without being solved."""


def vary(scenario: Scenario, seed: int) -> Scenario:
    """Return a scenario like this one, with its fighters moved, turned, changed in speed and renamed.

    Draws are solved until one is about as hard, and the original's best plan is not the best in it. Failing
    that, the nearest in difficulty is taken. Each side's names are then dealt out again, in the lesson too.

    Args:
        scenario: The teacher's scenario.
        seed: A whole number, 0 or more. The same scenario and seed give the same result.

    Returns:
        A scenario of the same sizes, limits and airspace. It has no answer, as the old one no longer holds.

    Raises:
        SettingError: If the seed is not a whole number of 0 or more.
    """
    rng = generator(whole("seed", seed))
    varied = _as_hard(scenario, rng)
    names = _new_names(varied.blue, scenario.question, rng) | _new_names(varied.red, scenario.question, rng)
    sides = {name: _renamed(side, names) for name, side in varied.sides.items()}
    lesson = re.sub(_any_of(names), lambda found: names[found[0]], scenario.question)
    return build_model(dict(varied) | sides | {"lesson": lesson, "answer": ""}, Scenario)


def _as_hard(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    if sum(scenario.blue.traits("missiles")) * len(scenario.red.fighters) > _MOST_SOLVED_PAIRS:
        return _disturbed(scenario, 0.3, rng)
    original, tried = scale_for(scenario, None), []
    for strength in _STRENGTHS:
        draw = _disturbed(scenario, strength, rng)
        scale = scale_for(draw, None)
        copied = score_plan(scale.best.problem, original.best.plan, scenario.stages, bound=False)
        unlike = max(1.0, _unlikeness(original, scale))
        if unlike == 1 and scale.mark(copied) < 100:
            return draw
        tried.append((unlike, draw))
    return min(tried, key=lambda each: each[0])[1]


def _unlikeness(original: Scale, varied: Scale) -> float:
    """Return how far two exercises differ in difficulty. Up to 1 they are about as hard.

    That allows 10 points in the share of the threat that the best plan removes. The tempting answer must
    fail in both or in neither, with gaps that differ by at most half of the original's, or by one point.
    """
    removed, gaps = [], []
    for scale in (original, varied):
        best, total = scale.best.objective, float(scale.best.problem.value.sum())
        removed.append(1 - best / total if total else 0)
        gaps.append(min((1 - best / plan.objective for plan in scale.tempting.values()), default=0))
    apart = max(abs(removed[0] - removed[1]) / 0.1, abs(gaps[0] - gaps[1]) / max(gaps[0] / 2, 0.01))
    return apart + 2 * (bool(original.tempting) != bool(varied.tempting))


def _disturbed(scenario: Scenario, strength: float, rng: np.random.Generator) -> Scenario:
    fighters = [(side, fighter) for side in scenario.sides.values() for fighter in side.fighters]
    places = np.array([(fighter.x_km, fighter.y_km) for _, fighter in fighters])
    blue = len(scenario.blue.fighters)
    between_km = np.median(np.linalg.norm(places[:blue, None] - places[blue:], axis=2))
    places = _moved(places, strength * _MOST_MOVE * between_km, _free_test(scenario), rng)
    changed = []
    for (side, fighter), (x_km, y_km) in zip(fighters, places.tolist(), strict=True):
        turn, faster = (strength * rng.uniform(-1, 1, 2)).tolist()
        speed_mps = side.trait(fighter, "speed_mps")
        traits = {
            "x_km": x_km,
            "y_km": y_km,
            "heading_deg": (side.trait(fighter, "heading_deg") + round(turn * _MOST_TURN_DEG)) % 360,
            "speed_mps": min(speed_mps + round(faster * _MOST_SPEED_CHANGE * speed_mps), _FASTEST_MPS),
        }
        changed.append(fighter.model_copy(update=traits))
    parts = {"blue": changed[:blue], "red": changed[blue:]}
    sides: dict[str, Side] = {
        name: side.model_copy(update={"fighters": tuple(parts[name])})
        for name, side in scenario.sides.items()
    }
    return scenario.model_copy(update=sides)


def _free_test(scenario: Scenario) -> Callable[[Array], Array]:
    """Return a function that tells which points lie inside the arena and outside every zone."""
    arena = shapely.Polygon(scenario.arena_km) if scenario.arena_km else shapely.box(*_WHOLE_MAP)
    free = arena.difference(shapely.union_all([shapely.Polygon(zone.points_km) for zone in scenario.zones]))
    return lambda points: shapely.contains_xy(free, points)


def _moved(
    places: Array, most_km: float, is_free: Callable[[Array], Array], rng: np.random.Generator
) -> Array:
    """Move each fighter to a free place where it crowds no other. One that finds none stays where it is."""
    places = places.copy()
    for index in rng.permutation(len(places)):
        others = np.delete(places, index, axis=0)
        room_km = min(LEAST_GAP_KM, np.linalg.norm(others - places[index], axis=1).min())
        tried = (places[index] + rng.uniform(-most_km, most_km, (_PLACES_TRIED, 2))).round(1) + 0.0
        roomy = (p for p in tried[is_free(tried)] if np.linalg.norm(others - p, axis=1).min() >= room_km)
        places[index] = next(roomy, places[index])
    return places


def _new_names(side: Side, lesson: str, rng: np.random.Generator) -> dict[str, str]:
    """Deal a side's names out again, except those in the lesson that could not safely be replaced there.

    Those are names such as ``A`` or ``2``, which may be ordinary words, and the ends of ``R1 to R4``.
    """
    names = [fighter.id for fighter in side.fighters]
    any_name = _any_of(names)
    kept = {name for name in re.findall(any_name, lesson) if not re.search(r"[^\W\d].*\d", name)}
    kept.update(*re.findall(rf"({any_name}) ?(?:to|through|-|\u2013|\u2026|\.\.+) ?({any_name})", lesson))
    loose = [name for name in names if name not in kept]
    dealt = {name: loose[index] for name, index in zip(loose, rng.permutation(len(loose)), strict=True)}
    return {name: dealt.get(name, name) for name in names}


def _renamed(side: Side, names: dict[str, str]) -> Side:
    """The names keep their order in the file, so that the order gives nothing away."""
    by_name = {names[fighter.id]: fighter for fighter in side.fighters}
    fighters = tuple(by_name[old.id].model_copy(update={"id": old.id}) for old in side.fighters)
    return side.model_copy(update={"fighters": fighters})


def _any_of(names: Iterable[str]) -> str:
    """Return a pattern for any of the names as a whole word, the longest first."""
    return rf"(?<!\w)(?:{'|'.join(map(re.escape, sorted(names, key=len, reverse=True)))})(?!\w)"
