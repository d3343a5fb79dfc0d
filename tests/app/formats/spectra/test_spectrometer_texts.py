from contextlib import suppress

import numpy as np
import pytest

from algorithms.errors import InputError
from app.formats.catalog import kind_of
from app.formats.spectra.jcamp_numbers import ordinates
from app.formats.spectra.opening import open_spectra
from app.model.notice import doubts_in, texts_of
from tests.support import spectrometer_texts as texts
from tests.support.spectrometer_texts import DARK, FRACTIONS, NM, REFERENCE, SAMPLE, WAVENUMBERS, WRITERS, rows, saved

IN_WAVENUMBERS = (texts.write_data_points, texts.write_jcamp)


def told(spectra):
    return " ".join(texts_of(spectra.notices))


@pytest.mark.parametrize("ending", [None, ".txt", ".csv", ".dat", ".007", ""])
@pytest.mark.parametrize("write", WRITERS)
def test_each_is_known_by_its_content(write, ending, tmp_path):
    path = write(tmp_path)
    path = str(path if ending is None else path.rename(tmp_path / f"sample{ending}"))
    assert kind_of(path) == "spectra"
    spectra = open_spectra(path)
    assert len(spectra.names) == {texts.write_oceanview_series: 2, texts.write_jcamp_of_several: 3}.get(write, 1)
    np.testing.assert_allclose(spectra.values - FRACTIONS, 0, atol=1e-6)
    np.testing.assert_allclose(spectra.wavelengths_nm, 1e7 / WAVENUMBERS if write in IN_WAVENUMBERS else NM)
    assert not doubts_in(spectra.notices)


