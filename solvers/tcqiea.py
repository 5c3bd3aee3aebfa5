"""TCQIEA, the three-chain (Bloch sphere) algorithm that Zhang et al. 2014 extend."""

from functools import partial

from solvers.core.protocol import Method
from solvers.evolution.chains import ADDITIONS, ChainParameters, ChainSolver

PAPER = ChainParameters(step=0.01)  # Section 5.2

METHOD = Method(partial(ChainSolver, 3), {"paper": PAPER, "tuned": PAPER.updated(ADDITIONS)})
