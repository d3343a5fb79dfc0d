"""What the image shows until the real picture is ready."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.formats.cubes import geotiff_and_gdal
from app.gui.image import band_viewer, opening_glimpses
from tests.support.analyst import LEFT, PLAIN, wait_until
from tests.support.scenes import mixed_cube, write_packed_geotiff
from widgets.parts.image.veil import Veil


def test_the_image_follows_a_dragged_vertex_and_foretells_the_result(opened):
    analyst, scatter, image = opened, opened.views.scatter.canvas, opened.views.image.canvas
    found = analyst.run("spice", unmixing="fcls")
    analyst.session.show_layer("fractions")
    analyst.settle()
    analyst.choose(analyst.views.image.colours, "viridis")
    analyst.settle()
    vertex, before = analyst.views.scatter.simplex.vertices[0], image.picture.image.astype(int)
    start, near, end = (analyst.point(scatter, share * vertex.x, share * vertex.y) for share in (1, 0.9, 0.4))
    QTest.mousePress(scatter.viewport(), LEFT, PLAIN, start)
    for place in (near, end):
        QTest.mouseMove(scatter.viewport(), place)
        analyst.settle()
    wait_until(lambda: not np.array_equal(image.picture.image, before), 10)
    foretold = image.picture.image.astype(int)
    assert analyst.session.result is found
    QTest.mouseRelease(scatter.viewport(), LEFT, PLAIN, end)
    exports = [analyst.window.commands[name] for name in ("export", "report", "figure", "save_recipe")]
    assert not any(each.isEnabled() for each in exports)
    analyst.settle()
    assert all(each.isEnabled() for each in exports)
    assert np.abs(image.picture.image - foretold).mean() < 0.02 * np.abs(image.picture.image - before).mean()
    analyst.command("undo")
    analyst.settle()
    np.testing.assert_array_equal(image.picture.image, before)


def test_a_compressed_scene_fills_in_as_it_opens_and_ends_sharp(analyst, monkeypatch, tmp_path):
    monkeypatch.setattr(geotiff_and_gdal, "KEPT_UNPACKED_FROM", 0)
    monkeypatch.setattr(opening_glimpses, "SLOW_TO_SURVEY", 0)
    monkeypatch.setattr(band_viewer, "SLOW_TO_READ", 0)
    veil, canvas, seen, sizes = analyst.views.image.findChild(Veil), analyst.views.image.canvas, [], []
    analyst.window.workbench.opening.glimpsed.connect(
        lambda picture: seen.append((picture, veil.isVisible())), Qt.ConnectionType.QueuedConnection
    )
    analyst.window.workbench.image.drawn.connect(lambda: sizes.append(canvas.picture.image[:, :, 0].size))
    cube = mixed_cube((160, 192))[0].astype("f4")
    analyst.open(write_packed_geotiff(tmp_path, cube, tiled=True, blockxsize=32, blockysize=32))
    filled = [(picture[:, :, 3] > 0).mean() for picture, is_shown in seen if picture is not None and is_shown]
    assert filled == sorted(filled) and 0 < filled[0] < filled[-1]
    assert sizes == sorted(sizes) and sizes[0] < sizes[-1] == 160 * 192
    assert not veil.isVisible()


@pytest.mark.parametrize("interleave", ["pixel", "band"])
@pytest.mark.first_is_enough
@pytest.mark.long
def test_a_scene_in_strips_is_seen_whole_before_it_is_open(analyst, monkeypatch, tmp_path, interleave):
    monkeypatch.setattr(geotiff_and_gdal, "KEPT_UNPACKED_FROM", 0)
    monkeypatch.setattr(band_viewer, "SLOW_TO_READ", 0)
    veil, seen, hidden = analyst.views.image.findChild(Veil), [], []
    analyst.window.workbench.image.drawn.connect(lambda: hidden.append(veil.isVisible()))
    analyst.window.workbench.opening.glimpsed.connect(
        lambda picture: seen.append((picture, veil.isVisible())), Qt.ConnectionType.QueuedConnection
    )
    analyst.open(write_packed_geotiff(tmp_path, mixed_cube((160, 192))[0].astype("f4"), interleave=interleave))
    picture, is_shown = seen[0]
    assert is_shown and picture[:, :, 3].all() and np.ptp(picture[:, :, 0]) > 100
    assert len(hidden) > 2 and not any(hidden[1:])
    assert not veil.isVisible()


def test_a_file_that_fails_midway_leaves_no_picture_behind(analyst, monkeypatch, tmp_path):
    monkeypatch.setattr(geotiff_and_gdal, "KEPT_UNPACKED_FROM", 0)
    monkeypatch.setattr(opening_glimpses, "SLOW_TO_SURVEY", 0)
    path = write_packed_geotiff(
        tmp_path, mixed_cube((160, 64))[0].astype("f4"), tiled=True, blockxsize=32, blockysize=32
    )
    path.write_bytes(path.read_bytes()[: round(0.7 * path.stat().st_size)])
    analyst.open(path)
    assert len(analyst.errors) == 1 and path.name in analyst.errors[0]
    assert not analyst.views.image.findChild(Veil).isVisible()
