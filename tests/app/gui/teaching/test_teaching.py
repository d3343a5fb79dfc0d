import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QMenu

from app.engine.inputs.base import Shelf
from app.gui.base.scene_editing import SceneEditor
from app.gui.teaching.pointing import pixels_under
from app.gui.teaching.settling import verdict
from app.model.colours import rgb
from app.model.lesson import MIXED, UNSURE, Answer, Lesson
from app.tools.cover.cover_tool import LABELS as LABELS_INPUT
from tests.support.analyst import wait_until
from tests.support.scenes import read_raster, write_envi
from tests.support.teaching import answer_truly, labels_of, press, question_of, say, varied_scene

CUBE, TRUTH = varied_scene(count=3, side=36)
NAMES, LABELS = ("Roof", "Lawn", "Sand"), labels_of(TRUTH, 0.7)
PUREST = [divmod(int(TRUTH[..., at].argmax()), 36) for at in range(3)]


@pytest.fixture
def teacher(analyst, tmp_path):
    """Teaching from nothing, on a scene whose first pixel has no data."""
    values = CUBE.copy()
    values[0, 0] = np.nan
    analyst.window.workbench.lesson_mapper.pause.setInterval(60)
    analyst.window.workbench.opening.open(str(write_envi(tmp_path, values)))
    analyst.settle()
    analyst.window.activateWindow()
    analyst.command("teach")
    return analyst


def taught(teacher, count=10):
    answer_truly(teacher, LABELS, NAMES, count)
    teacher.settle()
    return teacher.session.lesson


def choose_in_menu(analyst, *captions):
    menu = [each for each in analyst.window.findChildren(QMenu) if each.isVisible()][-1]
    for caption in captions:
        (action,) = (each for each in menu.actions() if each.text().replace("&", "") == caption)
        if action.menu():
            menu.hide()
            menu = action.menu()
    action.trigger()
    menu.hide()


def right_click(analyst, row, col):
    canvas = analyst.views.image.canvas
    place = analyst.point(canvas, col + 0.5, row + 0.5)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, canvas.viewport().mapToGlobal(place))
    QApplication.sendEvent(canvas.viewport(), event)


def row_of(analyst, name):
    buttons = analyst.views.teach.classes
    return buttons.rows[[each.name for each in buttons.offered].index(name)]


@pytest.mark.long
def test_the_map_on_screen_follows_before_the_scene_is_mapped_and_is_then_covers(teacher, endmix, tmp_path):
    session, canvas = teacher.session, teacher.views.image.canvas
    say(teacher, "Roof")
    question_of(teacher)
    assert "Only Roof" in teacher.views.teach.verdict.text()
    teacher.command("undo")
    teacher.window.workbench.lesson_mapper.pause.setInterval(60_000)
    answer_truly(teacher, LABELS, NAMES, 12)
    question = question_of(teacher)
    assert session.result is None
    assert session.picked == divmod(question.position, 36)
    assert canvas.tint.isVisible()
    at_once = canvas.tint.image.copy()
    for name, place in zip(NAMES, PUREST, strict=True):
        assert tuple(at_once[place][:3]) == rgb(session.lesson.class_named(name).colour)
    assert len(canvas.answers.marks) == 13
    wait_until(lambda: len(teacher.views.scatter.answers.marks) == 13)

    teacher.window.workbench.lesson_mapper.pause.start(0)
    teacher.settle()
    assert np.abs(canvas.tint.image.astype(int) - at_once).max() <= 1
    first = session.result
    taught(teacher, 1)
    assert (len(session.project.results), session.result.id) == (1, first.id)
    teacher.export(tmp_path / "out")
    endmix.run("cover", tmp_path / "cube.hdr", tmp_path / "by-labels", labels=tmp_path / "out/examples.csv")
    endmix("run", tmp_path / "cube.hdr", "--recipe", tmp_path / "out/recipe.json", "--out", tmp_path / "by-recipe")
    for folder in ("by-labels", "by-recipe"):
        np.testing.assert_array_equal(*(read_raster(tmp_path / f"{each}/fractions.img") for each in ("out", folder)))
    assert teacher.errors == []


