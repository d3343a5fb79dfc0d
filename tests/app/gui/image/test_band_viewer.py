import numpy as np
import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtTest import QTest
from rasterio.warp import transform

from tests.support.analyst import wait_until
from tests.support.scenes import mixed_cube


def test_zooming_in_shows_every_pixel_of_a_large_scene(analyst, tmp_path):
    values = np.full((1500, 1600, 1), 100, np.uint8)
    values[:200], values[-200:], values[701, 801] = 1, 200, 200
    np.save(tmp_path / "large.npy", values)
    analyst.open(tmp_path / "large.npy")
    canvas = analyst.views.image.canvas
    assert canvas.picture.image.shape[:2] == (750, 800)
    canvas.look_at(QRectF(790, 690, 20, 20))
    wait_until(lambda: canvas.picture.detail)
    seen = canvas.viewport().grab().toImage()
    greys = [seen.pixelColor(analyst.point(canvas, col + 0.5, 701.5)).red() for col in (800, 801, 802)]
    assert greys == pytest.approx([127, 255, 127], abs=2)
    canvas.fit()
    wait_until(lambda: canvas.picture.detail is None)


def test_arrow_keys_move_the_clicked_pixel(analyst, small_cube):
    analyst.open(small_cube)
    analyst.click_pixel(5, 25)
    QTest.keyClick(analyst.views.image.canvas, Qt.Key.Key_Down)
    QTest.keyClick(analyst.views.image.canvas, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert analyst.session.picked == (6, 29)


def test_the_viewer_the_readout_and_the_spectrum(analyst, small_cube):
    analyst.open(small_cube)
    image, cube = analyst.views.image, mixed_cube()[0].astype(np.float32)
    analyst.choose(image.stretch, "full")
    QTest.keyClick(image.slider, Qt.Key.Key_End)
    analyst.click_pixel(20, 3)
    band = cube[:, :, 39]
    assert (image.band_label.text(), image.display.colours) == ("2350 nm", "grey")
    np.testing.assert_allclose(image.canvas.picture.image[:, :, 0], 255 * (band - band.min()) / np.ptp(band), atol=1.6)
    assert float(image.colour_bar.labels[-1]) == pytest.approx(band.max(), abs=0.001)
    (east,), (north,) = transform("EPSG:32633", "EPSG:4326", [368035], [5805795])
    assert analyst.window.status.readout.text() == f"row 20, col 3 · {north:.5f}° N {east:.5f}° E · {band[20, 3]:.5g}"
    drawn = analyst.views.spectra.drawn["picked"]
    np.testing.assert_array_equal(drawn, np.where(np.isin(np.arange(40), (10, 11)), np.nan, cube[20, 3]))
