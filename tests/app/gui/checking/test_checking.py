import csv
import json

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.gui.checking.close_ups import picture_at
from app.gui.image import Layer, render
from app.model.endmembers import EndmemberSet
from app.model.georeference import Georeference
from tests.support.checks import begin_check, label_places, place_on_show
from tests.support.pdf_text import pages_of
from tests.support.scenes import mixed_cube, run_tool, scene_of, write_envi
from tests.support.teaching import answer_truly, press
from widgets.views.image.image_view import Display

_, SPECTRA, TRUTH = mixed_cube()
KEYS = TRUTH.argmax(axis=2) + 1
NAMES = ("Soil", "Grass", "Water")


@pytest.fixture
def mapped(opened):
    session = opened.session
    result = run_tool("unmix", session.scene, {"endmembers": EndmemberSet.of(SPECTRA, names=NAMES)})
    session.commit("Map", session.project.with_result(result))
    opened.settle()
    return opened


def test_places_and_precision_follow_each_other(mapped):
    mapped.click(mapped.views.analysis.check)
    mapped.settle()
    plan = mapped.views.check.plan
    usual = plan.margin.value()
    assert (plan.count.value(), 4 < usual < 10) == (60, True)
    mapped.type_into(plan.margin, f"{usual / 2:.1f}")
    QTest.keyClick(plan.margin, Qt.Key.Key_Tab)
    assert 200 < plan.count.value() < 260
    mapped.choose(plan.level, 0.95)
    assert plan.margin.value() > 1.15 * usual / 2


@pytest.mark.long
def test_a_key_answers_a_place_while_the_map_is_hidden(mapped):
    subject, session, page = mapped.session.result, mapped.session, mapped.views.check.places
    assert mapped.views.endmembers.standing.text() == "These figures are unchecked."
    begin_check(mapped, 20)
    assert (session.endmembers, session.focus.layer, mapped.views.details.part.title) == (None, None, "Checked areas")
    assert "Places and answers" not in mapped.views.details.parts
    assert mapped.window.height() == 768
    assert not any(each.is_guess for each in page.classes.offered)
    label_places(mapped, KEYS, 8)
    unsure = place_on_show(mapped)
    press(mapped, "u")
    place_on_show(mapped)
    press(mapped, "s")
    dialog = mapped.dialog()
    for box, text in zip(dialog.boxes, ("60", "30"), strict=False):
        mapped.type_into(box, text)
    mapped.press(dialog, "Answer")
    mapped.window.activateWindow()
    assert session.result.tables[-1].rows[9][-4:] == ("", 0.6, 0.3, 0)
    assert [session.result.figures[key] for key in ("answered", "could_not_tell")] == [9, 1]

    mapped.command("undo")
    mapped.click(page.back)
    assert place_on_show(mapped) == unsure
    label_places(mapped, KEYS, 12)
    assert mapped.views.check.heading.text() == "All 20 places are done"
    found = session.result.figures
    mapped.click(mapped.views.check.done)
    assert session.result is subject
    assert mapped.views.endmembers.standing.text() == "Checked at 20 random places, as whole pixels."
    assert [each.figures[0] for each in mapped.views.endmembers.listed] == [f"{it:.1%}" for it in found["shares"]]
    assert mapped.errors == []


