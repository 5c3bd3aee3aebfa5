"""Load a plan that a user wrote, or that ``allocate --json`` printed."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from allocation.formats.blocks.tree import is_tree, open_tree
from allocation.formats.plan_shots import PlanEntry, table_shots, tree_shots
from allocation.formats.rules import FaultList, NameIndex
from allocation.problem import AllocationProblem, Plan
from userfiles.tables.data_files import first_table, read_data
from userfiles.tables.table import Table


def load_plan(path: str | Path, problem: AllocationProblem) -> Plan:
    """Read a plan for ``problem`` from CSV, JSON or a workbook. Missiles that it does not mention are held.

    It may break the limits at targets, which scoring reports, but cannot fire missiles that do not exist.
    """
    data, file = read_data(path), str(path)
    if isinstance(data, str) and is_tree(data, file):
        tree, faults = open_tree(data, file)
        return tree_plan(tree, problem, faults)
    return table_plan(first_table(data, file), problem, FaultList(file))


def tree_plan(tree: Any, problem: AllocationProblem, faults: FaultList) -> Plan:
    """Return the plan in a list of shots, or in a mapping from shooters to their targets."""
    return _plan(tree_shots(tree, faults), problem, faults)


def table_plan(table: Table, problem: AllocationProblem, faults: FaultList) -> Plan:
    """Return the plan in a table of shots, or in a grid of missile counts."""
    return _plan(table_shots(table, *_indexes(problem), faults), problem, faults)


def _indexes(problem: AllocationProblem) -> tuple[NameIndex, NameIndex]:
    return NameIndex("shooter", problem.shooters), NameIndex("target", problem.targets)


def _plan(listed: Iterable[PlanEntry], problem: AllocationProblem, faults: FaultList) -> Plan:
    shooters, targets = _indexes(problem)
    counts = np.zeros(problem.kill_probability.shape, np.int64)
    fired = np.zeros(len(problem.stock), np.int64)
    overdrawn_at: dict[int, int] = {}
    for shots in listed:
        shooter = shooters.find(shots.shooter, shots.line, faults)
        target = targets.find(shots.target, shots.line, faults) if shots.target else None
        if shooter is not None and target is not None and not math.isnan(shots.missiles):
            counts[shooter, target] += int(shots.missiles)
            fired[shooter] += int(shots.missiles)
            if fired[shooter] > problem.stock[shooter]:
                overdrawn_at.setdefault(shooter, shots.line)
    for shooter, line in overdrawn_at.items():
        name, stock = problem.shooters[shooter], problem.stock[shooter]
        faults.add(f"{name} fires {fired[shooter]} in all, but its stock of missiles is {stock}", line)
    faults.raise_if_any()
    return problem.plan_from_counts(counts)
