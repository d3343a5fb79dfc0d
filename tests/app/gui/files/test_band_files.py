"""Files of one band each become one scene by clicks alone."""

import numpy as np

from tests.app.gui.files.test_questions import choose
from tests.support.band_products import write_band_folder, write_hls
from tests.support.product_files import CUBE, write_raster


def test_bands_chosen_together_or_one_of_them_open_as_one_scene(analyst, new_window, tmp_path):
    files = write_band_folder(tmp_path / "field")
    mask = write_raster(tmp_path / "field/field_mask.tif", np.ones((6, 9), "u1"))
    analyst.open(" ".join(f'"{each}"' for each in (files[4], mask, files[0], files[2])))
    assert "left out: field_mask.tif" in analyst.dialog().text()
    analyst.press(analyst.dialog(), "Bands of one scene")
    analyst.settle()
    np.testing.assert_array_equal(analyst.session.scene.read(), CUBE[..., [0, 2, 4]])

    analyst.open(files[1])
    analyst.press(analyst.views.banner, "Open all 5 as one scene")
    analyst.settle()
    np.testing.assert_array_equal(analyst.session.scene.read(), CUBE[..., :5])
    analyst.window.ways_to_open.recent.actions()[2].trigger()
    analyst.settle()
    assert [scene.bands for scene in analyst.session.project.scenes] == [3, 1, 5, 3]
    analyst.check_saved_whole(tmp_path, new_window())


def test_a_folder_of_granules_asks_which(analyst, tmp_path):
    write_hls(tmp_path / "hls")
    band = write_hls(tmp_path / "hls", "S30")
    analyst.command("open_folder")
    analyst.give_file(band.parent)
    assert choose(analyst, "HLS.S30") == "6 rows × 9 columns × 11 bands"
    analyst.open(band)
    analyst.press(analyst.views.banner, "Open only B4")
    analyst.settle()
    assert [scene.bands for scene in analyst.session.project.scenes] == [11, 11, 1]
    assert analyst.errors == []
