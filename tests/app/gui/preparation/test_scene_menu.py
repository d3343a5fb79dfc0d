import numpy as np
import pytest

from app.formats.cubes.opening import open_scene
from app.formats.recipes import write_recipe
from tests.support.captures import NM, capture, objects_on
from tests.support.scenes import planes_in


@pytest.mark.long
def test_a_capture_is_prepared_saved_exported_and_repeated(analyst, new_window, endmix, tmp_path):
    (reflectance, shares), session = objects_on(0.03), analyst.session
    made = capture(tmp_path, reflectance=reflectance, noise=2)
    analyst.open(made.header)
    analyst.press(analyst.views.banner, "Calibrate with them")
    analyst.settle()
    analyst.command("remove_background")
    analyst.settle()
    kept = session.scene.kept
    assert kept[shares > 0.9].all()
    assert not kept[shares < 0.1].any()
    assert analyst.views.layers.summary.text().startswith("Reflectance · calibrated")

    analyst.command("band_range")
    dialog = analyst.dialog()
    for text in ("3-4", "500-800"):
        analyst.type_into(dialog.range, text)
        analyst.press(dialog, "Apply")
        analyst.settle()
        assert text == "500-800" or "fewer than two" in dialog.message.text()
    in_range = (NM >= 500) & (NM <= 800)
    assert np.array_equal(np.isfinite(analyst.views.spectra.drawn["mean"]), in_range)
    analyst.command("export_scene")
    analyst.give_file(tmp_path / "prepared.img")
    expected = np.where(kept[..., None], reflectance, np.nan)[..., in_range]
    np.testing.assert_allclose(open_scene(str(tmp_path / "prepared.hdr")).read(), expected, atol=2e-3)

    analyst.run("band-math", expression="R700 - 0.15")
    analyst.press(analyst.views.banner, "Make a mask or an ROI…")
    dialog = analyst.dialog()
    dialog.low.setValue(0)
    analyst.press(dialog, "Keep only these")
    analyst.settle()
    assert len(session.project.scenes) == 2
    write_recipe(tmp_path / "recipe.json", analyst.run("prepare").origin.step)
    other = capture(tmp_path, "other", 1, reflectance=reflectance[::-1], noise=2)
    endmix("run", other.header, "--recipe", tmp_path / "recipe.json", "--out", tmp_path / "out")
    again, first = planes_in(tmp_path / "out", "scene")[::-1, :, 0], session.scene.read()[:, :, 0]
    assert np.sum(np.isnan(again) != np.isnan(first)) < 8 < np.sum(kept & np.isnan(first))

    # A project holds what the frames came to.
    made.frame("white").unlink()
    analyst.check_saved_whole(tmp_path, new_window())


def test_a_panel_an_roi_and_a_material(analyst, tmp_path):
    made, session = capture(tmp_path), analyst.session
    analyst.open(made.header)
    analyst.draw("rectangle", [(0.1, 4.1), (21.9, 5.9)])
    analyst.command("calibrate")
    dialog = analyst.dialog()
    analyst.choose(dialog.white, f"roi:{session.rois[0].id}")
    analyst.type_into(dialog.reflectance, "95%")
    analyst.press(dialog, "Apply")
    analyst.settle()
    np.testing.assert_allclose(session.scene.read()[6:], made.reflectance[6:], atol=1e-3)
    analyst.draw("rectangle", [(0.1, 0.1), (21.9, 3.9)])
    analyst.command("mask_rois")
    analyst.settle()
    before = analyst.run("nfindr", count=3)
    assert before.figures["pixels"] == 20 * 22

    listing = analyst.views.endmembers.list
    analyst.click_item(listing, listing.topLevelItem(0))
    analyst.command("mask_material")
    analyst.settle()
    assert session.scene.overrides.masks[-1].kind == "material"
    assert len(session.rois) == 2
    analyst.press(analyst.views.banner, "Run again")
    analyst.window.workbench.analysis.skip()
    analyst.settle()
    assert session.result.figures["pixels"] == np.sum(before.part("dominant").data > 1)
    for _ in range(2):
        analyst.command("undo")
    assert session.result is before
    assert analyst.errors == []
