import re

import numpy as np
import pytest

from algorithms import InputError
from app.formats.catalog import kind_of
from app.formats.cubes.opening import open_scene
from app.formats.spectra.opening import open_spectra
from tests.support.real_data import real

TRUE_REASONS = {
    r"envi_headers_only": "only a header",
    r"\.aux\.xml$": "sidecar",
    r"about\.json$": "JSON",
    r"(library_berlin|optimized)\.csv$|wavelengths_200_nm|Rcuprite_wavelengths": "no table of spectra",
    r"ikonos_spec_resp": "holds no cube",
    r"/srf/|\.(md|spc|chn)$": "seems to be text",
}


@pytest.mark.long
def test_every_real_file_opens_or_is_refused_for_a_true_reason():
    for path in sorted(path for path in real("formats").parent.rglob("*") if path.is_file()):
        reason = next((each for pattern, each in TRUE_REASONS.items() if re.search(pattern, path.as_posix())), None)
        try:
            {"cube": open_scene, "spectra": open_spectra, "rois": str}[kind_of(str(path))](str(path))
        except InputError as error:
            assert reason and reason in str(error) and path.name in str(error), error


@pytest.mark.long
def test_the_hysu_headers_and_the_usgs_library_of_1995():
    from_header, from_tiff = (open_scene(str(real(f"hysu/Full.{ending}"))) for ending in ("hdr", "tif"))
    np.testing.assert_array_equal(from_header.read(), from_tiff.read())
    assert 0.05 < from_header.read().mean() < 0.5
    library = open_spectra(str(real("libraries/usgs1995/USGS_1995_Library.mat")))
    assert (library.values.shape, library.names[0]) == ((498, 224), "Acmite NMNH133746")
    assert 380 < library.wavelengths_nm[0] < 400
    assert len(open_spectra(str(real("libraries/ecostress"))).names) == 11
