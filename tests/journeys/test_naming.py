"""From guesses to names, reading the plot, and a map of an absorption."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from app.model.colours import rgb
from tests.support.named_spectra import NM, SIMULATED
from tests.support.scenes import envi_list, write_envi


@pytest.fixture
def found(analyst, tmp_path):
    random = np.random.default_rng(0)
    fractions = np.vstack([np.eye(3), random.dirichlet([0.5] * 3, 297)]).reshape(15, 20, 3)
    cube = fractions @ list(SIMULATED.values()) + random.normal(0, 5e-4, (15, 20, len(NM)))
    analyst.open(write_envi(tmp_path, cube, extra=envi_list("wavelength", NM)))
    analyst.run("nfindr", count=3)
    return analyst


def rows_of(analyst):
    return {each.name: at for at, each in enumerate(analyst.views.endmembers.listed)}


@pytest.mark.long
def test_guesses_are_accepted_or_changed_and_survive_a_rerun(found, new_window, tmp_path):
    analyst, listing, rows = found, found.views.endmembers.list, rows_of(found)
    assert rows.keys() == {f"{name}?" for name in SIMULATED}
    assert all(name.startswith("Material") for name in analyst.session.endmembers.names)
    water, plant = (rgb(analyst.session.endmembers.colours[rows[name]]) for name in ("Water?", "Green vegetation?"))
    assert (np.argmax(water), np.argmax(plant)) == (2, 1)

    analyst.click_item(listing, listing.topLevelItem(rows["Kaolinite?"]))
    assert "lows of kaolinite at 216" in analyst.views.spectra.caption.text()
    marked = [pointer.at[0] for pointer in analyst.views.spectra.marks.marks.pointers]
    assert marked[:2] == pytest.approx([2207, 2163], abs=2)
    analyst.click(analyst.views.endmembers.findChild(QPushButton, "accept_names"))
    analyst.rename(listing, rows["Water?"], "Pond")
    before = {each.name: each.colour for each in analyst.views.endmembers.listed}
    assert before.keys() == {"Kaolinite", "Pond", "Green vegetation?"}

    analyst.run("vca", count=3)
    assert {each.name: each.colour for each in analyst.views.endmembers.listed} == before
    analyst.check_saved_whole(tmp_path, later := new_window())
    assert rows_of(later).keys() == before.keys()


def test_reading_the_plot_and_mapping_what_it_shows(found):
    analyst, view = found, found.views.spectra
    analyst.reveal(view.plot)

    def at(x, y):
        return view.plot.mapFromScene(view.box.mapViewToScene(QPointF(x, y)))

    analyst.drag_on(view.plot.viewport(), [at(x, 0.4) for x in (2040, 2200, 2360)])
    np.testing.assert_allclose(view.plot.viewRange()[0], [2040, 2360], atol=25)
    QTest.mouseMove(view.plot.viewport(), place := at(2210, SIMULATED["Kaolinite"][NM == 2210][0]))
    assert view.readout.text().startswith("2210 nm · 0.49")
    analyst.click(view.plot.viewport(), place)
    analyst.settle()
    assert view.caption.text().startswith("Kaolinite?: at 2207 nm, 30.")
    measured = view.caption.text()
    analyst.choose(view.unit, "band")
    assert (view.caption.text(), view.range[1] - view.range[0]) == (measured, pytest.approx(31, abs=2))
    analyst.choose(view.form, "continuum")
    for values in view.drawn.values():
        np.testing.assert_allclose(values[np.isfinite(values)][[0, -1]], 1)
        assert 2030 < NM[np.isfinite(values)][0] < 2060
    analyst.click(view.fit)
    assert all(np.isfinite(values).all() for values in view.drawn.values())

    depth = analyst.run("absorption").part("depth").data[0]
    brightness = analyst.views.image.canvas.picture.image[:, :, :3].max(axis=2)
    assert np.corrcoef(brightness[np.isfinite(depth)], depth[np.isfinite(depth)])[0, 1] > 0.95
    assert analyst.views.image.colour_bar.captions[0].startswith("Depth")
