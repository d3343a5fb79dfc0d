"""From a library or ROIs to a report of cover by class, checked against plots."""

import shutil
import subprocess

import numpy as np
import pytest
from PySide6.QtWidgets import QComboBox, QPushButton

from tests.support.libraries import NM, library_and_scene, write_library
from tests.support.real_data import BERLIN, POTSDAM, POTSDAM_PLOTS, real
from tests.support.scenes import envi_list, write_envi

EXAMPLES, CUBE, TRUTH = library_and_scene()


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
@pytest.mark.long
def test_potsdam_to_a_validated_report_in_ten_clicks(analyst, tmp_path, monkeypatch):
    clicks, click = [], analyst.click
    monkeypatch.setattr(analyst, "click", lambda *arguments: (clicks.append(arguments), click(*arguments)))
    analyst.open(real(POTSDAM))
    analyst.open(real(BERLIN))
    analyst.click(analyst.views.analysis.run)
    analyst.settle()
    assert analyst.session.endmembers.names == ("impervious", "vegetation", "soil", "water")
    analyst.press(analyst.views.banner, "Next: Check against plots")
    analyst.give_file(real(POTSDAM_PLOTS))
    analyst.click(analyst.views.analysis.run)
    analyst.settle()
    figures = analyst.session.result.figures
    assert analyst.views.details.chart.isVisible()
    analyst.report(tmp_path / "report.pdf")
    text = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], text=True)
    assert text.count("Its spectrum suggests") >= 2
    assert (figures["points"], analyst.errors) == (200, [])
    assert figures["mae"] <= 0.165
    assert all(words in text for words in ("impervious", "Cover", "Validation", f"{figures['mae']:.3f}", "1:1"))
    assert len(clicks) <= 10


@pytest.mark.long
def test_regrouping_checking_and_saving(analyst, new_window, tmp_path):
    analyst.open(write_envi(tmp_path, CUBE, extra=envi_list("wavelength", NM)))
    analyst.draw("rectangle", [(2, 2), (8, 8)])
    analyst.open(write_library(tmp_path, EXAMPLES, 100))
    form = analyst.views.analysis.forms["cover"]
    assert form.findChild(QComboBox, "labels").currentText() == "None"
    analyst.click(button := form.findChild(QPushButton, "classes"))
    dialog = analyst.dialog()
    analyst.click_item(dialog.tree, dialog.tree.topLevelItem(2))
    analyst.type_into(dialog.target.lineEdit(), "plant")
    analyst.press(dialog, "Move the selected to")
    analyst.press(dialog, "OK")
    assert button.text() == "2 classes…"
    assert analyst.run("cover", method="mesma").endmembers.variant_counts == [12, 24]
    analyst.click_pixel(3, 4)

    rows = "".join(f"{row},{row},{TRUTH[row, row, 0]}\n" for row in range(20))
    (tmp_path / "plots.csv").write_text("row,col,roofs\n" + rows)
    analyst.press(analyst.views.banner, "Next: Check against plots")
    analyst.give_file(tmp_path / "plots.csv")
    assert analyst.run().figures["mae"] < 0.15
    analyst.export(tmp_path / "out")
    assert {"fractions.img", "models.img", "plots.csv"} <= {path.name for path in (tmp_path / "out").iterdir()}
    analyst.check_saved_whole(tmp_path, new_window())


def test_a_lasso_in_the_scatter_of_mtmf_takes_the_target(analyst, tmp_path):
    cube = CUBE.copy()
    cube[4, 5:7] = np.linspace(0.6, 0.05, 40) + 0.05 * np.cos(np.arange(40) / 2)
    analyst.open(write_envi(tmp_path, cube))
    analyst.click_pixel(4, 5)
    analyst.run("targets", method="mtmf")
    assert analyst.window.workbench.sides.scatter.axes.cloud.labels == ("Score", "Infeasibility")
    analyst.drag(analyst.views.scatter.canvas, [(0.5, -1.05), (1.05, -1.05), (1.05, 1.05), (0.5, 1.05)])
    assert np.argwhere(analyst.session.selection).tolist() == [[4, 5], [4, 6]]
