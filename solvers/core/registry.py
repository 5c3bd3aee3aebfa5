"""The solvers by name. Their code is imported only when one is used."""

from typing import NamedTuple

from solvers.core.errors import SettingError
from solvers.core.plugins import installed, is_plugin, load_plugin
from solvers.core.protocol import Method


class Entry(NamedTuple):
    """One line about a bundled solver."""

    summary: str


SOLVERS = {
    "adcqga": Entry("Adaptive double-chain quantum genetic algorithm (Kong 2015)"),
    "dcqga": Entry("Double-chain quantum genetic algorithm (Kong 2015)"),
    "ga": Entry("Genetic algorithm with tournaments and elitism"),
    "random": Entry("Uniform sampling: the control"),
    "fcqiea": Entry("Four-chain quantum-inspired evolutionary algorithm (Zhang 2014)"),
    "tcqiea": Entry("The three-chain (Bloch sphere) form of FCQIEA (Zhang 2014)"),
    "qea": Entry("Binary quantum-inspired evolutionary algorithm (Zhang 2014)"),
    "hrcqea": Entry("Hybrid real-coded quantum evolutionary algorithm (Hossain)"),
    "sp-qpso": Entry("Shuffled complexes with quantum particle swarms (Fatemeh 2018)"),
    "qpso": Entry("Quantum-behaved particle swarm (Fatemeh 2018)"),
    "sp-uci": Entry("Shuffled complex evolution with principal components (Fatemeh 2018)"),
}


def find_method(name: str) -> Method:
    """Return a bundled solver, or a plug-in that is a ``Method``."""
    if name in SOLVERS:
        from solvers.presets import METHODS

        return METHODS[name]
    if not is_plugin(name):
        raise SettingError.unknown("solver", name, [*SOLVERS, *installed()])
    method = load_plugin(name)
    if not isinstance(method, Method):
        raise SettingError(f"plug-in '{name}' must be a skyalloc.Method to serve as a general solver")
    return method
