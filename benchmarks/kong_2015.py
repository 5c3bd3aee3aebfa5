"""Check Table 1 and Section 5 of Kong 2015 as the paper does: the best of 50 runs, counted in generations."""

from functools import partial

import numpy as np
from paper_tables import UNLIMITED, Rows, print_tables, shown

import skyalloc
from allocation.allocator import Allocator
from solvers.core.driver import Search
from solvers.papers import kong_2015 as kong
from solvers.presets import METHODS
from solvers.problems import find_problem

GENERATIONS = 1000
"""The paper states no limit. Every count that it gives for ADCQGA with these settings is under 450."""

# Table 1, with g02, g03, g08 and g12 negated.
G_CLAIMS = {
    **{"g01": -15, "g02": -0.80352, "g03": -1, "g04": -30665.539, "g05": 5126.4982, "g06": -6961.814},
    **{
        "g07": 24.306,
        "g08": -0.095825,
        "g09": 680.63,
        "g10": 7049.34,
        "g11": 0.75,
        "g12": -1,
        "g13": 0.0539793,
    },
}
# Section 5: ADCQGA, then DCQGA. Our copy lacks two of ADCQGA's values.
DESIGN_CLAIMS = {
    "spring": (0.012665233, 0.012740377),
    "welded-beam-1": (2.3809566, 2.561011),
    "welded-beam-2": ("", 1.730715),
    "speed-reducer": (2992.1845, 3003.1095),
    "three-bar-truss": ("", 264.46634),
}


class RunsInStep:
    """Many runs of the `paper` preset side by side, on its own operators, at a tenth of the time.

    Every array has a first axis of runs. ``check_shortcut`` holds one such run equal to the solver's own.
    """

    def __init__(self, problem, solver, gradient, runs, seed=0):
        self.problem, self.adaptive, self.rng = problem, solver == "adcqga", np.random.default_rng(seed)
        self.parameters = METHODS[solver].preset("paper")
        self.lower, self.width = problem.box[0], np.ptp(problem.box, axis=0)
        real = np.ones(len(self.lower), bool) if problem.integer is None else ~problem.integer
        self.probed = np.flatnonzero(real & (gradient == "derivative"))
        self.rule = kong.StepEvolution()
        shape = (runs, self.parameters.population)
        self.angles = self.rng.uniform(-np.pi, np.pi, (*shape, len(self.lower)))
        self.points, self.scores = self.observe(self.angles)
        self.change = np.full(shape, np.inf)
        self.best, self.best_angles = np.full((runs, 2), np.inf), self.angles[:, 0].copy()
        self.least, self.greatest = np.full((2, runs, 2), np.nan)
        self.save_best(np.arange(runs))

    def score(self, points):
        scored = self.problem.score(points.reshape(-1, len(self.lower)))
        return np.column_stack((scored.objective, scored.violation)).reshape(*points.shape[:-1], 2)

    def observe(self, angles):
        points = self.lower + (1 + np.array(kong.chains(angles))) / 2 * self.width
        scores = self.score(points)
        sine = self.rule.better(scores[1], scores[0])[..., None]
        return np.where(sine, points[1], points[0]), np.where(sine, scores[1], scores[0])

    def update(self, where, angles):
        self.points[where], scores = self.observe(angles)
        self.change[where] = kong.difference(scores, self.scores[where], scores)
        self.angles[where], self.scores[where] = angles, scores

    def save_best(self, runs):
        first = self.rule.order(self.scores[runs])[:, 0]
        bettered = self.rule.better(self.scores[runs, first], self.best[runs])
        leaders = runs[bettered], first[bettered]
        self.best[leaders[0]], self.best_angles[leaders[0]] = self.scores[leaders], self.angles[leaders]
        return bettered

    def rotate(self, runs):
        x, scores, angles = self.points[runs], self.scores[runs], self.angles[runs]
        slopes = self.change[runs][None]
        if len(self.probed):
            slopes = np.repeat(slopes, len(self.lower), axis=0)
            steps = np.where(x - self.lower < self.width / 2, 1e-7, -1e-7) * self.width
            for gene in self.probed:
                probes = x.copy()
                probes[..., gene] += steps[..., gene]
                slopes[gene] = kong.difference(self.score(probes), scores, scores)
        kinds = (scores[..., 1] == 0) | (not self.adaptive)
        factor = np.moveaxis(kong.falloff(slopes, *kong.extremes(slopes, kinds)), 0, -1)
        signs = kong.direction(angles, self.best_angles[runs, None], self.rng.random(angles.shape))
        self.update(runs, angles + self.parameters.step * factor * signs)
        return self.save_best(runs)

    def badness(self):
        feasible = self.scores[..., 1] == 0
        values, kind = (
            kong.fitness(self.scores, feasible),
            (np.indices(feasible.shape)[0], feasible.astype(int)),
        )
        np.fmin.at(self.least, kind, np.where(np.isfinite(values), values, np.nan))
        np.fmax.at(self.greatest, kind, np.where(np.isfinite(values), values, np.nan))
        return kong.falloff(values, self.greatest[kind], self.least[kind])

    def generation(self):
        parameters, everyone = self.parameters, np.arange(len(self.best))
        runs, rotations = everyone, np.zeros((len(everyone), 1))
        most = parameters.max_rotations if self.adaptive else 1
        self.badness()
        for _ in range(most):
            if len(runs):
                rotations[runs] += 1
                runs = runs[~self.rotate(runs)]
        badness, trial = self.badness(), self.angles.copy()
        chance = kong.mutation_probability(badness, parameters.mutation, rotations / most).ravel()
        rows = trial.reshape(len(chance), -1)
        changed = kong.not_gate(rows, chance if self.adaptive else parameters.mutation, self.rng)
        changed = changed.reshape(badness.shape)
        if self.adaptive:
            chance = kong.replacement_probability(badness, parameters.replacement, self.scores[..., 1] == 0)
            replaced = self.rng.random(badness.shape) < chance
            trial[replaced], changed = self.best_angles[replaced.nonzero()[0]], changed | replaced
        if changed.any():
            self.update(changed, trial[changed])
            self.save_best(everyone)


