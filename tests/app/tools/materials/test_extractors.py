"""The extractors, from the command line."""

import numpy as np
import pytest

from algorithms.scoring import match_endmembers
from app.engine.catalog import find_tool
from app.formats.cubes.opening import open_scene
from app.formats.spectra.opening import open_spectra
from tests.support.pure_patches import CUBE, SPECTRA
from tests.support.real_data import JASPER, real, reference
from tests.support.scenes import planes_in, run_tool, scene_of, simulated_mixture, write_envi


@pytest.mark.parametrize("tool", ["spa", "iea", "nfindr", "vca", "smacc"])
@pytest.mark.first_is_enough
def test_an_automatic_count_gives_the_materials_in_the_scenes_units(endmix, tmp_path, tool):
    bordered = np.pad(CUBE * 1000, ((0, 1), (0, 0), (0, 0)))
    bordered[-1, 0, 0] = np.inf
    endmix.run(tool, write_envi(tmp_path, bordered), tmp_path / "out")
    found = open_spectra(str(tmp_path / "out/endmembers.csv")).values
    assert len(found) == 3
    np.testing.assert_allclose(found[match_endmembers(found, SPECTRA).partners], SPECTRA * 1000, atol=40)
    np.testing.assert_allclose(planes_in(tmp_path / "out", "fractions")[:-1].sum(axis=2), 1, atol=1e-4)


@pytest.mark.parametrize("tool", ["spa", "iea", "nfindr", "vca", "smacc", "ppi", "pca", "mnf", "count"])
def test_a_constant_cube_is_refused(endmix, tmp_path, tool):
    cube = write_envi(tmp_path, np.ones((20, 20, 10)))
    assert "constant" in endmix.refusal("run", tool, cube, "--out", tmp_path / "out")


def test_ppi_marks_the_pure_patches(endmix, tmp_path):
    endmix.run("ppi", write_envi(tmp_path, CUBE), tmp_path / "out", skewers=500, keep=6)
    kept = CUBE[planes_in(tmp_path / "out", "purest")[:, :, 0] == 1]
    assert len(kept) == 6
    assert match_endmembers(kept, SPECTRA).angle < 0.02


def test_spice_learns_from_the_purest_pixels(endmix, tmp_path):
    cube = write_envi(tmp_path, CUBE)
    endmix.run("ppi", cube, tmp_path / "ppi", "--format", "envi", keep=100)
    endmix.run("spice", cube, tmp_path / "out", "--roi", tmp_path / "ppi/purest.hdr", count=3)
    assert match_endmembers(open_spectra(str(tmp_path / "out/endmembers.csv")).values, SPECTRA).angle < 0.02


@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        *((each, {}) for each in ("spa", "iea", "nfindr", "vca", "smacc", "ice")),
        ("spice", {"search": "plain"}),
        ("spice", {}),
    ],
)
@pytest.mark.long
def test_the_finish_finds_materials_of_which_no_pixel_is_pure(tool, settings):
    pixels, spectra, _ = simulated_mixture(SPECTRA, 3, 0, largest=0.75, snr_db=45, side=30)
    scene = scene_of(pixels)
    rough, finished = (run_tool(tool, scene, count=3, finish=each, **settings) for each in (False, True))
    assert (
        match_endmembers(finished.endmembers.spectra, spectra).angle
        < 0.008
        < match_endmembers(rough.endmembers.spectra, spectra).angle
    )
    assert not any(member.pixels for member in finished.endmembers)


def test_only_the_automatic_search_is_finished_unasked():
    asked = [("nfindr", {}), ("ice", {}), ("spice", {"mu": 0.01}), ("bspice", {"search": "plain"}), ("spice", {})]
    assert [find_tool(tool).settle(settings).finish for tool, settings in asked] == [False] * 4 + [True]


def test_finished_nfindr_is_near_jaspers_reference():
    found = run_tool("nfindr", open_scene(str(real(JASPER))), count=4, finish=True).endmembers
    assert match_endmembers(found.spectra[:, found.used_bands], reference(JASPER)[0][:, found.used_bands]).angle < 0.06
