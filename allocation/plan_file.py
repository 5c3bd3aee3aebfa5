"""Load a plan that a user wrote, or that ``allocate --json`` printed."""

import math
from pathlib import Path

import numpy as np

from allocation.formats.plans import table_shots, tree_shots
from allocation.formats.rules import MAX_BYTES, Findings, Roster
from allocation.formats.tree import is_tree, open_tree
from allocation.problem import AllocationProblem, Plan
from userfiles.csv_reader import parse_table
from userfiles.text import read_text


def load_plan(path: str | Path, problem: AllocationProblem) -> Plan:
    """Read a plan for ``problem`` from CSV or JSON. Missiles that it does not mention are held.

    It may break the limits at targets, which scoring reports, but cannot fire missiles that do not exist.
    """
    text, file = read_text(path, limit=MAX_BYTES), str(path)
    shooters, targets = Roster("shooter", problem.shooters), Roster("target", problem.targets)
    if is_tree(text, file):
        tree, findings = open_tree(text, file)
        listed = tree_shots(tree, findings)
    else:
        findings = Findings(file)
        listed = table_shots(parse_table(text, file), shooters, targets, findings)
    counts = np.zeros(problem.kill_probability.shape, np.int64)
    fired = np.zeros(len(problem.stock), np.int64)
    overdrawn_at: dict[int, int] = {}
    for shots in listed:
        shooter = shooters.find(shots.shooter, shots.line, findings)
        target = targets.find(shots.target, shots.line, findings) if shots.target else None
        if shooter is not None and target is not None and not math.isnan(shots.missiles):
            counts[shooter, target] += int(shots.missiles)
            fired[shooter] += int(shots.missiles)
            if fired[shooter] > problem.stock[shooter]:
                overdrawn_at.setdefault(shooter, shots.line)
    for shooter, line in overdrawn_at.items():
        name, stock = problem.shooters[shooter], problem.stock[shooter]
        findings.add(f"{name} fires {fired[shooter]} in all, but its stock of missiles is {stock}", line)
    findings.settle()
    return problem.plan_from_counts(counts)
