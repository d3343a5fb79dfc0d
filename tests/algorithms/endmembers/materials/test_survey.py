import numpy as np

from algorithms.endmembers.materials.survey import Surveyor


def surveyed(cube, misfits, starts):
    surveyor = Surveyor(*cube.shape)
    for start in starts:
        surveyor.take(start, cube[start : start + 11].reshape(-1, 3), misfits[start : start + 11].ravel())
    return surveyor.survey()


def test_it_finds_a_block_across_two_tiles_and_is_the_same_in_any_order():
    random = np.random.default_rng(0)
    cube, misfits = random.random((60, 70, 3), np.float32), random.random((60, 70))
    misfits[29:31, 5:7], misfits[3, 3], misfits[50:] = 2, 9, np.nan
    forward, backward = (surveyed(cube, misfits, starts) for starts in (range(0, 60, 10), range(50, -1, -10)))
    assert (forward.suspects.positions[0], forward.blocks, len(forward.ordinary)) == (29 * 70 + 5, 49 * 69, 49 * 69)
    np.testing.assert_array_equal(forward.suspects.pixels[0], cube[29:31, 5:7].reshape(4, 3))
    np.testing.assert_array_equal(forward.ordinary.positions, backward.ordinary.positions)
    np.testing.assert_array_equal(forward.suspects.positions, backward.suspects.positions)
