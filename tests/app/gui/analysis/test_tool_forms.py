import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox

from app.engine.catalog import all_tools
from app.gui.base.session import Focus
from app.model.endmembers import EndmemberSet
from app.model.validations import best_estimate
from tests.support.checks import begin_check, label_places
from tests.support.scenes import mixed_cube, run_tool


def test_tab_goes_down_the_analysis_panel(analyst, small_cube):
    analyst.open(small_cube)
    panel = analyst.views.analysis
    analyst.pick("unmix")
    analyst.views.tasks.method.setFocus()
    heights = []
    while (focus := analyst.window.focusWidget()) is not panel.run:
        heights.append(focus.mapTo(panel, focus.rect().center()).y())
        QTest.keyClick(focus, Qt.Key.Key_Tab)
    assert 3 < len(heights) < 7
    assert np.diff(heights).min() > -3


def box_of(analyst, tool, name):
    return analyst.views.analysis.forms[tool].findChild(QComboBox, name)


def give(analyst, box, path):
    QTest.keyClick(box, Qt.Key.Key_End)  # From a file…
    analyst.give_file(path)


def mapped(analyst, order):
    """Add and select a map of the true spectra, in that order."""
    session, names = analyst.session, [("Soil", "Grass", "Water")[at] for at in order]
    result = run_tool("unmix", session.scene, {"endmembers": EndmemberSet.of(mixed_cube()[1][order], names=names)})
    session.commit("Map", session.project.with_result(result), Focus(result.scene_id, result.id))
    return result


def select(analyst, result):
    analyst.session.look_at(Focus(result.scene_id, result.id))


def test_a_task_opens_its_default_and_lists_methods_only_if_it_has_several(opened):
    chooser, forms = opened.views.tasks, opened.window.workbench.analysis.forms
    opened.pick("pca")
    assert (chooser.task.count(), chooser.method.count(), chooser.method.isVisible()) == (13, 3, True)
    opened.command("task_indices")
    assert (chooser.task.currentText(), chooser.method.isVisible()) == ("Map an index, such as NDVI", False)
    forms.choose("ndvi")  # as a stored result does
    assert (chooser.method.currentData(), chooser.method.isVisible()) == ("ndvi", True)
    opened.pick("mnf")
    assert (forms.tool.name, chooser.method.currentIndex()) == ("mnf", 0)


def cut_entries(box):
    option = QStyleOptionComboBox()
    box.initStyleOption(option)
    room = box.style().subControlRect(QStyle.CC_ComboBox, option, QStyle.SC_ComboBoxEditField, box).width()
    return [text for text in map(box.itemText, range(box.count())) if box.fontMetrics().horizontalAdvance(text) > room]


@pytest.mark.long
def test_no_entry_of_any_form_is_cut_in_a_narrow_panel(opened):
    panel, cut = opened.views.analysis, set()
    panel.setFixedWidth(300)
    for name in all_tools():
        opened.window.workbench.analysis.forms.choose(name)
        panel.forms[name].expander.setChecked(True)
        opened.settle()
        for box in filter(QComboBox.isVisible, panel.findChildren(QComboBox)):
            cut.update(cut_entries(box))
            assert box.mapTo(panel, box.rect().topRight()).x() < 300, (name, box.accessibleName())
    assert cut == set()


def test_a_map_input_follows_the_selected_result_until_it_is_chosen(opened, tmp_path):
    first = mapped(opened, [0, 1, 2])
    opened.pick("validate")
    box = box_of(opened, "validate", "fractions")
    (tmp_path / "plots.csv").write_text("row,col,herbs\n1,1,0.5\n2,5,0.2\n7,3,0.1")
    give(opened, box_of(opened, "validate", "reference"), tmp_path / "plots.csv")
    opened.click(opened.views.analysis.run)
    opened.press(opened.dialog(), "Grass")
    opened.settle()
    check, material = opened.session.result, opened.views.analysis.forms["validate"].editors["material"]
    assert (check.figures["materials"][0]["name"], material.text()) == ("Grass", "Grass")
    second = mapped(opened, [1, 0])
    assert (box.currentData(), material.text()) == (second.id, "")
    for selected, followed in ((first, first), (second, second), (check, first), (second, second)):
        select(opened, selected)
        assert box.currentData() == followed.id
    opened.pick("validate")
    opened.choose(box, first.id)
    mapped(opened, [2, 0])
    assert box.currentData() == first.id


@pytest.mark.long
def test_districts_take_the_check_of_their_map(opened):
    first = mapped(opened, [0, 1, 2])
    begin_check(opened, 30)
    label_places(opened, mixed_cube()[2].argmax(axis=2) + 1, 30)
    check = best_estimate(opened.session.project.results)
    opened.command("task_checking")
    rows, cols = opened.session.scene.rows, opened.session.scene.cols
    opened.draw("rectangle", [(0, 0), (cols, rows)])
    select(opened, first)
    table = opened.run("districts").tables[0]
    ends = [table.rows[0][table.headings.index(f"Soil {end} (%)")] / 100 for end in ("low", "high")]
    low, high = check.figures["share_ranges"][check.figures["names"].index("Soil")]
    assert ends[0] <= low + 1e-3 < high - 1e-3 <= ends[1]
    assert box_of(opened, "districts", "sample").currentData() == check.id
    mapped(opened, [1, 0])
    assert box_of(opened, "districts", "sample").currentData() == "nothing"


def test_a_library_that_does_not_fit_leaves_the_one_before(opened, tmp_path):
    good, bad, spectra = tmp_path / "good.csv", tmp_path / "bad.csv", mixed_cube()[1]
    wavelengths = opened.session.scene.wavelengths_nm
    for path, nm in ((good, wavelengths), (bad, wavelengths + 8000)):
        np.savetxt(path, np.column_stack([nm, spectra.T]), delimiter=",", header="nm,Soil,Grass,Water", comments="")
    opened.pick("cover")
    box, picked = box_of(opened, "cover", "library"), opened.views.analysis.forms["cover"].editors["minerals"]
    give(opened, box, good)
    picked.setText("Soil,Grass")
    give(opened, box, bad)
    assert (box.currentText(), picked.text(), len(opened.errors)) == ("good.csv", "Soil,Grass", 1)
    opened.errors.clear()
