"""Places on the map for a matrix, which has no geometry: a row of shooters under a row of targets."""

from dataclasses import replace

from allocation.problem import AllocationProblem
from sim.scenario.model import Scenario
from sim.scenario.rules import MAX_FIGHTERS, MAX_MISSILES
from userfiles.documents.model import build_model
from userfiles.errors import InputError

_WIDTH_KM, _HEIGHT_KM = 100, 40


def diagram_of(problem: AllocationProblem, title: str) -> tuple[Scenario, AllocationProblem]:
    """Return a scenario that only places the names, and the problem under the names that it shows."""
    count = len(problem.shooters) + len(problem.targets)
    if count > MAX_FIGHTERS or problem.missiles > MAX_MISSILES:
        raise InputError(
            f"the window shows at most {MAX_FIGHTERS:,} shooters and targets, and {MAX_MISSILES:,} missiles; "
            "use 'skyalloc allocate' for this matrix"
        )
    names = [[" ".join(name.split())[:50] for name in each] for each in (problem.shooters, problem.targets)]
    if len({name for each in names for name in each if name}) < count:
        names = [
            [f"{letter}{n}" + (f" {name}" if name != str(n) else "") for n, name in enumerate(each, 1)]
            for letter, each in zip("WT", names, strict=True)
        ]
    sides = {
        side: {"heading_deg": 180 * row, "speed_mps": 0, "missile_range_km": 0, "radar_range_km": 1}
        | {
            "missiles": 0,
            "fighters": [
                {"id": name, "x_km": _WIDTH_KM * (n + 0.5) / len(names[row]), "y_km": _HEIGHT_KM * row}
                for n, name in enumerate(names[row])
            ],
        }
        for row, side in enumerate(("blue", "red"))
    }
    scenario = build_model({"name": title[:200], **sides}, Scenario)
    shooters, targets = (tuple(each.id for each in side.fighters) for side in scenario.sides.values())
    return scenario, replace(problem, shooters=shooters, targets=targets)
