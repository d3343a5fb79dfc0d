import numpy as np
import pytest

from algorithms.errors import InputError
from app.engine.inputs.libraries import LibraryInput, Sorting, regrouped, regrouping
from app.formats.spectra.envi_library import write_library
from app.formats.spectra.opening import open_spectra
from app.model.notice import texts_of
from tests.support.spectrometer_texts import saved

NAMES = ("Wavelengths in microns 224ch", "Acmite NMNH1", "error bars to preceding", "Bandpass filter", "Talc GDS23")


@pytest.fixture
def library(tmp_path):
    write_library(tmp_path / "usgs.sli", NAMES, np.tile([0.1, 0.2, 0.3], (5, 1)), np.array([500.0, 600, 700]))
    return str(tmp_path / "usgs.sli")


def test_records_are_left_out_with_one_notice(library):
    spectra = open_spectra(library)
    assert spectra.names == ("Acmite NMNH1", "Bandpass filter", "Talc GDS23")
    assert ["Left out 2 of its records" in text for text in texts_of(spectra.notices)] == [True]


def test_a_stored_regrouping_keeps_the_numbers_of_the_file(library):
    given = LibraryInput("library", "Library", "").load(library, open_spectra(library).as_scene())
    assert Sorting(regroup="rock = #2 + #5; none = #3").classes_of(given) == ["rock", "Bandpass filter", "rock"]
    text = regrouping(["a", "a", "a"], ["a", "a", "b"], given.numbers)
    assert text == "b = #5"
    assert regrouped(["a", "a", "a"], text, given.numbers) == ["a", "a", "b"]


def test_a_folder_of_usgs_text_gives_only_its_spectra(tmp_path):
    for name, title, values in (
        ("splib07a_Wavelengths_BECK_Beckman_0.2-3.0_microns", "Wavelengths BECK", "0.5\n0.6\n0.7"),
        ("splib07a_Bandpass_(FWHM)_BECK_Beckman_in_microns", "Bandpass (FWHM) BECK", "0.01\n0.01\n0.01"),
        ("ChapterM/splib07a_Talc_GDS23_BECKa_AREF", "Talc GDS23 BECKa AREF", "0.1\n-3e25\n0.3"),
        ("errorbars/errorbars_for_splib07a_Talc_GDS23_BECKa_AREF", "Talc GDS23 BECKa AREF", "0.01\n0.01\n0.01"),
    ):
        last = saved(tmp_path, f"{name}.txt", f" splib07a Record=1: {title}\n{values}\n")
    spectra = open_spectra(str(tmp_path))
    np.testing.assert_allclose(spectra.values, [[0.1, np.nan, 0.3]])
    assert ["Left out 3 of its records" in text for text in texts_of(spectra.notices)] == [True]
    with pytest.raises(InputError, match="no spectrum"):
        open_spectra(str(last))
