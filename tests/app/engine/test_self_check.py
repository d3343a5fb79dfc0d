"""A result's doubts about itself, and its ranges, through the tools."""

import numpy as np
import pytest
from scipy.optimize import nnls

from algorithms.scoring import match_endmembers
from algorithms.simulation.mixtures import with_noise
from app.engine.runs.endmember_edits import relabelled
from app.engine.scene_unmixing import map_scene
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.model.endmembers import EndmemberSet
from app.model.result import UNCERTAINTY
from tests.support.scenes import bent_mixture, fractions_of, made_up_spectra, mixed_cube, rms, run_tool, scene_of

CUBE, SPECTRA, TRUTH = mixed_cube((30, 40))


def mapped(cube, spectra=SPECTRA, unmixing="auto"):
    return complete(map_scene(scene_of(cube), EndmemberSet.of(spectra).numbered(), unmixing))


def doubts_of(result):
    return [notice for notice in result.all_notices if notice.is_doubt]


@pytest.mark.parametrize("cube", [CUBE, np.round(CUBE * 200) / 200, TRUTH @ SPECTRA], ids=["noisy", "8-bit", "exact"])
def test_a_sound_result_has_no_doubts(cube):
    assert doubts_of(mapped(np.pad(cube, ((20, 0), (0, 0), (0, 0)), constant_values=np.nan))) == []


def test_a_few_wild_values_change_neither_the_unmixing_nor_the_ranges():
    cube = CUBE.copy()
    cube[0, :20:4, 7], cube[9, 9] = -9999, 65535
    clean, spoilt = mapped(CUBE), mapped(cube)
    assert (spoilt.unmixing, doubts_of(spoilt)) == ("fcls", [])
    np.testing.assert_allclose(spoilt.figures["share_ranges"], clean.figures["share_ranges"], atol=0.005)


def test_data_in_a_few_rows_of_a_tall_scene_are_enough():
    cube = np.full((1000, 40, 40), np.nan)
    cube[501:509] = CUBE[:8]
    assert len(run_tool("spice", scene_of(cube)).figures["share_ranges"]) == 3


def test_an_unexplained_patch_is_pointed_out():
    cube = CUBE.copy()
    cube[11:13, 30:32] = made_up_spectra(1, 40, np.random.default_rng(9))
    assert "row 11, col 30, is like none of these materials" in doubts_of(mapped(cube))[0].text
    (doubt,) = doubts_of(mapped(cube, unmixing="fcls"))
    assert "row 11, col 30" in doubt.text
    assert (doubt.remedy.action, doubt.remedy.subject) == ("add_patch", (11, 30))


def test_so_is_a_common_material_that_is_missing():
    truth = np.kron(np.eye(3)[None], np.ones((30, 13, 1)))
    (doubt,) = doubts_of(mapped(with_noise(truth @ SPECTRA, 40, np.random.default_rng(0)), SPECTRA[:2], "fcls"))
    assert "% of the scene" in doubt.text
    assert doubt.remedy.subject[1] >= 26


def test_two_materials_that_are_alike_are_doubted_by_their_present_names():
    result = mapped(CUBE, np.vstack([SPECTRA, SPECTRA[1] * 1.002]))
    (doubt,) = doubts_of(relabelled(result, 3, name="Clay"))
    assert doubt.text.startswith("Material 2 and Clay cannot be told apart")
    assert doubt.remedy.subject == (1, 3)


def test_saturation_is_doubted_with_its_bands():
    ceiling = np.quantile(CUBE, 0.99)
    doubt = doubts_of(mapped(np.minimum(CUBE, ceiling)))[0]
    assert "saturated" in doubt.text
    assert set(doubt.remedy.subject) == set(np.flatnonzero((ceiling < CUBE).sum(axis=(0, 1)) >= 4))


def test_scattered_gaps_are_all_mapped():
    result = run_tool("spice", scene_of(np.where(np.random.default_rng(0).random(CUBE.shape) < 0.05, np.nan, CUBE)))
    order = match_endmembers(result.endmembers.spectra, SPECTRA).partners
    assert result.figures["pixels"] == 1200
    assert rms(fractions_of(result)[:, order] - TRUTH.reshape(-1, 3)) < 0.015
    assert doubts_of(result) == []
    assert any("inferred from those that they have" in notice.text for notice in result.all_notices)


@pytest.mark.parametrize(("rows", "is_doubt"), [(2, False), (6, True)])
def test_over_a_tenth_unmapped_is_a_doubt(rows, is_doubt):
    cube = CUBE.copy()
    cube[:rows, :, 15:] = np.nan
    (notice,) = mapped(cube).all_notices
    assert (notice.is_doubt, notice.text.split()[0]) == (is_doubt, f"{rows / 30:.0%}")
    assert not is_doubt or notice.remedy.subject == tuple(range(15, 40))


@pytest.mark.long
def test_ranges_hold_the_truth_where_spectra_vary():
    library, held, pixels_held = made_up_spectra(12, 50, np.random.default_rng(3)), [], []
    for seed in range(8):
        pixels, spectra, truth = bent_mixture(library, 4, seed, variation=0.03, patchy=True, side=50)
        result = run_tool("spice", scene_of(pixels), count=4, starts=1, start_count=6)
        order = match_endmembers(result.endmembers.spectra, spectra).partners
        low, high = np.array(result.figures["share_ranges"])[order].T
        held += list((low <= truth.mean(axis=0)) & (truth.mean(axis=0) <= high))
        widths = result.part(UNCERTAINTY).data.reshape(4, -1).T[:, order]
        pixels_held.append(np.mean(np.abs(fractions_of(result)[:, order] - truth) <= widths))
        assert (high - low).max() < 0.2
    assert np.mean(held) >= 0.9
    assert np.mean(pixels_held) > 0.9


@pytest.mark.parametrize("tool", ["spice", "spa"])
@pytest.mark.first_is_enough
def test_the_count_plot_has_the_least_residual_at_each_count(tool):
    scene = scene_of(bent_mixture(SPECTRA, 3, 0, variation=0.05, patchy=True, side=50)[0])
    path, pixels = run_tool(tool, scene).path, scene.read().reshape(-1, scene.bands)[::5].astype(float)
    assert (np.diff([path.residuals[count] for count in sorted(path.sets)]) <= 0).all()
    for count in (2, 3, 6):
        misfits = [nnls(path.sets[count].variant_spectra.T, pixel)[1] for pixel in pixels]
        assert path.residuals[count] == pytest.approx(np.sqrt(np.mean(np.square(misfits)) / scene.bands), rel=0.1)


@pytest.mark.long
def test_the_count_plot_is_flat_beyond_a_count_that_leaves_only_noise():
    path = run_tool("spice", open_scene("demo:terrain")).path
    assert "5 materials explain the scene down to its noise" in path.reason
    assert path.residuals[4] > 3 * path.noise
    assert [path.residuals[count] for count in range(5, 21)] == pytest.approx([path.noise] * 16, rel=0.1)
