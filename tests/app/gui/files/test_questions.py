import numpy as np

from tests.app.formats.rois.test_ordinary_rois import write_layer
from tests.support.product_files import CUBE, NM, sig_text, write_dates, write_landsat, write_netcdf, write_raster


def choose(analyst, title):
    """Returns the preview's words."""
    dialog = analyst.dialog()
    (item,) = [each for each in map(dialog.list.item, range(dialog.list.count())) if each.text().startswith(title)]
    analyst.click(dialog.list.viewport(), dialog.list.visualItemRect(item).center())
    said = dialog.description.toPlainText()
    analyst.press(dialog, "Use this")
    analyst.settle()
    return said


def test_a_netcdf_file_with_several_times_offers_them_as_dates(analyst, new_window, tmp_path):
    analyst.open(path := write_dates(tmp_path / "site.nc"))
    choose(analyst, "2023-06-12")
    np.testing.assert_allclose(analyst.session.scene.read(), 0.9 * CUBE)
    analyst.open(path)
    choose(analyst, "All 3 dates")
    names = [scene.name for scene in analyst.session.project.scenes]
    assert [name[:18] for name in names[1:]] == ["site.nc 2023-06-02", "site.nc 2023-06-12", "site.nc 2023-07-02"]
    analyst.check_saved_whole(tmp_path, new_window())


def test_what_a_file_leaves_open_is_asked_with_a_preview(analyst, new_window, tmp_path):
    session = analyst.session
    analyst.open(write_netcdf(tmp_path / "two.nc", {"morning": ("y x band", CUBE), "noon": ("y x band", 2 * CUBE)}))
    assert not analyst.dialog().picture.pixmap().isNull()
    choose(analyst, "noon")
    np.testing.assert_array_equal(session.scene.read(), 2 * CUBE)

    np.save(tmp_path / "noise.npy", np.random.default_rng(0).random((4, 30, 30)))
    analyst.open(tmp_path / "noise.npy")
    assert choose(analyst, "Bands in the middle") == "4 rows × 30 columns × 30 bands"

    analyst.open(f"{write_landsat(tmp_path)}_SR_B4.TIF")
    analyst.press(analyst.views.banner, "Open only B4")
    analyst.settle()
    assert [scene.bands for scene in session.project.scenes[-2:]] == [7, 1]

    analyst.open(write_raster(tmp_path / "scene.tif", CUBE))
    analyst.open(write_layer(tmp_path / "plots.shp", code=[7, 8, 9], LC=["wood", "lake", "wood"]))
    assert choose(analyst, "LC") == "2 ROIs:\nwood\nlake"
    assert [(roi.name, roi.pixel_count) for roi in session.rois] == [("wood", 9), ("lake", 3)]
    analyst.check_saved_whole(tmp_path, new_window())


def test_one_field_spectrum_offers_its_folder(analyst, tmp_path):
    for at in range(3):
        (tmp_path / f"plot{at}.sig").write_text(sig_text(NM, CUBE[0, at]))
    analyst.open(tmp_path / "plot1.sig")
    assert choose(analyst, "The whole folder").startswith("3 names")
    assert analyst.window.workbench.naming.dialog.count.text() == "3 spectra"
