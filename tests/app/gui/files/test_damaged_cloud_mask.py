"""The window asks before it opens a product without its cloud mask."""

import pytest
from PySide6.QtWidgets import QMessageBox

from tests.app.formats.cubes.sensors.test_unreadable_masks import damaged_landsat
from tests.support.product_files import CUBE


def test_it_opens_only_if_the_analyst_agrees(analyst, tmp_path):
    product = next(damaged_landsat(tmp_path / "product").glob("*_MTL.txt"))
    analyst.open(product)
    assert "QA_PIXEL" in analyst.dialog(QMessageBox).text()
    analyst.press(analyst.dialog(QMessageBox), "Cancel")
    analyst.settle()
    assert analyst.session.scene is None

    analyst.open(product)
    analyst.press(analyst.dialog(QMessageBox), "Open without the mask")
    analyst.settle()
    assert analyst.session.scene.overrides.product_masks is False
    assert analyst.session.scene.spectrum(1, 1) == pytest.approx(CUBE[1, 1, :7], abs=1e-4)
