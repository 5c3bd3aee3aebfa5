"""SP-QPSO of Fatemeh et al. 2018: shuffled complexes that evolve as quantum-behaved swarms."""

import numpy as np
from pydantic import Field

from solvers.core.problem import Array
from solvers.core.protocol import Method, Stages, Task
from solvers.evolution.complexes import ComplexParameters, ShuffledComplexes
from solvers.evolution.parameters import SHARED_ADDITIONS
from solvers.evolution.population import Members
from solvers.qpso import SwarmParameters, fly

_SAMPLES_PER_CELL = 20
_FEWEST_SAMPLES = 1000
_LLOYD_ROUNDS = 10


class SpQpsoParameters(ComplexParameters, SwarmParameters):
    iterations: int = Field(default=10, ge=1, description="QPSO iterations between shuffles")
    cvt: bool = Field(default=True, description="Start from a centroidal Voronoi tessellation")


def centroidal_points(count: int, size: int, rng: np.random.Generator) -> Array:
    """Spread points over the unit cube, each near the centroid of its Voronoi cell.

    This is Lloyd's algorithm, with the cells measured by a scrambled Halton sequence.
    """
    # SciPy takes a second to load, which a command that only lists settings should not pay.
    from scipy.cluster.vq import vq
    from scipy.stats.qmc import Halton

    samples = Halton(size, rng=rng).random(max(_SAMPLES_PER_CELL * count, _FEWEST_SAMPLES))
    generators = samples[:count].copy()
    for _ in range(_LLOYD_ROUNDS):
        cell, _ = vq(samples, generators, check_finite=False)
        totals = np.zeros_like(generators)
        np.add.at(totals, cell, samples)
        sizes = np.bincount(cell, minlength=count)[:, None]
        np.divide(totals, sizes, out=generators, where=sizes > 0)
    return generators


class SpQpso(ShuffledComplexes):
    """Each complex is a swarm with its own best point and mean best position."""

    def __init__(self, task: Task, parameters: SpQpsoParameters, rng: np.random.Generator) -> None:
        super().__init__(task, parameters, rng)
        self._parameters = parameters

    def first_points(self, count: int) -> Array:
        if not self._parameters.cvt:
            return self.uniform(count)
        return self.from_unit(centroidal_points(count, self.task.size, self.rng))

    def evolve_complexes(self, members: Members) -> Stages:
        positions = members.points.reshape(self.shape).copy()
        for _ in range(self._parameters.iterations):
            positions = yield from fly(self, self._parameters, positions, members)


PAPER = SpQpsoParameters(constraints="penalty", points=100)  # Table 1
TUNED = PAPER.updated(
    {**SHARED_ADDITIONS, "points": 25, "principal_axes": 0.9, "beta_start": 0.9, "beta_end": 0.4}
)
# Labels have no geometry for a tessellation or a principal axis to find.
TUNED_CATEGORICAL = TUNED.updated({"points": 15, "cvt": False, "dimension_check": False})

METHOD = Method(SpQpso, {"paper": PAPER, "tuned": TUNED}, {"tuned": TUNED_CATEGORICAL})
