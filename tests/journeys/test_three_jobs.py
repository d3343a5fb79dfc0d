"""The guide's three jobs on real scenes, each in at most 15 clicks beside choosing files and drawing."""

import re

import pytest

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


@pytest.mark.long
def test_cover_in_three_plots_of_the_pond_scene(analyst, clicks, tmp_path):
    analyst.open(real("pond/a_hsi_img_for_VI_demo.mat"))
    result = analyst.run()
    analyst.press(analyst.views.endmembers, f"Accept these {len(result.endmembers)} names")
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
    in_plots = [each.fractions[water] for each in analyst.window.rois.measured]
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
    analyst.command("remove_background")
    analyst.settle()
    result = analyst.run()
    analyst.report(tmp_path / "kernel.pdf")

    first, *others = pages_of(tmp_path / "kernel.pdf")
    assert "The figures are for the 44% of it that was mapped" in first
    assert not re.search(JARGON, first)
    assert all(f"{share:.1%}" in first for share in result.figures["shares"])
    assert "background removed" in " ".join(others)
