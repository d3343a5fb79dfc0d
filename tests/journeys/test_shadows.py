import numpy as np
import pytest
from PySide6.QtWidgets import QComboBox, QToolButton

from algorithms import fit_model
from tests.support.cast_shadows import SIDE, WAVELENGTHS, ground, shade_like, shadowed
from tests.support.pdf_text import pages_of
from tests.support.scenes import envi_list, read_raster, write_envi


@pytest.fixture
def opened(analyst):
    analyst.window.workbench.opening.open("demo:shadow")
    analyst.settle()
    return analyst


@pytest.mark.long
def test_classify_look_at_a_shaded_pixel_and_compare_the_five(opened, new_window, tmp_path):
    result = opened.run("classify")
    assert result.figures["accuracy"] > 0.98
    assert [name for name, _ in opened.views.image.legend.entries] == result.figures["classes"]
    opened.click_pixel(74, 85)
    shown = {trace.name: trace.values for trace in opened.window.workbench.sides.spectra.shown}
    misfit = {name: np.nanmean(abs(shown[name] - shown["Row 74, col 85"])) for name in ("Best fit", "Shaded", "Sunlit")}
    assert sorted(misfit, key=misfit.get) == list(misfit)
    opened.export(tmp_path / "out")
    np.testing.assert_array_equal(read_raster(tmp_path / "out/classes.img")[:, :, 0], result.planes[0].data[0])

    opened.run("five-metrics")
    grid = opened.views.planes.grid
    assert [tile.name for tile in grid.tiles] == [
        "Sun and skylight (MD-IM)",
        "Shape, in shade (SAM-IM)",
        "Any brightness (PD)",
        "Minimum distance",
        "Shape alone (SAM)",
    ]
    opened.reveal(grid)
    opened.click(grid, grid.places()[4].center().toPoint())
    assert opened.session.focus.layer == "classes_sam"
    opened.run("unmix", unmixing="shadow")
    opened.check_saved_whole(tmp_path, new_window())


@pytest.mark.long
def test_one_button_relights_a_cloud_shadow_and_reports_it(analyst, new_window, tmp_path):
    dark = shadowed(ground()[0], shade_like("strip", (SIDE, SIDE)))
    write_envi(tmp_path, dark, extra="wavelength units = nm\n" + envi_list("wavelength", WAVELENGTHS))
    analyst.open(tmp_path / "cube.hdr")
    result = analyst.run("spice")
    in_python = fit_model(dark, wavelengths_nm=WAVELENGTHS).apply(dark).fractions
    np.testing.assert_allclose(result.planes[0].data.transpose(1, 2, 0), in_python, atol=1e-4)
    analyst.click_pixel(10, 10)
    analyst.report(tmp_path / "report.pdf")
    analyst.check_saved_whole(tmp_path, new_window())
    assert "35% of the scene lies in a cast shadow" in " ".join(pages_of(tmp_path / "report.pdf"))


def open_list(analyst, tool, setting):
    analyst.pick(tool)
    analyst.click(analyst.views.analysis.forms[tool].editors[setting].findChild(QToolButton))
    return analyst.dialog()


def click_rows(analyst, listing, *rows):
    for row in rows:
        analyst.click(listing.viewport(), listing.visualItemRect(listing.item(row)).center())


@pytest.mark.long
def test_classes_are_lumped_and_a_material_chosen_by_clicks(opened):
    dialog = open_list(opened, "classify", "lump")
    names = [dialog.list.item(row).text() for row in range(dialog.list.count())]
    click_rows(opened, dialog.list, 1, 3)
    opened.press(dialog, "Join")
    opened.press(dialog, "OK")
    assert opened.run().figures["classes"] == [names[0], f"{names[1]} + {names[3]}", names[2], *names[4:]]

    dialog = open_list(opened, "classify", "lump")
    click_rows(opened, dialog.list, 1)
    opened.press(dialog, "Separate")
    click_rows(opened, dialog.list, 0, 1)
    opened.press(dialog, "OK")
    assert opened.run().figures["classes"] == [f"{names[0]} + {names[1]}", *names[2:]]

    dialog = open_list(opened, "detect", "material")
    click_rows(opened, dialog.list, 2)
    opened.press(dialog, "OK")
    assert opened.run().figures["material"] == names[2]


def test_detect_the_clicked_material_and_keep_it_as_an_roi(opened):
    opened.click_pixel(140, 114)
    opened.pick("detect")
    opened.choose(opened.views.analysis.forms["detect"].findChild(QComboBox, "endmembers"), "picked")
    result = opened.run()
    opened.press(opened.views.banner, "Adjust, and make an ROI…")
    dialog = opened.dialog()
    assert opened.session.selection.sum() == pytest.approx(result.figures["detected_pixels"], rel=0.01)
    dialog.high.setValue(dialog.high.value() * 3)
    wider = opened.session.selection.sum()
    opened.press(dialog, "Make ROI")
    assert opened.session.rois[0].pixel_count == wider > result.figures["detected_pixels"]
    assert opened.session.rois[0].mask[74, 85]


def test_inputs_follow_the_scene_and_the_click_until_the_analyst_chooses(analyst, small_cube):
    analyst.open(small_cube)
    analyst.run("vca", count=3)
    analyst.pick("detect")
    box = analyst.views.analysis.forms["detect"].findChild(QComboBox, "endmembers")
    analyst.window.workbench.opening.open("demo:shadow")
    analyst.settle()
    assert box.currentData() == "demo:shadow-materials"
    analyst.click_pixel(74, 20)
    assert box.currentData() == "picked"
    analyst.choose(box, "demo:shadow-materials")
    analyst.draw("rectangle", [(5, 5), (20, 20)])
    assert box.currentData() == "demo:shadow-materials"


@pytest.mark.long
def test_classes_take_the_guessed_names_of_a_result_here_and_in_their_recipe(analyst, endmix, tmp_path):
    analyst.window.workbench.opening.open("demo:terrain")
    analyst.settle()
    guesses = analyst.run("vca", count=5).shown_names
    assert "Water?" in guesses
    assert tuple(name for name, _ in analyst.run("classify").planes[0].classes) == guesses
    analyst.export(tmp_path / "window")
    again = endmix.run(f"--recipe={tmp_path}/window/recipe.json", "demo:terrain", tmp_path / "command")
    assert tuple(again["classes"]) == guesses
