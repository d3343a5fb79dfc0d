"""ROIs, the scatter, naming, undo and projects, with the mouse, on a scene of 24 rows and 30 columns."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.path import Path
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QLineEdit, QMessageBox

from algorithms import spectral_angles
from app.formats.projects.reader import open_project
from app.formats.spectra.csv_tables import write_spectra
from app.formats.spectra.opening import open_spectra
from app.gui.base import scene_overview
from app.gui.scatter import cloud
from app.model.colours import rgb
from tests.support.analyst import LEFT, PLAIN, wait, wait_until
from tests.support.projects import plain
from tests.support.scenes import HOSTILE_NAME, made_up_spectra, mixed_cube

SHIFT, CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
CUBE, SPECTRA, _ = mixed_cube()
GOOD = np.r_[0:10, 12:40]
ROWS, COLS = np.indices((24, 30))
CENTRES = np.column_stack([COLS.ravel(), ROWS.ravel()]) + 0.5


@pytest.fixture
def opened(analyst, small_cube):
    analyst.open(small_cube)
    analyst.views.analysis.forms["spice"].set_values({"start_count": 5, "starts": 2})
    return analyst


def box(top, bottom, left, right):
    return (top <= ROWS) & (bottom >= ROWS) & (left <= COLS) & (right >= COLS)


def draw_box(analyst, top, bottom, left, right, keys=PLAIN, tool="rectangle"):
    analyst.draw(tool, [(left + 0.5, top + 0.5), (right + 0.5, bottom + 0.5)], keys)


def inside(ring, points=CENTRES):
    return Path(ring).contains_points(points).reshape(24, 30)


def lasso(analyst):
    """Returns the pixels that it should select, from a PCA made here."""
    analyst.click(analyst.views.scatter.lasso)
    ring = analyst.drag(analyst.views.scatter.canvas, [(-0.8, -0.7), (1.2, -0.4), (0.2, 0.1), (0.6, 1.2), (-0.9, 0.6)])
    analyst.click(analyst.views.scatter.lasso)
    pixels = CUBE.astype(np.float32).reshape(-1, 40)[:, GOOD].astype(float)
    scores, _, axes = np.linalg.svd(pixels - pixels.mean(axis=0), full_matrices=False)
    signs = np.sign(axes[[0, 1], np.abs(axes[:2]).argmax(axis=1)])
    return inside(ring, scores[:, :2] * signs * np.sqrt(len(pixels)))


def test_draw_learn_lasso_rename_undo_save_and_reopen(opened, new_window, tmp_path):
    analyst, session = opened, opened.session
    draw_box(analyst, 2, 20, 3, 25)
    np.testing.assert_array_equal(session.rois[0].mask, box(2, 20, 3, 25))
    assert analyst.views.rois.listed[0].figures == ("437", "4.37 ha")
    analyst.choose(analyst.views.analysis.findChild(QComboBox, "learning_area"), f"inside {session.rois[0].id}")
    result = analyst.run()
    assert (result.origin.learned_from, result.figures["pixels"]) == ("inside ROI 1", 720)

    expected = lasso(analyst)
    assert 100 < expected.sum() < 500
    np.testing.assert_array_equal(session.selection, expected)
    analyst.click(analyst.window.lasso.keep)
    analyst.rename(analyst.views.rois.list, 1, HOSTILE_NAME)
    analyst.rename(analyst.views.endmembers.list, 0, "water")
    np.testing.assert_array_equal(session.rois[1].mask, expected)

    for _ in range(3):
        analyst.command("undo")
    assert ([roi.name for roi in session.rois], session.endmembers.names[0]) == (["ROI 1"], "Material 1")
    for _ in range(3):
        analyst.command("redo")
    analyst.choose(analyst.views.spectra.form, "continuum")
    analyst.drag(analyst.views.scatter.canvas, [(0, 0), (0.3, 0.1), (0.7, 0.4)])
    analyst.command("zoom_in")
    analyst.command("save")
    analyst.give_file(tmp_path / "work")
    assert analyst.window.windowTitle() == "work.endmix – cube.hdr – Endmix"

    later = new_window()
    later.open(tmp_path / "work.endmix")
    later.settle()
    assert plain(later.session.project) == plain(session.project)
    assert [item.name for item in later.views.rois.listed] == ["ROI 1", HOSTILE_NAME]
    assert later.views.spectra.form.currentData() == "continuum"
    np.testing.assert_allclose(later.window.scatter.plane, analyst.window.scatter.plane)
    seen = [each.views.image.canvas.view_box.viewRect().center().toTuple() for each in (later, analyst)]
    np.testing.assert_allclose(*seen)
    assert not later.views.image.canvas.fitted
    assert analyst.errors == later.errors == []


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
    (trace,) = [trace for trace in analyst.window.spectra.shown if trace.key == roi.id]
    np.testing.assert_allclose(trace.values[GOOD], CUBE[expected][:, GOOD].mean(axis=0), atol=1e-6)
    np.testing.assert_allclose(trace.spread[GOOD], CUBE[expected][:, GOOD].std(axis=0), atol=1e-6)
    assert (analyst.views.scatter.cloud.image[:, :, :3] == rgb(roi.colour)).all(axis=2).sum() > 100, "it lights up"
    analyst.views.tabs.setCurrentWidget(analyst.views.roi_table)
    analyst.click(analyst.views.roi_table.export)
    analyst.give_file(tmp_path / "table.csv")
    row = np.genfromtxt(tmp_path / "table.csv", delimiter=",", skip_header=1)[1:]
    np.testing.assert_allclose(
        row, [expected.sum(), 100 * expected.sum(), *result.planes[0].data[:, expected].mean(axis=1)], atol=1e-5
    )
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


def test_a_lasso_reaches_pixels_that_are_not_in_the_sample(analyst, small_cube, monkeypatch):
    for module in (scene_overview, cloud):
        monkeypatch.setattr(module, "CLOUD_PIXELS", 200)
    analyst.open(small_cube)
    assert analyst.window.scatter.axes.cloud.points.shape[1] == 180
    expected = lasso(analyst)
    np.testing.assert_array_equal(analyst.session.selection, expected)


def test_turning_touring_and_the_simplex_views(opened):
    analyst, view, scatter = opened, opened.views.scatter, opened.window.scatter
    found = analyst.run()
    analyst.drag(view.canvas, [(0, 0), (0.4, 0), (0.8, 0.5)])
    assert np.abs(scatter.plane[:, 2:]).max() > 0.2
    analyst.click(view.tour)
    start = scatter.plane
    wait_until(lambda: np.abs(scatter.plane - start).max() > 0.05)
    analyst.click(view.tour)
    analyst.settle()
    paused = scatter.plane
    wait(0.1)
    assert scatter.plane is paused

    analyst.choose(view.axes, "bands")
    analyst.settle()
    assert all(label.endswith(" nm") for label in view.diagram.labels)
    analyst.choose(view.axes, "face")
    analyst.settle()
    first, second, third = view.simplex.vertices
    assert first.y == pytest.approx(second.y)
    assert third.y > first.y
    analyst.choose(view.axes, "barycentric")
    analyst.choose(view.colouring, "dominant")
    analyst.settle()
    corners = np.array([(vertex.x, vertex.y) for vertex in view.simplex.vertices])
    np.testing.assert_allclose(
        (scatter.plane @ scatter.axes.cloud.points).T, found.planes[0].data.reshape(3, -1).T @ corners, atol=1e-5
    )
    assert all((view.cloud.image[:, :, :3] == rgb(colour)).all(axis=2).any() for colour in found.endmembers.colours)


def test_hovering_highlights_everywhere_and_dragging_a_vertex_moves_the_endmember(opened):
    analyst, views = opened, opened.views
    found = analyst.run()
    vertex = views.scatter.simplex.vertices[1]
    QTest.mouseMove(views.scatter.canvas.viewport(), analyst.point(views.scatter.canvas, vertex.x, vertex.y))
    wait_until(lambda: views.planes.grid.highlighted == views.spectra.item.highlighted == vertex.id, 5)
    assert [item.highlighted for item in views.endmembers.listed] == [False, True, False]
    assert len(views.image.canvas.marks.data) == 12

    start, _, end = np.array(
        analyst.drag(views.scatter.canvas, [(share * vertex.x, share * vertex.y) for share in (1, 0.8, 0.6)])
    )
    moved = views.scatter.simplex.vertices[1]
    np.testing.assert_allclose([moved.x - vertex.x, moved.y - vertex.y], end - start, atol=1e-6)
    assert analyst.session.result.figures["shares"][1] > found.figures["shares"][1] + 0.05
    analyst.command("undo")
    assert analyst.session.result is found


def test_layers_lie_over_and_beside_each_other_and_share_the_view(opened):
    analyst, image = opened, opened.views.image
    analyst.run()
    analyst.click(image.compare)
    analyst.settle()

    def colours():
        picture = image.canvas.viewport().grab().toImage()
        return [picture.pixelColor(analyst.point(image.canvas, col + 0.1, 11.1)).getRgb()[:3] for col in (3, 26)]

    under, over = (item.image[11, [3, 26], :3].astype(float) for item in (image.canvas.picture, image.canvas.upper))
    np.testing.assert_allclose(colours(), (under + over) / 2, atol=3)
    analyst.choose(image.comparison, "swipe")
    analyst.settle()
    np.testing.assert_array_equal(colours(), [over[0], under[1]])
    analyst.choose(image.comparison, "beside")
    analyst.settle()
    image.canvas.look_at(QRectF(10, 8, 6, 6))
    centre = image.second_canvas.viewport().rect().center()
    analyst.drag_on(image.second_canvas.viewport(), [centre, centre + QPoint(15, 0), centre + QPoint(40, 0)])
    here, there = (canvas.view_box.viewRect().center() for canvas in (image.canvas, image.second_canvas))
    assert here.x() == pytest.approx(there.x())
    assert here.x() < 12.5
    assert analyst.views.planes.grid.visible_part.center().x() * 30 == pytest.approx(here.x())


def test_pins_forms_units_copying_and_marking_bad_bands(opened, tmp_path):
    analyst, view = opened, opened.views.spectra
    analyst.click_pixel(3, 4)
    analyst.command("pin")
    analyst.click_pixel(9, 9)
    analyst.choose(view.unit, "µm")
    analyst.choose(view.form, "normalised")
    analyst.settle()
    analyst.command("export_spectra")
    analyst.give_file(tmp_path / "shown.csv")
    exported = open_spectra(str(tmp_path / "shown.csv"))
    assert exported.names == ("Pin 3, 4", "Row 9, col 9")
    np.testing.assert_allclose(exported.values[0, GOOD], CUBE[3, 4, GOOD] / CUBE[3, 4, GOOD].max(), atol=1e-6)
    analyst.command("copy_spectra")
    assert QGuiApplication.clipboard().text().startswith("Wavelength (µm)\tPin 3, 4\tRow 9, col 9\n0.4\t")

    analyst.click(view.mark_bad)
    for span, bad in (((1.77, 1.85, 1.93), {10, 11, 28, 29, 30}), ((0.875, 0.92, 0.975), {28, 29, 30})):
        middle = view.box.viewRect().center().y()
        analyst.drag_on(
            view.plot.viewport(), [view.plot.mapFromScene(view.box.mapViewToScene(QPointF(x, middle))) for x in span]
        )
        assert analyst.session.scene.bad_bands == bad
    assert np.isnan(analyst.run().endmembers.spectra[0]).nonzero()[0].tolist() == [28, 29, 30]


def test_naming_from_a_library_on_other_bands_and_another_scale(opened, tmp_path):
    analyst, fine = opened, np.arange(380.0, 2400, 4)
    spectra = np.vstack([made_up_spectra(20, 40, np.random.default_rng(4)), SPECTRA])
    names = (*(f"other {number}" for number in range(20)), "quartz", "clay", "moss")
    write_spectra(
        tmp_path / "library.csv",
        names,
        100 * np.array([np.interp(fine, np.arange(400, 2400, 50), each) for each in spectra]),
        fine,
    )
    found = analyst.run().endmembers
    true_name = names[20 + spectral_angles(found.spectra[1:2, GOOD], SPECTRA[:, GOOD]).argmin()]
    analyst.command("name")
    dialog = analyst.dialog()
    analyst.click(dialog.load)
    analyst.give_file(tmp_path / "library.csv")
    analyst.choose(dialog.target, found.ids[1])
    for ranking in ("fit", "angle"):
        analyst.choose(dialog.ranking, ranking)
        analyst.settle()
        assert dialog.table.cells.rows[0][0] == true_name
    np.testing.assert_allclose(*(trace.values for trace in dialog.plot.curves.traces), atol=0.03)
    analyst.click(dialog.take_name)
    assert analyst.session.endmembers.names[1] == true_name
    analyst.type_into(dialog.search, "OTHER 17")
    analyst.click(dialog.add)
    assert "not on the scene's scale" in dialog.message.text()
    analyst.settle()
    assert analyst.session.endmembers.names[3] == "other 17"


@pytest.mark.parametrize("seed", range(2))
def test_random_edits_undo_back_to_the_start(opened, seed):
    analyst, session, random = opened, opened.session, np.random.default_rng(seed)
    analyst.run()
    start, depth, views = session.project, len(session.history.done), analyst.views

    def by_command(name):
        return lambda: analyst.window.commands[name].isEnabled() and analyst.command(name)

    def select(listing):
        return lambda: (
            listing.listed
            and analyst.click_item(listing, listing.topLevelItem(random.integers(len(listing.listed))), keys=CONTROL)
        )

    def draw():
        draw_box(
            analyst,
            *sorted(random.choice(24, 2, replace=False)),
            *sorted(random.choice(30, 2, replace=False)),
            [PLAIN, SHIFT][random.integers(2)],
        )

    names = ["pin", "unpin", "add_pixel", "add_roi", "add_worst", "merge", "delete_endmember", "lock", "more", "fewer"]
    edits = [
        *map(by_command, [*names, "unmix_scaled", "delete_roi", "intersect_rois", "undo", "redo"]),
        *[
            draw,
            select(views.rois.list),
            select(views.endmembers.list),
            lambda: session.pick(*random.integers(20, size=2).tolist()),
        ]
        * 2,
        lambda: views.spectra.box.marked.emit(*sorted(random.uniform(400, 1200, 2))),
    ]
    for choice in random.integers(len(edits), size=45):
        if len(session.history.done) > depth or edits[choice] is not edits[len(names) + 3]:
            edits[choice]()
        analyst.settle()
    analyst.command("remove_result")
    analyst.command("close_scene")
    end = session.project
    while len(session.history.done) > depth:
        analyst.command("undo")
    analyst.settle()
    assert session.project is start
    assert (views.rois.listed, len(views.endmembers.listed), len(views.planes.grid.tiles)) == ([], 3, 3)
    while session.history.undone:
        analyst.command("redo")
    assert session.project is end
    assert all("no data" in error for error in analyst.errors)


def test_an_roi_that_is_undone_before_it_is_measured_leaves_the_list(opened):
    session = opened.session
    draw_box(opened, 2, 5, 3, 9)
    session.undo()
    opened.settle()
    session.redo()
    session.undo()
    opened.settle()
    assert opened.views.rois.listed == []


def test_a_name_that_is_being_typed_survives_news_for_its_row(opened):
    draw_box(opened, 2, 5, 3, 9)
    listing = opened.views.rois.list
    opened.command("rename_roi")
    editor = listing.findChild(QLineEdit)
    opened.type_into(editor, "lak")
    listing.show_items([replace(listing.listed[0], figures=("28", "1 ha"))])
    assert editor.text() == "lak"


def test_closing_asks_about_unsaved_work(opened, tmp_path):
    draw_box(opened, 2, 5, 3, 9)
    opened.window.close()
    opened.press(opened.dialog(QMessageBox), "Cancel")
    assert opened.window.isVisible()
    opened.window.close()
    opened.press(opened.dialog(QMessageBox), "Save")
    opened.give_file(tmp_path / "kept.endmix")
    assert not opened.window.isVisible()
    assert open_project(str(tmp_path / "kept.endmix"))[0].rois[0].pixel_count == 28


def test_work_is_offered_back_after_a_crash_and_a_moved_cube_is_located(opened, new_window, tmp_path):
    autosave = opened.window.autosave
    autosave.timer.setInterval(0)
    draw_box(opened, 2, 5, 3, 9)
    wait_until(autosave.path.exists)
    opened.settle()
    later = new_window()
    later.window.autosave.offer_recovery()
    assert not later.window.findChildren(QMessageBox), "the other window is still running"

    # What a crash leaves: the copy, with no live process holding its lock.
    shutil.copy(autosave.path, autosave.path.with_stem("crashed"))
    opened.window.close_without_asking()
    assert not autosave.path.exists()
    for name in ("cube.hdr", "cube.img"):
        (tmp_path / name).rename(tmp_path / name.replace("cube", "moved"))
    later.window.autosave.offer_recovery()
    later.press(later.dialog(QMessageBox), "Recover")
    later.settle()
    later.press(later.dialog(QMessageBox), "Locate…")
    later.give_file(tmp_path / "moved.hdr")
    np.testing.assert_array_equal(later.session.rois[0].mask, box(2, 5, 3, 9))
    assert later.window.projects.unsaved


def test_shortcuts_work_are_unique_and_are_listed(opened):
    opened.window.activateWindow()
    wait_until(opened.window.isActiveWindow)
    QTest.keyClick(opened.views.image.canvas, Qt.Key.Key_E)
    assert opened.window.drawing.tool == "ellipse"
    opened.command("shortcuts")
    rows = opened.dialog().table.cells.rows
    assert ("File: Save", "Ctrl+S") in rows
    keys = [keys for _, keys in rows if keys not in ("F2", "Del")]  # those two act on whichever list has the focus
    assert len(keys) == len(set(keys))


def test_saving_other_work_does_not_replace_the_last_project(opened, small_cube, tmp_path):
    draw_box(opened, 2, 5, 3, 9)
    opened.command("save")
    opened.give_file(tmp_path / "first.endmix")
    opened.command("close_scene")
    assert opened.views.banner.button.text() == "Undo"
    opened.open(small_cube)
    opened.command("save")
    opened.give_file(tmp_path / "second.endmix")
    assert [len(open_project(str(tmp_path / f"{name}.endmix"))[0].rois) for name in ("first", "second")] == [1, 0]
