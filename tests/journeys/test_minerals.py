"""From a scene of bare ground to a map of its minerals, with the evidence and a report."""

import shutil
import subprocess

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from tests.support.mineral_scenes import name_of_each_row, simulated, stripes, write_mineral_library
from tests.support.named_spectra import NM
from tests.support.real_data import CUPRITE, CUPRITE_NM, real
from tests.support.scenes import envi_list, write_envi

ROCKS = ["Alunite", "Kaolinite", "Calcite"]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
@pytest.mark.long
def test_cuprite_to_a_mineral_maps_report_in_five_clicks(analyst, tmp_path, monkeypatch):
    analyst.open(real(CUPRITE))
    analyst.open(real(CUPRITE_NM))
    clicks, click = [], analyst.click
    monkeypatch.setattr(analyst, "click", lambda *arguments: (clicks.append(arguments), click(*arguments)))
    analyst.click(analyst.views.analysis.run)
    analyst.settle()
    analyst.press(analyst.views.banner, "Next: Map minerals")
    analyst.settle()
    analyst.report(tmp_path / "report.pdf")
    text = " ".join(subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], text=True).split())
    assert text.startswith("Mineral map")
    assert all(
        words in text for words in ("detections, not abundances", "the evidence", "Clark, R. N.", "Alunite + kaolinite")
    )
    assert (len(clicks) <= 5, analyst.errors) == (True, [])


@pytest.mark.long
def test_the_evidence_for_a_pixel_survives_saving(analyst, new_window, tmp_path):
    analyst.open(
        write_envi(tmp_path, stripes([simulated(name) for name in ROCKS] * 4).read(), extra=envi_list("wavelength", NM))
    )
    analyst.run("minerals")
    analyst.check_saved_whole(tmp_path, later := new_window())
    for each in (analyst, later):
        each.click_pixel(1, 12)
        each.settle()
        view = each.views.evidence
        assert view.isVisible()
        assert view.verdict.text().startswith("Kaolinite, ")
        assert [name.partition(",")[0] for name, _ in view.legend.entries][:2] == ["This pixel", "Kaolinite"]
        assert len(view.plot.getPlotItem().listDataItems()) == 5


def test_a_librarys_minerals_are_searched_and_ticked(analyst, tmp_path):
    analyst.open(
        write_envi(tmp_path, stripes([simulated(name) for name in ROCKS]).read(), extra=envi_list("wavelength", NM))
    )
    analyst.pick("minerals")
    analyst.open(write_mineral_library(tmp_path))
    analyst.click(button := analyst.views.analysis.forms["minerals"].findChild(QPushButton, "classes"))
    dialog = analyst.dialog()

    def listed():
        tops = map(dialog.tree.topLevelItem, range(dialog.tree.topLevelItemCount()))
        return {each.text(0): each for each in tops if not each.isHidden()}

    analyst.type_into(dialog.search, "kaol")
    assert list(listed()) == ["Kaolinite", "Mixtures", "Talc+Kaolinite"]
    QTest.keyClick(dialog.search, Qt.Key.Key_Return)
    analyst.type_into(dialog.search, "quarry")
    analyst.click_item(dialog.tree, listed()["Quarry stone"])
    QTest.keyClick(dialog.tree, Qt.Key.Key_Space)
    analyst.press(dialog, "OK")
    assert button.text() == "2 minerals…"
    assert name_of_each_row(analyst.run()) == ["", "Kaolinite", "Quarry stone"]
