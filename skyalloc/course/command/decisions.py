"""Price each decision of a played engagement, by what it did to the score that ``lookahead`` would expect.

A decision is one tick's launches, or a stretch of ticks without any. Its cost is the forecast after it less
the forecast before it. No stretch spans a missile's arrival, so luck is charged to no decision.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.frame import Event, Frame
from sim.policies.names import start_policy
from sim.policies.protocol import Decision, Hold, Situation
from sim.scenario.model import POLICIES, Scenario
from sim.threat.model import KONG, ThreatModel
from solvers.core.errors import SettingError, SolverError
from userfiles.wording import clock

LEAST_COST = 0.08
"""In fighters. A smaller cost is within the error of the forecasts."""

_SHOWN = 5
_CHECKED = 8
_FORECASTS = 4
_POINTS_IN_A_WAIT = 8
_STILL_IN_TIME = 0.25
"""A wait is dated at the last point by which no more than this share of its cost had come."""

State = Situation | int
"""What blue sees before it decides, or the final score."""


class Costly(NamedTuple):
    """A decision and the fighters that it cost, on average. Orders given at ``tick`` would replace it."""

    tick: int
    time_s: float
    cost: float
    text: str


@dataclass(frozen=True)
class Choice:
    """Launches, or a wait if there are none. ``states`` runs from before it to after it.

    ``start`` is a copy of the engagement as the choice begins, and ``last_tick`` is where it ends.
    ``player`` is who chose: the student, or a policy that had blue at the time.
    """

    start: Engagement
    last_tick: int
    launches: tuple[Event, ...]
    states: list[State]
    player: str = "You"


def adopt_threats(engagement: Engagement, frame: Frame, models: Sequence[ThreatModel]) -> None:
    """Give an engagement a frame's threat constants and model. The name in a frame is never loaded as code.

    Raises:
        SettingError: If the frame's model is neither Kong's nor among ``models``.
    """
    model = next((each for each in (KONG, *models) if each.label == frame.threat_model), None)
    if model is None:
        raise SettingError(f"playing these frames again needs their threat model, '{frame.threat_model}'")
    engagement.threat, engagement.threat_model = frame.threat, model


def choices(
    scenario: Scenario,
    seed: int,
    frames: Sequence[Frame],
    allocator: Allocator,
    models: Sequence[ThreatModel] = (),
) -> list[Choice]:
    """Play the frames' decisions again, and return them with the states round each."""
    red_policy = frames[0].red_policy if frames[0].red_policy in POLICIES else None
    engagement = Engagement(scenario, allocator, seed, red_policy=red_policy)
    found: list[Choice] = []
    waiting: list[State] = []
    start = engagement
    for frame in frames:
        adopt_threats(engagement, frame, models)
        seen = engagement.situation()
        launches = tuple(event for event in frame.events if (event.side, event.kind) == ("blue", "launch"))
        arrivals = any(event.kind != "launch" for event in frame.events)
        fired = [(event.shooter, event.target) for event in launches]
        player = f"{frame.policy}, playing for you," if frame.policy in POLICIES else "You"
        held = [(intent.shooter, intent.target) for intent in frame.intents]
        here = engagement.fork() if launches or not waiting else start
        start = start if waiting else here
        engagement.policy = frame.policy if frame.policy in POLICIES else engagement.policy
        if (
            engagement.step(None if frame.policy in POLICIES else Decision(fired, held)).events
            != frame.events
        ):
            raise SolverError(f"the engagement does not repeat at {frame.time_s:g} s, so it cannot be judged")
        if frame.tick and seen.own.can_fire and seen.enemy.survivors:
            waiting.append(seen)
        if frame.finished and not arrivals:
            waiting.append(frame.score)
        if launches or arrivals or frame is frames[-1]:
            if len(waiting) > 1:
                kept = np.unique(np.linspace(0, len(waiting) - 1, _POINTS_IN_A_WAIT).round().astype(int))
                found.append(
                    Choice(
                        start,
                        frame.tick - isinstance(waiting[-1], Situation),
                        (),
                        [waiting[index] for index in kept],
                        player,
                    )
                )
            waiting = []
        if launches:
            before: State = seen
            if arrivals:  # the launches are then set against holding them through the same results
                unfired = here.fork()
                before = _state(unfired, unfired.step(Decision((), fired + held)))
            found.append(Choice(here, frame.tick, launches, [before, _state(engagement, frame)], player))
    return found


