import numpy as np

from solvers.evolution.guided_steps import GuidedSteps

ORDER = np.arange(10)


def test_steps_stay_on_the_line_that_the_population_spans():
    rng = np.random.default_rng(0)
    genes = rng.random((10, 1)) * [1, -2, 3]
    moved, taken = GuidedSteps(10, False, rng).propose(genes, ORDER)
    assert np.allclose(np.cross(moved, [1, -2, 3]), 0)
    assert not np.allclose(moved, genes)
    assert taken.any(axis=1).all()


def test_labels_are_copied_from_leaders_and_never_blended():
    genes = np.repeat(np.arange(10.0)[:, None], 8, axis=1)
    moved, _ = GuidedSteps(10, True, np.random.default_rng(0)).propose(genes, ORDER)
    assert (moved != genes).any()
    assert set(moved[moved != genes]) <= {0, 1, 2}
