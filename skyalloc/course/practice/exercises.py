"""Make a fresh exercise on a topic, and check with the exact solver that it teaches something."""

import itertools
import math
import zlib
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from allocation.problem import AllocationProblem, Plan
from allocation.result import Allocation
from sim.engine.fleet import Fleet
from sim.engine.problem import opening_problem
from sim.scenario.model import Exercise, Scenario
from skyalloc.course.practice.attempt import best_plan
from skyalloc.course.practice.layouts import SIZES, draw_layout
from skyalloc.course.practice.lessons import TOPICS
from skyalloc.course.practice.tempting import tempting_plans
from solvers.core.driver import whole
from solvers.core.errors import SettingError, SolverError
from userfiles.documents.model import build_model
from userfiles.wording import counted

__all__ = [
    "DEFAULT_LEVEL",
    "LEAST_GAP",
    "LEVELS",
    "TOPICS",
    "find_level",
    "find_topic",
    "make_exercise",
    "plan_in_words",
]

LEAST_GAP = 0.1
"""Each tempting plan leaves at least this fraction more threat than the optimum."""

LEVELS = (1, 2, 3)
"""The levels of difficulty, from the easiest. A topic has one size at each."""
DEFAULT_LEVEL = 2
"""The level of a new class."""

_LEAST_SPEED_GAP = 0.05
"""``LEAST_GAP`` for speed at a level, where most targets get no missile whatever the plan."""
_MAX_DRAWS = 5000
_CLOCK_MARGIN_S = 4


class _Wording(NamedTuple):
    """A topic's text. The question is the same for all its exercises, so it gives nothing away."""

    setting: str
    question: str
    principle: str


_WORDING = {
    "distance": _Wording(
        "All fly at the same speed, and angle hardly counts here, so distance is what differs. The distance "
        "factor is 1 inside missile range, {reach:g} km here, and falls in a line to 0 at {radar:g} km. "
        "The clock stops at {clock:g} s, so there is little time to close the range.",
        "Who should take which target, and what should be left alone?",
        "Inside missile range, nearer is no better. Beyond it every kilometre costs, so the fighter in front "
        "can be worth most against a target that those behind can hardly reach.",
    ),
    "angle": _Wording(
        "All are inside missile range and fly at the same speed, so only angle differs. The angle factor is "
        "1 dead ahead, under a half at 30 degrees off the nose, and almost 0 at 90.",
        "Who should take which target, and what should be left alone?",
        "Inside missile range, distance makes no difference. A target's value comes from where it points, "
        "and the chance of a hit from where the shooter points.",
    ),
    "speed": _Wording(
        "All are inside missile range and nearly head on, and speed has {weight:.0%} of the threat's weight. "
        "A faster target is a greater threat, and a slower one is easier to hit.",
        "Which targets are worth a missile?",
        "A shot is worth the target's value times the chance of a hit. Speed raises one and lowers the "
        "other, so the product is greatest in between.",
    ),
    "second-shot": _Wording(
        "Every target must get one missile and may get two.",
        "Where does a second shot do the most good?",
        "A second shot works only on the threat that the first leaves behind. A great threat that is "
        "easy to hit leaves little.",
    ),
    "greedy-fails": _Wording(
        "Every target gets one missile. The greedy allocator takes the best single shot, then the best that "
        "is left, and so on.",
        "Can you do better?",
        "The best shot uses up a missile that is needed more elsewhere, so it need not be in the best plan.",
    ),
    "wait-and-see": _Wording(
        "Nobody moves, and there is time for two salvos. Your plan is the first. Whatever you keep back is "
        "fired in the second, at the targets that are seen to survive.",
        "Which missiles should go now?",
        "A missile that is kept back is never wasted on a target that is already down. But one salvo is all "
        "that is left for it, so each missile that goes now must buy a result worth seeing.",
    ),
}


def find_topic(name: str) -> str:
    """Return the topic that ``name`` spells, in any letter case, or raise ``SettingError``."""
    topic = "-".join(name.lower().replace("_", " ").split())
    if topic not in TOPICS:
        raise SettingError.unknown("topic", name, TOPICS)
    return topic


def find_level(level: int) -> int:
    """Return ``level`` if it is one of ``LEVELS``, or raise ``SettingError``."""
    level = whole("level", level)
    if level not in LEVELS:
        raise SettingError(f"the level must be from {LEVELS[0]} to {LEVELS[-1]}, not {level}")
    return level


