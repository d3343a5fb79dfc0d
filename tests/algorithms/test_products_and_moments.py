from functools import partial

import numpy as np
import pytest

from algorithms import tiles
from algorithms.detection.rx import rx
from algorithms.parallel import WORKERS
from algorithms.products import Products, in_either_order
from algorithms.tiles import Tiles, moments_of, strong_axes
from tests.support.memory import at_most
from tests.support.scenes import mixed_cube


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("precision", [np.float32, np.float64, np.int16])
def test_products_equal_those_of_numpy(order, precision):
    random = np.random.default_rng(0)
    for count, bands, size in zip(
        (0, 1, 2, 5, 12, 24, 25), (3, 1, 7, 188, 50, 9, 30), range(9, 3000, 431), strict=True
    ):
        pixels = np.array(random.uniform(0, 900, (size, bands)), precision, order=order)
        origin, basis = random.uniform(0, 900, bands), random.normal(size=(count, bands))
        products, energy = Products(origin, basis)(in_either_order(pixels), slice(3, -2))
        offsets = pixels[3:-2] - origin
        np.testing.assert_allclose(products, offsets @ basis.T, atol=1e-8)
        np.testing.assert_allclose(energy, (offsets**2).sum(axis=1), rtol=1e-12)


@pytest.mark.parametrize("order", "CF")
def test_a_missing_value_spoils_only_its_own_pixel(order):
    pixels = np.ones((40, 7), order=order)
    pixels[[5, 39], [0, 6]] = np.nan
    products, energy = Products(np.zeros(7), np.ones((3, 7)))(pixels)
    assert np.flatnonzero(np.isnan(energy)).tolist() == [5, 39]
    assert (np.delete(products, [5, 39], axis=0) == 7).all()


@pytest.mark.parametrize("snr_db", [30, 60, 80])
def test_single_precision_keeps_even_the_weakest_variances(snr_db, monkeypatch):
    monkeypatch.setattr(tiles, "LARGE_SCENE", 0)
    cube = mixed_cube((40, 100), bands=60, snr_db=snr_db)[0].astype(np.float32)
    cube[3, 4] = np.nan
    assert strong_axes(Tiles.of(cube)).sums(cube.reshape(-1, 60)) is not None
    expected = np.cov(np.delete(cube.reshape(-1, 60), 304, axis=0).T)
    np.testing.assert_allclose(
        np.linalg.eigvalsh(moments_of(Tiles.of(cube)).covariance), np.linalg.eigvalsh(expected), rtol=1e-3
    )


@pytest.mark.parametrize("spike", ["a value", "a pixel", "a glint", "beyond squaring"])
def test_a_spike_that_the_sample_missed_spoils_nothing(spike, monkeypatch):
    cube = mixed_cube((60, 100), bands=60, snr_db=45)[0].astype(np.float32)
    if spike == "a glint":
        cube[1, 5:8] *= 3000
    else:
        cube[1, 5, 7 if spike == "a value" else slice(None)] = -1e30 if spike == "beyond squaring" else -9999
    scores = rx(cube)
    monkeypatch.setattr(tiles, "LARGE_SCENE", 0)
    assert strong_axes(Tiles.of(cube)) is not None
    np.testing.assert_allclose(moments_of(Tiles.of(cube)).covariance, np.cov(cube.reshape(-1, 60).T), rtol=1e-9)
    np.testing.assert_allclose(rx(cube), scores, rtol=1e-3)


@pytest.mark.parametrize("summary", [tiles.mean_of, partial(tiles.leading_axes, components=2)])
def test_a_summary_keeps_no_tile_alive(summary, monkeypatch):
    monkeypatch.setattr(tiles, "affordable", lambda pixels, bands: 50)
    row = np.random.default_rng(0).random((100, 700), np.float32)
    rows = 100 * WORKERS
    scene = Tiles(rows, *row.shape, lambda some: row + some.start, pixels_per_tile=len(row))
    summary(scene)
    with at_most(megabytes=rows * row.nbytes / 2e6):
        summary(scene)
