import re

import numpy as np
import pytest

from algorithms import InputError
from app.formats.spectra.opening import open_spectra
from app.formats.spectra.tables.layouts import write_spectra
from tests.support.real_data import CUPRITE_ROIS, cuprite_roi, real
from tests.support.scenes import HOSTILE_NAME

CLEAN = "wavelength_nm,grès,dry grass\n450.5,0.125,0.5\n550,,0.25\n1650,0.375,0.75\n"
VALUES = [[0.125, np.nan, 0.375], [0.5, 0.25, 0.75]]


def opened(tmp_path, text, encoding="utf-8"):
    (tmp_path / "spectra.csv").write_bytes(text.encode(encoding))
    return open_spectra(str(tmp_path / "spectra.csv"))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", ",checked\n"),
        "grès,dry grass,Wavelength\n0.125,0.5,450.5\nNaN,0.25,550\n0.375,0.75,1650\n",
        "name,4.505E+02,550,1 650\ngrès,0.125,,0.375\ndry grass,0.5,0.25,0.75\n",
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n\n,,\n"),
        "Field spectra, June 2021\n\n" + CLEAN + "\nMeasured at noon\n",
        CLEAN.replace("1650", '"1,650"').replace(",,", ",N/A,"),
        "WAVELENGTH (µm),grès,dry grass\n0.4505,0.125,0.5\n0.55,-1.23e34,0.25\n1.65,0.375,0.75\n",
        ",wavelength,grès,dry grass\n0,450.5,0.125,0.5\n1,550,,0.25\n2,1650,0.375,0.75\n",
        "name,class,450.5,550,1650\ngrès,rock,0.125,,0.375\ndry grass,plant,0.5,0.25,0.75\n",
        "name,450.5,550,1650\ngrès,0.125,,0.375\ndry grass,0.5,0.25,0.75\nTotal,451.125,550.25,1651.125\n",
        "Details,,Values\nsample,wavelength,value\ngrès,450.5,0.125\ngrès,550,\ngrès,1650,0.375\n"
        "dry grass,450.5,0.5\ndry grass,550,0.25\ndry grass,1650,0.75\n",
        "name;450,5 nm;550 nm;1650 nm\ngrès;0,125;;0,375\ndry grass;0,5;0,25;0,75\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_tables_as_people_save_them(tmp_path, text, encoding):
    spectra = opened(tmp_path, text, encoding)
    assert spectra.names == ("grès", "dry grass")
    np.testing.assert_allclose(spectra.wavelengths_nm, [450.5, 550, 1650])
    np.testing.assert_array_equal(spectra.values, VALUES)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("0.25", "high"), "line 3 has 'high'"),
        ("wavelength\ta\n450\t1,250\n550\t2,500\n", "decimals or thousands"),
        ("wavelength,a\n450,0,12\n550,0,25\n", "more cells than the header"),
        (CLEAN.replace("450.5", "n/a"), "line 2 has no wavelength"),
        ("name,about 450,550,650\na,1,2,3\nb,4,5,6\n", "where a wavelength should be"),
        ("sample,nm,value\na,450,0.1\na,550,#DIV/0!\nb,450,0.3\nb,550,0.4\n", "line 3 has '#DIV/0!'"),
        (CLEAN.replace("550", "inf"), "line 3 has 'inf'"),
        ("just some words\nand more\n", "no table of spectra"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        opened(tmp_path, text)


@pytest.mark.parametrize("wavelengths", [None, np.array([400.25, 500, 490])])
@pytest.mark.parametrize("names", [(HOSTILE_NAME, "'-b"), ("1", "2"), ("wavelength", "450")])
def test_what_is_written_is_read_back_exactly(tmp_path, wavelengths, names):
    values = np.array([[1 / 3, np.nan, 2e-7], [-5, np.nan, 12345.678]])
    write_spectra(tmp_path / "out.csv", names, values, wavelengths)
    spectra = open_spectra(str(tmp_path / "out.csv"))
    assert spectra.names == names
    np.testing.assert_array_equal(spectra.values, values)
    np.testing.assert_equal(spectra.wavelengths_nm, wavelengths)
    assert '"=' not in (tmp_path / "out.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("mineral", CUPRITE_ROIS)
def test_real_pixels_in_rows(mineral):
    spectra = open_spectra(str(real(CUPRITE_ROIS[mineral])))
    np.testing.assert_array_equal(spectra.values, cuprite_roi(mineral))
    assert spectra.wavelengths_nm[0] == 1990.8


def test_a_percentage_in_a_name_is_no_unit(tmp_path):
    spectra = opened(tmp_path, "nm,sand 10 %,Plot 1 (%),rock\n450,10,12,5\n550,20,24,6\n650,30,36,7\n")
    np.testing.assert_allclose(spectra.values, [[10, 20, 30], [0.12, 0.24, 0.36], [5, 6, 7]])


def test_numbers_in_a_title_are_no_wavelengths(tmp_path):
    text = "Campaign 2023; site 4, plots 1, 2 and 3\nname" + "".join(f" {400 + 50 * at},5" for at in range(12))
    spectra = opened(tmp_path, text + "".join(f"\n{name}" + " 0,25" * 12 for name in ("grass", "soil")))
    assert spectra.names == ("grass", "soil")
    np.testing.assert_allclose(spectra.wavelengths_nm, 400.5 + 50 * np.arange(12))


DOWN, ACROSS = "400,0.1,0.2\n450,0.3,0.4\n500,0.5,0.6\n560,0.7,0.8\n", "grass,0.1,0.3,0.5,0.7\nsoil,0.2,0.4,0.6,0.8\n"
DOWN_IN_PERCENT, ACROSS_IN_PERCENT = (re.sub(r"0\.(\d)", r"\g<1>0", each) for each in (DOWN, ACROSS))


@pytest.mark.parametrize(
    "text",
    [
        "Wavelength (nm) grass soil\n" + DOWN.replace(",", " "),
        "# wavelength grass soil\n" + DOWN.replace(",", " "),
        "Reflectance by wavelength\nnm grass soil\n" + DOWN.replace(",", " "),
        "Wavelength,grass,soil\nSite,river channel,banded gneiss\n" + DOWN,
        ",grass,soil\nWavelength (nm),Reflectance,Reflectance\n" + DOWN,
        "λ,grass,soil\n,%,%\n" + DOWN_IN_PERCENT,
        "grass,,soil,\nWavelength,%R,Wavelength,%R\n" + re.sub(r"(\d+),(\d+),", r"\1,\2,\1,", DOWN_IN_PERCENT),
        "Band,1,2,3,4\nWavelength,400,450,500,560\n" + ACROSS,
        "name,400,450,500,560\nFWHM,10,10,10,10\n" + ACROSS + "Collected,2023\n",
        "Range (nm),400,560\nname,400,450,500,560\n" + ACROSS,
        "name,400,450,500,560\nunit,%,%,%,%\n" + ACROSS_IN_PERCENT,
    ],
)
def test_titles_units_and_remarks_around_a_header_change_nothing(tmp_path, text):
    spectra = opened(tmp_path, text)
    assert (spectra.names, spectra.wavelengths_nm.tolist()) == (("grass", "soil"), [400, 450, 500, 560])
    np.testing.assert_allclose(spectra.values, [[0.1, 0.3, 0.5, 0.7], [0.2, 0.4, 0.6, 0.8]])


def test_unquoted_names_with_spaces_are_refused_and_absorbance_is_doubted(tmp_path):
    with pytest.raises(InputError, match="quotes round names"):
        opened(tmp_path, "wavelength dry grass soil\n" + DOWN.replace(",", " "))
    assert any(each.is_doubt for each in opened(tmp_path, "nm,Absorbance a,Absorbance b\n" + DOWN).notices)


@pytest.mark.parametrize("name", ["Lambda-cyhalothrin", "Wavelength standard", "λ-carrageenan", "Centre", "Unit A"])
def test_a_first_sample_may_be_named_like_a_row_about_the_bands(tmp_path, name):
    spectra = opened(tmp_path, "name,400,450,500,560\n" + ACROSS.replace("grass", name))
    assert (spectra.names, spectra.wavelengths_nm.tolist()) == ((name, "soil"), [400, 450, 500, 560])
