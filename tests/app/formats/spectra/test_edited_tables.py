"""Tables of spectra that someone has rearranged or added to in a spreadsheet."""

import numpy as np
import pytest

from algorithms import InputError
from app.formats.spectra.opening import open_spectra

COLUMNS = {
    "x": ["Wavelength (nm)", 400, 500, 600, 700],
    "grass": ["grass", 0.1, 0.2, 0.3, 0.4],
    "y": ["Wavelength (nm)", 500, 600, 700, 9999],
    "soil": ["soil", 0.5, 0.6, 0.7, 9999],
    "remark": ["remark", "ok", "", "wet", ""],
    "index": ["", 0, 1, 2, 3],
}
EXPECTED = {"grass": [0.1, 0.2, 0.3, 0.4], "soil": [np.nan, 0.5, 0.6, 0.7]}


def wiser(folder, order):
    rows = zip(*(COLUMNS[each] for each in order.split()), strict=True)
    (path := folder / "a.txt").write_text("\n".join("\t".join(map(str, row)) for row in rows))
    return open_spectra(str(path))


@pytest.mark.parametrize(
    "order", ["grass x soil y", "index x grass y soil", "x grass remark y soil", "y soil x grass remark"]
)
def test_each_spectrum_keeps_its_own_wavelengths(tmp_path, order):
    spectra = wiser(tmp_path, order)
    assert spectra.wavelengths_nm.tolist() == [400, 500, 600, 700]
    np.testing.assert_equal(dict(zip(spectra.names, spectra.values, strict=True)), EXPECTED)


@pytest.mark.parametrize("order", ["x y grass soil", "x soil y grass", "grass x y soil"])
def test_spectra_that_are_parted_from_their_wavelengths_are_refused(tmp_path, order):
    with pytest.raises(InputError, match="which spectrum goes with which"):
        wiser(tmp_path, order)


def test_a_tidy_table_names_the_rows_that_it_leaves_out(tmp_path):
    rows = [f"{name},{nm},{nm / scale}" for name, scale in (("a", 1000), ("b", 2000)) for nm in range(400, 900, 100)]
    lines = ["sample,wavelength,reflectance", *rows[:5], "a,#REF!,0.3", *rows[5:], "Total,6000,4.5"]
    (path := tmp_path / "a.csv").write_text("\n".join(lines))
    spectra = open_spectra(str(path))
    assert spectra.names == ("a", "b") and spectra.wavelengths_nm.tolist() == [400, 500, 600, 700, 800]
    assert any("line 7, 13" in each.text for each in spectra.notices)
