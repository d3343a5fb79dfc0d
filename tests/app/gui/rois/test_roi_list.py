from dataclasses import replace

from PySide6.QtWidgets import QLineEdit

from tests.support.drawing import draw_box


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
