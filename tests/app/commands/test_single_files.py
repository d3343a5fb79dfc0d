"""The commands that write one file: profile, spectrum and resample."""

import io

import numpy as np
import pytest
from spectral.io import envi

from app.formats.spectra.opening import open_spectra
from tests.app.commands.mapped_cube import CUBE, WAVELENGTHS


def table(text):
    return np.genfromtxt(io.StringIO(text), delimiter=",", skip_header=1)


def test_a_profile_has_metres_places_and_gaps(endmix, cube, tmp_path):
    words = ("profile", cube, "--from", "0,0", "--to", "0,9")
    printed = endmix(*words, "--bands", "610,400")
    assert printed.startswith("Distance (m),Row,Col,X,Y,600 nm,400 nm\n")
    rows = table(printed)
    np.testing.assert_allclose(rows[:, 0], 2 * np.arange(10), atol=1e-6)
    np.testing.assert_allclose(np.hypot(*(rows[:, 3:5] - rows[0, 3:5]).T), rows[:, 0], atol=1e-6)
    assert np.isnan(rows[:4, 5:]).all()
    np.testing.assert_allclose(rows[4:, 5:], CUBE[0, 4:10][:, [4, 0]], atol=1e-6)
    endmix(*words, "--out", tmp_path / "line.csv")
    assert table((tmp_path / "line.csv").read_text()).shape == (10, 5 + 39)
    assert "--overwrite" in endmix.refusal(*words, "--out", tmp_path / "line.csv")
    endmix(*words, "--out", tmp_path / "line.csv", "--overwrite")


@pytest.mark.long
def test_a_profile_as_a_figure_and_of_exported_fractions(endmix, cube, tmp_path):
    endmix("profile", cube, "--from", "0,0", "--to", "20,9", "--out", tmp_path / "line.svg")
    assert "Distance (m)" in (tmp_path / "line.svg").read_text()
    endmix.run("nfindr", cube, tmp_path / "out")
    rows = table(endmix("profile", tmp_path / "out/fractions.hdr", "--from", "1,0", "--to", "20,9"))
    np.testing.assert_allclose(rows[:, 5:].sum(axis=1), 1, atol=1e-5)


def test_a_mean_leaves_out_no_data_and_what_is_beyond_the_edge(endmix, cube, tmp_path):
    words = ("spectrum", cube, "--at", "0,3", "--at", "9,9", "--size", 3)
    endmix(*words, "--out", tmp_path / "means.sli")
    saved, good = open_spectra(str(tmp_path / "means.sli")), np.arange(40) != 5
    assert saved.names == ("Row 0, col 3 (3 × 3, mean of 4)", "Row 9, col 9 (3 × 3 mean)")
    expected = np.array([CUBE[[0, 1, 1, 1], [4, 2, 3, 4]].mean(axis=0), CUBE[8:11, 8:11].mean(axis=(0, 1))])
    np.testing.assert_allclose(saved.values, np.where(good, expected, np.nan), atol=1e-6)
    np.testing.assert_array_equal(table(endmix(*words)), np.column_stack([WAVELENGTHS, saved.values.T]))


@pytest.fixture
def library(tmp_path):
    nm = np.arange(400, 1001, 2)
    rows = [["name", "class", *nm], ["Grès 1", "rock", *nm / 2000], ['"oak, dry"', "plant", *1 - nm / 2000]]
    (tmp_path / "field.csv").write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
    return tmp_path / "field.csv"


@pytest.mark.parametrize("ending", [".sli", ".csv"])
def test_a_resampled_library_keeps_its_names_and_classes(endmix, library, cube, tmp_path, ending):
    out = tmp_path / f"tm{ending}"
    endmix("resample", library, "--to", "TM", "--out", out)
    saved = open_spectra(str(out))
    assert (saved.names, saved.attributes["class"]) == (("Grès 1", "oak, dry"), ("rock", "plant"))
    np.testing.assert_allclose(saved.wavelengths_nm, [485, 560, 660, 830, 1650, 2215])
    np.testing.assert_allclose(saved.values[0], [0.2425, 0.28, 0.33, 0.415, np.nan, np.nan], atol=1e-4)
    if ending == ".sli":
        assert envi.open(out.with_suffix(".hdr"), out).bands.bandwidths == [70, 80, 60, 140, 200, 270]
    for target, wavelengths in ((out, saved.wavelengths_nm), (cube, WAVELENGTHS)):
        endmix("resample", library, "--to", target, "--out", tmp_path / f"other{ending}", "--overwrite")
        np.testing.assert_allclose(open_spectra(str(tmp_path / f"other{ending}")).wavelengths_nm, wavelengths)


def test_no_file_of_the_analysts_is_lost(endmix, library, tmp_path):
    for name in ("field.csv", "field.sli"):  # the second's table of classes would take the library's own name
        assert "is an input" in endmix.refusal("resample", library, "--to=tm", "--out", tmp_path / name, "--overwrite")
    (tmp_path / "tm.csv").write_text("my notes")
    endmix("resample", library, "--to", "tm", "--out", tmp_path / "tm.sli")
    assert (tmp_path / "tm-kept.csv").read_text() == "my notes"


def test_refusals_say_what_is_wanted(endmix, cube, library, tmp_path):
    line = ("profile", cube, "--from", "0,0", "--to")
    for words, said in (
        ((*line, "24,0"), "--to must be ROW,COL from 0,0 to 23,29"),
        ((*line, "0,0"), "the same pixel"),
        ((*line, "5,5", "--bands", "red"), "--bands must list"),
        ((*line, "5,5", "--bands", "nan"), "--bands must list"),
        ((*line, "5,5", "--bands", "9000"), "no good band near 9000"),
        ((*line, "5,5", "--out", tmp_path / "line.xls"), "must end in .csv or"),
        (("spectrum", cube, "--at", "1,1", "--size", 4), "odd number"),
        (("resample", library, "--to", "modis", "--out", tmp_path / "a.sli"), "sentinel-2"),
    ):
        assert said in endmix.refusal(*words)
