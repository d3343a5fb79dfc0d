import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from app.model.colours import rgb
from tests.support.analyst import LEFT, PLAIN
from tests.support.drawing import COLS, CONTROL, CUBE, GOOD, ROWS, SHIFT, SPECTRA, box, draw_box, inside


def test_each_shape_takes_exactly_its_pixels(opened):
    analyst, canvas = opened, opened.views.image.canvas
    draw_box(analyst, 3, 14, 5, 26, tool="ellipse")
    expected = [((COLS + 0.5 - 16) / 11) ** 2 + ((ROWS + 0.5 - 9) / 6) ** 2 < 1]
    expected.append(inside(analyst.draw("freehand", [(2.2, 3.1), (20.3, 1.7), (9.1, 9.3), (25.2, 21.4), (3.3, 17.2)])))

    analyst.command("tool_polygon")
    corners = [analyst.point(canvas, *corner) for corner in [(4.2, 20.3), (15.1, 2.2), (28.7, 12.9), (14.2, 13.1)]]
    for corner in corners:
        analyst.click(canvas.viewport(), corner)
    QTest.mouseDClick(canvas.viewport(), LEFT, PLAIN, corners[-1])
    expected.append(inside([canvas.point_at(QPointF(corner)).toTuple() for corner in corners]))

    analyst.command("tool_pixel")
    for row, col in ((0, 29), (23, 0), (5, 6)):
        analyst.click_pixel(row, col)
    expected.append(box(0, 0, 29, 29) | box(23, 23, 0, 0) | box(5, 5, 6, 6))

    analyst.command("threshold")
    dialog = analyst.dialog()
    for editor, text in ((dialog.low, "0.3"), (dialog.high, "0.36")):
        analyst.type_into(editor, text)
    analyst.press(dialog, "Make ROI")
    band = CUBE[:, :, analyst.views.image.display.band].astype(np.float32)
    expected.append((band >= 0.3) & (band <= 0.36))
    np.testing.assert_array_equal([roi.mask for roi in analyst.session.rois], expected)


def test_the_wand_takes_one_connected_patch(analyst, tmp_path):
    cube = CUBE.copy()
    cube[box(4, 9, 10, 21) | box(15, 17, 2, 5)] = 3 * SPECTRA[0]
    np.save(tmp_path / "cube.npy", cube + np.random.default_rng(0).normal(0, 0.01, cube.shape))
    analyst.open(tmp_path / "cube.npy")
    analyst.command("tool_wand")
    analyst.click_pixel(5, 12)
    np.testing.assert_array_equal(analyst.session.rois[0].mask, box(4, 9, 10, 21))


@pytest.mark.long
def test_combining_moving_reshaping_measuring_and_exporting(opened, tmp_path):
    analyst, session = opened, opened.session
    draw_box(analyst, 2, 10, 3, 12)
    analyst.draw("move", [(13, 11), (15, 12), (18, 14)])
    np.testing.assert_array_equal(session.rois[0].mask, box(2, 13, 3, 17))
    draw_box(analyst, 12, 18, 0, 4, SHIFT)
    draw_box(analyst, 4, 6, 8, 9, CONTROL)
    draw_box(analyst, 3, 16, 1, 29, SHIFT | CONTROL)
    expected = (box(2, 13, 3, 17) | box(12, 18, 0, 4)) & ~box(4, 6, 8, 9) & box(3, 16, 1, 29)
    analyst.draw("move", [(12.5, 9.5), (14, 10), (17.5, 11.5)])
    expected = np.roll(expected, (2, 5), axis=(0, 1))
    (roi,) = session.rois
    np.testing.assert_array_equal(roi.mask, expected)

    result = analyst.run()
    (trace,) = [trace for trace in analyst.window.workbench.sides.spectra.shown if trace.key == roi.id]
    np.testing.assert_allclose(trace.values[GOOD], CUBE[expected][:, GOOD].mean(axis=0), atol=1e-6)
    np.testing.assert_allclose(trace.spread[GOOD], CUBE[expected][:, GOOD].std(axis=0), atol=1e-6)
    assert (analyst.views.scatter.cloud.image[:, :, :3] == rgb(roi.colour)).all(axis=2).sum() > 100, "it lights up"
    analyst.click(analyst.views.roi_table.export)
    analyst.give_file(tmp_path / "table.csv")
    row = np.genfromtxt(tmp_path / "table.csv", delimiter=",", skip_header=1)[1:]
    planes = result.planes[0].data[:, expected]
    assert row[0] == expected.sum()
    # The mouse leaves each edge a little off the pixels' own.
    np.testing.assert_allclose(row[1:8], [100 * row[0], *planes.mean(axis=1), *planes.sum(axis=1) / 100], rtol=0.01)
    analyst.command("add_roi")
    analyst.settle()
    np.testing.assert_allclose(session.endmembers.spectra[-1], trace.values)

    analyst.command("export_rois")
    analyst.give_file(tmp_path / "rois.gpkg")
    analyst.command("import_rois")
    analyst.give_file(tmp_path / "rois.gpkg")
    np.testing.assert_array_equal(session.rois[1].mask, expected)
    analyst.click_item(analyst.views.rois.list, analyst.views.rois.list.topLevelItem(0), column=3)
    assert [area.colour for area in analyst.views.image.canvas.overlay.areas] == [session.rois[1].colour]
    assert analyst.errors == []


@pytest.mark.long
def test_new_roi_starts_one_with_the_pixel_tool_and_the_list_shows_when_pixels_are_added(opened):
    analyst, operation = opened, opened.window.workbench.drawing.operation
    analyst.command("tool_pixel")
    for pixels in ([(1, 1), (2, 2)], [(3, 3), (4, 4), (5, 5)]):
        analyst.choose(operation, "new")
        for pixel in pixels:
            analyst.click_pixel(*pixel)
            assert operation.currentText() == "Add to ROI"
    draw_box(analyst, 10, 11, 10, 11)
    assert [roi.pixel_count for roi in analyst.session.rois] == [2, 3, 4]
    analyst.choose(operation, "add")
    analyst.command("tool_pixel")
    analyst.click_pixel(20, 20)
    analyst.command("tool_ellipse")
    assert (operation.currentData(), analyst.session.rois[-1].pixel_count) == ("add", 5), "the analyst's choice stays"
