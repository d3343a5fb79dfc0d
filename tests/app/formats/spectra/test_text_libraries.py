import numpy as np
import pytest
from spectral.database.ecostress import read_ecostress_file

from algorithms import InputError
from app.formats.spectra.opening import open_spectra
from app.model.notice import note
from tests.support.real_data import real
from tests.support.text_files import ASTER, PLOT, written


@pytest.mark.parametrize("encoding", ["latin-1", "utf-16"])
def test_envi_plots_and_aster_files(tmp_path, encoding):
    plot = open_spectra(written(tmp_path, "plot.txt", PLOT, encoding))
    assert (plot.names, plot.wavelengths_nm.tolist(), plot.values.tolist()) == (
        ("X:3 Y:4", "grès"),
        [450, 550],
        [[0.1, 0.3], [0.2, 0.4]],
    )
    aster = open_spectra(written(tmp_path, "rock.txt", ASTER, encoding))
    assert (aster.names, aster.wavelengths_nm.tolist(), aster.values.tolist()) == (
        ("Grès",),
        [216_000, 2500, 400],
        [[0.5, 0.25, 0.1]],
    )
    assert aster.notices == (note("rock.txt: Skipped 1 malformed rows, the first at line 13."),)


def test_splib07_finds_the_wavelengths_of_its_instrument(tmp_path):
    path = written(
        tmp_path, "ChapterM/alunite.txt", " splib07a Record=7: Alunite  GDS84   BECKb AREF\n 0.5\n-1.23e+034\n 0.7\n"
    )
    with pytest.raises(InputError, match="separate file"):
        open_spectra(path)
    for name, values in (("ASD", "1\n2\n3"), ("BECK", "0.4\n0.5\n0.6"), ("BECK_long", "1\n2\n3\n4")):
        written(tmp_path, f"splib07a_Wavelengths_{name}.txt", f" splib07a Record=1: Wavelengths\n{values}\n")
    spectra = open_spectra(path)
    assert (spectra.names, spectra.wavelengths_nm.tolist()) == (("Alunite GDS84 BECKb AREF",), [400, 500, 600])
    np.testing.assert_array_equal(spectra.values, [[0.5, np.nan, 0.7]])


def test_real_text_spectra():
    for path in real("libraries/ecostress").glob("*.txt"):
        ours, theirs = open_spectra(str(path)), read_ecostress_file(str(path))
        np.testing.assert_allclose(np.sort(ours.wavelengths_nm), np.sort(theirs.x) * 1000)
        np.testing.assert_allclose(np.sort(ours.values[0]), np.sort(theirs.y) / 100)
    assert sorted(open_spectra(str(path)).bands for path in real("libraries/aster_v2").iterdir()) == [2101, 2844]
    path = real("libraries/field/ribb00001.asd.txt")
    np.testing.assert_array_equal(open_spectra(str(path)).values[0], np.loadtxt(path, delimiter=";", skiprows=1)[:, 1])