@pytest.mark.long
def test_more_places_come_after_a_new_name_and_are_the_command_s(mapped, endmix, tmp_path):
    begin_check(mapped, 10)
    label_places(mapped, KEYS, 10)
    mapped.click(mapped.views.check.done)
    mapped.rename(mapped.views.endmembers.list, 0, "Clay")
    mapped.window.activateWindow()
    mapped.command("check")
    mapped.settle()
    row, col, _ = mapped.session.result.tables[-1].places[0]
    (tmp_path / "old.csv").write_text(f"row,col,class\n{row},{col},soil")
    mapped.click(mapped.views.check.bring)
    mapped.give_file(tmp_path / "old.csv")
    assert mapped.session.result.tables[-1].rows[0][-1] == "Clay"
    mapped.window.activateWindow()
    mapped.click(mapped.views.check.places.more)
    mapped.click(mapped.views.check.plan.start)
    label_places(mapped, KEYS, 5)
    found, places = mapped.session.result.figures, mapped.session.result.tables[-1].places
    assert (found["names"][0], found["answered"], found["places"]) == ("Clay", 15, 60)

    mapped.export(out := tmp_path / "out")
    assert json.loads((out / "report.json").read_text())["validation"][0]["shares"] == found["shares"]
    assert (out / "recipe.json").is_file()
    again = endmix.run("areas", out / "fractions.img", tmp_path / "again", sample=out / "answers.csv")
    np.testing.assert_allclose(again["share_ranges"], found["share_ranges"])
    endmix.run("sample", out / "fractions.img", tmp_path / "sample")
    with (tmp_path / "sample/sample.csv").open(encoding="utf-8-sig") as file:
        assert [(int(it["row"]), int(it["col"])) for it in csv.DictReader(file)] == [it[:2] for it in places]


