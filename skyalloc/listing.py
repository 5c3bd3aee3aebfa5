"""Everything that can be given by name."""

from allocation.allocator import ALLOCATORS
from sim.policies.names import ENTRY_POINT_GROUP
from sim.scenario.file import bundled_scenarios, load_scenario
from sim.scenario.generate import FAMILIES
from sim.scenario.model import POLICIES
from sim.threat import model as threat_model
from skyalloc.batch.read.study import bundled_studies, load_study
from solvers.core.plugins import installed
from solvers.problems import PROBLEMS, find_problem
from solvers.problems.fda import FDA


def catalogue() -> dict[str, dict[str, str]]:
    """List what is bundled, and the plug-ins that are installed. No plug-in is run.

    Returns:
        A line about each name, in the groups ``scenarios``, ``allocators``, ``policies``,
        ``threat_models``, ``families``, ``studies`` and ``problems``.
    """
    return {
        "scenarios": {name: load_scenario(path).name for name, path in bundled_scenarios().items()},
        "allocators": ALLOCATORS | _plug_ins(),
        "policies": POLICIES | _plug_ins(group=ENTRY_POINT_GROUP),
        "threat_models": {threat_model.BUILT_IN: "Eqs. 20-24 of Kong 2015: distance, angle and speed"}
        | _plug_ins(group=threat_model.ENTRY_POINT_GROUP),
        "families": dict(FAMILIES),
        "studies": {name: load_study(path).name for name, path in bundled_studies().items()},
        "problems": {name: find_problem(name).summary for name in PROBLEMS}
        | {name: problem.summary for name, problem in FDA.items()},
    }


def _plug_ins(**group: str) -> dict[str, str]:
    return {name: f"Plug-in: {entry.value}" for name, entry in installed(**group).items()}
