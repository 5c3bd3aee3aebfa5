"""Teach and study target allocation. The names here are the public Python API; see docs/python.md."""

from skyalloc import name_clashes  # noqa: F401 - it must run before our other packages are imported

# isort: split
from allocation.problem import HELD, AllocationProblem
from allocation.result import Allocation
from sim.conformance import check_policy
from sim.engagement import Engagement
from sim.frame import Event, Frame
from sim.generate import generate_scenario
from sim.instant import Instant
from sim.policy import Decision, Hold, Situation
from sim.recording import Recorder, open_recording
from sim.scenario import Scenario
from sim.scenario_file import load_scenario, save_scenario
from sim.summary import Summary, summarise
from skyalloc.api import allocate, score, simulate
from skyalloc.course.exercises import make_exercise
from skyalloc.dataframes import to_pandas
from skyalloc.notebook import add_displays
from skyalloc.optimize import minimize
from skyalloc.sources import describe, load_problem
from skyalloc.threat_matrices import Threats, threats
from skyalloc.tradeoffs import TradeOff, tradeoff
from solvers.core.conformance import check_solver
from solvers.core.driver import Result
from solvers.core.errors import SettingError, SolverError
from solvers.core.problem import Scored
from solvers.core.protocol import Method, Parameters, Task
from userfiles.errors import InputError

__version__ = "0.1.0"

__all__ = [
    "HELD",
    "Allocation",
    "AllocationProblem",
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
    "Threats",
    "TradeOff",
    "allocate",
    "check_policy",
    "check_solver",
    "describe",
    "generate_scenario",
    "load_problem",
    "load_scenario",
    "make_exercise",
    "minimize",
    "open_recording",
    "save_scenario",
    "score",
    "simulate",
    "summarise",
    "threats",
    "to_pandas",
    "tradeoff",
]

add_displays()
