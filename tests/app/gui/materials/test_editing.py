"""The count slider, edits to endmembers, and the evidence for them."""

import json

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QColorDialog

from algorithms import spectral_angles, unmix
from app.gui.base.session import Focus
from app.model.colours import rgb
from tests.support.scenes import HOSTILE_NAME, made_up_spectra, mixed_cube, read_raster

CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def found(analyst, small_cube):
    analyst.open(small_cube)
    return analyst.run()


def select(analyst, *rows):
    listing = analyst.views.endmembers.list
    for row in rows:
        analyst.click_item(
            listing, listing.topLevelItem(row), keys=CONTROL if row != rows[0] else Qt.KeyboardModifier.NoModifier
        )


def assert_planes_follow(analyst):
    analyst.settle()
    scene, result = analyst.session.scene, analyst.session.result
    expected = unmix(
        scene.read(bands=scene.good_bands), result.endmembers.spectra[:, scene.good_bands], mode=result.unmixing
    )
    np.testing.assert_allclose(result.planes[0].data.transpose(1, 2, 0), expected.fractions, atol=1e-5)
    assert [tile.name for tile in analyst.views.planes.grid.tiles] == list(result.shown_names)
    assert analyst.errors == []


@pytest.mark.long
def test_the_slider_walks_the_path_and_matches_the_command_line(analyst, found, endmix, small_cube, tmp_path):
    panel = analyst.views.count.materials
    assert panel.reason.text().startswith("3 materials explain")
    analyst.rename(analyst.views.endmembers.list, 0, "water")
    for _ in range(2):
        QTest.keyClick(panel.slider, Qt.Key.Key_Right)
    assert len(analyst.views.scatter.simplex.vertices) == len(analyst.views.endmembers.listed) == 5, "at once"
    assert_planes_follow(analyst)
    assert analyst.session.result.endmembers.names == ("water", *(f"Material {number}" for number in range(2, 6)))
    analyst.export(tmp_path / "window")
    endmix.run("spice", small_cube, tmp_path / "script", count=5)
    np.testing.assert_array_equal(*(read_raster(tmp_path / name / "fractions.img") for name in ("window", "script")))
    assert json.loads((tmp_path / "window/report.json").read_text())["parameters"]["count"] == 5


def test_rename_and_recolour_reach_every_view(analyst, found):
    analyst.rename(analyst.views.endmembers.list, 1, HOSTILE_NAME)
    analyst.command("recolour_endmember")
    dialog = analyst.dialog(QColorDialog)
    dialog.setCurrentColor(QColor("#123456"))
    analyst.press(dialog, "OK")
    analyst.click_item(
        analyst.views.layers.tree, analyst.views.layers.items[Focus(found.scene_id, found.id, "dominant")]
    )
    analyst.settle()
    for shown in (analyst.views.planes.grid.tiles[1], analyst.views.scatter.simplex.vertices[1]):
        assert (shown.name, shown.colour) == (HOSTILE_NAME, "#123456")
    is_second = found.planes[0].data.argmax(axis=0) == 1
    np.testing.assert_array_equal(
        (analyst.views.image.canvas.picture.image[:, :, :3] == rgb("#123456")).all(axis=2), is_second
    )
    assert analyst.views.image.legend.entries[1][0] == HOSTILE_NAME


@pytest.mark.long
def test_the_ground_of_a_deleted_material_is_left_unassigned(analyst, found):
    select(analyst, 2)
    analyst.command("delete_endmember")
    analyst.settle()
    result = analyst.session.result
    np.testing.assert_allclose([*result.figures["shares"], result.unassigned], found.figures["shares"], atol=0.04)


@pytest.mark.long
def test_delete_and_add(analyst, small_cube):
    analyst.open(small_cube)
    analyst.run("spice", unmixing="fcls")
    select(analyst, 2)
    analyst.command("delete_endmember")
    assert_planes_follow(analyst)

    analyst.click_pixel(4, 21)
    analyst.command("add_pixel")
    assert_planes_follow(analyst)
    assert analyst.session.result.planes[0].data[2, 4, 21] == pytest.approx(1)

    select(analyst, 0)
    analyst.command("delete_endmember")
    assert_planes_follow(analyst)
    assert analyst.session.endmembers.names[1:] == ("Row 4, col 21",)
    assert [edit.split()[0] for edit in analyst.session.result.origin.edits] == ["Delete", "Add", "Delete"]


