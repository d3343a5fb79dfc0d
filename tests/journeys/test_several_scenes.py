"""From several files to a report: two dates, a series, and tiles."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox

from app.formats.projects.writer import save_project
from app.gui.base.session import Focus
from tests.support.checks import label_places
from tests.support.dates import CLEARING, cleared, relit, rows_of, terrain, write_date, write_tiles
from tests.support.pdf_text import pages_of
from tests.support.scenes import planes_in
from tests.support.teaching import say


def choose_files(analyst, files, answer):
    analyst.command("open")
    analyst.give_file(" ".join(f'"{each}"' for each in files))
    analyst.press(analyst.dialog(), answer)
    analyst.settle()


def report_in_six_clicks(analyst, monkeypatch, files, answer, path):
    clicks, click = [], analyst.click
    monkeypatch.setattr(analyst, "click", lambda *arguments: (clicks.append(arguments), click(*arguments)))
    choose_files(analyst, files, answer)
    analyst.click(analyst.views.analysis.run)
    analyst.window.workbench.analysis.skip()
    analyst.settle()
    analyst.report(path)
    assert (len(clicks) <= 6, analyst.errors) == (True, [])
    return pages_of(path)


@pytest.fixture
def pair(tmp_path):
    return write_date(tmp_path, "site_2023", relit(cleared())), write_date(tmp_path, "site_2020", terrain()[0])


def test_two_dates_to_a_report(analyst, monkeypatch, tmp_path, pair):
    first, *rest = report_in_six_clicks(analyst, monkeypatch, pair, "Dates of one place", tmp_path / "r.pdf")
    assert all(
        each in first for each in ("Between 2020 and 2023, 9 ha changed", "Before (2020)", "After (2023)", "Net")
    )
    assert all(each in " ".join(rest) for each in ("From what to what", "Largest changes", "Nielsen, A. A. (2007)"))


@pytest.mark.long
def test_a_change_is_looked_at_cut_anew_checked_and_kept(analyst, new_window, endmix, tmp_path, pair):
    choose_files(analyst, pair, "Dates of one place")
    found, views = analyst.run(), analyst.views
    table = views.details.table
    analyst.click(table.viewport(), table.visualRect(table.model().index(0, 1)).center())
    analyst.click(views.dates.ways["swipe"])
    analyst.settle()
    assert found.part("changed").data[0][analyst.session.picked] == 2
    assert [each.text() for each in views.image.captions] == ["Before (2020)", "After (2023)"]
    assert analyst.views.spectra.item.traces
    assert np.allclose(
        analyst.window.workbench.sides.spectra.plain["After (2023)"], cleared()[CLEARING][0, 0], atol=0.02
    )

    analyst.click(views.dates.map)
    QTest.keyClick(views.dates.slider, Qt.Key.Key_End)
    analyst.settle()
    assert analyst.session.result.figures["changed_area"] > found.figures["changed_area"]
    analyst.export(tmp_path / "out")
    endmix("run", pair[1], "--recipe", tmp_path / "out/recipe.json", "--out", tmp_path / "again")
    assert np.array_equal(planes_in(tmp_path / "again", "changed"), planes_in(tmp_path / "out", "changed"))
    analyst.command("undo")
    assert (analyst.session.result, views.dates.slider.value()) == (found, 0)

    analyst.command("check")
    analyst.settle()
    analyst.click(views.check.plan.start)
    analyst.settle()
    page = views.check.places
    assert page.later.isVisible() and page.later.picture != page.place.picture
    analyst.check_saved_whole(tmp_path, new_window())


@pytest.fixture
def three(tmp_path, pair):
    return *pair, write_date(tmp_path, "site_2021", relit(terrain()[0], 1))


@pytest.mark.long
def test_a_series_to_a_report(analyst, monkeypatch, tmp_path, three):
    first, *_ = report_in_six_clicks(analyst, monkeypatch, three, "Dates of one place", tmp_path / "r.pdf")
    assert "over 3 dates, from 2020 to 2023" in first and "Cover over time: Whole scene" in first


@pytest.mark.long
def test_a_series_at_a_pixel_in_an_roi_and_dated_anew(analyst, tmp_path, three):
    choose_files(analyst, three, "Dates of one place")
    analyst.run()
    analyst.click_pixel(35, 35)
    plot = analyst.views.details.part
    assert plot.title == "Cover over time: Row 35, col 35"
    assert max(values[2] - values[1] for _, values in plot.series) > 50
    analyst.draw("rectangle", [(30, 30), (40, 40)])
    assert analyst.views.details.part.title == f"Cover over time: {analyst.session.rois[0].name}"
    analyst.click_pixel(35, 35)
    assert analyst.views.details.part.title == plot.title

    analyst.views.analysis.forms["series"].editors["when"].actions()[0].trigger()
    dialog = analyst.dialog()
    analyst.type_into(dialog.editors[1], "1 June 2019")
    analyst.press(dialog, "OK")
    analyst.run()
    analyst.export(tmp_path / "out")
    rows = rows_of(tmp_path / "out/cover_over_time.csv")
    assert [row["Date"] for row in rows] == ["2019-06-01", "2020", "2023"] * 2
    assert rows[-1]["Where"] == analyst.session.rois[0].name


@pytest.mark.long
def test_a_moved_project_runs_again_with_its_districts(analyst, new_window, tmp_path):
    (home := tmp_path / "home").mkdir()
    files = write_date(home, "site_2020", terrain()[0]), write_date(home, "site_2023", relit(cleared()))
    choose_files(analyst, files, "Dates of one place")
    analyst.draw("rectangle", [(25, 25), (45, 45)])
    found = analyst.run()
    save_project(home / "work.endmix", analyst.session.project, analyst.session.view_state())
    later = new_window()
    later.open(shutil.move(home, tmp_path / "moved") / "work.endmix")
    assert [each.rows for each in later.run().tables] == [each.rows for each in found.tables]
    assert len(found.tables[-1].rows) == 2


@pytest.mark.long
def test_tiles_to_a_report(analyst, new_window, monkeypatch, tmp_path):
    tiles = write_tiles(tmp_path, terrain()[0])
    pages = report_in_six_clicks(analyst, monkeypatch, tiles, "Tiles of one scene", tmp_path / "r.pdf")
    assert "72 × 90 pixels. It spans 583 ha" in pages[0] and "levelled on the overlaps" in " ".join(pages)
    analyst.check_saved_whole(tmp_path, new_window())


@pytest.mark.long
def test_the_materials_of_a_change_are_named_and_joined_and_its_recipe_keeps_that(analyst, endmix, tmp_path, pair):
    choose_files(analyst, pair, "Dates of one place")
    guessed, session = analyst.run(), analyst.session

    def compare_again():
        analyst.press(analyst.views.banner, "Compare the dates again")
        analyst.window.workbench.analysis.skip()
        analyst.settle()
        assert [each.title for each in session.project.results] == [guessed.title, "Materials of the dates"]
        return session.result.figures

    analyst.press(analyst.views.dates, "Name the materials")
    analyst.settle()
    assert list(session.result.shown_names) == guessed.figures["names"]
    analyst.rename(analyst.views.endmembers.list, 0, "Mine")
    named = compare_again()
    assert (named["names"][0], named["lost"]) == ("Mine", guessed.figures["lost"])

    analyst.command("undo")
    assert compare_again()["names"] == named["names"]
    analyst.press(analyst.views.dates, "Name the materials")
    analyst.rename(analyst.views.endmembers.list, 1, "Mine")
    analyst.press(analyst.dialog(), "Group")
    analyst.settle()
    joined = compare_again()
    assert (len(joined["names"]), joined["changed_area"]) == (len(named["names"]) - 1, named["changed_area"])
    analyst.export(tmp_path / "window")
    again = endmix.run(f"--recipe={tmp_path}/window/recipe.json", pair[1], tmp_path / "command")
    assert (again["names"], again["lost"]) == (joined["names"], pytest.approx(joined["lost"], abs=1e-3))


@pytest.mark.long
def test_a_checked_change_keeps_its_check_title_and_threshold_with_taught_classes(analyst, tmp_path, pair):
    choose_files(analyst, pair, "Dates of one place")
    analyst.run()
    QTest.keyClick(analyst.views.dates.slider, Qt.Key.Key_Left)
    analyst.settle()
    session, checked = analyst.session, analyst.session.result
    analyst.window.activateWindow()
    analyst.command("check")
    analyst.settle()
    analyst.click(analyst.views.check.plan.start)
    label_places(analyst, checked.part("changed").data[0], 30)
    analyst.command("step_find")
    analyst.draw("rectangle", [(5, 5), (30, 30)])
    analyst.press(analyst.views.dates, "Name the materials")
    analyst.settle()
    analyst.command("check")
    analyst.command("teach")
    for each in session.lesson.classes[:3]:
        say(analyst, each.name)
    analyst.settle()
    analyst.command("step_find")
    taught = session.result
    analyst.press(analyst.views.banner, "Compare the dates again")
    analyst.settle()
    again = session.result
    assert session.project.lesson_behind(taught.id) and again.model == taught.model
    assert (again.title, again.figures["threshold"]) == (checked.title, checked.figures["threshold"])
    analyst.report(tmp_path / "r.pdf")
    assert "checked at 30" in pages_of(tmp_path / "r.pdf")[0]


@pytest.mark.long
def test_a_comparison_with_another_date_does_not_replace_the_one_being_named(analyst, tmp_path, pair):
    other = write_date(tmp_path, "site_2021", relit(terrain()[0]))
    choose_files(analyst, pair, "Dates of one place")
    first = analyst.run()
    analyst.open(other)
    other_id = analyst.session.scene.id
    analyst.session.look_at(Focus(first.scene_id, first.id))
    analyst.press(analyst.views.dates, "Name the materials")
    analyst.settle()
    analyst.choose(analyst.views.analysis.forms["change"].findChild(QComboBox, "after"), other_id)
    assert analyst.run().figures["dates"] == ["2020", "2021"]
    assert analyst.session.project.result(first.id) is first


@pytest.mark.long
def test_a_recipe_guesses_the_same_names_when_the_dates_share_few_bands(analyst, endmix, tmp_path, pair):
    endmix("run", "prepare", pair[0], "--out", tmp_path / "few", "--band-range", "450-900")
    choose_files(analyst, (pair[1], next((tmp_path / "few").glob("*.hdr"))), "Dates of one place")
    first, guesses = analyst.session.scene.source.location, analyst.run().figures["names"]
    analyst.press(analyst.views.dates, "Name the materials")
    analyst.settle()
    analyst.run()
    analyst.export(tmp_path / "window")
    again = endmix.run(f"--recipe={tmp_path}/window/recipe.json", first, tmp_path / "command")
    assert guesses == analyst.session.result.figures["names"] == again["names"]
    assert any(name.endswith("?") for name in guesses)


@pytest.mark.long
def test_only_a_run_from_the_named_materials_takes_the_comparisons_place(analyst, pair):
    choose_files(analyst, pair, "Dates of one place")
    first, run = analyst.run(), analyst.views.analysis.run
    analyst.press(analyst.views.dates, "Name the materials")
    analyst.settle()
    assert run.text() == "Compare the dates again"
    unrelated = analyst.run("vca", count=3)
    analyst.session.look_at(Focus(first.scene_id, first.id))
    analyst.press(analyst.views.dates, "Name the materials")
    analyst.session.look_at(Focus(unrelated.scene_id, unrelated.id))
    analyst.pick("change")
    assert run.text() == "Run"
    assert analyst.run().id != first.id
    assert analyst.session.project.result(first.id) is first
