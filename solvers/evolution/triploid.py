"""The operators of HRCQEA on real-coded triploid chromosomes (Hossain, Section 4.1).

An allele is a real variable with a Q-bit (Eq. 4). The Q-bit is held as the complex number
alpha + i beta, which keeps a tiny alpha exact where an angle near pi/2 would round it away.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.core.problem import Array, Indices

Qubits = NDArray[np.complex128]


def qubits_from(alpha: Array) -> Qubits:
    """Complete each alpha with beta = sqrt(1 - alpha^2), as Eqs. 16 and 21-23 do."""
    return alpha + 1j * np.sqrt(np.maximum(1 - alpha * alpha, 0.0))


def displacement(uniforms: Array) -> Array:
    """Eq. 10, from delta uniform numbers along the last axis. For delta = 12 it is close to N(0, 1)."""
    return uniforms.sum(axis=-1) - uniforms.shape[-1] / 2


def reflect(x: Array, lower: Array, upper: Array) -> Array:
    """Eq. 13, with its repeats in closed form. A value inside its bounds is not touched."""
    outside = (x < lower) | (x > upper)
    if not outside.any():
        return x
    width = upper - lower
    folded = (x - lower) % np.where(width > 0, 2 * width, 1.0)
    return np.where(outside, upper - np.abs(folded - width) * (width > 0), x)


def rotation_angle(x: Array, swarm_best: Array, learning: float) -> Array:
    """Eq. 15. Its first term is 0: under hill-climbing selection a particle is always at its own best."""
    return learning * (swarm_best - x)


def update_qubits(qubits: Qubits, failures: Indices, theta: Array, patience: int) -> Qubits:
    """Rotate by Eq. 14 after up to ``patience`` failures in a row, and shrink by Eq. 16 after more."""
    shrunk = qubits_from(qubits.real / (failures // 5 + 1))
    return np.where(failures > patience, shrunk, qubits * np.exp(1j * theta * (failures > 0)))


def multiple_gene_count(size: int, progress: float) -> int:
    """Eq. 18, rounded up as its text says."""
    return max(math.ceil(size / 4 * (1 - progress)), 1)


def arithmetic_crossover(own: Array, partner: Array, shares: Array) -> Array:
    """Return both offspring of Eqs. 21-23, the first of every parent and then the second."""
    average = (own + partner) / 2
    return np.vstack((shares * own + (1 - shares) * average, (1 - shares) * own + shares * average))