def make_exercise(topic: str, seed: int = 0, level: int | None = None) -> Scenario:
    """Return a scenario with its lesson and answer. The same arguments give the same one.

    Positions are drawn until every tempting plan is clearly worse than the proven optimum.

    Args:
        topic: ``distance``, ``angle``, ``speed``, ``second-shot``, ``greedy-fails`` or ``wait-and-see``.
        seed: A whole number, 0 or more.
        level: 1, 2 or 3, which fixes the size. With None the size is small, and varies with the seed.

    Raises:
        SettingError: The topic, seed or level is not one of those.
        SolverError: No exercise was found from this seed.
    """
    topic, seed = find_topic(topic), whole("seed", seed)
    if seed < 0:
        raise SettingError(f"the seed must be 0 or more, not {seed}")
    level = None if level is None else find_level(level)
    size = SIZES[topic][level - 1] if level else None
    series, title = (f"{topic}-level{level}", f"level {level}, ") if level else (topic, "")
    rng = np.random.default_rng([zlib.crc32(series.encode()), seed])
    least_gap = _LEAST_SPEED_GAP if level and topic == "speed" else LEAST_GAP
    for _ in range(_MAX_DRAWS):
        scenario = build_model(draw_layout(topic, rng, size), Scenario)
        problem = opening_problem(scenario)
        best = best_plan(problem, scenario.stages)
        plans = tempting_plans(topic, scenario)
        tempting = {rule: problem.objective(plan) for rule, plan in plans}
        if not best.proven_optimal or min(tempting.values()) < (1 + least_gap) * best.objective:
            continue
        if topic == "distance":
            # Every shot waits until it is in range, so in flight only the clock makes a long one worse.
            duration_s = math.ceil(_last_arrival_s(scenario, problem, best.plan)) + _CLOCK_MARGIN_S
            if _last_arrival_s(scenario, problem, plans[0].plan) < duration_s + _CLOCK_MARGIN_S:
                continue
            scenario = scenario.model_copy(update={"duration_s": duration_s})
        text = {
            "name": f"{topic.replace('-', ' ').capitalize()}, {title}exercise {seed}"[:200],
            "lesson": _lesson(topic, scenario, problem),
            "answer": _answer(topic, best, tempting, scenario.stages),
            "view": "practice",
            "exercise": Exercise(id=f"{series}-{seed}"[:64], topic=topic),
        }
        return build_model(dict(scenario) | text, Scenario)
    raise SolverError(f"no exercise on {topic} was found for seed {seed}; try another seed")


def plan_in_words(problem: AllocationProblem, plan: Plan) -> str:
    """Return a plan as in ``B1 at R1 (2 missiles) and R3; B2 at R2``."""
    shots = Counter(problem.pairs(plan))
    aims = defaultdict(list)
    for shooter, target in itertools.product(problem.shooters, problem.targets):
        if count := shots[shooter, target]:
            aims[shooter].append(target if count == 1 else f"{target} ({count} missiles)")
    return "; ".join(f"{shooter} at {_listed(names)}" for shooter, names in aims.items()) or "no shots"


def _last_arrival_s(scenario: Scenario, problem: AllocationProblem, plan: Plan) -> float:
    """Return when the plan's last shot arrives, as blue flies north and red south."""
    blue, red = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)
    east, north = (red.position_km[plan] - blue.position_km[problem.missile_shooter]).T
    reach = blue.missile_range_km[0]
    closing_km = np.maximum(north - np.sqrt(reach**2 - east**2), 0)
    closing_s = 1000 * closing_km / (blue.speed_mps[0] + red.speed_mps[0])
    flight_s = 1000 * np.minimum(np.hypot(east, north), reach) / scenario.blue.traits("missile_speed_mps")[0]
    return float((closing_s + flight_s).max())


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _lesson(topic: str, scenario: Scenario, problem: AllocationProblem) -> str:
    wording, blue = _WORDING[topic], scenario.blue
    setting = wording.setting.format(
        reach=blue.missile_range_km,
        radar=blue.radar_range_km,
        weight=scenario.threat.w2,
        clock=scenario.duration_s,
    )
    missiles = counted(problem.missiles, "missile")
    return f"{missiles}, {len(problem.targets)} targets. {setting}\n{wording.question}"


def _answer(topic: str, best: Allocation, tempting: dict[str, float], stages: int) -> str:
    plan = plan_in_words(best.problem, best.plan)
    if stages > 1:
        plan = f"First {plan}, keeping {best.problem.missiles - len(best.assignment)} back"
    worse = " ".join(
        f"{rule} leaves {left:.3f}, which is {left / best.objective - 1:.0%} more."
        for rule, left in tempting.items()
    )
    return f"{plan}. That leaves a threat of {best.objective:.3f}. {worse}\n{_WORDING[topic].principle}"
