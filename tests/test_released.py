"""A program written against a release keeps working: its names, signatures, flags and settings remain."""

import json
import runpy
from pathlib import Path

import pytest

import skyalloc
from allocation.allocator import Allocator
from allocation.tradeoff import TradeOffTracker

FOLDER = Path(__file__).parent / "released"
INTERNAL = {"skyalloc.Frame: deferring", "_board", "_missiles", "_places", "_shots"}
"""Only the engine ever used these: its way round Frame's constructor, and Situation's private arguments."""


@pytest.fixture(scope="module")
def today():
    return runpy.run_path(str(FOLDER / "describe.py"))


@pytest.fixture(scope="module", params=sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def breaks(before, now):
    """List the parameters that make some call that fitted ``before`` fail now, or take another default."""
    positional = before[: before.index("*")] if "*" in before else before
    loosened = [each.partition("=")[0] if each not in before else each for each in now]
    moved = [old for place, old in enumerate(positional) if loosened[place : place + 1] != [old]]
    lost = [old for old in before[len(positional) + 1 :] if old not in loosened]
    required = [new for new in now if new != "*" and "=" not in new and new not in before]
    return moved + lost + required


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (["a=0", "b=1", "d=2", "*", "e=3", "c=2"], False),
        (["a", "b=1", "c=2"], False),
        (["a", "*", "b=1", "c=2"], True),
        (["a", "b=2", "*", "c=2"], True),
        (["x", "b=1", "*", "c=2"], True),
        (["a", "b=1"], True),
        (["a", "b=1", "*", "c=2", "d"], True),
    ],
)
def test_the_comparison_of_signatures(now, broken):
    assert bool(breaks(["a", "b=1", "*", "c=2"], now)) == broken


@pytest.mark.parametrize("part", ["functions", "commands"])
def test_names_signatures_and_flags(released, today, part):
    now = today[part]()
    assert [name for name in released[part] if name not in now and name not in INTERNAL] == []
    changed = {
        name: breaks(
            [each for each in before if each not in INTERNAL],
            [each for each in now[name] or [] if each not in INTERNAL],
        )
        for name, before in released[part].items()
        if before and name not in INTERNAL
    }
    # A scenario that states no version has the newest one, and Frame's intents were made empty by a factory.
    assert {
        name: lost for name, lost in changed.items() if lost not in ([], ["version=1"], ["intents=..."])
    } == {}


def test_bundled_names(released, today):
    now = today["bundled"]()
    assert [
        name for group, names in released["bundled"].items() for name in names if name not in now[group]
    ] == []


def test_every_setting_is_taken_with_its_value_as_set_would_give_it(released):
    for use, values in released["settings"].items():
        command, name, preset = use.split()
        given = {key: None if value is None else str(value).lower() for key, value in values.items()}
        if command == "allocate":
            taken = Allocator(name, preset, given).parameters()
        elif command == "tradeoff":
            taken = TradeOffTracker(preset=preset, settings=given).parameters.model_dump()
        elif name in ("ils", "sa"):  # listed by describe.py, but only ever allocators
            continue
        else:
            found = skyalloc.minimize(
                lambda x: x[:, 0], [(0, 1)], solver=name, preset=preset, settings=given, evaluations=2
            )
            assert 0 <= found.objective <= 1
            continue
        assert {key: taken.get(key) for key in values} == values, use