@pytest.mark.long
def test_places_go_out_and_answers_come_back(mapped, tmp_path):
    begin_check(mapped, 12)
    label_places(mapped, KEYS, 2)
    for name in ("places.gpkg", "places.kml", "places.csv"):
        mapped.click(mapped.views.check.places.export)
        mapped.give_file(tmp_path / name)
        assert (tmp_path / name).is_file()
    with (tmp_path / "places.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))[2:]
    for answer, count in (("Forest", 2), ("", 12)):
        lines = [f"{it['x']},{it['y']},{answer or NAMES[KEYS[int(it['row']), int(it['col'])] - 1]}" for it in rows]
        (tmp_path / "back.csv").write_text("\n".join(["x,y,class", *lines]))
        mapped.click(mapped.views.check.bring)
        mapped.give_file(tmp_path / "back.csv")
        assert mapped.session.result.figures["answered"] == count
    assert mapped.session.result.figures["design"] == "stratified"
    assert "10 are new, and 0 changed" in mapped.views.banner.message.text()
    (tmp_path / "back.csv").write_text("\n".join(["x,y,class", *lines, "368001,5805999,Soil"]))
    mapped.click(mapped.views.check.bring)
    mapped.give_file(tmp_path / "back.csv")
    unknown, stray = mapped.errors
    assert ("'Forest', which the map lacks" in unknown, "Entry 11 in back.csv is not on" in stray) == (True, True)


@pytest.mark.long
def test_places_from_elsewhere_correct_nothing_if_they_were_chosen(mapped, tmp_path):
    (tmp_path / "plots.csv").write_text("row,col,class\n" + "".join(f"{at},{at},{KEYS[at, at]}\n" for at in range(24)))
    mapped.command("check")
    mapped.settle()
    for caption, has_shares in (("Someone chose them", False), ("At random", True)):
        mapped.click(mapped.views.check.bring)
        mapped.give_file(tmp_path / "plots.csv")
        mapped.press(mapped.dialog(), caption)
        assert ("shares" in mapped.session.result.figures) == has_shares
        mapped.command("undo")


@pytest.mark.long
def test_a_map_of_classes_is_reported_as_checked(opened, tmp_path):
    session = opened.session
    result = run_tool("classify", session.scene, {"endmembers": EndmemberSet.of(SPECTRA, names=NAMES)})
    session.commit("Classify", session.project.with_result(result))
    begin_check(opened, 10)
    label_places(opened, np.ones_like(KEYS), 10)
    opened.click(opened.views.check.done)
    opened.report(tmp_path / "report.pdf")
    assert "As checked, it has 100.0% Soil" in pages_of(tmp_path / "report.pdf")[0]
    opened.export(tmp_path / "out")
    assert "Checked (%)" in (tmp_path / "out/check_1_areas.csv").read_text()
    assert "Pixels" in (tmp_path / "out/areas.csv").read_text()


@pytest.mark.long
def test_a_half_done_check_survives_saving_and_a_crash(mapped, new_window, tmp_path):
    begin_check(mapped, 20)
    label_places(mapped, KEYS, 7)
    waiting = place_on_show(mapped)
    mapped.window.workbench.autosave.write_now()
    mapped.settle()
    (copy := mapped.window.workbench.autosave.path).with_stem("crashed").write_bytes(copy.read_bytes())
    recovered, reopened = new_window(), new_window()
    recovered.window.workbench.autosave.offer_recovery()
    recovered.press(recovered.dialog(), "Recover")
    recovered.settle()
    mapped.check_saved_whole(tmp_path, reopened)
    for later in (recovered, reopened):
        later.window.activateWindow()
        later.command("check")
        assert place_on_show(later) == waiting
        label_places(later, KEYS, 1)
        assert later.session.result.figures["answered"] == 8


@pytest.mark.long
def test_an_edit_that_parts_the_map_from_its_check_says_so(mapped):
    begin_check(mapped, 8)
    label_places(mapped, KEYS, 8)
    mapped.click(mapped.views.check.done)
    mapped.click_item(listing := mapped.views.endmembers.list, listing.topLevelItem(2))
    mapped.command("delete_endmember")
    mapped.settle()
    assert "no longer holds" in mapped.views.banner.message.text()
    assert mapped.views.endmembers.standing.text() == "These figures are unchecked."
    mapped.click(mapped.views.banner.button)
    assert mapped.views.endmembers.standing.text() == "Checked at 8 random places, as whole pixels."


@pytest.mark.long
def test_teaching_a_checked_map_teaches_a_copy(mapped):
    session = mapped.session
    mapped.window.activateWindow()
    mapped.command("teach")
    answer_truly(mapped, KEYS, NAMES, 5)
    mapped.settle()
    begin_check(mapped, 8)
    label_places(mapped, KEYS, 8)
    assert (session.lesson, len(session.project.lessons[0].given)) == (None, 5)
    mapped.click(mapped.views.check.done)
    checked = session.result
    mapped.command("teach")
    answer_truly(mapped, KEYS, NAMES, 2)
    mapped.settle()
    assert session.project.result(checked.id) is checked
    assert [len(each.given) for each in session.project.lessons] == [5, 7]
    assert (session.result is not checked, session.check, mapped.errors) == (True, None, [])


def test_a_finer_image_is_laid_on_the_scene_s_grid():
    grid = Georeference((368000, 10, 0, 5806000, 0, -10), "EPSG:32633")
    scene, values = scene_of(np.zeros((24, 30, 1)), georeference=grid), np.zeros((100, 100, 1))
    values[28:32, 40:44] = 1  # row 5, col 8, as the image starts two pixels earlier
    image = scene_of(values, georeference=Georeference((367980, 2.5, 0, 5806020, 0, -2.5), "EPSG:32633"))
    rendered = render(Layer.of(image), Display("grey", "full", 0, (0, 0, 0)))
    rgba, row, col, detail = picture_at(5 * 30 + 8, scene, lambda: rendered)
    assert (detail, np.count_nonzero(rgba[:, :, 0] > 128)) == (4, 16)
    assert rgba[4 * row : 4 * row + 4, 4 * col : 4 * col + 4, 0].min() > 128


@pytest.mark.long
def test_an_image_of_another_shape_is_refused_and_the_scene_stays(mapped, tmp_path):
    begin_check(mapped, 8)
    box = mapped.views.check.places.image
    for name, shape, errors in (("fine", (72, 90, 3), 0), ("strip", (20, 90, 3), 1)):
        box.setCurrentIndex(box.count() - 1)
        box.activated.emit(box.currentIndex())
        mapped.give_file(write_envi(tmp_path, np.random.default_rng(0).random(shape), name=name))
        place_on_show(mapped)
        assert (len(mapped.errors), box.currentText().startswith("fine")) == (errors, not errors)
