"""The ``options`` of ``reset``, with which a curriculum changes the scenario between episodes."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sim.engine.state import BLUE, RED, SIDES
from sim.scenario.model import Scenario
from skyalloc.env.games import Games, Setup
from solvers.core.errors import SettingError


def games_for(
    options: Mapping[str, Any] | None, games: Games, *, two_sided: bool = False, also: tuple[str, ...] = ()
) -> Games:
    """Return the games to play after a reset: ``games``, or new ones if the options change the scenario.

    ``also`` names the options that the caller reads itself.

    Raises:
        SettingError: An option is unknown, or the scenario does not fit the spaces.
        InputError: The scenario cannot be read, or blue has no missiles in it.
    """
    if options is None:
        return games
    if not isinstance(options, Mapping):
        raise SettingError(f"options must be a dict, such as {{'scenario': 'pincer'}}, not {options!r}")
    for key in options:
        if key not in ("scenario", *also):
            raise SettingError.unknown("reset option", str(key), ["scenario", *also])
    if "scenario" not in options:
        return games
    if not isinstance(given := options["scenario"], Scenario | str | Path) or not given:
        raise SettingError(
            f"the option 'scenario' must be a path, a bundled name or a Scenario, not {given!r}"
        )
    scenario, setup = Setup(given).scenario_for(0), games.setup
    if setup.family is None and scenario == games.scenario:
        return games
    needed, found = (_sizes(each, two_sided) for each in (games.scenario, scenario))
    if found != needed:
        raise SettingError(
            f"scenario '{scenario.name}' does not fit this environment's spaces: "
            f"it has {found}, but they are for {needed}"
        )
    no_family = {name: getattr(Setup, name) for name in ("family", "blue", "red", "missiles")}
    return Games(replace(setup, scenario=scenario, **no_family), len(games.tallies), two_sided=two_sided)


def _sizes(scenario: Scenario, two_sided: bool) -> str:
    """Describe all that the spaces depend on. An unarmed red has one action entry, as with one missile."""
    sides = scenario.blue, scenario.red
    entries = [
        f"{max(sum(sides[side].traits('missiles')), 1)} action entries (missiles) for {SIDES[side]}"
        for side in ((BLUE, RED) if two_sided else (BLUE,))
    ]
    return f"{len(scenario.blue.fighters)} against {len(scenario.red.fighters)} with {' and '.join(entries)}"
