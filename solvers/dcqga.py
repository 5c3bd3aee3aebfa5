"""DCQGA, the double-chain quantum genetic algorithm (Kong, Li and Shen 2015, section 2)."""

import numpy as np

from solvers.core.protocol import Method, Stages
from solvers.double_chain.operators import mutate
from solvers.double_chain.parameters import TUNED, TUNED_FOR_LABELS, DoubleChainParameters
from solvers.double_chain.search import DoubleChainSearch


class Dcqga(DoubleChainSearch):
    """One rotation (Eq. 12) and a mutation at a fixed rate, as in the paper's Fig. 1."""

    def evolve(self) -> Stages:
        yield from self.rotation(np.ones(len(self.angles), dtype=bool))
        trial = self.angles.copy()
        yield from self.rescore(trial, mutate(trial, self.parameters.mutation, self.rng))


_PAPER = DoubleChainParameters()
METHOD = Method(
    Dcqga,
    {"paper": _PAPER, "tuned": _PAPER.updated(TUNED)},
    categorical_presets={"tuned": _PAPER.updated(TUNED_FOR_LABELS)},
)
