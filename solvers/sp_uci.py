"""SP-UCI: shuffled complexes that evolve by simplex steps.

Fatemeh et al. 2018 give no detail of it, so the sizes and steps are those of Chu's version. The
complexes move in step, so that each batch holds one trial of every complex that needs one.
"""

import numpy as np

from solvers.core.problem import Array, Indices
from solvers.core.protocol import Method, Stages
from solvers.evolution.complexes import ComplexParameters, ShuffledComplexes
from solvers.evolution.parameters import SHARED_ADDITIONS
from solvers.evolution.population import Members, inside

REFLECTION, CONTRACTION = 1.0, 0.5


def choose_simplices(complexes: int, count: int, rng: np.random.Generator) -> Indices:
    """Draw half the ranks of each complex, in order: the best, and others with triangular weights."""
    arrival = rng.exponential(size=(complexes, count)) / np.arange(count, 0, -1)
    arrival[:, 0] = -1.0
    return np.sort(arrival.argsort(axis=1)[:, : (count + 1) // 2], axis=1)


def simplex_trials(simplices: Array, normals: Array) -> tuple[Array, Array, Array]:
    """Return the reflection, the contraction and the Gaussian fallback of (..., k, n) ranked simplices."""
    centroid, worst = simplices[..., :-1, :].mean(axis=-2), simplices[..., -1, :]
    variance = simplices.var(axis=-2, ddof=1)
    # Adding the mean variance gives a variable on which the simplex has collapsed some spread again.
    spread = np.sqrt(variance + variance.mean(axis=-1, keepdims=True))
    return (
        centroid + REFLECTION * (centroid - worst),
        centroid + CONTRACTION * (worst - centroid),
        centroid + spread * normals,
    )


class SpUci(ShuffledComplexes):
    """With 2n + 1 points a complex, each takes n + 1 steps a shuffle on simplices of n + 1 points."""

    def evolve_complexes(self, members: Members) -> Stages:
        complexes, count, size = self.shape
        for _ in range((count + 1) // 2):
            order = self.rule.order(members.scores)
            ranked = order[np.argsort(order // count, kind="stable")].reshape(complexes, count)
            vertices = np.take_along_axis(ranked, choose_simplices(complexes, count, self.rng), axis=1)
            simplices = self.to_unit(members.points[vertices])
            normals = self.rng.standard_normal((complexes, size))
            *attempts, fallback = self.from_unit(
                inside(np.array(simplex_trials(simplices, normals)), simplices[:, -1])
            )
            yield from self._replace_worst(members, vertices[:, -1], attempts, fallback)

    def _replace_worst(self, members: Members, worst: Indices, attempts: list[Array], last: Array) -> Stages:
        waiting = np.arange(len(worst))
        for points in attempts:
            trials = yield from self.evaluate(points[waiting])
            self.adapt_rule(members.joined(trials))
            waiting = waiting[~self.select(members, worst[waiting], trials)]
            if not len(waiting):
                return
        members[worst[waiting]] = yield from self.evaluate(last[waiting])


PAPER = ComplexParameters(constraints="penalty")  # Table 1
TUNED = PAPER.updated({**SHARED_ADDITIONS, "complexes": 4})
# With hundreds of labels, 2n + 1 points a complex would spend the budget on the first population.
TUNED_CATEGORICAL = TUNED.updated({"complexes": 10, "points": 5, "dimension_check": False})

METHOD = Method(SpUci, {"paper": PAPER, "tuned": TUNED}, {"tuned": TUNED_CATEGORICAL})
