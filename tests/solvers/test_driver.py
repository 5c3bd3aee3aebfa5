import threading
from dataclasses import replace

import numpy as np
import pytest

from solvers.additions.finish import local_finish
from solvers.core import jit
from solvers.core.errors import SettingError, SolverError
from solvers.core.problem import Problem
from solvers.core.protocol import Method, StagedSolver, Task
from solvers.core.solve import solve
from solvers.problems import find_problem


def scripted(*batches):
    class Script:
        def __init__(self, task, parameters, rng):
            self.left = list(batches)

        def ask(self):
            return np.array(self.left.pop(0), dtype=float)

        def tell(self, scored):
            pass

    return Method(Script)


def line(**changes):
    return Problem(**{"objective": lambda x: x[:, 0], "lower": [0], "upper": [10], **changes})


def test_feasible_ranks_before_infeasible_and_nan_last():
    problem = line(objective=lambda x: np.where(x[:, 0] == 9, np.nan, x[:, 0]), inequalities=lambda x: 5 - x)
    result = solve(problem, scripted([[9]], [[1], [3]], [[8], [6], [4]]), evaluations=6)
    assert (result.x.tolist(), result.feasible) == ([6], True)
    assert [entry[:3] for entry in result.history] == [(1, np.inf, np.inf), (3, 3, 2), (6, 6, 0)]


def test_the_last_batch_is_cut_to_the_budget():
    result = solve(line(), scripted([[5], [4]], [[3], [0]]), evaluations=3)
    assert (result.objective, result.evaluations) == (3, 3)


def test_generations_and_time_stop_a_run():
    assert solve(line(), "random", settings={"generations": "3"}).evaluations == 180
    assert solve(line(), "random", evaluations=10**9, time_limit=1e-9).evaluations == 1


@pytest.mark.parametrize("batch", [[[np.nan]], [[1, 2]], [1]])
def test_a_malformed_batch_is_the_solvers_fault(batch):
    with pytest.raises(SolverError, match="ask"):
        solve(line(), scripted(batch))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"solver": "adcqa"}, "did you mean 'adcqga'"),
        ({"preset": "tune"}, "did you mean 'tuned'"),
        ({"settings": {"populaton": 3}}, "did you mean 'population'"),
        ({"settings": {"population": "many"}}, "population=many"),
        ({"evaluations": 0}, "at least 1"),
        ({"time_limit": float("nan")}, "above 0"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_settings_are_named(arguments, message):
    with pytest.raises(SettingError, match=message):
        solve(line(), **arguments)


@pytest.mark.parametrize("name", ["g05", "g07", "g13", "spring"])
def test_tuned_adcqga_reaches_the_best_known_value(name):
    benchmark = find_problem(name)
    result = solve(benchmark.problem, evaluations=100_000)
    assert result.feasible
    assert result.objective == pytest.approx(benchmark.best_known, rel=1e-6)


def test_the_population_follows_an_equality_only_with_the_shrinking_tolerance():
    benchmark = find_problem("g15")
    plain = {"finish": False, "restarts": 0}
    loose, tight = (
        solve(benchmark.problem, evaluations=80_000, settings={**plain, "shrink_tolerance": on})
        for on in (True, False)
    )
    assert loose.feasible
    assert loose.objective < benchmark.best_known + 1e-2
    assert not tight.feasible or tight.objective > benchmark.best_known + 1e-2


def test_the_finish_keeps_whole_numbers_and_lands_inside_the_constraints():
    problem = Problem(
        lambda x: x.sum(axis=1),
        [-2, -2, 0],
        [2, 2, 5],
        inequalities=lambda x: (x[:, :2] ** 2).sum(axis=1) - 1,
        integer=np.array([False, False, True]),
    )
    result = solve(problem, evaluations=3000)
    assert result.feasible
    np.testing.assert_allclose(result.x, [-(0.5**0.5), -(0.5**0.5), 0], atol=1e-6)


def test_an_abandoned_finish_leaves_no_thread():
    before = set(threading.enumerate())
    finish = local_finish(Task(np.zeros(2), np.ones(2), np.zeros(2, bool), 100), np.full(2, 0.5), 100)
    assert next(finish).shape == (1, 2)
    (worker,) = set(threading.enumerate()) - before
    finish.close()
    worker.join(30)
    assert not worker.is_alive()


def test_the_ga_learns_where_sampling_does_not():
    bowl = Problem(lambda x: ((x - 1.3) ** 2).sum(axis=1), np.full(8, -5), np.full(8, 5))
    sampled = solve(bowl, "random", evaluations=12_000).objective
    for preset in ("paper", "tuned"):
        assert solve(bowl, "ga", preset=preset, evaluations=12_000).objective < sampled / 100


def finished(problem, start):
    """Return the best of a local finish alone."""

    class Finish(StagedSolver):
        def __init__(self, task, parameters, rng):
            self.task = task

        def stages(self):
            yield from local_finish(self.task, np.array(start, dtype=float), 1000)
            while True:
                yield np.tile(start, (1000, 1))

    return solve(problem, Method(Finish), evaluations=1000)


@pytest.mark.parametrize("beyond", [np.nan, np.inf, 50.0])
def test_the_finish_slides_along_an_edge_where_the_objective_jumps_or_ends(beyond):
    def objective(x):
        return (x[:, 0] - 3) ** 2 + (x[:, 1] - x[:, 0] - 1) ** 2 + np.where(x[:, 0] >= 1.234, beyond, 0)

    result = finished(Problem(objective, [-5, -5], [5, 5]), [-1, -3])
    np.testing.assert_allclose(result.x, [1.234, 2.234], atol=1e-6)


def test_the_finish_survives_an_objective_that_is_undefined_on_a_bound():
    energy = np.arange(6.0)

    @np.errstate(all="ignore")
    def objective(x):
        return (x * (energy + np.log(x))).sum(axis=1)

    problem = Problem(objective, np.zeros(6), np.ones(6), equalities=lambda x: x.sum(axis=1) - 1)
    gibbs = np.exp(-energy) / np.exp(-energy).sum()
    np.testing.assert_allclose(finished(problem, np.full(6, 0.5)).x, gibbs, atol=2e-4)


def test_loading_a_kernel_does_not_use_up_the_time_limit(monkeypatch):
    now, load = [0.0], jit.compiled_in_place

    def load_slowly(part):
        now[0] += 60
        return load(part)

    monkeypatch.setattr("time.perf_counter", lambda: now[0])
    monkeypatch.setattr(jit, "compiled_in_place", load_slowly)
    monkeypatch.setattr(jit, "_kernels", {})
    result = solve(line(), "random", evaluations=500, time_limit=1)
    assert now[0] >= 60 and result.evaluations == 500 and result.seconds < 1


def test_points_of_the_wrong_shape_do_not_reach_a_kernel():
    square = Problem(lambda x: x.sum(axis=1), np.zeros(2), np.ones(2))
    assert square.decode(np.array([[3.0]])).tolist() == [[1, 1]]
    with pytest.raises(ValueError, match="broadcast"):
        square.score(np.zeros((2, 5)))
    with pytest.raises((ValueError, SolverError), match="reshape"):
        solve(replace(square, improve=lambda x: x[:, :1]), settings={"write_back": True}, evaluations=500)
