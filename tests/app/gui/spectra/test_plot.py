import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QGuiApplication

from app.formats.spectra.opening import open_spectra
from tests.support.analyst import wait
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


@pytest.mark.long
def test_a_clicked_square_is_averaged_in_the_plot_its_fit_its_pin_and_its_export(opened, tmp_path):
    analyst, view = opened, opened.views.spectra
    model = analyst.run().model
    analyst.click_pixel(0, 4)
    analyst.choose(view.square, 5)
    analyst.command("pin")
    analyst.choose(view.square, 3)
    analyst.click_pixel(9, 12)
    assert [name for name, _ in view.legend.entries] == [
        "Row 9, col 12 (3 × 3 mean)", "Fit", "Residual", "Pin 0, 4 (5 × 5, mean of 15)"
    ]  # fmt: skip
    analyst.command("export_spectra")
    analyst.give_file(tmp_path / "shown.csv")
    pin, clicked, fit, residual = open_spectra(str(tmp_path / "shown.csv")).values[-4:, GOOD]
    mean = CUBE[8:11, 11:14].mean(axis=(0, 1))
    np.testing.assert_allclose(pin, CUBE[:3, 2:7, GOOD].mean(axis=(0, 1)), atol=1e-6)
    np.testing.assert_allclose([clicked, fit + residual], [mean[GOOD]] * 2, atol=1e-6)
    np.testing.assert_allclose(fit, model.fitted_spectra(mean[None, GOOD])[0, GOOD], atol=1e-5)


@pytest.mark.parametrize("width", [300, pytest.param(400, marks=pytest.mark.long)])
def test_the_header_fits_a_narrow_column(opened, width):
    view = opened.views.spectra
    opened.views.sides.choose("Scatter", "Spectra")
    view.setFixedWidth(width)
    wait(0.02)
    for control in (view.title, view.square, view.form, view.unit, view.fit, view.maximise):
        assert control.width() >= control.sizeHint().width()
        assert control.mapTo(view, control.rect().topRight()).x() < width
