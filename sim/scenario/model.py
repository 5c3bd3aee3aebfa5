"""A scenario: two sides, the threat constants, the airspace and the clock, frozen and validated."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, StringConstraints, model_validator

from allocation.allocator import ALLOCATORS, Allocator
from sim.scenario import rules
from userfiles.documents.model import Conflict, Document, format_version
from userfiles.errors import suggestion

VERSION = 3
"""The newest format. A scenario that uses none of its keys stays version 1, so older releases open it."""

SideName = Literal["blue", "red"]
Behaviour = Literal["pursue", "straight", "patrol"]
FiringRule = Literal["all", "wait"]
ViewName = Literal["watch", "explain", "search", "race", "tradeoff", "practice", "command"]

POLICIES = {
    "instant": "Plans on the present matrix and launches when in range, as in the paper",
    "lookahead": "Plans for the rest of the engagement, and holds fire for a better shot or a result",
}
"""The bundled policies, with a line about each. A scenario file may name only these."""

OPPONENT: Mapping[SideName, SideName] = {"blue": "red", "red": "blue"}

_VERSION_2_KEYS = ("answer", "view", "stages", "test_mode", "exercise")
_ANSWER_AT_LINE_START = re.compile(r"^[ \t]*answer[ \t]*:", re.IGNORECASE | re.MULTILINE)
_ANSWER_IN_LINE = re.compile(r"(?<=\s)(Answer|ANSWER):")
"""YAML's folded style joins a line that starts with ``Answer:`` to the one before it."""


def _printable(text: str) -> str:
    if any(unicodedata.category(letter) == "Cc" and letter not in "\n\t" for letter in text):
        raise ValueError("must not hold control characters")
    return unicodedata.normalize("NFC", text)


def _one_line(text: str) -> str:
    return " ".join(_printable(text).split())


def _bundled(kind: str, known: Mapping[str, str]) -> AfterValidator:
    def check(name: str) -> str:
        folded = name.strip().lower()
        if folded not in known:
            hint = suggestion(folded[:40], known) or f"; choose from {', '.join(known)}"
            raise ValueError(
                f"{name[:40]!r} is not a bundled {kind}{hint} "
                f"(a scenario never runs code: name your own with --{kind})"
            )
        return folded

    return AfterValidator(check)


def _view_name(written: Any) -> Any:
    """Take a view's name as its tab spells it, too."""
    spellings = {"practise": "practice", "trade-off": "tradeoff"}
    return spellings.get(written, written) if isinstance(written, str) else written


def _compass(heading_deg: float) -> float:
    # Twice, because a tiny negative heading first rounds up to 360.
    return heading_deg % 360 % 360


Id = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64), AfterValidator(_one_line)
]
Title = Annotated[str, StringConstraints(max_length=200), AfterValidator(_one_line)]
Passage = Annotated[str, StringConstraints(max_length=20_000), AfterValidator(_printable)]
Coordinate = Annotated[float, Field(ge=-100_000, le=100_000)]
Point = tuple[Coordinate, Coordinate]
Points = tuple[Point, ...]
Heading = Annotated[float, AfterValidator(_compass)]
Speed = Annotated[float, Field(ge=0, le=100_000)]
MissileSpeed = Annotated[float, Field(ge=1, le=1_000_000)]
Range = Annotated[float, Field(ge=0, le=100_000)]
Count = Annotated[int, Field(ge=0, le=rules.MAX_MISSILES)]
TurnRate = Annotated[float, Field(ge=0.1, le=360)]
Interval = Annotated[float, Field(ge=0)]


def _about(description: str, default: Any = None, **limits: Any) -> Any:
    return Field(default=default, description=description, **limits)


def _with_defaults(model: type[Document], given: Mapping[str, Any]) -> dict[str, Any]:
    return {key: given.get(key, field.default) for key, field in model.model_fields.items()}


class ThreatConstants(Document):
    """The constants of Kong's Eqs. 20 and 22. The defaults are Table 8's."""

    w1: float = _about("Weight of the distance and angle factors. w1 + w2 = 1.", 0.8, ge=0, le=1)
    w2: float = _about("Weight of the speed factor.", 0.2, ge=0, le=1)
    lambda1: float = _about("How fast the angle factor falls away from the nose.", 3.0, gt=0, le=1000)
    lambda2: float = _about("The power of the angle in the angle factor.", 2.0, gt=0, le=100)

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterable[Conflict]:
        return rules.weights(_with_defaults(cls, given))


