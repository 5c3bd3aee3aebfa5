"""The solvers by name. A solver's module is imported only when it is used."""

import importlib
from typing import NamedTuple

from solvers.core.errors import SettingError
from solvers.core.plugins import installed, is_plugin, load_plugin
from solvers.core.protocol import Method


class Entry(NamedTuple):
    """The module whose ``METHOD`` a name stands for, and one line about it."""

    module: str
    summary: str


SOLVERS = {
    "adcqga": Entry("solvers.adcqga", "Adaptive double-chain quantum genetic algorithm (Kong 2015)"),
    "dcqga": Entry("solvers.dcqga", "Double-chain quantum genetic algorithm (Kong 2015)"),
    "ga": Entry("solvers.ga", "Genetic algorithm with tournaments and elitism"),
    "random": Entry("solvers.random_search", "Uniform sampling: the control"),
    "fcqiea": Entry("solvers.fcqiea", "Four-chain quantum-inspired evolutionary algorithm (Zhang 2014)"),
    "tcqiea": Entry("solvers.tcqiea", "The three-chain (Bloch sphere) form of FCQIEA (Zhang 2014)"),
    "qea": Entry("solvers.qea", "Binary quantum-inspired evolutionary algorithm (Zhang 2014)"),
    "hrcqea": Entry("solvers.hrcqea", "Hybrid real-coded quantum evolutionary algorithm (Hossain)"),
    "sp-qpso": Entry("solvers.sp_qpso", "Shuffled complexes with quantum particle swarms (Fatemeh 2018)"),
    "qpso": Entry("solvers.qpso", "Quantum-behaved particle swarm (Fatemeh 2018)"),
    "sp-uci": Entry("solvers.sp_uci", "Shuffled complex evolution with principal components (Fatemeh 2018)"),
}


def find_method(name: str) -> Method:
    """Return a bundled solver, or a plug-in that is a ``Method``."""
    if name in SOLVERS:
        return importlib.import_module(SOLVERS[name].module).METHOD
    if not is_plugin(name):
        raise SettingError.unknown("solver", name, [*SOLVERS, *installed()])
    method = load_plugin(name)
    if not isinstance(method, Method):
        raise SettingError(f"plug-in '{name}' must be a skyalloc.Method to serve as a general solver")
    return method
