import numpy as np

from solvers.additions.differences import DifferentialSteps

ORDER = np.arange(10)


def test_steps_stay_on_the_line_that_the_population_spans():
    rng = np.random.default_rng(0)
    genes = rng.random((10, 1)) * [1, -2, 3]
    moved = DifferentialSteps(10, False, rng).propose(genes, ORDER)
    changed = moved != genes
    along = np.where(changed, (moved - genes) / [1, -2, 3], np.nan)[changed.any(axis=1)]
    assert np.allclose(np.nanmax(along, axis=1), np.nanmin(along, axis=1))
    assert (changed.sum(axis=1) > 1).any()


def test_labels_are_copied_from_leaders_and_never_blended():
    genes = np.repeat(np.arange(10.0)[:, None], 8, axis=1)
    moved = DifferentialSteps(10, True, np.random.default_rng(0)).propose(genes, ORDER)
    assert (moved != genes).any()
    assert set(moved[moved != genes]) <= {0, 1, 2}
