from dataclasses import replace

import numpy as np
import pytest

from algorithms import tiles
from algorithms.endmembers.extractors import extremes
from algorithms.endmembers.extractors.iea import iea
from algorithms.endmembers.extractors.sketch import Sketch
from algorithms.endmembers.extractors.spa import spa
from algorithms.tiles import Tiles

ROWS, COLS, BANDS = 400, 60, 50


@pytest.fixture
def cube(monkeypatch):
    """Five materials, and a border without data."""
    monkeypatch.setattr(extremes, "VALUES_HELD", 400 * BANDS)
    monkeypatch.setattr(tiles, "LARGE_SCENE", 0)
    random = np.random.default_rng(0)
    values = random.dirichlet(np.ones(5), (ROWS, COLS)) @ random.random((5, BANDS))
    values[:, :5] = np.nan
    return (values + random.normal(0, 0.002, values.shape)).astype(np.float32)


def picked(method, scene, count):
    return [pick.positions for pick in list(method(scene, count))[-1]]


@pytest.mark.parametrize("method", [spa, iea])
@pytest.mark.parametrize(("scale", "spike"), [(1, 0.9), (1e4, 50), (1, 1e25), (1e-25, 0.9)])
def test_the_picks_are_those_of_reading_every_row(method, scale, spike, cube, monkeypatch):
    cube[101, 30, 7] = spike
    scene = Tiles.of(cube * np.float32(scale))
    count = 1 if spike > 1e9 else 8  # from such a spike, all other pixels are equally far
    sketched = picked(method, scene, count)
    monkeypatch.setattr(tiles, "LARGE_SCENE", np.inf)
    assert sketched == picked(method, scene, count)


@pytest.mark.parametrize("method", [spa, iea])
def test_equal_pixels_are_taken_in_the_same_order_however_the_rows_are_read(method, cube, monkeypatch):
    scene = Tiles.of(np.vstack([cube[:200], cube[:200]]))
    sketched = picked(method, scene, 5)
    monkeypatch.setattr(tiles, "LARGE_SCENE", np.inf)
    assert sketched == picked(method, scene, 5)


def test_the_materials_take_little_more_than_one_reading(cube):
    whole, rows_read = Tiles.of(cube), []
    picked(iea, replace(whole, read=lambda rows: rows_read.extend(range(ROWS)[rows]) or whole.read(rows)), 5)
    assert len(rows_read) < 1.7 * ROWS


def test_no_pixel_lies_beyond_its_rows_bound(cube):
    cube[::7, 20] += np.random.default_rng(1).normal(0, 0.1, cube[::7, 20].shape)
    sketch, pixels = Sketch.of(Tiles.of(cube)), cube[:, 5:].astype(float)
    np.testing.assert_allclose(sketch.mean, pixels.mean(axis=(0, 1)), rtol=1e-5)
    ends = pixels[[0, 7], 15]
    basis = np.linalg.qr(ends.T)[0].T
    from_span = np.linalg.norm(pixels - pixels @ basis.T @ basis, axis=2).max(axis=1)
    assert (from_span <= sketch.reach_from_span(basis)).all()
    edge = ends[1] - ends[0]
    nearest = ends[0] + np.clip((pixels - ends[0]) @ edge / (edge @ edge), 0, 1)[..., None] * edge
    assert (np.linalg.norm(pixels - nearest, axis=2).max(axis=1) <= sketch.reach_from_simplex(ends)).all()