@pytest.mark.long
def test_every_answer_undoes_and_nothing_is_exported_until_the_map_has_followed(teacher):
    session, before = teacher.session, taught(teacher)
    shares, question = session.result.figures["shares"], question_of(teacher).position
    say(teacher, "Gravel")
    assert not teacher.window.commands["export"].isEnabled()
    teacher.settle()
    assert session.result.endmembers.names[-1] == "Gravel"
    teacher.command("undo")
    teacher.settle()
    assert (session.lesson.answers, session.result.figures["shares"]) == (before.answers, shares)
    assert question_of(teacher).position == question
    teacher.command("redo")
    teacher.settle()
    assert session.result.endmembers.names[-1] == "Gravel"
    while session.lesson:
        teacher.command("undo")
    assert (session.project.results, teacher.views.analysis.isVisible()) == ((), True)


def test_answers_are_saved_and_teaching_goes_on_from_them(teacher, new_window, tmp_path):
    taught(teacher)
    for key in "mu":
        question_of(teacher)
        press(teacher, key)
    teacher.settle()
    lesson, question, later = teacher.session.lesson, question_of(teacher).position, new_window()
    assert [each.class_id for each in lesson.answers[-2:]] == [MIXED.id, UNSURE.id]
    assert {MIXED.name, UNSURE.name} < {roi.name for roi in teacher.session.result.origin.step.inputs["labels"].rois}
    teacher.check_saved_whole(tmp_path, later)
    later.command("teach")
    assert question_of(later).position == question
    later.settle()
    assert len(later.views.teach.curve.lines[0][1]) > 3


@pytest.mark.long
def test_clicking_painting_and_right_clicking(teacher):
    session, before = teacher.session, taught(teacher)
    teacher.click(row_of(teacher, "Roof").brush)
    teacher.click_pixel(*PUREST[0])
    teacher.drag(teacher.views.image.canvas, [(5.5, 20.5), (8.5, 20.5), (11.5, 20.5)])
    click, stroke = session.lesson.answers[-2:]
    assert click.positions.tolist() == [36 * PUREST[0][0] + PUREST[0][1]]
    assert stroke.positions.tolist() == list(range(20 * 36 + 5, 20 * 36 + 12))
    assert (session.rois, len(teacher.views.image.canvas.painted.areas)) == ((), 1)
    right_click(teacher, 20, 8)
    choose_in_menu(teacher, "Withdraw the answer here")
    right_click(teacher, *PUREST[1])
    choose_in_menu(teacher, "Lawn")
    assert session.lesson.answers[-1].class_id == before.class_named("Lawn").id
    assert stroke not in session.lesson.answers

    count = len(session.lesson.answers)
    teacher.click_pixel(5, -2)
    teacher.click_pixel(0, 0)
    assert ["outside the scene" in teacher.errors[0], "no data at row 0, col 0" in teacher.errors[1]] == [True, True]
    assert len(session.lesson.answers) == count + 1
    teacher.command("tool_pan")
    assert not row_of(teacher, "Roof").brush.isChecked()


@pytest.mark.long
def test_a_slip_is_pointed_out_and_asked_again(teacher):
    taught(teacher, 18)
    panel, shares = teacher.views.teach, teacher.session.result.figures["shares"]
    right_click(teacher, *PUREST[0])
    choose_in_menu(teacher, "Lawn")
    teacher.settle()
    assert "Lawn contradicts" in panel.contradiction.text()
    np.testing.assert_allclose(teacher.session.result.figures["shares"], shares, atol=0.02)
    teacher.click(panel.look_again)
    teacher.settle()
    assert teacher.session.picked == PUREST[0]
    say(teacher, "Roof")
    teacher.settle()
    assert not panel.look_again.isVisible()


@pytest.mark.long
def test_classes_are_renamed_joined_and_dropped_here_or_among_the_materials(teacher):
    session, listing = teacher.session, teacher.views.endmembers.list
    answered = len(taught(teacher).answers)
    teacher.click(row_of(teacher, "Roof").more)
    choose_in_menu(teacher, "Rename")
    teacher.type_into(teacher.views.teach.name, "Tiles & <b>")
    press(teacher, Qt.Key.Key_Return)
    teacher.settle()
    teacher.rename(listing, session.endmembers.names.index("Lawn"), "Turf")
    assert {each.name for each in teacher.views.teach.classes.offered} == {"Tiles & <b>", "Turf", "Sand"}

    listing.select(session.endmembers.ids[:2])
    teacher.window.commands.refresh()
    teacher.command("group")
    teacher.settle()
    assert (len(session.lesson.classes), len(session.lesson.answers)) == (2, answered)
    teacher.command("undo")
    teacher.settle()
    teacher.click(row_of(teacher, "Sand").more)
    choose_in_menu(teacher, "Join with", "Turf")
    teacher.settle()
    assert (set(session.endmembers.names), len(session.lesson.answers)) == ({"Tiles & <b>", "Turf"}, answered)
    teacher.click(row_of(teacher, "Turf").more)
    choose_in_menu(teacher, "Drop")
    teacher.settle()
    assert session.result is None
    teacher.press(teacher.views.banner, "Undo")
    teacher.settle()
    assert len(session.endmembers) == 2


