from dataclasses import replace

from PySide6.QtWidgets import QLineEdit

from tests.support.drawing import draw_box
from widgets.views.rois.roi_table_view import RoiTableView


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


def test_a_narrow_table_cuts_no_name_or_figure(qtbot):
    qtbot.addWidget(view := RoiTableView())
    group = [("Babelsberg_north_allotment_gardens", "9 pixels", "1 ha"), ("Montmorillonite or illite?", "5%", "2 m²")]
    view.show_groups(("Name", "Cover", "Area"), [group] * 500 + [[("Last", "97.5% (79–100%)", "1,234.5 ha")]])
    view.resize(300, 300)
    view.show()
    table = view.table
    for row in (1, 700, 1000):
        table.scrollTo(table.cells.index(row, 0))
        layout, indent = table.name_at(row)
        assert layout.boundingRect().height() < table.rowHeight(row)
        assert indent + layout.lineAt(0).naturalTextWidth() <= table.columnWidth(0)
    assert table.columnWidth(1) > table.fontMetrics().horizontalAdvance("97.5% (79–100%)")
    assert not table.horizontalScrollBar().isVisible()