class Limits(Document):
    """How many missiles one target gets, counting those in flight (Eq. 19)."""

    min_per_target: Count = _about("The fewest missiles a target gets, while there are enough.", 1)
    max_per_target: Count = _about("The most missiles planned or in flight against one target.", 2, gt=0)

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterable[Conflict]:
        return rules.limits(_with_defaults(cls, given))


class Zone(Document):
    """A polygon that fighters keep out of."""

    name: Title = _about("The label on the map.", "")
    points_km: Points = Field(description="The corners, as [x, y].", max_length=rules.MAX_CORNERS)

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterable[Conflict]:
        return rules.polygon(given, "points_km")


class _Traits(Document):
    """What a side sets for all its fighters, and a fighter may set for itself. None means not set here."""

    heading_deg: Heading | None = _about("Degrees clockwise from north. -90 is the same as 270.")
    speed_mps: Speed | None = _about("Constant speed, in metres a second.")
    missile_range_km: Range | None = _about("It launches only within this distance.")
    radar_range_km: Range | None = _about("Its distance factor falls to 0 here. At least the missile range.")
    missiles: Count | None = _about("The missiles each fighter carries.")
    turn_rate_dps: TurnRate | None = _about("The fastest turn, in degrees a second. Default 6.")
    missile_speed_mps: MissileSpeed | None = _about("The speed at which a missile closes. Default 1200.")
    launch_interval_s: Interval | None = _about(
        "The least time between its launches. Above 0, it launches at most one a tick. Default 4."
    )
    behaviour: Behaviour | None = _about(
        "After its waypoints, it turns toward its target while it has missiles (pursue, the default), "
        "holds its course (straight), or flies them again (patrol)."
    )
    waypoints_km: Points | None = _about("Points to fly through, as [x, y].", max_length=rules.MAX_WAYPOINTS)


TRAIT_DEFAULTS: Mapping[str, Any] = {
    "turn_rate_dps": 6.0,
    "missile_speed_mps": 1200.0,
    "launch_interval_s": 4.0,
    "behaviour": "pursue",
    "waypoints_km": (),
}
"""The traits that neither a side nor its fighter has to set."""


class Fighter(_Traits):
    """One fighter. Whatever it does not set comes from its side."""

    id: Id = Field(description="A name that no other fighter on either side has.")
    x_km: Coordinate = Field(description="Kilometres east.")
    y_km: Coordinate = Field(description="Kilometres north.")


class Side(_Traits):
    """One side: defaults for its fighters, how it plans and fires, and the fighters."""

    policy: Annotated[str, _bundled("policy", POLICIES)] = _about(
        "The bundled policy that chooses targets and moments of launch: instant or lookahead.", "instant"
    )
    allocator: Annotated[str, _bundled("allocator", ALLOCATORS)] = _about(
        "The bundled allocator that plans for this side.", "adcqga"
    )
    preset: Literal["paper", "search", "tuned"] = _about(
        "The allocator as printed, its search alone, or with every addition.", "tuned"
    )
    evaluations: Annotated[int, Field(ge=1, le=rules.MAX_EVALUATIONS)] | None = _about(
        "The budget of each tick's search. The default is 2,000 evaluations, "
        "or a tenth of that when the search starts from the last plan."
    )
    firing_rule: FiringRule = _about(
        "Fire all that is planned, or hold a target's next missile until the last has arrived.", "all"
    )
    fighters: tuple[Fighter, ...] = Field(description="One or more.", max_length=rules.MAX_FIGHTERS)

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterable[Conflict]:
        return rules.side(given)

    def trait(self, fighter: Fighter, key: str) -> Any:
        """Return the value in force for a fighter: its own, else this side's, else the default.

        Args:
            fighter: One of this side's fighters.
            key: A key that a side or a fighter may set, such as ``speed_mps``.
        """
        for value in (getattr(fighter, key), getattr(self, key)):
            if value is not None:
                return value
        return TRAIT_DEFAULTS[key]

    def traits(self, key: str) -> list[Any]:
        """Return the value in force for each fighter, in file order.

        Args:
            key: A key that a side or a fighter may set, such as ``speed_mps``.
        """
        shared = getattr(self, key)
        shared = TRAIT_DEFAULTS.get(key) if shared is None else shared
        return [shared if (own := vars(fighter)[key]) is None else own for fighter in self.fighters]

    def make_allocator(self) -> Allocator:
        """Return the allocator that this side names."""
        return Allocator(self.allocator, self.preset, evaluations=self.evaluations)


