import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QGuiApplication

from app.formats.spectra.opening import open_spectra
from tests.support.drawing import CUBE, GOOD


def test_pins_forms_units_copying_and_marking_bad_bands(opened, tmp_path):
    analyst, view = opened, opened.views.spectra
    analyst.click_pixel(3, 4)
    analyst.command("pin")
    analyst.click_pixel(9, 9)
    analyst.choose(view.unit, "µm")
    analyst.choose(view.form, "normalised")
    analyst.settle()
    analyst.command("export_spectra")
    analyst.give_file(tmp_path / "shown.csv")
    exported = open_spectra(str(tmp_path / "shown.csv"))
    assert exported.names == ("Pin 3, 4", "Row 9, col 9")
    np.testing.assert_allclose(exported.values[0, GOOD], CUBE[3, 4, GOOD] / CUBE[3, 4, GOOD].max(), atol=1e-6)
    analyst.command("copy_spectra")
    assert QGuiApplication.clipboard().text().startswith("Wavelength (µm)\tPin 3, 4\tRow 9, col 9\n0.4\t")

    analyst.click(view.mark_bad)
    for span, bad in (((1.77, 1.85, 1.93), {10, 11, 28, 29, 30}), ((0.875, 0.92, 0.975), {28, 29, 30})):
        middle = view.box.viewRect().center().y()
        analyst.drag_on(
            view.plot.viewport(), [view.plot.mapFromScene(view.box.mapViewToScene(QPointF(x, middle))) for x in span]
        )
        assert analyst.session.scene.bad_bands == bad
    assert np.isnan(analyst.run().endmembers.spectra[0]).nonzero()[0].tolist() == [28, 29, 30]