def costliest(made: list[Choice]) -> Iterator[tuple[float, list[Costly]]]:
    """Yield the share of the work that is done, with the costly decisions found so far, dearest first.

    One forecast at each end ranks the choices. The dearest are priced again with new forecasts, so that one
    is not listed for having drawn a high error. Nor is one charged with a rise that ``lookahead`` meets too.
    """
    forecasts, rough = _Forecasts(), []
    for choice in made:
        rough.append(forecasts.rise(choice, 0))
        yield 0.5 * len(rough) / len(made), []
    dearest = [index for index in np.argsort(rough)[::-1][:_CHECKED] if rough[index] > LEAST_COST / 2]
    found: list[Costly] = []
    for done, index in enumerate(dearest, 1):
        choice, numbers = made[index], range(1, _FORECASTS + 1)
        rises = [forecasts.rise(choice, number) for number in numbers]
        if (rival := _lookahead_instead(choice)) is not None:
            ends = [forecasts.score(choice.states[-1], n) - forecasts.score(rival, n) for n in numbers]
            rises = min(rises, ends, key=fmean)
        if (cost := fmean(rises)) > max(LEAST_COST, 2 * stdev(rises) / _FORECASTS**0.5):
            found.append(_describe(choice, cost, forecasts))
        yield 0.5 + 0.5 * done / len(dearest), sorted(found, key=lambda it: -it.cost)[:_SHOWN]


class _Forecasts:
    """Asks a new ``lookahead`` about a state, once for each ``number``, which seeds its rollouts."""

    def __init__(self) -> None:
        self._known: dict[tuple[Situation, int], Decision] = {}

    def decision(self, seen: Situation, number: int) -> Decision:
        if (seen, number) not in self._known:
            quick = replace(seen, allocator=Allocator("greedy"))
            answer = start_policy("lookahead")(quick, np.random.default_rng(number))
            assert isinstance(answer, Decision)
            self._known[seen, number] = answer
        return self._known[seen, number]

    def score(self, state: State, number: int) -> float:
        if not isinstance(state, Situation):
            return state
        expected = self.decision(state, number).expected_score
        lost = len(state.own) - state.own.survivors
        return state.enemy.survivors + lost if expected is None else expected

    def rise(self, choice: Choice, number: int) -> float:
        return self.score(choice.states[-1], number) - self.score(choice.states[0], number)


def _lookahead_instead(choice: Choice) -> State | None:
    """Return where ``lookahead`` gets to over the same ticks, or None if a missile arrives on the way."""
    rival = choice.start.fork()
    rival.policy = "lookahead"
    for frame in rival:
        if any(event.kind != "launch" for event in frame.events):
            return None
        if frame.tick == choice.last_tick or frame.finished:
            break
    return _state(rival, frame)


def _state(engagement: Engagement, frame: Frame) -> State:
    return frame.score if frame.finished else engagement.fork().situation()


def _describe(choice: Choice, cost: float, forecasts: _Forecasts) -> Costly:
    seen = choice.start.situation()
    if choice.launches:
        shots = ", ".join(
            f"{it.shooter} at {it.target} ({it.kill_probability:.0%})" for it in choice.launches[:3]
        )
        more = f" and {len(choice.launches) - 3} more" * (len(choice.launches) > 3)
        text = f"{choice.player} fired {shots}{more}."
    else:
        limit = forecasts.score(seen, 1) + _STILL_IN_TIME * cost
        for state in choice.states[1:-1]:
            if not isinstance(state, Situation) or forecasts.score(state, 1) > limit:
                break
            seen = state
        end = choice.states[-1]
        since, until = clock(seen.time_s), clock(end.time_s) if isinstance(end, Situation) else "the end"
        span = f"for a moment at {since}" if since == until else f"between {since} and {until}"
        text = f"{choice.player} launched no missile {span}."
    instead = _instead(seen, forecasts.decision(seen, 1), choice.launches)
    return Costly(seen.tick - 1, seen.time_s, cost, f"{text} {instead}".strip())


def _instead(seen: Situation, decision: Decision, launches: tuple[Event, ...]) -> str:
    """Say where ``lookahead`` differs, for the poorest shot that was fired or else for any fighter."""
    own, enemy = seen.own.ids, seen.enemy.ids
    fired = {(event.shooter, event.target) for event in launches}
    theirs = [(int(shooter), int(target)) for shooter, target in decision.launch]
    differing = {shooter for shooter, _ in fired - {(own[s], enemy[t]) for s, t in theirs}}
    for shooter, target in theirs:
        if own[shooter] in differing or not launches:
            chance = seen.kill_probability[shooter, target]
            return f"lookahead would have fired {own[shooter]} at {enemy[target]} ({chance:.0%})."
    holds = [Hold(*each) for each in decision.hold]
    chances = {event.shooter: event.kill_probability for event in launches}
    holds.sort(key=lambda it: (it.queued, chances.get(own[int(it.shooter)], 0), it.until_s or np.inf))
    for hold in holds:
        name, aim = own[int(hold.shooter)], enemy[int(hold.target)]
        if not launches:
            return f"lookahead would have sent {name} after {aim}."
        if name in differing:
            why = f" ({hold.reason})" if hold.reason else ""
            return f"lookahead would have kept {name}'s missile for {aim}{why}."
    return "lookahead would have kept missiles back." if launches else ""
