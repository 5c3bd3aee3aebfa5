"""Teach and study target allocation. The names here are the public Python API; see docs/reference/."""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from skyalloc import name_clashes  # noqa: F401 - it must run before our other packages are imported

if TYPE_CHECKING:  # for editors, type checkers and the manual
    from allocation.allocator import Allocator
    from allocation.problem import HELD, AllocationProblem
    from allocation.result import Allocation
    from sim.engine.engagement import Engagement
    from sim.engine.frame import Event, Frame
    from sim.engine.summary import Summary, summarise
    from sim.policies.conformance import check_policy
    from sim.policies.instant import Instant
    from sim.policies.protocol import Decision, Hold, Situation
    from sim.recording import Recorder, open_recording
    from sim.scenario.file import load_scenario, save_scenario
    from sim.scenario.generate import generate_scenario
    from sim.scenario.model import Scenario
    from sim.scenario.schema import scenario_schema
    from sim.threat.pair import ThreatPair
    from skyalloc.api import allocate, score, simulate
    from skyalloc.batch.report.result import BatchResult
    from skyalloc.batch.session import report_batch, run_batch
    from skyalloc.batch.tuning.result import TuningResult
    from skyalloc.batch.tuning.session import tune
    from skyalloc.course.classroom.code_grading import CodeTask
    from skyalloc.course.classroom.grading import grade
    from skyalloc.course.classroom.handout import hand_out
    from skyalloc.course.practice.exercises import make_exercise
    from skyalloc.dataframes import to_pandas
    from skyalloc.exports import export
    from skyalloc.listing import catalogue
    from skyalloc.optimize import minimize
    from skyalloc.preparing.session import prepare
    from skyalloc.qubo import from_sample, to_bqm
    from skyalloc.sources import describe, load_problem
    from skyalloc.threat_matrices import Threats, threats
    from skyalloc.tradeoffs import TradeOff, tradeoff
    from skyalloc.validation import validate
    from solvers.core.conformance import check_solver
    from solvers.core.driver import Result
    from solvers.core.errors import SettingError, SolverError
    from solvers.core.problem import Scored
    from solvers.core.protocol import Method, Parameters, Task
    from solvers.core.tunable import Tunable
    from userfiles.errors import InputError

_NAMES_BY_MODULE = {
    "allocation.allocator": "Allocator",
    "allocation.problem": "HELD AllocationProblem",
    "allocation.result": "Allocation",
    "sim.engine.engagement": "Engagement",
    "sim.engine.frame": "Event Frame",
    "sim.engine.summary": "Summary summarise",
    "sim.policies.conformance": "check_policy",
    "sim.policies.instant": "Instant",
    "sim.policies.protocol": "Decision Hold Situation",
    "sim.recording": "Recorder open_recording",
    "sim.scenario.file": "load_scenario save_scenario",
    "sim.scenario.generate": "generate_scenario",
    "sim.scenario.model": "Scenario",
    "sim.scenario.schema": "scenario_schema",
    "sim.threat.pair": "ThreatPair",
    "skyalloc.api": "allocate score simulate",
    "skyalloc.batch.report.result": "BatchResult",
    "skyalloc.batch.session": "report_batch run_batch",
    "skyalloc.batch.tuning.result": "TuningResult",
    "skyalloc.batch.tuning.session": "tune",
    "skyalloc.course.classroom.code_grading": "CodeTask",
    "skyalloc.course.practice.exercises": "make_exercise",
    "skyalloc.course.classroom.grading": "grade",
    "skyalloc.course.classroom.handout": "hand_out",
    "skyalloc.dataframes": "to_pandas",
    "skyalloc.exports": "export",
    "skyalloc.listing": "catalogue",
    "skyalloc.optimize": "minimize",
    "skyalloc.preparing.session": "prepare",
    "skyalloc.qubo": "from_sample to_bqm",
    "skyalloc.sources": "describe load_problem",
    "skyalloc.threat_matrices": "Threats threats",
    "skyalloc.tradeoffs": "TradeOff tradeoff",
    "skyalloc.validation": "validate",
    "solvers.core.conformance": "check_solver",
    "solvers.core.driver": "Result",
    "solvers.core.errors": "SettingError SolverError",
    "solvers.core.problem": "Scored",
    "solvers.core.protocol": "Method Parameters Task",
    "solvers.core.tunable": "Tunable",
    "userfiles.errors": "InputError",
}
"""A module is imported when one of its names is first used, so that a start waits only for what it needs."""

__version__ = "0.4.0"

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
    "Tunable",
    "TuningResult",
    "allocate",
    "catalogue",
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
    "prepare",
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
    "tune",
    "validate",
]


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names.split():
            _add_displays()
            return globals().setdefault(name, getattr(import_module(module), name))
    if name.isidentifier() and not name.startswith("_") and find_spec(f"{__name__}.{name}"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _add_displays() -> None:
    import_module("skyalloc.notebook").add_displays()


if "IPython" in sys.modules:  # a notebook may get its results from a submodule, and use no name from here
    _add_displays()
