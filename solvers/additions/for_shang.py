"""QICCA with its additions: an archive, exchange of variables, and prediction of the front's next move."""

import numpy as np
from pydantic import Field

from solvers.core.multiobjective import MultiProblem, Points
from solvers.core.problem import Array
from solvers.papers.shang_2013.qicca import PrintedParameters, PrintedQicca


class QiccaParameters(PrintedParameters):
    archive: int = Field(0, ge=0, le=5000, description="Addition: keep a front of this size from all points")
    exchange: float = Field(0, ge=0, le=1, description="Addition: share of clones that swap in variables")
    predict: bool = Field(False, description="Addition: after a change, also try repeating the last move")


def exchange(clones: Array, pool: Array, rng: np.random.Generator) -> Array:
    """Give each clone about half the variables of a random point of ``pool``."""
    donors = pool[rng.integers(len(pool), size=len(clones))]
    return np.where(rng.random(clones.shape) < 0.5, donors, clones)


class Qicca(PrintedQicca):
    parameters: QiccaParameters
    _centres: tuple[Array, ...] = ()

    def advance(self, problem: MultiProblem, evaluations: int, start: Array | None = None) -> Points:
        self._archive: Points | None = None
        if start is not None:
            self._centres = ()
        front = super().advance(problem, evaluations, start)
        if len(front.x):
            self._centres = (*self._centres[-1:], np.median(front.x, axis=0))
            if self.parameters.archive:
                self.carried = [front.x[0::2], front.x[1::2]]
        return front

    def first_antibodies(self) -> list[Array]:
        first, second = super().first_antibodies()
        if self.parameters.predict and len(self._centres) == 2:
            second = second + (self._centres[1] - self._centres[0])
        return [first, second]

    def front(self) -> Points:
        return super().front() if self._archive is None else self._archive

    def score(self, *batches: Array) -> list[Points]:
        scored = super().score(*batches)
        if self.parameters.archive:
            pool = Points.join(*scored) if self._archive is None else self._archive.join(*scored)
            self._archive = self.selection.select(pool, self.parameters.archive)
        return scored

    def proliferate(self, x: Array) -> Array:
        clones = super().proliferate(x)
        if self.parameters.exchange:
            chosen = self.rng.random(len(clones)) < self.parameters.exchange
            clones[chosen] = exchange(clones[chosen], self.front().x, self.rng)
        return clones
