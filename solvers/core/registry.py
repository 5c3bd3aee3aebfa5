"""The solvers by name. Their code is imported only when one is used."""

from typing import NamedTuple

from solvers.core.errors import SettingError
from solvers.core.plugins import installed, is_plugin, load_plugin
from solvers.core.protocol import Method
from solvers.libraries.packages import class_of, is_pymoo_algorithm, is_sampler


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
    """Return a bundled solver, or a plug-in that is a ``Method`` or a pymoo algorithm."""
    if name in SOLVERS:
        from solvers.presets import METHODS

        return METHODS[name]
    if not is_plugin(name):
        raise SettingError.unknown("solver", name, [*SOLVERS, *installed()])
    return as_method(load_plugin(name), name)


def as_method(found: object, name: str = "") -> Method:
    """Return a ``Method`` as it is, or a pymoo algorithm as one. ``name`` is for the refusal of all else."""
    if isinstance(found, Method):
        return found
    if is_pymoo_algorithm(found):
        from solvers.libraries.pymoo_solver import pymoo_method

        return pymoo_method(found)
    name = name or getattr(found, "__name__", class_of(found).__name__)
    if is_sampler(found):
        raise SettingError(f"'{name}' samples a QUBO, so it can allocate, but is no general solver")
    raise SettingError(
        f"plug-in '{name}' must be a skyalloc.Method to serve as a general solver, or else a pymoo algorithm"
    )
