import numpy as np
import pytest

from app.formats.spectra.opening import open_spectra
from app.formats.spectra.tables.layouts import write_spectra
from widgets.views.materials.resampling_dialog import ResamplingDialog

NM = np.arange(350.0, 1046, 5)


@pytest.fixture
def library(tmp_path):
    write_spectra(tmp_path / "field.csv", ("rising", "level"), np.array([NM / 2000, 0 * NM + 0.3]), NM)
    return tmp_path / "field.csv"


def test_a_library_is_saved_on_the_open_scenes_bands(opened, library, tmp_path):
    analyst, theirs = opened, opened.session.scene.wavelengths_nm
    analyst.command("resample_library")
    dialog = analyst.dialog(ResamplingDialog)
    assert not dialog.save.isEnabled()
    analyst.click(dialog.find_library)
    analyst.give_file(library)
    assert "no-data is saved" in dialog.message.text()
    analyst.click(dialog.save)
    analyst.give_file(tmp_path / "ours")
    saved = open_spectra(str(tmp_path / "ours.sli"))
    assert saved.names == ("rising", "level")
    np.testing.assert_allclose(saved.values[0], np.where(theirs <= 1000, theirs / 2000, np.nan), atol=1e-4)
    assert analyst.errors == []


@pytest.mark.long
def test_from_the_library_dialog_to_a_known_sensor_or_another_file(opened, library, tmp_path):
    analyst = opened
    analyst.open(library)
    analyst.click(analyst.window.workbench.naming.dialog.resample)
    dialog = analyst.dialog(ResamplingDialog)
    analyst.choose(dialog.sensor, "quickbird")
    analyst.settle()
    np.testing.assert_allclose(dialog.after.getData()[0], [485, 560, 660, 830])
    np.save(tmp_path / "bare.npy", np.random.default_rng(0).random((9, 8, 5)))
    write_spectra(tmp_path / "camera.csv", ("a",), np.ones((1, 3)), np.array([500.0, 600, 700]))
    for name, said in (("bare.npy", "has no wavelengths"), ("camera.csv", "from 140 bands to 3")):
        analyst.click(dialog.find_sensor)
        analyst.give_file(tmp_path / name)
        assert said in dialog.message.text()
        assert dialog.save.isEnabled() == (name == "camera.csv")
    analyst.click(dialog.save)
    analyst.give_file(tmp_path / "for camera.csv")
    np.testing.assert_allclose(open_spectra(str(tmp_path / "for camera.csv")).values[0], [0.25, 0.3, 0.35], atol=1e-6)
