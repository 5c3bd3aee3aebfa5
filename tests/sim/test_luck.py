import numpy as np
import pytest

from sim.engine.luck import luck


@pytest.mark.parametrize("seed", [0, 1, 2**31 - 1, 2**32, 2**64 + 5, 2**128 - 1, 2**128, 3**200, np.int64(7)])
def test_a_draw_is_numpys_own(seed):
    for target, shot in np.random.default_rng(0).integers(0, [2000, 50], (100, 2)).tolist():
        for number, side in enumerate(("blue", "red"), start=1):
            sequence = np.random.SeedSequence(seed, spawn_key=(2, number, target, shot))
            assert luck(seed, side, target, shot) == np.random.default_rng(sequence).random()
