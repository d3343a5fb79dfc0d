import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from skimage.draw import line

from app.model.result import DOMINANT
from tests.support.analyst import wait
from tests.support.drawing import CUBE
from widgets.parts.profile.profile_plot import ProfilePlot
from widgets.parts.spectra.traces_item import Trace

ENDS, ALONG = [(2.5, 3.5), (27.5, 19.5)], line(3, 2, 19, 27)


def place_of(plot, distance):
    box = plot.getViewBox()
    return plot.mapFromScene(box.mapViewToScene(QPointF(distance, box.viewRect().center().y())))


def test_a_line_is_plotted_pointed_at_exported_and_cleared(opened, tmp_path):
    analyst, profile, view = opened, opened.window.workbench.sides.profile, opened.views.profile
    assert "content" not in vars(view), "the plot waits for a line"
    analyst.draw("profile", ENDS)
    content, expected = view, CUBE[ALONG][:, analyst.views.image.display.rgb_bands]
    assert content.isVisible() and not analyst.session.rois
    assert profile.overlay.ends == ((3, 2), (19, 27))
    np.testing.assert_allclose([trace.values for trace in content.traces], expected.T, atol=1e-6)

    place = place_of(content.plot, content.distances[10])
    QTest.mouseMove(content.plot.viewport(), place)
    wait(0.03)
    assert profile.overlay.ringed == (ALONG[0][10], ALONG[1][10])
    assert content.caption.text().startswith("119 m · ")
    analyst.click(content.plot.viewport(), place)
    assert analyst.session.picked == profile.overlay.ringed

    analyst.click(content.export)
    analyst.give_file(tmp_path / "line.csv")
    rows = np.genfromtxt(tmp_path / "line.csv", delimiter=",", skip_header=1)
    np.testing.assert_allclose(rows[:, 0], np.linspace(0, 10 * np.hypot(16, 25), 26))
    x, y = analyst.session.scene.georeference.to_map(ALONG[1] + 0.5, ALONG[0] + 0.5)
    np.testing.assert_allclose(rows[:, 1:5].T, [*ALONG, x, y])
    np.testing.assert_allclose(rows[:, -3:], expected, atol=1e-6)

    analyst.choose(analyst.views.image.colours, "grey")
    analyst.settle()
    (trace,) = content.traces
    np.testing.assert_allclose(trace.values, CUBE[ALONG][:, analyst.views.image.display.band], atol=1e-6)
    analyst.click(content.clear)
    assert profile.overlay.ends is None and not content.isVisible()
    assert analyst.errors == []


@pytest.mark.long
def test_fractions_in_their_colours_as_a_figure_and_in_the_project(opened, tmp_path):
    analyst = opened
    result = analyst.run()
    analyst.session.show_layer(DOMINANT)
    analyst.draw("profile", ENDS)
    content = analyst.views.profile
    assert tuple(trace.name for trace in content.traces) == result.shown_names
    assert tuple(trace.colour for trace in content.traces) == result.endmembers.colours
    np.testing.assert_allclose([trace.values for trace in content.traces], result.planes[0].data[:, *ALONG])

    analyst.click(content.figure)
    dialog = analyst.dialog()
    analyst.click(dialog.save)
    analyst.give_file(tmp_path / "line.svg")
    assert all(words in (tmp_path / "line.svg").read_text() for words in ("Distance (m)", "Fraction"))
    dialog.close()

    analyst.command("save")
    analyst.give_file(tmp_path / "work")
    analyst.click(content.clear)
    analyst.open(tmp_path / "work.endmix")
    analyst.settle()
    assert analyst.window.workbench.sides.profile.overlay.ends == ((3, 2), (19, 27))
    assert len(analyst.window.workbench.sides.profile.profile.series) == 3


def test_a_long_line_is_thinned_without_losing_a_peak_or_a_gap(qtbot):
    qtbot.addWidget(plot := ProfilePlot())
    values = np.zeros(50_000)
    values[12_345], values[30_000:31_000] = 7, np.nan
    plot.show_traces(np.arange(50_000.0), "", "", [Trace(0, "a", values)])
    drawn = plot.curves.traces[0].values
    assert len(drawn) < 1000 and np.nanmax(drawn) == 7 and np.isnan(drawn).any()
    plot.plot.setXRange(12_340, 12_350, padding=0)
    assert plot.curves.axis[plot.curves.traces[0].values == 7].mean() == pytest.approx(12_345)
