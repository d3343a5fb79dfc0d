import numpy as np
import pytest

from algorithms import fit_model
from app.model.endmembers import EndmemberSet
from app.model.findings import FINDINGS
from app.model.notice import doubts_in
from tests.support.cast_shadows import SIDE, WAVELENGTHS, ground, shade_like, shadowed
from tests.support.scenes import envi_list, fractions_of, read_raster, run_tool, scene_of, write_envi

STRIP = shade_like("strip", (SIDE, SIDE))


def unmixed(cube, spectra, **settings):
    scene = scene_of(cube, wavelengths_nm=WAVELENGTHS)
    return run_tool("unmix", scene, {"endmembers": EndmemberSet.of(spectra)}, **settings)


def test_the_command_states_the_shade_and_agrees_with_python(endmix, tmp_path):
    dark = shadowed(ground()[0], STRIP)
    write_envi(tmp_path, dark, extra="wavelength units = nm\n" + envi_list("wavelength", WAVELENGTHS))
    report = endmix.run("spice", tmp_path / "cube.hdr", tmp_path / "out")
    assert {"kind": "shadow", "share": pytest.approx(0.35), "masked": 0} in report["findings"]
    assert any("35% of the scene lies in a cast shadow" in each for each in report["notices"])
    np.testing.assert_array_equal(read_raster(tmp_path / "out/shadow.img")[..., 0], STRIP)
    in_python = fit_model(dark, wavelengths_nm=WAVELENGTHS).apply(dark).fractions
    np.testing.assert_allclose(read_raster(tmp_path / "out/fractions.img"), in_python, atol=1e-4)


def test_a_scene_larger_than_the_overview_is_relit_without_a_doubt():
    cube, spectra, fractions = ground(shape=(230, 130))
    result = unmixed(shadowed(cube, shade_like("disc", cube.shape[:2])), spectra)
    np.testing.assert_allclose(result.figures["shares"], fractions.mean(axis=(0, 1)), atol=0.01)
    assert not doubts_in(result.current_notices)


def test_shade_that_is_lost_in_noise_is_masked_and_its_share_stated():
    cube, spectra, fractions = ground()
    noise = np.random.default_rng(0).normal(0, 0.009, cube.shape)
    result = unmixed(shadowed(cube, STRIP) + noise, spectra)
    (finding,) = (each for each in result.figures[FINDINGS] if each["kind"] == "shadow")
    assert finding["masked"] == pytest.approx(0.35, abs=0.01)
    assert np.isnan(fractions_of(result)[STRIP.ravel() == 1]).mean() > 0.98
    np.testing.assert_allclose(result.figures["shares"], fractions[STRIP == 0].mean(axis=0), atol=0.01)
    assert any("is masked" in each for each in doubts_in(result.current_notices))


def test_a_named_method_maps_shade_as_it_looks_and_says_so():
    cube, spectra, _ = ground()
    result = unmixed(shadowed(cube, STRIP), spectra, unmixing="fcls")
    assert result.part("shadow") is None
    assert any("mapped as it looks" in str(each) for each in result.current_notices)


def test_an_extractor_picks_relit_pixels():
    cube, spectra, _ = ground()
    result = run_tool("nfindr", scene_of(shadowed(cube, STRIP), wavelengths_nm=WAVELENGTHS), count=4)
    gaps = np.linalg.norm(result.endmembers.spectra[:, None] - spectra, axis=2).min(axis=0)
    assert (gaps < 0.05 * np.linalg.norm(spectra, axis=1)).all()
