import numpy as np
import pytest

from solvers.additions.for_shang import Qicca
from solvers.core.errors import SettingError
from solvers.core.multiobjective import MultiProblem
from solvers.papers.shang_2013 import selection
from solvers.presets import qicca_parameters
from solvers.tracking import track

LOWER, UPPER = np.array([-3.0, 2, 7]), np.array([5.0, 2.5, 7])

presets = pytest.mark.parametrize("preset", ["paper", "tuned"])
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def bowls(x):
    return np.column_stack([(x**2).sum(axis=1), ((x - 2) ** 2).sum(axis=1)])


def solver(preset, seed=0, **settings):
    return Qicca(qicca_parameters(preset, {"population": 8, **settings}), np.random.default_rng(seed))


def recorded(objectives, batches):
    return MultiProblem(lambda x: batches.append(x.copy()) or objectives(x), LOWER, UPPER)


@presets
def test_same_seed_gives_the_same_fronts(preset):
    def last(seed):
        run = track("fda4", preset=preset, settings={"population": 8}, seed=seed, evaluations=900, moments=3)
        return run.moments[-1].front.x.tolist()

    assert last(1) == last(1) != last(2)


@presets
@pytest.mark.parametrize("budget", [1, 2, 17, 333])
def test_budget_is_spent_exactly_and_bounds_hold(preset, budget):
    batches, search = [], solver(preset)
    for moment in range(1, 5):
        front = search.advance(recorded(lambda x, shift=moment: bowls(x - 2 * shift), batches), budget)
        tried = np.concatenate(batches)
        assert len(tried) == search.evaluations == moment * budget
        assert ((tried >= LOWER) & (tried <= UPPER)).all()
        np.testing.assert_array_equal(front.objectives, bowls(front.x - 2 * moment))


@presets
def test_undefined_points_never_reach_the_front(preset):
    problem = MultiProblem(lambda x: np.where(x[:, :1] < 4.8, np.nan, bowls(x)), LOWER, UPPER)
    front = solver(preset).advance(problem, 1500)
    assert len(front.x)
    assert (front.x[:, 0] >= 4.8).all()


@presets
@pytest.mark.parametrize("objectives", [2, 3])
def test_nan_and_flat_objectives_are_survived(preset, objectives):
    search = solver(preset)
    for value, size in [(np.nan, 0), (1.0, 1), (np.inf, 0), (0.0, 1)]:
        problem = MultiProblem(lambda x, value=value: np.full((len(x), objectives), value), LOWER, UPPER)
        assert len(search.advance(problem, 400).x) == size


def test_a_printed_clone_differs_from_its_parent_in_one_variable_at_most():
    batches = []
    solver("paper").advance(recorded(bowls, batches), 200)
    parents, clones = batches[:2]
    assert len(clones) == 2 * 8 * 6
    assert set((clones[:, None] != parents).sum(axis=2).min(axis=1)) == {0, 1}


@pytest.mark.parametrize(("threshold", "sizes"), [(1e9, [16, 96, 5, 96]), (0, [16, 96, 96, 5])])
def test_populations_cooperate_only_when_their_u_measures_are_close(threshold, sizes):
    batches = []
    solver("paper", threshold=threshold, offspring=5).advance(recorded(bowls, batches), sum(sizes))
    assert [len(batch) for batch in batches] == sizes


def test_competition_keeps_the_population_with_the_smaller_u_measure(monkeypatch):
    compared = []
    monkeypatch.setattr(selection, "u_measure", lambda front, _: compared.append(front) or -len(compared))
    search = solver("paper", clones=1)
    problem = MultiProblem(lambda x: np.column_stack([x[:, 0], -x[:, 0]]), LOWER, UPPER)
    front = search.advance(problem, 16 + 16 + 1)
    first, second = (set(each[:, 0]) for each in compared)
    assert len(set(front.objectives[:, 0]) - second) <= 1 < len(first - second)


def test_the_printed_method_converges_on_fda1():
    assert track("fda1", preset="paper", settings={"population": 20}, evaluations=60_000, moments=1).igd < 0.1


def test_tuned_follows_fda1_and_prediction_helps():
    with_it, without = (track("fda1", evaluations=8000, moments=8, settings={"predict": on}) for on in (1, 0))
    assert with_it.moments[-1].scores["igd"] < min(0.05, without.moments[-1].scores["igd"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"preset": "tunes"}, "did you mean 'tuned'"),
        ({"settings": {"clone": 2}}, "did you mean 'clones'"),
        ({"settings": {"final_step": 0}}, "final_step"),
        ({"evaluations": 3}, "an evaluation for each"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_settings_are_refused(options, cause):
    with pytest.raises(SettingError, match=cause):
        track("fda1", **options)
