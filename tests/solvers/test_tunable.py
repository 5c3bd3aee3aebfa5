from typing import Annotated, Literal

import pytest
from pydantic import Field

from allocation.heuristics import annealing, ils
from skyalloc import Parameters, SettingError, Tunable
from solvers.core.tunable import Range, declared_ranges
from solvers.presets import METHODS


class Bounded(Parameters):
    size: int = Field(5, gt=0, le=50)
    share: float = Field(0.5, gt=0, le=1)
    greedy: bool = False
    move: Literal["swap", "shift"] = "swap"
    patience: int = Field(3, ge=1)
    title: str = ""


def test_a_class_that_marks_nothing_offers_each_setting_that_is_bounded():
    assert declared_ranges(Bounded) == {
        "size": Range(1, 50, whole=True, log=True),
        "share": Range(0.001, 1, log=True),
        "greedy": Range(choices=(False, True)),
        "move": Range(choices=("swap", "shift")),
    }
    assert declared_ranges(Parameters) == {}


def test_marks_choose_the_settings_and_do_not_limit_a_user():
    class Marked(Bounded):
        patience: Annotated[int, Tunable(high=10)] = Field(3, ge=1)
        step: Annotated[float, Tunable(0.01, 1)] = 0.1
        angle: Annotated[float, Tunable(high=2, log=False)] = Field(1.0, gt=0)

    ranges = declared_ranges(Marked)
    assert ranges == {
        "patience": Range(1, 10, whole=True),
        "step": Range(0.01, 1, log=True),
        "angle": Range(0.002, 2),
    }
    assert Marked().updated({"patience": 99}).patience == 99


@pytest.mark.parametrize(
    ("kind", "mark"),
    [
        (int, Tunable()),
        (int, Tunable(9, 2)),
        (int, Tunable(0, 9)),
        (str, Tunable(1, 9)),
        (int, Tunable(1.2, 1.8)),
    ],
)
def test_a_mark_that_gives_no_range_is_refused(kind, mark):
    class Faulty(Parameters):
        size: Annotated[kind, mark] = Field(5, ge=1)

    with pytest.raises(SettingError, match="setting size: Tunable needs"):
        declared_ranges(Faulty)


@pytest.mark.parametrize(
    "method", [*METHODS.values(), ils.METHOD, annealing.METHOD], ids=[*METHODS, "ils", "sa"]
)
def test_every_bundled_range_is_allowed_at_both_ends(method):
    preset = method.preset("search", categorical=True)
    ranges = declared_ranges(type(preset))
    assert ranges
    for key, allowed in ranges.items():
        assert allowed.high <= 100
        for value in (allowed.low, allowed.high):
            assert getattr(preset.updated({key: value}), key) == value
