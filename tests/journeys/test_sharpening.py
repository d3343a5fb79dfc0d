import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox

from tests.support.analyst import wait_until
from tests.support.scenes import mixed_cube, read_raster, write_envi


@pytest.mark.long
def test_sharpen_the_sample_check_it_and_unmix_it(analyst, new_window, tmp_path):
    views = analyst.views
    analyst.window.workbench.opening.open("demo:coarse")
    analyst.settle()
    analyst.pick("crisp")
    QTest.keyClick(views.analysis.forms["crisp"].findChild(QComboBox, "tie_point"), Qt.Key.Key_Down)
    dialog = analyst.dialog()
    for canvas, point in zip(dialog.canvases, [(40.5, 30.5), (205, 150)], strict=True):
        analyst.click(canvas.viewport(), analyst.point(canvas, *point))
    analyst.press(dialog, "Use this point")
    result = analyst.run()
    assert result.origin.inputs["tie_point"].location.startswith("30,40,")
    assert result.figures["shift"] == pytest.approx([2, -3], abs=0.1)
    assert analyst.session.scene.cube.shape == (300, 400, 138)

    upper = views.image.canvas.upper
    assert upper.isVisible()
    assert upper.swipe == 0.5
    for left in (20, 300):
        upper.getViewBox().setRange(xRange=(left, left + 60), yRange=(100, 140))
        analyst.settle()
        shown = views.image.canvas.viewport().grab().toImage()
        across = [shown.pixelColor(shown.width() // 2 + step, shown.height() // 3).name() for step in range(-3, 4)]
        assert "#ffffff" in across, "The divider stays in the middle of the view"
    analyst.choose(views.image.comparison, "flicker")
    wait_until(lambda: upper.opacity() == 0)
    wait_until(lambda: upper.opacity() == 1)

    table = views.details.table
    assert len(views.image.canvas.rings.data) == len(result.tables[0].rows)
    analyst.click(table.viewport(), table.visualRect(table.cells.index(1, 0)).center())
    analyst.settle()
    assert analyst.session.picked == result.tables[0].places[1][:2]
    assert analyst.views.spectra.item.traces
    assert {"Coarse", "Modelled"} < {trace.name for trace in analyst.window.workbench.sides.spectra.shown}

    analyst.export(tmp_path / "out")
    assert read_raster(tmp_path / "out/sharpened.img").shape == (300, 400, 138)
    assert len(analyst.run("nfindr", count=5).endmembers) == 5
    assert not views.image.compare.isChecked()
    analyst.check_saved_whole(tmp_path, new_window())


@pytest.mark.long
def test_an_unrelated_image_is_doubted_and_leads_back_to_the_cube(analyst, tmp_path):
    random = np.random.default_rng(0)
    analyst.open(write_envi(tmp_path, random.random((160, 160, 3)), name="elsewhere"))
    analyst.open(write_envi(tmp_path, mixed_cube((40, 40))[0]))
    cube = analyst.session.scene
    assert "does not seem to show" in analyst.run("crisp").notices[0].text
    assert analyst.views.analysis.doubts.text().count("does not seem to show") == 1
    analyst.press(analyst.views.banner, "Back to the cube")
    assert analyst.session.scene is cube