@pytest.mark.long
def test_an_edit_that_answers_cannot_express_goes_to_a_copy(teacher):
    lesson = taught(teacher)
    teacher.command("add_worst")
    teacher.settle()
    assert [(each.title, len(each.endmembers)) for each in teacher.session.project.results] == [
        ("Taught classes", 3),
        ("Taught classes, edited", 4),
    ]
    assert teacher.session.lesson.revision == lesson.revision


@pytest.mark.long
def test_a_results_materials_are_the_first_classes_and_are_asked_about_first(opened):
    found = opened.run()
    opened.window.activateWindow()
    opened.click(opened.views.analysis.teach)
    opened.settle()
    np.testing.assert_allclose(opened.session.result.figures["shares"], found.figures["shares"], atol=0.03)
    assert opened.session.picked == tuple(found.figures["purest_pixels"][0][0])
    for name in ("Rock", "Sand", "Rock"):
        say(opened, name)
    opened.settle()
    assert opened.session.endmembers.names == ("Rock", "Sand")
    assert opened.session.project.result(found.id) is found
    opened.click(opened.views.teach.done)
    press(opened, "1")
    assert len(opened.session.project.lessons[0].answers) == 3


def test_a_stroke_takes_what_it_crosses_and_nothing_outside():
    assert pixels_under(np.array([[-3.0, 0.5], [2.5, 0.5]]), 0.1, (4, 5)).tolist() == [0, 1, 2]
    assert pixels_under(np.array([[2.5, 1.5]] * 2), 1.1, (4, 5)).tolist() == [2, 6, 7, 8, 12]


def test_the_verdict_waits_for_level_shares():
    lesson = Lesson("", (9, 9)).with_class("a").with_class("b")
    for at in range(12):
        lesson = lesson.with_answer(Answer(np.array([at]), at % 2 + 1))
    level = [{1: 0.4 + 0.001 * at, 2: 0.6 - 0.001 * at} for at in range(12)]
    assert "have settled" in verdict(lesson, level)
    assert "by 8.9 points" in verdict(lesson, [*level[:-1], {1: 0.49, 2: 0.51}])
    assert "Keep answering" in verdict(lesson, level[:5])


@pytest.mark.long
def test_a_wrong_stroke_is_pointed_out_and_answered_again_as_a_whole(teacher):
    taught(teacher, 18)
    (row, col), panel, shares = PUREST[0], teacher.views.teach, teacher.session.result.figures["shares"]
    teacher.click(row_of(teacher, "Lawn").brush)
    teacher.drag(teacher.views.image.canvas, [(x + 0.5, row + 0.5) for x in np.clip([col - 1, col, col + 1], 0, 35)])
    teacher.settle()
    assert "One stroke of Lawn" in panel.contradiction.text()
    assert teacher.session.result.figures["shares"] == pytest.approx(shares, abs=0.02)
    stroke = teacher.session.lesson.answers[-1].positions
    press(teacher, Qt.Key.Key_Escape)
    assert not row_of(teacher, "Lawn").brush.isChecked()
    teacher.click(panel.look_again)
    wait_until(lambda: question_of(teacher).position in stroke)
    say(teacher, "Roof")
    assert teacher.session.lesson.answers[-1].positions.tolist() == stroke.tolist()


@pytest.mark.long
def test_teaching_goes_on_through_a_mask_and_its_answers_serve_other_runs(teacher):
    session, lesson = teacher.session, taught(teacher)
    (offer,) = LABELS_INPUT.offers(Shelf(session.project, session.scene)).values()
    assert (offer.title, len(offer.prepare().value)) == ("10 answers in Teach", len(lesson.as_labels()))
    teacher.window.findChild(SceneEditor).mask_pixels("Edge", np.tri(36, k=-33, dtype=bool), keeps=False)
    teacher.settle()
    assert (session.lesson.answers, session.lesson.scene_id != lesson.scene_id) == (lesson.answers, True)
    teacher.click(teacher.views.teach.done)
    assert session.focus.layer == "dominant"
