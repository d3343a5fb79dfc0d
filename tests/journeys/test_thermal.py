import json

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox


@pytest.mark.long
def test_follow_the_steps_visit_a_point_and_export(analyst, new_window, tmp_path):
    analyst.window.workbench.opening.open("demo:thermal")
    analyst.settle()
    analyst.run("emissivity")
    for following in ("Blackbody mask", "RX anomalies"):
        analyst.press(analyst.views.banner, f"Next: {following}")
        result = analyst.run()
    assert [planes.key for planes in result.planes] == ["score", "score_unmasked"]

    table, points = analyst.views.details.table, result.tables[0]
    table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    analyst.click(table.viewport(), table.visualRect(table.model().index(0, 0)).center())
    analyst.settle()
    assert analyst.session.picked[0] == min(row[1] for row in points.rows)
    assert analyst.views.spectra.item.traces
    assert "Row {}, col {}".format(*analyst.session.picked) in [
        trace.name for trace in analyst.window.workbench.sides.spectra.shown
    ]
    analyst.export(tmp_path / "out")
    assert len(json.loads((tmp_path / "out/points.geojson").read_text())["features"]) == len(points.rows)

    scored = analyst.run("false-alarms")
    counts, targets = scored.figures["false_alarms"], scored.tables[1]
    assert len(targets.places) == scored.figures["targets"]
    assert (
        sorted(row[4] for row in targets.rows if row[4] is not None)[-(-len(targets.rows) // 2) - 1]
        == counts["No mask"][3]
    )
    assert sum(counts["Mask"]) < sum(counts["No mask"]) / 3
    analyst.check_saved_whole(tmp_path, new_window())


@pytest.mark.long
def test_the_next_step_keeps_the_settings_and_the_atmosphere(analyst, tmp_path):
    analyst.window.workbench.opening.open("demo:thermal")
    analyst.settle()
    (tmp_path / "air.csv").write_text("wavelength (um),transmittance\n7,0.98\n9,0.97\n12,0.98\n")
    analyst.pick("emissivity")
    form = analyst.views.analysis.forms["emissivity"]
    analyst.click(form.expander)
    QTest.keyClick(form.findChild(QComboBox, "atmosphere"), Qt.Key.Key_Down)
    analyst.give_file(tmp_path / "air.csv")
    first = analyst.run("emissivity", peak_emissivity=0.99, binning=2)
    analyst.press(analyst.views.banner, "Next: Blackbody mask")
    np.testing.assert_array_equal(analyst.run().part("emissivity").data, first.part("emissivity").data)
