"""Where an engagement is heading from one frame: the expected score, and a score that no policy can beat."""

import math
from typing import NamedTuple

import numpy as np

from sim.engine.frame import Frame
from sim.engine.rules import flight_ticks
from sim.scenario.model import OPPONENT, Scenario, SideName
from sim.threat.kong import kong_threat
from sim.threat.matrices import frame_threats
from sim.threat.model import BUILT_IN
from sim.threat.pair import ThreatPair
from solvers.core.problem import Array


class Outlook(NamedTuple):
    """Both figures are mean final scores: red left plus blue lost.

    ``expected`` is the policy's own forecast if ``forecast`` is true. Otherwise it counts only the missiles
    in flight and blue's planned ones, at their present kill probabilities. ``bound`` holds for any play by
    either side, under the frame's threat model and constants.
    """

    expected: float
    forecast: bool
    bound: float


def outlook(frame: Frame, scenario: Scenario) -> Outlook:
    """Return the outlook after a frame. On the last frame both figures are the score."""
    if frame.finished:
        return Outlook(frame.score, False, frame.score)
    red, blue = (_survival(frame, scenario, side) for side in ("red", "blue"))
    lost = len(blue) - blue.sum()
    bound = float(lost + _fewest_left(red, _best_shots(frame)))
    if frame.expected_score is not None:
        # A forecast is a sample's mean, so it may fall a little under the bound.
        return Outlook(max(frame.expected_score, bound), True, bound)
    chance = frame_threats(frame)[0]
    rows = {name: row for fleet in frame.fleets.values() for row, name in enumerate(fleet.ids)}
    for intent in frame.intents:
        if frame.blue.alive[rows[intent.shooter]]:
            red[rows[intent.target]] *= 1 - chance[rows[intent.shooter], rows[intent.target]]
    return Outlook(float(lost + red.sum()), False, bound)


def _survival(frame: Frame, scenario: Scenario, side: SideName) -> Array:
    """Return the chance that each of a side's fighters outlives the missiles that will arrive in time."""
    fleet, enemy = frame.fleets[side], OPPONENT[side]
    speed_mps = dict(
        zip(frame.fleets[enemy].ids, scenario.sides[enemy].traits("missile_speed_mps"), strict=True)
    )
    rows = {name: row for row, name in enumerate(fleet.ids)}
    chance = fleet.alive.astype(float)
    for missile in frame.missiles:
        if missile.side != enemy:
            continue
        ticks = flight_ticks(missile.remaining_km, speed_mps[missile.shooter], scenario.tick_s)
        if frame.tick + ticks <= scenario.ticks:
            chance[rows[missile.target]] *= 1 - missile.kill_probability
    return chance


def _best_shots(frame: Frame) -> Array:
    """Return, for each missile on blue's rails, a kill probability that it can never exceed.

    Under Kong's model that is nose on to the slowest target. A user's may give anything up to 1.
    """
    blue, red = frame.blue, frame.red
    best = [1.0] * len(blue)
    if frame.threat_model == BUILT_IN:
        slowest = float(red.speed_mps[red.alive].min(initial=math.inf))
        shots = (ThreatPair(0.0, 0.0, 0.0, speed, slowest, 0.0, 0.0) for speed in blue.speed_mps.tolist())
        best = [kong_threat(pair, frame.threat) for pair in shots]
    return np.repeat(best, blue.missiles * blue.alive)


def _fewest_left(survival: Array, shots: Array) -> float:
    """Return the mean survivors if each shot is taken at its best, after all earlier results are seen."""
    alive, hits = _successes(survival[survival > 0]), _successes(shots, most=len(survival))
    left = np.arange(len(alive))[:, None] - np.arange(len(hits))
    return float(alive @ np.maximum(left, 0) @ hits)


def _successes(chances: Array, most: int | None = None) -> Array:
    """Return the chance of each count of successes in independent trials, up to ``most``."""
    counts = np.ones(1)
    for chance in chances.tolist():
        counts = np.convolve(counts, [1 - chance, chance])[: None if most is None else most + 1]
    return counts
