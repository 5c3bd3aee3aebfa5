import itertools
import subprocess
import sys

import numpy as np
import pytest

from solvers.core import conformance
from solvers.core.conformance import CHECKS, ConformanceError, check_solver
from solvers.core.driver import Search
from solvers.core.protocol import Method
from solvers.core.registry import SOLVERS, find_method


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize("name", SOLVERS)
def test_every_bundled_solver_conforms(name, preset, check):
    check(find_method(name), preset)


class Sound:
    def __init__(self, task, parameters, rng):
        self.task, self.rng = task, rng

    def ask(self):
        return self.rng.uniform(self.task.lower, self.task.upper, (50, self.task.size))

    def tell(self, scored):
        pass


class OwnSeed(Sound):
    seeds = itertools.count()

    def __init__(self, task, parameters, rng):
        super().__init__(task, parameters, np.random.default_rng(next(self.seeds)))


class Overshoots(Sound):
    def ask(self):
        return super().ask() * 1.1


class Roulette(Sound):
    def tell(self, scored):
        weights = scored.objective.max() - scored.objective
        self.rng.choice(len(weights), p=weights / weights.sum())


class Swaps(Sound):
    def tell(self, scored):
        self.rng.choice(self.task.size, 2, replace=False)


class Normalises(Sound):
    def ask(self):
        width = self.task.upper - self.task.lower
        return self.task.lower + width * ((super().ask() - self.task.lower) / width)


class MovesTheStart(Sound):
    def tell(self, scored):
        if self.task.start is not None:
            self.task.start[:] = scored.x[0]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("solver", "check", "fault"),
    [
        (OwnSeed, conformance.same_seed_same_result, "different points"),
        (Overshoots, conformance.bounds_hold, "outside the box"),
        (Roulette, conformance.survives_nan, "NaN"),
        (Roulette, conformance.survives_flat_objective, "NaN"),
        (Swaps, conformance.handles_one_variable, "ValueError"),
        (Normalises, conformance.handles_zero_width_bounds, "NaN"),
        (MovesTheStart, conformance.handles_warm_start, "task.start"),
    ],
)
def test_a_broken_solver_fails_its_check(solver, check, fault):
    with pytest.raises(ConformanceError, match=fault):
        check(Method(solver), "tuned")


# No solver can overspend or misreport, since the driver counts and judges. So these break the driver.


def test_overspending_fails_the_budget_check(monkeypatch):
    class Generous(Search):
        def __init__(self, *arguments, evaluations, **options):
            super().__init__(*arguments, evaluations=evaluations + 1, **options)

    monkeypatch.setattr(conformance, "Search", Generous)
    with pytest.raises(ConformanceError, match="2 points were scored on a budget of 1"):
        conformance.budget_is_kept(Method(Sound), "tuned")


def test_a_false_claim_fails_the_feasibility_check(monkeypatch):
    monkeypatch.setattr("solvers.core.driver.Result.feasible", True)
    with pytest.raises(ConformanceError, match="passed as feasible"):
        conformance.feasibility_is_honest(Method(Sound), "tuned")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_check_solver_lists_every_failure_in_every_preset():
    check_solver(Method(Sound))
    check_solver("random", "tuned")
    with pytest.raises(ConformanceError) as raised:
        check_solver(Method(Roulette))
    for line in ("survives_nan (paper)", "survives_nan (tuned)", "survives_flat_objective (tuned)"):
        assert line in str(raised.value)
    assert "bounds_hold" not in str(raised.value)


def test_the_suite_needs_no_test_framework():
    code = "import sys, solvers.core.conformance; sys.exit('pytest' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
