"""Teach and study target allocation. The names here are the public Python API; see docs/reference/."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from skyalloc import name_clashes  # noqa: F401 - it must run before our other packages are imported

# isort: split
from allocation.allocator import Allocator
from allocation.problem import HELD, AllocationProblem
from allocation.result import Allocation
from sim.engine.engagement import Engagement
from sim.engine.frame import Event, Frame
from sim.engine.summary import Summary, summarise
from sim.policies.instant import Instant
from sim.policies.protocol import Decision, Hold, Situation
from sim.recording import Recorder, open_recording
from sim.scenario.file import load_scenario, save_scenario
from sim.scenario.generate import generate_scenario
from sim.scenario.model import Scenario
from sim.threat.pair import ThreatPair
from skyalloc.api import allocate, score, simulate
from skyalloc.dataframes import to_pandas
from skyalloc.notebook import add_displays
from skyalloc.optimize import minimize
from skyalloc.qubo import from_sample, to_bqm
from skyalloc.sources import describe, load_problem
from skyalloc.threat_matrices import Threats, threats
from skyalloc.tradeoffs import TradeOff, tradeoff
from solvers.core.driver import Result
from solvers.core.errors import SettingError, SolverError
from solvers.core.problem import Scored
from solvers.core.protocol import Method, Parameters, Task
from userfiles.errors import InputError

if TYPE_CHECKING:
    from sim.policies.conformance import check_policy
    from sim.scenario.schema import scenario_schema
    from skyalloc.batch.report.result import BatchResult
    from skyalloc.batch.session import report_batch, run_batch
    from skyalloc.course.code_grading import CodeTask
    from skyalloc.course.exercises import make_exercise
    from skyalloc.course.grading import grade
    from skyalloc.course.handout import hand_out
    from skyalloc.exports import export
    from solvers.core.conformance import check_solver

_ON_FIRST_USE = {
    "BatchResult": "skyalloc.batch.report.result",
    "check_policy": "sim.policies.conformance",
    "check_solver": "solvers.core.conformance",
    "CodeTask": "skyalloc.course.code_grading",
    "export": "skyalloc.exports",
    "grade": "skyalloc.course.grading",
    "hand_out": "skyalloc.course.handout",
    "make_exercise": "skyalloc.course.exercises",
    "report_batch": "skyalloc.batch.session",
    "run_batch": "skyalloc.batch.session",
    "scenario_schema": "sim.scenario.schema",
}
"""The names that every start would otherwise wait for, with their modules."""

__version__ = "0.2.0"

__all__ = [
    "HELD",
    "Allocation",
    "AllocationProblem",
    "Allocator",
    "BatchResult",
    "CodeTask",
    "Decision",
    "Engagement",
    "Event",
    "Frame",
    "Hold",
    "InputError",
    "Instant",
    "Method",
    "Parameters",
    "Recorder",
    "Result",
    "Scenario",
    "Scored",
    "SettingError",
    "Situation",
    "SolverError",
    "Summary",
    "Task",
    "ThreatPair",
    "Threats",
    "TradeOff",
    "allocate",
    "check_policy",
    "check_solver",
    "describe",
    "export",
    "from_sample",
    "generate_scenario",
    "grade",
    "hand_out",
    "load_problem",
    "load_scenario",
    "make_exercise",
    "minimize",
    "open_recording",
    "report_batch",
    "run_batch",
    "save_scenario",
    "scenario_schema",
    "score",
    "simulate",
    "summarise",
    "threats",
    "to_bqm",
    "to_pandas",
    "tradeoff",
]

add_displays()


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(_ON_FIRST_USE[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_ON_FIRST_USE})
