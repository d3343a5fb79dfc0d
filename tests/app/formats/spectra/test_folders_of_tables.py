import numpy as np
import pytest

from app.formats.spectra.opening import is_spectra, open_spectra
from app.model.notice import doubts_in, notes_in
from tests.support import spectrometer_texts as texts
from tests.support.spectrometer_texts import FRACTIONS, NM, rows, saved, write_two_columns


def test_tables_and_spectrometers_files_make_one_library_named_by_the_files(tmp_path):
    write_two_columns(tmp_path, "plants/a.csv", order=-1)
    write_two_columns(tmp_path, "plants/b.xy", "Wavelength (nm)\tReflectance\n")
    write_two_columns(tmp_path, "plants/c", "Measured in May\nx\ty\n")
    saved(tmp_path, "plants/d.csv", ",wl,r\n" + "".join(f"{at},{NM[at]},{FRACTIONS[at]}\n" for at in range(len(NM))))
    texts.write_avantes(tmp_path, "soils/e.ttt")
    texts.write_jaz(tmp_path, "soils/f.jaz")
    texts.write_ocean_optics_jcamp(tmp_path, "soils/g.jdx")
    saved(tmp_path, "README", "Samples\n1 leaf\n2 soil\n3 rock\n")
    saved(tmp_path, "plots.csv", "plot,moisture\n" + "".join(f"{1001 + at},0.{at}\n" for at in range(30)))
    saved(tmp_path, "samples.csv", "name,class\na,plant\nb,plant\nc,plant\n")
    (tmp_path / "site.jpg").write_bytes(b"\xff\xd8\xff\xe0")
    assert is_spectra(str(tmp_path))
    library = open_spectra(str(tmp_path))
    assert library.names == tuple("abcdefg")
    assert library.attributes == {"class": ("plants",) * 4 + ("soils",) * 3}
    np.testing.assert_allclose(library.wavelengths_nm, NM)
    np.testing.assert_allclose(library.values - FRACTIONS, 0, atol=1e-6)
    assert all(name in notes_in(library.notices)[-1] for name in ("README", "plots.csv", "samples.csv", "site.jpg"))
    assert not doubts_in(library.notices)


def test_percent_among_fractions_is_doubted(tmp_path):
    write_two_columns(tmp_path, "a.txt")
    saved(tmp_path, "b.txt", rows(NM, 100 * FRACTIONS))
    assert "unlike the rest: b.txt" in doubts_in(open_spectra(str(tmp_path)).notices)[0]


@pytest.mark.parametrize("other", ["cube.hdr", "B04.jp2", "maps/fractions.tif", "report.json"])
def test_a_folder_of_scenes_or_an_export_is_no_library(other, tmp_path):
    write_two_columns(tmp_path, "panel.csv")
    texts.write_oceanview(tmp_path)
    assert is_spectra(str(tmp_path))
    saved(tmp_path, other, "ENVI\n")
    assert not is_spectra(str(tmp_path))
