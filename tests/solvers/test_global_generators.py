import numpy as np

from solvers.libraries.global_generators import seeded_globals


def test_a_nested_block_leaves_the_outer_one_seeded():
    def draw():
        with seeded_globals(np.random.default_rng(1)):
            with seeded_globals(np.random.default_rng(2)):
                pass
            return np.random.default_rng().random()

    assert draw() == draw()
    assert np.random.default_rng().random() != np.random.default_rng().random()
