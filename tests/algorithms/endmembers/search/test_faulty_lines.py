import numpy as np
import pytest

from algorithms.endmembers.search.faulty_lines import without_faulty_lines
from algorithms.simulation.mixtures import patchy_fractions
from algorithms.tiles import Tiles
from app.formats.cubes.opening import open_scene
from tests.support.real_data import real

COUNTS = np.array([[75, 57, 50, 70, 50, 33], [80, 64, 64, 55, 62, 50], [72, 52, 47, 45, 35, 25]])
"""Six broad bands with the air's offset, in which all ground has nearly one shape."""


def faulty_in(cube, share=1.0, seed=0):
    rows, cols, bands = cube.shape
    positions = np.flatnonzero(np.random.default_rng(seed).random(rows * cols) < share)
    found = without_faulty_lines(cube.reshape(-1, bands)[positions], positions, Tiles.of(cube))
    return found.faulty_rows.tolist(), found.faulty_cols.tolist()


def farmland():
    random = np.random.default_rng(1)
    return (patchy_fractions((80, 90), 3, random) @ COUNTS).reshape(80, 90, 6) + random.normal(0, 1, (80, 90, 6))


@pytest.mark.parametrize("road", [1.5 * COUNTS.mean(axis=0), [70, 52, 40, 140, 60, 30]], ids=["concrete", "hedge"])
def test_a_straight_feature_in_broad_bands_is_no_fault(road):
    cube = farmland()
    cube[33], cube[:, 60] = (road + np.random.default_rng(2).normal(0, 1, (size, 6)) for size in (90, 80))
    assert faulty_in(cube) == ([], [])


@pytest.mark.parametrize(("bands", "gain"), [(slice(None), 1.5), (slice(None), 0.0), (3, 0.0), (3, 2.5)])
def test_a_line_with_the_wrong_gain_is_a_fault(bands, gain):
    cube = farmland()
    cube[33, :, bands] *= gain
    cube[:, 60, bands] *= gain
    assert faulty_in(cube) == ([33], [60])


def test_the_roads_of_taizhou_are_no_faults():
    cube = open_scene(str(real("taizhou/2003TM"))).read(slice(None))
    assert [faulty_in(cube, 0.08, seed) for seed in range(10)] == [([], [])] * 10
