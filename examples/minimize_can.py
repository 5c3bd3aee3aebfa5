"""Use ADCQGA as a general optimiser: the can that holds a litre with the least metal."""

import numpy as np

import skyalloc


def area(x):
    radius, height = x.T
    return 2 * np.pi * radius * (radius + height)


def missing_volume(x):
    radius, height = x.T
    return 1000 - np.pi * radius**2 * height


result = skyalloc.minimize(area, [(1, 20), (1, 40)], inequalities=missing_volume, seed=1, evaluations=10_000)
print(f"radius {result.x[0]:.2f} cm, height {result.x[1]:.2f} cm, feasible: {result.feasible}")
