import json

from PySide6.QtCore import Qt


def test_follow_the_steps_visit_a_point_and_export(analyst, new_window, tmp_path):
    analyst.window.opening.open("demo:thermal")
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
    assert "Row {}, col {}".format(*analyst.session.picked) in [trace.name for trace in analyst.window.spectra.shown]
    analyst.export(tmp_path / "out")
    assert len(json.loads((tmp_path / "out/points.geojson").read_text())["features"]) == len(points.rows)

    counts = analyst.run("false-alarms").figures["false_alarms"]
    assert sum(counts["Mask"]) < sum(counts["No mask"]) / 3
    analyst.check_saved_whole(tmp_path, new_window())