@pytest.mark.parametrize("write", [each for each in WRITERS if each is not texts.write_two_columns])
def test_a_file_cut_in_a_line_is_refused_or_doubted_or_right(write, tmp_path):
    path = write(tmp_path)
    whole = path.read_bytes()
    for length in range(len(whole) // 2, len(whole), 11):
        path.write_bytes(whole[:length])
        with suppress(InputError):
            spectra = open_spectra(str(path))
            if not doubts_in(spectra.notices):
                np.testing.assert_allclose(spectra.values - FRACTIONS[: spectra.bands], 0, atol=1e-6)
                assert spectra.bands == len(NM) or write in (texts.write_avantes, texts.write_data_points)


def test_counts_become_a_ratio_or_are_doubted(tmp_path):
    table = saved(
        tmp_path, "own.csv", "Wavelength (nm),Dark,Reference,Sample\n" + rows(NM, DARK, REFERENCE, SAMPLE, between=",")
    )
    for path in (
        table,
        texts.write_jaz(tmp_path, processed=SAMPLE - DARK),
        texts.write_avantes(tmp_path, "a.csv", ("Reflectance", "", FRACTIONS)),
        texts.write_avantes(tmp_path, result=("", "")),
        texts.write_avantes(tmp_path, "a.trt", ("Scope Corrected for Dark", "", SAMPLE - DARK)),
    ):
        np.testing.assert_allclose(open_spectra(str(path)).values, [FRACTIONS])
    for path in (
        texts.write_ooibase(tmp_path, "a.Master.Scope", SAMPLE / 1000),
        texts.write_oceanview(tmp_path, values=SAMPLE),
        texts.write_avantes(tmp_path, result=("", ""), reference=0 * DARK),
    ):
        assert "no white reference" in doubts_in(open_spectra(str(path)).notices)[0]


def test_what_is_not_reflectance_is_said(tmp_path):
    assert "transmittance" in told(open_spectra(str(texts.write_ooibase(tmp_path))))
    for path in (
        texts.write_ooibase(tmp_path, "a.Master.Absorbance", FRACTIONS),
        texts.write_oceanview(tmp_path, "unnamed.txt", FRACTIONS),
        texts.write_avantes(tmp_path, result=("Absorbance", "[A.U.]", FRACTIONS)),
    ):
        spectra = open_spectra(str(path))
        assert "absorbance" in doubts_in(spectra.notices)[0]
        np.testing.assert_allclose(spectra.values, [FRACTIONS])


def test_a_dark_sample_in_percent_is_still_percent(tmp_path):
    for path in (
        texts.write_oceanview(tmp_path, values=FRACTIONS),
        texts.write_avantes(tmp_path, result=("Reflectance", "[%]", FRACTIONS)),
    ):
        np.testing.assert_allclose(open_spectra(str(path)).values, [FRACTIONS / 100])


def test_zero_bytes_in_a_header_and_divisions_by_zero_are_allowed_for(tmp_path):
    path = texts.write_avantes(tmp_path)
    path.write_bytes(path.read_bytes().replace(b"U1", b"U1\0\0").replace(b"12,500", b"Inf", 1))
    np.testing.assert_allclose(open_spectra(str(path)).values, [[np.nan, *FRACTIONS[1:]]])


@pytest.mark.parametrize(
    ("name", "axis", "is_wavenumbers", "is_doubted"),
    [
        ("a.dpt", WAVENUMBERS[::-1], True, False),
        ("a.csv", WAVENUMBERS[::-1], True, False),
        ("a.txt", np.linspace(10_000, 4000, len(NM)), True, True),
        ("a.dpt", WAVENUMBERS / 2, True, True),
        ("a.dpt", 1e7 / WAVENUMBERS, False, False),
        ("a.dpt", np.linspace(2500, 400, len(NM)), False, True),
        ("a.txt", np.linspace(2500, 400, len(NM)), False, False),
        ("a.txt", np.r_[375.6 + 9.67 * np.arange(20), 7520 + 17.6 * np.arange(5)], False, False),
        ("a.txt", np.linspace(14_000, 8000, len(NM)), False, False),
    ],
)
def test_wavenumbers_are_told_from_nanometres_and_never_in_silence(name, axis, is_wavenumbers, is_doubted, tmp_path):
    spectra = open_spectra(str(texts.write_data_points(tmp_path, name, axis, "\t")))
    np.testing.assert_allclose(spectra.wavelengths_nm, 1e7 / axis if is_wavenumbers else axis, rtol=1e-5)
    assert ("taken as wavenumbers" if is_wavenumbers else "taken as nm") in told(spectra)
    assert bool(doubts_in(spectra.notices)) == is_doubted


def test_data_points_may_hold_several_spectra(tmp_path):
    spectra = open_spectra(str(saved(tmp_path, "a.dpt", rows(WAVENUMBERS, FRACTIONS, FRACTIONS / 2))))
    assert spectra.names == ("a 1", "a 2")
    np.testing.assert_allclose(spectra.wavelengths_nm, 1e7 / WAVENUMBERS)


def test_a_header_settles_the_unit_of_data_points(tmp_path):
    path = saved(tmp_path, "a.dpt", "wavelength (nm)\tvalue\n" + rows(WAVENUMBERS, FRACTIONS))
    np.testing.assert_allclose(open_spectra(str(path)).wavelengths_nm, WAVENUMBERS)


@pytest.mark.parametrize(
    "table",
    [
        "1 10 20,20 20 -5 5.0E+01",
        "1+10+20+20+20-5+50",
        "1A0B0UeE0",
        "1A0J0%T\n4B0k5N5\n6E0",
        "1A0J0\n2B0U\n5eE0",
    ],
)
def test_every_compression_gives_the_same_values(table):
    assert ordinates(table, 6, "a") == [10, 20, 20, 20, -5, 50]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"A25", b"A26", "its own check"),
        (b"A25", b"A25s99999999999", "do not fit"),
        (b"NPOINTS= 25", b"NPOINTS= 26", "promises 26 points"),
        (b"1/CM", b"HZ", "XUNITS are 'HZ'"),
        (b"UV/VIS", b"RAMAN", "RAMAN"),
    ],
)
def test_jcamp_that_is_damaged_or_of_another_kind_is_refused(old, new, cause, tmp_path):
    path = texts.write_jcamp(tmp_path)
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(InputError, match=cause):
        open_spectra(str(path))


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.0", b"\n\n\xfe\xfe"), ("a.RFL8", b"AVS84"), ("a.TRM", b""), ("a.spc", b"\0K"), ("a.ProcSpec", b"")],
)
def test_binary_relatives_are_refused_with_the_way_out(name, start, tmp_path):
    (tmp_path / name).write_bytes(start + bytes(range(256)))
    for attempt in (kind_of, open_spectra):
        with pytest.raises(InputError, match="export as text"):
            attempt(str(tmp_path / name))