def check_shortcut(problem, solver, gradient, generations=25):
    """Stop unless a single run in step moves exactly as the solver does from the same seed."""
    parameters = METHODS[solver].preset("paper").updated({"gradient": gradient, "generations": generations})
    search = Search(problem, METHODS[solver], parameters, seed=0, evaluations=UNLIMITED)
    search.run()
    single = RunsInStep(problem, solver, gradient, 1)
    for _ in range(generations):
        single.generation()
    if not np.allclose(single.angles[0], search.solver.angles, rtol=0, atol=1e-9):
        raise RuntimeError(f"RunsInStep differs from {solver} with gradient={gradient}")


def best_and_median(name, solver, gradient, runs):
    problem = find_problem(name).problem
    check_shortcut(problem, solver, gradient)
    in_step = RunsInStep(problem, solver, gradient, runs)
    for _ in range(GENERATIONS):
        in_step.generation()
    found = np.where(in_step.best[:, 1] == 0, in_step.best[:, 0], np.inf)
    return shown(found.min()), shown(np.median(found))


def adcqga(gradient: str, runs: int) -> Rows:
    yield ["Problem", "Best known", "Claimed", "Best", "Median"]
    for name, claim in (G_CLAIMS | {name: claims[0] for name, claims in DESIGN_CLAIMS.items()}).items():
        known = shown(find_problem(name).best_known)
        yield [name, known, str(claim), *best_and_median(name, "adcqga", gradient, runs)]


def dcqga(runs: int) -> Rows:
    yield ["Problem", "Claimed", "Best", "Median"]
    for name, (_, claim) in DESIGN_CLAIMS.items():
        yield [name, str(claim), *best_and_median(name, "dcqga", "derivative", runs)]


def allocation(runs: int) -> Rows:
    """Section 6.2. The control samples as many plans as ADCQGA can score."""
    problem = skyalloc.load_problem("paper-5v16")
    yield ["Allocator", "Best", "Median", "Feasible runs"]
    for name in ("adcqga", "dcqga", "ga", "random", "exact"):
        budget = {"random": {"evaluations": 200 * 5 * 60}, "exact": {}}.get(
            name, {"settings": {"generations": 200}}
        )
        seeds = range(1 if name == "exact" else runs)
        plans = [Allocator(name, "paper", **budget).solve(problem, seed) for seed in seeds]
        found = np.array([plan.objective if plan.feasible else np.inf for plan in plans])
        yield [name, shown(found.min()), shown(np.median(found)), np.isfinite(found).sum()]


if __name__ == "__main__":
    tables = {gradient: (partial(adcqga, gradient), 50) for gradient in ("derivative", "difference")}
    print_tables(__doc__, tables | {"dcqga": (dcqga, 50), "allocation": (allocation, 50)})
