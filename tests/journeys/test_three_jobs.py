"""The guide's jobs on real scenes, each in at most 15 clicks beside choosing files, drawing and answering at places."""

import json
import re

import pytest

from app.engine.inputs.base import Shelf
from tests.support.checks import label_places
from tests.support.pdf_text import pages_of
from tests.support.real_data import real

JARGON = "(?i)endmember|residual|unmix|simplex|SPICE|RMS|fraction|abundance|\\bROI"


@pytest.fixture
def clicks(analyst, monkeypatch):
    """A menu or a drop-down list takes one more, to open it."""
    counted = []

    def counting(name):
        act = getattr(analyst, name)
        monkeypatch.setattr(
            analyst, name, lambda *words: (counted.extend([name] * (1 + (name == "choose"))), act(*words))
        )

    for name in ("click", "click_in_menu", "choose"):
        counting(name)
    yield counted
    assert 0 < len(counted) <= 15
    assert analyst.errors == []


def open_files(analyst, *paths):
    analyst.command("step_open")
    analyst.press(analyst.views.opening, "Open a file…")
    analyst.give_file(" ".join(f'"{path}"' for path in paths) if paths[1:] else paths[0])


def report_on(analyst, path):
    if analyst.views.reporting.isHidden():
        analyst.command("step_report")
    analyst.press(analyst.views.reporting, "Write the PDF report…")
    analyst.press(analyst.dialog(), "Save as PDF…")
    analyst.give_file(path)
    return pages_of(path)


