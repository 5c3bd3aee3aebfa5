"""Open whatever FILE names: a scenario file, a bundled scenario, a benchmark instance or a matrix."""

import re
from pathlib import Path
from typing import Unpack

from allocation.formats.options import TableOptions, checked
from allocation.formats.rules import MAX_BYTES
from allocation.formats.tree import is_tree
from allocation.instance_file import parse_instance
from allocation.problem import AllocationProblem
from sim.scenario import Scenario
from sim.scenario_file import MAX_FILE_BYTES, load_scenario, parse_scenario, scenario_path
from sim.situation import opening_problem
from userfiles.errors import Fault, InputError
from userfiles.text import read_text

_SCENARIO_KEY = re.compile(r"\bfighters[\"']? *:", re.IGNORECASE)
_MATRIX_KEY = re.compile(r"\A\s*\[|(?:probabilit(?:y|ies)|\bmatrix|\bvalues?)[\"']? *:", re.IGNORECASE)

MATRIX_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".npy", ".npz", ".mat")
"""The endings by which to pick matrices out of a folder, besides those of JSON and YAML."""

Source = str | Path | Scenario | AllocationProblem


def load_source(source: Source, **table: Unpack[TableOptions]) -> Scenario | AllocationProblem:
    """Read a file, or a bundled scenario by name. ``values`` is a file of target values for a matrix."""
    file, values = None, checked(table).get("values")
    if isinstance(source, str | Path):
        file = str(scenario_path(source))
        text = read_text(file, limit=MAX_BYTES)
        if not _is_scenario(text, file):
            return parse_instance(text, file, values=values)
        # Only the scenario's own loader words the refusal of a file that is too large.
        source = parse_scenario(text, file) if len(text) <= MAX_FILE_BYTES else load_scenario(file)
    if not isinstance(source, Scenario | AllocationProblem):
        kind = type(source).__name__
        raise InputError(
            f"expected a path, a name or a problem, not {kind}: for arrays, use AllocationProblem.build"
        )
    if values is not None:
        raise InputError(Fault("a file of values goes only with a matrix file", file))
    return source


def load_problem(source: Source, **table: Unpack[TableOptions]) -> AllocationProblem:
    """Return the problem in ``source``. That of a scenario is blue's, at the opening positions."""
    loaded = load_source(source, **table)
    return opening_problem(loaded) if isinstance(loaded, Scenario) else loaded


def describe(source: Scenario | AllocationProblem) -> str:
    """Say what was read: the shooters, missiles and targets, and where the values came from."""
    problem = load_problem(source)
    return (
        f"Read {len(problem.shooters)} shooters, {problem.missiles} missiles, {len(problem.targets)} targets"
    )


def _is_scenario(text: str, file: str) -> bool:
    if _SCENARIO_KEY.search(text) and not file.lower().endswith((".csv", ".tsv")):
        return True
    return is_tree(text, file) and not _MATRIX_KEY.search(text)
