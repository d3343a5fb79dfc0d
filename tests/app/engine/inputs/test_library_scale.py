from itertools import product

import numpy as np
import pytest

from app.engine.inputs.base import Given
from app.engine.inputs.library_scale import on_scale_of
from app.model.endmembers import EndmemberSet
from app.model.notice import doubts_in
from app.model.scene import Source
from tests.support.scenes import mixed_cube, scene_of

CUBE, SPECTRA, _ = mixed_cube(bands=200)
NM = np.linspace(400, 2400, 200)


def brought(cube, spectra, factor="auto", wavelengths=NM):
    return on_scale_of(
        scene_of(cube, wavelengths_nm=wavelengths), Given(EndmemberSet.of(spectra), Source(""), is_foreign=True), factor
    )


@pytest.mark.parametrize(("theirs", "ours"), list(product([1, 100, 10_000], repeat=2)))
def test_the_usual_scales_are_converted_with_a_note(theirs, ours):
    given = brought(theirs * CUBE, 0.8 * ours * SPECTRA)
    np.testing.assert_allclose(given.value.spectra, 0.8 * theirs * SPECTRA)
    assert [notice.level for notice in given.notices] == ["note"] * (theirs != ours)


def test_dark_water_is_not_taken_for_percent():
    cube, water = 1e4 * CUBE, 100 * np.exp(-np.arange(200) / 30)
    cube[:5] = water
    given = brought(cube, water[None])
    assert (given.value.spectra.max(), given.notices) == (100, ())


def test_another_scale_is_doubted_until_it_is_set():
    assert "near 1000" in doubts_in(brought(1000 * CUBE, SPECTRA).notices)[0]
    assert doubts_in(brought(1000 * CUBE, SPECTRA, 1000).notices) == []
    assert brought(100 * CUBE, SPECTRA, 1).value.spectra.max() == SPECTRA.max()


def test_a_scale_that_only_resembles_a_usual_one_is_doubted():
    assert "near 5000" in doubts_in(brought(5000 * CUBE, SPECTRA).notices)[0]


def test_a_bright_mineral_in_a_dark_forest_is_converted_without_doubt():
    leaves = 0.03 + 0.3 * (NM > 720) * np.exp(-(((NM - 900) / 600) ** 2))
    given = brought(1e4 * leaves * (1 + 0.1 * CUBE), 0.6 + 0.3 * SPECTRA)
    assert [notice.level for notice in given.notices] == ["note"]


def test_radiance_and_counts_are_doubted_whatever_their_size():
    from pvlib.spectrum import get_reference_spectra

    sun = np.array([get_reference_spectra(np.arange(nm - 5, nm + 5))["global"].mean() for nm in NM])
    camera = np.linspace(400, 1000, 200)
    for light, nm in ((sun, NM), (3000 * np.exp(-(((camera - 700) / 180) ** 2)), camera)):
        assert "scene looks like radiance" in doubts_in(brought(light * CUBE, SPECTRA, "auto", nm).notices)[0]
        assert brought(light * CUBE, light * SPECTRA, "auto", nm).notices == ()
    assert "spectra look like radiance" in doubts_in(brought(CUBE, sun * SPECTRA).notices)[0]


def test_a_library_on_two_scales_is_doubted_but_dark_water_in_percent_is_not():
    spectra = SPECTRA.copy()
    spectra[0] *= 100
    assert "far brighter than the rest" in doubts_in(brought(CUBE, spectra).notices)[0]
    cube, water = CUBE.copy(), 0.01 * np.exp(-np.arange(200) / 30)
    cube[:5] = water
    assert doubts_in(brought(cube, 100 * np.vstack([SPECTRA, water])).notices) == []