def write_districts(path, scene):
    features = []
    for name, (top, bottom) in {"Nord": (0, 96), "Süd": (96, scene.rows)}.items():
        corners = [(0, top), (scene.cols, top), (scene.cols, bottom), (0, bottom), (0, top)]
        ring = [scene.georeference.longitude_latitude(*each) for each in corners]
        features.append(
            {"type": "Feature", "properties": {"name": name}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
        )
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.mark.long
def test_cover_by_district_with_checked_hectares_in_potsdam(analyst, clicks, tmp_path):
    open_files(analyst, real("potsdam/enmap_potsdam.tif"))
    analyst.press(analyst.views.endmembers, f"Accept these {len(analyst.run().endmembers)} names")
    analyst.press(analyst.dialog(), "Join")
    analyst.settle()
    result = analyst.session.result
    analyst.window.activateWindow()
    analyst.command("check")
    analyst.settle()
    analyst.click(analyst.views.check.plan.start)
    label_places(analyst, result.part("dominant").data[0].clip(1), 60)
    analyst.click(analyst.views.check.done)
    analyst.press(analyst.views.reporting, "Add districts or plots…")
    analyst.give_file(write_districts(tmp_path / "districts.geojson", analyst.session.scene))
    listed = {each.name: each.figures for each in analyst.views.endmembers.listed}

    first, *others = report_on(analyst, tmp_path / "cover.pdf")
    assert "checked at 60" in first
    assert all(figure in first for figure in listed["Green vegetation"][::2])
    assert all(name in " ".join(others) for name in ("Nord", "Süd"))
    assert Shelf(analyst.session.project, analyst.session.scene).shown_rois == ()


@pytest.mark.long
def test_a_mineral_map_of_cuprite(analyst, clicks, tmp_path):
    open_files(analyst, real("cuprite/Rcuprite50x90x188.mat"))
    open_files(analyst, real("cuprite/Rcuprite_wavelengths_nm.txt"))
    analyst.run("minerals")
    largest = analyst.views.classes.list.listed[0]
    first, second, *_ = report_on(analyst, tmp_path / "minerals.pdf")
    assert largest.figures[0] in first
    assert largest.name in second


@pytest.mark.long
def test_change_between_two_dates_of_taizhou(analyst, clicks, tmp_path):
    open_files(analyst, real("taizhou/2000TM"), real("taizhou/2003TM"))
    analyst.press(analyst.dialog(), "Dates of one place")
    analyst.settle()
    analyst.run()
    changed = analyst.views.classes.list.listed[1]
    analyst.command("step_report")
    analyst.press(analyst.views.reporting, "Add districts or plots…")
    analyst.give_file(write_districts(tmp_path / "districts.geojson", analyst.session.scene))
    by_district = [each.fractions[1] * each.area_m2 / 1e4 for each in analyst.window.workbench.rois.measured]
    assert sum(by_district) == pytest.approx(analyst.session.result.figures["changed_area"], rel=1e-3)
    first, *others = report_on(analyst, tmp_path / "change.pdf")
    assert f"{changed.figures[2]} ha" in first
    assert all(f"{each:,.0f}" in " ".join(others) for each in by_district)


@pytest.mark.long
def test_cover_in_three_plots_of_the_pond_scene(analyst, clicks, tmp_path):
    analyst.open(real("pond/a_hsi_img_for_VI_demo.mat"))
    result = analyst.run()
    analyst.press(analyst.views.endmembers, f"Accept these {len(result.endmembers)} names")
    analyst.press(analyst.dialog(), "Join")
    analyst.settle()
    analyst.command("tool_rectangle")
    for corners in ([(10, 10), (25, 25)], [(44, 27), (50, 35)], [(60, 60), (80, 75)]):
        analyst.drag(analyst.views.image.canvas, corners)
    analyst.command("report")
    dialog = analyst.dialog()
    for editor, text in (
        (dialog.title, "Plots at the pond"),
        (dialog.author, "Survey team"),
        (dialog.pixel_size, "20"),
    ):
        analyst.click(editor)
        analyst.type_into(editor, text)
    analyst.press(dialog, "Save as PDF…")
    analyst.give_file(tmp_path / "pond.pdf")

    first, _, second, *_ = pages_of(tmp_path / "pond.pdf")
    assert first.startswith("Plots at the pond Survey team")
    assert "It spans 324 ha" in first
    assert not re.search(JARGON, first)
    water = analyst.session.result.endmembers.names.index("Water")
    in_plots = [each.fractions[water] for each in analyst.window.workbench.rois.measured]
    assert max(in_plots[0], in_plots[2]) < 0.05 < 0.5 < in_plots[1]
    assert all(f"{cover:.1%}" in second for cover in in_plots)


@pytest.mark.long
def test_named_minerals_and_an_al_oh_map_of_cuprite(analyst, clicks, tmp_path):
    analyst.open(real("cuprite/Rcuprite50x90x188.mat"))
    analyst.press(analyst.views.banner, "Give the wavelengths…")
    dialog = analyst.dialog()
    analyst.press(dialog, "File…")
    analyst.give_file(real("cuprite/Rcuprite_wavelengths_nm.txt"))
    analyst.press(dialog, "Apply")
    analyst.settle()
    analyst.press(analyst.views.endmembers, f"Accept these {len(analyst.run().endmembers)} names")
    materials = analyst.session.result
    analyst.run("absorption")
    analyst.report(tmp_path / "minerals.pdf", also=[materials])

    first, *others = pages_of(tmp_path / "minerals.pdf")
    assert "Al-OH absorption" in first
    assert all(words in " ".join(others) for words in ("Alunite", "Kaolinite"))
    assert not re.search(JARGON, first)
    assert all(
        words in " ".join(others) for words in ("lows of kaolinite at", "Position and depth", "Clark, R. N. (1999)")
    )


@pytest.mark.long
def test_the_make_up_of_a_corn_kernel(analyst, clicks, tmp_path):
    analyst.open(real("formats/envi/corn-kernel-hyperspectral.hdr"))
    analyst.command("step_open")
    analyst.press(analyst.views.opening, "Remove the background")
    analyst.settle()
    result = analyst.run()
    analyst.report(tmp_path / "kernel.pdf")

    first, *others = pages_of(tmp_path / "kernel.pdf")
    assert "The figures are for the 44% of it that was mapped" in first
    assert not re.search(JARGON, first)
    assert all(f"{share:.1%}" in first for share in result.figures["shares"])
    assert "background removed" in " ".join(others)
