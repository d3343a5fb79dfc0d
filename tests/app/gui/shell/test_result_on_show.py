from dataclasses import replace

import numpy as np
import pytest

from app.gui.base.session import Focus
from app.model.colours import rgb
from app.model.distinct_colours import suggests_water_or_plants
from app.model.share_ranges import range_text
from app.model.suggestions import SUGGESTIONS
from tests.support.checks import begin_check, label_places
from tests.support.pdf_text import pages_of

HECTARES = 24 * 30 * 10 * 10 / 1e4


def suggest(analyst, *names):
    result = analyst.session.result
    suggestions = [{"suggestion": name, "confidence": "low", "reason": ""} for name in names]
    result = replace(result, figures={**result.figures, SUGGESTIONS: suggestions})
    analyst.session.commit("Suggest", analyst.session.project.with_result(result))
    analyst.settle()


def test_the_map_and_the_list_agree_on_names_and_give_hectares(opened):
    result, views = opened.run("vca", count=3), opened.views
    assert views.image.layers.currentText() == "Dominant material"
    suggest(opened, "Alunite", None, "Water")
    names = ["Alunite?", "Material 2", "Water?"]
    assert [name for name, _ in views.image.legend.entries] == [each.name for each in views.endmembers.listed] == names
    hectares = [float(each.figures[2]) for each in views.endmembers.listed]
    np.testing.assert_allclose(hectares, result.part("fractions").data.mean(axis=(1, 2)) * HECTARES, atol=0.006)


def test_accepting_one_name_twice_offers_to_join(opened):
    shares = opened.run("vca", count=3).figures["shares"]
    suggest(opened, "Soil", "Water", "Soil")
    opened.command("accept_names")
    opened.press(opened.dialog(), "Join")
    opened.settle()
    joined = dict(zip(opened.session.endmembers.names, opened.session.result.figures["shares"], strict=True))
    assert joined == pytest.approx({"Soil": shares[0] + shares[2], "Water": shares[1]}, abs=1e-3)
    opened.command("undo")
    opened.command("accept_names")
    opened.press(opened.dialog(), "Keep apart")
    assert opened.session.endmembers.names == ("Soil", "Water", "Soil (2)")


def test_grass_turns_green_and_a_long_name_wraps(opened):
    opened.run("vca", count=3)
    listing = opened.views.endmembers.list
    for row, name in enumerate(("Rough grass", "The lake", "Quartz" * 12)):
        opened.rename(listing, row, name)
    grass, lake, _ = opened.session.endmembers.colours
    assert (np.argmax(rgb(grass)), np.argmax(rgb(lake))) == (1, 2)
    assert suggests_water_or_plants(grass) and suggests_water_or_plants(lake)
    heights = [listing.visualItemRect(listing.topLevelItem(at)).height() for at in (1, 2)]
    assert heights[1] > 2 * heights[0]


def test_running_again_replaces_a_result_unless_it_is_kept_or_edited(opened):
    def counts():
        return [len(each.endmembers) for each in opened.session.project.results]

    opened.run("vca", count=3)
    assert opened.run("vca", count=2).title == "VCA"
    assert counts() == [2]
    opened.command("undo")
    assert counts() == [3]
    keep = opened.views.analysis.keep
    opened.click(keep, keep.rect().topLeft() + keep.rect().bottomLeft() / 2 + keep.rect().topRight() / 40)
    opened.run("vca", count=4)
    assert counts() == [3, 4]
    opened.rename(opened.views.endmembers.list, 0, "Gneiss")
    assert (keep.isChecked(), keep.isEnabled()) == (True, False)
    opened.run("vca", count=2)
    assert counts() == [3, 4, 2]
    for expression in ("b1 / b2", "b5 - b20", "b5 - b20"):
        opened.run("band-math", expression=expression)
    assert [each.planes[0].names for each in opened.session.project.results[3:]] == [("b1 / b2",), ("b5 - b20",)]


@pytest.mark.long
def test_districts_show_their_map_and_are_reported_with_a_later_check(opened, tmp_path):
    found = opened.run("vca", count=3)
    opened.draw("rectangle", [(2, 2), (20, 20)])
    opened.run("districts")
    assert opened.window.workbench.image.layer.key[1] == "dominant"
    assert [each.name for each in opened.views.classes.list.listed] == list(found.shown_names)
    opened.session.look_at(Focus(found.scene_id, found.id))
    assert not opened.views.analysis.keep.isEnabled()
    begin_check(opened, 30)
    label_places(opened, np.ones((24, 30), int), 30)
    opened.click(opened.views.check.done)
    opened.settle()
    widened = [range_text(*ends) for ends in opened.window.workbench.rois.measured[0].ranges[:3].tolist()]
    opened.session.commit("Drop the ROI", opened.session.project.without(opened.session.rois[0].id))
    opened.report(tmp_path / "report.pdf")
    (page,) = [each for each in pages_of(tmp_path / "report.pdf") if "Cover by district" in each]
    assert all(each in page for each in widened)


def test_a_map_of_classes_lists_their_hectares(opened):
    for left in (2, 12):
        opened.draw("rectangle", [(left, 2), (left + 6, 9)])
    counts = np.bincount(opened.run("classify").part("classes").data.ravel())[1:]
    listed = opened.views.classes.list
    assert listed.isVisible() and not opened.views.endmembers.isVisible()
    np.testing.assert_allclose([float(each.figures[2]) for each in listed.listed], counts / 100, atol=0.006)


def test_the_decorrelation_stretch_parts_the_three_colours(opened):
    def likeness():
        opened.settle()
        channels = opened.views.image.canvas.picture.image[:, :, :3].reshape(-1, 3)
        return np.abs(np.corrcoef(channels.T)[np.triu_indices(3, 1)]).max()

    assert likeness() > 0.5
    opened.choose(opened.views.image.stretch, "decorrelate")
    assert likeness() < 0.1
