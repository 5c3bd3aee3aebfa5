"""Give a hint's reason in the terms of the lesson: kilometres, degrees, speeds and second shots."""

from typing import NamedTuple

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.scenario.model import Scenario
from sim.threat.matrices import kong_factors, pair_between
from sim.threat.model import BUILT_IN
from sim.threat.pair import ThreatPair
from skyalloc.course.practice.attempt import MAX_HINTED_MISSILES, Attempt, Hint
from skyalloc.course.practice.lessons import topic_of

_FACTORS = ("distance", "angle", "speed")
_ALL = "all"
"""A user's threat model has no factors to tell apart, so a hint gives all that it is told."""
_EQUAL_SPEEDS = 0.5
"""The speed factor between two fighters that are equally fast."""


def next_hint(
    attempt: Attempt, scenario: Scenario, frame: Frame | None = None, optimum: float | None = None
) -> Hint:
    """Return the best single change with its reason, or say why there is none.

    ``frame`` is the moment of the attempt; None is the opening position, under Kong's threat model.
    """
    if scenario.test_mode:
        return Hint("There are no hints in a test.", None)
    if attempt.problem.missiles > MAX_HINTED_MISSILES:
        return Hint(f"Hints stop at {MAX_HINTED_MISSILES:,} missiles.", None)
    hint = attempt.hint()
    if hint is None or hint.plan is None:
        beaten = optimum is not None and attempt.score(optimum) not in (None, 100)
        return Hint(
            "No single change helps." + " A better plan takes several changes at once." * beaten, None
        )
    reason = _reason(attempt, hint.plan, _Geometry(attempt.problem, scenario, frame), topic_of(scenario))
    return hint._replace(reason=f"{reason} {hint.reason}")


class _Shot(NamedTuple):
    """A shooter and a target, as indices of the problem."""

    shooter: int
    target: int


class _Geometry:
    """Puts into words why a shot has its kill probability, and a target its value."""

    def __init__(self, problem: AllocationProblem, scenario: Scenario, frame: Frame | None = None) -> None:
        self.problem = problem
        self._blue = frame.blue if frame else Fleet.from_side(scenario.blue)
        self._red = frame.red if frame else Fleet.from_side(scenario.red)
        self._constants = frame.threat if frame else scenario.threat
        self._built_in = frame is None or frame.threat_model == BUILT_IN

    def chance(self, shot: _Shot, factor: str) -> str:
        """Return a sentence that leads from one factor of the threat to the shot's kill probability."""
        shooter, target = self.problem.shooters[shot.shooter], self.problem.targets[shot.target]
        pair = self._pair(shot)
        if factor == _ALL:
            cause = (
                f"{target} is {pair.distance_km:.0f} km from {shooter} and {pair.angle_deg:.0f}° off its "
                f"nose, at an aspect of {pair.aspect_deg:.0f}° and {pair.target_speed_mps:.0f} m/s"
            )
        elif factor == "distance":
            distance, reach = pair.distance_km, pair.missile_range_km
            beyond = round(distance - reach)
            where = "inside" if distance <= reach else f"{beyond} km beyond" if beyond else "just beyond"
            cause = f"{target} is {distance:.0f} km from {shooter}, {where} missile range"
        elif factor == "angle":
            cause = f"{target} is {pair.angle_deg:.0f}° off {shooter}'s nose"
        else:
            theirs, own = pair.target_speed_mps, pair.speed_mps
            cause = f"{target} flies at {theirs:.0f} m/s against {shooter}'s {own:.0f}"
        return f"{cause}, so the chance is {self.problem.kill_probability[shot.shooter, shot.target]:.0%}."

    def value(self, shot: _Shot, factor: str) -> str:
        """Return a clause with the value of the shot's target, and where it points if that is the lesson."""
        clause = f"{self.problem.targets[shot.target]}'s is {self.problem.value[shot.target]:.2f}"
        if factor != "angle":
            return clause
        column, rows = self._rows(shot)[1], np.flatnonzero(self._blue.alive).tolist()
        angle = min(pair_between(self._red, column, self._blue, row).angle_deg for row in rows)
        return f"{clause} (it points {angle:.0f}° away from blue)"

    def deciding_factor(self, shots: list[_Shot], topic: str | None) -> str:
        """Return the lesson's factor, or else the one that sets the shots apart, or costs one most."""
        if not self._built_in:
            return _ALL
        if topic in _FACTORS:
            return topic
        weights = self._constants
        near, ahead, fast = np.transpose([kong_factors(self._pair(shot), weights) for shot in shots])
        terms = weights.w1 * (1 - near), weights.w1 * (1 - ahead), weights.w2 * (_EQUAL_SPEEDS - fast)
        return _FACTORS[int(np.argmax([np.ptp(term) if len(shots) > 1 else term[0] for term in terms]))]

    def _pair(self, shot: _Shot) -> ThreatPair:
        row, column = self._rows(shot)
        return pair_between(self._blue, row, self._red, column)

    def _rows(self, shot: _Shot) -> tuple[int, int]:
        shooter, target = self.problem.shooters[shot.shooter], self.problem.targets[shot.target]
        return self._blue.ids.index(shooter), self._red.ids.index(target)