class Exercise(Document):
    """Which exercise a scenario is. A saved plan repeats the id, so that it can be graded."""

    id: Id = Field(description="A name that no other exercise has.")
    topic: Title = _about("What it teaches, such as distance. Hints are worded for it.", "")
    student: Title = _about("Who it was handed out to.", "")


class Scenario(Document):
    """A Skyalloc scenario. x is east, y is north, and a heading runs clockwise from north."""

    model_config = ConfigDict(title="Skyalloc scenario")

    version: Annotated[int, format_version(VERSION)] = _about("The version of the file format.", 1)
    name: Title = _about("The title to show.", "Untitled")
    lesson: Passage = _about("Text to show beside the map.", "")
    answer: Passage = _about("Text held back until the student has solved the lesson, or asks.", "")
    view: Annotated[ViewName, BeforeValidator(_view_name)] | None = _about("The view that it opens in.")
    stages: int = _about(
        "With 2, a student's plan is a first salvo, whose results are seen before the second.", 1, ge=1, le=2
    )
    test_mode: bool = _about("The window gives no hint, score, answer or optimum.", False)
    exercise: Exercise | None = _about("Which exercise this is, and whose.")
    threat: ThreatConstants = _about("The constants of Kong's threat model.", ThreatConstants())
    limits: Limits = _about("How many missiles one target gets.", Limits())
    tick_s: float = _about("The time between plans, in seconds.", 1.0, ge=0.001, le=600)
    duration_s: float = _about("The engagement stops after this many seconds.", 600.0, gt=0)
    arena_km: Points = _about("The polygon that fighters stay inside.", (), max_length=rules.MAX_CORNERS)
    zones: tuple[Zone, ...] = _about("Polygons that fighters keep out of.", (), max_length=rules.MAX_ZONES)
    blue: Side = Field(description="The side that you plan for.")
    red: Side = Field(description="The opposing side.")

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterable[Conflict]:
        yield from rules.unique_ids(given)
        yield from rules.clock(_with_defaults(cls, given))
        yield from rules.airspace(given)
        yield from rules.stages(given)

    @model_validator(mode="after")
    def _raise_version(self) -> Self:
        new_key = any(getattr(self, key) != Scenario.model_fields[key].default for key in _VERSION_2_KEYS)
        if new_key or any(side.policy != "instant" for side in self.sides.values()):
            vars(self)["version"] = max(self.version, 2)
        if any(side.preset == "search" for side in self.sides.values()):
            vars(self)["version"] = max(self.version, 3)
        return self

    @property
    def question(self) -> str:
        """The lesson's text, without any part that starts with ``Answer:``."""
        return self._lesson_parts()[0]

    @property
    def solution(self) -> str:
        """The ``answer``, or else what follows ``Answer:`` in the lesson. Empty in test mode."""
        return "" if self.test_mode else self.answer.strip() or self._lesson_parts()[1]

    def _lesson_parts(self) -> tuple[str, str]:
        mark = _ANSWER_AT_LINE_START.search(self.lesson) or _ANSWER_IN_LINE.search(self.lesson)
        if mark is None:
            return self.lesson.strip(), ""
        return self.lesson[: mark.start()].strip(), self.lesson[mark.end() :].strip()

    @property
    def sides(self) -> dict[SideName, Side]:
        """Blue and red, by name."""
        return {"blue": self.blue, "red": self.red}

    @property
    def ticks(self) -> int:
        """The number of the last tick, if nothing ends the engagement sooner."""
        return rules.tick_count(self.duration_s, self.tick_s)