def test_the_worst_fitted_area_gives_the_missing_material(analyst, tmp_path):
    cube, stranger = mixed_cube()[0], made_up_spectra(1, 40, np.random.default_rng(9))[0]
    cube[15:18, 22:24] = stranger + np.random.default_rng(0).normal(0, 0.002, (3, 2, 40))
    cube[2, 2] *= 9
    np.save(tmp_path / "cube.npy", cube)
    analyst.open(tmp_path / "cube.npy")
    assert len(analyst.run("spice", grow=False, start_count=6).endmembers) == 3
    analyst.command("add_worst")
    assert_planes_follow(analyst)
    assert spectral_angles(analyst.session.endmembers.spectra[3:], [stranger]) < 0.005


@pytest.mark.long
def test_lock_and_refit(analyst, found):
    listing = analyst.views.endmembers.list
    select(analyst, 2)
    analyst.command("delete_endmember")
    analyst.click_pixel(*np.unravel_index(np.abs(found.planes[0].data[2] - 0.6).argmin(), (24, 30)))
    analyst.command("add_pixel")
    analyst.settle()
    for row in (0, 2):
        analyst.click_item(listing, listing.topLevelItem(row), column=4)
    assert [member.locked for member in analyst.session.endmembers] == [True, False, False]
    analyst.command("refit")
    analyst.click(analyst.views.analysis.skip)
    assert_planes_follow(analyst)
    refitted = analyst.session.endmembers
    np.testing.assert_array_equal(refitted.spectra[0], found.endmembers.spectra[0])
    np.testing.assert_allclose(refitted.spectra, found.endmembers.spectra, atol=0.01)


@pytest.mark.long
def test_a_clicked_pixel_shows_its_fit_and_a_selected_endmember_its_purest_pixels(analyst, found):
    analyst.click_pixel(7, 19)
    curves = analyst.views.spectra.drawn
    np.testing.assert_allclose(curves["fit"], found.planes[0].data[:, 7, 19] @ found.endmembers.spectra, atol=1e-6)
    np.testing.assert_allclose(curves["fit"] + curves["residual"], curves["picked"])
    select(analyst, 1)
    cols, rows = (axis.astype(int) for axis in analyst.views.image.canvas.marks.getData())
    assert len(rows) == 12
    assert found.planes[0].data[1, rows, cols].min() > np.percentile(found.planes[0].data[1], 97)


def test_the_advice_to_ignore_brightness_is_one_click(analyst, tmp_path):
    np.save(tmp_path / "shaded.npy", mixed_cube()[0] * np.random.default_rng(0).uniform(0.5, 1.3, (24, 30, 1)))
    analyst.open(tmp_path / "shaded.npy")
    before = analyst.run("spice", unmixing="fcls", start_count=6).figures["rms_residual"]
    analyst.click(analyst.views.count.accept_advice)
    assert_planes_follow(analyst)
    assert analyst.session.result.figures["rms_residual"] < before / 5
    assert not analyst.views.count.accept_advice.isVisible()


@pytest.mark.long
def test_the_slider_keeps_what_the_analyst_added(analyst, found):
    analyst.click_pixel(4, 21)
    analyst.command("add_pixel")
    analyst.settle()
    analyst.command("fewer")
    assert_planes_follow(analyst)
    assert analyst.session.endmembers.names == ("Material 1", "Material 2", "Row 4, col 21")


@pytest.mark.long
def test_a_chosen_colour_outlasts_a_new_name_in_the_reopened_project(analyst, found, new_window, tmp_path):
    select(analyst, 1)
    analyst.command("recolour_endmember")
    analyst.dialog(QColorDialog).setCurrentColor(QColor("#aa3456"))
    analyst.press(analyst.dialog(QColorDialog), "OK")
    analyst.check_saved_whole(tmp_path, later := new_window())
    later.rename(later.views.endmembers.list, 1, "Water")
    assert later.session.endmembers.colours[1] == "#aa3456"