def _reason(attempt: Attempt, after: Plan, geometry: _Geometry, topic: str | None) -> str:
    problem, plan = attempt.problem, attempt.allocation.plan
    moved = np.flatnonzero(after != plan)
    old, new = (
        [_Shot(int(problem.missile_shooter[m]), int(each[m])) for m in moved if each[m] != HELD]
        for each in (plan, after)
    )
    if len(moved) == 1 and (limit := _limit_reason(attempt, old, new)):
        return limit
    if attempt.stages > 1 and len(old) != len(new):
        return _timing_reason(attempt, old, new)
    factor = geometry.deciding_factor(old + new, topic)
    if len(new) == 2:
        return _swap_reason(geometry, old, new, factor, topic)
    if topic == "second-shot" or any(len(attempt.missiles(None, shot.target)) for shot in new):
        shots = [_worth(problem, after, moved, shot) for shot in new]
        shots += [_worth(problem, plan, moved, shot) for shot in old]
        return " ".join(["A shot is worth its chance × the threat that the others leave.", *shots])
    values = " and ".join(geometry.value(shot, factor) for shot in new + old)
    chances = " ".join(geometry.chance(shot, factor) for shot in new + old)
    return f"{chances} A shot is worth its chance × the target's value: {values}."


def _limit_reason(attempt: Attempt, old: list[_Shot], new: list[_Shot]) -> str:
    """Name the limit that moving one missile mends, if that is why it moves."""
    problem = attempt.problem
    ceiling = problem.ceiling if attempt.stages == 1 else problem.max_shots
    for shot in old:
        if len(attempt.missiles(None, shot.target)) > ceiling[shot.target]:
            return f"{problem.targets[shot.target]} may get at most {ceiling[shot.target]}."
    if attempt.stages > 1 or not old:
        return ""
    if not new:
        return f"The plan may spend only {problem.shots}."
    target = new[0].target
    if len(attempt.missiles(None, target)) < problem.floor[target]:
        return f"{problem.targets[target]} must get at least {problem.floor[target]}."
    return ""


def _timing_reason(attempt: Attempt, old: list[_Shot], new: list[_Shot]) -> str:
    """Say why a missile should wait for the results of the first salvo, or should not."""
    problem = attempt.problem
    if new:
        name, lives = problem.targets[new[0].target], attempt.working()[new[0].target].survival
        if lives == 1:
            return f"Nothing is aimed at {name}, so waiting would teach you nothing about it."
        return f"{name} would still survive {lives:.0%} of the time, too often to leave to the second salvo."
    shot = old[0]
    others = attempt.missiles(None, shot.target)
    others = others[others != attempt.missiles(shot.shooter, shot.target)[0]]
    name = problem.targets[shot.target]
    if not len(others):
        return f"Kept back, it can go to a greater threat than {name} if the first shots miss."
    down = 1 - np.prod(1 - problem.kill_probability[problem.missile_shooter[others], shot.target])
    return (
        f"{name} falls {down:.0%} of the time without this missile, which is then wasted. "
        "Kept back, it goes to a target that is seen to survive."
    )


def _swap_reason(
    geometry: _Geometry, old: list[_Shot], new: list[_Shot], factor: str, topic: str | None
) -> str:
    """Contrast the two shooters at the target whose chance gains most, then at the other."""
    problem, chance = geometry.problem, geometry.problem.kill_probability

    def gain(pair: tuple[_Shot, _Shot]) -> float:
        return float(chance[pair[0].shooter, pair[0].target] - chance[pair[1].shooter, pair[1].target])

    (better, worse), (second, first) = sorted(zip(new, old[::-1], strict=True), key=gain, reverse=True)
    text = f"{geometry.chance(better, factor)} {geometry.chance(worse, factor)}"
    new_chance, old_chance = (f"{chance[shot.shooter, shot.target]:.0%}" for shot in (second, first))
    taker, giver = problem.shooters[second.shooter], problem.shooters[first.shooter]
    text += f" Against {problem.targets[first.target]}, " + (
        f"both have about {new_chance}."
        if new_chance == old_chance
        else f"{taker} has {new_chance} to {giver}'s {old_chance}."
    )
    if topic == "greedy-fails" and gain((second, first)) < 0:
        text += " Giving up the better shot there frees the fighter that is needed elsewhere."
    return text


def _worth(problem: AllocationProblem, plan: Plan, moved: Plan, shot: _Shot) -> str:
    """Return the product that one shot removes, given the rest of ``plan``."""
    rest = plan.copy()
    rest[moved] = HELD
    left = problem.value[shot.target] * problem.survival(rest)[shot.target]
    chance = problem.kill_probability[shot.shooter, shot.target]
    names = f"{problem.shooters[shot.shooter]} at {problem.targets[shot.target]}"
    return f"{names}: {chance:.0%} × {left:.3f} = {chance * left:.3f}."
