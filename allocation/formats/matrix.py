"""A matrix as it was read, before its parts are checked against one another."""

from dataclasses import dataclass, field

import numpy as np

from allocation.formats.rules import Findings, Quantity
from allocation.problem import AllocationProblem
from solvers.core.problem import Array


@dataclass
class Matrix:
    """``numbers`` holds whichever values, stocks and limits were given, and ``lines`` says where."""

    probability: Array
    shooters: tuple[str, ...] | None = None
    targets: tuple[str, ...] | None = None
    numbers: dict[Quantity, Array] = field(default_factory=dict)
    lines: dict[Quantity, int | None] = field(default_factory=dict)
    salvo: int | None = None

    @property
    def shooter_names(self) -> tuple[str, ...]:
        """The shooters' names: W1, W2, ... if the file gave none."""
        return self.shooters or tuple(f"W{row + 1}" for row in range(self.probability.shape[0]))

    @property
    def target_names(self) -> tuple[str, ...]:
        """The targets' names: T1, T2, ... if the file gave none."""
        return self.targets or tuple(f"T{column + 1}" for column in range(self.probability.shape[1]))

    def problem(self, findings: Findings) -> AllocationProblem:
        """Return the problem, or raise every fault found in the file."""
        shooters, targets = self.probability.shape
        stock = self.numbers.get("missiles", np.ones(shooters))
        least, most = self.numbers.get("min_shots", np.zeros(targets)), self.numbers.get("max_shots")
        findings.check_size(shooters, targets, np.nansum(stock))
        if "value" not in self.numbers:
            findings.add("found no target values; add a 'value' row or key, or name a file with --values")
        for target in np.flatnonzero(least > most) if most is not None else ():
            name = self.target_names[target]
            findings.add(f"min_shots is above max_shots for {name}", self.lines.get("min_shots"))
        findings.settle()
        return AllocationProblem.build(
            self.probability,
            self.numbers["value"],
            stock,
            min_shots=least,
            max_shots=most,
            shooters=self.shooters,
            targets=self.targets,
            salvo=self.salvo,
        )
