"""FCQIEA, the four-chain quantum-inspired evolutionary algorithm of Zhang et al. 2014."""

from functools import partial

from solvers.core.protocol import Method
from solvers.evolution.chains import ADDITIONS, ChainParameters, ChainSolver

PAPER = ChainParameters(step=0.015)  # Section 5.2

METHOD = Method(partial(ChainSolver, 4), {"paper": PAPER, "tuned": PAPER.updated(ADDITIONS)})
