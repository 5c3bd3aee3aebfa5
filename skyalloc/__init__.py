"""Teach and study target allocation. The names here are the public Python API; see docs/python.md."""

from skyalloc import name_clashes  # noqa: F401 - it must run before our other packages are imported

# isort: split
from allocation.problem import HELD, AllocationProblem
from allocation.result import Allocation
from sim.frame import Event, Frame
from sim.generate import generate_scenario
from sim.recording import Recorder, open_recording
from sim.scenario import Scenario
from sim.scenario_file import load_scenario, save_scenario
from sim.summary import Summary, summarise
from skyalloc.api import allocate, simulate
from skyalloc.optimise import minimize
from skyalloc.sources import load_problem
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
    "Event",
    "Frame",
    "InputError",
    "Method",
    "Parameters",
    "Recorder",
    "Result",
    "Scenario",
    "Scored",
    "SettingError",
    "SolverError",
    "Summary",
    "Task",
    "allocate",
    "check_solver",
    "generate_scenario",
    "load_problem",
    "load_scenario",
    "minimize",
    "open_recording",
    "save_scenario",
    "simulate",
    "summarise",
]
