import pytest
from PySide6.QtWidgets import QComboBox

from app.engine.catalog import find_tool
from app.engine.inputs.base import Inputs
from app.engine.runs.execution import execute
from app.engine.work import complete
from app.gui.base.session import Focus
from app.report.facts import method_facts
from tests.support.scenes import mixed_cube, write_envi


@pytest.mark.long
def test_the_panel_follows_the_selected_result_even_after_reopening(opened, new_window, tmp_path):
    opened.draw("rectangle", [(2, 2), (20, 20)])
    opened.pick("vca")
    area = opened.views.analysis.forms["vca"].findChild(QComboBox, "learning_area")
    opened.choose(area, f"inside {opened.session.rois[0].id}")
    first = opened.run("vca", count=4, seed=7)
    opened.views.analysis.keep.click()
    opened.choose(area, "scene")
    opened.run("vca", count=2, seed=0)
    opened.run("unmix")
    opened.check_saved_whole(tmp_path, later := new_window())

    for analyst in (opened, later):
        panel = analyst.views.analysis
        analyst.session.look_at(Focus(first.scene_id, first.id))
        assert (panel.run.text(), panel.forms["vca"].expander.text()) == ("Run again", "Advanced (1 changed)")
        assert panel.result_description.text() == "Materials: 4. Random seed: 7. Learned from inside ROI 1."
        again = analyst.run()
        assert (again.origin.parameters, again.origin.learned_from) == (first.origin.parameters, "inside ROI 1")


def test_nothing_carries_over_to_another_scene_and_each_keeps_its_own(opened, tmp_path):
    panel, first = opened.views.analysis, opened.session.scene
    opened.run("vca", count=4)
    opened.open(write_envi(tmp_path, mixed_cube()[0], name="other"))
    assert (opened.views.tasks.method.currentData(), panel.run.text()) == ("spice", "Run")
    assert (panel.forms["spice"].values()["start_count"], panel.forms["vca"].values()["count"]) == (20, "auto")
    opened.session.look_at(Focus(first.id))
    assert (panel.forms["spice"].values()["start_count"], panel.forms["vca"].values()["count"]) == (5, 4)


def test_a_plain_run_of_spice_is_shown_as_the_published_algorithm(opened):
    session, panel, tool = opened.session, opened.views.analysis, find_tool("spice")
    assert not {"search", "mu", "gamma"} & panel.forms["spice"].editors.keys()
    result = complete(execute(tool, Inputs(session.scene), tool.settle({"mu": 0.02, "max_iterations": 5})))
    session.commit("Run", session.project.with_result(result), Focus(result.scene_id, result.id))
    assert (result.title, opened.views.tasks.method.currentData(), panel.run.text()) == (
        "SPICE",
        "spice-plain",
        "Run again",
    )
    assert panel.result_description.text() == "Tightness of fit: 0.02. Most iterations: 5."
    assert panel.forms["spice-plain"].values()["mu"] == 0.02
    assert "Starts" not in dict(method_facts(result))["Settings"]


def test_every_method_can_be_searched_for(opened):
    opened.click(opened.views.tasks.search)
    dialog = opened.dialog()
    opened.type_into(dialog.search, "no such thing")
    assert not dialog.use.isEnabled()
    opened.type_into(dialog.search, "largest volume")
    opened.press(dialog, "Use this")
    assert opened.views.tasks.method.currentData() == "nfindr"


@pytest.mark.long
def test_a_second_run_finds_its_renamed_area_and_owns_up_to_a_new_class(opened):
    for corners in ([(2, 2), (12, 12)], [(14, 14), (22, 22)]):
        opened.draw("rectangle", corners)
    opened.pick("vca")
    roi = opened.session.rois[0]
    opened.choose(opened.views.analysis.forms["vca"].findChild(QComboBox, "learning_area"), f"inside {roi.id}")
    first = opened.run("vca", count=3)
    opened.session.commit("Rename", opened.session.project.with_rois(roi.relabelled(name="Field")))
    opened.run("cover")
    opened.draw("rectangle", [(24, 2), (28, 10)])
    assert any("since the last: ROI" in notice.text for notice in opened.run().notices)
    opened.session.look_at(Focus(first.scene_id, first.id))
    assert opened.run().origin.learned_from == "inside Field"
